"""Both parties in one process."""

from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from partlll._choices import Coins
from partlll._engine.clock import Clock
from partlll._engine.contract import PrivateParameters, Problem, Role
from partlll._engine.conversation import Baseline
from partlll._engine.meter import converse
from partlll._engine.party import Party
from partlll._errors import CheckError, Stop
from partlll._instances.instance import Apart, Facts, Instance
from partlll._instances.proof import Proof
from partlll._instances.splitting import deal
from partlll._phrases import phrase
from partlll._protocols.agreement.holding import Agreement
from partlll._protocols.parameters import PublicParameters, PublicProblem
from partlll._protocols.problems import build_problem, publish
from partlll._rows import Array, Rows
from partlll._runs.baseline import PendingBaseline
from partlll._runs.cores import Conflict
from partlll._runs.crosscheck import CrossCheck
from partlll._runs.options import Options
from partlll._runs.refutation import check_whole
from partlll._runs.seeds import private_seed, public_seed, settle_seed
from partlll._runs.venue import Given, Venue, Verdict, verify


class Referee(NamedTuple):
    """Whoever holds both shares: it deals them, checks the outcome, and tells a party nothing."""

    problem: Problem[Any]
    shares: Sequence[Any]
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
        public = self.public
        if self.instance.as_formula() is not None:
            known = PublicParameters.unlisted(self.instance.name, public.settings)
            public = replace(known, seed=public.seed, may_disclose=public.may_disclose)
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
        self._is_paired = isinstance(given, Given) and given.is_alice is not None
        if isinstance(given, Given):
            whole, apart = Dealt.of(given, options), given.instance.apart
            given = (whole if apart is None else whole.as_sites(apart)).referee()
        self._referee = given
        if (dealt := given.dealt) is not None:
            self.instance, self.public, self.seed = dealt.instance, dealt.public, dealt.seed
        self._baseline: PendingBaseline | None = None

    def open(self) -> str | None:
        (problem, shares, *_), options, clock = self._referee, self.options, self.clock
        self.seed = seed = settle_seed(self.seed)
        alice, bob = (
            PrivateParameters(role, private_seed(seed, role), clock.checkpoint, options.max_bits)
            for role in Role
        )
        self._parties = Party(problem, shares[0], alice), Party(problem, shares[1], bob)
        self.endpoints, self.talk = self._parties, self._parties[0].conversation
        obstacle = (
            None if self.instance is None else self.instance.obstacle(options.settings.budget)
        )
        if obstacle is None and self.talk.rule is not None:
            self._price_handover(shares)
        elif obstacle is None and self.instance is not None and self.instance.apart is not None:
            clock.meter.listeners.append(self._price_once_matched)
        wanted = False if obstacle else options.cross_check
        check = CrossCheck(self.instance, clock, wanted, patient=self._wants_proof)
        self._check = self.enter_context(check)
        return obstacle

    def _price_handover(self, shares: Sequence[Any]) -> None:
        if (handover := self.talk.problem.handover()) is not None:
            self._baseline = self.enter_context(PendingBaseline(handover, shares, self.clock))

    def _price_once_matched(self, _: object) -> None:
        """A handover has to match the variables first, too."""
        if self._baseline is None and isinstance(self.talk.renumbering, Agreement):
            self._price_handover([party.share for party in self._parties])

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
        for party, merged in zip(self._parties, self.instance.apart.places, strict=True):
            agreed = party.conversation.renumbering
            if isinstance(agreed, Agreement) and (places := agreed.places(party.given)) is not None:
                pairs = np.column_stack([places, merged])[places >= 0] + 1
                labels.update(np.concatenate([pairs, -pairs]).tolist())
        return labels

    def solution(self) -> Array:
        alice, bob = self._parties
        return self._referee.verified(self.talk.facts(), alice.solution(), bob.solution())

    def refutation(self) -> Sequence[Proof]:
        assert self.instance is not None
        return check_whole(self.instance, self._parties, self.restored)

    def conclude(self, verdict: Verdict) -> Verdict:
        # The run may have been stopped while a message was being decoded.
        self.talk.disclosed = min(
            (party.conversation.disclosed for party in self._parties), key=sum
        )
        with self._check:
            verdict, self.seconds = self._check.conclude(verdict), self.clock.seconds
        if self._baseline is not None:
            self.handover_bits = self._baseline.bits(verdict.status)
        if verdict.status == "unsatisfiable" and (dealt := self._referee.dealt) is not None:
            verdict = self._explained(verdict, dealt)
            verdict = self.assuming(verdict) if self._is_paired else verdict
        self.facts = {"cross_check": self._check.answer}
        if isinstance(agreed := self.talk.renumbering, Agreement):
            self.facts |= agreed.facts(self._parties[0].given)
        if (
            isinstance(problem := self._referee.problem, PublicProblem)
            and self.instance is not None
        ):
            self.facts |= problem.audit(self.instance, self.talk.facts())
        return verdict

    def _explained(self, verdict: Verdict, dealt: Dealt) -> Verdict:
        if (formula := dealt.instance.as_formula()) is None:
            return verdict
        is_alice = dealt.is_alice
        if verdict.proofs is not None:
            used = Rows.join([proof.inputs for proof in verdict.proofs])
            numbers = np.arange(1, len(formula) + 1)
            if formula.matching is not None:  # so there are two files
                numbers[~is_alice] -= np.count_nonzero(is_alice)
            self.conflict = Conflict(formula, is_alice, used, numbers)

        def joints() -> Array:
            if self.conflict is not None:
                return self.conflict.joints()
            alices, bobs = (formula.select(side).occurring for side in (is_alice, ~is_alice))
            return np.asarray(np.intersect1d(alices, bobs))

        return verdict._replace(reason=phrase("{}{}", verdict.reason, formula.doubt(joints)))
