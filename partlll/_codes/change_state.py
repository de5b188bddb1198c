"""What the code for changes remembers. Every step here takes time for what it changes.

A variable is a *candidate* if there is some reason to expect a change of it. The candidates that
lie ahead wait in a heap.
"""

import numpy as np

from partlll._jit import int64, kernel, routine
from partlll._jit.workspace import Workspace, buffer, integer
from partlll._rows import Array

REMEMBERED = 8  # turns for which a variable that has changed is a candidate


class ChangeState(Workspace):
    count: int = integer()
    turn: int = integer()
    skips: int = integer()  # whether the variables between candidates are passed over at once

    # For each variable, and a last place that stands for none.
    changes: Array = buffer(np.int8)  # in the message at hand
    recent: Array = buffer(np.int32)  # its changes as bits, up to its last
    stamps: Array = buffer(np.int32)  # the turn after its last
    signatures: Array = buffer(np.int64)  # a hash of all its changes
    partners: Array = buffer(np.int32)  # the changed variable before it, when it last changed
    older_partners: Array = buffer(np.int32)
    followers: Array = buffer(np.int32)  # and the one after it
    states: Array = buffer(np.int8)  # three bits as the caller gave them, below the three before
    veterans: Array = buffer(np.int32)  # a Fenwick tree of the variables that have ever changed
    lately: Array = buffer(np.int32)  # those that changed in the turns that are remembered
    lately_count: int = integer()

    # The known clauses. An occurrence is twice its variable, plus 1 if that is to stay.
    occurrences: Array = buffer(np.int32)
    owners: Array = buffer(np.int32)
    links: Array = buffer(np.int32)  # 1 + the next occurrence of the same variable, or 0
    heads: Array = buffer(np.int32)
    starts: Array = buffer(np.int32)
    true_counts: Array = buffer(np.int32)  # if all that is not yet coded stays
    lasts: Array = buffer(np.int32)  # each clause's last variable
    clause_count: int = integer()
    met: int = integer()  # so many clauses were known at the last message

    heap: Array = buffer(np.int32)
    heap_size: int = integer()
    is_queued: Array = buffer(np.int8)

    def __init__(self, count: int, skips: bool) -> None:
        super().__init__()
        self.count, self.skips = count, skips
        self.changes, self.states, self.is_queued = np.zeros((3, count + 1), np.int8)
        self.recent, self.stamps, self.veterans = np.zeros((3, count + 1), np.int32)
        self.lately, self.heads, self.heap = np.zeros((3, count + 1), np.int32)
        self.partners, self.older_partners, self.followers = np.full((3, count + 1), count)
        self.signatures = np.zeros(count + 1, np.int64)
        self.occurrences, self.owners, self.links = np.zeros((3, 0), np.int32)
        self.starts, self.true_counts, self.lasts = np.zeros((3, 1), np.int32)

    def make_room(self, clauses: int, items: int) -> None:
        """For so many further ones."""
        for names, demand in (
            (("starts", "true_counts", "lasts"), self.clause_count + clauses + 1),
            (("occurrences", "owners", "links"), self.starts[self.clause_count] + items),
        ):
            if demand > len(getattr(self, names[0])):
                for name in names:
                    setattr(self, name, np.pad(getattr(self, name), (0, demand)))


@routine
def recent_changes(state: ChangeState, variable: int) -> int:
    """The last turn is the lowest bit."""
    return int64(state.recent[variable] << min(state.turn - state.stamps[variable], 16)) & 0xFFFF


@routine
def veterans_below(state: ChangeState, edge: int) -> int:
    total = 0
    while edge > 0:
        total += state.veterans[edge]
        edge &= edge - 1
    return total


@routine
def nominate(state: ChangeState, variable: int) -> None:
    if not state.skips or variable >= state.count or state.is_queued[variable]:
        return
    heap, place = state.heap, state.heap_size
    while place > 0 and heap[(place - 1) >> 1] > variable:
        heap[place] = heap[(place - 1) >> 1]
        place = (place - 1) >> 1
    heap[place], state.is_queued[variable] = variable, 1
    state.heap_size += 1


@routine
def next_candidate(state: ChangeState, start: int) -> int:
    """From ``start`` on; ``count`` if there is none."""
    heap = state.heap
    while state.heap_size and heap[0] < start:
        state.is_queued[heap[0]] = 0
        size = state.heap_size = state.heap_size - 1
        last, place, child = heap[size], 0, 1
        while child < size:
            child += heap[child + 1] < heap[child]  # at worst this is ``last``
            if heap[child] >= last:
                break
            heap[place] = heap[child]
            place, child = child, 2 * child + 1
        heap[place] = last
    return int64(heap[0]) if state.heap_size else state.count


@routine
def nominate_clause(state: ChangeState, clause: int, start: int) -> None:
    """If it needs a change: its variables from ``start`` on."""
    if state.true_counts[clause] == 0:
        for at in range(state.starts[clause], state.starts[clause + 1]):
            if state.occurrences[at] >> 1 >= start:
                nominate(state, state.occurrences[at] >> 1)


@routine
def pressure_on(state: ChangeState, variable: int) -> int:
    """4·(how much the clauses need a change) + (how much they oppose it); 3 means wholly."""
    need = veto = 0
    at = state.heads[variable] - 1
    while at >= 0:
        clause, stays = state.owners[at], state.occurrences[at] & 1
        if state.true_counts[clause] == stays:
            is_last = state.lasts[clause] == variable
            if stays:
                veto = 3 if is_last else max(veto, min(veto + 1, 2))
            else:
                need = 3 if is_last else max(need, min(need + 1, 2))
        at = state.links[at] - 1
    return 4 * need + veto


@routine
def turn_over(state: ChangeState, variable: int, nominates: bool) -> None:
    """Tell the clauses of a change. To do so again takes it back."""
    at = state.heads[variable] - 1
    while at >= 0:
        state.true_counts[state.owners[at]] += 1 - 2 * (state.occurrences[at] & 1)
        state.occurrences[at] ^= 1
        if nominates:
            nominate_clause(state, state.owners[at], variable + 1)
        at = state.links[at] - 1


@kernel
def add_clauses(state: ChangeState, offsets: Array, items: Array, alone: bool) -> None:
    """If they stand ``alone``, the earlier ones are forgotten."""
    if alone:
        for at in range(state.starts[state.clause_count]):
            state.heads[state.occurrences[at] >> 1] = 0
        state.clause_count = state.met = 0
    for row in range(len(offsets) - 1):
        clause, at = state.clause_count, state.starts[state.clause_count]
        state.true_counts[clause] = state.lasts[clause] = 0
        for item in items[offsets[row] : offsets[row + 1]]:
            state.occurrences[at], state.owners[at] = item, clause
            state.links[at], state.heads[item >> 1] = state.heads[item >> 1], at + 1
            state.true_counts[clause] += item & 1
            state.lasts[clause] = max(state.lasts[clause], item >> 1)
            at += 1
        state.starts[clause + 1], state.clause_count = at, clause + 1


@kernel
def remember(state: ChangeState, changed: Array) -> None:
    """End the turn in which these variables, in rising order, have ``changed``."""
    state.turn += 1
    kept = 0
    for place in range(state.lately_count):
        variable = state.lately[place]
        if state.turn - state.stamps[variable] < REMEMBERED:
            state.lately[kept], kept = variable, kept + 1
    before = state.count
    for variable in changed:
        if state.stamps[variable] == 0:
            edge = variable + 1
            while edge <= state.count:
                state.veterans[edge] += 1
                edge += edge & -edge
        if state.stamps[variable] == 0 or state.turn - state.stamps[variable] >= REMEMBERED:
            state.lately[kept], kept = variable, kept + 1
        state.recent[variable] = recent_changes(state, variable) | 1
        state.stamps[variable] = state.turn
        signature = state.signatures[variable] * 1_000_003 + state.turn
        state.signatures[variable] = signature % (2**40 - 87)
        state.older_partners[variable], state.partners[variable] = state.partners[variable], before
        state.followers[before], before = variable, int64(variable)
        turn_over(state, variable, False)
    state.lately_count, state.met = kept, state.clause_count
