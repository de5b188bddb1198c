"""Fewer clauses that are still contradictory."""

import numpy as np

from partlll._instances.proof import Proof
from partlll._rows import Array, Rows, offsets_of
from partlll._solvers.learning.solver import Solver, carry_on

_WORK = 100_000_000  # in all, which is about a second
_CALL = 20_000  # charged for a search, beside its own work


def shrink(clauses: Rows, variable_count: int) -> Array:
    """Places among contradictory ``clauses``. If the work suffices, none of them can be left out.

    Each clause gets a switch, and the switches are assumed. Clauses are dropped in turn, the
    longest first, and with each one all that the next refutation does without.
    """
    switches = 2 * (variable_count + np.arange(len(clauses), dtype=np.int32))
    items = np.insert(clauses.items, clauses.offsets[1:], switches + 1)
    solver = Solver(variable_count + len(clauses))
    solver.add(Rows(offsets_of(clauses.widths + 1), items))
    kept, needed, spent = np.argsort(clauses.widths, kind="stable"), np.zeros(len(clauses), bool), 0
    while not needed[kept].all() and (left := _WORK - spent - solver.work_done) > 0:
        others = np.delete(kept, place := np.flatnonzero(~needed[kept])[-1])
        spent += _CALL + 10 * len(kept)
        if solver.solve(left, carry_on, assumptions=switches[others]) is False:
            kept = others[np.isin(switches[others], solver.failed() ^ 1)]
        else:
            needed[kept[place]] = True
    return np.sort(kept)


def refute(clauses: Rows, variable_count: int) -> Proof | None:
    """None if the work does not suffice."""
    solver = Solver(variable_count)
    solver.add(clauses)
    return solver.proof() if solver.solve(2 * _WORK, carry_on) is False else None
