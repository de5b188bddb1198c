"""How long a party searches in ``refine`` before it prefers a handover.

Half a formula can be harder than the whole. Effort is counted in the solver's units of work, not
in seconds, so that a seed fixes the run.
"""

from collections.abc import Callable

import numpy as np

from partlll._engine.side import PrivateParameters
from partlll._errors import Stall
from partlll._protocols.constraints.problem import ConstraintProblem
from partlll._rows import Array, Rows
from partlll._solvers.learning.mender import Mender

_BASE, _PER_LITERAL = 40_000_000, 100  # for one search
_SEARCHES = 6  # the whole run may take as much as this many


def effort_for(literals: int) -> int:
    """The work of one search on so many literals, beyond which it has become hard."""
    return _BASE + _PER_LITERAL * literals


class Search:
    """An incremental solver that raises ``Stall`` once its effort is spent."""

    def __init__(
        self,
        problem: ConstraintProblem,
        share: Rows,
        own: PrivateParameters,
        make_solver: Callable[[Array], Mender] = Mender,
    ) -> None:
        clausal, self._checkpoint = problem.clausal, own.checkpoint
        clauses = Rows.join([clausal.axioms(), clausal.of(share)])
        self.solver = make_solver(clausal.phases(np.zeros(problem.variables.count, np.int64)))
        self.solver.add(clauses, own.checkpoint)
        self._effort = effort_for(len(clauses.items))

    def has_model(self) -> bool:
        found = self.solver.mend(self._effort, self._checkpoint)
        if found is None or (found and self.solver.work_done > _SEARCHES * self._effort):
            raise Stall("the search for one share has become hard")
        return found
