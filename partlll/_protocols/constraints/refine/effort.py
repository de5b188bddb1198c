"""How long a party searches in ``refine`` before it prefers a handover.

Half a formula can be harder than the whole. Effort is counted in the solver's units of work, not
in seconds, so that a seed fixes the run.
"""

from partlll._engine.side import PrivateParameters
from partlll._errors import Stall
from partlll._rows import Array, Rows
from partlll._solvers.learning.solver import Solver

_BASE, _PER_LITERAL = 40_000_000, 100  # for one search
_SEARCHES = 6  # the whole run may take as much as this many


class Search:
    """An incremental solver that raises ``Stall`` once its effort is spent."""

    def __init__(self, variable_count: int, clauses: Rows, own: PrivateParameters) -> None:
        self.solver, self._checkpoint = Solver(variable_count), own.checkpoint
        self.solver.add(clauses, own.checkpoint)
        self._effort = _BASE + _PER_LITERAL * len(clauses.items)

    def has_model(self, *, assumptions: Array | None = None, phases: Array | None = None) -> bool:
        found = self.solver.solve(
            self._effort, self._checkpoint, assumptions=assumptions, phases=phases
        )
        if found is None or (found and self.solver.work_done > _SEARCHES * self._effort):
            raise Stall("the search for one share has become hard")
        return found
