"""Simple graphs as arrays of edges: int32, one row of two vertices for each."""

from typing import NamedTuple

import numpy as np

from partlll._instances.instance import Labels
from partlll._rows import Array, count_distinct


def edge_keys(edges: Array) -> Array:
    """One integer for each edge, the same in both directions."""
    first, second = edges[:, 0], edges[:, 1]
    keys: Array = np.minimum(first, second).astype(np.int64) << 32 | np.maximum(first, second)
    return keys


def find_edges(wanted: Array, edges: Array) -> Array:
    """The place of each ``wanted`` edge among ``edges``, or -1."""
    keys, wanted_keys = np.append(edge_keys(edges), 2**62), edge_keys(wanted)
    order = np.argsort(keys)
    places = order[np.searchsorted(keys[order], wanted_keys)]
    return np.where(keys[places] == wanted_keys, places, -1)


def degrees(edges: Array, vertex_count: int = 0) -> Array:
    return np.bincount(edges.reshape(-1), minlength=vertex_count)


def max_degree(edges: Array) -> int:
    return int(degrees(edges).max(initial=0))


class Simplified(NamedTuple):
    edges: Array
    repeats: int
    loops: int


def simplify(pairs: Array) -> Simplified:
    """Drop loops, and keep the first of equal edges, in its place and direction."""
    edges = np.require(pairs, np.int32, ["C", "W"])
    loops = edges[:, 0] == edges[:, 1]
    if loops.any():
        edges = edges[~loops]
    keys = edge_keys(edges)
    repeats = len(keys) - count_distinct(keys)
    if repeats:
        edges = edges[np.sort(np.unique(keys, return_index=True)[1])]
    return Simplified(edges, repeats, int(np.count_nonzero(loops)))


class Graph(NamedTuple):
    """A simple graph whose vertices are places in ``labels``."""

    labels: Labels
    edges: Array
