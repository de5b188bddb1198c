"""The code for a family of sets (clauses, hyperedges, edges), with no bits spent on order.

Sets are grouped by width. A narrow set becomes a key, its rank among the sets of its width; if
that needs over 62 bits, the members' low digits travel apart and the rest is ranked. The sorted
keys go in an Elias–Fano code, under 0.6 bit a set above the counting bound. A wide set is itself
Elias–Fano coded. The length follows from the counts alone, so it is known without encoding.
"""

from collections.abc import Iterator
from math import comb
from typing import NamedTuple

import numpy as np

from partlll._codes.bits import Reader, Writer, count_length, positive_length
from partlll._coins import scramble
from partlll._errors import PeerError
from partlll._jit import kernel
from partlll._limits import MAX_CONSTRAINTS, MAX_ITEMS
from partlll._rows import Array, Rows, count_distinct

# Wider sets lose more to members that share their high digits than ranking saves.
_NARROW = 24
_MALFORMED = "a message holds a malformed set of constraints"


class _Sorted(NamedTuple):
    """Elias–Fano code for runs of ``size`` nondecreasing integers below ``bound``."""

    size: int
    bound: int

    @property
    def low_width(self) -> int:
        return min(range(63), key=lambda width: self.size * width + ((self.bound - 1) >> width))

    @property
    def high_length(self) -> int:
        return self.size + ((self.bound - 1) >> self.low_width)

    @property
    def length(self) -> int:
        return self.size * self.low_width + self.high_length

    def write(self, writer: Writer, runs: Array) -> None:
        marks = np.zeros((len(runs), self.high_length), np.uint8)
        np.put_along_axis(marks, (runs >> self.low_width) + np.arange(self.size), 1, axis=1)
        writer.bits(marks)
        writer.planes(runs, self.low_width)

    def read(self, reader: Reader, count: int) -> Array:
        marks = reader.bits(count * self.high_length).reshape(count, -1)
        if (marks.sum(axis=1) != self.size).any():
            raise PeerError(_MALFORMED)
        highs = np.nonzero(marks)[1].reshape(count, self.size) - np.arange(self.size)
        lows = reader.planes(count * self.size, self.low_width).reshape(count, self.size)
        return _checked((highs << self.low_width) | lows, self.bound)


def _checked(runs: Array, bound: int) -> Array:
    if (runs[:, -1] >= bound).any() or (runs[:, 1:] < runs[:, :-1]).any():
        raise PeerError(_MALFORMED)
    return runs


class _Group:
    """The code for ``count`` distinct sets of one ``width``.

    Subtracting its place from each sorted member leaves a nondecreasing run below ``span``.
    """

    def __init__(self, universe: int, width: int, count: int) -> None:
        self.width, self.count = width, count
        self.span = universe - width + 1
        self.shift = 0
        if width > _NARROW:
            self.code = _Sorted(width, self.span)
            self.length = count * self.code.length
            return
        while (keys := comb(((self.span - 1) >> self.shift) + width, width)) > 1 << 62:
            self.shift += 1
        # Whole ranks are distinct, so the same subtraction shortens the run of keys.
        self.key_step = int(self.shift == 0)
        self.code = _Sorted(count, keys - self.key_step * (count - 1))
        self.length = self.code.length + count * width * self.shift

    def _binomials(self) -> Iterator[Array]:
        """For each place i, the table of C(high + i, i + 1)."""
        table = np.arange(((self.span - 1) >> self.shift) + 1, dtype=np.int64)
        for place in range(self.width):
            table = np.cumsum(table) if place else table
            yield table

    def write(self, writer: Writer, sets: Array) -> None:
        runs = sets - np.arange(self.width, dtype=np.int32)
        if self.width > _NARROW:
            self.code.write(writer, runs)
            return
        keys = np.zeros(self.count, np.int64)
        for place, table in enumerate(self._binomials()):
            keys += table[runs[:, place] >> self.shift]
        order = np.argsort(keys, kind="stable")
        self.code.write(writer, (keys[order] - self.key_step * np.arange(self.count))[None, :])
        writer.planes(runs[order], self.shift)

    def read(self, reader: Reader) -> Array:
        if self.code.bound < 1:
            raise PeerError(_MALFORMED)
        reader.require(self.length)
        if self.width > _NARROW:
            return self.code.read(reader, self.count) + np.arange(self.width)
        keys = self.code.read(reader, 1)[0] + self.key_step * np.arange(self.count)
        runs = reader.planes(self.count * self.width, self.shift).reshape(self.count, self.width)
        for place, table in reversed(list(enumerate(self._binomials()))):
            highs = np.searchsorted(table, keys, side="right") - 1
            keys -= table[highs]
            runs[:, place] |= highs << self.shift
        return _checked(runs, self.span) + np.arange(self.width)


@kernel
def _fingerprint(offsets: Array, items: Array, out: Array) -> None:
    for row in range(len(out)):
        total = 0
        for item in items[offsets[row] : offsets[row + 1]]:
            total ^= scramble(0, item)
        out[row] = total


def _by_width(sets: Rows) -> Iterator[tuple[int, Array, Array]]:
    """Each width, a mask of its sets, and their fingerprints, which ignore members' order."""
    prints = np.empty(len(sets), np.int64)
    _fingerprint(sets.offsets, sets.items, prints)
    widths = sets.widths
    for width in np.flatnonzero(np.bincount(widths)).tolist():
        chosen = widths == width
        yield width, chosen, prints[chosen]


def family_length(sets: Rows, universe: int) -> int:
    """The bits that ``write_family`` would write."""
    lengths = []
    for width, _, prints in _by_width(sets):
        count = count_distinct(prints)
        header = positive_length(width) + positive_length(count)
        lengths.append(header + _Group(universe, width, count).length)
    return count_length(len(lengths)) + sum(lengths)


def write_family(writer: Writer, sets: Rows, universe: int) -> None:
    """Code nonempty sets of distinct integers below ``universe``. Equal sets are sent once."""
    groups = list(_by_width(sets))
    writer.count(len(groups))
    for width, chosen, prints in groups:
        matrix = np.sort(sets.select(chosen).items.reshape(-1, width), axis=1)
        matrix = matrix[np.argsort(prints, kind="stable")]
        matrix = matrix[np.append(True, (matrix[1:] != matrix[:-1]).any(axis=1))]
        if width <= _NARROW and len(matrix) != count_distinct(prints):
            matrix = np.unique(matrix, axis=0)  # unequal sets share a fingerprint
        writer.positive(width)
        writer.positive(len(matrix))
        _Group(universe, width, len(matrix)).write(writer, matrix)


def read_family(reader: Reader, universe: int, widths: range) -> Rows:
    """Decode sets whose sizes must lie in ``widths``. Members come in increasing order."""
    parts = []
    room = MAX_ITEMS
    narrowest = widths.start
    for _ in range(reader.count(len(widths))):
        width = reader.positive(universe)
        count = reader.positive(min(MAX_CONSTRAINTS, room // width))
        if not narrowest <= width < widths.stop:
            raise PeerError(_MALFORMED)
        narrowest, room = width + 1, room - count * width
        parts.append(Rows.of_matrix(_Group(universe, width, count).read(reader)))
    return Rows.join(parts)
