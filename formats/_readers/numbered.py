"""Graph formats with a header and vertices 1 to n: DIMACS, PACE, Matrix Market and METIS."""

import re
from typing import NamedTuple

import numpy as np

from partlll._instances.graph import Graph, edge_keys, simplify
from partlll._instances.matrices import sparse_edges
from partlll._limits import MAX_CONSTRAINTS, MAX_VARIABLES
from partlll._phrases import phrase
from partlll._rows import Array, Rows, distinct
from partlll.formats._text.loading import Text, quote
from partlll.formats._text.render import number_lines
from partlll.formats._text.tokens import Tokens


class Declared(NamedTuple):
    """A file's header line, and the rows below it."""

    line: int
    kind: str
    vertices: int
    edges: int
    body: Tokens

    def ids(self, tokens: Tokens) -> tuple[Rows, range]:
        """``tokens`` as vertices, and the labels of all vertices."""
        text = tokens.text
        rows = tokens.ids(MAX_VARIABLES if text.reading.relaxed else self.vertices)
        count = max(self.vertices, int(rows.items.max(initial=-1)) + 1)
        text.check_count(self.line, "vertices", self.vertices, count)
        return rows, range(1, count + 1)


def declared(tokens: Tokens, kind: str, vertices: str, edges: str) -> Declared:
    """The header in the first row, given the words that count vertices and edges."""
    text, line = tokens.text, tokens.line(0)
    vertex_count = text.header_number(line, vertices, "vertices", MAX_VARIABLES)
    edge_count = text.header_number(line, edges, "edges", MAX_CONSTRAINTS)
    return Declared(line, kind, vertex_count, edge_count, tokens.between(1))


def problem_line(text: Text) -> Declared:
    """Read a file with ``c`` comments and a ``p KIND n m`` header."""
    tokens = Tokens.of_words(text)
    tokens = tokens.select(tokens.initials() != ord("c"))
    words = tokens.first_words()
    if len(words) in (5, 6) and words[1].lower() == "ocr":  # PACE's two layers
        count = sum(text.header_number(tokens.line(0), n, "vertices", 10**9) for n in words[2:4])
        header = declared(tokens, "ocr", str(count), words[4])
        # With a cutwidth, a line for each vertex gives their order.
        is_ordered = words[5:] and (header.body.rows.widths[:count] == 1).all()
        return header._replace(body=header.body.between(count if is_ordered else 0))
    if len(words) != 4 or words[0].lower() != "p":
        found = quote(" ".join(words))
        raise tokens.error(0, f"expected the header 'p KIND VERTICES EDGES', found {found}")
    return declared(tokens, words[1].lower(), words[2], words[3])


def parse_dimacs_graph(text: Text) -> Graph:
    """DIMACS lines are ``e u v``; PACE lines are ``u v``."""
    header = problem_line(text)
    if header.kind in ("cnf", "wcnf", "hs", "htd"):
        command = "solve" if "cnf" in header.kind else "hypercolor"
        raise text.error(header.line, f"'p {header.kind}' is not a graph; try partlll {command}")
    body = header.body.select(header.body.initials() != ord("n"))  # vertex weights
    tagged = np.isin(body.initials(), list(b"ea"))
    if tagged.any() and not tagged.all():
        raise body.error(int(np.argmin(tagged)), "expected an edge, 'e U V'")
    rows, labels = header.ids(body.columns((1, 2) if tagged.any() else (0, 1), "two vertices"))
    edges = rows.items.reshape(-1, 2)
    if header.edges != len(edges):
        # Real headers count lines, edges, or both directions of every edge.
        distinct = len(simplify(edges).edges)
        if header.edges not in (distinct, 2 * distinct if header.kind in ("edge", "col") else -1):
            text.check_count(header.line, "edges", header.edges, len(edges))
    return Graph(labels, edges)


def format_dimacs_graph(graph: Graph, comment: str) -> bytes:
    head = f"c {comment}\np edge {len(graph.labels)} {len(graph.edges)}\n"
    return head.encode() + number_lines(Rows.of_matrix(graph.edges + 1), prefix=b"e ")


def _stored_values(body: Tokens, place: int, default: float) -> Array:
    """A column of numbers, also as Fortran writes them."""
    values = np.full(len(body), default)
    for row, word in enumerate(body.column(place)):
        try:
            values[row] = float(word.lower().replace("d", "e").replace(",", ".") or default)
        except ValueError:
            raise body.error(row, f"expected a number, found {quote(word)}") from None
    return values


def parse_matrix_market(text: Text) -> Graph:
    """A symmetric matrix stores only one triangle."""
    banner = re.match(rb"(?i)\s*%+MatrixMarket(.*)", text.data)
    kinds, reading = re.findall(rb"\w+", banner[1].lower()) if banner else [], text.reading
    if b"array" in kinds:
        raise text.error(1, "a dense Matrix Market array is not a graph; use coordinate format")
    tokens = Tokens.of_words(text)
    words = tokens.first_words()
    if len(words) != 3:
        raise tokens.error(0, f"expected 'ROWS COLUMNS ENTRIES', found {quote(' '.join(words))}")
    down, across = (declared(tokens, "matrix", size, words[2]) for size in words[:2])
    body, is_half = down.body, b"symmetric" in kinds or b"hermitian" in kinds
    if down.vertices != across.vertices and (is_half or not reading.bipartite):
        whose = "a symmetric one" if is_half else "a graph's"
        cause = f"the matrix is {down.vertices} by {across.vertices}, but {whose} is square"
        if not is_half:
            cause += phrase("; {bipartite=True} reads rows and columns as two sides")
        raise tokens.error(0, cause)
    rows, left = down.ids(body.columns((0,), "a row and a column"))
    columns, right = across.ids(body.columns((1,), "a row and a column"))
    text.check_count(down.line, "entries", down.edges, len(rows))
    entries = np.column_stack([rows.items, columns.items])
    values = np.ones(len(body)) if b"pattern" in kinds else _stored_values(body, 2, 1.0)
    if b"complex" in kinds:
        values = np.column_stack([values, _stored_values(body, 3, 0.0)]).view(complex)[:, 0]
    edges = sparse_edges(entries, values, reading, text.notice, body.error, is_half=is_half)
    return Graph(max(left, right, key=len), edges)


def below_blanks(tokens: Tokens) -> Tokens:
    """Without the blank rows at either end."""
    filled = np.flatnonzero(tokens.rows.widths)
    return tokens.between(filled[0], filled[-1] + 1) if len(filled) else tokens.between(0, 0)


def _is_symmetric(arcs: Array) -> bool:
    up, down = (distinct(edge_keys(arcs[arcs[:, a] < arcs[:, 1 - a]])) for a in (0, 1))
    return np.array_equal(up, down)


def parse_metis(text: Text) -> Graph:
    """Line i lists the neighbors of vertex i, so a blank line is an isolated vertex."""
    lines = Tokens.of_words(text, keep_blank=True)
    tokens = below_blanks(lines)
    words = tokens.first_words()
    code = "".join(words[2:3]).zfill(3)
    if not 2 <= len(words) <= 4 or not re.fullmatch("[01]{3}", code):
        cause = f"expected the METIS header 'VERTICES EDGES [FMT]', found {quote(' '.join(words))}"
        raise tokens.error(0, phrase("{}; {format=} names another format", cause))
    header = declared(tokens, "metis", words[0], words[1])
    weights = text.header_number(header.line, words[3], "weights", 1000) if words[3:] else 1
    skipped, stride = int(code[0]) + int(code[1]) * max(weights, 1), 1 + int(code[2])
    body = header.body
    if len(body) > header.vertices:  # then blank lines only space the others out
        body = body.select(body.rows.widths > 0)
    if len(body) > header.vertices:
        cause = "more lines than the header's {} vertices; if this is no METIS file, use {format=}"
        raise body.error(header.vertices, phrase(cause, header.vertices))
    if (odd := np.flatnonzero(np.maximum(body.rows.widths - skipped, 0) % stride)).size:
        raise body.error(odd[0], "a neighbor lacks its edge weight")
    places = body.rows.columns() - skipped
    rows, labels = header.ids(body.filter_words((places >= 0) & (places % stride == 0)))
    arcs = np.column_stack([np.repeat(np.arange(len(rows)), rows.widths), rows.items])
    if len(arcs) != 2 * header.edges:
        text.check_count(header.line, "edge ends", 2 * header.edges, len(arcs))
    if not _is_symmetric(arcs):
        text.mismatch(header.line, "some METIS edges are listed at only one of their ends")
        return Graph(labels, arcs)
    listed = len(lines) - int(np.argmax(lines.rows.widths > 0)) - 1
    text.check_count(header.line, "vertex lines", header.vertices, min(listed, header.vertices))
    return Graph(labels, arcs[arcs[:, 0] <= arcs[:, 1]])
