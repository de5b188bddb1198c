"""From a table whose columns are chosen to its edges, for files and for Python's tables alike."""

import re
from dataclasses import replace

import numpy as np

from partlll._instances.graph import Graph
from partlll._instances.identity import composed, whole_number
from partlll._instances.meetings import Merged, merge_copies, repeated, with_owner
from partlll._limits import MAX_COUNTED_EDGES
from partlll._phrases import Option, phrase
from partlll._rows import Array
from partlll.formats._readers.judging import Table, judge_table
from partlll.formats._readers.words import MISSING, is_count_name
from partlll.formats._text.loading import counted, quote
from partlll.formats._text.reading import Reading

_COUNT = re.compile(r"[0-9]{1,9}")


def meeting_id(cell: str) -> str:
    return "" if cell in MISSING else whole_number(composed(cell))


def _counts(table: Table) -> Array:
    cells = list(map(whole_number, table.cells(table.chosen["count"])))
    for row in (row for row, cell in enumerate(cells) if not _COUNT.fullmatch(cell)):
        raise table.error(row, phrase("{count} needs a whole number, not {}", quote(cells[row])))
    counts = np.array(list(map(int, cells)), np.int64)
    for row in np.flatnonzero(counts.cumsum() > MAX_COUNTED_EDGES)[:1].tolist():
        raise table.error(row, f"the rows count more edges than the limit of {MAX_COUNTED_EDGES:,}")
    return counts


def _doubt_counts(table: Table) -> None:
    for place, name in enumerate(table.names):
        if is_count_name(name) and place not in (*table.ends, *table.chosen.values()):
            cells = set(map(whole_number, table.cells(place))) - MISSING
            if cells - {"1"} and all(map(_COUNT.fullmatch, cells)):
                remark = "column {} looks like a count, but each row is one edge; {} repeats them"
                table.notice(phrase(remark, quote(name), Option("count", name)))
                return


def as_meetings(graph: Graph, table: Table, reading: Reading) -> tuple[Merged, Array | None]:
    """``graph`` has an edge for each row. Return the meetings, and any count of each row."""
    chosen, counts, rows = table.chosen, None, np.arange(len(graph.edges))
    judge_table(graph, table, reading)
    for name in reading.special:
        if chosen[name] in table.ends:
            raise table.error(0, phrase("the column of {} holds the ends of edges", Option(name)))
    if "own" in chosen:
        if chosen["own"] not in table.ends:
            raise table.error(0, phrase("{own} names a column that is no end; see {columns=}"))
        end = table.ends.index(chosen["own"])
        for vertex in () if reading.bipartite else np.intersect1d(*graph.edges.T)[:1].tolist():
            cause = "{} is in both columns, so {own} needs {bipartite=True} to tell the two apart"
            row = int((graph.edges[:, end] == vertex).argmax())
            raise table.error(row, phrase(cause, quote(graph.labels[vertex])))
        graph = with_owner(graph, end, reading.owner, has_sides=reading.bipartite)
    if "id" in chosen:
        graph = replace(graph, ids=list(map(meeting_id, table.cells(chosen["id"]))))
    if "count" in chosen:
        graph, rows = repeated(graph, counts := _counts(table)), np.repeat(rows, counts)
    elif reading.counts_matter:
        _doubt_counts(table)
    if graph.ids is None:
        return Merged(graph, np.arange(len(rows))), counts
    merged = merge_copies(graph, rows, lambda edge, cause: table.error(int(rows[edge]), cause))
    if copies := len(rows) - len(merged.graph.edges):
        table.notice(f"merged {counted(copies, 'edge')} with an earlier one of the same id")
    return merged, counts
