"""Python values as instances, checked before any kernel sees them."""

import operator
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from partlll._choices import whole
from partlll._errors import InputError
from partlll._instances.formula import Formula
from partlll._instances.graph import Graph, Sided, edge_keys, occurrences, separate_sides, simplify
from partlll._instances.hypergraph import Hypergraph
from partlll._instances.list_coloring import ColorLists, ListColoring
from partlll._limits import MAX_COLORS, MAX_VARIABLES
from partlll._rows import Array, Rows


def _integers(array: Array, what: str, least: int) -> Array:
    if array.ndim != 2 or (array.size and array.dtype.kind not in "iu"):
        raise InputError(f"an array of {what} must be two-dimensional and hold integers")
    if array.size and not least <= array.min() <= array.max() <= MAX_VARIABLES:
        raise InputError(f"an array of {what} must hold values from {least:,} to {MAX_VARIABLES:,}")
    return array.astype(np.int32)


def _clauses(clauses: Any) -> Rows:
    if isinstance(clauses, Formula):
        return clauses.clauses
    if getattr(clauses, "atmosts", None) or hasattr(clauses, "soft"):
        raise InputError("only plain CNF is supported, with no weights or cardinality constraints")
    if isinstance(clauses, np.ndarray):
        rows = Rows.of_matrix(_integers(clauses, "clauses", -MAX_VARIABLES))
    else:
        try:
            listed = getattr(clauses, "clauses", clauses)
            rows = Rows.of([list(map(operator.index, clause)) for clause in listed])
        except (TypeError, OverflowError) as error:
            raise InputError(f"clauses must be lists of nonzero integers ({error})") from None
    if not rows.items.all():
        raise InputError(f"clause {rows.row_of(int(np.argmax(rows.items == 0))) + 1} holds a 0")
    return rows


def _alice_count(shares: list[Rows]) -> int | None:
    """How many of the joined constraints are Alice's; None if the whole is yet to be split."""
    return len(shares[0]) if len(shares) == 2 else None


def to_formula(parts: Sequence[Any], variables: int | None) -> tuple[Formula, int | None]:
    rows = [_clauses(part) for part in parts]
    clauses = Rows.join(rows)
    declared = [len(p.labels) if isinstance(p, Formula) else getattr(p, "nv", 0) for p in parts]
    used = max(int(clauses.items.max(initial=0)), -int(clauses.items.min(initial=0)))
    count = max(used, *declared) if variables is None else variables
    return Formula.of(whole(count, "variables", used, MAX_VARIABLES), clauses), _alice_count(rows)


def _labeled(parts: Sequence[Any]) -> tuple[list[Hashable], list[Rows]]:
    """Graphs or hypergraphs in any accepted form, over one list of labels."""
    places: dict[Hashable, int] = {}

    def number(labels: Iterable[Hashable]) -> list[int]:
        return [places.setdefault(label, len(places)) for label in labels]

    rows = []
    try:
        for part in parts:
            if isinstance(part, Graph | Hypergraph):
                own = part.edges if isinstance(part, Hypergraph) else Rows.of_matrix(part.edges)
                rows.append(own.with_items(np.array(number(part.labels), np.int32)[own.items]))
            elif hasattr(part, "nodes") and hasattr(part, "edges"):
                number(part.nodes)
                rows.append(Rows.of(map(number, part.edges())))
            else:
                rows.append(Rows.of(map(number, part.tolist() if hasattr(part, "ndim") else part)))
    except TypeError as error:
        raise InputError(f"edges must be collections of hashable vertices ({error})") from None
    return list(places), rows


def are_arrays(parts: Sequence[Any]) -> bool:
    return all(isinstance(part, np.ndarray) for part in parts)


def _edge_sets(parts: Sequence[Any]) -> tuple[Sequence[Hashable], list[Rows]]:
    if not are_arrays(parts):
        return _labeled(parts)
    rows = [Rows.of_matrix(_integers(part, "edges", 0)) for part in parts]
    return range(max(int(part.items.max(initial=-1)) for part in rows) + 1), rows


def to_hypergraph(parts: Sequence[Any]) -> tuple[Hypergraph, int | None]:
    labels, rows = _edge_sets(parts)
    return Hypergraph.of(labels, Rows.join(rows)), _alice_count(rows)


def to_graph(
    parts: Sequence[Any],
    *,
    multigraph: bool = False,
    bipartite: bool = False,
    columns: object = None,
    is_share: bool = False,
) -> tuple[Graph, int | None]:
    labels, rows = _edge_sets(parts)
    joined = Rows.join(rows)
    if (joined.widths != 2).any():
        raise InputError("every edge must have exactly two vertices")
    pairs = joined.items.reshape(-1, 2)
    if bipartite:
        labels, pairs = separate_sides(labels, pairs)
    edges, repeats, loops = simplify(pairs, keep_repeats=multigraph)
    if repeats or loops:
        raise InputError(
            f"the graph must be simple, but has {repeats} repeated edges and {loops} loops"
        )
    return Graph(labels, edges, multigraph, bipartite), _alice_count(rows)


def colors_by_edge(parts: Sequence[Any], graph: Graph, colors: Array) -> Any:
    """An edge coloring of ``graph``, in the form that suits the ``parts`` it was made from."""
    if are_arrays(parts):
        return colors
    labels = [label.label if isinstance(label, Sided) else label for label in graph.labels]
    names: list[Any] = [(labels[first], labels[second]) for first, second in graph.edges.tolist()]
    if graph.multigraph:
        keys = occurrences(edge_keys(graph.edges)).tolist()
        names = [(*ends, key) for ends, key in zip(names, keys, strict=True)]
    return dict(zip(names, colors.tolist(), strict=True))


def to_list_coloring(graph: Graph, lists: int | Mapping[Any, Iterable[Hashable]]) -> ListColoring:
    if not isinstance(lists, Mapping):
        colors = range(whole(lists, "the number of colors", 1, MAX_COLORS))
        return ListColoring(graph.labels, graph.edges, ColorLists(colors))
    labels = list(dict.fromkeys([*graph.labels, *lists]))
    places: dict[Hashable, int] = {}
    rows = []
    for label in labels:
        given = lists.get(label, ())
        # A set's order varies between processes, and a seed must fix the run.
        ordered = sorted(given, key=repr) if isinstance(given, set | frozenset) else given
        rows.append([places.setdefault(color, len(places)) for color in dict.fromkeys(ordered)])
        if not rows[-1]:
            raise InputError(f"vertex {label!r} has no list of colors")
    return ListColoring(labels, graph.edges, ColorLists(list(places), Rows.of(rows)))
