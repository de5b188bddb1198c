"""Checking a series of models that differ little. It shares no logic with any solver.

Each clause is filed under one variable whose value satisfies it. So it has to be read again only
when that variable changes.
"""

import numpy as np

from partlll._errors import CheckError
from partlll._jit import int64, kernel, step
from partlll._rows import Array, Rows, with_room


@step
def _file(
    offsets: Array, literals: Array, values: Array, firsts: Array, nexts: Array, clause: int
) -> bool:
    """The lists hold 1 + the number of a clause, and end in 0. False if nothing satisfies it."""
    for place in range(offsets[clause], offsets[clause + 1]):
        variable = abs(literals[place]) - 1
        if variable < len(values) and values[variable] == int64(literals[place] > 0):
            nexts[clause], firsts[variable] = firsts[variable], clause + 1
            return True
    return False


@kernel
def _all_hold(
    offsets: Array,
    literals: Array,
    values: Array,
    last: Array,
    firsts: Array,
    nexts: Array,
    filed: int,
) -> bool:
    """So many clauses were ``filed`` under the ``last`` values."""
    holds = True
    for variable in range(len(last)):
        if last[variable] != values[variable]:
            last[variable] = values[variable]
            link, firsts[variable] = int64(firsts[variable]), 0
            while link:
                clause, link = link - 1, int64(nexts[link - 1])
                holds &= _file(offsets, literals, values, firsts, nexts, clause)
    for clause in range(filed, len(offsets) - 1):
        holds &= _file(offsets, literals, values, firsts, nexts, clause)
    return holds


class ModelFollower:
    def __init__(self) -> None:
        self._forget()

    def _forget(self) -> None:
        self._filed, self._last = 0, np.zeros(0, np.int8)
        self._firsts, self._nexts = np.zeros((2, 0), np.int32)

    def check(self, clauses: Rows, values: Array) -> None:
        """``values`` have a 0 or 1 for each variable. Clauses may only be added."""
        if len(values) < len(self._last):
            self._forget()
        if len(values) > len(self._last):
            self._last = np.append(self._last, values[len(self._last) :].astype(np.int8))
        self._firsts = with_room(self._firsts, len(values))
        self._nexts = with_room(self._nexts, len(clauses))
        state = self._last, self._firsts, self._nexts, self._filed
        if not _all_hold(
            clauses.offsets, clauses.items, values.astype(np.int8, copy=False), *state
        ):
            self._forget()
            raise CheckError("the checker rejects a model: a clause is not satisfied")
        self._filed = len(clauses)
