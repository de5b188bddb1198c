"""The layout of a table of edges: the rows above its first edge, and the columns of the ends."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from partlll._errors import InputError
from partlll._phrases import phrase
from partlll.formats._readers import counts
from partlll.formats._readers.adjacency import lists_neighbors
from partlll.formats._readers.column_samples import Pair
from partlll.formats._readers.edge_reader import read_edges
from partlll.formats._readers.ends import choose_ends
from partlll.formats._readers.headers import Header, given_columns, shown
from partlll.formats._readers.table_layout import TableLayout, find_layout, with_gaps
from partlll.formats._text.reading import option_of
from partlll.formats._text.tokens import Tokens


def find_edge_layout(table: Tokens) -> TableLayout:
    """What the user's options say, and for the rest what the table looks like."""
    reading = table.text.reading
    layout = _find_rows(table)
    chosen = {
        key: given_columns(table, layout.header, (column,), option_of(key))[0]
        for key, column in reading.named.items()
    }
    layout = replace(layout, chosen=chosen)
    layout = replace(layout, columns=_find_ends(table, layout))
    if layout.header.row is not None or reading.columns:
        layout = with_gaps(table, layout, "end")
    is_settled = layout.header.row is not None or reading.header is not None or layout.counts
    if is_settled or reading.format == "konect" or len(table) <= layout.header.skipped:
        return layout
    return _settle_first_row(table, layout)


def _find_rows(table: Tokens) -> TableLayout:
    """Above the edges there may be lines with one number each, or else titles and a header."""
    told = table.text.reading.header
    numbers = [] if told is False else counts.lone_counts(table)
    if not numbers:
        return find_layout(table, "an edge")
    if counts.counts_one_case(table):
        table.text.notice("the first two lines are read as counting the cases, vertices and edges")
        return TableLayout(table.delimiter, Header(2))
    # If the user says that they are a header, they need not count anything.
    return TableLayout(table.delimiter, Header(len(numbers)), counts=() if told else tuple(numbers))


def _find_ends(table: Tokens, layout: TableLayout) -> Pair:
    reading, header = table.text.reading, layout.header
    if reading.columns is not None:
        if len(reading.columns) != 2:
            cause = phrase("an edge has two ends, so {columns=} takes two columns")
            raise table.text.error(None, cause)
        first, second = given_columns(table, header, reading.columns)
        return first, second
    body = layout.body(table)
    if reading.special:
        return _ends_apart_from(body, header, [layout.chosen[name] for name in reading.special])
    if reading.format is None and lists_neighbors(body, header.names):
        cause = phrase("it looks like adjacency lists; {format=adjlist} reads it so")
        raise body.error(0, phrase("{}, and {columns=1,2} as an edge list", cause))
    return (0, 1) if reading.format == "konect" else choose_ends(body, header)


def _ends_apart_from(body: Tokens, header: Header, others: Sequence[int]) -> Pair:
    """``others`` are columns that hold something else, such as each row's count."""
    names = tuple(name for place, name in enumerate(header.names) if place not in others)
    rest = body.filter_words(~np.isin(body.rows.columns(), others))
    try:
        first, second = choose_ends(rest, header._replace(names=names))
    except InputError:
        return choose_ends(body, header)  # whose message numbers the columns as the file does
    kept = [place for place in range(max(first, second) + len(others) + 1) if place not in others]
    return kept[first], kept[second]


def _settle_first_row(table: Tokens, layout: TableLayout) -> TableLayout:
    """With no header, a first row such as ``5 4`` is an edge, unless it surely counts the rest."""
    line = counts.count_line(layout.body(table))
    if line is not None and line.stands_out:  # seldom, so few tables are read an extra time
        trial = read_edges(table, layout)
        if line.fits(trial.labels, trial.pairs):
            row = int(layout.is_data(table).argmax())
            advice = phrase("{header=True} confirms that, and {header=False} reads it as an edge")
            table.text.notice(f"{shown(table, row)} is skipped as a line of counts; " + advice)
            header = Header(layout.header.skipped + 1)
            # Rows with gaps may stand above it, so with any of those it is left out by its place.
            left_out = (row, *layout.gaps) if layout.gaps else ()
            return replace(layout, header=header, left_out=left_out, gaps=())
    return replace(layout, is_first_row_unsure=True)
