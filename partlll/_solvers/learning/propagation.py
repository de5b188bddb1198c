"""Unit propagation over two watched literals, where the search spends most of its time.

A watch carries a *blocker*, another literal of its clause. While that is true the clause is not
read, and a binary clause never is. The search for a new watch resumes where it last ended
(Gent, "Optimal Implementation of Watched Literals and More General Techniques").
"""

from partlll._jit import prefetch, routine, step
from partlll._rows import Array
from partlll._solvers.learning.clauses import push_watch
from partlll._solvers.learning.state import CURSOR, NO_CLAUSE, SIZE, SearchState
from partlll._solvers.learning.trail import assign


@step
def _unwatched_not_false(arena: Array, values: Array, clause: int) -> int:
    """The place of such a literal in the arena, or 0."""
    place = middle = clause + int(arena[clause + CURSOR])
    end = clause + arena[clause + SIZE]
    while place < end:
        if values[arena[place]] >= 0:
            return place
        place += 1
    place = clause + 2
    while place < middle:
        if values[arena[place]] >= 0:
            return place
        place += 1
    return 0


@step
def _imply(search: SearchState, literal: int, reason: int) -> None:
    assign(search, literal, reason)
    prefetch(search.watches, search.spans[2 * (literal ^ 1)])


@routine
def propagate(search: SearchState) -> int:
    """Assign all that the trail implies. Return a false clause, if one is met."""
    values, watches, arena = search.values, search.watches, search.arena
    conflict, work = NO_CLAUSE, 0
    while search.propagated < search.assigned and conflict == NO_CLAUSE:
        false = search.trail[search.propagated] ^ 1
        search.propagated += 1
        read = write = search.spans[2 * false]
        end = search.spans[2 * false + 1]
        work += 4 + ((end - read) >> 3)
        while read < end:
            blocker, clause = watches[read], watches[read + 1]
            watches[write], watches[write + 1] = blocker, clause
            read += 2
            write += 2
            # The next clause, and the watches of what is assigned, are mostly not in the cache.
            prefetch(arena, watches[read + 1])
            if values[blocker] > 0:
                continue
            if clause < 0:
                if values[blocker] < 0:
                    conflict = -clause
                    break
                _imply(search, blocker, -clause)
                continue
            work += 2
            other = arena[clause] ^ arena[clause + 1] ^ false
            if values[other] > 0:
                watches[write - 2] = other
                continue
            place = _unwatched_not_false(arena, values, clause)
            if place > 0:
                literal = arena[place]
                arena[clause + CURSOR] = place - clause
                if values[literal] > 0:
                    watches[write - 2] = literal
                else:
                    arena[clause], arena[clause + 1], arena[place] = other, literal, false
                    push_watch(search, literal, other, clause)
                    write -= 2
            elif values[other] == 0:
                _imply(search, other, clause)
            else:
                conflict = clause
                break
        while read < end:
            watches[write] = watches[read]
            read += 1
            write += 1
        search.spans[2 * false + 1] = write
    search.work += work
    return conflict
