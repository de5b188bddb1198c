"""Local list edge coloring: a walk of evictions, and a claim when the walk gets nowhere.

An edge with no color to spare takes one that is free at one end, and evicts its holder at the
other. That alone gets trapped. So at a dead end the walk sometimes goes *uphill*: the edge takes
any color permitted at both ends, and evicts two.
"""

from typing import NamedTuple

from partlll._coins import draw, scramble
from partlll._jit import int64, kernel, step, trailing_zeros
from partlll._protocols.edges.claims.permits import (
    Permits,
    claim_on,
    is_permitted,
    least_permitted,
    rank,
    set_claim,
)
from partlll._rows import Array
from partlll._solvers.edges.table import (
    BARRED,
    NONE,
    TAKEN,
    ColorTable,
    color_at,
    edge_at,
    end,
    erase_color,
    first_word,
    is_barred,
    is_dense,
    is_taken,
    next_open,
    paint,
)

# Places in ``Work.counts``: the first uncolored edge and their number, claims of this turn, steps
# of the current walk, all work so far, the dead ends to one step uphill (a power of two), and
# all steps so far.
COUNTS = 7
HEAD, WAITING, CLAIMED, STEPS, SPENT, UPHILL, TURN = range(COUNTS)
SLICE_CLAIMS = 4096
EDGE = (1 << 32) - 1
AHEAD = 32  # steps
_CACHED = 200_000  # slots, up to which a table stays in the processor's cache
_FEW_WORDS, _MANY_WORDS = 8, 256
# Steps before a claim is considered. With few colors a walk has few places to go, and is shorter.
_WALK, _WALK_PER_COLOR = 200, 1
_BETWEEN = 3  # further steps from one look for a claim to the next
_CLAIM = 1000  # the price of one claim; the rest are relative to it
_CONTESTED = 1000  # for each time the peer claimed the pair
_NOISE = 100
_RISE = 50  # of the price that a walk accepts, for each further step
_CANDIDATES, _TRIES = 128, 3


_Moves = tuple[int, int, int]


class Work(NamedTuple):
    # A ring of the uncolored edges, whose length is a power of two. Above the low 32 bits of an
    # entry stands 1 + the color that the edge just lost.
    waiting: Array
    claimed: Array  # pairs
    counts: Array
    stream: Array
    ahead: Array  # scratch: two vertices and a color for each of the next steps


@step
def _coins(work: Work, turn: int) -> int:
    """The coins of one step, which can be known ahead. The stream's own draws count upward."""
    return scramble(work.stream[0], ~turn)


@step
def may_use(table: ColorTable, permits: Permits, vertex: int, color: int) -> bool:
    """``is_permitted``, from the table where that is quicker."""
    if is_dense(table, vertex):
        return not is_barred(table, vertex, color)
    return is_permitted(permits, vertex, color)


@step
def _is_ours(table: ColorTable, permits: Permits, edge: int, color: int) -> bool:
    first, second = end(table, edge, int64(0)), end(table, edge, int64(1))
    return may_use(table, permits, first, color) and may_use(table, permits, second, color)


@step
def _random_color(permits: Permits, work: Work) -> int:
    """One that is ours or in the band."""
    return permits.color_count - 1 - draw(work.stream, max(permits.color_count - permits.low, 1))


@step
def _try_beyond_band(table: ColorTable, permits: Permits, work: Work, edge: int) -> int:
    """A few tries for a free color beyond the band. Within a wide band, two vertices of low degree
    have few colors in common, which take long to find."""
    for _ in range(_TRIES if permits.high < permits.color_count else 0):
        color = permits.high + draw(work.stream, permits.color_count - permits.high)
        if _holders(table, edge, color) == 0 and _is_ours(table, permits, edge, color):
            return color
    return NONE


@step
def _find(
    table: ColorTable, permits: Permits, work: Work, ends: tuple[int, int, int], skip: int
) -> int:
    """A color other than ``skip``: free at the first two ends, permitted at the first and last."""
    first, second, last = ends
    count, start = table.color_count, _random_color(permits, work)
    least = max(least_permitted(permits, first), least_permitted(permits, last))
    place = start
    while True:
        found = next_open(table, first, second, start, place)
        scanned = (start + count if found == NONE else found) - place  # a skip may overshoot
        work.counts[SPENT] += 1 + (max(scanned, 0) >> 8)
        if found == NONE:
            return NONE
        color = color_at(table, found)
        place = found + max(least - color, 1)
        if color == skip or not may_use(table, permits, first, color):
            continue
        if may_use(table, permits, last, color):
            return color


@step
def _price(table: ColorTable, permits: Permits, vertex: int, color: int) -> int:
    """Lowest for a color just past our quota, which the peer is least likely to need."""
    if may_use(table, permits, vertex, color):
        return 0
    contested = claim_on(permits, vertex, color) >> 1
    beyond = max(rank(permits, vertex, color) - permits.quotas[vertex], 0)
    return int(_CLAIM + _CONTESTED * contested + _CLAIM * beyond // table.color_count)


@step
def _cheapest_claim(table: ColorTable, permits: Permits, work: Work, edge: int) -> tuple[int, int]:
    """The cheapest color that is free at one end of ``edge`` at least, and its price."""
    best, best_price = NONE, 1 << 60
    start = draw(work.stream, table.color_count)
    seen = 0
    for place in range(start, start + table.color_count):
        color = color_at(table, place)
        work.counts[SPENT] += 1
        evictions = _holders(table, edge, color)
        if evictions < 2:
            price = draw(work.stream, _NOISE)
            for side in range(2):
                price += _price(table, permits, end(table, edge, side), color)
            if price >= _CLAIM and price + evictions * _CLAIM < best_price:
                best, best_price = color, price + evictions * _CLAIM
            seen += 1
            if seen >= _CANDIDATES:
                break
    return best, best_price


@step
def enqueue(work: Work, edge: int, lost: int, first: bool) -> None:
    mask = len(work.waiting) - 1
    if first:
        work.counts[HEAD] = (work.counts[HEAD] - 1) & mask
    place = (work.counts[HEAD] + (0 if first else work.counts[WAITING])) & mask
    work.waiting[place] = (lost + 1) << 32 | edge
    work.counts[WAITING] += 1


@step
def _evict(table: ColorTable, work: Work, vertex: int, color: int, lost: int, first: bool) -> None:
    if is_taken(table, vertex, color):
        edge = edge_at(table, vertex, color)
        erase_color(table, edge, color)
        enqueue(work, edge, lost, first)


@step
def _pick(word: int, bits: int, coins: int) -> int:
    """The color of one of the ``bits`` in a vertex's ``word``."""
    higher = bits & (-1 << (coins & 63))
    return 64 * word + trailing_zeros(higher if higher else bits)


@step
def _dense_moves(
    table: ColorTable, work: Work, near: int, far: int, lost: int, coins: int
) -> _Moves:
    """``_moves`` between dense vertices, 64 colors at a time."""
    first, second = first_word(table, near), first_word(table, far)
    count = (table.color_count + 63) >> 6
    # With few words, spare colors are taken lowest first. That leaves the pure ones for last, so
    # that the edges left over tend to find the same color free at both ends.
    word = 0 if lost == NONE and count <= _FEW_WORDS else ((coins >> 32) * count) >> 31
    # With many, the peer's colors and our first ones fill long stretches of words. A random odd
    # stride, modulo a power of two, leaves such a stretch at once and still visits every word.
    stride, span = 1, count
    if count > _MANY_WORDS:
        stride, span = scramble(coins, int64(0)) | 1, _MANY_WORDS
        while span < count:
            span *= 2
        stride &= span - 1
    trade = other = NONE
    for looked in range(count):
        permitted = ~(table.words[first + word, BARRED] | table.words[second + word, BARRED])
        one, two = table.words[first + word, TAKEN], table.words[second + word, TAKEN]
        spare = permitted & ~(one | two)
        if spare:
            work.counts[SPENT] += looked >> 3 if count > _MANY_WORDS else 0
            return 64 * word + trailing_zeros(spare), NONE, NONE
        trades = permitted & (one ^ two) & ~(int64(lost >> 6 == word) << (lost & 63))
        if trades and trade == NONE:
            trade = _pick(word, trades, coins)
        if permitted and other == NONE:
            other = _pick(word, permitted, coins)
        while True:
            word = word + stride if word + stride < span else word + stride - span
            if word < count:
                break
    work.counts[SPENT] += count >> 3
    return NONE, trade, other


@step
def _moves(
    table: ColorTable, permits: Permits, work: Work, edge: int, lost: int, coins: int
) -> _Moves:
    """Colors permitted at both ends of ``edge``, each NONE if none was found.

    The first is free at both. Failing that, the second is free at one, and is not the color that
    the edge just ``lost``. Failing that, the third is any.
    """
    side = coins >> 6 & 1
    near, far = end(table, edge, side), end(table, edge, 1 - side)
    if is_dense(table, near) and is_dense(table, far):
        return _dense_moves(table, work, near, far, lost, coins)
    color = _try_beyond_band(table, permits, work, edge)
    if color != NONE:
        return color, NONE, NONE
    for attempt in range(3):
        ends, skip = (near, near if attempt else far, far), lost if attempt else NONE
        color = _find(table, permits, work, ends, skip)
        if color != NONE:
            return (NONE, color, NONE) if attempt else (color, NONE, NONE)
        near, far = far, near
    color = _random_color(permits, work)
    return NONE, NONE, color if _is_ours(table, permits, edge, color) else NONE


@step
def _holders(table: ColorTable, edge: int, color: int) -> int:
    """At how many ends of ``edge`` the color is taken."""
    first, second = end(table, edge, int64(0)), end(table, edge, int64(1))
    return int64(is_taken(table, first, color)) + is_taken(table, second, color)


@step
def _choose(
    table: ColorTable, permits: Permits, work: Work, edge: int, lost: int, claiming: bool
) -> int:
    """The next color for ``edge``: a spare one, a trade, a step uphill, the undo, or a claim."""
    counts = work.counts
    counts[SPENT] += 1
    coins = _coins(work, counts[TURN])
    counts[TURN] += 1
    spare, color, other = _moves(table, permits, work, edge, lost, coins)
    if spare != NONE:
        counts[STEPS] = 0
        return spare
    counts[STEPS] += 1
    if color == NONE:
        if not claiming and (coins >> 7) & (counts[UPHILL] - 1) == 0:
            color = other
        elif lost != NONE and _holders(table, edge, lost) < 2:
            # The peer may have claimed it since.
            color = lost if _is_ours(table, permits, edge, lost) else NONE
    overdue = counts[STEPS] - min(_WALK, _WALK_PER_COLOR * table.color_count)
    if claiming and (color == NONE or (overdue > 0 and overdue % _BETWEEN == 1)):
        claim, price = _cheapest_claim(table, permits, work, edge)
        if color == NONE or price <= _CLAIM + _RISE * overdue:
            return claim
    return color


@step
def _look_ahead(table: ColorTable, work: Work) -> None:
    """Read what the next steps are likely to need, in a table whose vertices are all dense.

    A step reads five places in memory, each found from the one before, and on a large share it
    spends most of its time waiting for them. Short loops over many steps wait for all at once.
    """
    head, mask, seen, ahead = work.counts[HEAD], len(work.waiting) - 1, 0, work.ahead
    for place in range(AHEAD):
        edge = work.waiting[(head + place) & mask] & EDGE
        ahead[place, 0], ahead[place, 1] = table.ends[2 * edge], table.ends[2 * edge + 1]
        seen ^= table.colors[edge]
    for place in range(AHEAD):
        for side in range(2):
            seen ^= table.words[first_word(table, ahead[place, side]), TAKEN]
    for place in range(AHEAD):
        lost = (work.waiting[(head + place) & mask] >> 32) - 1
        coins = _coins(work, work.counts[TURN] + place)
        spare, trade, _ = _dense_moves(table, work, ahead[place, 0], ahead[place, 1], lost, coins)
        ahead[place, 2] = max(spare, trade) if max(spare, trade) != NONE else max(lost, 0)
    for place in range(AHEAD):
        first = edge_at(table, ahead[place, 0], ahead[place, 2])
        ahead[place, 0] = max(first, edge_at(table, ahead[place, 1], ahead[place, 2]), 0)
    for place in range(AHEAD):
        edge = ahead[place, 0]
        ahead[place, 0], ahead[place, 1] = table.ends[2 * edge], table.ends[2 * edge + 1]
        seen ^= table.colors[edge]
    for place in range(AHEAD):
        for side in range(2):
            seen ^= table.words[first_word(table, ahead[place, side]), TAKEN]
            seen ^= edge_at(table, ahead[place, side], ahead[place, 2])
    ahead[0, 0] = seen  # or the compiler would drop the reads


@kernel
def color_waiting(
    table: ColorTable, permits: Permits, work: Work, amount: int, claiming: bool
) -> None:
    """Walk for ``amount`` of work, with under ``SLICE_CLAIMS`` claims.

    Without claims, the waiting edges take one step each in turn. With them, one edge's walk is
    followed to its end, since its length decides what price is worth paying.
    """
    counts = work.counts
    looks_ahead = table.stride > 0 and not claiming and len(table.slots) > _CACHED
    limit, most_claims = counts[SPENT] + amount, counts[CLAIMED] + SLICE_CLAIMS - 2
    while counts[WAITING] > 0 and counts[SPENT] < limit and counts[CLAIMED] < most_claims:
        if looks_ahead and counts[TURN] & (AHEAD - 1) == 0 and counts[WAITING] >= AHEAD:
            _look_ahead(table, work)
        entry = work.waiting[counts[HEAD]]
        edge, lost = entry & EDGE, (entry >> 32) - 1
        counts[HEAD] = (counts[HEAD] + 1) & (len(work.waiting) - 1)
        counts[WAITING] -= 1
        color = _choose(table, permits, work, edge, lost, claiming)
        if color == NONE:
            enqueue(work, edge, int64(NONE), False)
            continue
        if counts[STEPS]:
            for side in range(2):
                vertex = end(table, edge, side)
                _evict(table, work, vertex, color, color, claiming)
                if claiming and not may_use(table, permits, vertex, color):
                    set_claim(table, permits, vertex, color, claim_on(permits, vertex, color) | 1)
                    work.claimed[counts[CLAIMED]] = vertex * table.color_count + color
                    counts[CLAIMED] += 1
                    counts[STEPS] = 0
        paint(table, edge, color)


@kernel
def give_up(table: ColorTable, permits: Permits, work: Work, pairs: Array) -> None:
    """Yield the pairs that the peer claimed."""
    for pair in pairs:
        vertex, color = pair // table.color_count, pair % table.color_count
        set_claim(table, permits, vertex, color, (claim_on(permits, vertex, color) | 1) + 1)
        _evict(table, work, vertex, color, int64(NONE), False)


@kernel
def retract_unused(table: ColorTable, permits: Permits, work: Work) -> None:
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
