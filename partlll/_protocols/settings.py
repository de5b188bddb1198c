"""The users' choices on which both parties must agree. This module imports nothing heavy."""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Annotated, Any

from partlll._choices import (
    CONSTRAINTS,
    EDGES,
    GRAPHS,
    About,
    Check,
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
_MAX_DEGREE = About(
    "A bound on Δ of both shares together.",
    between(0, MAX_VARIABLES),
    "D",
    GRAPHS,
    _RULED,
)
_SHOW_COMMON = "Also find which vertices both sides have, at a cost. Both must ask."


def _rule(description: str, problems: tuple[ProblemName, ...]) -> About:
    def check(name: object, _: Option) -> str:
        return str(name) if is_own(name) else find_rule(problems[-1], name).name

    everywhere = rules_of(problems[0])
    names = ", ".join(
        name if name in everywhere else f"{name} (for {problems[-1]})"
        for name in rules_of(problems[-1])
    )
    text = f"{description}: {names}, or your own as MODULE:NAME."
    return About(text, check, "RULE", problems, _RULED)


def _edges(description: str, check: Check, metavar: str, tasks: Task = _RULED) -> About:
    return About(description, check, metavar, EDGES, tasks)


def _switch(description: str, tasks: Task) -> About:
    return About(description, problems=EDGES, tasks=tasks)


_BUDGET = _edges(
    "The most colors, in place of --eps: a number, or delta, delta+K or Kdelta, where delta is Δ.",
    lambda given, what: color_count(given, what, least=0),
    "N|delta",
    _BUDGETED,
)


@dataclass(frozen=True, kw_only=True)
class Settings(Sameness):
    """Each problem reads its own."""

    strategy: Annotated[str, _rule("How the parties proceed", CONSTRAINTS)] = "auto"
    method: Annotated[str, _rule("How edges are colored", EDGES)] = "auto"
    eps: Annotated[Fraction, _edges("Use at most (1 + eps)·Δ colors.", exact, "X", _BUDGETED)] = (
        Fraction(3, 10)
    )
    budget: Annotated[ColorCount | None, _BUDGET] = None
    palettes: Annotated[int | None, _edges("The paper's q.", between(1, 2**24), "Q")] = None
    xi: Annotated[Fraction | None, _edges("The paper's ξ.", exact, "X")] = None
    load: Annotated[int | None, _edges("The paper's L.", between(0, 2**30), "L")] = None
    # These say how the other public parameters are to be found.
    private_variables: Annotated[
        bool, About("Variables of one share only cost nothing.", problems=CONSTRAINTS, tasks=_RULED)
    ] = False
    show_common: Annotated[bool, _switch(_SHOW_COMMON, Task.PARTY)] = False
    max_degree: Annotated[int | None, _MAX_DEGREE] = None
    unknown_degree: Annotated[bool, _switch("Δ is not public; the parties bound it.", _WHOLE)] = (
        False
    )
    fit: Annotated[bool, _switch("Choose q, ξ and L from Δ and eps.", _WHOLE)] = False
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
