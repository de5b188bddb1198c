"""The rules that users can pick, and for which problems. This module imports nothing heavy."""

import re
from collections.abc import Callable
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from partlll._choices import CONSTRAINTS, EDGES, ProblemName
from partlll._errors import InputError

if TYPE_CHECKING:
    from partlll._engine.contract import Rule

RuleMaker: TypeAlias = Callable[[Any], "Rule[Any]"]  # takes the problem that the rule is for

# The name of a user's protocol has no colon, so one from a file or a peer is never taken for
# MODULE:NAME.
OWN_PREFIX, OWN_NAME = "own/", re.compile(r"[\w.+ -]{1,64}")


class RuleEntry(NamedTuple):
    """``maker`` names a ``RuleMaker`` within partlll."""

    name: str
    problems: tuple[ProblemName, ...]
    maker: str
    uses_bounds: bool = False  # if the LLL bounds are not public, set-up must find them
    discloses: bool = False  # it cannot run unless a party may send constraints

    def load(self) -> RuleMaker:
        maker: RuleMaker = resolve_name(f"partlll.{self.maker}")
        return maker


_CONSTRAINTS, _EDGES = "_protocols.constraints", "_protocols.edges"
_LISTS = (ProblemName.LISTCOLOR,)
RULES = (
    RuleEntry("auto", CONSTRAINTS, f"{_CONSTRAINTS}.auto:choose", uses_bounds=True),
    RuleEntry("resample", CONSTRAINTS, f"{_CONSTRAINTS}.resampling:resample", uses_bounds=True),
    RuleEntry("walk", CONSTRAINTS, f"{_CONSTRAINTS}.walking:Walking"),
    RuleEntry("veto", _LISTS, f"{_CONSTRAINTS}.veto.rule:Vetoing", uses_bounds=True),
    RuleEntry("negotiate", CONSTRAINTS, f"{_CONSTRAINTS}.negotiating:Negotiating"),
    RuleEntry("refine", CONSTRAINTS, f"{_CONSTRAINTS}.refine.rule:Refining", discloses=True),
    RuleEntry(
        "reconcile", CONSTRAINTS, f"{_CONSTRAINTS}.reconcile.rule:Reconciling", discloses=True
    ),
    RuleEntry("auto", EDGES, f"{_EDGES}.auto:choose"),
    RuleEntry("paper", EDGES, f"{_EDGES}.paper:paper"),
    RuleEntry("disjoint", EDGES, f"{_EDGES}.disjoint:disjoint"),
    RuleEntry("deterministic", EDGES, "_protocols.deterministic.rule:deterministic"),
    RuleEntry("handover", CONSTRAINTS + EDGES, "_engine.contract:HandoverOnly", discloses=True),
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
