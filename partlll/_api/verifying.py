"""``verify``: the checker, on a solution from anywhere."""

import os
import warnings
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence, Set
from contextlib import suppress
from dataclasses import replace
from functools import partial
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from partlll._api.convert import encoded, has_keys
from partlll._api.edge_solutions import edge_values
from partlll._api.inputs import is_path, take_in
from partlll._api.keywords import python_options, takes
from partlll._api.models import model_fault
from partlll._api.pysat_formulas import is_pysat_formula
from partlll._api.solution_forms import FOR_VERTICES, by_labels, is_vector, likely_problems
from partlll._choices import Need, Task
from partlll._errors import InputError
from partlll._instances.edge_coloring import EdgeColoring, color_budget
from partlll._instances.formula import Formula
from partlll._instances.graph import find_edges, max_degree
from partlll._instances.identity import Sided, as_compared, bare, composed
from partlll._instances.instance import Instance, Labels
from partlll._instances.list_coloring import ListColoring
from partlll._palette import count_at
from partlll._phrases import Option, phrase
from partlll._rows import Array
from partlll._runs.options import Options
from partlll._runs.result import Result
from partlll.formats._readers.bars import color_of
from partlll.formats._readers.solution_reader import Entries, parse_colors
from partlll.formats._text.loading import Text, load, quote
from partlll.formats._text.reading import Reading


class Verification(NamedTuple):
    """The checker's verdict. It is true if the solution is valid."""

    valid: bool
    reason: str | None = None  # if not valid: the first violated constraint, or other fault
    colors: int | None = None  # how many a valid edge or list coloring uses

    def __bool__(self) -> bool:
        return self.valid


def _finder(labels: Labels, what: str, side: int | None = None) -> Callable[[Any], int]:
    """A label's place. A file's labels are text, so 7 finds "7" where no label is 7."""
    places: dict[Hashable, int] = {}
    if not isinstance(labels, range):
        for place, label in enumerate(labels):
            if not isinstance(label, Sided) or label.side == side:
                places[as_compared(label.label if isinstance(label, Sided) else label)] = place
                places[bare(label)] = place

    def find(label: Any) -> int:
        if isinstance(labels, range):
            if isinstance(label, Integral) and int(label) in labels:
                return int(label) - labels.start
        elif isinstance(label, Hashable):
            for key in (label, str(label), composed(str(label))):
                if key in places:
                    return places[key]
        raise InputError(f"{quote(label)} is not {what}")

    return find


def _in_order(solution: Any) -> list[Any]:
    if isinstance(solution, Set | bytes | bytearray) or hasattr(solution, "columns"):
        raise InputError(f"expected a list or a dictionary, not a {type(solution).__name__}")
    return list(solution.tolist() if hasattr(solution, "tolist") else solution)


def _edge_entries(solution: Any, graph: EdgeColoring, rows: Array | None) -> Entries:
    color = _finder(range(2**31), "a color, a whole number from 0")
    if graph.slots is not None:
        color = partial(color_of, slots=graph.slots)
    if hasattr(solution, "iloc") and solution.ndim == 1 and solution.index.nlevels > 1:
        solution = solution.to_dict()
    if not isinstance(solution, Mapping):
        colors = [color(value) for value in _in_order(solution)]
        edges = graph.edges[rows] if rows is not None and len(rows) == len(colors) else graph.edges
        if len(colors) != len(edges):
            advice = "; " + FOR_VERTICES if len(colors) == len(graph.labels) else ""
            raise InputError(f"there are {len(colors):,} colors for {len(graph):,} edges" + advice)
        return Entries(edges, np.array(colors, np.int32))
    first, second = (_finder(graph.labels, "a vertex", side) for side in (0, 1))
    for key in solution:
        if not isinstance(key, tuple | frozenset) or len(key) not in (
            2,
            2 + isinstance(key, tuple),
        ):
            raise InputError(f"{quote(key)} is not an edge, (u, v) or (u, v, key); " + FOR_VERTICES)
    pairs = np.array([(first(u), second(v)) for u, v, *_ in solution], np.int32).reshape(-1, 2)
    if (unknown := find_edges(pairs, graph.edges) < 0).any():
        raise InputError(f"the graph has no edge {graph.mention(pairs[unknown.argmax()])}")
    return Entries(pairs, np.array([color(value) for value in solution.values()], np.int32))


def _by_vertex(solution: Any, labels: Labels) -> dict[Any, Any]:
    """A list of colors says which vertex has each only if the vertices are numbered."""
    if hasattr(solution, "iloc") and solution.ndim == 1:
        return dict(solution.to_dict())
    colors, by_text = _in_order(solution), {str(label): label for label in labels}
    numbers = range(first := int("0" not in by_text), first + len(labels))
    if not all(str(number) in by_text for number in numbers):
        raise InputError("expected a dictionary from vertices to colors")
    if len(colors) != len(labels):
        raise InputError(f"there are {len(colors):,} colors for {len(labels):,} vertices")
    return {by_text[str(number)]: color for number, color in zip(numbers, colors, strict=True)}


def _entries(solution: Any, instance: Instance, rows: Array | None = None) -> Entries:
    if isinstance(solution, Text):
        return parse_colors(solution, instance)
    if isinstance(instance, EdgeColoring):
        return _edge_entries(solution, instance, rows)
    if not isinstance(solution, Mapping):
        solution = _by_vertex(solution, instance.labels)
    names = instance.lists.names if isinstance(instance, ListColoring) else range(2)
    vertex, color = _finder(instance.labels, "a vertex"), _finder(names, "an allowed color")
    places, colors = list(map(vertex, solution)), list(map(color, solution.values()))
    return Entries(np.array(places, np.int32), np.array(colors, np.int32))


def _vertex_colors(parts: Sequence[Entries], instance: Instance) -> Array:
    places, colors = (np.concatenate([part[field] for part in parts]) for field in (0, 1))
    solution = np.full(len(instance.labels), -1, np.int32)
    solution[places] = colors
    if (twice := solution[places] != colors).any():
        raise InputError(f"{instance.mention(places[twice][:1])} is given two different values")
    return solution


def _loaded(solution: Any, instance: Instance, reading: Reading) -> Any:
    """A file that cannot be read is an error, not a verdict."""
    if not is_path(solution):
        if not isinstance(solution, Iterable | Text) or getattr(solution, "ndim", 1) == 0:
            raise InputError(f"a {type(solution).__name__} is not a solution")
        return solution
    # A model may be long, and is read in pieces later.
    is_model = isinstance(instance, Formula) and (solution == "-" or os.access(solution, os.R_OK))
    return solution if is_model else load(solution, reading)


def check(
    instance: Instance,
    solutions: Sequence[Any],
    options: Options,
    *,
    rows: Array | None = None,
    helpers: frozenset[int] = frozenset(),
) -> Verification:
    """``solutions`` are paths or Python values, which together give one solution.

    ``rows``: the edge of each pair that was given. ``helpers``: variables that the others decide.
    """
    limits, is_limited = options.settings, not options.given.keys().isdisjoint(("eps", "budget"))
    reading = options.reading.but(format=None, header=None)  # those describe the instance
    loaded = [_loaded(solution, instance, reading) for solution in solutions]
    try:
        if isinstance(instance, Formula):
            fault = model_fault(instance, loaded, reading, helpers)
            return Verification(fault is None, fault)
        if isinstance(instance, EdgeColoring):
            instance, values = edge_values(instance, loaded, partial(_entries, rows=rows), reading)
        else:
            values = _vertex_colors([_entries(part, instance) for part in loaded], instance)
    except InputError as error:
        return Verification(False, error.phrase)
    fault, missing = instance.violation(values), values < 0
    if fault is None and is_limited and isinstance(instance, EdgeColoring):
        degree = max_degree(instance.edges)
        most = color_budget(limits.eps, degree) if limits.budget is None else limits.budget
        fault = instance.excess(values, count_at(most, degree))
    if fault is None and missing.any():
        fault = f"vertex {instance.labels[int(missing.argmax())]} has no color"
    if fault is not None:
        return Verification(False, fault)
    return Verification(True, None, instance.facts(values).get("colors"))


def _verdict(shares: Sequence[Any], parts: Sequence[Any], options: dict[str, Any]) -> Verification:
    """The ``options`` are the caller's keywords."""
    has_lists = any(options.get(name) is not None for name in ("lists", "colors"))
    if has_keys(shares[0]) and options["problem"] in (None, "edgecolor") and not has_lists:
        options = options | {"multigraph": True}  # so that an edge colored twice is noticed
    chosen = python_options(Task.VERIFY, options)
    known = {Need.TEXT: any(map(is_path, [*shares, *parts]))}
    given, chosen = take_in(shares[0], shares[1] if len(shares) > 1 else None, chosen, known)
    instance, rows, helpers = given.instance, None, frozenset[int]()
    if any(map(is_pysat_formula, shares)):
        helpers = helpers.union(*(share.helpers for share in encoded(shares)))
    try:
        if len(shares) == 1 and not isinstance(instance, Formula):
            of_edges = isinstance(instance, EdgeColoring)
            parts = [by_labels(shares[0], part, of_edges=of_edges) for part in parts]
    except InputError as error:
        return Verification(False, error.phrase)
    lengths = {len(part) for part in parts if is_vector(part)}
    if isinstance(instance, EdgeColoring) and lengths - {len(instance)}:
        places: Any = given.present(replace(instance, terms=None), np.arange(len(instance)))
        rows = np.array(list(places.values())) if isinstance(places, dict) else places
    return check(instance, parts, chosen, rows=rows, helpers=helpers)


def _holds_otherwise(shares: Sequence[Any], parts: Sequence[Any], problem: str | None) -> bool:
    """Whether the solution is valid for ``problem`` too, or the instance cannot pose that."""
    with suppress(InputError), warnings.catch_warnings(action="ignore"):
        options: dict[str, Any] = {"problem": problem}
        if problem == "listcolor":
            colors = parts[0].values() if isinstance(parts[0], Mapping) else parts[0]
            options["colors"] = int(max(colors)) + 1
        return _verdict(shares, parts, options).valid
    return True


def _asks_for_edges(options: Mapping[str, Any]) -> bool:
    """Whether an option belongs to edge coloring, and so tells what an ambiguous solution is."""
    is_limited = options.get("eps") is not None or options.get("budget") is not None
    is_schedule = any(options.get(name) is not None for name in ("slots", "barred", "fixed"))
    return is_limited or is_schedule or bool(options.get("multigraph"))


@takes(Task.VERIFY, bob="Bob's share. The instance is then Alice's.")
def verify(
    instance: Any, solution: Any, *more: Any, bob: Any = None, **options: Any
) -> Verification:
    """Check a solution, ours or another solver's. A wrong one is a verdict, and raises nothing.

    The instance is whatever the solving functions take. The solution is a file, a ``Result``, or a
    value like a result's ``solution``; ``more`` are further parts of it, such as Bob's. ``eps`` or
    ``budget`` also holds an edge coloring to that many colors. With ``bob``, the instance is two
    shares. Where the forms fit two problems and the solution only one, ``problem`` must say which.

    A model may also be a truth value for each variable in order, a dictionary from variables to
    truth values, or a list of models. A coloring may also be a color for each edge or vertex, in
    order. A model may leave out variables that no clause needs.

    >>> verify([[1, 2], [-1]], [-1, 2]).valid
    True
    >>> verify([("a", "b"), ("b", "c")], {("a", "b"): 0, ("b", "c"): 0}).reason
    'edges a b and b c meet and both have color 0'
    """
    parts = [solution, *more]
    for place, part in enumerate(parts):
        if isinstance(part, Result):
            if part.solution is None:
                return Verification(False, f"the run's status is {part.status}")
            parts[place] = part.solution
            options["problem"] = options.get("problem") or part._facts["problem"]
        elif isinstance(part, Iterator):
            parts[place] = list(part)
    shares = [
        list(x) if isinstance(x, Iterator) else x for x in (instance, bob)[: 1 + (bob is not None)]
    ]
    others: list[str | None] = []
    options.setdefault("problem", None)
    if all(options.get(name) is None for name in ("problem", "lists", "colors")):
        options["problem"], *others = likely_problems(shares, parts[0])
        if (
            others
            and _asks_for_edges(options)
            and {None, "edgecolor"} & {options["problem"], *others}
        ):
            options["problem"], others = "edgecolor", []
    verdict = _verdict(shares, parts, options)
    taken = Option("problem", options["problem"] or "edgecolor")
    for other in others:
        if verdict.valid and not _holds_otherwise(shares, parts, other):
            cause = "the solution is valid for {}, but not for {}, which it fits too; say which"
            raise InputError(phrase(cause, taken, Option("problem", other)))
    if others and verdict.reason:
        return Verification(False, f"{verdict.reason} (checked as {taken.keyword})")
    return verdict._replace(reason=verdict.reason and str(verdict.reason))
