"""The layout of a table: which of its rows hold data, and which of its columns are read.

A table is read in three steps. The first looks at it and returns a ``TableLayout``. All guessing
happens there, and so do the notices of what is skipped. The second reads what the layout points
to, and the third checks the result.

``find_layout`` settles the rows, for any kind of table. Each kind then adds its own columns, as
``edge_layout`` does. Both follow the options in the table's ``Reading``, so a second table, which
``columns`` and the like do not describe, needs a ``Reading`` without them.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from partlll._rows import Array
from partlll.formats._readers.headers import Header, find_header, repeats_of, shown
from partlll.formats._readers.words import is_number
from partlll.formats._text.loading import counted
from partlll.formats._text.tokens import Tokens


@dataclass(frozen=True)
class TableLayout:
    """Rows and columns count from 0. Comments and blank lines are not rows."""

    delimiter: str  # a space stands for any white space
    header: Header  # with the titles above it
    left_out: tuple[int, ...] = ()  # rows below the header that hold no data, such as its repeats
    columns: tuple[int, ...] = ()  # those that every row of data must fill: an edge's two ends
    chosen: Mapping[str, int] = field(default_factory=dict)  # the column of each option, as "id"
    gaps: tuple[int, ...] = ()  # rows that are left out because one of ``columns`` is empty
    counts: tuple[int, ...] = ()  # numbers above the data that should count it
    is_first_row_unsure: bool = False  # it is read as data, but only for want of other signs

    def is_data(self, table: Tokens) -> Array:
        """A mask of the rows."""
        mask = np.ones(len(table), np.bool_)
        mask[: self.header.skipped] = False
        mask[[*self.left_out, *self.gaps]] = False
        return mask

    def body(self, table: Tokens) -> Tokens:
        """The rows of data."""
        if self.left_out or self.gaps:
            return table.select(self.is_data(table))
        return table.between(self.header.skipped)  # which copies no cells


def layout_under(table: Tokens, header: Header) -> TableLayout:
    """The rows below a known header, except any that repeat it, as in two files joined."""
    layout = TableLayout(table.delimiter, header)
    if header.row is None or all(map(is_number, table.words(header.row))):
        return layout
    is_repeat = repeats_of(layout.body(table), table.words(header.row))
    repeats = (np.flatnonzero(is_repeat) + header.skipped).tolist()
    if repeats:
        table.text.notice(f"line {table.line(repeats[0])} repeats the header, and is skipped")
    return replace(layout, left_out=tuple(repeats))


def find_layout(table: Tokens, what: str) -> TableLayout:
    """Titles, header and rows of data. ``what`` such a row is, for messages: "an edge", say."""
    return layout_under(table, find_header(table, what))


def has_gap(body: Tokens, columns: Sequence[int]) -> Array:
    """A mask of the rows that have a cell for each of ``columns``, and leave one of those empty.

    With two columns, ``Ash,`` has a gap. ``Ash`` has none: it is cut short, which is an error.
    """
    if body.delimiter == " ":
        return np.zeros(len(body), np.bool_)
    is_unfilled: Array
    if body.gap:  # split like words, so that only cells at the end of a row can be empty
        is_unfilled = body.rows.widths <= max(columns)
    else:
        is_filled = np.isin(body.rows.columns(), columns) & (body.first_bytes() != 0)
        is_unfilled = body.rows.reduce(np.add, is_filled.astype(np.int64), 0) < len(columns)
    if is_unfilled.any():
        # Empty cells at the end of a row are not kept, so its delimiters are counted in the text.
        lines, mark = body.text.data.split(b"\n"), body.delimiter.encode()
        numbers = body.select(is_unfilled).lines().tolist()
        is_unfilled[is_unfilled] = [lines[line - 1].count(mark) >= max(columns) for line in numbers]
    return is_unfilled


def with_gaps(table: Tokens, layout: TableLayout, what: str) -> TableLayout:
    """Leave out the rows that have a gap, unless all do. ``what`` is empty there: an "end", say."""
    is_gap = has_gap(layout.body(table), layout.columns)
    if is_gap.all() or not is_gap.any():
        return layout
    gaps = np.flatnonzero(layout.is_data(table))[is_gap].tolist()
    which = " and ".join(shown(table, row) for row in sorted({gaps[0], gaps[-1]}))
    rows = counted(len(gaps), "row")
    table.text.notice(f"left out {rows} with an empty {what}: {which.removesuffix(',')}")
    return replace(layout, gaps=tuple(gaps))
