"""What runs in the cross-check's child process. Only a verdict leaves it, never a model."""

import math
import signal
import sys
from typing import TYPE_CHECKING

from partlll._rows import Rows

if TYPE_CHECKING:
    from partlll._instances.instance import Instance


def is_satisfiable(clauses: Rows, seconds: float) -> bool:
    from pysat.solvers import Solver

    if sys.platform != "win32" and seconds < 2**30:
        signal.alarm(math.ceil(seconds))  # the last resort, should the parent be gone
    with Solver(name="cadical195") as solver:
        for clause in clauses:
            solver.add_clause(clause)
        return bool(solver.solve())


def is_colorable(
    instance: "Instance", budget: int | None, most_clauses: float, seconds: float
) -> bool:
    from partlll._instances.encodings import to_cnf  # slow to load, and a formula needs none

    return is_satisfiable(to_cnf(instance, budget, most=most_clauses).clauses, seconds)
