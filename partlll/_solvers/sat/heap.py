"""A max-heap of variables by activity, which finds the next decision of the learning search."""

from typing import NamedTuple

import numpy as np

from partlll._jit import step
from partlll._rows import Array


class Heap(NamedTuple):
    activity: Array
    variables: Array
    places: Array  # -1 for a variable that is not in the heap
    size: Array


def full_heap(count: int) -> Heap:
    order = np.arange(count, dtype=np.int64)
    return Heap(np.zeros(count), order, order.copy(), np.array([count], np.int64))


@step
def _put(heap: Heap, variable: int, place: int) -> None:
    heap.variables[place] = variable
    heap.places[variable] = place


@step
def lift(heap: Heap, variable: int) -> None:
    """Insert ``variable``, or restore the order after its activity grew."""
    place = heap.places[variable]
    if place < 0:
        place = heap.size[0]
        heap.size[0] += 1
    while place > 0 and heap.activity[heap.variables[(place - 1) >> 1]] < heap.activity[variable]:
        _put(heap, heap.variables[(place - 1) >> 1], place)
        place = (place - 1) >> 1
    _put(heap, variable, place)


@step
def pop(heap: Heap) -> int:
    top = heap.variables[0]
    heap.size[0] -= 1
    last, place = heap.variables[heap.size[0]], 0
    while 2 * place + 1 < heap.size[0]:
        child = 2 * place + 1
        right = min(child + 1, heap.size[0] - 1)
        if heap.activity[heap.variables[right]] > heap.activity[heap.variables[child]]:
            child = right
        if heap.activity[heap.variables[child]] <= heap.activity[last]:
            break
        _put(heap, heap.variables[child], place)
        place = child
    _put(heap, last, place)
    heap.places[top] = -1
    return int(top)
