"""Rows of integers with varying length, in two flat arrays: clauses, hyperedges, lists."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]


def offsets_of(widths: Array) -> Array:
    """Where each row starts, and where the last one ends."""
    offsets = np.zeros(len(widths) + 1, np.int64)
    np.add.accumulate(widths, dtype=np.int64, out=offsets[1:])
    return offsets


def stretches(starts: Array, widths: Array) -> Array:
    """range(start, start + width) for each pair, one after another."""
    shifts = np.repeat(starts - offsets_of(widths)[:-1], widths)
    places: Array = shifts + np.arange(len(shifts))
    return places


def distinct(numbers: Array) -> Array:
    """``np.unique``, by sorting. Its own way, by hashing, is many times slower on integers."""
    ordered = np.sort(numbers, axis=None)
    return np.concatenate([ordered[:1], ordered[1:][ordered[1:] != ordered[:-1]]])


def count_distinct(numbers: Array) -> int:
    return int(np.count_nonzero(np.diff(np.sort(numbers)))) + bool(len(numbers))


@dataclass(frozen=True, eq=False)
class Rows:
    """Row ``i`` is ``items[offsets[i]:offsets[i + 1]]``. Offsets are int64 and items int32."""

    offsets: Array
    items: Array

    @staticmethod
    def of(rows: Iterable[Sequence[int]]) -> "Rows":
        rows = list(rows)
        offsets = offsets_of(np.fromiter(map(len, rows), np.int64, len(rows)))
        return Rows(offsets, np.fromiter(chain.from_iterable(rows), np.int32, offsets[-1]))

    @staticmethod
    def of_matrix(matrix: Array) -> "Rows":
        offsets = np.arange(len(matrix) + 1, dtype=np.int64) * matrix.shape[1]
        return Rows(offsets, np.require(matrix, np.int32, ["C", "W"]).reshape(-1))

    @staticmethod
    def join(parts: Sequence["Rows"]) -> "Rows":
        if len(parts) <= 1:
            return parts[0] if parts else Rows.of([])
        widths = np.concatenate([part.widths for part in parts])
        return Rows(offsets_of(widths), np.concatenate([part.items for part in parts]))

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __iter__(self) -> Iterator[list[int]]:
        batch = 1 << 16
        for first in range(0, len(self), batch):
            offsets = self.offsets[first : first + batch + 1]
            items = self.items[offsets[0] : offsets[-1]].tolist()
            for start, end in pairwise((offsets - offsets[0]).tolist()):
                yield items[start:end]

    @property
    def widths(self) -> Array:
        widths: Array = self.offsets[1:] - self.offsets[:-1]  # np.diff is slow to call
        return widths

    def row(self, index: int) -> Array:
        return self.items[self.offsets[index] : self.offsets[index + 1]]

    def row_of(self, position: int) -> int:
        """The row that holds ``items[position]``."""
        return int(np.searchsorted(self.offsets, position, side="right")) - 1

    def with_items(self, items: Array) -> "Rows":
        return Rows(self.offsets, items.astype(np.int32, copy=False))

    def between(self, first: int, last: int | None = None) -> "Rows":
        """The rows from ``first`` up to, but not including, ``last``. No item is copied."""
        offsets = self.offsets[first : None if last is None else last + 1]
        return Rows(offsets - offsets[0], self.items[offsets[0] : offsets[-1]])

    def select(self, keep: Array) -> "Rows":
        """The rows where the mask ``keep`` is true."""
        widths = self.widths
        return Rows(offsets_of(widths[keep]), self.items[np.repeat(keep, widths)])

    def take(self, rows: Array) -> "Rows":
        """The rows with these indices, in that order."""
        widths = self.offsets[1:][rows] - self.offsets[:-1][rows]
        return Rows(offsets_of(widths), self.items[stretches(self.offsets[:-1][rows], widths)])

    def filter_items(self, keep: Array) -> "Rows":
        """The same rows, each with only the items where the mask ``keep`` is true."""
        return Rows(offsets_of(keep)[self.offsets], self.items[keep])

    def columns(self) -> Array:
        """For each item, its place within its row."""
        places: Array = np.arange(len(self.items)) - np.repeat(self.offsets[:-1], self.widths)
        return places

    def reduce(self, operation: np.ufunc, values: Array, empty: int) -> Array:
        """Reduce ``values``, one for each item, within every row."""
        filled = self.widths > 0
        result = np.full(len(self), empty, values.dtype)
        result[filled] = operation.reduceat(values, self.offsets[:-1][filled])
        return result


class GrowingRows:
    """Rows that are added a few at a time. Each addition takes time only for itself."""

    def __init__(self) -> None:
        self._offsets, self._items = np.zeros(1, np.int64), np.zeros(0, np.int32)
        self.rows = Rows(self._offsets, self._items)

    def add(self, more: Rows) -> None:
        first, start = len(self.rows) + 1, len(self.rows.items)
        last, end = first + len(more), start + len(more.items)
        self._offsets, self._items = with_room(self._offsets, last), with_room(self._items, end)
        self._offsets[first:last], self._items[start:end] = more.offsets[1:] + start, more.items
        self.rows = Rows(self._offsets[:last], self._items[:end])


def with_room(array: Array, length: int) -> Array:
    """``array``, or if it is shorter than ``length``, a copy with zeros to spare."""
    if length <= len(array):
        return array
    longer = np.zeros(length + len(array) // 2, array.dtype)
    longer[: len(array)] = array
    return longer
