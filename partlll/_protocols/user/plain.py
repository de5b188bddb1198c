"""Between the engine's arrays and the plain values, by the user's labels, of a user's function.

Each function gets copies of its own, so that changing one tells the peer nothing.
"""

import reprlib
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from random import Random
from typing import Any, NamedTuple

import numpy as np

from partlll._choices import ProblemName
from partlll._phrases import phrase
from partlll._protocols.edges.shares import EdgeShare
from partlll._protocols.parameters import PublicParameters, PublicProblem
from partlll._rows import Array, Rows


class Malformed(Exception):
    """The text completes "Alice's function returned ..."."""


class Generators(NamedTuple):
    """Both parties' ``public`` coins give the same draws, if they make the same calls."""

    public: Random
    private: Random


@dataclass(frozen=True, repr=False)
class Public:
    """What both parties know.

    ``shared`` are the variables on which their solutions must agree. ``domains`` has each
    variable's values, and is None for edges, whose ``colors`` are ``range(K)`` for a budget of K.
    ``max_degree`` is Δ of both shares, or the stated bound; two sites that color vertices have it
    only from a public file. ``bounds`` has the paper's N, M, p, D, h and lambda.
    """

    problem: str
    variables: Sequence[Hashable]
    shared: Sequence[Hashable]
    domains: Mapping[Hashable, Sequence[Hashable]] | None
    max_degree: int | None
    colors: Sequence[Hashable] | None
    bounds: dict[str, float] | None

    @property
    def vertices(self) -> Sequence[Hashable]:
        return self.variables

    def __repr__(self) -> str:
        fields = (f"{name}={reprlib.repr(value)}" for name, value in vars(self).items())
        return f"Public({', '.join(fields)})"


def _value_names(public: PublicParameters) -> Sequence[Hashable]:
    """What a variable's values 0, 1, ... stand for."""
    if public.lists is not None:
        return _copy(public.lists.names)
    return (False, True) if public.problem is ProblemName.SAT else (0, 1)


def _copy(labels: Sequence[Hashable]) -> Sequence[Hashable]:
    return labels if isinstance(labels, range) else tuple(labels)


def _is_shared(public: PublicParameters) -> Array:
    mask = np.ones(len(public.labels), np.bool_)
    mask[[] if public.private is None else public.private] = False
    return mask


def plain_public(problem: PublicProblem[Any]) -> Public:
    public, facts = problem.public, problem.facts()
    name, labels = str(public.problem), _copy(public.labels)
    if public.problem is ProblemName.EDGECOLOR:
        colors = range(facts["color_budget"])
        return Public(name, labels, labels, None, facts["max_degree"], colors, None)
    names = _value_names(public)
    if public.lists is None or public.lists.rows is None:
        domains = dict.fromkeys(labels, names)
    else:
        lists = (tuple(names[color] for color in row) for row in public.lists.rows)
        domains = dict(zip(labels, lists, strict=True))
    shared = labels
    if public.private is not None:
        shared = tuple(labels[place] for place in np.flatnonzero(_is_shared(public)).tolist())
    bounds = None if problem.bounds is None else problem.bounds.as_dict()
    if bounds is not None:
        del bounds["exact"]  # a site that has them from a file cannot know
    used = None if public.problem is ProblemName.SAT else names
    return Public(name, labels, shared, domains, public.max_degree, used, bounds)


def plain_share(public: PublicParameters, share: Rows | EdgeShare) -> list[Any]:
    """Clauses as lists of DIMACS literals, hyperedges as lists, and edges as pairs."""
    labels = _copy(public.labels)
    if not isinstance(share, Rows):
        return [(labels[first], labels[second]) for first, second in share.edges.tolist()]
    if public.problem is ProblemName.SAT:
        numbers = np.array(labels, np.int64)[share.items >> 1]
        return list(Rows(share.offsets, np.where(share.items & 1, -numbers, numbers)))
    group = tuple if public.problem is ProblemName.LISTCOLOR else list
    return [group(labels[vertex] for vertex in row) for row in share]


def shared_values(public: PublicParameters, values: Array) -> Array:
    """The part of a party's solution that the peer's must equal."""
    return values[:0] if public.problem is ProblemName.EDGECOLOR else values[_is_shared(public)]


def solution_array(problem: PublicProblem[Any], share: Rows | EdgeShare, returned: Any) -> Array:
    """What a function returned, as the checker takes it. Only its form is judged here."""
    if isinstance(returned, np.ndarray):
        returned = returned.tolist()
    if isinstance(returned, str | bytes) or not isinstance(
        returned, Mapping | Sequence | set | frozenset
    ):
        raise Malformed(f"{reprlib.repr(returned)}, where a solution is a dict or a list")
    if isinstance(share, Rows):
        return _values(problem.public, share, returned)
    return _edge_colors(problem.public, share, problem.facts()["color_budget"], returned)


def _values(public: PublicParameters, share: Rows, returned: Any) -> Array:
    is_sat, labels = public.problem is ProblemName.SAT, _copy(public.labels)
    noun = "variable" if is_sat else "vertex"
    if isinstance(returned, Mapping):
        given = returned
    elif is_sat and not all(isinstance(item, bool | np.bool_) for item in returned):
        given = _of_literals(returned)
    else:
        given = dict(zip(labels, _in_order(returned, len(labels), noun), strict=True))
    needed = _is_shared(public)
    needed[share.items >> is_sat] = True
    names = _value_names(public)
    places = {name: place for place, name in enumerate(names)}
    values = np.full(len(labels), -1, np.int32)
    for variable in np.flatnonzero(needed).tolist():
        if (label := labels[variable]) not in given:
            raise Malformed(f"no value for {noun} {label!r}")
        try:
            values[variable] = places[given[label]]
        except (KeyError, TypeError):
            value, allowed = reprlib.repr(given[label]), reprlib.repr(names)
            raise Malformed(f"{value} for {noun} {label!r}, not one of {allowed}") from None
    return values


def _of_literals(literals: Iterable[object]) -> dict[Hashable, object]:
    given: dict[Hashable, object] = {}
    for literal in literals:
        if not isinstance(literal, int | np.integer) or literal == 0:
            raise Malformed(f"{reprlib.repr(literal)} in a list of literals, such as [1, -2]")
        if given.setdefault(abs(int(literal)), literal > 0) != (literal > 0):
            raise Malformed(f"both {literal} and {-literal}")
    return given


def _in_order(returned: Any, count: int, noun: str) -> Sequence[Any]:
    if not isinstance(returned, Sequence):
        raise Malformed(f"a set, which does not say what each {noun} gets")
    if len(returned) != count:
        raise Malformed(f"a list of {len(returned):,}, not of {count:,}: one for each {noun}")
    return returned


def _edge_colors(public: PublicParameters, share: EdgeShare, budget: int, returned: Any) -> Array:
    edges = plain_share(public, share)
    if isinstance(returned, Mapping):
        if public.settings.multigraph:
            raise Malformed("a dict, which cannot tell parallel edges apart; return a list")
        returned = [returned.get(edge, returned.get(edge[::-1])) for edge in edges]
    for edge, color in zip(edges, _in_order(returned, len(edges), "edge"), strict=True):
        if not isinstance(color, int | np.integer) or not 0 <= color < budget:
            what = "no color" if color is None else f"the color {reprlib.repr(color)}"
            raise Malformed(
                phrase(
                    "{} for edge {} {}; {eps} or {budget} allows 0 to {}", what, *edge, budget - 1
                )
            )
    return np.array(returned, np.int32)
