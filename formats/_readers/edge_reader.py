"""The edges that a table's layout points to. Nothing is guessed here."""

from typing import NamedTuple

from partlll._phrases import phrase
from partlll._rows import Array
from partlll.formats._readers.table_layout import TableLayout
from partlll.formats._text.tokens import Tokens

ADJACENCY_ADVICE = phrase("if a line lists a vertex and all its neighbors, use {format=adjlist}")


class EdgeRows(NamedTuple):
    """A file's table, read as one edge for each row of data."""

    table: Tokens  # all its rows
    layout: TableLayout
    body: Tokens  # the rows of data
    labels: list[str]  # as written, in the order in which they first appear
    pairs: Array  # for each row of ``body``, its two ends as places in ``labels``


def read_edges(table: Tokens, layout: TableLayout) -> EdgeRows:
    """A row of data that lacks an end is an error."""
    body = layout.body(table)
    advice = "; " + ADJACENCY_ADVICE if body.gap and layout.columns == (0, 1) else ""
    ends, labels = body.columns(layout.columns, "two vertices", advice).labels()
    return EdgeRows(table, layout, body, labels, ends.items.reshape(-1, 2))
