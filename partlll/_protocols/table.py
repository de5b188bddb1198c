"""Which rules each problem offers. This module imports nothing heavy."""

import re
from collections.abc import Callable
from pkgutil import resolve_name
from typing import Any, NamedTuple

from partlll._choices import ProblemName
from partlll._errors import InputError

EDGES = (ProblemName.EDGECOLOR,)
CONSTRAINTS = (ProblemName.SAT, ProblemName.HYPERCOLOR, ProblemName.LISTCOLOR)
# The name of a user's protocol has no colon, so one from a file or a peer is never taken for
# MODULE:NAME.
OWN_NAME = re.compile(r"[\w.+ -]{1,64}")


class Offer(NamedTuple):
    """``maker`` names, within partlll, what takes the ``Problem`` and returns the ``Rule``."""

    name: str
    problems: tuple[ProblemName, ...]
    maker: str
    uses_bounds: bool = False  # if the LLL bounds are not public, a survey must find them
    discloses: bool = False  # it cannot run unless a party may send constraints

    def load(self) -> Callable[[Any], Any]:
        maker: Callable[[Any], Any] = resolve_name(f"partlll.{self.maker}")
        return maker


OFFERS = (
    Offer("auto", CONSTRAINTS, "_protocols.constraints.auto:choose", uses_bounds=True),
    Offer("resample", CONSTRAINTS, "_protocols.constraints.resampling:resample", uses_bounds=True),
    Offer("walk", CONSTRAINTS, "_protocols.constraints.walking:Walking"),
    Offer("refine", CONSTRAINTS, "_protocols.constraints.refine.rule:Refining", discloses=True),
    Offer("auto", EDGES, "_protocols.edges.auto:choose"),
    Offer("paper", EDGES, "_protocols.edges.paper:paper"),
    Offer("disjoint", EDGES, "_protocols.edges.disjoint:disjoint"),
    Offer("deterministic", EDGES, "_protocols.deterministic.rule:deterministic"),
    Offer("handover", CONSTRAINTS + EDGES, "_engine.contract:HandoverOnly", discloses=True),
)


def offers(problem: ProblemName) -> dict[str, Offer]:
    return {offer.name: offer for offer in OFFERS if problem in offer.problems}


def flag_for(problem: ProblemName) -> str:
    """The word by which users pick a rule."""
    return "method" if problem in EDGES else "strategy"


def find_offer(problem: ProblemName, name: object) -> Offer:
    known = offers(problem)
    if str(name) not in known:
        raise InputError(f"unknown {flag_for(problem)} {name!r}: use one of {', '.join(known)}")
    return known[str(name)]
