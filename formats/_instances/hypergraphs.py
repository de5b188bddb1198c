"""Hypergraph files: hMETIS, PACE, one hyperedge a line, and HIF."""

import re
from dataclasses import replace

import numpy as np

from partlll._errors import InputError
from partlll._instances.hypergraph import Hypergraph
from partlll.formats._instances.detect import HYPERGRAPH_FORMATS, detect, first_numbers
from partlll.formats._instances.hif import format_hif, parse_hif
from partlll.formats._instances.numbered import below_blanks, declared, problem_line
from partlll.formats._text.delimited import split_fields
from partlll.formats._text.loading import Reading, Text, quote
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
        raise tokens.error(0, f"{cause}; --format names another format")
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


def _parse_lines(text: Text) -> Hypergraph:
    tokens = split_fields(text, ragged=True).between(int(bool(text.reading.header))).filled()
    rows, labels = tokens.labels()
    if len(rows) == 0:
        text.notice("the file lists no hyperedges")
    elif not text.reading.header and len(rows) > 1:
        named = int(rows.row(0).max()) + 1
        if not any(map(str.isdigit, labels[:named])) and all(map(str.isdigit, labels[named:])):
            text.notice(f"line {tokens.line(0)} is read as a hyperedge; --header skips it")
    return Hypergraph.of(labels, rows)


def _parse_unmarked(text: Text) -> Hypergraph:
    if first_numbers(text) is None:
        return _parse_lines(text)
    try:
        hypergraph = _parse_hmetis(replace(text, reading=Reading()))
    except InputError:
        return _parse_lines(text)
    if len(hypergraph) < _CONVINCING:
        cause = "the first line could be an hMETIS header or a hyperedge"
        raise text.error(1, f"{cause}; say which with --format hmetis or --format lines")
    text.notice("read as hMETIS; --format lines reads its first line as a hyperedge")
    return hypergraph


def parse_hypergraph(text: Text) -> Hypergraph:
    name = detect(text)
    parsers = {
        "hmetis": _parse_hmetis,
        "pace": _parse_pace,
        "lines": _parse_lines,
        "hif": parse_hif,
    }
    if name is not None and name not in parsers:
        cause = f"its format is {name}, which is not read as a hypergraph"
        raise text.error(None, f"{cause}; --format takes {', '.join(HYPERGRAPH_FORMATS)}")
    hypergraph = _parse_unmarked(text) if name is None else parsers[name](text)
    large = hypergraph.edges.widths >= text.reading.min_size
    if large.all():
        return hypergraph
    text.notice(f"ignoring {np.count_nonzero(~large):,} hyperedges below the minimum size")
    return hypergraph.select(large)


def format_hypergraph(hypergraph: Hypergraph, comment: str) -> tuple[str, bytes]:
    """An extension and a file that keeps the labels."""
    edges, labels = hypergraph.edges, hypergraph.labels
    if isinstance(labels, range) and labels.start == 1 and edges.widths.all():
        head = f"% {comment}\n{len(edges)} {len(labels)}\n"
        return ".hgr", head.encode() + number_lines(edges.with_items(edges.items + 1))
    return ".json", format_hif(hypergraph, comment)
