"""The server of a sitting: a challenger whose every reply has passed the checker."""

import numpy as np

from partlll._engine.contract import Contradiction, Ledger
from partlll._engine.side import PrivateParameters, Side
from partlll._engine.turns import Move
from partlll._engine.versions import Kind
from partlll._errors import CheckError, OutOfConsent, Stall
from partlll._instances.formula import as_dimacs
from partlll._instances.model_follower import ModelFollower
from partlll._instances.proof import Proof
from partlll._instances.proof_follower import require_among
from partlll._phrases import phrase
from partlll._protocols.constraints.problem import ConstraintProblem
from partlll._protocols.constraints.refine.challenger import Challenger, ration
from partlll._protocols.constraints.refine.effort import Search
from partlll._protocols.constraints.refine.exchange import Exchange
from partlll._rows import Array, Rows
from partlll._solvers.learning.checked import CheckedMender
from partlll._solvers.learning.state import NEVER


class _Overdue(Exception):
    """The time for one proposal is up."""


class _Search(Search):
    """Without a handover to turn to, only the time ends it."""

    def __init__(
        self, problem: ConstraintProblem, hidden: Rows, own: PrivateParameters, *, stalls: bool
    ) -> None:
        def checked(start: Array) -> CheckedMender:
            solver = CheckedMender(start)
            solver.follower.allow(as_dimacs(hidden))
            solver.must_pause = own.is_overdue
            return solver

        super().__init__(problem, hidden, own, checked)
        self._work = self._effort if stalls else NEVER

    def has_model(self) -> bool:
        if (found := self.solver.mend(self._work, self._checkpoint)) is not None:
            return found
        if self.solver.must_pause():
            raise _Overdue
        raise Stall("the search for one share has become hard")


class Server(Challenger):
    def __init__(
        self, problem: ConstraintProblem, exchange: Exchange, ledger: Ledger, me: Side[Rows]
    ) -> None:
        self._ledger, self._size, self._checker = ledger, len(me.share), ModelFollower()
        self._given = me.numbering.renumbered(me).as_formula().clauses
        if not self._given.widths.all():
            raise Contradiction(Proof.empty())
        require_among(as_dimacs(me.share), self._given)
        super().__init__(problem, exchange, me)

    def _new_search(self, hidden: Rows) -> Search:
        stalls = self._ledger.may_hand_over[self._own.role]
        return _Search(self._problem, hidden, self._own, stalls=stalls)

    def reply(self) -> Move:
        most = ration(self._ledger, self._own.role)
        try:
            broken, cores = self.objections(most)
        except _Overdue:
            return Move(Kind.UNKNOWN)
        if len(broken) + len(cores) == 0:
            self._checker.check(self._given, self.solution())
            return Move(Kind.QUIET)
        if most == 0:
            raise OutOfConsent(phrase("the server may disclose no more under {max_disclosed}"))
        if self._would_forfeit_handover(len(cores)):
            raise Stall("a handover is the last thing that the limit allows")
        # Only variables are sent, and the asker takes their signs from her proposal.
        false = np.concatenate([broken.items, cores.items ^ 1])
        if (self._exchange.choices[false >> 1] != false & 1).any():
            raise CheckError("the checker rejects a counterexample: the proposal satisfies it")
        return self.note(broken, cores)

    def _would_forfeit_handover(self, lemmas: int) -> bool:
        """Whether the share would no longer fit under his limit, after so many further lemmas."""
        ledger, role = self._ledger, self._own.role
        if (limit := ledger.max_disclosed[role]) is None or not ledger.may_hand_over[role]:
            return False
        return lemmas + sum(map(len, ledger.told.lemmas[role])) + self._size > limit
