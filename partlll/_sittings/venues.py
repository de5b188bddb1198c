"""Where a sitting takes place: with both parties in this process, or with one at each site.

A question's time may run out while the sitting goes on. So the clock stops no message halfway;
it only pauses a search, or ends the wait for the peer.
"""

from abc import abstractmethod
from functools import partial

import numpy as np

from partlll._choices import ProblemName
from partlll._engine.clock import Clock
from partlll._engine.contract import SETTING_UP
from partlll._engine.meter import converse
from partlll._engine.party import Party
from partlll._engine.script import no_state
from partlll._engine.side import PrivateParameters, Role, Side
from partlll._errors import CheckError, Stop
from partlll._instances.formula import Formula
from partlll._instances.splitting import deal
from partlll._protocols.constraints.problem import ConstraintProblem
from partlll._protocols.constraints.sat import SatProblem
from partlll._protocols.constraints.sitting.handover import ServersHandover
from partlll._protocols.parameters import PublicParameters
from partlll._protocols.problems import build_problem
from partlll._rows import Array
from partlll._runs.local import Dealt, Local
from partlll._runs.options import Options
from partlll._runs.running import pass_on_messages
from partlll._runs.seeds import private_seed, settle_seed
from partlll._runs.venue import Given, Venue
from partlll._runs.yardstick import Yardstick


class SittingVenue(Venue):
    def private(self, role: Role, coins: int, max_bits: int | None) -> PrivateParameters:
        return PrivateParameters(role, coins, self.clock.notify, max_bits, self.clock.is_overdue)

    def begin(self) -> None:
        """Meet the peer. Set-up is still to come."""
        self.open()
        pass_on_messages(self)

    @property
    def is_idle(self) -> bool:
        """Whether no message is due."""
        return self.talk.finished or self.talk.ledger.rest is not None

    def pass_messages(self) -> None:
        """Until the sitting rests again, or has ended."""
        converse(self.endpoints, self.talk, self.clock.meter, self.clock.notify)

    def servers_clauses(self, party: Party) -> Array:
        """After a handover, the hashes of the server's clauses as ``party`` knows them."""
        talk = party.conversation
        if not talk.finished or talk.refuter is not None:
            return no_state()
        return talk.outcome.solution(party.side)

    @abstractmethod
    def part(self) -> None:
        """End an idle sitting. Both sides make sure that they have the same record of it."""

    def break_off(self, stop: Stop) -> None:
        """End it in any other way."""

    @abstractmethod
    def take_stock(self) -> None:
        """Bring up to date what the report shows."""


class LocalSitting(SittingVenue, Local):
    def __init__(self, given: Given, options: Options, clock: Clock) -> None:
        whole, is_alice, seed = given.instance, given.is_alice, settle_seed(options.seed)
        assert isinstance(whole, Formula)
        if is_alice is None:
            is_alice = deal(whole, options.split, options.alice_share, seed)
        may_disclose = options.disclose is not False
        public = PublicParameters(
            ProblemName.SAT,
            whole.labels,
            options.settings,
            may_disclose=(may_disclose, may_disclose),
            max_disclosed=(None, options.max_disclosed),
            is_sitting=True,
        )
        if whole.apart is None:
            self._parts = whole.select(is_alice), whole.select(~is_alice)
        else:
            self._parts = whole.apart.parts[0].as_formula(), whole.apart.parts[1].as_formula()
            public = SatProblem.at_sites(public)
        shares = list(map(build_problem(public).own_share, self._parts, Role))
        super().__init__(Dealt(whole, is_alice, seed, public, shares).referee(), options, clock)
        self.joins_two_inputs = given.is_alice is not None

    def open(self) -> None:
        problem, shares, *_ = self._referee

        def party(role: Role) -> Party:
            own = self.private(role, private_seed(self.seed or 0, role), self.options.max_bits)
            return Party(problem, Side(own, shares[role], self._parts[role]))

        self.endpoints = self.parties = party(Role.ALICE), party(Role.BOB)
        self.talk = self.parties[0].conversation

    def part(self) -> None:
        hers, his = map(self.servers_clauses, self.parties)
        if not np.array_equal(hers, his):
            raise CheckError("the checker rejects the handover: it is not the server's share")

    def take_stock(self) -> None:
        alice, bob = (party.side for party in self.parties)
        self.facts |= alice.numbering.facts(alice)
        if self.talk.stage is not SETTING_UP and isinstance(self.talk.problem, ConstraintProblem):
            handover = ServersHandover(self.talk.problem)
            exact = partial(handover.cost, bob.share)
            about = None
            if not handover.is_priced(bob.share):
                about = handover.estimate(bob.share, lambda: None)
            self.yardstick = Yardstick(exact()) if about is None else Yardstick(about, exact)
