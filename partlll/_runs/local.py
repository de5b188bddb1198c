"""Both parties in one process."""

from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from partlll._choices import Coins
from partlll._engine.clock import Clock
from partlll._engine.contract import SETTING_UP, Problem
from partlll._engine.conversation import Baseline
from partlll._engine.meter import converse
from partlll._engine.party import Party
from partlll._engine.side import AS_GIVEN, Role, Side
from partlll._errors import CheckError, Stop
from partlll._instances.instance import Apart, Facts, Instance
from partlll._instances.proof import Proof
from partlll._instances.splitting import deal
from partlll._phrases import phrase
from partlll._protocols.parameters import PublicParameters, PublicProblem
from partlll._protocols.problems import build_problem, problem_class, publish
from partlll._rows import Array
from partlll._runs.baseline import PendingBaseline
from partlll._runs.crosscheck import CrossCheck
from partlll._runs.options import Options
from partlll._runs.refutation import check_whole
from partlll._runs.seeds import private_seed, public_seed, settle_seed
from partlll._runs.tracing import Tracer, final_quotas
from partlll._runs.venue import Given, Venue, Verdict, verify

_NO_TRACE = phrase("the trace is empty: only {strategy=resample} and {method=paper} resample")


class Referee(NamedTuple):
    """Whoever holds both shares: it deals them, checks the outcome, and tells a party nothing."""

    problem: Problem[Any]
    shares: Sequence[object]
    # The whole solution, checked, from the run's facts and the two parties' parts.
    verified: Callable[[Facts, Array, Array], Array]
    present: Callable[[Any, Array], object] = lambda _, solution: solution
    dealt: "Dealt | None" = None  # unless the problem is given by Python functions


class Dealt(NamedTuple):
    """An instance as two shares, and what both parties may know of it."""

    instance: Instance
    is_alice: Array
    seed: int  # of the run
    public: PublicParameters
    shares: Sequence[Any]

    @staticmethod
    def of(given: Given, options: Options) -> "Dealt":
        instance, is_alice, seed = given.instance, given.is_alice, settle_seed(options.seed)
        if is_alice is None:
            is_alice = deal(instance, options.split, options.alice_share, seed)
        coins = public_seed(seed, options.coins or Coins.PUBLIC)
        public, shares = publish(instance, is_alice, options.settings, coins)
        allowed = options.disclose is not False
        public = replace(public, may_disclose=(allowed, allowed))
        return Dealt(instance, is_alice, seed, public, shares)

    def as_sites(self, apart: Apart) -> "Dealt":
        """Each share as its file has it, so that the parties pay to match them."""
        public = problem_class(self.public.problem).at_sites(self.public)
        shares = list(map(build_problem(public).own_share, apart.parts, Role))
        return self._replace(public=public, shares=shares)

    def referee(self) -> Referee:
        def verified(facts: Facts, alice: Array, bob: Array) -> Array:
            if (apart := self.instance.apart) is not None:
                parts = np.full((2, self.instance.solution_size + 1), -1, np.int32)
                parts[0, apart.places[0]], parts[1, apart.places[1]] = alice, bob
                alice, bob = parts[:, :-1]
            solution = self.instance.merge(self.is_alice, alice, bob)
            if (solution < 0).any():
                raise CheckError("the checker rejects the solution: it is incomplete")
            return verify(self.instance, solution, facts.get("color_limit"))

        return Referee(build_problem(self.public), self.shares, verified, dealt=self)


class Local(Venue):
    def __init__(
        self, given: Given | Referee, options: Options, clock: Clock, *, wants_proof: bool = False
    ) -> None:
        super().__init__(options, clock)
        self._wants_proof = wants_proof
        self.joins_two_inputs = isinstance(given, Given) and given.is_alice is not None
        if isinstance(given, Given):
            whole, apart = Dealt.of(given, options), given.instance.apart
            given = (whole if apart is None else whole.as_sites(apart)).referee()
        self._referee = given
        if (dealt := given.dealt) is not None:
            self.instance, self.public, self.seed = dealt.instance, dealt.public, dealt.seed
            self.is_alice = dealt.is_alice
        self._baseline: PendingBaseline | None = None
        self._tracer = Tracer() if options.trace else None
        if self._tracer is not None:
            clock.meter.listeners.append(self._tracer)

    def open(self) -> str | None:
        (problem, shares, *_), options, clock = self._referee, self.options, self.clock
        self.seed = seed = settle_seed(self.seed)
        apart = None if self.instance is None else self.instance.apart

        def party(role: Role) -> Party:
            own = self.private(role, private_seed(seed, role), options.max_bits)
            if self._tracer is not None:
                own = own._replace(trace=partial(self._tracer.note, role))
            return Party(problem, Side(own, shares[role], apart.parts[role] if apart else None))

        self.endpoints = self.parties = party(Role.ALICE), party(Role.BOB)
        self.talk = self.parties[0].conversation
        obstacle = budget = None
        if self.instance is not None and isinstance(problem, PublicProblem):
            budget = problem.budget_for(self.instance)
            obstacle = self.instance.obstacle(budget)
        if obstacle is None and self.talk.stage is not SETTING_UP:
            self._price_handover()
        elif obstacle is None and apart is not None:
            clock.meter.listeners.append(self._price_once_matched)
        wanted = False if obstacle else options.cross_check
        check = CrossCheck(self.instance, clock, wanted, patient=self._wants_proof, budget=budget)
        self._check = self.enter_context(check)
        return obstacle

    def _price_handover(self) -> None:
        if (handover := self.talk.problem.handover()) is not None:
            shares = [party.side.share for party in self.parties]
            self._baseline = self.enter_context(PendingBaseline(handover, shares, self.clock))

    def _price_once_matched(self, _: object) -> None:
        """A handover has to match the variables first, too."""
        if self._baseline is None and self.talk.ledger.numbering is not AS_GIVEN:
            self._price_handover()

    def price(self) -> Baseline | None:
        """In place of a run: a handover's cost, with any matching of the shares before it."""

        def until_priced() -> None:
            if self._baseline is not None:
                raise Stop("no more is needed")

        with suppress(Stop):
            if self.open() is None:
                converse(self.endpoints, self.talk, self.clock.meter, until_priced)
        return None if self._baseline is None else self._baseline.result()

    def own_labels(self) -> dict[Hashable, Hashable]:
        labels: dict[Hashable, Hashable] = {}
        if self.instance is None or self.instance.apart is None:
            return labels
        for party, merged in zip(self.parties, self.instance.apart.places, strict=True):
            labels |= party.side.numbering.merged_labels(party.side, merged)
        return labels

    def solution(self) -> Array:
        alice, bob = self.parties
        return self._referee.verified(self.talk.facts(), alice.solution(), bob.solution())

    def refutation(self) -> Sequence[Proof]:
        assert self.instance is not None
        return check_whole(self.instance, self.parties, self.restored)

    def conclude(self, verdict: Verdict) -> Verdict:
        # The run may have been stopped while a message was being decoded.
        self.talk.disclosed = min((party.conversation.disclosed for party in self.parties), key=sum)
        with self._check:
            verdict, self.seconds = self._check.conclude(verdict), self.clock.seconds
        if self._baseline is not None:
            self.yardstick = self._baseline.yardstick(verdict.status)
        if self._tracer is not None:
            self.trace = self._tracer.steps(self.renamed)
            if verdict.solution is not None and self.instance is not None:
                dealt = self.instance, self.is_alice, verdict.solution
                self.quotas = final_quotas(*dealt, self.parties, self.renamed)
            if self.quotas is None and self.talk.stage.name != "resample" and not self.trace:
                self.options.reading.notify(_NO_TRACE)
        alice = self.parties[0].side
        self.facts = {"cross_check": self._check.answer, **alice.numbering.facts(alice)}
        if (
            isinstance(problem := self._referee.problem, PublicProblem)
            and self.instance is not None
        ):
            self.facts |= problem.audit(self.instance, self.talk.facts())
        return verdict
