"""Which set-up a run needs.

Without a list of variables, formulas match them by name or by number, and the other problems match
their vertices. Sites with lists of their own then match their colors and exchange the lists.
Under ``--private-variables`` they last say which variables they use. Edge coloring only compares
the spelling, unless its method needs a common numbering, or the users ask what is in common.
"""

from dataclasses import replace
from functools import partial
from typing import Any

from partlll._choices import EDGES, ProblemName
from partlll._engine.contract import Ledger, Problem
from partlll._engine.script import Script
from partlll._engine.side import Role
from partlll._engine.versions import VERSIONS
from partlll._errors import InputError
from partlll._instances.instance import Facts, Instance
from partlll._protocols.agreement.edges import EdgeAgreement
from partlll._protocols.agreement.privacy import find_clash, find_private
from partlll._protocols.agreement.spelling import check_distinct, compares_spelling
from partlll._protocols.agreement.variables import VariableAgreement
from partlll._protocols.agreement.vertices import DeadEnd, VertexAgreement
from partlll._protocols.constraints.problem import PRIVATE_ADVICE, ConstraintProblem
from partlll._protocols.edges.shares import needs_vertex_list
from partlll._protocols.parameters import PublicParameters, PublicProblem


class _Unsettled(PublicProblem[Any]):
    """A problem that cannot start before the sites have agreed. ``build`` then makes it."""

    def __init__(self, public: PublicParameters, build: type[PublicProblem[Any]]) -> None:
        super().__init__(public)
        self._build = build
        self.peers_obstacle = build.peers_obstacle

    def own_share(self, instance: Instance, role: Role) -> object:
        public = self.public
        if not public.listed and public.problem is not ProblemName.SAT:
            check_distinct(instance)
        if not public.listed and public.problem not in EDGES:
            return None
        share = self._build(replace(public, listed=True)).own_share(instance, role)  # checks it too
        return None if self._holds_apart else share

    @property
    def _holds_apart(self) -> bool:
        return not self.public.listed or self.public.problem in EDGES

    def budget_for(self, instance: Instance) -> int | None:
        if self.public.problem not in EDGES:
            return None
        return self._build(replace(self.public, listed=True)).budget_for(instance)

    def audit(self, instance: Instance, found: Facts) -> Facts:
        is_built = self.public.problem in EDGES and not needs_vertex_list(self.public)
        return self._build(self.public).audit(instance, found) if is_built else {}

    def _agree(self, ledger: Ledger) -> Script[Problem[Any]]:
        agreement: EdgeAgreement | VariableAgreement | VertexAgreement
        if self.public.problem in EDGES:
            agreement = EdgeAgreement(self.public)
        elif self.public.problem is ProblemName.SAT:
            agreement = VariableAgreement(self.public)
        else:
            agreement = VertexAgreement(self.public)
        if isinstance(public := (yield from agreement.agree()), DeadEnd):
            return public
        problem = self._build(public)
        if isinstance(agreement, EdgeAgreement):
            ledger.closing = partial(agreement.closing, ledger)
        elif public.settings.private_variables:
            assert isinstance(problem, ConstraintProblem)
            wanted = agreement.listed_by_both if isinstance(agreement, VertexAgreement) else None
            problem = self._build((yield from find_private(problem, agreement.share, wanted)))
        ledger.numbering = agreement
        return problem

    def setup(self, ledger: Ledger) -> Script[Problem[Any]]:
        if self._holds_apart:
            return (yield from self._agree(ledger))
        problem = self._build(self.public)
        assert isinstance(problem, ConstraintProblem)
        if (private := self.public.private) is None:
            return self._build((yield from find_private(problem, lambda me: me.share)))
        if (clash := (yield from find_clash(problem, private))) is None:
            return problem
        reason = (
            f"both shares use {problem.called(clash)}, which the public parameters call private"
        )
        return DeadEnd(self.public, reason, lambda _: InputError(f"{reason}; {PRIVATE_ADVICE}"))


def with_agreement(public: PublicParameters, build: type[PublicProblem[Any]]) -> PublicProblem[Any]:
    """The problem that ``build`` makes, after the agreement that ``public`` leaves necessary."""
    private, settings = public.private, public.settings
    if public.problem in EDGES:
        is_needed = not public.listed and needs_vertex_list(public)
        is_needed |= compares_spelling(public) or settings.common_edges or settings.show_common
    elif private is None:
        is_needed = not public.listed or public.settings.private_variables
    else:
        is_needed = len(private) > 0 and public.private_to_alice is None
    is_needed &= VERSIONS[public.version].has_agreement
    return _Unsettled(public, build) if is_needed else build(public)
