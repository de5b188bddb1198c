"""The ``negotiate`` rule, a heuristic that sends no constraint.

All variables start false, or at their first color. In turn, each party solves its own share by
clause learning, close to the present values, and sends what changed. As far as it can, it holds on
to the value of every variable that the peer has ever changed, and of those that it has often
changed itself; else each party could swap two values of its own for ever. Where some of these
cannot stand together, it lets go of one that was seldom changed.

It refutes only a share that is contradictory alone. Two shares that contradict each other make it
circle, and it then stops.
"""

import numpy as np

from partlll._codes.update import Update
from partlll._coins import derive_seed, entries
from partlll._engine.contract import Contradiction, Move, PrivateParameters, Repairer, Role
from partlll._errors import Stall
from partlll._instances.instance import Facts
from partlll._protocols.constraints.changing import Changing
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
_ENDLESS = 1 << 60  # the solver's work; the timeout ends a search


class Negotiating(Changing):
    name, uses_coins, gives_up = "negotiate", False, False

    def __init__(self, problem: ConstraintProblem) -> None:
        super().__init__(problem)
        self.choices = np.zeros(len(self.sizes), np.int64)
        self.changes = np.zeros((2, len(self.sizes)), np.int64)  # by each party
        self._turns = self._last_news = 0
        self._recent: list[Array] = []

    def apply(self, sender: Role, update: Update) -> None:
        super().apply(sender, update)
        changed, self._turns = self.owners(update), self._turns + 1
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
    def is_circling(self) -> bool:
        """A narrow dispute will not end. A wide one is a search, and may."""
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
        most = places[order[counts[order] >= max(3, counts.max() // 2)]]
        return {"disputed": self.problem.named(self.variables.shared[most]).variables}

    def repairer(self, share: Rows, own: PrivateParameters) -> Repairer:
        return _Negotiator(self, share, own)


class _Negotiator(Repairer):
    def __init__(self, rule: Negotiating, share: Rows, own: PrivateParameters) -> None:
        self._rule, self._share, self._own = rule, share, own
        self._variables, self._clausal = rule.variables, rule.problem.clausal
        self._solver = Solver(self._clausal.count)
        self._solver.add(
            Rows.join([self._clausal.axioms(), self._clausal.of(share)]), own.checkpoint
        )
        self._choices = np.zeros(self._variables.count, np.int64)
        self._turns = 0

    def repair(self, peer_update: Update) -> Move:
        rule, clausal, shared = self._rule, self._clausal, self._variables.shared
        self._choices[shared] = rule.choices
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
        update = rule.update_to(self._choices[shared])
        if len(update.indices) and rule.is_circling:
            raise Stall("the parties keep undoing each other's changes")
        return Move(update, len(update.indices))

    def _assumptions(self) -> Array:
        """The values to hold on to, the most insisted on first, with some chance in the order."""
        self._turns += 1
        ours, theirs = self._rule.changes[[self._own.role, self._own.role.peer]]
        held = np.flatnonzero((theirs > 0) | (ours >= _WAVERING))
        weights = 2 * theirs + np.maximum(ours - theirs - _SWAPPING, 0)
        coins = entries(derive_seed(self._own.seed, f"negotiate {self._turns}"), held) & 0xFF
        order = np.argsort(-weights[held] * (128 + coins), kind="stable")
        variables = self._variables.shared[held[order]]
        return self._clausal.literals(variables, self._choices[variables])

    def solution(self) -> Array:
        return self._variables.restrict(self._variables.values(self._choices), self._share)
