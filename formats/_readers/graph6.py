"""McKay's graph6 and sparse6, read by NetworkX. Vertices are numbered from 0."""

import re

import numpy as np

from partlll._instances.graph import Graph
from partlll._limits import MAX_SPARSE6_VERTICES
from partlll.formats._readers.markup import SEVERAL_GRAPHS
from partlll.formats._text.loading import Text

_LINE = re.compile(
    rb"\s*(?:>>(?:graph|sparse)6<<\s*)?(:?)(~~[?-~]{6}|~[?-~]{3}|[?-}])([?-~]*+)(?=\s*?(\n|\Z))"
)


def _vertex_count(line: re.Match[bytes]) -> int:
    digits = line[2][{1: 0, 4: 1, 8: 2}[len(line[2])] :]
    return sum((digit - 63) << 6 * place for place, digit in enumerate(reversed(digits)))


def is_graph6(text: Text) -> bool:
    """Whether the first line is one word of sparse6, or has just the length that graph6 needs."""
    if (line := _LINE.match(text.data)) is None or re.search(rb"\S[ \t,;]+\S", text.data):
        return False
    count = _vertex_count(line)
    return bool(line[1]) or (count > 1 and len(line[3]) == (count * (count - 1) // 2 + 5) // 6)


def parse_graph6(text: Text) -> Graph:
    import networkx as nx

    if (line := _LINE.match(text.data)) is None:
        raise text.error(1, "not valid graph6 or sparse6")
    if (count := _vertex_count(line)) > MAX_SPARSE6_VERTICES:
        raise text.error(1, f"{count:,} vertices are over the limit of {MAX_SPARSE6_VERTICES:,}")
    try:
        network = (nx.from_sparse6_bytes if line[1] else nx.from_graph6_bytes)(
            b"".join(line.group(1, 2, 3))
        )
    except (nx.NetworkXError, ValueError) as error:
        raise text.error(1, f"not valid graph6 or sparse6: {error}") from None
    if text.data[line.end() :].strip():
        text.notice(SEVERAL_GRAPHS)
    return Graph(range(count), np.array(list(network.edges()), np.int32).reshape(-1, 2))
