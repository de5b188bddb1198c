"""The rules that users can pick, and what each needs. This module imports nothing heavy."""

import re
from collections.abc import Callable
from enum import Flag, auto
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from partlll._choices import CONSTRAINTS, EDGES, ProblemName
from partlll._errors import InputError

if TYPE_CHECKING:
    from partlll._engine.contract import Ledger
    from partlll._engine.script import Outcome, Script

RuleMaker: TypeAlias = Callable[[Any, "Ledger"], "Script[Outcome]"]  # takes its problem first

# The name of a user's protocol has no colon, so one from a file or a peer is never taken for
# MODULE:NAME.
OWN_PREFIX, OWN_NAME = "own/", re.compile(r"[\w.+ -]{1,64}")


class Needs(Flag):
    """What a rule cannot do without. Set-up finds what it can; a run that lacks more is refused."""

    NOTHING = 0
    BOUNDS = auto()  # those of the LLL
    DISCLOSURE = auto()  # a party that may send constraints
    SIMPLE_GRAPH = auto()
    DEGREE = auto()  # Δ or an upper bound. The others make do with a lower bound
    VERTEX_LIST = auto()  # the others can name vertices by fingerprints
    CONSTANTS = auto()  # the paper's q, ξ and L


OWN_NEEDS = Needs.DEGREE | Needs.VERTEX_LIST  # those of a user's protocol


class RuleEntry(NamedTuple):
    """``maker`` names a ``RuleMaker`` within partlll."""

    name: str
    problems: tuple[ProblemName, ...]
    maker: str
    needs: Needs = Needs.NOTHING
    since: int = 1  # the first version of a public file that may name it
    colors: Callable[[int], int] | None = None  # for a given Δ, if it takes so many whatever ε is

    @property
    def discloses(self) -> bool:
        return Needs.DISCLOSURE in self.needs

    def load(self) -> RuleMaker:
        maker: RuleMaker = resolve_name(f"partlll.{self.maker}")
        return maker


_CONSTRAINTS, _EDGES = "_protocols.constraints", "_protocols.edges"
_LISTS = (ProblemName.LISTCOLOR,)
_CLASSICAL = Needs.SIMPLE_GRAPH | Needs.DEGREE
RULES = (
    RuleEntry("auto", CONSTRAINTS, f"{_CONSTRAINTS}.auto:auto", Needs.BOUNDS),
    RuleEntry("resample", CONSTRAINTS, f"{_CONSTRAINTS}.resampling:resample", Needs.BOUNDS),
    RuleEntry("walk", CONSTRAINTS, f"{_CONSTRAINTS}.walking:walk"),
    RuleEntry("veto", _LISTS, f"{_CONSTRAINTS}.veto.rule:veto", Needs.BOUNDS, since=3),
    RuleEntry("negotiate", CONSTRAINTS, f"{_CONSTRAINTS}.negotiating:negotiate", since=3),
    RuleEntry(
        "refine", CONSTRAINTS, f"{_CONSTRAINTS}.refine.rule:refine", Needs.DISCLOSURE, since=2
    ),
    RuleEntry(
        "reconcile",
        CONSTRAINTS,
        f"{_CONSTRAINTS}.reconcile.rule:reconcile",
        Needs.DISCLOSURE,
        since=3,
    ),
    RuleEntry("auto", EDGES, f"{_EDGES}.auto:auto"),
    RuleEntry(
        "paper",
        EDGES,
        f"{_EDGES}.paper.rule:paper",
        _CLASSICAL | Needs.VERTEX_LIST | Needs.CONSTANTS,
    ),
    RuleEntry(
        "disjoint",
        EDGES,
        f"{_EDGES}.disjoint:disjoint",
        _CLASSICAL,
        colors=lambda degree: 2 * degree,
    ),
    RuleEntry(
        "deterministic",
        EDGES,
        f"{_EDGES}.deterministic.rule:deterministic",
        _CLASSICAL | Needs.VERTEX_LIST,
        since=2,
        colors=lambda degree: max(2 * degree - 1, 0),
    ),
    RuleEntry("handover", CONSTRAINTS + EDGES, "_engine.turns:hand_over", Needs.DISCLOSURE),
)


def rules_of(problem: ProblemName) -> dict[str, RuleEntry]:
    return {entry.name: entry for entry in RULES if problem in entry.problems}


def rule_option(problem: ProblemName) -> str:
    """The option by which users pick a rule."""
    return "method" if problem in EDGES else "strategy"


def find_rule(problem: ProblemName, name: object) -> RuleEntry:
    if str(name) not in (known := rules_of(problem)):
        raise InputError(f"unknown {rule_option(problem)} {name!r}: use one of {', '.join(known)}")
    return known[str(name)]


def is_own(rule_name: object) -> bool:
    """Whether settings or a report name a user's protocol, and not a rule of the table."""
    before, prefix, name = str(rule_name).partition(OWN_PREFIX)
    return bool(prefix and not before and OWN_NAME.fullmatch(name))
