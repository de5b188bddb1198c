"""The search itself: propagate, learn from a conflict or else decide, and again."""

from partlll._jit import int64, kernel, routine
from partlll._rows import Array
from partlll._solvers.learning.analysis import learn
from partlll._solvers.learning.mending import widen
from partlll._solvers.learning.order import NO_VARIABLE, next_variable
from partlll._solvers.learning.phases import note_progress, phase_of
from partlll._solvers.learning.proof_log import record, settle_root, trace
from partlll._solvers.learning.propagation import propagate
from partlll._solvers.learning.restarts import note_glue, restart_level
from partlll._solvers.learning.state import NO_CLAUSE, SearchState, has_room, make_room
from partlll._solvers.learning.trail import assume, backtrack, retreat

PAUSED, SATISFIED, REFUTED, ASSUMPTION_FAILED, ASSUMPTIONS_CLASH = range(5)


@routine
def _blame(search: SearchState, assumption: int) -> int:
    """Make the lemma a clause of negated assumptions that says why this one is false."""
    search.lemma[0], search.lemma_size = assumption ^ 1, 1
    variable = assumption >> 1
    if search.levels[variable] == 0:
        search.failure = search.units[variable]
    elif search.reasons[variable] == NO_CLAUSE:
        search.lemma[1], search.lemma_size = assumption, 2
        return ASSUMPTIONS_CLASH
    else:
        trace(search, search.reasons[variable])
        search.failure = record(search)
    return ASSUMPTION_FAILED


@kernel
def run(search: SearchState, work_limit: int, conflict_limit: int) -> int:
    """Search until there is an answer, a limit is reached, or an array must grow."""
    if not has_room(search, 0):
        return PAUSED
    while True:
        conflict = propagate(search)
        if search.level == 0:
            settle_root(search, conflict)
            if conflict != NO_CLAUSE:
                return REFUTED
        if conflict != NO_CLAUSE:
            search.conflicts += 1
            if search.stable:
                note_progress(search)
            note_glue(search, learn(search, conflict))
            if not has_room(search, 0):
                return PAUSED
        elif search.work >= work_limit or search.conflicts >= conflict_limit:
            return PAUSED
        elif search.level < search.assumed:
            assumption = search.assumptions[search.level]
            if search.values[assumption] < 0:
                return _blame(search, assumption)
            assume(search, assumption)
        else:
            variable = next_variable(search)
            if variable == NO_VARIABLE:
                if search.is_mending and widen(search):
                    continue
                return SATISFIED
            level = restart_level(search, variable)
            if level < search.level:
                backtrack(search, level)
            else:
                assume(search, 2 * variable + phase_of(search, variable))


@kernel
def probe(search: SearchState, assumptions: Array) -> bool:
    """From a settled root, assume and propagate each in turn. False at the first conflict."""
    for assumption in assumptions:
        if search.values[assumption] < 0:
            return False
        if search.values[assumption] == 0:
            assume(search, int64(assumption))
            if propagate(search) != NO_CLAUSE:
                return False
    return True


def return_to_root(search: SearchState) -> None:
    """Undo all decisions. Afterwards every assignment has its unit clause in the log."""
    if search.refutation >= 0:
        return
    retreat(search, 0)
    make_room(search)
    run(search, 0, 0)
