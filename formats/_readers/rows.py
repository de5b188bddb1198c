"""What the columns ``own``, ``id`` and ``count`` do to the edges of a file's or Python's table."""

from dataclasses import replace
from itertools import compress

import numpy as np

from partlll._instances.identity import composed, whole_number
from partlll._instances.meetings import Merged, merge_copies, repeated, with_owner
from partlll._limits import MAX_COUNTED_EDGES
from partlll._phrases import phrase
from partlll._rows import Array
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


def as_meetings(table: Table) -> tuple[Merged, Array | None]:
    """The meetings in a table that has passed its checks, and any count of each row."""
    graph, reading, chosen = table.graph, table.reading, table.chosen
    counts, rows = None, np.arange(len(graph.edges))
    if "own" in chosen:
        end = table.ends.index(chosen["own"])
        graph = with_owner(graph, end, reading.owner, has_sides=reading.bipartite)
    if "id" in chosen:
        graph = replace(graph, ids=list(map(meeting_id, table.cells(chosen["id"]))))
    if "count" in chosen:
        counts = _counts(table)
        if graph.ids is not None:
            graph = replace(graph, cancelled=frozenset(compress(graph.ids, counts == 0)) - {""})
        graph, rows = repeated(graph, counts), np.repeat(rows, counts)
    if graph.ids is None:
        return Merged(graph, np.arange(len(rows))), counts
    merged = merge_copies(graph, rows, lambda edge, cause: table.error(int(rows[edge]), cause))
    if copies := len(rows) - len(merged.graph.edges):
        table.notice(f"merged {counted(copies, 'edge')} with an earlier one of the same id")
    return merged, counts
