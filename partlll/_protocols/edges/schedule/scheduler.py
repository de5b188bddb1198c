"""One party's coloring of a schedule."""

import numpy as np

from partlll._engine.side import PrivateParameters
from partlll._errors import Stall
from partlll._instances.instance import Labels, first_dozen
from partlll._instances.obstacles import person
from partlll._instances.terms import Terms, by_edge
from partlll._protocols.edges.claims.permits import with_room
from partlll._protocols.edges.claims.walker import Permissions, Walker
from partlll._protocols.edges.schedule import chains
from partlll._protocols.edges.schedule.chains import LONGEST, Chains
from partlll._rows import Array, distinct
from partlll._solvers.edges.table import NONE

_SLICE = 1_000_000  # work between checkpoints. Looking at one color takes a unit
# Work in a turn: for each edge, and more for each of the first few hundred.
_WORK_PER_EDGE, _SPARE_WORK, _FIRST_EDGES, _PATIENCE = 200, 50_000, 400, 10
# The waiting edges share so many trials, within these limits for each.
_TRIALS, _FEWEST_TRIALS, _MOST_TRIALS = 50_000, 4, 1000
_BATCH, _WORTH_A_PASS = 100, 50  # edges; a pass must bring back one moved edge in so many


def _trials_among(edge_count: int) -> int:
    return min(max(_TRIALS // edge_count, _FEWEST_TRIALS), _MOST_TRIALS)


class Scheduler(Walker):
    """Fixed edges take no part in the search. Their colors are closed at both ends."""

    def __init__(
        self,
        edges: Array,
        terms: Terms,
        permissions: Permissions,
        draws: Array,
        own: PrivateParameters,
    ) -> None:
        """``terms`` also bar what the peer has closed."""
        count, self._fixed = permissions.color_count, by_edge(terms.fixed, len(edges))
        self._is_free = self._fixed == NONE
        self._edges = edges.compress(self._is_free, axis=0) if len(terms.fixed) else edges
        super().__init__(self._edges, permissions, draws, own)
        barred = terms.barred[terms.barred[:, 1] < count]
        ends = edges[terms.fixed[:, 0]].astype(np.int64) * count + terms.fixed[:, 1:]
        closed = np.append(barred[:, 0] * count + barred[:, 1], ends)
        self._make_room(len(closed))
        chains.close(self._table, self._permits, self._turned(closed))

        kept = by_edge(terms.kept[terms.kept[:, 1] < count], len(edges))[self._is_free]
        self._planned = np.flatnonzero(kept != NONE)
        kept[self._planned] = self._turned(kept[self._planned])
        self._chains = Chains(
            kept,
            stamps=np.zeros(len(kept), np.int64),
            is_touched=np.zeros(len(kept), np.bool_),
            evicted=np.zeros(2 * LONGEST + 1, np.int64),
            undo=np.zeros((3 * LONGEST, 2), np.int64),
            trial=np.zeros((LONGEST, 2), np.int64),
            best=np.zeros((LONGEST, 2), np.int64),
        )
        self._has_laid_plan = self._has_begun = False

    @property
    def colors(self) -> Array:
        colors = self._fixed.copy()
        colors[self._is_free] = super().colors
        return colors

    def lay_plan(self) -> None:
        if len(self._planned) and not self._has_laid_plan:
            chains.lay_plan(self._table, self._permits, self._chains, self._work)
        self._has_laid_plan = True

    def place_all(self, labels: Labels, *, patient: bool) -> None:
        """It is ``patient`` if there is no handover to turn to. ``labels`` are for a message."""
        state = self._table, self._permits, self._chains, self._work
        if not self._has_begun:
            self.lay_plan()
            chains.scatter(*state)
            if not len(self._planned):  # the walk is far quicker, but moves any edge
                self.wander()
            self._has_begun = True
        allowed = _WORK_PER_EDGE * self.edge_count + _SPARE_WORK * min(
            self.edge_count, _FIRST_EDGES
        )
        limit = self.spent + allowed * (_PATIENCE if patient else 1)
        while self.waiting:
            self._own.checkpoint()
            if self.spent > limit:
                ends = distinct(self._edges[self._table.colors == NONE])
                people = first_dozen(person(labels[end]) for end in ends if end < len(labels))
                raise Stall(f"no slot was found for a meeting of {', '.join(people) or 'the peer'}")
            chains.place_waiting(*state, _SLICE, _trials_among(self.waiting))
        self.bring_back()

    def bring_back(self) -> None:
        """Undo what moves can be undone without a claim."""
        state = self._table, self._permits, self._chains._replace(may_claim=False), self._work
        before = len(self._planned) + 1
        while 0 < len(moved := self._moved()) < before:
            before = len(moved) - len(moved) // _WORTH_A_PASS
            for start in range(0, len(moved), _BATCH):
                self._own.checkpoint()
                chains.bring_back(*state, moved[start : start + _BATCH], _trials_among(len(moved)))

    def _moved(self) -> Array:
        planned = self._planned
        moved: Array = planned[self._table.colors[planned] != self._chains.kept[planned]]
        return moved

    def claim(self) -> Array:
        """Whatever our edges use and is not ours yet, as vertex·K + color."""
        touched = np.flatnonzero(self._chains.is_touched)
        self._chains.is_touched[touched] = False
        self._permits = with_room(self._permits, self._pairs + 2 * len(touched))
        pairs = np.empty(2 * len(touched), np.int64)
        count = chains.claim_used(self._table, self._permits, touched, pairs)
        self._pairs += count
        return self._turned(pairs[:count])
