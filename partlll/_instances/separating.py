"""The split ``cut`` for constraints: those with a variable in common go to different sides.

To part as many such pairs as can be is the maximum cut problem, so this is a greedy search. Each
constraint in turn goes to the side that has fewer of its neighbors. The first pass is breadth
first, so it parts every pair if that is possible. Further passes move constraints while that helps.
"""

from typing import NamedTuple

import numpy as np

from partlll._jit import kernel
from partlll._rows import Array, Rows, offsets_of

_MOST_PASSES = 30  # later ones move next to nothing
_NOBODY, _ALICE, _BOB = 0, 1, -1


class _Incidence(NamedTuple):
    offsets: Array
    variables: Array  # of each constraint
    starts: Array
    constraints: Array  # of each variable


@kernel
def _breadth_first(graph: _Incidence, is_queued: Array, is_spent: Array, order: Array) -> None:
    done = size = 0
    for root in range(len(order)):
        if not is_queued[root]:
            is_queued[root], order[size], size = True, root, size + 1
        while done < size:
            for place in range(graph.offsets[order[done]], graph.offsets[order[done] + 1]):
                variable = graph.variables[place]
                if not is_spent[variable]:
                    is_spent[variable] = True
                    for slot in range(graph.starts[variable], graph.starts[variable + 1]):
                        other = graph.constraints[slot]
                        if not is_queued[other]:
                            is_queued[other], order[size], size = True, other, size + 1
            done += 1


@kernel
def _one_pass(graph: _Incidence, order: Array, tosses: Array, sides: Array, leads: Array) -> int:
    """``leads``: at each variable, Alice's constraints less Bob's. Return the moves."""
    moves = 0
    for row in order:
        first, last, old = graph.offsets[row], graph.offsets[row + 1], sides[row]
        lead = -old * (last - first)
        for place in range(first, last):
            lead += leads[graph.variables[place]]
        if lead != 0:
            sides[row] = _BOB if lead > 0 else _ALICE
        elif old == _NOBODY:
            sides[row] = _ALICE if tosses[row] else _BOB
        if sides[row] != old:
            moves += 1
            for place in range(first, last):
                leads[graph.variables[place]] += sides[row] - old
    return moves


def separate(scopes: Rows, tosses: Array) -> Array:
    """A mask of Alice's constraints. ``tosses`` has a random owner for each, which breaks ties."""
    counts = np.bincount(scopes.items)
    owners = np.repeat(np.arange(len(scopes), dtype=np.int32), scopes.widths)
    by_variable = owners[np.argsort(scopes.items, kind="stable")]
    graph = _Incidence(scopes.offsets, scopes.items, offsets_of(counts), by_variable)
    order = np.empty(len(scopes), np.int64)
    _breadth_first(graph, np.zeros(len(scopes), np.bool_), np.zeros(len(counts), np.bool_), order)
    sides, leads = np.zeros(len(scopes), np.int64), np.zeros(len(counts), np.int64)
    for _ in range(_MOST_PASSES):
        if not _one_pass(graph, order, tosses, sides, leads):
            break
    mask: Array = sides == _ALICE
    return mask
