"""One party's edge coloring of any graph, by the method that suits it."""

from collections.abc import Callable
from functools import cache

import numpy as np

from partlll._instances.graph import edge_keys, max_degree
from partlll._jit import int64, kernel, step
from partlll._rows import Array, count_distinct
from partlll._solvers.edges.multifan import color_upward
from partlll._solvers.edges.vizing import color_edges


@step
def _root(parents: Array, node: int) -> int:
    while parents[node] != node:
        parents[node] = parents[parents[node]]
        node = parents[node]
    return node


@kernel
def _has_odd_cycle(ends: Array, parents: Array) -> bool:
    """Union and find over nodes 2v, "v is on the left", and 2v + 1, "v is on the right"."""
    for place in range(0, len(ends), 2):
        first, second = 2 * int64(ends[place]), 2 * int64(ends[place + 1])
        for side in range(2):
            parents[_root(parents, first + side)] = _root(parents, second + 1 - side)
        if _root(parents, first) == _root(parents, first + 1):
            return True
    return False


def is_bipartite(edges: Array) -> bool:
    ends = np.require(edges, np.int32, ["C", "W"]).reshape(-1)
    return not _has_odd_cycle(ends, np.arange(2 * int(edges.max(initial=0)) + 2))


def color_bound(edges: Array) -> int:
    """The most colors that ``color_fewest`` uses: Δ if bipartite, else min(Δ + μ, ⌊3Δ/2⌋)."""
    degree = max_degree(edges)
    if is_bipartite(edges):
        return degree
    multiplicity = int(np.unique(edge_keys(edges), return_counts=True)[1].max())
    return min(degree + multiplicity, 3 * degree // 2)


def color_fewest(
    edges: Array, checkpoint: Callable[[], None] = lambda: None, wanted: int | None = None
) -> Array:
    """Properly color a graph or multigraph, with colors below ``color_bound(edges)``.

    A simple graph that is not bipartite gets Δ + 1 at once, unless no more than Δ are ``wanted``.
    """
    degree = max_degree(edges)
    if degree == 0:
        return np.zeros(0, np.int32)
    if wanted != degree and not is_bipartite(edges) and _is_simple(edges):
        return color_edges(edges, degree + 1, checkpoint)
    return color_upward(edges, wanted, cache(lambda: color_bound(edges)), checkpoint)


def _is_simple(edges: Array) -> bool:
    return count_distinct(edge_keys(edges)) == len(edges)
