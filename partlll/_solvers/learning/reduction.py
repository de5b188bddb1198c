"""Forgetting learned clauses, and closing the gaps that deleted clauses leave in the arena."""

import numpy as np

from partlll._jit import kernel
from partlll._rows import Array
from partlll._solvers.learning.analysis import CORE_GLUE
from partlll._solvers.learning.clauses import adopt, take_up
from partlll._solvers.learning.state import (
    DELETED,
    GIVEN,
    GLUE,
    HEADER,
    NUMBER,
    SIZE,
    USED,
    SearchState,
    make_room,
)

_FORGOTTEN = 0.75  # of the clauses that were of no use lately


@kernel
def _list_clauses(search: SearchState, clauses: Array) -> int:
    count, clause = 0, HEADER
    while clause < search.arena_top:
        clauses[count] = clause
        count += search.arena[clause + GLUE] != DELETED
        clause += search.arena[clause + SIZE] + HEADER
    return count


def live_clauses(search: SearchState) -> Array:
    clauses = np.empty(search.arena_top // HEADER, np.int64)
    return clauses[: _list_clauses(search, clauses)]


def forget(search: SearchState) -> None:
    """Delete the idle learned clauses with most glue; of equals the longest, then the oldest."""
    arena, clauses = search.arena, live_clauses(search)
    learned = clauses[arena[clauses + GLUE] > GIVEN]
    used = arena[learned + USED]
    arena[learned + USED] = np.maximum(used - 1, 0)
    idle = learned[(used == 0) & (arena[learned + GLUE] > CORE_GLUE) & (arena[learned + SIZE] > 2)]
    worst = idle[np.lexsort((-arena[idle + SIZE], -arena[idle + GLUE]))]
    arena[worst[: int(_FORGOTTEN * len(worst))] + GLUE] = DELETED


@kernel
def _compact(search: SearchState) -> None:
    arena, clause, top = search.arena, HEADER, search.arena_top
    search.arena_top = 0
    while clause < top and search.refutation < 0:
        end = clause + arena[clause + SIZE]
        assigned, gone = 0, arena[clause + GLUE] == DELETED
        for place in range(clause, end):
            assigned |= search.values[arena[place]]
            gone |= search.eliminated[arena[place] >> 1] != 0
        if assigned and not gone:
            adopt(search, arena, clause, end, arena[clause + NUMBER], arena[clause + GLUE])
        elif not gone:
            shift = clause - HEADER - search.arena_top
            for place in range(clause - HEADER, end if shift else 0):
                arena[place - shift] = arena[place]
            search.arena_top = end - shift
        clause = end + HEADER
    search.work += top >> 2


def watch_all(search: SearchState) -> None:
    take_up(search, search.logged, 0)


def compact(search: SearchState) -> None:
    """At a settled root, drop deleted and true clauses and false literals. Empty all lists."""
    make_room(search)
    _compact(search)
    search.spans[:] = search.occurrences[:] = search.capacities[:] = search.watch_top = 0
    make_room(search)
