"""Which variable to decide next: one that took part in recent conflicts.

The *focused* mode keeps a queue, and moves such variables to its front (VMTF). The *stable* mode
keeps a heap of scores that fade more slowly (EVSIDS). Both are described in Biere and Fröhlich,
"Evaluating CDCL Variable Scoring Schemes". Only the current mode's structure is kept up.
"""

import numpy as np

from partlll._jit import routine, step
from partlll._rows import Array
from partlll._solvers.learning.state import SearchState

NO_VARIABLE = -1
MOST_SHORTENED = 2**16 - 1  # clauses, beyond which variables count as alike
_DECAY = 0.95
_HUGE = 1e150


def rebuild_order(search: SearchState) -> None:
    """Offer every variable that is not eliminated. A sorted array is a heap."""
    variables = np.flatnonzero(search.eliminated == 0)
    if search.stable:
        variables = variables[np.argsort(-search.scores[variables], kind="stable")]
        search.heap[: len(variables)], search.heap_size = variables, len(variables)
        search.heap_places[variables] = np.arange(len(variables))
    else:
        _link(search, variables[np.argsort(search.stamps[variables], kind="stable")])


def order_for_few_changes(search: SearchState) -> None:
    """Queue first the variables whose wanted phase shortens most clauses.

    Decisions take the wanted phase, so a change falls on the variables that come late, and these
    force few others. So ``refine`` has fewer changes to send.
    """
    shortened = search.occurrences[2 * np.arange(search.variable_count) + 1 - search.wanted]
    order = np.argsort(np.minimum(shortened, MOST_SHORTENED).astype(np.uint16), kind="stable")
    search.stamps[order] = np.arange(search.variable_count)
    _link(search, order[search.eliminated[order] == 0])


def _link(search: SearchState, variables: Array) -> None:
    chain = np.concatenate([[NO_VARIABLE], variables, [NO_VARIABLE]])
    search.earlier[variables], search.later[variables] = chain[:-2], chain[2:]
    search.newest = search.candidate = int(chain[-2])


@routine
def _lift(search: SearchState, variable: int, place: int) -> None:
    heap, places, scores = search.heap, search.heap_places, search.scores
    while place > 0:
        parent = heap[(place - 1) >> 1]
        if scores[parent] >= scores[variable]:
            break
        heap[place], places[parent] = parent, place
        place = (place - 1) >> 1
    heap[place], places[variable] = variable, place


@routine
def _pop(search: SearchState) -> None:
    heap, places, scores = search.heap, search.heap_places, search.scores
    places[heap[0]] = -1
    size = search.heap_size = search.heap_size - 1
    last, place, child = heap[size], 0, 1
    while child < size:
        child += scores[heap[child + 1]] > scores[heap[child]]  # at worst this is ``last``
        if scores[heap[child]] <= scores[last]:
            break
        heap[place], places[heap[child]] = heap[child], place
        place, child = child, 2 * child + 1
    if size > 0:
        heap[place], places[last] = last, place
    search.work += 6


@step
def offer(search: SearchState, variable: int) -> None:
    """``variable`` has lost its value."""
    if not search.stable:
        if search.candidate < 0 or search.stamps[variable] > search.stamps[search.candidate]:
            search.candidate = variable
    elif search.heap_places[variable] < 0 and (not search.is_mending or search.in_play[variable]):
        search.heap_size += 1
        _lift(search, variable, search.heap_size - 1)


@routine
def next_variable(search: SearchState) -> int:
    """The open variable that comes first, if there is one."""
    values = search.values
    if search.stable:
        while search.heap_size > 0 and values[2 * search.heap[0]] != 0:
            _pop(search)
        return int(search.heap[0]) if search.heap_size > 0 else NO_VARIABLE
    variable, steps = search.candidate, 0
    while variable >= 0 and values[2 * variable] != 0:
        variable = search.earlier[variable]
        steps += 1
    search.candidate = variable
    search.work += steps >> 1
    return variable


@routine
def comes_before(search: SearchState, first: int, second: int) -> bool:
    if search.stable:
        return bool(search.scores[first] > search.scores[second])
    return bool(search.stamps[first] > search.stamps[second])


@routine
def _sort_marked(search: SearchState, count: int) -> None:
    """Radix sort, the earliest in the queue first. Comparisons would mostly be mispredicted."""
    source, target, stamps, places = search.marked, search.stack, search.stamps, search.buckets
    oldest = newest = stamps[source[0]]
    for place in range(count):
        oldest, newest = min(oldest, stamps[source[place]]), max(newest, stamps[source[place]])
    bits, shift = 4 + 2 * (count > 20) + 2 * (count > 150), 0
    mask = (1 << bits) - 1
    while (newest - oldest) >> shift:
        for digit in range(mask + 2):
            places[digit] = 0
        for place in range(count):
            places[((stamps[source[place]] - oldest) >> shift & mask) + 1] += 1
        for digit in range(mask):
            places[digit + 1] += places[digit]
        for place in range(count):
            digit = (stamps[source[place]] - oldest) >> shift & mask
            target[places[digit]] = source[place]
            places[digit] += 1
        source, target, shift = target, source, shift + bits
        search.work += count
    for place in range(count):
        search.marked[place] = source[place]


@routine
def _move_to_front(search: SearchState, variable: int) -> None:
    earlier, later, newest = search.earlier[variable], search.later[variable], search.newest
    if variable != newest:
        search.earlier[later] = earlier
        if earlier >= 0:
            search.later[earlier] = later
        search.earlier[variable], search.later[newest] = newest, variable
        search.stamps[variable] = search.stamps[newest] + 1
        search.newest = variable


@routine
def bump_marked(search: SearchState, count: int) -> None:
    """Favor the first ``count`` marked variables, which all have values."""
    if not search.stable:
        _sort_marked(search, count)
        for place in range(count):
            _move_to_front(search, search.marked[place])
        search.candidate = search.newest
        return
    for place in range(count):
        variable = search.marked[place]
        search.scores[variable] += search.increment
        if search.heap_places[variable] >= 0:
            _lift(search, variable, search.heap_places[variable])
    search.increment /= _DECAY
    if search.increment > _HUGE:
        search.increment /= _HUGE
        for variable in range(search.variable_count):
            search.scores[variable] /= _HUGE
