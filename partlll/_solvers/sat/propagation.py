"""Unit propagation, which comes before any search."""

from collections.abc import Callable

import numpy as np

from partlll._jit import kernel
from partlll._rows import Array, Rows
from partlll._solvers.sat.occurrences import Indexed, clauses_of, index, literals_of


@kernel
def _propagate(formula: Indexed, open_counts: Array, units: Array, count: int, true: Array) -> None:
    while count > 0:
        count -= 1
        for literal in literals_of(formula, units[count]):
            if not true[literal] and not true[literal ^ 1]:
                true[literal] = True
                for clause in clauses_of(formula, literal ^ 1):
                    open_counts[clause] -= 1
                    if open_counts[clause] == 1:
                        units[count] = clause
                        count += 1
                break


def propagate(
    clauses: Rows, variable_count: int, checkpoint: Callable[[], None]
) -> tuple[Array, Rows]:
    """A mask of the forced literals, and the clauses left. An empty one is a contradiction."""
    true = np.zeros(2 * variable_count, np.bool_)
    widths = clauses.widths
    first = np.flatnonzero(widths == 1)
    if len(first) == 0:
        return true, clauses
    units = np.resize(first, len(clauses))
    _propagate(index(clauses, variable_count), widths, units, len(first), true)
    checkpoint()
    left = clauses.select(~clauses.reduce(np.logical_or, true[clauses.items], False))
    return true, left.filter_items(~true[left.items ^ 1])
