"""A search whose every failure is checked at once. It keeps no proof, so its memory stays level."""

from collections.abc import Callable

import numpy as np

from partlll._instances.formula import as_dimacs
from partlll._instances.proof import Proof
from partlll._instances.proof_follower import ProofFollower
from partlll._rows import Array, Rows, distinct
from partlll._solvers.learning.history import History
from partlll._solvers.learning.mender import Mender
from partlll._solvers.learning.reduction import live_clauses
from partlll._solvers.learning.state import NUMBER, SearchState

_LONGEST_LOG = 1 << 15  # hints; more with a large arena, which shortening has to read


def as_codes(literals: list[int]) -> Array:
    """DIMACS literals as the search takes them."""
    return np.array([2 * x - 2 if x > 0 else -2 * x - 1 for x in literals], np.int32)


class _FollowedHistory(History):
    """The log goes to the checker, and not to an archive."""

    def __init__(self, search: SearchState, follower: ProofFollower) -> None:
        super().__init__(search)
        self._follower = follower

    def note_goal(self, number: int) -> None:
        self.goals = [number]

    def pass_on(self) -> None:
        search = self._search
        first, last = self._follower.next_number - search.archived, search.logged
        if first < last:
            clauses = Rows(search.literal_offsets, search.log_literals).between(first, last)
            hints = Rows(search.hint_offsets, search.log_hints).between(first, last)
            self._follower.follow(as_dimacs(clauses), hints)

    def shorten_log(self) -> None:
        search = self._search
        if search.hint_top < max(_LONGEST_LOG, search.arena_top // 4) or search.refutation >= 0:
            return
        self.pass_on()
        in_use = [search.arena[live_clauses(search) + NUMBER], search.units[search.units >= 0]]
        self._follower.keep_only(distinct(np.concatenate([*in_use, np.array(self.goals, int)])))
        search.archived += search.logged
        search.logged = search.hint_top = 0

    def proof(self, checkpoint: Callable[[], None]) -> Proof:
        return Proof.empty()


class CheckedMender(Mender):
    """Tell its ``follower`` the premises before the clauses that come from them are added.

    Assumptions must not contradict each other.
    """

    def __init__(self, start: Array) -> None:
        super().__init__(start)
        self.follower = ProofFollower(len(start))
        self._history = self._followed = _FollowedHistory(self._search, self.follower)

    def lemma(self) -> list[int]:
        """After False: ``failed`` as the checker has confirmed it, by DIMACS literals."""
        self._followed.pass_on()
        refutation = self._search.refutation
        return self.follower.clause(refutation if refutation >= 0 else self._followed.goals[0])

    def failed(self) -> Array:
        return as_codes(self.lemma())
