"""Instances as CNF, for PySAT and the proof checker. No solver of ours reads these."""

import math
from dataclasses import replace

import numpy as np

from partlll._errors import InputError
from partlll._instances.edge_coloring import EdgeColoring
from partlll._instances.formula import Formula
from partlll._instances.graph import degrees, max_degree
from partlll._instances.hypergraph import Hypergraph
from partlll._instances.instance import Instance
from partlll._instances.list_coloring import ColorLists, ListColoring
from partlll._instances.terms import Terms
from partlll._rows import Array, Rows, offsets_of, stretches

# PySAT needs some 100 bytes a clause.
_MAX_CLAUSES = 30_000_000
_BATCH = 1 << 22


class TooLarge(InputError):
    """The encoding is not worth building."""


def _check_size(clauses: int, most: float = math.inf) -> None:
    if clauses > (most := int(min(most, _MAX_CLAUSES))):
        raise TooLarge(f"the CNF encoding would have over {most:,} clauses")


def _useful_colors(edges: Array, lists: ColorLists) -> int:
    return min(len(lists.names), max_degree(edges) + 1)


def least_clauses(instance: Instance) -> int:
    """``to_cnf`` makes at least so many. It is exact, except for edges and for lists."""
    if isinstance(instance, EdgeColoring):
        counts = degrees(instance.edges)
        return int((counts * (counts - 1) // 2).sum()) * max_degree(instance.edges)
    if not isinstance(instance, ListColoring):
        return len(instance) * (2 if isinstance(instance, Hypergraph) else 1)
    if instance.lists.rows is not None:
        return len(instance.labels)
    return len(instance.labels) + len(instance) * _useful_colors(instance.edges, instance.lists)


def _list_coloring_cnf(
    edges: Array,
    vertex_count: int,
    lists: ColorLists,
    every_color: bool = False,
    most: float = math.inf,
) -> Formula:
    """A variable for each (vertex, color): each vertex has one, and no edge has one twice."""
    rows = lists.rows
    if rows is None:
        size = len(lists.names) if every_color else _useful_colors(edges, lists)
        _check_size((len(edges) + vertex_count) * size)
        rows = Rows.of_matrix(np.tile(np.arange(size, dtype=np.int32), (vertex_count, 1)))
    widths = rows.widths
    keys = np.repeat(np.arange(vertex_count), widths) << 32 | rows.items
    order = np.argsort(keys)
    ordered = np.append(keys[order], 2**62)
    parts = [rows.with_items(np.arange(1, len(keys) + 1))]
    step = max(1, _BATCH // int(widths.max(initial=1)))
    for first in range(0, len(edges), step):
        tails, heads = edges[first : first + step].astype(np.int64).T
        ours = stretches(rows.offsets[tails], widths[tails])
        wanted = np.repeat(heads, widths[tails]) << 32 | rows.items[ours]
        places = np.searchsorted(ordered, wanted)
        common = ordered[places] == wanted
        parts.append(Rows.of_matrix(-1 - np.stack([ours[common], order[places[common]]], axis=1)))
        _check_size(sum(map(len, parts)), most)
    return Formula.of(len(keys), Rows.join(parts))


def _edge_coloring_cnf(edges: Array, color_count: int, every_color: bool, most: float) -> Formula:
    """Vertex coloring of the line graph. Edge e has color c if variable e·K + c + 1 is true."""
    counts = degrees(edges)
    _check_size(int((counts * (counts - 1) // 2).sum()) * color_count, most)
    incident = Rows(offsets_of(counts), np.argsort(edges.reshape(-1), kind="stable") // 2)
    earlier = incident.columns()
    ours = np.arange(len(earlier))
    pairs = np.stack([np.repeat(ours, earlier), stretches(ours - earlier, earlier)], axis=1)
    lists = ColorLists(range(color_count))
    return _list_coloring_cnf(incident.items[pairs], len(edges), lists, every_color)


def _terms_cnf(edges: Array, terms: Terms, color_count: int) -> Rows:
    """Each color that an edge may not have is false. So a fixed one is all that is left."""
    is_false = np.zeros((len(edges), color_count), np.bool_)
    for edge, color in terms.fixed.tolist():
        is_false[edge] |= np.arange(color_count) != color
    for vertex, color in terms.barred[terms.barred[:, 1] < color_count].tolist():
        is_false[(edges == vertex).any(axis=1), color] = True
    return Rows.of_matrix(-1 - np.flatnonzero(is_false)[:, np.newaxis])


def _first_true(values: Array, count: int) -> Array:
    """From a model of either encoding with equal lists, the color of each of ``count`` things."""
    return values.reshape(count, -1).argmax(axis=1) if count else np.zeros(0, np.int32)


def to_cnf(
    instance: Instance,
    color_budget: int | None = None,
    *,
    every_color: bool = False,
    most: float = math.inf,
) -> Formula:
    """A formula that is satisfiable exactly if ``instance`` is solvable.

    Only an edge coloring needs its ``color_budget``. Of a number of colors for the vertices, those
    beyond Δ + 1 change no verdict, and are left out unless ``every_color`` is wanted. The encoding
    of lists is given up once it has more than ``most`` clauses.
    """
    match instance:
        case Hypergraph(labels, edges):
            both = [edges.with_items(sign * (edges.items + 1)) for sign in (1, -1)]
            return Formula.of(len(labels), Rows.join(both))
        case ListColoring():
            return _list_coloring_cnf(
                instance.edges, len(instance.labels), instance.lists, every_color, most
            )
        case EdgeColoring() if color_budget is not None:
            every_color = instance.terms is not None
            formula = _edge_coloring_cnf(instance.edges, color_budget, every_color, most)
            if instance.terms is not None:
                units = _terms_cnf(instance.edges, instance.terms, color_budget)
                formula.clauses = Rows.join([formula.clauses, units])
            return formula
    assert isinstance(instance, Formula)
    return instance


def unlabeled(instance: Instance) -> Instance:
    """All that ``to_cnf`` reads of a coloring. A user's labels may not pickle."""
    vertices = range(len(instance.labels))
    if isinstance(instance, EdgeColoring):
        terms = instance.terms and replace(instance.terms, slots=None)
        return EdgeColoring(vertices, instance.edges, terms=terms)
    if isinstance(instance, Hypergraph):
        return Hypergraph(vertices, instance.edges)
    assert isinstance(instance, ListColoring)
    names, rows = instance.lists
    return ListColoring(vertices, instance.edges, ColorLists(range(len(names)), rows))


def from_model(instance: Instance, values: Array) -> Array:
    """The solution that a model of ``to_cnf`` stands for, so that a baseline can be checked."""
    if isinstance(instance, EdgeColoring):
        return _first_true(values, len(instance))
    if not isinstance(instance, ListColoring):
        return values
    if (rows := instance.lists.rows) is None:
        return _first_true(values, len(instance.labels))
    return rows.reduce(np.maximum, np.where(values, rows.items, -1), -1)
