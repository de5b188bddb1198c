"""Learning a clause from a conflict, at the first unique implication point.

A clause's *glue* is the number of decision levels among its literals; the fewer, the more useful
it tends to be (Audemard and Simon, "Predicting Learnt Clauses Quality in Modern SAT Solvers").
"""

from partlll._jit import routine
from partlll._rows import Array
from partlll._solvers.learning.clauses import assert_unit, store, watch_from
from partlll._solvers.learning.minimization import IMPLIED, UNMARKED, mark, minimize
from partlll._solvers.learning.order import bump_marked
from partlll._solvers.learning.proof_log import extend_lemma, record, trace
from partlll._solvers.learning.state import GIVEN, GLUE, SIZE, USED, SearchState
from partlll._solvers.learning.trail import assign, backtrack

# The tiers of Oh, "Between SAT and UNSAT": clauses kept for good, and those given a second chance.
CORE_GLUE, MIDDLE_GLUE = 2, 6


@routine
def _glue(search: SearchState, literals: Array, start: int, end: int) -> int:
    """Start an epoch and visit the literals' levels. Those of assumptions do not count."""
    epoch = search.epoch = search.epoch + 1
    levels, visits, assumed = search.levels, search.level_visits, search.assumed
    count = 0
    for place in range(start, end):
        level = levels[literals[place] >> 1]
        count += (visits[level] != epoch) & (level > assumed)
        visits[level] = epoch
    return max(count - 1, 1)  # nor does the level of the conflict


@routine
def _refresh(search: SearchState, clause: int) -> None:
    """A learned clause has been of use."""
    arena = search.arena
    glue = arena[clause + GLUE]
    if glue > CORE_GLUE:
        glue = min(glue, _glue(search, arena, clause, clause + arena[clause + SIZE]))
    arena[clause + GLUE], arena[clause + USED] = glue, 1 + (glue <= MIDDLE_GLUE)


@routine
def _resolve(search: SearchState, clause: int) -> None:
    """Resolve until one literal of the current level is left. It comes first in the lemma."""
    arena, marks, levels = search.arena, search.marks, search.levels
    pending, position = 0, search.assigned
    search.lemma_size, search.marked_count = 1, 0
    while True:
        if arena[clause + GLUE] > GIVEN:
            _refresh(search, clause)
        search.work += 4 + (arena[clause + SIZE] >> 1)
        for place in range(clause, clause + arena[clause + SIZE]):
            variable = arena[place] >> 1
            if marks[variable] == UNMARKED and levels[variable] > 0:
                mark(search, variable, IMPLIED)
                if levels[variable] == search.level:
                    pending += 1
                else:
                    extend_lemma(search, arena[place])
        position -= 1
        while marks[search.trail[position] >> 1] == UNMARKED:
            position -= 1
        pending -= 1
        if pending == 0:
            search.lemma[0] = search.trail[position] ^ 1
            return
        clause = search.reasons[search.trail[position] >> 1]


@routine
def _jump_level(search: SearchState) -> int:
    """Put the lemma's latest literal but one second. On its level the lemma is a unit."""
    level = 0
    for place in range(1, search.lemma_size):
        if search.levels[search.lemma[place] >> 1] > level:
            level = search.levels[search.lemma[place] >> 1]
            search.lemma[place], search.lemma[1] = search.lemma[1], search.lemma[place]
    return level


@routine
def learn(search: SearchState, conflict: int) -> int:
    """Learn a clause, jump back, and assign what it implies there. Return its glue."""
    _resolve(search, conflict)
    involved = search.marked_count
    glue = _glue(search, search.lemma, 0, search.lemma_size)
    minimize(search)
    for place in range(search.marked_count):
        search.marks[search.marked[place]] = UNMARKED
    bump_marked(search, involved)
    trace(search, conflict)
    backtrack(search, _jump_level(search))
    number, start = record(search), search.arena_top
    if search.lemma_size == 1:
        assert_unit(search, number)
    else:
        clause = store(search, number, glue)
        search.arena[clause + USED] = 1 + (glue <= MIDDLE_GLUE)
        watch_from(search, start)
        assign(search, search.lemma[0], clause)
    return glue
