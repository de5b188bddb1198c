"""Edge lists: SNAP, KONECT, CSV and TSV. Ids are labels, never indices.

``parse_edge_list`` splits the text into a table, finds that table's layout, reads the edges that
the layout points to, and then checks them.
"""

import re
from dataclasses import replace

import numpy as np

from partlll._instances.graph import Graph
from partlll._instances.identity import identify
from partlll._instances.origin import Origin
from partlll._phrases import phrase
from partlll._rows import Rows
from partlll.formats._readers.counts import without_closing
from partlll.formats._readers.edge_layout import find_edge_layout
from partlll.formats._readers.edge_reader import EdgeRows, read_edges
from partlll.formats._readers.file_checks import check_file
from partlll.formats._readers.headers import column_names
from partlll.formats._readers.matrix import allows_matrix, recognized_matrix
from partlll.formats._readers.other_tables import check_is_list
from partlll.formats._readers.rows import as_meetings
from partlll.formats._readers.sheets import make_sheet
from partlll.formats._readers.table_checks import LONG_SAMPLE, Table, check_table
from partlll.formats._readers.table_layout import TableLayout
from partlll.formats._readers.words import is_number
from partlll.formats._text.delimited import split_fields
from partlll.formats._text.loading import LEADING_COMMENTS, Text
from partlll.formats._text.quoting import quoted
from partlll.formats._text.render import word_lines
from partlll.formats._text.tokens import Tokens

_FORMATS = {" ": "edgelist", "\t": "tsv"}
_BRACKETED = re.compile(
    LEADING_COMMENTS + rb"(?:[(\[][^()\[\]\n]*,[^()\[\]\n]*[)\]],?[ \t]*(?:\n\s*|\Z))++\Z"
)


def parse_edge_list(text: Text, delimiter: str | None = None) -> Graph:
    """The edges as listed, loops and repeats among them."""
    whole = split_fields(_unbracketed(text), delimiter)
    tokens = without_closing(_without_attributes(whole))
    if allows_matrix(text.reading) and (matrix := recognized_matrix(tokens)) is not None:
        return matrix
    check_is_list(tokens)

    layout = find_edge_layout(tokens)
    read = read_edges(tokens, layout)
    check_file(read)
    table = _as_table(read)
    check_table(table)

    (graph, places), counts, kept = as_meetings(table)
    origin = _origin(text, layout, table)
    if text.reading.annotate:
        origin = replace(origin, sheet=make_sheet(whole, read, counts, kept)).moved(places)
    return replace(graph, origins=(origin,))


def _unbracketed(text: Text) -> Text:
    """For one printed pair on each line, such as ``(0, 'a')``."""
    if text.reading.annotate or not _BRACKETED.match(text.data):
        return text
    data = re.sub(rb"(?m)^[ \t]*[(\[]|[)\]],?[ \t]*$", b"", text.data)
    return replace(text, data=re.sub(rb"(?m)(?:^|(?<=[ ,]))'([^'\"\n]*)'(?=,|$)", rb'"\1"', data))


def _without_attributes(tokens: Tokens) -> Tokens:
    """Without the dictionary that NetworkX writes after the two ends."""
    if b"{" not in tokens.data or not re.search(rb"[\s,;|]\{[}'\"]", tokens.text.data):
        return tokens
    rows, places = tokens.rows, tokens.rows.columns()
    opens = (tokens.first_bytes() == ord("{")) & (places > 1)
    cuts = rows.reduce(np.minimum, np.where(opens, places, len(places)), 0)
    # More than two words before a dictionary are two ends and a weight, or labels with spaces.
    late = np.flatnonzero((cuts > 2) & (cuts < rows.widths))
    if len(late) and tokens.delimiter == " " and tokens.text.reading.columns is None:
        samples = tokens.take(late[:100]).cells()
        if cuts[late].max() > 3 or not all(
            is_number(row[2]) and is_number(row[0]) == is_number(row[1]) for row in samples
        ):
            cause = "the labels seem to hold spaces; quote them, or write the file with a delimiter"
            raise tokens.error(late[0], cause + phrase("; {columns=1,2} takes the first two words"))
    return tokens.filter_words(places < np.repeat(cuts, rows.widths))


def _as_table(read: EdgeRows) -> Table:
    """In the form that Python's tables have too."""
    text, body, layout = read.body.text, read.body, read.layout
    first, second = layout.columns
    return Table(
        graph=Graph(*identify(read.labels, read.pairs, text.reading.fold_labels)),
        reading=text.reading,
        names=layout.header.names,
        width=int(body.rows.widths.max(initial=0)),
        ends=(first, second),
        chosen=layout.chosen,
        cells=body.column,
        first_cells=body.between(0, LONG_SAMPLE).column,
        error=body.error,
        notice=text.notice,
        place=lambda row: f"line {body.line(row)}",
        has_gaps=bool(layout.gaps),
    )


def _format_name(text: Text, layout: TableLayout) -> str:
    if text.reading.format == "konect":
        return "konect"
    return "xlsx" if text.workbook else _FORMATS.get(layout.delimiter, "csv")


def _origin(text: Text, layout: TableLayout, table: Table) -> Origin:
    header, (first, second) = layout.header, table.ends
    is_plain = table.width <= 2 and table.ends == (0, 1)
    has_sides = text.reading.bipartite and header.row is not None and len(table.end_names) == 2
    return Origin(
        text.name,
        _format_name(text, layout),
        kind="edge",
        first=None,
        columns=None if is_plain else column_names(header, table.ends),
        ends=table.ends,
        skipped=header.skipped,
        names=header.names,
        sides=(header.names[first], header.names[second]) if has_sides else None,
    )


def format_edge_list(graph: Graph, comment: str) -> tuple[str, bytes]:
    """An extension and a file: plain words if the labels are whole numbers, else CSV."""
    words, rows = [str(label) for label in graph.labels], Rows.of_matrix(graph.edges)
    sides = b"% bip\n" if graph.bipartite else b""  # as KONECT says it
    if all(word.isascii() and word.isdigit() for word in words):
        return ".txt", sides + f"# {comment}\n".encode() + word_lines(rows, words, "\t")
    fields = [quoted(word) for word in words]
    return ".csv", sides + b"Source,Target\n" + word_lines(rows, fields, ",")
