"""Local list edge coloring: a walk of evictions, and a claim when the walk gets nowhere."""

from typing import NamedTuple

from partlll._coins import draw
from partlll._jit import int64, kernel, step
from partlll._protocols.edges.permits import Permits, claim_on, is_permitted, key, set_claim
from partlll._protocols.edges.prefixes import KEY_BITS
from partlll._rows import Array
from partlll._solvers.edges.table import (
    NONE,
    Table,
    color_at,
    edge_at,
    end,
    erase,
    is_barred,
    is_dense,
    next_open,
    paint,
)

# Places in ``Work.counts``: uncolored edges, claims of this turn, steps of the current walk.
WAITING, CLAIMED, STEPS = range(3)
SLICE_CLAIMS = 4096
_SLICE = 300_000  # steps
# Steps before a claim is considered. With few colors a walk has few places to go, and is shorter.
_WALK, _WALK_PER_COLOR = 200, 2
_CLAIM = 1000  # the price of one claim; the rest are relative to it
_CONTESTED = 1000  # for each time the peer claimed the pair
_NOISE = 100
_RISE = 50  # of the price that a walk accepts, for each further step
_CANDIDATES = 128


class Work(NamedTuple):
    waiting: Array  # a stack of uncolored edges
    claimed: Array  # pairs
    counts: Array
    stream: Array


@step
def _may_use(table: Table, permits: Permits, vertex: int, color: int) -> bool:
    """``is_permitted``, from the table where that is quicker."""
    if is_dense(table, vertex):
        return not is_barred(table, vertex, color)
    return is_permitted(permits, vertex, color)


@step
def _find(table: Table, permits: Permits, work: Work, ends: tuple[int, int, int], skip: int) -> int:
    """A color other than ``skip``: free at the first two ends, permitted at the first and last."""
    first, second, last = ends
    start = draw(work.stream, table.color_count)
    if not (is_dense(table, first) or is_dense(table, last)):
        # Both have colors to spare, so start where the tilt permits us most of them.
        start = start // 3 if permits.role == 0 else table.color_count - 1 - start // 3
    place = start - 1
    while True:
        place = next_open(table, first, second, start, place + 1)
        if place == NONE:
            return NONE
        color = color_at(table, place)
        if color == skip or not _may_use(table, permits, first, color):
            continue
        if _may_use(table, permits, last, color):
            return color


@step
def _price(table: Table, permits: Permits, vertex: int, color: int) -> int:
    """Lowest for a color just past our quota, which the peer is least likely to need."""
    if _may_use(table, permits, vertex, color):
        return 0
    contested = claim_on(permits, vertex, color) >> 1
    beyond = max(key(permits, vertex, color) - permits.limits[vertex], 0) >> (KEY_BITS - 10)
    return int(_CLAIM + _CONTESTED * contested + beyond)


@step
def _cheapest_claim(table: Table, permits: Permits, work: Work, edge: int) -> tuple[int, int]:
    """The cheapest color that is free at one end of ``edge`` at least, and its price."""
    best, best_price = NONE, 1 << 60
    start = draw(work.stream, table.color_count)
    seen = 0
    for place in range(start, start + table.color_count):
        color, price, evictions = color_at(table, place), draw(work.stream, _NOISE), 0
        for side in range(2):
            evictions += edge_at(table, end(table, edge, side), color) != NONE
        if evictions < 2:
            for side in range(2):
                price += _price(table, permits, end(table, edge, side), color)
            if price >= _CLAIM and price + evictions * _CLAIM < best_price:
                best, best_price = color, price + evictions * _CLAIM
            seen += 1
            if seen >= _CANDIDATES:
                break
    return best, best_price


@step
def _evict(table: Table, work: Work, vertex: int, color: int) -> None:
    edge = edge_at(table, vertex, color)
    if edge != NONE:
        erase(table, edge)
        work.waiting[work.counts[WAITING]] = edge
        work.counts[WAITING] += 1


@step
def _take(table: Table, permits: Permits, work: Work, edge: int, color: int) -> None:
    """Give ``edge`` the color, claiming it and evicting its holder where need be."""
    for side in range(2):
        vertex = end(table, edge, side)
        _evict(table, work, vertex, color)
        if not _may_use(table, permits, vertex, color):
            set_claim(table, permits, vertex, color, claim_on(permits, vertex, color) | 1)
            work.claimed[work.counts[CLAIMED]] = vertex * table.color_count + color
            work.counts[CLAIMED] += 1
            work.counts[STEPS] = 0


@step
def _unstick(table: Table, permits: Permits, work: Work, edge: int, last_color: int) -> int:
    """Choose a color for an edge that has none to spare: by a claim, or by an eviction."""
    work.counts[STEPS] += 1
    overdue = work.counts[STEPS] - min(_WALK, _WALK_PER_COLOR * table.color_count)
    if overdue > 0:
        color, price = _cheapest_claim(table, permits, work, edge)
        if price <= _CLAIM + _RISE * overdue:
            return color
    side = draw(work.stream, int64(2))
    for attempt in range(4):
        # Taking the color that the edge just lost would undo the last step: a last resort.
        near, far = end(table, edge, (side + attempt) & 1), end(table, edge, ~(side + attempt) & 1)
        color = _find(table, permits, work, (near, near, far), last_color if attempt < 2 else NONE)
        if color != NONE:
            return color
    return _cheapest_claim(table, permits, work, edge)[0]


@kernel
def color_waiting(table: Table, permits: Permits, work: Work) -> int:
    """Color waiting edges for one slice, with under ``SLICE_CLAIMS`` claims. Return the steps."""
    steps, color = 0, NONE
    most_claims = work.counts[CLAIMED] + SLICE_CLAIMS - 2
    while work.counts[WAITING] > 0 and steps < _SLICE and work.counts[CLAIMED] < most_claims:
        work.counts[WAITING] -= 1
        edge, last_color = int64(work.waiting[work.counts[WAITING]]), color
        first, second = int64(table.ends[2 * edge]), int64(table.ends[2 * edge + 1])
        color = _find(table, permits, work, (first, second, second), int64(NONE))
        if color == NONE:
            color = _unstick(table, permits, work, edge, last_color)
            _take(table, permits, work, edge, color)
        else:
            work.counts[STEPS] = 0
        paint(table, edge, color)
        steps += 1
    return steps


@kernel
def give_up(table: Table, permits: Permits, work: Work, pairs: Array) -> None:
    """Yield the pairs that the peer claimed."""
    for pair in pairs:
        vertex, color = pair // table.color_count, pair % table.color_count
        set_claim(table, permits, vertex, color, (claim_on(permits, vertex, color) | 1) + 1)
        _evict(table, work, vertex, color)


@kernel
def evict_barred(table: Table, permits: Permits, work: Work, changed: Array) -> None:
    """Uncolor the edges whose color is no longer permitted at a vertex in the mask ``changed``."""
    for place in range(len(table.ends)):
        vertex, color = int64(table.ends[place]), int64(table.colors[place >> 1])
        if changed[vertex] and color != NONE and not is_permitted(permits, vertex, color):
            _evict(table, work, vertex, color)


@kernel
def retract_unused(table: Table, permits: Permits, work: Work) -> None:
    """Take back this turn's claims that no edge uses any more; they need not be sent."""
    kept = 0
    for pair in work.claimed[: work.counts[CLAIMED]]:
        vertex, color = pair // table.color_count, pair % table.color_count
        if edge_at(table, vertex, color) == NONE:
            set_claim(table, permits, vertex, color, claim_on(permits, vertex, color) & ~1)
        else:
            work.claimed[kept] = pair
            kept += 1
    work.counts[CLAIMED] = kept
