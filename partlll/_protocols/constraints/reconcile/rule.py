"""``--strategy reconcile``, and the handover that ``auto`` turns to."""

from partlll._engine.contract import Ledger, Patience, Stage
from partlll._engine.script import Outcome, Script
from partlll._engine.side import Role
from partlll._engine.turns import Turns, hand_over
from partlll._protocols.constraints.handover import Answer, ConstraintHandover
from partlll._protocols.constraints.problem import ConstraintProblem
from partlll._protocols.constraints.reconcile.transfer import deliver_unguessed


def may_reconcile(problem: ConstraintProblem) -> bool:
    """The sender learns which guesses were right, so the receiver must allow disclosure too.

    How many will be right is not known before they are told, so no limit could be kept.
    """
    is_unlimited = all(problem.may_hand_over) and problem.max_disclosed == (None, None)
    return problem.version.has_reconcile and is_unlimited


def guessing_handover(
    problem: ConstraintProblem, favored: Role | None = None, answer: Answer | None = None
) -> ConstraintHandover:
    """Both parties must have quoted before it starts."""
    return ConstraintHandover(
        problem, name="reconcile", favored=favored, deliver=deliver_unguessed, answer=answer
    )


def reconcile(problem: ConstraintProblem, ledger: Ledger) -> Script[Outcome]:
    if not may_reconcile(problem):
        return (yield from hand_over(problem, ledger))
    yield from Turns(ledger, Stage("handover", Patience(problem.handover())), ()).both_quote()
    return (yield from hand_over(problem, ledger, guessing_handover(problem)))
