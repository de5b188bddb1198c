"""Which colors a party may use at a vertex, under ``--method auto``.

Color c has the level c/K + 1.5·U(v, c), with U public and uniform. The tilt makes the prefixes of
two vertices overlap; the noise leaves every color open to either party at some vertices. Colors c
and K−1−c form a pair, and the one with the lower level falls in Alice's half. The order σ_v is
her half by level, then Bob's. A party has a prefix, as changed by claims.
"""

from typing import NamedTuple

import numpy as np

from partlll._coins import entry, scramble
from partlll._jit import int64, kernel, step
from partlll._protocols.edges.prefixes import KEY_BITS, as_seen_by
from partlll._rows import Array
from partlll._solvers.edges.table import BARRED, WORDS, Table, is_dense, set_bit

HALF = 1 << (KEY_BITS - 1)  # the limit that gives a party its half
_COLOR_BITS = 28
_COLOR_MASK = (1 << _COLOR_BITS) - 1


class Permits(NamedTuple):
    seed: int
    role: int
    color_count: int
    limits: Array
    has_claims: Array  # per vertex
    pairs: Array  # a hash table of the claimed pairs, vertex·K + color; -1 where empty
    claims: Array  # 2·(times the peer claimed it) + (1 if it is ours now)


def new_permits(seed: int, role: int, vertex_count: int, color_count: int) -> Permits:
    limits, has_claims = np.full(vertex_count, HALF, np.int64), np.zeros(vertex_count, np.bool_)
    pairs, claims = np.full(2, -1, np.int64), np.zeros(2, np.int64)
    return Permits(seed, int(role), color_count, limits, has_claims, pairs, claims)


@step
def key(permits: Permits, vertex: int, color: int) -> int:
    twin = permits.color_count - 1 - color
    noise = entry(permits.seed, vertex, min(color, twin))
    ours, theirs = noise & _COLOR_MASK, (noise >> _COLOR_BITS) & _COLOR_MASK
    if color > twin:
        ours, theirs = theirs, ours
    unit = (1 << _COLOR_BITS) // permits.color_count
    ours = (color * unit + 3 * ours // 2) << _COLOR_BITS | color
    theirs = (twin * unit + 3 * theirs // 2) << _COLOR_BITS | twin
    return as_seen_by(permits.role, ours + HALF * (ours > theirs))


@kernel
def fill_keys(permits: Permits, vertices: Array, keys: Array) -> None:
    for row in range(len(vertices)):
        for color in range(permits.color_count):
            keys[row, color] = key(permits, vertices[row], color)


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
    return bool(claim & 1 if claim else key(permits, vertex, color) < permits.limits[vertex])


@step
def set_claim(table: Table, permits: Permits, vertex: int, color: int, claim: int) -> None:
    pair = vertex * permits.color_count + color
    slot = _claim_slot(permits.pairs, pair)
    permits.pairs[slot], permits.claims[slot] = pair, claim
    permits.has_claims[vertex] = True
    if is_dense(table, vertex):
        set_bit(table, BARRED, vertex, color, not is_permitted(permits, vertex, color))


@kernel
def refresh(table: Table, permits: Permits, vertices: Array) -> None:
    """Bring the table's barred colors at dense ``vertices`` in line with the permits."""
    for vertex in vertices:
        for word in range(table.starts[vertex + 1, WORDS] - table.starts[vertex, WORDS]):
            barred = 0
            for color in range(64 * word, min(64 * word + 64, permits.color_count)):
                barred |= int64(not is_permitted(permits, vertex, color)) << (color & 63)
            table.words[table.starts[vertex, WORDS] + word, BARRED] = barred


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
