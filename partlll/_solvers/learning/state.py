"""All that a search knows, and how its arrays grow.

Kernels allocate nothing. They ask ``has_room`` before each step and return to Python when the
answer is no. The margins cover the worst that one step can do; pages never written cost nothing.
"""

import numpy as np

from partlll._jit import kernel, routine
from partlll._jit.workspace import Workspace, buffer, integer, real
from partlll._rows import Array

# A clause is named by the place of its first literal in the arena. These words come before it:
SIZE = -1
CURSOR = -2  # where the last search for a new watch ended
GLUE = -3  # of a learned clause, the decision levels among its literals; else GIVEN or DELETED
USED = -4  # reductions that it will outlive without taking part in a conflict
TRIED = -5  # bits for what has been tried with it: VIVIFIED, SUBSUMED
NUMBER = -6  # in the proof log
HEADER = 6

NO_CLAUSE = 0
GIVEN, DELETED = 0, -1
VIVIFIED, SUBSUMED = 1, 2

NEVER = 2**62  # as a number of conflicts
SLICE = 2_000_000  # work after which a kernel returns for a checkpoint


class SearchState(Workspace):
    variable_count: int = integer()
    work: int = integer()  # about 1e8 units a second
    conflicts: int = integer()

    # The assignment (trail.py).
    values: Array = buffer(np.int8)  # for each literal: 1 true, -1 false, 0 open
    levels: Array = buffer(np.int32)
    reasons: Array = buffer(np.int32)
    trail: Array = buffer(np.int32)
    assigned: int = integer()
    propagated: int = integer()
    level: int = integer()
    level_starts: Array = buffer(np.int32)  # [k] is the length of the trail when level k ended
    assumptions: Array = buffer(np.int32)  # assumption k has level k + 1 to itself
    assumed: int = integer()

    # Clauses and their watches (clauses.py).
    arena: Array = buffer(np.int32)
    arena_top: int = integer()
    watches: Array = buffer(np.int32)  # pairs: another literal, and the clause (negated if binary)
    watch_top: int = integer()
    spans: Array = buffer(np.int64)  # pairs: where a literal's watches start and end
    occurrences: Array = buffer(np.int32)
    capacities: Array = buffer(np.int32)

    # The order of decisions (order.py), and their signs (phases.py). A phase is a sign bit.
    stable: int = integer()
    scores: Array = buffer(np.float64)
    increment: float = real()
    heap: Array = buffer(np.int32)
    heap_places: Array = buffer(np.int32)
    heap_size: int = integer()
    stamps: Array = buffer(np.int64)
    earlier: Array = buffer(np.int32)
    later: Array = buffer(np.int32)
    newest: int = integer()
    candidate: int = integer()
    buckets: Array = buffer(np.int32)  # scratch, for each value of a byte and one more
    saved: Array = buffer(np.int8)
    target: Array = buffer(np.int8)
    target_size: int = integer()
    best: Array = buffer(np.int8)
    best_size: int = integer()
    wanted: Array = buffer(np.int8)
    insist_until: int = integer()  # conflicts before which every decision takes the wanted phase

    # Mending the last model (mending.py). Only a ``Mender`` has these arrays.
    is_mending: int = integer()
    given: Array = buffer(np.int32)  # a copy of the given clauses
    given_top: int = integer()
    witnessed: Array = buffer(np.int32)  # for each variable, its first clause in ``given``, or 0
    loose: Array = buffer(np.int32)
    loose_count: int = integer()
    root_size: int = integer()  # the root's assignments at the last model
    in_play: Array = buffer(np.int8)
    players: Array = buffer(np.int32)  # the variables in play
    player_count: int = integer()
    held: Array = buffer(np.int8)
    holds: int = integer()  # whether ``held`` counts in this search

    # Restarts (restarts.py).
    fast_glue: float = real()
    slow_glue: float = real()
    glue_samples: int = integer()
    restart_at: int = integer()
    luby_index: int = integer()
    luby_term: int = integer()

    # Scratch for deriving a clause (analysis.py, minimization.py, proof_log.py).
    lemma: Array = buffer(np.int32)
    lemma_size: int = integer()
    marks: Array = buffer(np.int8)
    marked: Array = buffer(np.int32)
    marked_count: int = integer()
    stack: Array = buffer(np.int32)
    visits: Array = buffer(np.int64)  # for each variable, the last ``epoch`` that saw it
    level_visits: Array = buffer(np.int64)
    epoch: int = integer()

    # The proof (proof_log.py): the clauses lately given or derived, as two sets of rows.
    archived: int = integer()  # the number of the clause in the first row
    logged: int = integer()
    log_literals: Array = buffer(np.int32)
    literal_offsets: Array = buffer(np.int64)
    log_hints: Array = buffer(np.int32)
    hint_offsets: Array = buffer(np.int64)
    hint_top: int = integer()
    units: Array = buffer(np.int32)  # the number of a root variable's unit clause, or -1
    proved: int = integer()  # root assignments that have one
    refutation: int = integer()  # the number of the empty clause, or -1
    failure: int = integer()  # the number of the last clause of failed assumptions

    # Variable elimination (elimination.py).
    eliminated: Array = buffer(np.int8)
    touched: Array = buffer(np.int8)
    signs: Array = buffer(np.int8)  # scratch, for each literal
    removed: Array = buffer(np.int32)  # clauses, each followed by a literal of it and its size
    removed_top: int = integer()
    subsumed_top: int = integer()  # clauses below it in the arena have been used to subsume

    def __init__(self, count: int) -> None:
        super().__init__()
        self.variable_count = count
        self.values, self.signs = np.zeros((2, 2 * count), np.int8)
        self.occurrences, self.capacities = np.zeros((2, 2 * count), np.int32)
        self.spans = np.zeros(4 * count, np.int64)
        self.levels, self.reasons, self.trail, self.heap = np.zeros((4, count), np.int32)
        self.heap_places, self.earlier, self.later = np.zeros((3, count), np.int32)
        self.lemma, self.marked, self.level_starts = np.zeros((3, count + 2), np.int32)
        self.stack = np.zeros(3 * count + 3, np.int32)
        self.visits, self.level_visits = np.zeros((2, count + 2), np.int64)
        self.marks, self.eliminated = np.zeros((2, count), np.int8)
        self.saved, self.target, self.best, self.wanted, self.touched = np.ones((5, count), np.int8)
        self.stamps, self.buckets = np.arange(count), np.zeros(257, np.int32)
        self.scores, self.increment = self.stamps / (count + 1), 1.0
        self.units, self.refutation = np.full(count, -1, np.int32), -1
        self.literal_offsets, self.hint_offsets = np.zeros((2, 1), np.int64)
        nothing = np.zeros(0, np.int32)
        self.arena = self.watches = self.log_literals = self.log_hints = nothing
        self.assumptions = self.removed = nothing


@routine
def _demands(search: SearchState, words: int) -> tuple[int, int, int, int, int]:
    """Lengths that let one step store ``words``, a lemma, and a shorter form of every clause."""
    arena = search.arena_top + words + search.variable_count + HEADER
    return (
        arena,
        search.watch_top + 3 * arena + 8 * search.variable_count,
        search.literal_offsets[search.logged] + 2 * arena,
        search.hint_top + 2 * arena,
        search.logged + arena // 2 + search.variable_count,
    )


@routine
def has_room(search: SearchState, words: int) -> bool:
    arena, watches, literals, hints, rows = _demands(search, words)
    return (
        (arena <= len(search.arena))
        & (watches <= len(search.watches))
        & (literals <= len(search.log_literals))
        & (hints <= len(search.log_hints))
        & (rows <= len(search.hint_offsets))
    )


@kernel
def _is_roomy(search: SearchState, words: int) -> bool:
    """``has_room`` for Python, which is slow to read so many fields."""
    return has_room(search, words) and search.archived + len(search.hint_offsets) < 2**31


def grown(array: Array, used: int, demand: int) -> Array:
    """``array``, or a longer one with the same first ``used`` items."""
    if demand <= len(array):
        return array
    longer = np.empty(demand + demand // 2 + 1024, array.dtype)
    longer[:used] = array[:used]
    return longer


def make_room(search: SearchState, words: int = 0) -> None:
    if _is_roomy(search, words):
        return
    arena, watches, literals, hints, rows = _demands(search, words)
    if max(arena, search.archived + rows) >= 2**31:
        raise MemoryError("the search has more clauses than it can number")
    used = search.literal_offsets[search.logged]
    for name, top, demand in (
        ("arena", search.arena_top, arena),
        ("watches", search.watch_top, watches),
        ("log_literals", used, literals),
        ("log_hints", search.hint_top, hints),
        ("literal_offsets", search.logged + 1, rows),
        ("hint_offsets", search.logged + 1, rows),
    ):
        if demand > len(getattr(search, name)):
            setattr(search, name, grown(getattr(search, name), top, demand))
