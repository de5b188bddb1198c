"""The colors that the rows of a table have already: fixed ones, and those of an earlier plan."""

import re
from collections.abc import Sequence
from itertools import compress

import numpy as np

from partlll._errors import InputError
from partlll._instances.graph import edge_keys
from partlll._instances.identity import bare, text_key, whole_number
from partlll._instances.slots import Slots
from partlll._limits import MAX_COLORS
from partlll._phrases import Option, phrase
from partlll._rows import Array
from partlll.formats._readers.table_checks import Table
from partlll.formats._text.loading import counted, quote

MOVED_HEADING = "moved_from"
_BLANK = frozenset(["", "-", "NA", "N/A", "n/a", "<NA>", "NaN", "nan", "NULL", "None"])


def color_in(cells: Sequence[str], slots: Slots | None) -> int:
    """-1 if the cells are blank. It raises ``InputError`` if they hold no color."""
    if slots is not None and (color := slots.find(cells)) is not None:
        return color
    if _BLANK.issuperset(cells):
        return -1
    text = " ".join(cells).strip()
    if slots is not None:
        first, last = quote(slots.spell(0)), quote(slots.spell(-1))
        cause = "{} is no slot; those of {slots} go from {} to {}"
        raise InputError(phrase(cause, quote(text), first, last))
    if not re.fullmatch(r"[0-9]{1,9}", whole_number(text)) or int(whole_number(text)) >= MAX_COLORS:
        cause = "{} is no color: a whole number from 0, or with {slots=} a slot"
        raise InputError(phrase(cause, quote(text)))
    return int(whole_number(text))


def headings_for(slots: Slots | None) -> tuple[str, ...]:
    return ("color",) if slots is None else slots.names


def columns_of_colors(names: Sequence[str], slots: Slots | None) -> list[int] | None:
    """Where an annotated table has its colors: the last columns with their headings, or Day_2."""
    places = []
    for heading in headings_for(slots):
        pattern = re.compile(rf"{re.escape(heading)}(_\d+)?", re.IGNORECASE)
        places += [place for place, name in enumerate(names) if pattern.fullmatch(name)][-1:]
    return places if len(places) == len(headings_for(slots)) else None


def _colors(table: Table, columns: Sequence[int]) -> Array:
    colors, cells = np.full(len(table.graph.edges), -1), list(map(table.cells, columns))
    known: dict[tuple[str, ...], int] = {}
    filled = {row for column in cells for row in compress(range(len(colors)), column)}
    for row in sorted(filled):
        if (slot := tuple(column[row] for column in cells)) not in known:
            try:
                known[slot] = color_in(slot, table.reading.slots)
            except InputError as error:
                raise table.error(row, error.phrase) from None
        colors[row] = known[slot]
    return colors


def row_colors(table: Table, option: str) -> Array | None:
    """For each row its color under ``fixed`` or ``keep``, or -1. None without such a column."""
    columns = [table.chosen[key] for key in table.reading.color_columns(option)]
    if (slots := table.reading.slots) is not None and len(columns) not in (0, 1, len(slots.names)):
        cause = "{} names {} columns, but a slot has {}"
        raise table.error(0, phrase(cause, Option(option), len(columns), len(slots.names)))
    if slots is None and len(columns) > 1:
        raise table.error(
            0, phrase("{} takes one column, unless you give {slots=}", Option(option))
        )
    return _colors(table, columns) if columns else None


def single_rows(table: Table, counts: Array, marks: Sequence[Array]) -> Array:
    """A mask of the rows that have a color, and so are one meeting whatever their count says.

    ``marks`` are the colors of ``fixed`` and ``keep``. An annotated table that is read without
    those is known by its heading, and by having as many rows as its counts say.
    """
    columns = columns_of_colors(table.names, table.reading.slots)
    if not marks and columns is None:
        return np.zeros(len(counts), np.bool_)
    alike = np.column_stack([edge_keys(table.graph.edges), counts])
    kinds = np.unique(alike, axis=0, return_inverse=True)[1].reshape(-1)
    is_spread = np.bincount(kinds)[kinds] >= counts
    is_single = np.zeros(len(counts), np.bool_)
    for colors in marks:
        is_single |= colors >= 0
    for row in np.flatnonzero(is_single & ~is_spread)[:1].tolist():
        cause = f"it has a color, so it is one meeting, although it counts {counts[row]:,}"
        table.notice(f"{table.place(row)}: {cause}; give each meeting with a color its own row")
    if columns is not None:
        try:
            is_annotated = _colors(table, columns) >= 0
        except InputError:
            return is_single
        if is_spread[is_annotated].all():
            is_single |= is_annotated & (counts > 0)
    return is_single


def note_clashes(table: Table, kept: Array, meetings: Array) -> None:
    """Of a plan that books someone twice. Rows with one number in ``meetings`` are one meeting."""
    reading, (labels, edges) = table.reading, table.graph
    key_of = text_key(reading.fold_labels)
    ignored = {key_of(str(label)) for label in reading.ignore}
    holders: dict[tuple[int, int, int], int] = {}
    clashes = []
    for row in np.flatnonzero(kept >= 0).tolist():
        ends = edges[row].tolist()
        if ignored and not ignored.isdisjoint(key_of(str(bare(labels[end]))) for end in ends):
            continue
        for side, vertex in enumerate(ends if reading.bipartite or ends[0] != ends[1] else ()):
            other = holders.setdefault((side * reading.bipartite, vertex, int(kept[row])), row)
            if meetings[other] != meetings[row]:
                clashes.append((row, other, vertex))
    for row, other, vertex in clashes[:1]:
        color = f"color {kept[row]}" if reading.slots is None else reading.slots.spell(kept[row])
        more = f" The plan has {counted(len(clashes), 'such pair')}." if len(clashes) > 1 else ""
        table.notice(
            f"{table.place(row)}: {quote(labels[vertex])} has {color} here and in "
            f"{table.place(other)}, so one of the two will move.{more}".removesuffix(".")
        )
