"""The clause database: an arena of clauses, and for each literal a contiguous list of watches.

A clause of two or more literals is watched in its first two. A literal's list has room for all
the clauses that the literal occurs in, so propagation can move a watch without asking.
"""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from partlll._jit import int64, kernel, routine, step
from partlll._rows import Array, Rows, offsets_of
from partlll._solvers.learning.proof_log import drop_hints, extend_lemma, hint, log_given, record
from partlll._solvers.learning.state import (
    CURSOR,
    GIVEN,
    GLUE,
    HEADER,
    NO_CLAUSE,
    NUMBER,
    SIZE,
    TRIED,
    USED,
    SearchState,
    make_room,
)
from partlll._solvers.learning.trail import assign

_BATCH = 1 << 21  # literals that are stored between two checkpoints


@step
def push_watch(search: SearchState, literal: int, other: int, clause: int) -> None:
    end = search.spans[2 * literal + 1]
    search.watches[end], search.watches[end + 1] = other, clause
    search.spans[2 * literal + 1] = end + 2


@routine
def store(search: SearchState, number: int, glue: int) -> int:
    """Copy the lemma into the arena. It still has to be watched."""
    arena, clause = search.arena, search.arena_top + HEADER
    arena[clause + SIZE], arena[clause + CURSOR] = search.lemma_size, 2
    arena[clause + GLUE], arena[clause + NUMBER] = glue, number
    arena[clause + USED], arena[clause + TRIED] = 1, 0
    for place in range(search.lemma_size):
        arena[clause + place] = search.lemma[place]
    search.arena_top = clause + search.lemma_size
    return clause


@routine
def _lengthen_list(search: SearchState, literal: int) -> None:
    start, end = search.spans[2 * literal], search.spans[2 * literal + 1]
    top = search.watch_top
    for place in range(end - start):
        search.watches[top + place] = search.watches[start + place]
    search.spans[2 * literal], search.spans[2 * literal + 1] = top, top + end - start
    search.capacities[literal] = 3 * search.occurrences[literal] // 2 + 2
    search.watch_top = top + 2 * search.capacities[literal]


@routine
def reserve_lists(search: SearchState, start: int) -> None:
    """Make room in the lists for the clauses stored since the arena's top was ``start``."""
    arena, occurrences = search.arena, search.occurrences
    for counted in range(2):
        clause = start + HEADER
        while clause < search.arena_top:
            end = clause + arena[clause + SIZE]
            for place in range(clause, end):
                if not counted:
                    occurrences[arena[place]] += 1
                elif occurrences[arena[place]] > search.capacities[arena[place]]:
                    _lengthen_list(search, arena[place])
            clause = end + HEADER
    search.work += (search.arena_top - start) >> 1


@routine
def watch_from(search: SearchState, start: int) -> None:
    """Watch the clauses stored since the arena's top was ``start``, the binary ones first."""
    reserve_lists(search, start)
    arena = search.arena
    for long in range(2):
        clause = start + HEADER
        while clause < search.arena_top:
            if (arena[clause + SIZE] > 2) == long:
                named = clause if long else -clause
                push_watch(search, arena[clause], arena[clause + 1], named)
                push_watch(search, arena[clause + 1], arena[clause], named)
            clause += arena[clause + SIZE] + HEADER


@routine
def assert_unit(search: SearchState, number: int) -> None:
    """The lemma has one literal, which is open at the root."""
    search.units[search.lemma[0] >> 1] = number
    assign(search, search.lemma[0], int64(NO_CLAUSE))


@routine
def adopt(
    search: SearchState, literals: Array, start: int, end: int, number: int, glue: int
) -> int:
    """At a settled root, store what the assignment leaves of a logged clause, if anything."""
    search.lemma_size = 0
    for place in range(start, end):
        literal = literals[place]
        if search.values[literal] > 0:
            drop_hints(search)
            return NO_CLAUSE
        if search.values[literal] < 0:
            hint(search, search.units[literal >> 1])
        else:
            extend_lemma(search, literal)
    if search.lemma_size < end - start:
        hint(search, number)
        number = record(search)
    if search.lemma_size > 1:
        return store(search, number, glue)
    if search.lemma_size == 1:
        assert_unit(search, number)
    else:
        search.refutation = number
    return NO_CLAUSE


@routine
def adopt_lemma(search: SearchState, glue: int) -> int:
    return adopt(search, search.lemma, 0, search.lemma_size, record(search), glue)


@kernel
def take_up(search: SearchState, first: int, start: int) -> None:
    """Store the given clauses from row ``first`` on, and watch the arena from ``start`` on."""
    for row in range(first, search.logged):
        if search.refutation < 0:
            begin, end = search.literal_offsets[row], search.literal_offsets[row + 1]
            adopt(search, search.log_literals, begin, end, search.archived + row, GIVEN)
    watch_from(search, start)


def add_given(search: SearchState, clauses: Rows, checkpoint: Callable[[], None]) -> None:
    """At a settled root, log, store and watch the caller's clauses."""
    offsets, items = clauses.offsets, clauses.items
    make_room(search, len(items) + HEADER * len(clauses))
    if len(items) > _BATCH and search.watch_top == 0:
        _lay_out_lists(search, items)
    cuts = np.searchsorted(offsets, np.arange(_BATCH, len(items), _BATCH)).tolist()
    for first, last in pairwise([0, *cuts, len(clauses)]):
        checkpoint()
        row = search.logged
        log_given(search, clauses.between(first, last))
        take_up(search, row, search.arena_top)


def _lay_out_lists(search: SearchState, literals: Array) -> None:
    """Give the lists their final room at once, or each batch would move them again."""
    counts = np.bincount(literals, minlength=2 * search.variable_count)
    search.capacities[:] = 3 * counts // 2 + 2
    starts = offsets_of(2 * search.capacities)
    search.spans[::2] = search.spans[1::2] = starts[:-1]
    search.watch_top = int(starts[-1])
