"""One party's partial coloring under ``--method auto``, and how long it walks before it claims."""

import numpy as np

from partlll._coins import derive_seed, new_stream
from partlll._engine.contract import PrivateParameters
from partlll._errors import Stall
from partlll._protocols.edges import eviction
from partlll._protocols.edges.eviction import (
    CLAIMED,
    LOST,
    SLICE_CLAIMS,
    SPENT,
    STEPS,
    WAITING,
    Work,
)
from partlll._protocols.edges.permits import new_permits, refresh, with_room
from partlll._rows import Array
from partlll._solvers.edges.table import NONE, new_table

# All in units of work, of which a step takes a few.
_SLICE = 1_000_000
_STRETCH_PER_EDGE, _LEAST_STRETCH = 100, 30_000
_PRICE = 400_000_000  # divided by the edges: the work that it is worth to spare one claim
_LEAST_PRICE, _MOST_PRICE = 200, 50_000
_WORK_PER_EDGE, _SPARE_WORK, _PATIENCE = 200, 5_000_000, 50


class Walker:
    def __init__(
        self,
        edges: Array,
        color_count: int,
        band: tuple[int, int],
        draws: Array,
        quotas: Array,
        own: PrivateParameters,
    ) -> None:
        own.checkpoint()
        self._own, self._table = own, new_table(edges, len(draws), color_count)
        self._permits = new_permits(own.role, color_count, band, draws, quotas)
        refresh(self._table, self._permits)
        self._work = Work(
            waiting=np.arange(1 << len(edges).bit_length(), dtype=np.int32),
            claimed=np.zeros(0, np.int64),
            counts=np.zeros(SPENT + 1, np.int64),
            stream=new_stream(derive_seed(own.seed, "colors")),
        )
        self._work.counts[[WAITING, LOST]] = len(edges), NONE
        self._pairs = 0  # at least as many as the permits hold
        self._has_wandered = False

    @property
    def colors(self) -> Array:
        return self._table.colors

    @property
    def spent(self) -> int:
        return int(self._work.counts[SPENT])

    @property
    def waiting(self) -> int:
        return int(self._work.counts[WAITING])

    def give_up(self, pairs: Array) -> None:
        self._pairs += len(pairs)
        self._permits = with_room(self._permits, self._pairs)
        eviction.give_up(self._table, self._permits, self._work, pairs)
        self._has_wandered = False

    def wander(self) -> None:
        """Walk without claims, for as long as that colors edges at a fair price in work."""
        size = len(self.colors)
        price = min(max(_PRICE // max(size, 1), _LEAST_PRICE), _MOST_PRICE, 50 * size)
        while self.waiting and not self._has_wandered:
            before, start = self.waiting, self.spent
            stretch = max(
                min(_STRETCH_PER_EDGE * before, 4 * size), 2 * price, min(size, _LEAST_STRETCH)
            )
            while self.waiting and (left := start + stretch - self.spent) > 0:
                self._walk(min(left, _SLICE), claiming=False)
            self._has_wandered = (before - self.waiting) * price < stretch

    def finish(self, *, patient: bool) -> Array:
        """Color every waiting edge. Return the pairs claimed for that, as vertex·K + color."""
        self.wander()
        counts = self._work.counts
        counts[CLAIMED] = counts[STEPS] = 0
        allowed = _WORK_PER_EDGE * len(self.colors) + _SPARE_WORK
        limit = self.spent + allowed * (_PATIENCE if patient else 1)
        while self.waiting:
            if self.spent > limit:
                raise Stall(f"evictions do not color {self._own.role.name.title()}'s share")
            room = int(counts[CLAIMED]) + SLICE_CLAIMS
            self._permits = with_room(self._permits, self._pairs + room)
            if room > len(self._work.claimed):
                self._work = self._work._replace(claimed=np.resize(self._work.claimed, 2 * room))
            self._walk(_SLICE, claiming=True)
        self._pairs += int(counts[CLAIMED])
        if counts[CLAIMED]:
            eviction.retract_unused(self._table, self._permits, self._work)
        return self._work.claimed[: counts[CLAIMED]]

    def _walk(self, amount: int, *, claiming: bool) -> None:
        self._own.checkpoint()
        eviction.color_waiting(self._table, self._permits, self._work, amount, claiming)
