"""The record of how each clause was derived.

Every clause, given or derived, gets the next number and a row of literals. A derived one also
gets a row of hints, in the order that ``Proof`` describes; a given one has none. Only the
latest rows are here, and ``history.py`` keeps the rest.
"""

from partlll._jit import routine
from partlll._rows import Rows
from partlll._solvers.learning.state import NO_CLAUSE, NUMBER, SIZE, SearchState


def log_given(search: SearchState, clauses: Rows) -> None:
    first, last = search.logged, search.logged + len(clauses)
    start = search.literal_offsets[first]
    search.log_literals[start : start + len(clauses.items)] = clauses.items
    search.literal_offsets[first : last + 1] = clauses.offsets + start
    search.hint_offsets[first : last + 1] = search.hint_top
    search.logged = last


@routine
def hint(search: SearchState, number: int) -> None:
    search.log_hints[search.hint_top] = number
    search.hint_top += 1


@routine
def drop_hints(search: SearchState) -> None:
    """Forget the hints given since the last clause was recorded."""
    search.hint_top = search.hint_offsets[search.logged]


@routine
def extend_lemma(search: SearchState, literal: int) -> None:
    search.lemma[search.lemma_size] = literal
    search.lemma_size += 1


@routine
def record(search: SearchState) -> int:
    """Log the lemma with the hints given since the last one. Return its number."""
    row = search.logged
    start = search.literal_offsets[row]
    for place in range(search.lemma_size):
        search.log_literals[start + place] = search.lemma[place]
    search.literal_offsets[row + 1] = start + search.lemma_size
    search.hint_offsets[row + 1] = search.hint_top
    search.logged = row + 1
    return search.archived + row


@routine
def trace(search: SearchState, clause: int) -> None:
    """Give the hints by which ``clause`` is false if the lemma is.

    They are the reasons that lead from ``clause`` back to the lemma's variables, each after those
    that it rests on. A decision met on the way is needed too, so its negation joins the lemma.
    """
    arena, visits, stack = search.arena, search.visits, search.stack
    epoch = search.epoch = search.epoch + 1
    for place in range(search.lemma_size):
        visits[search.lemma[place] >> 1] = epoch
    depth, place, end = 0, clause, clause + arena[clause + SIZE]
    while True:
        if place == end:
            hint(search, arena[clause + NUMBER])
            search.work += 2 + ((end - clause) >> 2)
            if depth == 0:
                return
            depth -= 2
            clause, place = stack[depth], stack[depth + 1]
            end = clause + arena[clause + SIZE]
            continue
        literal = arena[place]
        variable = literal >> 1
        place += 1
        if visits[variable] == epoch:
            continue
        visits[variable] = epoch
        if search.units[variable] >= 0:
            hint(search, search.units[variable])
        elif search.reasons[variable] == NO_CLAUSE:
            extend_lemma(search, literal)
        else:
            stack[depth], stack[depth + 1] = clause, place
            depth += 2
            clause = place = search.reasons[variable]
            end = clause + arena[clause + SIZE]


@routine
def settle_root(search: SearchState, conflict: int) -> None:
    """After propagation at the root: log a unit clause for each new assignment, so that its
    reason may be deleted, and the empty clause if there was a conflict."""
    for place in range(search.proved, search.assigned):
        variable = search.trail[place] >> 1
        if search.units[variable] < 0:
            search.lemma[0], search.lemma_size = search.trail[place], 1
            trace(search, search.reasons[variable])
            search.units[variable] = record(search)
    search.proved = search.assigned
    if conflict != NO_CLAUSE:
        search.lemma_size = 0
        trace(search, conflict)
        search.refutation = record(search)
