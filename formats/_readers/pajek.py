"""Pajek's networks, and the first network of a project.

NetworkX reads only the first section of edges, takes later headings for edges, and fails where
vertices have no lines of their own, as igraph writes them.
"""

import re
from collections.abc import Sequence

import numpy as np

from partlll._instances.graph import Graph
from partlll._instances.matrices import dense_edges
from partlll._limits import MAX_VARIABLES
from partlll._rows import Array
from partlll.formats._readers.markup import SEVERAL_GRAPHS, are_named
from partlll.formats._readers.matrix import cell_value
from partlll.formats._text.loading import Text, quote

_WORD = re.compile(r'"([^"]*)"|(\S+)')
_NETWORK = ("*network", "*vertices", "*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")
# The other parts of a project. All but the last may begin with a "*Vertices" line of their own.
_OTHERS = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy", "*description")
_Row = tuple[int, list[str]]


def _sections(text: Text) -> list[list[_Row]]:
    """Those of the first network, each with its heading."""
    sections: list[list[_Row]] = []
    part = above = ""
    for line, source in enumerate(text.data.decode().split("\n"), 1):
        if not source.strip() or source.lstrip()[0] in "%#":
            continue
        words = [inside or bare for inside, bare in _WORD.findall(source)]
        first = words[0].lower()
        if first in _NETWORK + _OTHERS and not (first == "*vertices" and above in _OTHERS[:-1]):
            if (part := first) in ("*network", "*vertices") and sections:
                text.notice(SEVERAL_GRAPHS)
                break
            if part in _NETWORK[1:]:
                sections.append([(line, [part, *words[1:]])])
        elif part in _NETWORK[1:] and not first.startswith("*"):
            sections[-1].append((line, words))
        elif part not in _OTHERS:
            raise text.error(line, f"not valid Pajek: {quote(source.strip())}")
        above = first
    return sections


def _matrix(text: Text, line: int, rows: list[_Row], count: int, left: int) -> Array:
    """In a network of two modes, the first ``left`` vertices are the rows, the rest the columns."""
    if len(rows) > (left or count):
        raise text.error(rows[left or count][0], "not valid Pajek: the matrix has too many rows")
    text.check_count(line, "matrix rows", left or count, len(rows))
    values = []
    for at, words in rows:
        values.append(np.array([cell_value(word) for word in words]))
        if len(words) != count - left or np.isnan(values[-1]).any():
            raise text.error(at, f"not valid Pajek: expected a row of {count - left:,} numbers")
    block = np.reshape(values, (len(rows), count - left))
    rules = text.reading.but(bipartite=left > 0)
    edges = dense_edges(block, rules, lambda row, cause: text.error(rows[row][0], cause))
    edges[:, 1] += left
    return edges


def parse_pajek(text: Text) -> Graph:
    """Vertices keep their labels if each has its own, and otherwise their numbers."""
    sections = _sections(text)
    if not sections or sections[0][0][1][0] != "*vertices":
        raise text.error(None, "not valid Pajek: no network begins with a '*Vertices' line")
    (line, words), *rows = sections[0]
    count = text.header_number(line, "".join(words[1:2]), "vertices", MAX_VARIABLES)
    left = text.header_number(line, words[2], "vertices", count) if words[2:] else 0

    def vertex(line: int, word: str) -> int:
        if not re.fullmatch("[0-9]{1,9}", word) or not 1 <= int(word) <= count:
            raise text.error(line, f"{quote(word)} is not a vertex id from 1 to {count:,}")
        return int(word) - 1

    names = {vertex(line, words[0]): "".join(words[1:2]).strip() for line, words in rows}
    edges: list[Sequence[int]] = []
    for (line, (section, *_)), *rows in sections[1:]:
        if section == "*matrix":
            edges += _matrix(text, line, rows, count, left).tolist()
            continue
        for line, words in rows:
            ends = words[1:] if words[0].endswith(":") and words[1:] else words  # a relation
            if not section.endswith("list") and len(ends := ends[:2]) < 2:
                raise text.error(line, "not valid Pajek: an edge needs two vertices")
            first, *others = (vertex(line, word) for word in ends)
            edges += [(first, other) for other in others]
    is_named = are_named(text, [*names.values()], count)
    labels = [names[place] for place in range(count)] if is_named else range(1, count + 1)
    return Graph(labels, np.array(edges, np.int32).reshape(-1, 2))
