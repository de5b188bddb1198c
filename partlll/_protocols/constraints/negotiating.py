"""The ``negotiate`` rule, a heuristic that sends no constraint.

All variables start false, or at their first color. In turn, each party solves its own share by
clause learning, close to the present values, and sends what changed. As far as it can, it holds on
to the value of every variable that the peer has ever changed, and of those that it has often
changed itself; else each party could swap two values of its own for ever. Where some of these
cannot stand together, it lets go of one that was seldom changed.

It refutes only a share that is contradictory alone. Two shares that contradict each other make it
circle, and it then stops.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from partlll._coins import derive_seed, entries
from partlll._engine.contract import Contradiction, Ledger, Stage
from partlll._engine.script import Outcome, Script
from partlll._engine.side import Role, Side
from partlll._engine.turns import Move, Turns
from partlll._engine.versions import Kind
from partlll._errors import Stall
from partlll._instances.instance import Facts
from partlll._protocols.constraints.changing import SharedChoices
from partlll._protocols.constraints.problem import ConstraintProblem
from partlll._rows import Array, Rows
from partlll._solvers.learning.solver import Solver

# A run is judged by its last turns, up to so many or so many changes, whichever comes first.
_WINDOW, _WINDOW_CHANGES, _LEAST_WINDOW = 120, 600, 16
_NARROW, _OFTEN = 5, 12  # a dispute is narrow if one variable changes every fifth turn, and often
_PATIENCE = 2000  # turns in a row that change nothing new, where it is not
# After so many changes of its own a party holds on to a variable, and after so many more than the
# peer's it does so even against the peer.
_WAVERING, _SWAPPING = 3, 6
# A variable that the last turns changed so often is in dispute. Two versions of a model that
# contradict each other dispute up to some twenty; a search that has stalled, fifty or more.
_AGAIN, _FEW = 3, 32
_ENDLESS = 1 << 60  # the solver's work; the timeout ends a search


def negotiate(
    problem: ConstraintProblem,
    ledger: Ledger,
    if_wide: Callable[[Callable[[], Facts]], Script[Outcome]] | None = None,
) -> Script[Outcome]:
    """``if_wide`` takes over where it circles on many variables, and is told which they were."""
    shared, dispute = SharedChoices(problem.variables), _Dispute(problem)
    turns = Turns(ledger, Stage("negotiate", facts=dispute.facts), ledger.kinds("negotiate"))
    negotiator = partial(_Negotiator, problem, dispute)

    def move(me: Side[Rows]) -> Move:
        choices = me.once(negotiator).solve_near(shared.choices)
        changes = int(np.count_nonzero(choices != shared.choices))
        if changes and dispute.is_circling:
            raise Stall("the parties keep undoing each other's changes")
        return shared.move_to(choices, changes)

    while True:
        if if_wide is not None and dispute.is_circling and dispute.is_wide:
            return (yield from if_wide(dispute.facts))
        turn = yield from turns.next(move)
        turn.named = partial(problem.named, shared.follow(turn))
        dispute.record(ledger.speaker, shared.changed)
        if turn.kind is Kind.QUIET and len(turns.lengths) > 1:
            return Outcome(lambda me: me.once(negotiator).solution(), shared.values)


class _Dispute:
    """Who has changed which of the shared variables. It is public."""

    def __init__(self, problem: ConstraintProblem) -> None:
        self._problem = problem
        self.changes = np.zeros((2, len(problem.variables.shared)), np.int64)  # by each party
        self._turns = self._last_news = 0
        self._recent: list[Array] = []

    def record(self, sender: Role, changed: Array) -> None:
        self._turns += 1
        if not self.changes[sender, changed].all():
            self._last_news = self._turns
        self.changes[sender, changed] += 1
        self._recent.append(changed)
        while len(self._recent) > _LEAST_WINDOW and self._is_window_full(self._recent[1:]):
            del self._recent[0]

    @staticmethod
    def _is_window_full(turns: list[Array]) -> bool:
        return len(turns) >= _WINDOW or sum(map(len, turns)) >= _WINDOW_CHANGES

    def _recent_changes(self) -> tuple[Array, Array]:
        """The variables that the last turns changed, and how often."""
        return np.unique(np.concatenate(self._recent), return_counts=True)

    @property
    def is_wide(self) -> bool:
        return int(np.count_nonzero(self._recent_changes()[1] >= _AGAIN)) > _FEW

    @property
    def is_circling(self) -> bool:
        """A dispute in which one variable keeps changing will not end. Any other is a search."""
        turns = len(self._recent)
        if turns < _LEAST_WINDOW or not self._is_window_full(self._recent):
            return False
        is_narrow = self._recent_changes()[1].max() >= max(turns // _NARROW, _OFTEN)
        stale = self._turns - self._last_news
        return stale >= _PATIENCE or (bool(is_narrow) and 2 * stale >= turns)

    def facts(self) -> Facts:
        """``disputed``: the variables that were changed most in the last turns, and again."""
        if not self._recent or not len(self._recent[-1]):
            return {}
        places, counts = self._recent_changes()
        order = np.argsort(-counts, kind="stable")
        most = places[order[counts[order] >= max(_AGAIN, counts.max() // 2)]]
        return {"disputed": self._problem.named(self._problem.variables.shared[most]).variables}


class _Negotiator:
    def __init__(self, problem: ConstraintProblem, dispute: _Dispute, me: Side[Rows]) -> None:
        self._dispute, self._share, self._own = dispute, me.share, me.own
        self._variables, self._clausal = problem.variables, problem.clausal
        self._solver = Solver(self._clausal.count)
        clauses = Rows.join([self._clausal.axioms(), self._clausal.of(me.share)])
        self._solver.add(clauses, me.own.checkpoint)
        self._choices = np.zeros(self._variables.count, np.int64)
        self._turns = 0

    def solve_near(self, present: Array) -> Array:
        """Choices for the shared variables that suit our share, close to the ``present`` ones."""
        clausal, shared = self._clausal, self._variables.shared
        self._choices[shared] = present
        assumptions, phases = self._assumptions(), clausal.phases(self._choices)
        solver = self._solver
        while not solver.solve(
            _ENDLESS, self._own.checkpoint, assumptions=assumptions, phases=phases
        ):
            self._own.checkpoint()
            if not len(failed := solver.failed()):
                raise Contradiction(solver.proof())
            weakest = np.flatnonzero(np.isin(assumptions, failed ^ 1))[-1]
            assumptions = np.delete(assumptions, weakest)
        self._choices = clausal.choices(solver.model(), self._choices)
        choices: Array = self._choices[shared]
        return choices

    def _assumptions(self) -> Array:
        """The values to hold on to, the most insisted on first, with some chance in the order."""
        self._turns += 1
        ours, theirs = self._dispute.changes[[self._own.role, self._own.role.peer]]
        held = np.flatnonzero((theirs > 0) | (ours >= _WAVERING))
        weights = 2 * theirs + np.maximum(ours - theirs - _SWAPPING, 0)
        coins = entries(derive_seed(self._own.seed, f"negotiate {self._turns}"), held) & 0xFF
        order = np.argsort(-weights[held] * (128 + coins), kind="stable")
        variables = self._variables.shared[held[order]]
        return self._clausal.literals(variables, self._choices[variables])

    def solution(self) -> Array:
        return self._variables.restrict(self._variables.values(self._choices), self._share)
