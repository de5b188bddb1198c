"""A vertex and its neighbors on each line: adjacency lists, and Cytoscape's SIF."""

import re
from dataclasses import replace

import numpy as np

from partlll._instances.graph import Graph
from partlll._instances.matrices import fold_arcs
from partlll._rows import Array
from partlll.formats._text.delimited import read_cells, split_fields
from partlll.formats._text.loading import LEADING_COMMENTS, Text
from partlll.formats._text.tokens import Tokens

_COLON_LINES = re.compile(
    LEADING_COMMENTS + rb"(?:[^\s:,;]++ ?:(?:[ \t][^\n:]*+)?(?:\n\s*|\Z)){1,20}"
)
_PUNCTUATION = re.compile(rb"(?m)^(\s*[^\s:#%]++) ?:|(?<=\S),(?=\s|$)|(?<=\s)[\[{]|[\]}],?$")


def _arcs(tokens: Tokens) -> tuple[list[str], Array]:
    """From the first word of each row to each of its others."""
    rows, labels = tokens.labels()
    owners = np.repeat(rows.items[rows.offsets[:-1]], rows.widths - 1)
    return labels, np.column_stack([owners, rows.items[rows.columns() > 0]])


def has_colons(text: Text) -> bool:
    """Whether the lines look like ``a: b c``."""
    found = _COLON_LINES.match(text.data)
    return found is not None and (found.end() == len(text.data) or found[0].count(b"\n") >= 20)


def lists_neighbors(tokens: Tokens) -> bool:
    """Whether rows of equal length name each other, as a regular graph's adjacency lists do."""
    firsts = [row[0] for row in tokens.between(0, 50).cells()]
    if len(tokens) < 4 or len(set(firsts)) < len(firsts) or tokens.rows.offsets[1] < 3:
        return False
    labels, arcs = _arcs(tokens)
    is_closed = len(labels) == len(tokens) and not (arcs[:, 0] == arcs[:, 1]).any()
    return is_closed and 2 * len(fold_arcs(arcs)) == len(arcs)


def _parse_multiline(tokens: Tokens) -> Graph | None:
    """NetworkX's other form: a vertex and its degree, then a line for each neighbor."""
    rows, lines, cells, row = [], [], tokens.cells(), 0
    while row < len(cells):
        if len(cells[row]) != 2 or not re.fullmatch("[0-9]{1,9}", cells[row][1]):
            return None
        below = cells[row + 1 : row + 1 + int(cells[row][1])]
        if len(below) < int(cells[row][1]) or not all(
            words[1:] and words[1][:1] == "{" for words in below
        ):
            return None
        rows.append([cells[row][0], *(words[0] for words in below)])
        lines.append(row)
        row += 1 + len(below)
    return Graph(*_arcs(Tokens.of_cells(tokens.text, rows, tokens.lines()[lines].tolist())))


def parse_adjacency_list(text: Text) -> Graph:
    if has_colons(text):
        plain = _PUNCTUATION.sub(lambda found: (found[1] or b"") + b" ", text.data)
        tokens = split_fields(replace(text, data=re.sub(rb"(?<=\S),(?=\S)", b" ", plain)), " ")
    else:
        tokens = split_fields(text, ragged=True)
    if b"{" in text.data and (graph := _parse_multiline(tokens)) is not None:
        return graph
    tokens = tokens.between(int(bool(text.reading.header)))
    tokens.columns((0,), "a vertex")
    if (
        (opens := tokens.first_bytes() == ord("{")).any() and b"{}" in text.data
    ) or b" {'" in text.data:
        row = tokens.rows.row_of(int(opens.argmax()))
        raise tokens.error(row, "attributes are no neighbors; --format edgelist reads an edge list")
    labels, arcs = _arcs(tokens.filled())
    return Graph(labels, arcs if text.reading.bipartite else fold_arcs(arcs))


def parse_sif(text: Text) -> Graph:
    """A source, a kind of interaction, and targets. If there are tabs, only they separate."""
    tokens = (
        Tokens.of_cells(text, *read_cells(text, "\t"))
        if b"\t" in text.data
        else split_fields(text, " ")
    )
    tokens.columns((0,), "a vertex")
    if (short := tokens.rows.widths == 2).any():
        raise tokens.error(int(short.argmax()), "expected a vertex, an interaction and a vertex")
    return Graph(*_arcs(tokens.filter_words(tokens.rows.columns() != 1).filled()))
