"""What a sample of a table's rows shows about its columns, alone and in pairs."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from partlll._rows import Array
from partlll.formats._readers.words import (
    MISSING,
    CellKind,
    column_kind,
    is_measure_name,
    is_serial,
)
from partlll.formats._text.tokens import Tokens

_SAMPLE = 8000  # rows from the start, and as many from the whole
_INSPECTED = 100  # cells of a column whose kind is looked at
_WIDEST = 30
_EPOCHS = range(10**8 * 6, 10**9 * 3)  # seconds since 1970, for the years 1989 to 2065

Pair = tuple[int, int]  # of columns, which count from 0


class Column(NamedTuple):
    name: str
    first: list[str]  # its first cells
    ids: Array  # a number for each sampled cell; equal words have equal numbers, in any column
    values: Array  # the distinct numbers, those of missing values aside
    kind: CellKind | None

    @property
    def is_serial(self) -> bool:
        return len(self.values) == len(self.ids) and is_serial(self.first)

    @property
    def is_constant(self) -> bool:
        return len(self.values) == 1 < len(self.ids)

    @property
    def holds_times(self) -> bool:
        """In seconds since 1970, or with three more digits in milliseconds."""
        seconds = (word[:10] if len(word) == 13 else word for word in self.first)
        return all(
            word.isascii() and word.isdigit() and len(word) < 11 and int(word) in _EPOCHS
            for word in seconds
        )


def sample_columns(body: Tokens, names: Sequence[str]) -> list[Column]:
    """The columns that the sampled rows fill. ``body`` has at least one row."""
    spread = np.arange(_SAMPLE, len(body), max(len(body) // _SAMPLE, 1))
    sample = body.take(np.concatenate([np.arange(min(len(body), _SAMPLE)), spread]))
    if names:  # then a short row only has empty cells at its end
        sample = sample.select(sample.rows.widths >= min(len(names), np.median(sample.rows.widths)))
    width = min(int(sample.rows.widths.min()), _WIDEST)
    if width == 0:
        return []
    rows, words = sample.filter_words(sample.rows.columns() < width).labels()
    missing = [words.index(word) for word in MISSING.intersection(words)]
    columns = []
    for place, ids in enumerate(rows.items.reshape(-1, width).T):
        first = [words[word] for word in ids[:_INSPECTED].tolist()]
        counts = np.bincount(ids, minlength=len(words))
        counts[missing] = 0
        name = names[place] if place < len(names) else ""
        columns.append(Column(name, first, ids, np.flatnonzero(counts), column_kind(first)))
    return columns


class Sharing(NamedTuple):
    """What two columns have in common."""

    pair: Pair
    common: int  # values
    overlap: float  # their number, as a fraction of the values in either
    loops: int  # rows in which the two agree
    balance: float  # of their numbers of values, the smaller over the larger


def sharing(columns: Sequence[Column], pair: Pair) -> Sharing:
    one, other = columns[pair[0]], columns[pair[1]]
    count = len(np.intersect1d(one.values, other.values, assume_unique=True))
    few, many = sorted([len(one.values), len(other.values)])
    loops = int(np.count_nonzero(one.ids == other.ids))
    return Sharing(pair, count, count / max(few + many - count, 1), loops, few / max(many, 1))


def find_rival(columns: Sequence[Column], pair: Pair) -> Sharing | None:
    """The other pair of columns that looks most like the ends of edges."""
    usable = [
        place
        for place, column in enumerate(columns)
        if column.kind is CellKind.TEXT or (column.kind is CellKind.WHOLE and place >= pair[0])
        if not is_measure_name(column.name)
    ]
    rivals = [
        sharing(columns, (one, other))
        for one, other in combinations(usable, 2)
        if (one, other) != pair and columns[one].kind == columns[other].kind
    ]
    # Scores and categories often agree within a row, and the ends of edges seldom do.
    rivals = [rival for rival in rivals if rival.common and 8 * rival.loops <= len(columns[0].ids)]
    best = max((rival.overlap for rival in rivals), default=0)
    return next((rival for rival in rivals if rival.overlap >= 0.8 * best), None)
