"""The public functions. ``docs/python.md`` describes the options that they share."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any, TypedDict, Unpack

import numpy as np

from partlll._api.convert import are_arrays, to_formula, to_graph, to_hypergraph, to_list_coloring
from partlll._choices import Coins, Split, choose, exact
from partlll._engine.clock import Clock
from partlll._instances.edge_coloring import EdgeColoring
from partlll._instances.graph import Graph, max_degree
from partlll._instances.instance import Instance, Labels
from partlll._instances.splitting import deal
from partlll._protocols import custom
from partlll._protocols.custom import Event, Variable
from partlll._protocols.parameters import Settings
from partlll._rows import Array
from partlll._runs.local import Referee, public_seed, run, run_instance, settle_seed, verify
from partlll._runs.result import Result
from partlll._solvers.edges.vizing import color_edges

__all__ = [
    "Event",
    "Result",
    "Variable",
    "edgecolor",
    "hypercolor",
    "listcolor",
    "solve",
    "solve_lll",
    "vizing",
]


class _Options(TypedDict, total=False):
    split: str
    alice_share: float
    seed: int | None
    coins: str
    disclose: bool
    timeout: float | None


class _ConstraintOptions(_Options, total=False):
    strategy: str
    cross_check: bool | None
    private_variables: bool


def _run(
    instance: Instance,
    alice_count: int | None,
    settings: Settings,
    present: Callable[[Array], Any],
    cross_check: bool | None = None,
    /,
    *,
    split: str = "random",
    alice_share: float = 0.5,
    seed: int | None = None,
    coins: str = "public",
    disclose: bool = True,
    timeout: float | None = 60,
) -> Result:
    seed, clock = settle_seed(seed), Clock(timeout)
    if alice_count is None:
        is_alice = deal(instance, choose(Split, split), alice_share, seed)
    else:
        is_alice = np.arange(len(instance)) < alice_count
    result, _ = run_instance(
        instance,
        is_alice,
        settings,
        seed=seed,
        clock=clock,
        coins=choose(Coins, coins),
        disclose=bool(disclose),
        cross_check=cross_check,
    )
    return result if result.solution is None else replace(result, solution=present(result.solution))


def _run_constraints(
    instance: Instance,
    alice_count: int | None,
    present: Callable[[Array], Any],
    /,
    *,
    strategy: str = "auto",
    cross_check: bool | None = None,
    private_variables: bool = False,
    **options: Unpack[_Options],
) -> Result:
    settings = Settings.of(strategy, private_variables=private_variables)
    return _run(instance, alice_count, settings, present, cross_check, **options)


def _parts(alice: Any, bob: Any) -> list[Any]:
    return [alice] if bob is None else [alice, bob]


def _by_vertex(labels: Labels, names: Labels, colors: Array) -> dict[Hashable, Hashable]:
    return {label: names[color] for label, color in zip(labels, colors.tolist(), strict=True)}


def _by_edge(parts: list[Any], graph: Graph, colors: Array) -> Any:
    if are_arrays(parts):
        return colors
    ends = ((graph.labels[first], graph.labels[second]) for first, second in graph.edges.tolist())
    return dict(zip(ends, colors.tolist(), strict=True))


def solve(
    clauses: Any,
    bob: Any = None,
    *,
    variables: int | None = None,
    **options: Unpack[_ConstraintOptions],
) -> Result:
    """Satisfy clauses: lists of DIMACS literals, a 2-D integer array, or a PySAT ``CNF``.

    With ``bob``, the two arguments are the shares. The solution has one literal for each variable.
    If e·p·(D + 1) < 1, the theorem of Chang, Dolatabadi and Nguyen bounds the expected bits.

    >>> solve([[1, 2], [-1]], seed=1).solution
    [-1, 2]
    """

    def present(values: Array) -> Any:
        return (np.arange(1, len(values) + 1) * (2 * values - 1)).tolist()

    formula, count = to_formula(_parts(clauses, bob), variables)
    return _run_constraints(formula, count, present, **options)


def hypercolor(edges: Any, bob: Any = None, **options: Unpack[_ConstraintOptions]) -> Result:
    """Color vertices 0 or 1 so that no hyperedge has one color. The solution is a dictionary.

    >>> sorted(hypercolor([("a", "b")], seed=1).solution.values())
    [0, 1]
    """
    hypergraph, count = to_hypergraph(_parts(edges, bob))
    present = partial(_by_vertex, hypergraph.labels, range(2))
    return _run_constraints(hypergraph, count, present, **options)


def listcolor(
    graph: Any,
    bob: Any = None,
    *,
    lists: int | Mapping[Any, Iterable[Hashable]],
    **options: Unpack[_ConstraintOptions],
) -> Result:
    """Give neighbors different colors. ``lists`` has each vertex's colors, or is their number.

    >>> listcolor([("a", "b")], lists={"a": ["red"], "b": ["red", "blue"]}).solution
    {'a': 'red', 'b': 'blue'}
    """
    whole_graph, count = to_graph(_parts(graph, bob))
    instance = to_list_coloring(whole_graph, lists)
    present = partial(_by_vertex, instance.labels, instance.lists.names)
    return _run_constraints(instance, count, present, **options)


def edgecolor(
    graph: Any,
    bob: Any = None,
    *,
    eps: float | str | Fraction = 0.3,
    method: str = "auto",
    palettes: int | None = None,
    xi: float | str | Fraction | None = None,
    load: int | None = None,
    fit: bool = False,
    max_degree: int | None = None,
    **options: Unpack[_Options],
) -> Result:
    """Color the edges of a simple graph with at most max(⌊(1 + eps)·Δ⌋, Δ + 1) colors.

    A graph is a NetworkX graph or pairs of vertices, and the solution a dictionary from edges to
    colors; or it is an (m, 2) integer array, and the solution an array. With disclosure allowed,
    ``auto`` colors every graph; ``disjoint`` uses 2Δ colors.

    >>> sorted(edgecolor([(0, 1), (1, 2), (2, 0)], seed=1).solution.values())
    [0, 1, 2]
    """
    parts = _parts(graph, bob)
    whole_graph, count = to_graph(parts)
    settings = Settings.of("auto", method, eps, palettes, xi, load, max_degree=max_degree, fit=fit)
    present = partial(_by_edge, parts, whole_graph)
    return _run(EdgeColoring(*whole_graph), count, settings, present, **options)


def vizing(graph: Any) -> Any:
    """One party's coloring of a simple graph's edges with at most Δ + 1 colors (Vizing, 1964).

    It takes graphs, and returns colors, as ``edgecolor`` does.

    >>> len(set(vizing([(0, 1), (1, 2), (2, 0)]).values()))
    3
    """
    whole_graph, _ = to_graph([graph])
    budget = max_degree(whole_graph.edges) + 1
    colors = verify(EdgeColoring(*whole_graph), color_edges(whole_graph.edges, budget), budget)
    return _by_edge([graph], whole_graph, colors)


def solve_lll(
    variables: Iterable[Variable],
    events: Iterable[Event],
    *,
    probability: float | str | Fraction = 1,
    seed: int | None = None,
    coins: str = "public",
    timeout: float | None = 60,
) -> Result:
    """Avoid every bad event by the paper's protocol. The solution maps names to values.

    ``probability`` is your upper bound p on any one event's probability. It is not checked; it
    decides whether the result is ``guaranteed``, in which case nobody gives up before the timeout.
    """
    events, seed = list(events), settle_seed(seed)
    problem, shares = custom.partition(
        list(variables),
        events,
        exact(probability, "probability", 1),
        public_seed(seed, choose(Coins, coins)),
    )
    referee = Referee(
        problem, shares, partial(custom.verified, events), lambda _: {"problem": "custom"}
    )
    return run(referee, seed, Clock(timeout), cross_check=False)
