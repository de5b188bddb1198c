"""Finds violated constraints without occurrence lists, by watching a witness in each.

A clause's witness is a true literal: one watch. An unsigned constraint's witness is two variables
with different values: watches 2c and 2c + 1. Each watch is either in the linked list of its
variable, or *loose*, in the queue. So every violated constraint has a loose watch, and a change
of value can break only the constraints in that variable's list.
"""

from typing import NamedTuple

import numpy as np

from partlll._jit import int64, kernel, step, view
from partlll._rows import Array, Rows

LOOSE = -1
# A wider constraint is searched from its last witness on, and the search counts as work. From the
# start, falsifying its items in their order would take quadratic time.
_WIDE = 256


class Watches(NamedTuple):
    offsets: Array
    items: Array
    signed: int
    values: Array
    heads: Array  # per variable: its first watch
    links: Array  # per watch: the next in its list
    held: Array  # per watch: its item, or LOOSE
    queue: Array
    queue_size: Array
    places: Array  # per watch of a wide constraint: where in it the last search ended
    searched: Array  # items of wide constraints, so far


def watch(constraints: Rows, values: Array, *, signed: bool) -> Watches:
    """Start watching nonempty ``constraints``. ``values`` is kept, and changed in place."""
    count = len(constraints) * (1 if signed else 2)
    watches = Watches(
        constraints.offsets,
        constraints.items,
        int(signed),
        values,
        heads=np.full(len(values), -1, np.int32),
        links=np.empty(count, np.int32),
        held=np.full(count, LOOSE, np.int32),
        queue=np.empty(count, np.int32),
        queue_size=np.zeros(1, np.int64),
        places=np.zeros(count, np.int32),
        searched=np.zeros(1, np.int64),
    )
    _attach_all(watches)
    return watches


@view
def items_of(watches: Watches, watch: int) -> Array:
    constraint = watch >> (1 - watches.signed)
    return watches.items[watches.offsets[constraint] : watches.offsets[constraint + 1]]


@step
def _look(watches: Watches, item: int) -> int:
    """A literal's truth, or a variable's value."""
    return int(watches.values[item >> watches.signed] ^ (item & watches.signed))


@step
def _rival(watches: Watches, watch: int) -> int:
    """The look from which a witness must differ; -1, which nothing has, if the twin is loose."""
    if watches.signed:
        return 0
    twin = watches.held[watch ^ 1]
    return -1 if twin == LOOSE else _look(watches, twin)


@step
def _witness(watches: Watches, watch: int, rival: int, other_than: int) -> int:
    """An item of the watch's constraint whose look differs from ``rival``, or LOOSE."""
    constraint = watch >> (1 - watches.signed)
    start = watches.offsets[constraint]
    width, found = watches.offsets[constraint + 1] - start, LOOSE
    place, left = int64(watches.places[watch]) if width > _WIDE else 0, width
    while left:
        item = int64(watches.items[start + place])
        if item != other_than and _look(watches, item) != rival:
            found = item
            break
        place, left = place + 1 if place + 1 < width else 0, left - 1
    if width > _WIDE:
        watches.places[watch] = place
        watches.searched[0] += width - left
    return found


@step
def _attach(watches: Watches, watch: int) -> bool:
    """Give an unlinked watch a witness, unless its constraint is violated."""
    item = _witness(watches, watch, _rival(watches, watch), int64(LOOSE))
    if item != LOOSE:
        watches.held[watch] = item
        watches.links[watch] = watches.heads[item >> watches.signed]
        watches.heads[item >> watches.signed] = watch
    return item != LOOSE


@step
def _attach_or_queue(watches: Watches, watch: int) -> None:
    if not _attach(watches, watch):
        watches.held[watch] = LOOSE
        watches.queue[watches.queue_size[0]] = watch
        watches.queue_size[0] += 1


@kernel
def _attach_all(watches: Watches) -> None:
    for watch in range(len(watches.held)):
        _attach_or_queue(watches, watch)


@step
def is_violated(watches: Watches, place: int) -> bool:
    """Check the watch at ``place`` in the queue; if its constraint holds, it leaves the queue."""
    if not _attach(watches, int64(watches.queue[place])):
        return True
    watches.queue_size[0] -= 1
    watches.queue[place] = watches.queue[watches.queue_size[0]]
    return False


@step
def set_value(watches: Watches, variable: int, value: int) -> int:
    """Change a variable. Return the watches visited, as a measure of work."""
    if watches.values[variable] == value:
        return 1
    watches.values[variable] = value
    following, visited = watches.heads[variable], 1
    watches.heads[variable] = -1
    while following >= 0:
        watch, following = int64(following), watches.links[following]
        if _look(watches, watches.held[watch]) != _rival(watches, watch):
            watches.links[watch] = watches.heads[variable]
            watches.heads[variable] = watch
        else:
            _attach_or_queue(watches, watch)
        visited += 1
    return visited


@step
def breaking_value(watches: Watches, watch: int) -> int:
    """The value of the watched variable that would violate the constraint, or -1."""
    rival, held = _rival(watches, watch), int64(watches.held[watch])
    if rival < 0 or _witness(watches, watch, rival, held) != LOOSE:
        return -1
    return int(rival ^ (held & watches.signed))


@kernel
def set_values(watches: Watches, variables: Array, values: Array) -> None:
    """Change variables, and leave only violated constraints in the queue."""
    for place in range(len(variables)):
        set_value(watches, variables[place], int64(values[place]))
    for place in range(watches.queue_size[0] - 1, -1, -1):
        is_violated(watches, place)


def violated(watches: Watches) -> Array:
    """The violated constraints, just after ``set_values``."""
    return watches.queue[: watches.queue_size[0]] >> (1 - watches.signed)
