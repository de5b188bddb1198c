"""The code for a subset of known size: its exact rank if small, an arithmetic code if large."""

from bisect import bisect_right
from collections.abc import Sequence
from functools import partial
from math import comb

import numpy as np

from partlll._codes.arithmetic import read_gaps, write_gaps
from partlll._codes.bits import Reader, Writer, width_below
from partlll._errors import PeerError
from partlll._rows import Array

# Ranking is quadratic. From here on the arithmetic code is faster, and some 6 bits longer.
EXACT_SIZE = 32


def rank(positions: Sequence[int]) -> int:
    """The place of increasing ``positions`` among all subsets of their size, in colex order."""
    return sum(comb(position, place + 1) for place, position in enumerate(positions))


def unrank(number: int, universe: int, size: int) -> list[int]:
    """The inverse of ``rank``, for ``number`` below C(universe, size)."""
    positions = []
    for place in range(size, 0, -1):
        universe = bisect_right(range(universe), number, key=partial(_choose, place)) - 1
        number -= comb(universe, place)
        positions.append(universe)
    return positions[::-1]


def _choose(size: int, universe: int) -> int:
    return comb(universe, size)


def _complement(universe: int, positions: Array) -> Array:
    absent = np.ones(universe, np.bool_)
    absent[positions] = False
    return np.flatnonzero(absent)


def write_subset(writer: Writer, universe: int, positions: Array) -> None:
    """Code increasing ``positions`` below ``universe`` for a reader who knows their number."""
    size = len(positions)
    if 2 * size > universe:
        write_subset(writer, universe, _complement(universe, positions))
    elif size <= EXACT_SIZE:
        writer.fixed(rank(positions.tolist()), width_below(comb(universe, size)))
    else:
        write_gaps(writer, universe, positions)


def read_subset(reader: Reader, universe: int, size: int) -> Array:
    if 2 * size > universe:
        return _complement(universe, read_subset(reader, universe, universe - size))
    if size > EXACT_SIZE:
        return read_gaps(reader, universe, size)
    subsets = comb(universe, size)
    number = reader.fixed(width_below(subsets))
    if number >= subsets:
        raise PeerError("a message holds a rank that is out of range")
    return np.array(unrank(number, universe, size), np.int64)
