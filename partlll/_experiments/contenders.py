"""Who can have a row: the table's rules, our baselines, a user's protocol, and others' solvers."""

from collections.abc import Sequence
from typing import NamedTuple

from partlll._choices import CONSTRAINTS, EDGES, ProblemName
from partlll._errors import InputError
from partlll._experiments.baselines import (
    RUSTWORKX,
    SHORT_NAMES,
    check_installed,
    is_solver,
    version_of,
)
from partlll._experiments.digests import code_digest
from partlll._experiments.naive import NAIVE
from partlll._protocols.table import OWN_PREFIX, rules_of
from partlll._protocols.user.loading import is_protocol, load_protocol
from partlll._version import __version__


class Contender(NamedTuple):
    """``rule`` is what our engine runs for it, a name or a protocol; None for another's solver."""

    name: str
    problems: Sequence[str]
    rule: object = None
    code: str | None = None  # of a user's protocol: a digest
    alone: bool = False  # Alice holds everything, and is charged a handover

    @property
    def is_foreign(self) -> bool:
        """Whether it may ignore our clock, so that only ending its process can stop it."""
        return self.rule is None or self.code is not None

    @property
    def version(self) -> str:
        return version_of(self.name) if self.rule is None else f"partlll {__version__}"


# Ours that no solving command offers. They follow the table's rules in a comparison.
_BASELINES = {
    "naive": Contender("naive", CONSTRAINTS, NAIVE),
    "one-party": Contender("one-party", CONSTRAINTS, "resample", alone=True),
}


def our_rules(problem: ProblemName) -> list[str]:
    """Those that run on our engine."""
    return [*rules_of(problem), *(() if problem in EDGES else _BASELINES)]


def _problems_of(rule: str) -> list[ProblemName]:
    return [problem for problem in ProblemName if rule in our_rules(problem)]


def _users(given: object) -> Contender:
    """The digest keeps a sweep from taking an earlier draft's rows for those of this one."""
    protocol = load_protocol(given)
    name = given if isinstance(given, str) else str(protocol.name)
    if _problems_of(name) or is_solver(name):
        name = OWN_PREFIX + name
    return Contender(name, protocol.problems, given, code_digest(protocol.functions))


def contender(given: object) -> Contender:
    """Check a name or a protocol. ``MODULE:NAME`` is imported, so it must be the local user's."""
    if not isinstance(given, str) or is_protocol(given):
        return _users(given)
    if problems := _problems_of(given):
        return _BASELINES.get(given) or Contender(given, problems, given)
    if not is_solver(name := given.lower()):
        ours = dict.fromkeys(rule for problem in ProblemName for rule in our_rules(problem))
        raise InputError(
            f"unknown rule or solver {given!r}: our rules are {', '.join(ours)}; yours is "
            f"MODULE:NAME; solvers are {', '.join(SHORT_NAMES)}, {RUSTWORKX} or any PySAT name"
        )
    check_installed(name)
    return Contender(name, EDGES if name == RUSTWORKX else list(ProblemName))
