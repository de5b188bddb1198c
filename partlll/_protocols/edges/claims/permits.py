"""Which colors a party may use at a vertex, under ``--method auto``.

Each vertex has a public order of the colors. It is the natural order, except that a *band* in the
middle is shuffled. Alice is permitted the first colors in it and Bob the last, as many as their
*quotas* there, and *claims* change single colors. A color's place is computed in O(1), so nothing
takes memory in proportion to vertices times colors.

Here and in the walk, a party numbers the colors from the peer's end, so its own are the high ones.
For Alice that is the public numbering mirrored.
"""

from typing import NamedTuple

import numpy as np

from partlll._codes.bits import width_below
from partlll._coins import scramble
from partlll._jit import int64, kernel, step
from partlll._rows import Array
from partlll._solvers.edges.table import BARRED, WORDS, ColorTable, is_dense, set_bit

_ROUNDS = 3
_MULTIPLIER = 0x2C1B3C6D  # odd, so that multiplying permutes


class Permits(NamedTuple):
    role: int
    color_count: int
    low: int  # the band's first color
    high: int  # the first color after it
    band_bits: int
    draws: Array  # per vertex: the public coins that shuffle its band
    quotas: Array
    has_claims: Array  # per vertex
    pairs: Array  # a hash table of the claimed pairs, vertex·K + color; -1 where empty
    claims: Array  # 2·(times the peer claimed it) + (1 if it is ours now)


def new_permits(
    role: int, color_count: int, band: tuple[int, int], draws: Array, quotas: Array
) -> Permits:
    has_claims, bits = np.zeros(len(draws), np.bool_), width_below(band[1] - band[0])
    pairs, claims = np.full(2, -1, np.int64), np.zeros(2, np.int64)
    if role == 0:
        band = color_count - band[1], color_count - band[0]
    return Permits(int(role), color_count, *band, bits, draws, quotas, has_claims, pairs, claims)


@step
def _mixed(coins: int, place: int, bits: int) -> int:
    """A permutation of the numbers of so many ``bits``."""
    mask, shift = (1 << bits) - 1, (bits + 1) >> 1
    for turn in range(_ROUNDS):
        place = ((place + (coins >> (11 * turn))) & mask) * _MULTIPLIER & mask
        place ^= place >> shift
    return place


@step
def _place_in_band(permits: Permits, color: int) -> int:
    """In the public numbering, which is Bob's."""
    return color - permits.low if permits.role else permits.high - 1 - color


@step
def _rank_at(permits: Permits, coins: int, mixed: int) -> int:
    """Of the color that mixing has brought to this place. A uniform rotation comes last."""
    size = permits.high - permits.low
    place = mixed + ((coins >> 33) * size >> 30)
    place = place if place < size else place - size
    color = permits.low + place if permits.role else permits.high - 1 - place
    return permits.color_count - 1 - color


@step
def rank(permits: Permits, vertex: int, color: int) -> int:
    """The color's place in the vertex's order, counted from our end."""
    if not permits.low <= color < permits.high:
        return permits.color_count - 1 - color
    coins = permits.draws[vertex]
    place = _mixed(coins, _place_in_band(permits, color), permits.band_bits)
    while place >= permits.high - permits.low:  # mixing again until it fits is a permutation too
        place = _mixed(coins, place, permits.band_bits)
    return _rank_at(permits, coins, place)


@step
def least_permitted(permits: Permits, vertex: int) -> int:
    """No lower color is permitted at the vertex."""
    if permits.has_claims[vertex]:
        return 0
    lowest = permits.color_count - int64(permits.quotas[vertex])
    return permits.low if permits.low <= lowest < permits.high else lowest


@step
def _claim_slot(pairs: Array, pair: int) -> int:
    mask = len(pairs) - 1
    slot = scramble(int64(0), pair) & mask
    while pairs[slot] >= 0 and pairs[slot] != pair:
        slot = (slot + 1) & mask
    return slot


@step
def claim_on(permits: Permits, vertex: int, color: int) -> int:
    """The pair's entry in ``claims``; 0 if nobody claimed it."""
    if not permits.has_claims[vertex]:
        return 0
    return int(permits.claims[_claim_slot(permits.pairs, vertex * permits.color_count + color)])


@step
def is_permitted(permits: Permits, vertex: int, color: int) -> bool:
    claim = claim_on(permits, vertex, color)
    return bool(claim & 1 if claim else rank(permits, vertex, color) < permits.quotas[vertex])


@kernel
def fill_permitted(permits: Permits, vertices: Array, mask: Array) -> None:
    for row in range(len(vertices)):
        for color in range(permits.color_count):
            mask[row, color] = is_permitted(permits, int64(vertices[row]), int64(color))


@step
def set_claim(table: ColorTable, permits: Permits, vertex: int, color: int, claim: int) -> None:
    pair = vertex * permits.color_count + color
    slot = _claim_slot(permits.pairs, pair)
    permits.pairs[slot], permits.claims[slot] = pair, claim
    permits.has_claims[vertex] = True
    if is_dense(table, vertex):
        set_bit(table, BARRED, vertex, color, not is_permitted(permits, vertex, color))


@step
def _mix_band(permits: Permits, coins: int, onward: Array, back: Array) -> None:
    """What the loop in ``rank`` finds, for every place at once and without its branches.

    The places beyond the band are cut out of the permutation's cycles, one by one.
    """
    for place in range(len(onward)):
        onward[place] = _mixed(coins, place, permits.band_bits)
    for place in range(len(onward)):
        back[onward[place]] = place
    for place in range(permits.high - permits.low, len(onward)):
        before, after = back[place], onward[place]
        onward[before], back[after] = after, before


@kernel
def _refresh(table: ColorTable, permits: Permits, onward: Array, back: Array) -> None:
    for vertex in range(len(permits.quotas)):
        coins, quota = permits.draws[vertex], int64(permits.quotas[vertex])
        if is_dense(table, vertex):
            _mix_band(permits, coins, onward, back)
        for word in range(table.starts[vertex + 1, WORDS] - table.starts[vertex, WORDS]):
            first, last, ours = 64 * word, min(64 * word + 64, permits.color_count), 0
            low, high = max(first, permits.low), min(last, permits.high)
            for color in range(max(first, permits.color_count - quota), last):
                ours |= int64((color < low) | (color >= high)) << (color & 63)
            for color in range(low, high):
                mixed = onward[np.uint64(_place_in_band(permits, color))]
                ours |= int64(_rank_at(permits, coins, mixed) < quota) << (color & 63)
            table.words[table.starts[vertex, WORDS] + word, BARRED] = ~ours


def refresh(table: ColorTable, permits: Permits) -> None:
    """Bar the colors that are not permitted at dense vertices, before any claim."""
    _refresh(table, permits, *np.empty((2, 1 << permits.band_bits), np.uint32))


@kernel
def _rehash(old: Permits, new: Permits) -> None:
    for place in range(len(old.pairs)):
        if old.pairs[place] >= 0:
            slot = _claim_slot(new.pairs, old.pairs[place])
            new.pairs[slot], new.claims[slot] = old.pairs[place], old.claims[place]


def with_room(permits: Permits, pairs: int) -> Permits:
    """The same permits, with a table that is at most half full when it holds ``pairs``."""
    if 2 * pairs <= len(permits.pairs):
        return permits
    size = 4 << pairs.bit_length()
    grown = permits._replace(pairs=np.full(size, -1, np.int64), claims=np.zeros(size, np.int64))
    if permits.has_claims.any():
        _rehash(permits, grown)
    return grown
