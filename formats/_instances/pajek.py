"""Pajek's .net files.

NetworkX reads only the first section of edges, takes later headings for edges, and fails where
vertices have no lines of their own, as igraph writes them.
"""

import re
from collections.abc import Iterator

import numpy as np

from partlll._instances.graph import Graph
from partlll._instances.matrices import fold_arcs
from partlll._limits import MAX_VARIABLES
from partlll.formats._instances.words import is_number
from partlll.formats._text.loading import Text, quote

_WORD = re.compile(r'"([^"]*)"|(\S+)')
_SECTIONS = ("*network", "*vertices", "*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")


def _rows(text: Text) -> Iterator[tuple[int, list[str]]]:
    for line, source in enumerate(text.data.decode().split("\n"), 1):
        if source.strip() and source.lstrip()[0] not in "%#":
            yield line, [inside or bare for inside, bare in _WORD.findall(source)]


def parse_pajek(text: Text) -> Graph:
    """Vertices keep their labels if each has its own, and otherwise their numbers."""
    section, count, left, row = "", None, 0, 0
    names: dict[int, str] = {}
    edges: list[tuple[int, int]] = []
    entries: list[tuple[int, int]] = []

    def vertex(line: int, word: str) -> int:
        if not re.fullmatch("[0-9]{1,9}", word) or not 1 <= int(word) <= (count or 0):
            raise text.error(line, f"{quote(word)} is not a vertex id from 1 to {count or 0:,}")
        return int(word) - 1

    for line, words in _rows(text):
        if words[0].startswith("*"):
            section, row = words[0].lower(), 0
            if section not in _SECTIONS or (section == "*vertices" and count is not None):
                raise text.error(line, f"{quote(words[0])} is no part of one Pajek network")
            if section == "*vertices":
                count = text.header_number(line, "".join(words[1:2]), "vertices", MAX_VARIABLES)
                left = text.header_number(line, words[2], "vertices", count) if words[2:] else 0
        elif section == "*vertices":
            names[vertex(line, words[0])] = "".join(words[1:2]).strip()
        elif section == "*matrix" and len(words) + left == count and all(map(is_number, words)):
            row += 1  # in a network of two modes, the columns are the second
            entries += [
                (vertex(line, str(row)), left + place)
                for place, word in enumerate(words)
                if word.strip("+-0.,")
            ]
        elif section.endswith("list") or (section in ("*edges", "*arcs") and len(words) > 1):
            first, *others = (
                vertex(line, word) for word in (words if section.endswith("list") else words[:2])
            )
            edges += [(first, other) for other in others]
        else:
            raise text.error(line, f"not valid Pajek: {quote(' '.join(words))}")
    if count is None:
        raise text.error(None, "not valid Pajek: it has no '*Vertices' line")
    listed, matrix = (np.array(pairs, np.int32).reshape(-1, 2) for pairs in (edges, entries))
    is_named = len(set(names.values()) - {""}) == count
    labels = [names[place] for place in range(count)] if is_named else range(1, count + 1)
    return Graph(labels, np.concatenate([listed, fold_arcs(matrix)]))
