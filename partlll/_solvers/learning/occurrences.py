"""While the formula is simplified, a literal's list names every given clause that it occurs in.

An entry is a pair: the clause's signature, which has one bit for each of its variables modulo 31,
and the clause. Deleted clauses stay listed until ``flush``. Units found meanwhile are assigned,
but wait to be propagated until the watches are back.
"""

from partlll._jit import kernel, routine
from partlll._solvers.learning.clauses import adopt_lemma, push_watch, reserve_lists
from partlll._solvers.learning.proof_log import hint
from partlll._solvers.learning.state import DELETED, GIVEN, GLUE, HEADER, NUMBER, SIZE, SearchState


@routine
def signature_of(search: SearchState, clause: int) -> int:
    bits = 0
    for place in range(clause, clause + search.arena[clause + SIZE]):
        bits |= 1 << ((search.arena[place] >> 1) % 31)
    return bits


@routine
def list_from(search: SearchState, start: int) -> None:
    """List the given clauses stored since the arena's top was ``start``."""
    reserve_lists(search, start)
    arena, clause = search.arena, start + HEADER
    while clause < search.arena_top:
        end = clause + arena[clause + SIZE]
        if arena[clause + GLUE] == GIVEN:
            signature = signature_of(search, clause)
            for place in range(clause, end):
                push_watch(search, arena[place], signature, clause)
        clause = end + HEADER


@kernel
def list_all(search: SearchState) -> None:
    list_from(search, 0)


@routine
def list_length(search: SearchState, literal: int) -> int:
    return int(search.spans[2 * literal + 1] - search.spans[2 * literal]) >> 1


@routine
def listed(search: SearchState, literal: int, index: int) -> int:
    return int(search.watches[search.spans[2 * literal] + 2 * index + 1])


@routine
def flush(search: SearchState, literal: int) -> int:
    """Drop the deleted clauses from a list. Return how many are left."""
    watches, write = search.watches, search.spans[2 * literal]
    search.work += 2 * list_length(search, literal)
    for read in range(write, search.spans[2 * literal + 1], 2):
        if search.arena[watches[read + 1] + GLUE] != DELETED:
            watches[write], watches[write + 1] = watches[read], watches[read + 1]
            write += 2
    search.spans[2 * literal + 1] = write
    return list_length(search, literal)


@routine
def delete(search: SearchState, clause: int) -> None:
    """With a clause fewer, its variables are worth another attempt at elimination."""
    search.arena[clause + GLUE] = DELETED
    for place in range(clause, clause + search.arena[clause + SIZE]):
        search.touched[search.arena[place] >> 1] = 1


@routine
def set_signs(search: SearchState, clause: int, sign: int) -> None:
    """Give the clause's literals this sign and their negations the other; 0 clears them."""
    for place in range(clause, clause + search.arena[clause + SIZE]):
        literal = search.arena[place]
        search.signs[literal], search.signs[literal ^ 1] = sign, -sign


@routine
def adopt_resolvent(search: SearchState, first: int, second: int) -> None:
    """The lemma is the resolvent of two clauses. Store it as a given one, not yet listed."""
    hint(search, search.arena[first + NUMBER])
    hint(search, search.arena[second + NUMBER])
    if search.refutation < 0:
        adopt_lemma(search, GIVEN)
