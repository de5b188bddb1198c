"""Hypergraph files: hMETIS, PACE, one hyperedge a line, HyperBench, HIF and plain JSON."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from partlll._errors import InputError
from partlll._instances.hypergraph import Hypergraph
from partlll._instances.identity import identify
from partlll._instances.instance import first_dozen
from partlll._instances.origin import Origin
from partlll._phrases import phrase
from partlll.formats._readers.detect import detect, first_numbers, not_read
from partlll.formats._readers.hif import format_hif, parse_hif
from partlll.formats._readers.hyperedge_lines import of_labels, parse_hyperbench, parse_lines
from partlll.formats._readers.json_graphs import json_id, read_document
from partlll.formats._readers.numbered import below_blanks, declared, problem_line
from partlll.formats._text.loading import Reading, Text, quote
from partlll.formats._text.names import HYPERGRAPH_FORMATS
from partlll.formats._text.render import number_lines
from partlll.formats._text.tokens import Tokens

# A first line that happens to count this many lines is no coincidence.
_CONVINCING = 20


def _parse_hmetis(text: Text) -> Hypergraph:
    tokens = below_blanks(Tokens.of_words(text, keep_blank=True))
    words = tokens.first_words()
    code = "".join(words[2:]).zfill(2)
    if not 2 <= len(words) <= 3 or not re.fullmatch("0?[01]{2}", code):
        cause = f"expected the hMETIS header 'EDGES VERTICES [FMT]', found {quote(' '.join(words))}"
        raise tokens.error(0, phrase("{}; {format=} names another format", cause))
    header = declared(tokens, "hmetis", words[1], words[0])
    weight_rows = header.vertices * int(code[-2])
    body = header.body
    if len(body) != header.edges + weight_rows:  # else its blank lines are empty hyperedges
        body = body.select(body.rows.widths > 0)
    if weight_rows:
        if len(body) < weight_rows or (body.rows.widths[-weight_rows:] != 1).any():
            cause = f"the file should end in {weight_rows} vertex weights, so it may be cut short"
            raise text.error(text.last_line, cause)
        body = body.between(0, len(body) - weight_rows)
    if code[-1] == "1":
        body = body.filter_words(body.rows.columns() > 0)
    rows, labels = header.ids(body)
    text.check_count(header.line, "hyperedges", header.edges, len(rows))
    return Hypergraph.of(labels, rows)


def _parse_pace(text: Text) -> Hypergraph:
    header = problem_line(text)
    if header.kind not in ("hs", "htd"):
        raise text.error(header.line, f"expected 'p hs' or 'p htd', found {quote(header.kind)}")
    body = header.body
    if header.kind == "htd":
        ids = body.columns((0,), "a hyperedge").ids(max(header.edges, len(body)), "hyperedge").items
        firsts = np.unique(ids, return_index=True)[1]
        if len(firsts) < len(ids):
            row = np.setdiff1d(np.arange(len(ids)), firsts)[0]
            raise body.error(row, f"hyperedge {ids[row] + 1} is listed twice")
        body = body.filter_words(body.rows.columns() > 0)
    rows, labels = header.ids(body)
    text.check_count(header.line, "hyperedges", header.edges, len(rows))
    return Hypergraph.of(labels, rows)


def _parse_json(text: Text) -> Hypergraph:
    """A list of hyperedges, or an object of named ones."""
    document = read_document(text)
    edges = list(document.values()) if isinstance(document, dict) else document
    is_graph = isinstance(document, dict) and not {"nodes", "edges", "links"}.isdisjoint(document)
    if is_graph or not edges or not isinstance(edges, list) or {type(e) for e in edges} != {list}:
        raise text.error(None, 'not HIF, which has "incidences", nor lists of vertices')
    return of_labels([json_id(text, vertex) for vertex in edge] for edge in edges)


def _parse_unmarked(text: Text) -> tuple[str, Hypergraph]:
    if first_numbers(text) is None or text.reading.header is not None or text.reading.columns:
        return "lines", parse_lines(text)
    try:
        hypergraph = _parse_hmetis(replace(text, reading=Reading()))
    except InputError:
        return "lines", parse_lines(text)
    if len(hypergraph) < _CONVINCING:
        cause = "the first line could be an hMETIS header or a hyperedge"
        raise text.error(1, phrase("{}; say which with {format=hmetis} or {format=lines}", cause))
    text.notice(phrase("read as hMETIS; {format=lines} reads its first line as a hyperedge"))
    return "hmetis", hypergraph


_PARSERS: dict[str, Callable[[Text], Hypergraph]] = {
    "hmetis": _parse_hmetis,
    "pace": _parse_pace,
    "lines": parse_lines,
    "hyperbench": parse_hyperbench,
    "hif": parse_hif,
    "json": _parse_json,
}


def parse_hypergraph(text: Text) -> Hypergraph:
    name = detect(text)
    if name is None:
        name, hypergraph = _parse_unmarked(text)
    elif name in _PARSERS:
        hypergraph = _PARSERS[name](text)
    else:
        raise not_read(text, name, "a hypergraph", HYPERGRAPH_FORMATS)
    if text.reading.columns and name != "lines":
        cause = phrase("{columns=} is for a table, but this file's format is {}", name)
        raise text.error(None, cause)
    origin = (*hypergraph.origins, Origin(text.name, name, "hyperedge", None))[0]
    rows = hypergraph.edges
    labels, vertices = identify(hypergraph.labels, rows.items, text.reading.fold_labels)
    if labels is not hypergraph.labels:
        hypergraph = Hypergraph.of(labels, rows.with_items(vertices))
    if not (large := hypergraph.edges.widths >= text.reading.min_size).all():
        text.notice(f"ignoring {np.count_nonzero(~large):,} hyperedges below the minimum size")
        hypergraph = hypergraph.select(large)
    if len(hypergraph):
        first = first_dozen(hypergraph.labels[vertex] for vertex in hypergraph.edges.row(0))
        origin = replace(origin, first=first)
    hypergraph.origins = (origin,)
    return hypergraph


def format_hypergraph(hypergraph: Hypergraph, comment: str) -> tuple[str, bytes]:
    """An extension and a file that keeps the labels."""
    edges, labels = hypergraph.edges, hypergraph.labels
    if isinstance(labels, range) and labels.start == 1 and edges.widths.all():
        head = f"% {comment}\n{len(edges)} {len(labels)}\n"
        return ".hgr", head.encode() + number_lines(edges.with_items(edges.items + 1))
    return ".json", format_hif(hypergraph, comment)
