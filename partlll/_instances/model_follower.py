"""Checking a series of models that differ little. It shares no logic with any solver.

A clause that the last model satisfied can fail only if one of its literals has become false. So
once it pays to list the clauses of each literal, only those are read again.
"""

import numpy as np

from partlll._errors import CheckError
from partlll._jit import int64, kernel, step
from partlll._rows import Array, Rows, offsets_of

_LISTING_COST = 16  # listing a literal's place takes as long as reading so many


@step
def _holds(offsets: Array, literals: Array, clause: int, values: Array) -> bool:
    for place in range(offsets[clause], offsets[clause + 1]):
        if values[abs(literals[place]) - 1] == int64(literals[place] > 0):
            return True
    return False


@kernel
def _all_hold(
    offsets: Array,
    literals: Array,
    listed: int,
    starts: Array,
    places: Array,
    last: Array,
    now: Array,
) -> bool:
    """The first clauses, which are ``listed``, held under the ``last`` values."""
    for variable in range(len(last)):
        if last[variable] != now[variable]:
            lost = 2 * variable + last[variable]
            for place in range(starts[lost], starts[lost + 1]):
                if not _holds(offsets, literals, int64(places[place]), now):
                    return False
    clause = listed
    while clause < len(offsets) - 1 and _holds(offsets, literals, clause, now):
        clause += 1
    return clause == len(offsets) - 1


class ModelFollower:
    def __init__(self) -> None:
        self._listed = self._unlisted_reading = 0
        self._starts, self._places = np.zeros(1, np.int64), np.zeros(0, np.int32)
        self._last = np.zeros(0, np.int8)  # of the variables that have lists

    def check(self, clauses: Rows, values: Array) -> None:
        """``values`` have a 0 or 1 for each variable. Clauses and variables may only be added."""
        values, unlisted = values.astype(np.int8), clauses.items[clauses.offsets[self._listed] :]
        is_covered = not len(unlisted) or np.abs(unlisted).max() <= len(values)
        lists = self._listed, self._starts, self._places
        if len(values) < len(self._last) or not is_covered:
            raise CheckError("the checker rejects a model: it is incomplete")
        if not _all_hold(clauses.offsets, clauses.items, *lists, self._last, values):
            raise CheckError("the checker rejects a model: a clause is not satisfied")
        self._unlisted_reading += len(unlisted)
        if self._unlisted_reading > _LISTING_COST * len(clauses.items):
            self._list(clauses, len(values))
        self._last = values[: len(self._starts) // 2]

    def _list(self, clauses: Rows, variable_count: int) -> None:
        literals = 2 * (np.abs(clauses.items) - 1) + (clauses.items > 0)
        owners = np.repeat(np.arange(len(clauses), dtype=np.int32), clauses.widths)
        self._places = owners[np.argsort(literals)]
        self._starts = offsets_of(np.bincount(literals, minlength=2 * variable_count))
        self._listed, self._unlisted_reading = len(clauses), 0
