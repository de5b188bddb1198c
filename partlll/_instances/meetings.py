"""Rows of a table as meetings: how many each is, whose its ends are, and which two are one."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from partlll._errors import InputError
from partlll._instances.graph import Graph, edge_keys, occurrences
from partlll._instances.identity import Owned
from partlll._phrases import phrase
from partlll._rows import Array, distinct


class Merged(NamedTuple):
    graph: Graph
    places: Array  # of each edge that was given, among the graph's


def with_owner(graph: Graph, end: int, owner: str, *, has_sides: bool) -> Graph:
    """The labels at one ``end`` of the edges are the ``owner``'s alone."""
    labels, edges = list(graph.labels), graph.edges
    if has_sides:  # where the other column has the same label, that is another vertex
        edges = edges.copy()
        edges[:, end] += len(labels)
        labels += [Owned(owner, label) for label in labels]
    else:
        for vertex in distinct(edges[:, end]).tolist():
            labels[vertex] = Owned(owner, labels[vertex])
    return replace(graph, labels=labels, edges=edges)


def repeated(graph: Graph, counts: Array) -> Graph:
    """Each edge so many times."""
    rows = np.repeat(np.arange(len(counts)), counts)
    ids = None if graph.ids is None else [graph.ids[row] for row in rows.tolist()]
    return replace(graph, edges=graph.edges[rows], ids=ids)


def without_vertices(graph: Graph, is_gone: Array) -> Merged:
    """Without those vertices and their edges. Vertices that are mere numbers stay."""
    is_kept: Array = ~np.asarray(is_gone[graph.edges].any(axis=1))
    labels, edges = graph.labels, graph.edges[is_kept]
    if not isinstance(labels, range):
        labels, edges = (
            list(compress(labels, ~is_gone)),
            (np.cumsum(~is_gone, dtype=np.int32) - 1)[edges],
        )
    ids = None if graph.ids is None else list(compress(graph.ids, is_kept))
    places = np.where(is_kept, is_kept.cumsum() - 1, -1)
    terms = graph.terms and graph.terms.moved(places)
    return Merged(replace(graph, labels=labels, edges=edges, ids=ids, terms=terms), places)


def id_numbers(ids: Sequence[str]) -> Array:
    """Equal for equal ids; 0 for none."""
    numbers = {"": 0}
    return np.array([numbers.setdefault(name, len(numbers)) for name in ids], np.int64)


def merge_copies(
    graph: Graph,
    groups: Array,
    refuse: Callable[[int, str], InputError] = lambda _, cause: InputError(cause),
) -> Merged:
    """Edges of different ``groups`` are one if they have one id, or without ids the same ends.

    A group is a row or a share. If it has several such edges, the first is one with the first of
    another group, the second with the second, and so on.
    """
    pairs = np.unique(edge_keys(graph.edges), return_inverse=True)[1]
    kinds = pairs + 1 if graph.ids is None else id_numbers(graph.ids)
    size = len(kinds) + 1
    _, alike, counts = np.unique(groups * size + kinds, return_inverse=True, return_counts=True)
    copies = np.where(kinds, kinds * size + occurrences(alike), np.arange(len(kinds)))
    if graph.ids is not None:
        for edge, name in enumerate(graph.ids if graph.cancelled else ()):
            if name in graph.cancelled:
                raise refuse(edge, different_meetings(name, "counts"))
        _, firsts, same = np.unique(kinds, return_index=True, return_inverse=True)
        for what, values in (("ends", pairs), ("counts", counts[alike])):
            if (differs := (values != values[firsts[same]]) & (kinds > 0)).any():
                edge = int(differs.argmax())
                raise refuse(edge, different_meetings(graph.ids[edge], what))
    _, firsts, same = np.unique(copies, return_index=True, return_inverse=True)
    kept = np.sort(firsts)
    ids = None if graph.ids is None else [graph.ids[edge] for edge in kept.tolist()]
    places = np.searchsorted(kept, firsts[same])
    terms = graph.terms and graph.terms.moved(places)
    return Merged(replace(graph, edges=graph.edges[kept], ids=ids, terms=terms), places)


def different_meetings(name: str, what: str) -> str:
    cause = "two rows have the id {!r} but different {}, and under {id} an id is one meeting"
    if what != "counts":
        cause += "; ends differ in spelling without {fold_labels=True}, and in owner under {own}"
    return phrase(cause, name[:40], what)
