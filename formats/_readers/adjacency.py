"""A vertex and its neighbors on each line: adjacency lists, and Cytoscape's SIF."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from partlll._instances.graph import Graph
from partlll._instances.matrices import fold_arcs
from partlll._phrases import phrase
from partlll._rows import Array, count_distinct
from partlll.formats._readers.groups import members
from partlll.formats._readers.markup import graph_by_ids
from partlll.formats._readers.table_layout import find_layout
from partlll.formats._readers.words import Strength, is_index_name, is_number, named_pairs
from partlll.formats._text.delimited import split_fields
from partlll.formats._text.loading import LEADING_COMMENTS, Text, counted
from partlll.formats._text.tokens import Tokens

_COLON_LINES = re.compile(
    LEADING_COMMENTS + rb"(?:[^\s:,;]++ ?:(?:[ \t][^\n:]*+)?(?:\n\s*|\Z)){1,20}"
)
_MARKED_LINE = re.compile(LEADING_COMMENTS + rb"[^\s,;]++[ \t]+(->\s|\[|\{[^}':]+\})")
_SEPARATORS = re.compile(r"\s*[,;|]\s*|\s+")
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


def _packs_neighbors(head: list[list[str]], tokens: Tokens) -> bool:
    """Whether second cells are lists, as in ``a [b, c]`` and ``a,b;c``, or arrows lead on."""
    firsts, seconds = {row[0] for row in head}, [row[1] for row in head if len(row) > 1]
    if not any(first[:1] in "[{" for first in firsts) and len(seconds) == len(head):
        if all(second[:1] in ("[", "{") for second in seconds):
            return True
        if set(seconds) == {"->"}:
            return len(set(map(len, head))) > 1 or any("," in "".join(row) for row in head)
    packed = [parts for cell in seconds if len(parts := _SEPARATORS.split(cell)) > 1]
    if not packed or tokens.delimiter == " ":
        return False
    known = set(tokens.filter_words(tokens.rows.columns() == 0).labels()[1])
    return all(known.issuperset(parts) for parts in packed) and known.isdisjoint(
        cell for cell in seconds if _SEPARATORS.search(cell)
    )


def lists_neighbors(tokens: Tokens, names: Sequence[str]) -> bool:
    """Whether rows that could be edges, under the header ``names``, are adjacency lists."""
    head = tokens.between(0, 50).cells()
    is_named = any(pair.strength > Strength.WEAK for pair in named_pairs(names))
    if not head or len({row[0] for row in head}) < len(head) or is_named:
        return False
    if _packs_neighbors(head, tokens):
        return True
    # Otherwise a row must be named by all that it names. Bare rows of unequal length get a notice.
    widths = set(map(len, head))
    is_cycle = len({frozenset(row[:2]) for row in head}) == len(head)  # or a weighted triangle
    if len(tokens) < (4 if is_number(head[0][0]) and is_cycle else 3) or max(widths) < 3:
        return False
    if is_index_name(names[0]) if names else len(widths) > 1:
        return False
    owners = tokens.between(0, 5000).labels()[0]
    if count_distinct(owners.items[owners.offsets[:-1]]) < len(owners):  # spares long edge lists
        return False
    labels, arcs = _arcs(tokens.filled())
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


def _unpacked(tokens: Tokens) -> Tokens:
    """Where a row's second and last cell holds all the neighbors."""
    if tokens.delimiter == " " or tokens.rows.widths.max(initial=0) != 2:
        return tokens
    rows = tokens.cells()
    known = {row[0] for row in rows}
    for row in rows:
        if row[1:] and row[1] not in known:
            listed, parts = members(row[1]), _SEPARATORS.split(row[1])
            is_packed = known.issuperset(parts) or " " not in re.sub(r"[,;|] *", "", row[1])
            row[1:] = listed if listed is not None else parts if is_packed else row[1:]
    return Tokens.of_cells(tokens.text, rows, tokens.lines().tolist())


def parse_adjacency_list(text: Text) -> Graph:
    if has_colons(text) or _MARKED_LINE.match(text.data):
        plain = _PUNCTUATION.sub(lambda found: (found[1] or b"") + b" ", text.data)
        plain = re.sub(rb"(?<=\S),(?=\S)|(?<=\s)->(?=\s)", b" ", plain)
        tokens = split_fields(replace(text, data=re.sub(rb"'([^\s']+)'", rb"\1", plain)), " ")
    else:
        tokens = split_fields(text, ragged=True)
    if b"{" in text.data and (graph := _parse_multiline(tokens)) is not None:
        return graph
    if tokens.delimiter == " ":
        tokens = tokens.between(1 if text.reading.header else 0)
    else:
        tokens = _unpacked(find_layout(tokens, "a vertex and its neighbors").body(tokens))
    tokens.columns((0,), "a vertex")
    opens = tokens.first_bytes() == ord("{")
    if (opens.any() and b"{}" in text.data) or b" {'" in text.data:
        row = tokens.rows.row_of(int(opens.argmax()))
        cause = phrase("attributes are no neighbors; {format=edgelist} reads an edge list")
        raise tokens.error(row, cause)
    labels, arcs = _arcs(tokens.filled())
    return Graph(labels, arcs if text.reading.bipartite else fold_arcs(arcs))


def parse_sif(text: Text) -> Graph:
    """A source, a kind of interaction, and targets. If there are tabs, only they separate."""
    source, remarks = re.subn(r"(?m)^ *[#%].*|[ \t]#[ \t].*", "", text.data.decode())
    gap = "\t" if "\t" in source else " +"
    if remarks:
        text.notice(f"skipped {counted(remarks, 'comment')}, though SIF has none")
    if gap != "\t" and re.search(r'(?<!\S)"[^"\n]* [^"\n]*"(?!\S)', source):
        text.notice("in SIF a quote is text; where names hold spaces, put tabs between them")
    nodes: dict[str, None] = {}
    links = []
    for line, row in enumerate(source.split("\n"), 1):
        first, *others = map(str.strip, re.split(gap, row.rstrip().lstrip(" ")))
        if len(others) == 1 or (others and not first):
            raise text.error(line, "expected a vertex, an interaction and a vertex")
        nodes |= dict.fromkeys(filter(None, [first, *others[1:]]))
        links += [(first, target, others[0]) for target in others[1:] if target]
    if repeats := len(links) - len(distinct := dict.fromkeys(links)):
        text.notice(f"ignored {counted(repeats, 'repeated interaction')}, as SIF requires")
    return graph_by_ids(text, nodes, (link[:2] for link in distinct))
