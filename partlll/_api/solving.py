"""The solving functions."""

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from typing import Any

from partlll._api.inputs import gather, take_in
from partlll._api.keywords import BOB, python_options, takes
from partlll._choices import Coins, ProblemName, Task, exact
from partlll._phrases import Option
from partlll._protocols import custom
from partlll._protocols.custom import Event, Variable
from partlll._runs.local import Referee
from partlll._runs.result import Result
from partlll._runs.running import run
from partlll._runs.seeds import public_seed, settle_seed
from partlll._runs.venue import verify
from partlll._solvers.edges.fewest import color_bound, color_fewest


@takes(Task.SOLVE, ProblemName.SAT, bob=BOB)
def solve(clauses: Any, bob: Any = None, **options: Any) -> Result:
    """Satisfy clauses: lists of DIMACS literals, a 2-D integer array, a PySAT ``CNF``, or a file.

    With ``bob``, the two arguments are the shares. The solution has one literal for each variable.
    If e·p·(D + 1) < 1, the theorem of Chang, Dolatabadi and Nguyen bounds the expected bits.

    >>> solve([[1, 2], [-1]], seed=1).solution
    [-1, 2]
    """
    return run(*take_in(clauses, bob, python_options(Task.SOLVE, options, ProblemName.SAT)))


@takes(Task.SOLVE, ProblemName.HYPERCOLOR, bob=BOB)
def hypercolor(edges: Any, bob: Any = None, **options: Any) -> Result:
    """Color vertices 0 or 1 so that no hyperedge has one color. The solution is a dictionary.

    >>> sorted(hypercolor([("a", "b")], seed=1).solution.values())
    [0, 1]
    """
    return run(*take_in(edges, bob, python_options(Task.SOLVE, options, ProblemName.HYPERCOLOR)))


@takes(Task.SOLVE, ProblemName.LISTCOLOR, bob=BOB)
def listcolor(graph: Any, bob: Any = None, **options: Any) -> Result:
    """Give neighbors different colors. ``lists`` has each vertex's colors, or is their number.

    >>> listcolor([("a", "b")], lists={"a": ["red"], "b": ["red", "blue"]}).solution
    {'a': 'red', 'b': 'blue'}
    """
    return run(*take_in(graph, bob, python_options(Task.SOLVE, options, ProblemName.LISTCOLOR)))


@takes(Task.SOLVE, ProblemName.EDGECOLOR, bob=BOB)
def edgecolor(graph: Any, bob: Any = None, **options: Any) -> Result:
    """Color a graph's edges so that edges that meet differ.

    It may use max(⌊(1 + eps)·Δ⌋, Δ + 1) colors, with ``eps`` 0.3 by default; or else exactly
    ``budget``. With disclosure allowed, ``auto`` colors every graph within what ``eps`` allows; a
    multigraph may need more, and the report then says ``over_budget``.

    A graph is a NetworkX graph, pairs of vertices or a file, and the solution a dictionary from
    ``(u, v)``, or in a multigraph from ``(u, v, key)``, to colors. Or it is an (m, 2) integer
    array, and the solution an array.

    >>> sorted(edgecolor([(0, 1), (1, 2), (2, 0)], seed=1).solution.values())
    [0, 1, 2]
    """
    return run(*take_in(graph, bob, python_options(Task.SOLVE, options, ProblemName.EDGECOLOR)))


@takes(Task.VIZING, ProblemName.EDGECOLOR)
def vizing(graph: Any, **options: Any) -> Any:
    """One party's coloring of a graph's edges. It takes and returns what ``edgecolor`` does.

    A bipartite graph gets Δ colors (König). Any other gets at most min(Δ + μ, ⌊3Δ/2⌋), where μ is
    the most edges between two vertices (Vizing, Shannon): for a simple graph, Δ + 1.

    >>> len(set(vizing([(0, 1), (1, 2), (2, 0)]).values()))
    3
    """
    given = gather(graph, None, python_options(Task.VIZING, options, ProblemName.EDGECOLOR))
    instance, edges = given.instance, given.instance.share()
    return given.present(instance, verify(instance, color_fewest(edges), color_bound(edges)))


@takes(
    Task.CUSTOM,
    probability="Your upper bound p on any one event's probability. It is not checked. It decides "
    "whether the result is guaranteed, in which case nobody gives up before the timeout.",
)
def solve_lll(
    variables: Iterable[Variable],
    events: Iterable[Event],
    *,
    probability: float | str | Fraction = 1,
    **options: Any,
) -> Result:
    """Avoid every bad event by the paper's protocol. The solution maps names to values."""
    chosen = python_options(Task.CUSTOM, options)
    events, seed = list(events), settle_seed(chosen.seed)
    chance = exact(probability, Option("probability"), 1)
    coins = public_seed(seed, chosen.coins or Coins.PUBLIC)
    referee = Referee(
        *custom.partition(list(variables), events, chance, coins),
        verified=lambda _, alice, bob: custom.verified(events, alice, bob),
        present=lambda _, pairs: dict(pairs.tolist()),
    )
    return run(referee, replace(chosen, seed=seed))
