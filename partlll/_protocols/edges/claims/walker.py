"""One party's partial coloring under ``--method auto``, and how long it walks before it claims."""

from typing import NamedTuple

import numpy as np

from partlll._coins import derive_seed, new_stream
from partlll._engine.side import PrivateParameters
from partlll._errors import Stall
from partlll._protocols.edges.claims import eviction
from partlll._protocols.edges.claims.eviction import (
    CLAIMED,
    COUNTS,
    SLICE_CLAIMS,
    SPENT,
    STEPS,
    TURN,
    UPHILL,
    WAITING,
    Work,
)
from partlll._protocols.edges.claims.layout import MANY_COLORS
from partlll._protocols.edges.claims.permits import fill_permitted, new_permits, refresh, with_room
from partlll._rows import Array
from partlll._solvers.edges.table import new_table

_SLICE = 1_000_000  # units of work between checkpoints; a step takes one or a few
_STRETCH, _SMALL_STRETCH, _LEAST_STRETCH = 2, 40, 300_000  # steps: per edge, per edge, in all
# The last few edges are worth further stretches, since a run without any claim is far cheaper.
_WORK_PER_STEP = 12
_LATER = 4  # how much a past claim shortens a stretch
_FEW, _RETRIES, _FEW_CLAIMS = 32, 6, 100
# With very few colors, most of what one stretch leaves of a large share cannot be colored.
_VERY_FEW_COLORS, _VERY_MANY = 12, 2000
# With many colors such a run nearly always exists, once only one edge in this many is left.
_HOPEFUL = 40
# But not if no vertex has a spare color. With more edges left than this, the walk then gets one
# further stretch, which goes uphill less often, and no more.
_TOO_MANY = 1000
# Dead ends to one step uphill. Too many steps keep the walk from settling and too few leave it
# trapped, so it moves on to the next rate whenever a stretch gains little.
_RATES, _RATES_WITH_FEW_COLORS = (32, 128, 64, 32, 128, 64, 128), (16, 8, 32)
_COOLING, _COLD = 3, 256  # stretches at the end, and their rate
_WORK_PER_EDGE, _SPARE_WORK, _PATIENCE = 200, 5_000_000, 50
_TURNS_WORTH = 12


class Permissions(NamedTuple):
    """What the opening gives one party."""

    color_count: int
    band: tuple[int, int]
    quotas: Array


class Walker:
    def __init__(
        self, edges: Array, permissions: Permissions, draws: Array, own: PrivateParameters
    ) -> None:
        own.checkpoint()
        color_count, band, quotas = permissions
        self.edge_count = len(edges)
        self._own, self._table = own, new_table(edges, len(draws), color_count)
        self._permits = new_permits(own.role, color_count, band, draws, quotas)
        refresh(self._table, self._permits)
        self._work = Work(
            waiting=np.arange(1 << len(edges).bit_length(), dtype=np.int64),
            claimed=np.zeros(0, np.int64),
            counts=np.zeros(COUNTS, np.int64),
            stream=new_stream(derive_seed(own.seed, "colors")),
            ahead=np.zeros((eviction.AHEAD, 3), np.int64),
        )
        self._work.counts[WAITING] = len(edges)
        self._pairs = 0  # at least as many as the permits hold
        self._has_wandered = False
        self._is_tight = int(quotas.sum()) <= edges.size

    @property
    def colors(self) -> Array:
        colors = self._table.colors
        return colors if self._own.role else self._table.color_count - 1 - colors

    @property
    def spent(self) -> int:
        return int(self._work.counts[SPENT])

    @property
    def waiting(self) -> int:
        return int(self._work.counts[WAITING])

    def permitted(self, vertices: Array) -> Array:
        """A mask of our colors at each, in the public numbering."""
        mask = np.empty((len(vertices), self._table.color_count), np.bool_)
        fill_permitted(self._permits, vertices, mask)
        return mask if self._own.role else mask[:, ::-1]

    def _make_room(self, pairs: int) -> None:
        self._pairs += pairs
        self._permits = with_room(self._permits, self._pairs)

    def give_up(self, pairs: Array) -> None:
        self._make_room(len(pairs))
        eviction.give_up(self._table, self._permits, self._work, self._turned(pairs))
        self._has_wandered = False

    def wander(self) -> None:
        """Walk without claims, while each stretch of steps colors a good part of what is left."""
        if self._has_wandered:
            return
        self._has_wandered, size, count = True, len(self._table.colors), self._table.color_count
        worth = max(_STRETCH * size, min(_SMALL_STRETCH * size, _LEAST_STRETCH))
        has_many = count >= MANY_COLORS
        rates = _RATES if has_many else _RATES_WITH_FEW_COLORS
        # The more was claimed already, the less a few further claims matter.
        past = _LATER * max(self._pairs - (_FEW_CLAIMS if has_many else 0), 0)
        misses, retries, fewest, steps = 0, 0, self.waiting, 0
        while self.waiting and misses <= retries:
            steps = worth * fewest // (fewest + past) + 1
            is_costly = not self._stretch(steps, rates[misses % len(rates)])
            if count <= _VERY_FEW_COLORS and self.waiting > _VERY_MANY:
                return
            is_hopeless = self._is_tight and self.waiting > _TOO_MANY
            is_hopeful = has_many and fewest <= size // _HOPEFUL and not is_hopeless
            misses += 16 * self.waiting > (15 if is_hopeful else 12) * fewest
            is_worth_it = not is_costly and (is_hopeful or fewest + self._pairs <= _FEW)
            retries = _RETRIES if is_worth_it else int(is_hopeless and has_many and not past)
            fewest = min(fewest, self.waiting)
        # The last steps uphill have uncolored edges that need no claim.
        for _ in range(_COOLING):
            if self.waiting > fewest:
                self._stretch(steps, _COLD)

    def _stretch(self, steps: int, rate: int) -> bool:
        """Take about so many steps. Return False if they were so costly that it took fewer."""
        counts = self._work.counts
        counts[UPHILL] = rate
        last, limit = counts[TURN] + steps, self.spent + _WORK_PER_STEP * steps
        while self.waiting and counts[TURN] < last and self.spent < limit:
            waiting, turn, spent = self.waiting, int(counts[TURN]), self.spent
            self._walk(min(int(last - counts[TURN]), _SLICE), claiming=False)
            if 2 * (waiting - self.waiting) > counts[TURN] - turn:
                limit += self.spent - spent  # most steps colored an edge, which is worth any search
        return self.spent < limit

    def finish(self, *, patient: bool) -> Array:
        """Color every waiting edge. Return the pairs claimed for that, as vertex·K + color."""
        self.wander()
        counts = self._work.counts
        counts[CLAIMED] = counts[STEPS] = 0
        allowed = _WORK_PER_EDGE * len(self._table.colors) + _SPARE_WORK
        limit = self.spent + allowed * (_PATIENCE if patient else 1)
        if not patient:  # many slow turns should lead to a handover too, and not to the timeout
            limit = min(limit, _TURNS_WORTH * allowed)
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
        return self._turned(self._work.claimed[: counts[CLAIMED]])

    def _turned(self, pairs: Array) -> Array:
        """From the public numbering of colors to ours, or back."""
        count = self._table.color_count
        return pairs if self._own.role else pairs + count - 1 - 2 * (pairs % count)

    def _walk(self, amount: int, *, claiming: bool) -> None:
        self._own.checkpoint()
        eviction.color_waiting(self._table, self._permits, self._work, amount, claiming)
