"""What a Python value is a solution of, where the caller names no problem."""

from collections.abc import Mapping, Sequence, Set
from numbers import Integral
from typing import Any

import numpy as np

from partlll._api.convert_objects import is_graph_object
from partlll._api.inputs import is_path
from partlll._api.models import is_bit, is_truth
from partlll._errors import InputError
from partlll._phrases import phrase

FOR_VERTICES = phrase("to check colors of vertices, give {colors=} or {lists=}")


def _is_rustworkx(graph: object) -> bool:
    return hasattr(graph, "edge_indices") and hasattr(graph, "node_indices")


def _is_igraph(graph: object) -> bool:
    return hasattr(graph, "get_edgelist")


def _is_by_number(solution: object) -> bool:
    return isinstance(solution, Mapping) and all(isinstance(key, Integral) for key in solution)


def is_vector(solution: object) -> bool:
    if isinstance(solution, np.ndarray):
        return solution.ndim > 0
    return isinstance(solution, Sequence) and not isinstance(solution, str | bytes | bytearray)


def by_labels(graph: Any, solution: Any, *, of_edges: bool) -> Any:
    """A coloring by the indices of rustworkx or igraph, in a form that the checker takes."""
    if of_edges and _is_by_number(solution) and (_is_rustworkx(graph) or _is_igraph(graph)):
        indices = list(graph.edge_indices() if _is_rustworkx(graph) else range(graph.ecount()))
        if unmatched := solution.keys() ^ set(indices):
            index = min(unmatched)
            fault = "is not in the graph" if index in solution else "has no color"
            raise InputError(f"the edge with the index {index} {fault}")
        return [solution[index] for index in indices]
    if not of_edges and is_vector(solution):
        if _is_igraph(graph) and len(solution) == graph.vcount():
            names = graph.vs["name"] if "name" in graph.vs.attributes() else []
            is_named = len(set(names) - {None}) == len(solution)
            return dict(zip(names, solution, strict=True) if is_named else enumerate(solution))
        if hasattr(graph, "adj") and not _is_rustworkx(graph):
            nodes = list(graph)
            if not all(isinstance(x, Integral) for x in nodes) or nodes != sorted(nodes):
                raise InputError("expected a dictionary from vertices to colors")
    return solution


def _of_graph(graph: Any, solution: Any) -> list[str | None]:
    if _is_igraph(graph) and is_vector(solution):
        return [None, "listcolor"] if len(solution) == graph.vcount() else [None]
    if not isinstance(solution, Mapping) or not solution:
        return [None]
    if _is_rustworkx(graph) and solution.keys() == set(graph.node_indices()):
        if solution.keys() == set(graph.edge_indices()):
            return [None, "listcolor"]
    elif _is_igraph(graph) and solution.keys() == set(range(graph.vcount())):
        if graph.vcount() == graph.ecount():
            return [None, "listcolor"]
    elif not hasattr(graph, "has_edge") or _is_rustworkx(graph) or solution.keys() != set(graph):
        return [None]
    raise InputError(phrase("the solution's keys are the graph's vertices; {}", FOR_VERTICES))


def _contents(shares: Sequence[Any]) -> tuple[list[int], set[Any]]:
    """The width of each row, and what the rows hold. Iterators are not looked into."""
    try:
        if all(isinstance(share, np.ndarray) and share.dtype.kind in "iu" for share in shares):
            widths = [width for share in shares for width in share.shape[1:2] * len(share)]
            return widths, {item for share in shares for item in np.unique(share).tolist()}
        widths = [len(row) for share in shares for row in share]
        return widths, {item for share in shares for row in share for item in row}
    except TypeError:
        return [], {None}


def _of_vector(widths: list[int], numbers: Set[int], solution: Any) -> list[str | None]:
    """The rows hold positive numbers, so they may be clauses, edges or hyperedges."""
    items = list(solution)
    if any(map(is_truth, items)) or not all(isinstance(x, Integral) and int(x) >= 0 for x in items):
        return ["sat"]
    fits = {
        "edgecolor": len(items) == len(widths) and set(widths) == {2},
        "hypercolor": len(items) == max(numbers, default=0) > 1 and all(map(is_bit, items)),
    }
    are_literals = 0 not in items and len(set(items)) == len(items) and set(items) <= numbers
    if isinstance(solution, np.ndarray) and fits["edgecolor"]:
        return ["edgecolor", "sat"] if fits["hypercolor"] or are_literals else ["edgecolor"]
    return [None] if 0 in items else ["sat", *filter(fits.get, fits)]


def likely_problems(shares: Sequence[Any], solution: Any) -> list[str | None]:
    """The problems that the two forms fit, the likeliest first. None: the instance must tell."""
    instance = shares[0]
    if is_graph_object(instance) or _is_rustworkx(instance):
        return _of_graph(instance, solution)
    if is_path(instance) or is_path(solution):
        return [None]
    if hasattr(instance, "labels") or hasattr(instance, "clauses"):
        return [None]
    widths, numbers = _contents(shares)
    are_numbers = all(isinstance(x, Integral) for x in numbers)
    may_be_clauses = are_numbers and 0 not in numbers
    is_signed = may_be_clauses and min(numbers, default=0) < 0
    if isinstance(solution, Mapping):
        if (may_be_clauses or not widths) and solution and all(map(is_truth, solution.values())):
            return ["sat"]
        if all(isinstance(key, tuple | frozenset) and key not in numbers for key in solution):
            return ["sat" if is_signed and not solution else "edgecolor"]
        if is_signed and not numbers <= solution.keys():
            return ["sat"]
        return ["hypercolor", "sat"] if may_be_clauses and not is_signed else ["hypercolor"]
    if is_signed or (are_numbers and is_vector(solution) and any(map(is_truth, solution))):
        return ["sat"]
    if may_be_clauses and is_vector(solution):
        return _of_vector(widths, numbers, solution)
    if widths or not is_vector(solution):
        return [None]
    if isinstance(solution, np.ndarray):
        return ["sat" if solution.min(initial=0) < 0 else "edgecolor"]
    return [None if 0 in solution else "sat"]
