"""``--strategy auto``: the rules that a run goes through, one after another.

The public bounds decide on ``veto`` and ``resample``. Whether ``walk`` gives way is judged by one
party from its own share, and paid for by the message that says so.
"""

from functools import partial

import numpy as np

from partlll._choices import ProblemName
from partlll._codes.shape import looks_random, shows_no_structure
from partlll._engine import stall
from partlll._engine.contract import Ledger, Patience, Switch
from partlll._engine.script import Outcome, Script
from partlll._engine.side import Side
from partlll._protocols.constraints.problem import ConstraintProblem
from partlll._protocols.constraints.resampling import resample
from partlll._protocols.constraints.variables import Variables
from partlll._protocols.constraints.walking import walk, walking
from partlll._rows import Array, Rows, distinct
from partlll._solvers.walk.watches import violated, watch

_LOOSE = 32  # a share is loose if random values violate only one in this many constraints
# D·p is about twice the degree over the number of colors. Beyond this, veto is mostly stuck.
_CROWDED = 4
_FEW_CLASHES = 16  # below this, luck decides which rule is cheaper


def auto(problem: ConstraintProblem, ledger: Ledger) -> Script[Outcome]:
    if problem.has_shortcut:
        return problem.shortcut(ledger)
    if problem.public.is_structured:
        return _for_structure(problem, ledger)
    if (for_lists := _for_lists(problem, ledger)) is not None:
        return for_lists
    if problem.bounds is not None and problem.bounds.holds:
        return resample(problem, ledger, problem.fallback())
    return _walk_first(problem, ledger)


def _for_lists(problem: ConstraintProblem, ledger: Ledger) -> Script[Outcome] | None:
    """A rule for lists that are long beside the degrees."""
    bounds, is_known = problem.bounds, "veto" in problem.version.turns
    if bounds is None or not is_known or problem.public.problem is not ProblemName.LISTCOLOR:
        return None
    from partlll._protocols.constraints.veto.rule import expected_clashes, veto

    is_uniform = not problem.variables.domains.stride
    crowding = (bounds.dependency_degree + 2) * bounds.probability
    # Where the theorem promises a solution, so must we. With the same colors for all it implies
    # more colors than Δ, and veto cannot get stuck. With other lists it does not.
    if crowding >= _CROWDED or (bounds.holds and not is_uniform):
        return None
    if expected_clashes(problem) >= _FEW_CLASHES:
        return veto(problem, ledger, problem.fallback(), partial(_walk_first, problem, ledger))
    # Then every edge has an end with fewer neighbors than colors, or there are too few edges to
    # need more colors. Only a triangle with two colors would slip through.
    is_colorable = is_uniform and crowding < 2 and 9 * bounds.probability <= 1
    if is_colorable and not bounds.holds:  # a coloring is close, so the walk may use all its bits
        return walk(problem, ledger, patience=Patience(problem.fallback(), stall.is_uncovered))
    return None


def _walk_first(
    problem: ConstraintProblem, ledger: Ledger, start: Array | None = None
) -> Script[Outcome]:
    """Local search cannot follow structure, but where there is none it changes least."""

    def is_stalled(total: int, lengths: list[int], handover: int) -> bool:
        """What an earlier rule spent counts against the limit, but is no sign of a stall."""
        own = total if start is None else sum(lengths)
        return not stall.is_covered(total, handover) or stall.is_stalled(own, lengths, handover)

    patience = Patience(problem.fallback(), is_stalled, _switch_for_structure(problem, ledger))
    if (outcome := (yield from walking(problem, ledger, patience, start))) is not None:
        return outcome
    return (yield from _for_structure(problem, ledger))


def _for_structure(problem: ConstraintProblem, ledger: Ledger) -> Script[Outcome]:
    # These are slow to load, and many runs need neither.
    from partlll._protocols.constraints.negotiating import negotiate
    from partlll._protocols.constraints.reconcile.rule import may_reconcile
    from partlll._protocols.constraints.refine.rule import refine

    def undisclosed() -> Script[Outcome]:
        # Neither beats the other everywhere. Both parties see the stall, so no message tells of it.
        then_walk = partial(walk, problem, ledger, None, None)
        return negotiate(problem, ledger, then_walk if problem.version.walks_last else None)

    if not any(problem.may_disclose):
        return undisclosed()
    return refine(problem, ledger, reconciles=may_reconcile(problem), otherwise=undisclosed)


def _switch_for_structure(problem: ConstraintProblem, ledger: Ledger) -> Switch | None:
    """When a party would rather leave the walk."""
    variables, bounds, has_handover = problem.variables, problem.bounds, any(problem.may_hand_over)
    if not any(problem.may_disclose):
        if not variables.signed or bounds is None:
            return None
        if bounds.probability * 2 ** min(max(bounds.shared_per_event, 2), 1000) <= 1:
            return None  # clauses of one width are most likely random, so no tag is paid for

    def is_doubtful(share: Rows) -> bool:
        """A handover soon ends a walk that goes wrong. Without one, random looks are too little."""
        return not has_handover and not shows_no_structure(share, variables.count)

    def at_once(me: Side[Rows]) -> bool:
        if looks_random(me.share, variables.count, variables.signed):
            return is_doubtful(me.share)
        assert ledger.seed is not None
        return not _starts_well(variables, me.share, ledger.seed)

    def when_stuck(me: Side[Rows]) -> bool:
        """Where random constraints of one width stall the walk, refine needs most of them."""
        is_random = looks_random(me.share, variables.count, variables.signed)
        return not is_random or is_doubtful(me.share) or len(distinct(me.share.widths)) > 1

    return Switch("refine" if any(problem.may_disclose) else "negotiate", at_once, when_stuck)


def _starts_well(variables: Variables, share: Rows, seed: int) -> bool:
    """Whether the walk's random values are a better start than the first of every list."""

    def violations(choices: Array) -> int:
        return len(violated(watch(share, variables.values(choices), signed=variables.signed)))

    walks = violations(variables.table_choices(seed, np.arange(variables.count)))
    refines = violations(np.zeros(variables.count, np.int64))
    return 3 * walks <= refines or (_LOOSE * walks <= len(share) and walks <= 2 * refines)
