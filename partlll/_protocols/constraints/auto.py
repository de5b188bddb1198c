"""``--strategy auto``: which rule a run starts with, and when ``walk`` gives way to another.

The public bounds decide on ``veto`` and ``resample``. All else is judged by one party
from its own share, and paid for by the message that says so.
"""

from collections.abc import Sequence

import numpy as np

from partlll._choices import ProblemName
from partlll._codes.shape import looks_random, shows_no_structure
from partlll._engine import stall
from partlll._engine.contract import Disclosures, Rule
from partlll._engine.versions import Kind, Version
from partlll._protocols.constraints.problem import ConstraintProblem
from partlll._protocols.constraints.resampling import resample
from partlll._protocols.constraints.walking import Walking
from partlll._rows import Array, Rows, distinct
from partlll._solvers.walk.watches import violated, watch

_LOOSE = 32  # a share is loose if random values violate only one in this many constraints
# D·p is about twice the degree over the number of colors. Beyond this, veto is mostly stuck.
_CROWDED = 4
_FEW_CLASHES = 16  # below this, luck decides which rule is cheaper


def choose(problem: ConstraintProblem) -> Rule[Rows]:
    if (shortcut := problem.shortcut()) is not None:
        return shortcut
    if problem.public.is_structured:
        return _for_structure(problem, Disclosures())
    if (for_lists := _for_lists(problem)) is not None:
        return for_lists
    if problem.bounds is not None and problem.bounds.holds:
        rule = resample(problem)
        rule.fallback = True
        return rule
    return _WalkFirst(problem, fallback=True)


def _for_lists(problem: ConstraintProblem) -> Rule[Rows] | None:
    """A rule for lists that are long beside the degrees."""
    bounds, is_known = problem.bounds, "veto" in problem.version.turns
    if bounds is None or not is_known or problem.public.problem is not ProblemName.LISTCOLOR:
        return None
    from partlll._protocols.constraints.veto.rule import Vetoing, expected_clashes

    is_uniform = not problem.variables.domains.stride
    crowding = (bounds.dependency_degree + 2) * bounds.probability
    # Where the theorem promises a solution, so must we. With the same colors for all it implies
    # more colors than Δ, and veto cannot get stuck. With other lists it does not.
    if crowding >= _CROWDED or (bounds.holds and not is_uniform):
        return None
    if expected_clashes(problem) >= _FEW_CLASHES:
        rule = Vetoing(problem, lambda: _WalkFirst(problem, fallback=True))
        rule.fallback = True
        return rule
    # Then every edge has an end with fewer neighbors than colors, or there are too few edges to
    # need more colors. Only a triangle with two colors would slip through.
    is_colorable = is_uniform and crowding < 2 and 9 * bounds.probability <= 1
    return _WalkOnly(problem) if is_colorable and not bounds.holds else None


def _for_structure(problem: ConstraintProblem, told: Disclosures) -> Rule[Rows]:
    # These are slow to load, and many runs need neither.
    from partlll._protocols.constraints.negotiating import Negotiating
    from partlll._protocols.constraints.reconcile.rule import may_reconcile
    from partlll._protocols.constraints.refine.rule import Refining

    if not any(problem.may_disclose):
        return Negotiating(problem)
    return Refining(problem, told, reconciles=may_reconcile(problem))


class _WalkOnly(Walking):
    """A coloring exists and is close, so only the limit on the bits leads to a handover."""

    def __init__(self, problem: ConstraintProblem) -> None:
        super().__init__(problem)
        self.fallback = True

    def is_stalled(self, total: int, lengths: list[int], handover: int) -> bool:
        return not stall.is_covered(total, handover)


class _WalkFirst(Walking):
    """Local search cannot follow structure, but where there is none it changes least."""

    def kinds(self, version: Version) -> Sequence[Kind]:
        """Clauses of one width are most likely random, and their walk pays for no further tag."""
        bounds, kinds = self.problem.bounds, super().kinds(version)
        if any(self.may_disclose) or not self.variables.signed or bounds is None:
            return kinds
        is_uniform = bounds.probability * 2 ** min(max(bounds.shared_per_event, 2), 1000) <= 1
        return kinds if is_uniform else version.turns.get("walk/undisclosed", kinds)

    def successor(self) -> Rule[Rows]:
        return _for_structure(self.problem, self.told)

    def should_switch(self, share: Rows, *, stalled: bool) -> bool:
        variables = self.variables
        is_random = looks_random(share, variables.count, variables.signed)
        is_telling = any(self.may_disclose) or shows_no_structure(share, variables.count)
        if is_random and not is_telling:
            return True  # a handover soon ends a walk that goes wrong, but without one nothing does
        if stalled:
            # Where uniform random constraints stall the walk, refine needs most of them.
            return not is_random or len(distinct(share.widths)) > 1
        return not is_random and not self._starts_well(share)

    def _starts_well(self, share: Rows) -> bool:
        """Whether the walk's random values are a better start than the first of every list."""
        variables = self.variables

        def violations(choices: Array) -> int:
            return len(violated(watch(share, variables.values(choices), signed=variables.signed)))

        walks = violations(variables.table_choices(self.seed, np.arange(variables.count)))
        refines = violations(np.zeros(variables.count, np.int64))
        return 3 * walks <= refines or (_LOOSE * walks <= len(share) and walks <= 2 * refines)
