"""Shortening a clause by making its literals false one by one, and propagating.

If that ends early, in a conflict or with another of its literals true, the literals that were
needed form a shorter clause (Luo et al., "An Effective Learnt Clause Minimization Approach for
CDCL SAT Solvers"). Clauses that start alike are tried in a row, and share those decisions.
"""

from collections.abc import Callable

import numpy as np

from partlll._jit import kernel, routine
from partlll._rows import Array, offsets_of, stretches
from partlll._solvers.learning.analysis import MIDDLE_GLUE
from partlll._solvers.learning.clauses import adopt_lemma, watch_from
from partlll._solvers.learning.occurrences import delete
from partlll._solvers.learning.proof_log import drop_hints, extend_lemma, settle_root, trace
from partlll._solvers.learning.propagation import propagate
from partlll._solvers.learning.reduction import live_clauses
from partlll._solvers.learning.state import (
    DELETED,
    GIVEN,
    GLUE,
    NO_CLAUSE,
    SIZE,
    SLICE,
    TRIED,
    VIVIFIED,
    SearchState,
    has_room,
    make_room,
)
from partlll._solvers.learning.trail import assume, backtrack

_LEAST_WORK = 100  # that a clause takes


@routine
def _falsify(search: SearchState, literals: Array, start: int, end: int) -> int:
    """Return a clause that is then false, or would be without the literal left in the lemma."""
    level = search.lemma_size = 0
    for place in range(start, end):
        literal = literals[place]
        if level < search.level and search.trail[search.level_starts[level]] == literal ^ 1:
            level += 1
        elif search.values[literal] >= 0 or search.levels[literal >> 1] > level:
            backtrack(search, level)
            if search.values[literal] > 0:
                extend_lemma(search, literal)
                return (
                    int(search.reasons[literal >> 1]) if search.levels[literal >> 1] else NO_CLAUSE
                )
            assume(search, literal ^ 1)
            level += 1
            conflict = propagate(search)
            if conflict != NO_CLAUSE:
                return conflict
    return NO_CLAUSE


@kernel
def _vivify(search: SearchState, clauses: Array, starts: Array, literals: Array, limit: int) -> int:
    """Try some of ``clauses``. Return how many."""
    arena, done = search.arena, 0
    for index in range(len(clauses)):
        if search.work >= limit or search.refutation >= 0 or not has_room(search, 0):
            break
        clause, done = clauses[index], done + 1
        arena[clause + TRIED] |= VIVIFIED
        cause = _falsify(search, literals, starts[index], starts[index] + arena[clause + SIZE])
        if cause == NO_CLAUSE:
            continue
        in_conflict = search.lemma_size == 0
        trace(search, cause)
        if search.lemma_size == arena[clause + SIZE]:
            drop_hints(search)
            backtrack(search, search.level - in_conflict)
            continue
        backtrack(search, 0)
        start, glue = search.arena_top, min(arena[clause + GLUE], max(search.lemma_size - 1, 1))
        if glue == GIVEN:
            delete(search, clause)
        else:
            arena[clause + GLUE] = DELETED
        shorter = adopt_lemma(search, glue)
        if shorter != NO_CLAUSE:
            arena[shorter + TRIED] = VIVIFIED
        watch_from(search, start)
        settle_root(search, propagate(search))
    backtrack(search, 0)
    return done


def vivify_learned(search: SearchState, work: int, checkpoint: Callable[[], None]) -> None:
    """At a settled root, try the clauses of low glue that have not been tried yet."""
    clauses = _long_clauses(search)
    glues = search.arena[clauses + GLUE]
    clauses = _untried(search, clauses[(glues > GIVEN) & (glues <= MIDDLE_GLUE)])
    _try(search, clauses, work, checkpoint)


def vivify_given(search: SearchState, work: int, checkpoint: Callable[[], None]) -> None:
    """The same for the given clauses, in rotation.

    Elimination leaves resolvents with literals that the learned clauses show to be needless.
    Without those, more clauses are subsumed and elimination can go on.
    """
    clauses = _long_clauses(search)
    clauses = clauses[search.arena[clauses + GLUE] == GIVEN]
    if len(_untried(search, clauses)) == 0:
        search.arena[clauses + TRIED] &= ~VIVIFIED
    _try(search, _untried(search, clauses)[::-1][: work // _LEAST_WORK], work, checkpoint)


def _long_clauses(search: SearchState) -> Array:
    clauses = live_clauses(search)
    return np.extract(search.arena[clauses + SIZE] > 2, clauses)


def _untried(search: SearchState, clauses: Array) -> Array:
    return np.extract(search.arena[clauses + TRIED] & VIVIFIED == 0, clauses)


def _try(search: SearchState, clauses: Array, work: int, checkpoint: Callable[[], None]) -> None:
    arena = search.arena
    sizes = arena[clauses + SIZE]
    literals, starts = arena[stretches(clauses, sizes)], offsets_of(sizes)[:-1]
    # Frequent literals first, within each clause and among the clauses.
    by_frequency = np.argsort(-np.bincount(literals), kind="stable")
    ranks = np.argsort(by_frequency)[literals]
    rows = np.repeat(np.arange(len(clauses)) << 32, sizes)
    ranks = np.sort(rows + ranks) - rows
    order = np.lexsort([ranks[starts + column] for column in (2, 1, 0)])
    clauses, starts, literals = clauses[order], starts[order], by_frequency[ranks]
    saved, limit = search.saved.copy(), search.work + work
    while len(clauses) and search.work < limit and search.refutation < 0:
        make_room(search)
        done = _vivify(search, clauses, starts, literals, min(limit, search.work + SLICE))
        clauses, starts = clauses[done:], starts[done:]
        checkpoint()
    search.saved[:] = saved
