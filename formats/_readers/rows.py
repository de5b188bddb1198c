"""What the columns of options such as ``count`` do to the edges of a file's or Python's table."""

from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from partlll._instances.graph import Graph, edge_keys, occurrences
from partlll._instances.identity import composed, whole_number
from partlll._instances.meetings import Merged, id_numbers, merge_copies, repeated, with_owner
from partlll._instances.terms import Terms, as_pairs, no_pairs
from partlll._limits import MAX_COUNTED_EDGES
from partlll._phrases import phrase
from partlll._rows import Array
from partlll.formats._readers.marks import note_clashes, row_colors, single_rows
from partlll.formats._readers.table_checks import Table
from partlll.formats._readers.words import MISSING, is_count
from partlll.formats._text.loading import counted, quote


def meeting_id(cell: str) -> str:
    """Empty if the cell has none, as with NA or a dash."""
    return (
        "" if cell in MISSING or not any(map(str.isalnum, cell)) else whole_number(composed(cell))
    )


def _counts(table: Table) -> Array:
    cells = list(map(whole_number, table.cells(table.chosen["count"])))
    for row, cell in enumerate(cells):
        if not is_count(cell):
            raise table.error(row, phrase("{count} needs a whole number, not {}", quote(cell)))
    counts = np.array(list(map(int, cells)), np.int64)
    if (is_over := counts.cumsum() > MAX_COUNTED_EDGES).any():
        cause = f"the rows count more edges than the limit of {MAX_COUNTED_EDGES:,}"
        raise table.error(int(is_over.argmax()), cause)
    return counts


class Meetings(NamedTuple):
    merged: Merged
    counts: Array | None  # of each row's edges, if the table has counts
    kept: Array | None  # each row's color in an earlier plan, or -1


def _spread_rows(graph: Graph, counts: Array, is_single: Array) -> Array:
    """For each row, the first of those over which an annotated table has spread its meeting."""
    groups = np.arange(len(counts))
    if graph.ids is not None and len(rows := np.flatnonzero(is_single)):
        ids = id_numbers(graph.ids)[rows]
        turns = occurrences(ids) // np.maximum(counts[rows], 1)
        _, firsts, same = np.unique(ids << 32 | turns, return_index=True, return_inverse=True)
        groups[rows] = rows[firsts[same]]
    return groups


def _by_edge(colors: Array | None, rows: Array) -> Array:
    if colors is None:
        return no_pairs()
    edges = np.flatnonzero(colors[rows] >= 0)
    return as_pairs(edges, colors[rows[edges]])


def as_meetings(table: Table) -> Meetings:
    """The meetings in a table that has passed its checks."""
    graph, reading, chosen = table.graph, table.reading, table.chosen
    counts, rows = None, np.arange(len(graph.edges))
    groups, fixed, kept = rows, row_colors(table, "fixed"), row_colors(table, "keep")
    marks = [colors for colors in (fixed, kept) if colors is not None]
    if "own" in chosen:
        end = table.ends.index(chosen["own"])
        graph = with_owner(graph, end, reading.owner, has_sides=reading.bipartite)
    if "id" in chosen:
        graph = replace(graph, ids=list(map(meeting_id, table.cells(chosen["id"]))))
    if "count" in chosen:
        counts = _counts(table)
        groups = _spread_rows(graph, counts, is_single := single_rows(table, counts, marks))
        counts[is_single] = 1
        if graph.ids is not None:
            graph = replace(graph, cancelled=frozenset(compress(graph.ids, counts == 0)) - {""})
        graph, rows = repeated(graph, counts), np.repeat(rows, counts)
    if marks:
        terms = Terms(fixed=_by_edge(fixed, rows), kept=_by_edge(kept, rows))
        graph = replace(graph, terms=terms)
    merged = Merged(graph, np.arange(len(rows)))
    if graph.ids is not None:
        merged = merge_copies(
            graph, groups[rows], lambda edge, cause: table.error(int(rows[edge]), cause)
        )
        if copies := len(rows) - len(merged.graph.edges):
            table.notice(f"merged {counted(copies, 'edge')} with an earlier one of the same id")
    if kept is not None:
        meetings = np.full(len(kept), -1)
        meetings[rows] = merged.places
        note_clashes(table, kept, meetings if reading.multigraph else edge_keys(table.graph.edges))
    return Meetings(merged, counts, kept)
