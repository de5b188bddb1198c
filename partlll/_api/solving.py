"""The solving functions. ``docs/python.md`` describes the options that they share."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from os import PathLike
from typing import Any, Literal, TypedDict, Unpack

from partlll._api.inputs import Given, gather, python_reading
from partlll._api.result import Result, as_result
from partlll._api.running import checked_max_bits, run_given
from partlll._api.settings import make_settings
from partlll._choices import Coins, ProblemName, choose, exact
from partlll._engine.clock import Clock
from partlll._errors import InputError
from partlll._instances.edge_coloring import EdgeColoring
from partlll._protocols import custom
from partlll._protocols.custom import Event, Variable
from partlll._runs.local import Referee, run
from partlll._runs.playing import verify
from partlll._runs.seeds import public_seed, settle_seed
from partlll._runs.watching import Watch
from partlll._solvers.edges.fewest import color_bound, color_fewest
from partlll.formats._text.reading import as_keywords, warn

OnMessage = Callable[[dict[str, Any]], object]


class _Options(TypedDict, total=False):
    split: str
    alice_share: float
    seed: int | None
    coins: str
    disclose: bool
    timeout: float | None
    max_bits: int | None
    on_message: OnMessage | None


class _ConstraintOptions(_Options, total=False):
    strategy: Any
    cross_check: bool | None
    private_variables: bool


def python_watch(on_message: OnMessage | None) -> Watch:
    if on_message is not None and not callable(on_message):
        raise InputError("on_message must be a function of one record")
    return Watch(lambda notice: warn(as_keywords(notice)), on_message)


def _run(
    given: Given,
    settings: dict[str, Any],
    cross_check: bool | None = None,
    /,
    **options: Unpack[_Options],
) -> Result:
    for name in options.keys() - _Options.__annotations__.keys():
        raise TypeError(f"got an unexpected keyword argument {name!r}")
    others: dict[str, Any] = dict(options)
    watch = python_watch(others.pop("on_message", None))
    try:
        chosen = make_settings(**settings)
        outcome = run_given(given, chosen, cross_check=cross_check, watch=watch, **others)
    except InputError as error:
        if as_keywords(str(error)) != str(error):  # programs may match the message, so it stays
            error.add_note("In Python a flag is a keyword: --max-degree 5 is max_degree=5.")
        raise
    return as_result(outcome, given.present)


def _run_constraints(
    given: Given,
    /,
    *,
    strategy: Any = "auto",
    cross_check: bool | None = None,
    private_variables: bool = False,
    **options: Unpack[_Options],
) -> Result:
    settings = {"strategy": strategy, "private_variables": private_variables}
    return _run(given, settings, cross_check, **options)


def _parts(alice: Any, bob: Any) -> list[Any]:
    return [alice] if bob is None else [alice, bob]


def solve(
    clauses: Any,
    bob: Any = None,
    *,
    variables: int | None = None,
    **options: Unpack[_ConstraintOptions],
) -> Result:
    """Satisfy clauses: lists of DIMACS literals, a 2-D integer array, a PySAT ``CNF``, or a file.

    With ``bob``, the two arguments are the shares. The solution has one literal for each variable.
    If e·p·(D + 1) < 1, the theorem of Chang, Dolatabadi and Nguyen bounds the expected bits.

    >>> solve([[1, 2], [-1]], seed=1).solution
    [-1, 2]
    """
    given = gather(_parts(clauses, bob), ProblemName.SAT, variables=variables)
    return _run_constraints(given, **options)


def hypercolor(edges: Any, bob: Any = None, **options: Unpack[_ConstraintOptions]) -> Result:
    """Color vertices 0 or 1 so that no hyperedge has one color. The solution is a dictionary.

    >>> sorted(hypercolor([("a", "b")], seed=1).solution.values())
    [0, 1]
    """
    return _run_constraints(gather(_parts(edges, bob), ProblemName.HYPERCOLOR), **options)


def listcolor(
    graph: Any,
    bob: Any = None,
    *,
    lists: int | Mapping[Any, Iterable[Hashable]] | str | PathLike[str] | None = None,
    columns: str | Sequence[str | int] | None = None,
    **options: Unpack[_ConstraintOptions],
) -> Result:
    """Give neighbors different colors. ``lists`` has each vertex's colors, or is their number.

    >>> listcolor([("a", "b")], lists={"a": ["red"], "b": ["red", "blue"]}).solution
    {'a': 'red', 'b': 'blue'}
    """
    if lists is None and (lists := getattr(graph, "lists", None)) is None:
        raise InputError("listcolor needs lists=: each vertex's colors, or their number")
    reading = python_reading(columns=columns)
    given = gather(_parts(graph, bob), ProblemName.LISTCOLOR, lists=lists, reading=reading)
    return _run_constraints(given, **options)


def edgecolor(
    graph: Any,
    bob: Any = None,
    *,
    eps: float | str | Fraction | None = None,
    budget: int | Literal["delta"] | None = None,
    method: Any = "auto",
    palettes: int | None = None,
    xi: float | str | Fraction | None = None,
    load: int | None = None,
    fit: bool = False,
    max_degree: int | None = None,
    unknown_degree: bool = False,
    multigraph: bool = False,
    bipartite: bool = False,
    columns: str | Sequence[str | int] | None = None,
    **options: Unpack[_Options],
) -> Result:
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
    reading = python_reading(multigraph=multigraph, bipartite=bipartite, columns=columns)
    given = gather(_parts(graph, bob), ProblemName.EDGECOLOR, reading=reading)
    method = "paper" if fit and method == "auto" else method
    settings = {"method": method, "eps": eps, "budget": budget, "fit": fit}
    settings |= {"palettes": palettes, "xi": xi, "load": load}
    settings |= {"max_degree": max_degree, "unknown_degree": unknown_degree}
    return _run(given, settings, **options)


def vizing(
    graph: Any,
    *,
    multigraph: bool = False,
    bipartite: bool = False,
    columns: str | Sequence[str | int] | None = None,
) -> Any:
    """One party's coloring of a graph's edges. It takes and returns what ``edgecolor`` does.

    A bipartite graph gets Δ colors (König). Any other gets at most min(Δ + μ, ⌊3Δ/2⌋), where μ is
    the most edges between two vertices (Vizing, Shannon): for a simple graph, Δ + 1.

    >>> len(set(vizing([(0, 1), (1, 2), (2, 0)]).values()))
    3
    """
    reading = python_reading(multigraph=multigraph, bipartite=bipartite, columns=columns)
    instance, _, present = gather([graph], ProblemName.EDGECOLOR, reading=reading)
    assert isinstance(instance, EdgeColoring)
    return present(verify(instance, color_fewest(instance.edges), color_bound(instance.edges)))


def solve_lll(
    variables: Iterable[Variable],
    events: Iterable[Event],
    *,
    probability: float | str | Fraction = 1,
    seed: int | None = None,
    coins: str = "public",
    timeout: float | None = 60,
    max_bits: int | None = None,
    on_message: OnMessage | None = None,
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
    referee = Referee(problem, shares, lambda _, *parts: custom.verified(events, *parts))
    limit, watch = checked_max_bits(max_bits), python_watch(on_message)
    outcome = run(referee, seed, Clock(timeout), cross_check=False, max_bits=limit, watch=watch)
    return as_result(outcome, dict)
