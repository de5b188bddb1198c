"""The users' choices on which both parties must agree. This module imports nothing heavy."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Annotated, Any

from partlll._choices import (
    CONSTRAINTS,
    EDGES,
    GRAPHS,
    About,
    Group,
    ProblemName,
    Task,
    between,
    checked,
    exact,
)
from partlll._errors import InputError
from partlll._limits import MAX_VARIABLES
from partlll._palette import ColorCount, color_count
from partlll._phrases import Option, phrase
from partlll._protocols.table import RuleMaker, find_rule, is_own, rule_option, rules_of
from partlll._sameness import Sameness

_WHOLE = Task.SOLVE | Task.SPLIT | Task.ANALYZE | Task.MEASURE  # where someone holds both shares
_RULED = _WHOLE | Task.PARTY
_BUDGETED = _RULED | Task.VERIFY


def _rule(description: str, problems: tuple[ProblemName, ...], papers: str) -> About:
    """``papers`` names the paper's rule. The last of ``problems`` has every rule of the others."""

    def check(name: object, _: Option) -> str:
        return str(name) if is_own(name) else find_rule(problems[-1], name).name

    def choices(problem: ProblemName | None) -> Iterator[str]:
        for name, entry in rules_of(problem or problems[-1]).items():
            is_offered = problem is not None or set(problems) <= set(entry.problems)
            yield name if is_offered else f"{name} (for {' and '.join(entry.problems)})"

    return About(
        description + ": {}, or your own protocol as MODULE:NAME.",
        check,
        "RULE",
        problems,
        _RULED,
        group=Group.COMMON,
        help_under={
            Task.MEASURE: "Another way to name rows, as {rules} does.",
            Task.ANALYZE: f"The rule that you mean to run. The analysis is always of {papers}, "
            "the paper's rule, so any other but auto gets a warning.",
        },
        python="It may also be a Protocol.",
        choices=choices,
    )


_STRATEGY = _rule("How the parties proceed", CONSTRAINTS, "resample")
_METHOD = _rule("How the parties color the edges", EDGES, "paper")
_EPS = About(
    "Use at most (1 + eps)·Δ colors, or Δ + 1 if that is more. Δ is the most edges at one "
    "vertex. More colors cost fewer bits.",
    exact,
    "X",
    EDGES,
    _BUDGETED,
    group=Group.COMMON,
    help_under={
        Task.VERIFY: "Also check that at most (1 + eps)·Δ colors are used, or Δ + 1 if that is "
        "more. Δ is the most edges at one vertex. By default any number of colors passes."
    },
    ignored_by=[name for name, entry in rules_of(EDGES[0]).items() if entry.colors is not None],
)
_COUNT = "a number, or in terms of Δ, such as delta, delta+1 or 2delta."
_BUDGET = About(
    "In place of {eps}, never use more colors than this: " + _COUNT,
    lambda given, what: color_count(given, what, least=0),
    "N|delta",
    EDGES,
    _BUDGETED,
    group=Group.COMMON,
    help_under={Task.VERIFY: "In place of {eps}, check for at most this many colors: " + _COUNT},
)
_FIT = About(
    "Take {method=paper}, and search for values of {palettes}, {xi} and {load} that keep to the "
    "colors allowed. The paper's own values do so only for a very large Δ.",
    problems=EDGES,
    tasks=_WHOLE,
    group=Group.PAPER,
    help_under={
        Task.MEASURE: "For the rule paper, search for constants that keep to the colors allowed. "
        "That is the default, unless you give one of them."
    },
)
_PALETTES = About(
    "The number of palettes, or groups of colors, under {method=paper}. Each edge is given one. "
    "This is the paper's q, which by default follows from {xi}.",
    between(1, 2**24),
    "Q",
    EDGES,
    _RULED,
    group=Group.PAPER,
)
_XI = _PALETTES._replace(
    help="How many of a party's edges at one vertex may find no palette and take spare colors, "
    "as a fraction of Δ. This is the paper's ξ, by default eps/20.",
    check=exact,
    metavar="X",
)
_LOAD = _PALETTES._replace(
    help="The most edges at one vertex that one palette may get; it has one color more than "
    "that. This is the paper's L, by default (1 + 4ξ)·Δ/q, rounded up.",
    check=between(0, 2**30),
    metavar="L",
)
_PRIVATE_VARIABLES = About(
    "A variable or vertex that occurs in one share only is that party's alone, so changing it "
    "costs no bits. Which ones those are becomes public.",
    problems=CONSTRAINTS,
    tasks=_RULED,
    group=Group.KNOWLEDGE,
)
_MAX_DEGREE = About(
    "A bound on the edges at any vertex, in both shares together. It takes the place of Δ.",
    between(0, MAX_VARIABLES),
    "D",
    GRAPHS,
    _RULED,
    group=Group.KNOWLEDGE,
)
_UNKNOWN_DEGREE = About(
    "The parties are told neither Δ nor the vertices, as at two sites with no public file. They "
    "spend bits on finding what they need.",
    problems=EDGES,
    tasks=_WHOLE,
    group=Group.KNOWLEDGE,
)


@dataclass(frozen=True, kw_only=True)
class Settings(Sameness):
    """The settings of all four problems. A run reads only those of its own."""

    eps: Annotated[Fraction, _EPS] = Fraction(3, 10)
    budget: Annotated[ColorCount | None, _BUDGET] = None
    strategy: Annotated[str, _STRATEGY] = "auto"
    method: Annotated[str, _METHOD] = "auto"
    palettes: Annotated[int | None, _PALETTES] = None
    xi: Annotated[Fraction | None, _XI] = None
    load: Annotated[int | None, _LOAD] = None
    # These say how the other public parameters are to be found.
    private_variables: Annotated[bool, _PRIVATE_VARIABLES] = False
    max_degree: Annotated[int | None, _MAX_DEGREE] = None
    unknown_degree: Annotated[bool, _UNKNOWN_DEGREE] = False
    fit: Annotated[bool, _FIT] = False
    # A rule from outside the table. Only the local user supplies one; no file or peer can.
    maker: RuleMaker | None = field(default=None, compare=False)

    @staticmethod
    def of(**given: object) -> "Settings":
        """From unchecked values."""
        settings = Settings(**checked(Settings, given))
        if settings.method != "paper" and settings.has_constants:
            raise InputError(phrase("{palettes}, {xi} and {load} belong to {method=paper}"))
        return settings

    @property
    def has_constants(self) -> bool:
        return (self.palettes, self.xi, self.load) != (None, None, None)

    def with_values(self, values: dict[str, Any]) -> "Settings":
        return replace(self, **values)

    def rule_name(self, problem: ProblemName) -> str:
        name: str = getattr(self, rule_option(problem))
        return name

    def check_permission(self, problem: ProblemName, *, may_disclose: bool) -> None:
        entry = rules_of(problem).get(name := self.rule_name(problem))
        if entry is None and name in rules_of(ProblemName.LISTCOLOR):
            rule = Option(rule_option(problem), name)
            raise InputError(phrase("{} belongs to list coloring, but this is {}", rule, problem))
        if entry is not None and entry.discloses and not may_disclose:
            rule = Option(rule_option(problem), entry.name)
            raise InputError(phrase("{} sends constraints, so a party needs {disclose=True}", rule))

    def as_dict(self, problem: ProblemName) -> dict[str, str | int]:
        """The settings that a run of ``problem`` reads, in the form that ``of`` takes."""
        if problem not in EDGES:
            return {"strategy": self.strategy}
        names = ("method", "eps", "palettes", "xi", "load", "budget", "multigraph", "bipartite")
        values = {name: getattr(self, name) for name in names}
        return {
            name: value if isinstance(value, int) else plain(value)
            for name, value in values.items()
            if value is not None and value is not False
        }


def plain(value: object) -> str:
    """A fraction as a decimal where that is exact."""
    if isinstance(value, Fraction) and Fraction(str(float(value))) == value:
        return str(float(value))
    return str(value)
