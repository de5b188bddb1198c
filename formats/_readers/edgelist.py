"""Edge lists: SNAP, KONECT, CSV and TSV. Ids are labels, never indices.

Any file of words could pass for one, so other readings are ruled out first.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from partlll._errors import InputError
from partlll._instances.graph import Graph
from partlll._instances.identity import identify
from partlll._instances.origin import Origin
from partlll._phrases import phrase
from partlll._rows import Array, Rows
from partlll.formats._readers import counts
from partlll.formats._readers.adjacency import lists_neighbors
from partlll.formats._readers.ends import Pair, choose_ends
from partlll.formats._readers.headers import (
    Header,
    below_header,
    column_names,
    find_header,
    given_columns,
    is_default_header,
    shown,
)
from partlll.formats._readers.judging import Table
from partlll.formats._readers.labels import check_labels
from partlll.formats._readers.matrix import graph_of_matrix, suspect_matrix
from partlll.formats._readers.rows import as_meetings
from partlll.formats._readers.sheets import make_sheet
from partlll.formats._readers.words import is_number
from partlll.formats._text.delimited import split_fields
from partlll.formats._text.loading import LEADING_COMMENTS, Text, counted
from partlll.formats._text.quoting import quoted
from partlll.formats._text.render import word_lines
from partlll.formats._text.tokens import Tokens

_FORMATS = {" ": "edgelist", "\t": "tsv"}
_ADJACENCY = phrase("if a line lists a vertex and all its neighbors, use {format=adjlist}")
_BRACKETED = re.compile(
    LEADING_COMMENTS + rb"(?:[(\[][^()\[\]\n]*,[^()\[\]\n]*[)\]],?[ \t]*(?:\n\s*|\Z))++\Z"
)


def _without_attributes(tokens: Tokens) -> Tokens:
    """Without the dictionary that NetworkX writes after the two ends."""
    if not re.search(rb"[\s,;|]\{[}'\"]", tokens.text.data) if b"{" in tokens.data else True:
        return tokens
    rows, places = tokens.rows, tokens.rows.columns()
    opens = (tokens.first_bytes() == ord("{")) & (places > 1)
    cuts = rows.reduce(np.minimum, np.where(opens, places, len(places)), 0)
    late = np.flatnonzero((cuts > 2) & (cuts < rows.widths))
    if len(late) and tokens.delimiter == " " and tokens.text.reading.columns is None:
        samples = tokens.take(late[:100]).cells()
        if cuts[late].max() > 3 or not all(
            is_number(row[2]) and is_number(row[0]) == is_number(row[1]) for row in samples
        ):
            cause = "the labels seem to hold spaces; quote them, or write the file with a delimiter"
            raise tokens.error(late[0], cause + phrase("; {columns=1,2} takes the first two words"))
    return tokens.filter_words(places < np.repeat(cuts, rows.widths))


def _is_weighted_edge(row: list[str]) -> bool:
    return len(row) == 3 and row[0] != row[1] and (row[0] + row[1]).isdecimal()


def _as_matrix(tokens: Tokens) -> Graph | None:
    head = tokens.between(0, 4).cells()
    titles = next((row for row, words in enumerate(head) if len(words) > 1), 0)
    titles += head[titles:][:1] == [[str(len(tokens) - titles - 1)] * 2] and len(tokens) > 3
    text, tokens = tokens.text, tokens.between(titles)
    matrix = suspect_matrix(tokens)
    if matrix is None:
        return None
    if isinstance(matrix, str):
        if len(tokens) == 3 and all(map(_is_weighted_edge, head)):
            text.notice(phrase("read as edges with weights; {format=matrix} reads it as a matrix"))
            return None
        sides = phrase(" with {bipartite=True}") * ("square" not in matrix)
        advice = phrase("{format=matrix}{} reads it so, and {columns=1,2} as an edge list", sides)
        raise tokens.error(0, f"it looks like {matrix}; " + advice)
    text.notice(phrase("read as an adjacency matrix; {columns=1,2} reads it as an edge list"))
    return replace(
        graph_of_matrix(tokens, matrix), origins=(Origin(text.name, "matrix", "edge", None),)
    )


def _ends(tokens: Tokens, header: Header, body: Tokens, others: Sequence[int]) -> Pair:
    """``others`` are columns that are known to be no ends."""
    reading = tokens.text.reading
    if reading.columns is not None:
        if len(reading.columns) != 2:
            cause = phrase("an edge has two ends, so {columns=} takes two columns")
            raise tokens.text.error(None, cause)
        first, second = given_columns(tokens, header, reading.columns)
        return first, second
    if others:
        width = max(len(header.names), int(body.rows.widths.max(initial=0)), 2 + len(others))
        kept = [place for place in range(width) if place not in others]
        names = tuple(name for place, name in enumerate(header.names) if place not in others)
        rest = body.filter_words(~np.isin(body.rows.columns(), others))
        try:
            first, second = choose_ends(rest, header._replace(names=names))
        except InputError:
            return choose_ends(body, header)  # whose message numbers the columns as the file does
        return kept[first], kept[second]
    if reading.format is None and lists_neighbors(body, header.names):
        cause = phrase("it looks like adjacency lists; {format=adjlist} reads it so")
        raise body.error(0, phrase("{}, and {columns=1,2} as an edge list", cause))
    return (0, 1) if reading.format == "konect" else choose_ends(body, header)


def with_both_ends(body: Tokens, ends: Sequence[int]) -> Array:
    """A mask of the rows, less those in which the cell of an end is there but empty."""
    has_ends: Array = (body.rows.widths > max(ends)) | (body.delimiter == " ")
    if body.delimiter != " " and not body.gap:
        is_end = np.isin(body.rows.columns(), ends) & (body.first_bytes() != 0)
        has_ends = body.rows.reduce(np.add, is_end.astype(np.int64), 0) == 2
    if not has_ends.all():
        lines, mark = body.text.data.split(b"\n"), body.delimiter.encode()
        numbers = body.select(~has_ends).lines().tolist()
        has_ends[~has_ends] = [lines[line - 1].count(mark) < max(ends) for line in numbers]
    return has_ends


def _pairs(body: Tokens, ends: Pair) -> tuple[list[str], Array]:
    advice = ("; " + _ADJACENCY) * bool(body.gap and ends == (0, 1))
    rows, labels = body.columns(ends, "two vertices", advice).labels()
    return labels, rows.items.reshape(-1, 2)


def _doubt_first_row(body: Tokens, labels: list[str], pairs: Array) -> None:
    """A notice if the first row, whose labels occur nowhere else, might be a header after all."""
    words = body.words(0)
    if len(pairs) < 2 or pairs[1:].min() < 2:
        return
    is_table = body.text.suffix in (".csv", ".tsv") or body.delimiter not in " \t"
    is_default = is_default_header(words) and (is_table or "2" not in labels)
    if is_default or (is_table and not any(map(is_number, words[:2]))):
        body.text.notice(phrase("{} is read as an edge; {header=True} skips it", shown(body, 0)))


def _refuse_bits(body: Tokens, labels: list[str], pairs: Array) -> None:
    """A matrix of zeros and ones that went unrecognized must not become one edge and loops."""
    is_binary = len(labels) == 2 and set(labels) == {"0", "1"} and len(body) > 2
    if is_binary and body.rows.widths.min() > 2 and (pairs[:, 0] == pairs[:, 1]).any():
        advice = phrase("{format=matrix} reads one, and {columns=1,2} an edge list")
        raise body.error(0, "the ends would be only 0 and 1, so it looks like a matrix; " + advice)


def _doubt_zeros(body: Tokens, ends: Pair, vertex_count: int) -> None:
    """A notice if the rows are all the cells of a matrix, as R and pandas melt one."""
    if vertex_count < 3 or len(body) not in (vertex_count**2, vertex_count**2 - vertex_count):
        return
    weights = [row[-1] for row in body.between(0, 1000).cells() if len(row) > max(ends) + 1]
    if 4 * sum(weight in ("0", "0.0") for weight in weights) > len(weights):
        body.text.notice("every pair is listed, and those whose weight is 0 are edges too")


def _unbracketed(text: Text) -> Text:
    """For one printed pair on each line, such as ``(0, 'a')``."""
    if text.reading.annotate or not _BRACKETED.match(text.data):
        return text
    data = re.sub(rb"(?m)^[ \t]*[(\[]|[)\]],?[ \t]*$", b"", text.data)
    return replace(text, data=re.sub(rb"(?m)(?:^|(?<=[ ,]))'([^'\"\n]*)'(?=,|$)", rb'"\1"', data))


def parse_edge_list(text: Text, delimiter: str | None = None) -> Graph:
    """The edges as listed, loops and repeats among them."""
    reading, whole = text.reading, split_fields(_unbracketed(text), delimiter)
    tokens = counts.without_closing(_without_attributes(whole))
    lone = [] if reading.header is False else counts.lone_counts(tokens)
    may_be_matrix = reading.format in (None, "csv", "tsv") and not reading.needs_table
    if may_be_matrix and (graph := _as_matrix(tokens)) is not None:
        return graph
    if lone and counts.counts_one_case(tokens):
        text.notice("the first two lines are read as counting the cases, vertices and edges")
        header, lone = Header(2), []
    else:
        header = Header(len(lone)) if lone else find_header(tokens, "an edge")
    body = below_header(tokens, header)
    chosen = {
        name: given_columns(tokens, header, (x,), name)[0] for name, x in reading.named.items()
    }
    ends = _ends(tokens, header, body, [chosen[name] for name in reading.special])
    all_rows, has_ends = body, np.ones(len(body), np.bool_)
    if header.row is not None or reading.columns:
        has_ends = with_both_ends(body, ends)
    if has_gaps := bool(has_ends.any() and not has_ends.all()):
        empty, body = body.select(~has_ends), body.select(has_ends)
        which = " and ".join(shown(empty, row) for row in sorted({0, len(empty) - 1}))
        text.notice(f"left out {counted(len(empty), 'row')} with an empty end: {which[:-1]}")
    labels, pairs = _pairs(body, ends)
    if lone and not reading.header:
        counts.check_lone_counts(tokens, lone, labels, pairs)
    elif body and header.row is None and reading.header is None and reading.format != "konect":
        if counts.first_row_counts(body, labels, pairs):
            header, body = Header(header.skipped + 1), body.between(1)
            labels, pairs = _pairs(body, ends)
        else:
            _doubt_first_row(body, labels, pairs)
    if may_be_matrix and not reading.bipartite:
        _refuse_bits(body, labels, pairs)
    check_labels(text, labels)
    _doubt_zeros(body, ends, len(labels))
    widths = body.rows.widths
    widest = int(widths.max(initial=0))
    is_explained = reading.columns or reading.format == "konect" or len(header.names) >= widest
    if widest > 2 and widths.min() < widest and not is_explained:
        remark = "lines differ in length, and only two fields of each are read"
        text.notice(f"{remark}; quote labels that hold spaces, or " + _ADJACENCY)
    table = Table(
        header.names, widest, ends, chosen, body.column, body.error, text.notice, has_gaps
    )
    listed = Graph(*identify(labels, pairs, reading.fold_labels))
    (graph, places), copies = as_meetings(listed, table, reading)
    if has_gaps and len(body) == np.count_nonzero(has_ends):
        counted_rows = has_ends.astype(np.int64)
        counted_rows[has_ends] = 1 if copies is None else copies
        body, copies = all_rows, counted_rows
    is_named = reading.bipartite and header.row is not None and max(ends) < len(header.names)
    origin = Origin(
        text.name,
        "konect"
        if reading.format == "konect"
        else "xlsx"
        if text.workbook
        else _FORMATS.get(tokens.delimiter, "csv"),
        "edge",
        None,
        column_names(header, ends) if widest > 2 or ends != (0, 1) else None,
        ends,
        header.skipped,
        make_sheet(whole, header, body, copies) if reading.annotate else None,
        header.names,
        sides=(header.names[ends[0]], header.names[ends[1]]) if is_named else None,
    )
    return replace(graph, origins=(origin.moved(places),))


def format_edge_list(graph: Graph, comment: str) -> tuple[str, bytes]:
    """An extension and a file: plain words if the labels are whole numbers, else CSV."""
    words, rows = [str(label) for label in graph.labels], Rows.of_matrix(graph.edges)
    sides = b"% bip\n" * graph.bipartite  # as KONECT says it
    if all(word.isascii() and word.isdigit() for word in words):
        return ".txt", sides + f"# {comment}\n".encode() + word_lines(rows, words, "\t")
    return ".csv", sides + b"Source,Target\n" + word_lines(
        rows, [quoted(word) for word in words], ","
    )
