"""Bounded variable elimination: a variable's clauses give way to their resolvents, if few.

See Eén and Biere, "Effective Preprocessing in SAT Through Variable and Clause Elimination". The
formula stays satisfiable or not, but no later clause or assumption may name the variable.
"""

from collections.abc import Callable

import numpy as np

from partlll._jit import kernel, routine
from partlll._rows import Array
from partlll._solvers.learning.gates import find_gate
from partlll._solvers.learning.occurrences import (
    adopt_resolvent,
    delete,
    flush,
    list_all,
    list_from,
    list_length,
    listed,
    set_signs,
)
from partlll._solvers.learning.proof_log import extend_lemma
from partlll._solvers.learning.state import (
    GIVEN,
    GLUE,
    HEADER,
    SIZE,
    SLICE,
    SUBSUMED,
    TRIED,
    USED,
    SearchState,
    grown,
    has_room,
    make_room,
)
from partlll._solvers.learning.subsumption import subsume_with

_MOST_CLAUSES = 2000  # for either sign of the variable, as in Kissat
_LONGEST_RESOLVENT = 100
MOST_SLACK = 16  # resolvents beyond the number of clauses that they replace
_MOST_WORDS = (2 * _MOST_CLAUSES + MOST_SLACK) * (_LONGEST_RESOLVENT + HEADER)


@routine
def _resolve(search: SearchState, variable: int, first: int, second: int) -> bool:
    """Make the resolvent the lemma, unless it is a tautology. The signs of ``first`` are set."""
    arena = search.arena
    search.lemma_size = 0
    search.work += 2 + arena[second + SIZE]
    for place in range(second, second + arena[second + SIZE]):
        literal = arena[place]
        if search.signs[literal] == 0:
            extend_lemma(search, literal)
        elif search.signs[literal] < 0 and literal >> 1 != variable:
            return False
    for place in range(first, first + arena[first + SIZE]):
        if arena[place] >> 1 != variable:
            extend_lemma(search, arena[place])
    return True


@routine
def _resolve_all(search: SearchState, variable: int, gate: bool, allowed: int, keep: bool) -> bool:
    """Whether the resolvents are few and short enough. Store them if ``keep``."""
    arena = search.arena
    for index in range(list_length(search, 2 * variable)):
        first = listed(search, 2 * variable, index)
        set_signs(search, first, 1)
        for other in range(list_length(search, 2 * variable + 1)):
            second = listed(search, 2 * variable + 1, other)
            if gate and arena[first + USED] == arena[second + USED]:
                continue
            if _resolve(search, variable, first, second):
                allowed = allowed - 1 if search.lemma_size <= _LONGEST_RESOLVENT else -1
                if allowed < 0:
                    break
                if keep:
                    adopt_resolvent(search, first, second)
        set_signs(search, first, 0)
        if allowed < 0:
            return False
    return True


@routine
def _try_variable(search: SearchState, variable: int, slack: int) -> None:
    positive, negative = flush(search, 2 * variable), flush(search, 2 * variable + 1)
    search.touched[variable] = 0
    if search.values[2 * variable] != 0 or max(positive, negative) > _MOST_CLAUSES:
        return
    gate, start = find_gate(search, variable), search.arena_top
    for keep in range(2):
        if not _resolve_all(search, variable, gate, positive + negative + slack, keep == 1):
            return
    for literal in range(2 * variable, 2 * variable + 2):
        for index in range(list_length(search, literal)):
            clause = listed(search, literal, index)
            delete(search, clause)
            top, size = search.removed_top, search.arena[clause + SIZE]
            for place in range(size):
                search.removed[top + place] = search.arena[clause + place]
            search.removed[top + size], search.removed[top + size + 1] = literal, size
            search.removed_top += size + 2
    search.eliminated[variable] = 1
    list_from(search, start)


@kernel
def _simplify(search: SearchState, variables: Array, slack: int, work_limit: int) -> int:
    """Try some of ``variables``, and before each subsume with all new clauses. Return how many."""
    arena, done = search.arena, 0
    while search.work < work_limit and search.refutation < 0:
        if not has_room(search, search.arena_top + _MOST_WORDS):
            break
        if search.subsumed_top < search.arena_top:
            clause = search.subsumed_top + HEADER
            search.subsumed_top = clause + arena[clause + SIZE]
            if arena[clause + GLUE] == GIVEN and not arena[clause + TRIED] & SUBSUMED:
                arena[clause + TRIED] |= SUBSUMED
                subsume_with(search, clause)
        elif done < len(variables) and search.removed_top + search.arena_top <= len(search.removed):
            _try_variable(search, variables[done], slack)
            done += 1
        else:
            break
    return done


def _candidates(search: SearchState) -> Array:
    """The variables that lost a clause since they were last tried, the cheapest first."""
    variables = np.flatnonzero(search.touched > search.eliminated)
    lengths = np.diff(search.spans.reshape(-1, 2, 2)[variables])[:, :, 0]
    return variables[np.argsort(lengths.prod(axis=1) + 2 * lengths.sum(axis=1), kind="stable")]


def eliminate(search: SearchState, slack: int, work: int, checkpoint: Callable[[], None]) -> bool:
    """Simplify a compacted formula. Return whether ``work`` was enough to do all there was."""
    checkpoint()
    list_all(search)
    checkpoint()
    search.subsumed_top, limit = 0, search.work + work
    variables = _candidates(search)
    while len(variables) and search.work < limit and search.refutation < 0:
        make_room(search, search.arena_top + _MOST_WORDS)
        top = search.removed_top
        search.removed = grown(search.removed, top, top + search.arena_top)
        done = _simplify(search, variables, slack, min(limit, search.work + SLICE))
        variables = variables[done:] if done < len(variables) else _candidates(search)
        checkpoint()
    return len(variables) == 0


@kernel
def _repair(search: SearchState, model: Array) -> None:
    removed, top = search.removed, search.removed_top
    while top > 0:
        literal, end, satisfied = removed[top - 2], top - 2, False
        top = end - removed[top - 1]
        for place in range(top, end):
            satisfied |= model[removed[place] >> 1] != removed[place] & 1
        if not satisfied:
            model[literal >> 1] ^= 1


def complete_model(search: SearchState) -> Array:
    """The assignment, in which an eliminated variable has its wanted phase if its clauses allow."""
    model = np.where(search.eliminated, search.wanted == 0, search.values[::2] > 0).astype(np.int32)
    if search.removed_top:
        _repair(search, model)
    return model
