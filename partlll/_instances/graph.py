"""Graphs as arrays of edges: int32, one row of two vertices for each. No edge is a loop."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from partlll._instances.identity import LEFT, RIGHT, Sided
from partlll._instances.instance import Labels
from partlll._instances.origin import Origin
from partlll._instances.terms import Terms
from partlll._rows import Array, count_distinct


def separate_sides(labels: Labels, pairs: Array) -> tuple[list[Sided], Array]:
    """Make the two columns of ``pairs`` two sets of vertices, even where their labels coincide."""
    sided: list[Sided] = []
    edges = np.empty((len(pairs), 2), np.int32)
    for side in (LEFT, RIGHT):
        used, places = np.unique(pairs[:, side], return_inverse=True)
        edges[:, side] = places + len(sided)
        sided += [Sided(side, labels[vertex]) for vertex in used.tolist()]
    return sided, edges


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


def occurrences(keys: Array) -> Array:
    """For each key, how many equal ones come before it."""
    order = np.argsort(keys, kind="stable")
    ordered, counts = keys[order], np.empty(len(keys), np.int64)
    counts[order] = np.arange(len(keys)) - np.searchsorted(ordered, ordered)
    return counts


def degrees(edges: Array, vertex_count: int = 0) -> Array:
    return np.bincount(edges.reshape(-1), minlength=vertex_count)


def max_degree(edges: Array) -> int:
    return int(degrees(edges).max(initial=0))


class Simplified(NamedTuple):
    edges: Array
    repeats: int
    loops: int


def simplify(pairs: Array, *, keep_repeats: bool = False) -> Simplified:
    """Drop loops, and keep the first of equal edges, in its place and direction."""
    edges = np.require(pairs, np.int32, ["C", "W"])
    loops = edges[:, 0] == edges[:, 1]
    if loops.any():
        edges = edges[~loops]
    if keep_repeats:
        return Simplified(edges, 0, int(np.count_nonzero(loops)))
    keys = edge_keys(edges)
    repeats = len(keys) - count_distinct(keys)
    if repeats:
        edges = edges[np.sort(np.unique(keys, return_index=True)[1])]
    return Simplified(edges, repeats, int(np.count_nonzero(loops)))


def places_after(pairs: Array, simplified: Array) -> Array:
    """Where each of the ``pairs`` stands among the edges that ``simplify`` made of them, or -1."""
    is_edge = pairs[:, 0] != pairs[:, 1]
    if np.count_nonzero(is_edge) > len(simplified):
        return find_edges(pairs, simplified)
    return np.where(is_edge, is_edge.cumsum() - 1, -1)


@dataclass(frozen=True, eq=False)
class Graph:
    """A graph whose vertices are places in ``labels``. It unpacks as ``labels, edges``."""

    labels: Labels
    edges: Array
    multigraph: bool = False  # edges may repeat
    bipartite: bool = False  # labels are ``Sided``, and column 0 of ``edges`` is the left side
    origins: tuple[Origin, ...] = ()
    ids: Sequence[str] | None = None  # of each edge's meeting, if a column names them; "" for none
    sides: tuple[str, str] | None = None  # the names of a bipartite table's two columns
    cancelled: frozenset[str] = frozenset()  # the ids of rows that count 0, and so have no edge
    terms: Terms | None = None  # if it is a schedule

    def __iter__(self) -> Iterator[Any]:
        return iter((self.labels, self.edges))

    def to_list(self) -> list[tuple[Hashable, Hashable]]:
        """The edges as pairs of labels, as a solution has them."""
        return [(self.labels[first], self.labels[second]) for first, second in self.edges.tolist()]

    def to_networkx(self) -> Any:
        """A ``Graph``, or with repeated edges a ``MultiGraph``, whose nodes are the labels."""
        import networkx as nx

        network = nx.MultiGraph() if self.multigraph else nx.Graph()
        network.add_nodes_from(self.labels)
        network.add_edges_from(self.to_list())
        return network
