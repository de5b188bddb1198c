"""Placing an edge by a chain of evictions that moves few kept edges and claims few colors.

A *trial* gives the edge a color, then does the same for each edge that this evicts, and so on. It
never evicts an edge that it has placed itself. Trials are random and are undone; the cheapest one
is then made for good. Colors are numbered as in ``permits``.
"""

from typing import NamedTuple

from partlll._coins import draw
from partlll._jit import int64, kernel, routine, step
from partlll._protocols.edges.claims.eviction import (
    EDGE,
    HEAD,
    SPENT,
    TURN,
    WAITING,
    Work,
    enqueue,
    may_use,
)
from partlll._protocols.edges.claims.permits import Permits, claim_on, set_claim
from partlll._rows import Array
from partlll._solvers.edges.table import (
    NONE,
    ColorTable,
    color_at,
    edge_at,
    end,
    erase,
    next_open,
    paint,
)

LONGEST = 64  # placements in a trial
# Prices. A claim may cost the peer a move, and is dearer for each time that the peer has made it.
# To take a kept color back once is cheaper than any other claim: so a claim that would set off
# further ones is refused, and the peer tries elsewhere.
_MOVE, _CLAIM = 1000, 600
_CLOSED = 1 << 30  # in the place of the times that the peer has claimed a color
_NEVER = _CLAIM * _CLOSED
_UNFINISHED = 1 << 24  # for each edge that a trial leaves without a color
_NOISE, _MOST_TOLL = 300, 1200
_CANDIDATES = 256  # colors that one placement looks at


class Chains(NamedTuple):
    kept: Array  # each edge's color in the earlier plan, or NONE
    stamps: Array  # the last trial that placed each edge
    is_touched: Array  # the edge may have a color that is yet to be claimed
    evicted: Array  # a stack
    undo: Array  # rows of an edge and the color that it had
    trial: Array  # rows of an edge and the color that it gets
    best: Array
    may_claim: bool = True


@step
def _next_waiting(work: Work) -> int:
    edge = work.waiting[work.counts[HEAD]] & EDGE
    work.counts[HEAD] = (work.counts[HEAD] + 1) & (len(work.waiting) - 1)
    work.counts[WAITING] -= 1
    return int64(edge)


@step
def _is_spare(table: ColorTable, permits: Permits, edge: int, color: int) -> bool:
    is_spare = True
    for side in range(2):
        vertex = end(table, edge, side)
        is_spare = is_spare and edge_at(table, vertex, color) == NONE
        is_spare = is_spare and may_use(table, permits, vertex, color)
    return is_spare


@routine
def _spare_color(table: ColorTable, permits: Permits, chains: Chains, work: Work, edge: int) -> int:
    """One that is ours and free at both ends: the kept one, or else any by chance."""
    kept = int64(chains.kept[edge])
    if kept != NONE and _is_spare(table, permits, edge, kept):
        return kept
    first, second = end(table, edge, int64(0)), end(table, edge, int64(1))
    start = int64(draw(work.stream, table.color_count))
    place = next_open(table, first, second, start, start)
    while place != NONE:
        color = color_at(table, place)
        if may_use(table, permits, first, color) and may_use(table, permits, second, color):
            return color
        place = next_open(table, first, second, start, place + 1)
        work.counts[SPENT] += 1
    return NONE


@routine
def _price(table: ColorTable, permits: Permits, chains: Chains, edge: int, color: int) -> int:
    """Of giving ``edge`` this color, in claims and in moves; ``_NEVER`` or more if it is closed."""
    price, other = -_MOVE * int64(color == chains.kept[edge]), NONE
    for side in range(2):
        vertex = end(table, edge, side)
        holder = edge_at(table, vertex, color)
        if holder == NONE and not may_use(table, permits, vertex, color):
            times = claim_on(permits, vertex, color) >> 1
            price += _CLAIM * (1 + times) if chains.may_claim else _NEVER
        elif holder != NONE and holder != other:
            price, other = price + _MOVE * int64(chains.kept[holder] == color), holder
    return price


@routine
def _choose(
    table: ColorTable, permits: Permits, chains: Chains, work: Work, edge: int, toll: int
) -> int:
    """A cheap color, where each eviction costs this ``toll`` more. NONE if there is none."""
    spare = _spare_color(table, permits, chains, work, edge)
    if spare != NONE:
        return spare
    best, best_score, start = NONE, _NEVER // 2, draw(work.stream, table.color_count)
    count = min(table.color_count, _CANDIDATES)
    work.counts[SPENT] += count
    for place in range(start, start + count):
        color = color_at(table, place)
        score = _price(table, permits, chains, edge, color) + draw(work.stream, _NOISE)
        for side in range(2):
            holder = edge_at(table, end(table, edge, side), color)
            if holder != NONE:
                score += _NEVER if chains.stamps[holder] == work.counts[TURN] else toll
        if score < best_score:
            best, best_score = color, score
    return best


@routine
def _try(
    table: ColorTable, permits: Permits, chains: Chains, work: Work, edge: int, bound: int
) -> tuple[int, int]:
    """One trial, which stops once it costs ``bound``. Return its cost and its placements.

    Where no claim may be made, ``edge`` is to get its kept color back.
    """
    work.counts[TURN] += 1
    toll, longest = draw(work.stream, _MOST_TOLL), 1 + draw(work.stream, LONGEST)
    chains.evicted[0], waiting = edge, 1
    cost = placed = changes = 0
    while waiting and placed < longest and cost < bound:
        edge = int64(chains.evicted[waiting - 1])
        # The toll rises, so that a long chain ends in a claim.
        color = int64(chains.kept[edge])
        if placed or chains.may_claim:
            color = _choose(table, permits, chains, work, edge, toll * (1 + placed))
        if color == NONE:
            break
        cost += _price(table, permits, chains, edge, color)
        waiting -= 1
        for side in range(2):
            holder = edge_at(table, end(table, edge, side), color)
            if holder != NONE:
                chains.undo[changes, 0], chains.undo[changes, 1] = holder, erase(table, holder)
                chains.evicted[waiting] = holder
                waiting, changes = waiting + 1, changes + 1
        paint(table, edge, color)
        chains.stamps[edge] = work.counts[TURN]
        chains.undo[changes, 0], chains.undo[changes, 1] = edge, NONE
        chains.trial[placed, 0], chains.trial[placed, 1] = edge, color
        placed, changes = placed + 1, changes + 1
    for change in range(changes - 1, -1, -1):
        if chains.undo[change, 1] == NONE:
            erase(table, int64(chains.undo[change, 0]))
        else:
            paint(table, int64(chains.undo[change, 0]), int64(chains.undo[change, 1]))
    if waiting:  # among such trials chance decides, or the cheapest would always undo the last
        cost = waiting * _UNFINISHED + draw(work.stream, _UNFINISHED)
    return cost, placed


@routine
def _carry_out(table: ColorTable, chains: Chains, work: Work, placed: int) -> None:
    """The best trial. Edges that it leaves without a color go on waiting."""
    evictions = 0
    for row in range(placed):
        edge, color = int64(chains.best[row, 0]), int64(chains.best[row, 1])
        for side in range(2):
            holder = edge_at(table, end(table, edge, side), color)
            if holder != NONE:
                erase(table, holder)
                chains.evicted[evictions] = holder
                evictions += 1
        paint(table, edge, color)
        chains.is_touched[edge] = True
    for place in range(evictions):
        if table.colors[chains.evicted[place]] == NONE:
            enqueue(work, int64(chains.evicted[place]), int64(NONE), False)


@routine
def _best_trial(
    table: ColorTable, permits: Permits, chains: Chains, work: Work, edge: int, trials: int
) -> tuple[int, int]:
    """Its cost and its placements, which then stand in ``chains.best``."""
    best_cost, best_placed = _NEVER // 2, 0
    for _ in range(trials):
        work.counts[SPENT] += 1
        cost, placed = _try(table, permits, chains, work, edge, best_cost)
        if placed and cost < best_cost:
            best_cost, best_placed = cost, placed
            for row in range(placed):
                chains.best[row, 0] = chains.trial[row, 0]
                chains.best[row, 1] = chains.trial[row, 1]
        if best_cost < 0 or (best_cost == 0 and chains.may_claim):
            break
    return best_cost, best_placed


@kernel
def place_waiting(
    table: ColorTable, permits: Permits, chains: Chains, work: Work, amount: int, trials: int
) -> None:
    """For about ``amount`` of work, with up to so many ``trials`` for an edge."""
    limit = work.counts[SPENT] + amount
    while work.counts[WAITING] and work.counts[SPENT] < limit:
        edge = _next_waiting(work)
        placed = _best_trial(table, permits, chains, work, edge, trials)[1]
        _carry_out(table, chains, work, placed)
        if not placed:
            enqueue(work, edge, int64(NONE), False)


@kernel
def lay_plan(table: ColorTable, permits: Permits, chains: Chains, work: Work) -> None:
    """Give each waiting edge its kept color, unless that is taken, closed or claimed."""
    for _ in range(work.counts[WAITING]):
        edge = _next_waiting(work)
        color = int64(chains.kept[edge])
        fits = color != NONE
        for side in range(2 if fits else 0):
            vertex = end(table, edge, side)
            fits &= edge_at(table, vertex, color) == NONE and claim_on(permits, vertex, color) < 2
        if fits:
            paint(table, edge, color)
            chains.is_touched[edge] = True
        else:
            enqueue(work, edge, int64(NONE), False)


@kernel
def scatter(table: ColorTable, permits: Permits, chains: Chains, work: Work) -> None:
    """Give each waiting edge a spare color, if it has one."""
    for _ in range(work.counts[WAITING]):
        edge = _next_waiting(work)
        color = _spare_color(table, permits, chains, work, edge)
        if color != NONE:
            paint(table, edge, color)
        else:
            enqueue(work, edge, int64(NONE), False)


@kernel
def bring_back(
    table: ColorTable, permits: Permits, chains: Chains, work: Work, edges: Array, trials: int
) -> None:
    """Give moved ``edges`` their kept colors again, where fewer have moved after that."""
    for place in range(len(edges)):
        edge = int64(edges[place])
        kept = int64(chains.kept[edge])
        if table.colors[edge] == kept or _price(table, permits, chains, edge, kept) > _NEVER // 2:
            continue
        color = erase(table, edge)
        cost, placed = _best_trial(table, permits, chains, work, edge, trials)
        if cost < 0:
            _carry_out(table, chains, work, placed)
        else:
            paint(table, edge, int64(color))


@kernel
def close(table: ColorTable, permits: Permits, pairs: Array) -> None:
    """Before any edge has a color. A pair is vertex·K + color."""
    for pair in pairs:
        set_claim(table, permits, pair // table.color_count, pair % table.color_count, 2 * _CLOSED)


@kernel
def claim_used(table: ColorTable, permits: Permits, edges: Array, pairs: Array) -> int:
    """Claim what these ``edges`` use and is not ours. Put it in ``pairs``, and return how much."""
    count = 0
    for edge in edges:
        color = int64(table.colors[edge])
        for side in range(0 if color == NONE else 2):
            vertex = end(table, int64(edge), side)
            if not may_use(table, permits, vertex, color):
                set_claim(table, permits, vertex, color, claim_on(permits, vertex, color) | 1)
                pairs[count] = vertex * table.color_count + color
                count += 1
    return count
