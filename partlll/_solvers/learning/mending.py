"""Mending the last model: a search that decides only the variables around what has changed.

An open variable counts as having its wanted phase, which is its value in that model. Each given
clause either has a *witness*, a literal that is true there, or is *loose*. An assignment against
the wanted phase loosens the clauses that its variable was the witness of.

The search decides only the variables that are *in play*. When they all have values, further ones
come into play: those that propagation has changed, and the open ones of loose clauses that do not
hold. If there are none, the assignment is a model. Decisions go by the order of ``refocus``, so
it is the model that a search of all variables would find, conflicts aside.

A *held* variable must keep its wanted phase. It comes into play as an assumption.
"""

from partlll._jit import kernel, routine
from partlll._rows import Array
from partlll._solvers.learning.order import MOST_SHORTENED, comes_before, offer
from partlll._solvers.learning.state import SearchState
from partlll._solvers.learning.trail import backtrack

# In ``given``, a clause is named by the place of its first literal. These words come before it:
_SIZE, _NEXT = -1, -2  # the next clause with the same witness, or 0
GIVEN_HEADER = 2


@routine
def _is_wanted(search: SearchState, literal: int) -> bool:
    return bool(literal & 1 == search.wanted[literal >> 1])


@routine
def _loosen(search: SearchState, variable: int) -> None:
    clause, search.witnessed[variable] = search.witnessed[variable], 0
    while clause:
        search.loose[search.loose_count] = clause
        search.loose_count += 1
        clause = search.given[clause + _NEXT]


@routine
def _find_witness(search: SearchState, place: int) -> bool:
    """For the clause at ``place`` among the loose ones. If there is one, the clause leaves them."""
    given, clause = search.given, search.loose[place]
    for at in range(clause, clause + given[clause + _SIZE]):
        literal = given[at]
        search.work += 1
        if search.values[literal] >= 0 and _is_wanted(search, literal):
            given[clause + _NEXT] = search.witnessed[literal >> 1]
            search.witnessed[literal >> 1] = clause
            search.loose_count -= 1
            search.loose[place] = search.loose[search.loose_count]
            return True
    return False


@routine
def _is_true(search: SearchState, clause: int) -> bool:
    is_true = False
    for at in range(clause, clause + search.given[clause + _SIZE]):
        is_true |= search.values[search.given[at]] > 0
    return is_true


@routine
def _bring_into_play(search: SearchState, variable: int) -> None:
    if search.in_play[variable]:
        return
    search.in_play[variable], search.players[search.player_count] = 1, variable
    search.player_count += 1
    wanted = 2 * variable + search.wanted[variable]
    if search.holds and search.held[variable]:
        search.assumptions[search.assumed] = wanted
        search.assumed += 1
    else:  # below the score of one conflict
        shortened = min(search.occurrences[wanted ^ 1], MOST_SHORTENED)
        rank = (shortened + variable / search.variable_count) / (MOST_SHORTENED + 1)
        search.scores[variable] = rank * search.increment
        offer(search, variable)


@routine
def widen(search: SearchState) -> bool:
    """Bring further variables into play, if the assignment needs any."""
    level, players = search.assumed, search.player_count
    for place in range(search.root_size, search.assigned):
        literal = search.trail[place]
        if not _is_wanted(search, literal):
            _loosen(search, literal >> 1)
            _bring_into_play(search, literal >> 1)
    search.work += search.assigned - search.root_size
    for place in range(search.loose_count - 1, -1, -1):
        clause = search.loose[place]
        if not _find_witness(search, place) and not _is_true(search, clause):
            for at in range(clause, clause + search.given[clause + _SIZE]):
                if search.values[search.given[at]] == 0:
                    _bring_into_play(search, search.given[at] >> 1)
    if search.player_count == players:
        return False
    if level == search.assumed:  # decisions that come before all the new variables may stay
        while level < search.level and comes_before(
            search, search.trail[search.level_starts[level]] >> 1, search.heap[0]
        ):
            level += 1
    backtrack(search, level)
    return True


@kernel
def begin_mending(search: SearchState, assumptions: Array) -> None:
    """From now on, the heap of the stable mode holds just the variables in play."""
    backtrack(search, 0)
    for place in range(search.heap_size):
        search.heap_places[search.heap[place]] = -1
    search.heap_size = 0
    search.is_mending, search.stable, search.assumed = 1, 1, len(assumptions)
    for place in range(len(assumptions)):
        variable = assumptions[place] >> 1
        search.assumptions[place] = assumptions[place]
        if not search.in_play[variable]:
            search.in_play[variable], search.players[search.player_count] = 1, variable
            search.player_count += 1


@kernel
def end_mending(search: SearchState, is_model: bool) -> int:
    """Go back to the root. Put what a model changes first in ``players``; return how many."""
    changes = 0
    for place in range(search.player_count):
        variable = search.players[place]
        search.in_play[variable], search.heap_places[variable] = 0, -1
        if is_model and search.values[2 * variable + search.wanted[variable]] < 0:
            search.wanted[variable] ^= 1
            search.players[changes] = variable
            changes += 1
    backtrack(search, 0)
    search.player_count = search.heap_size = search.is_mending = search.stable = search.assumed = 0
    search.candidate = search.newest
    return changes


@kernel
def note_given(search: SearchState, offsets: Array, items: Array) -> None:
    """New clauses are loose."""
    for row in range(len(offsets) - 1):
        clause, size = search.given_top + GIVEN_HEADER, offsets[row + 1] - offsets[row]
        search.given[clause + _SIZE], search.given_top = size, clause + size
        for place in range(size):
            search.given[clause + place] = items[offsets[row] + place]
        search.loose[search.loose_count] = clause
        search.loose_count += 1


@kernel
def note_model(search: SearchState, changed: Array) -> None:
    """The wanted phases are a model again, now that these variables have changed."""
    backtrack(search, 0)
    for variable in changed:
        _loosen(search, variable)
    for place in range(search.loose_count - 1, -1, -1):
        _find_witness(search, place)
    search.root_size = search.assigned
