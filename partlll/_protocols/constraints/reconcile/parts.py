"""The guesser's memory. Each distinct constraint and *part*, a set of them, is stored once.

A constraint's items fall, and count from its group's own variable, so equal gates are equal
wherever they stand. Constraints and parts are named by their places in one arena; place 0 is the
empty part. When the memory is full, new things count as empty, which only makes the guesses worse.
"""

import numpy as np

from partlll._codes.mixing import combine
from partlll._jit import int64, routine
from partlll._jit.workspace import Workspace, buffer, integer
from partlll._rows import Array

# At its place stands a constraint's width or a part's size. Notes follow, and then the members.
NOTES, MEMBERS = 1, 9
NOTHING, ALL = 0, -1  # a part; and a mask that chooses all of a part's constraints
MOST_MEMBERS = 512  # of either; more are left out
_CONSTRAINT, _PART = 1, 2


class Memory(Workspace):
    signed: int = integer()
    slots: Array = buffer(np.int64)  # pairs of a key and a value, after a pair that is never kept
    room: int = integer()  # for further keys
    arena: Array = buffer(np.int32)
    top: int = integer()
    items: Array = buffer(np.int32)  # of the constraint that is being built
    members: Array = buffer(np.int32)  # of the part that is being built
    variables: Array = buffer(np.int32)  # of the part that was last ranked, falling
    variable_count: int = integer()

    def __init__(self, constraints: int, items: int, signed: bool) -> None:
        """For a share of about this size."""
        super().__init__()
        keys = 1 << (4 * constraints + 100_000).bit_length()
        self.signed, self.slots, self.room = signed, np.zeros(2 * keys + 2, np.int64), 3 * keys // 4
        self.arena, self.top = np.zeros(MEMBERS * keys + 4 * items, np.int32), MEMBERS
        self.items, self.members, self.variables = np.zeros((3, MOST_MEMBERS), np.int32)


@routine
def slot(memory: Memory, key: int) -> int:
    """Where ``slots`` has the value of ``key``, which is 0 at first."""
    slots, key, mask = memory.slots, key | 1, len(memory.slots) - 3
    place = key & mask & -2
    while slots[place + 2] != key:
        if slots[place + 2] == 0:
            if memory.room == 0:
                slots[1] = 0
                return 1
            slots[place + 2], memory.room = key, memory.room - 1
        else:
            place = (place + 2) & mask
    return place + 3


@routine
def _stored(memory: Memory, members: Array, count: int, key: int) -> int:
    for place in range(count):
        key = combine(key, members[place])
    found, arena, top = slot(memory, key), memory.arena, memory.top
    if count and found > 1 and memory.slots[found] == 0 and top + MEMBERS + count <= len(arena):
        memory.slots[found], memory.top, arena[top] = top, top + MEMBERS + count, count
        for place in range(count):
            arena[top + MEMBERS + place] = members[place]
    return int64(memory.slots[found])


@routine
def _insert(numbers: Array, count: int, number: int) -> int:
    """Add ``number`` to ``count`` distinct falling ``numbers``. Return how many there are now."""
    place = count
    while place > 0 and numbers[place - 1] < number:
        place -= 1
    if count == MOST_MEMBERS or (place > 0 and numbers[place - 1] == number):
        return count
    for later in range(count - place):
        numbers[count - later] = numbers[count - later - 1]
    numbers[place] = number
    return count + 1


@routine
def _add_constraint(memory: Memory, size: int, width: int) -> int:
    constraint = _stored(memory, memory.items, width, _CONSTRAINT << 40)
    return _insert(memory.members, size, constraint) if constraint else size


@routine
def loaded(memory: Memory, offsets: Array, items: Array, first: int, last: int, group: int) -> int:
    """The part of these rows, which are all of one ``group``."""
    size = 0
    for row in range(first, min(last, first + MOST_MEMBERS)):
        width = min(offsets[row + 1] - offsets[row], MOST_MEMBERS)
        for place in range(width):
            memory.items[place] = items[offsets[row] + place] - (group << memory.signed)
        size = _add_constraint(memory, size, width)
    return _stored(memory, memory.members, size, _PART << 40)


@routine
def _gather_rest(memory: Memory, part: int, other: int) -> int:
    """Make what ``part`` has and ``other`` lacks the members. Return how many that is."""
    arena, size, at = memory.arena, 0, other + MEMBERS
    end = at + arena[other]
    for place in range(part + MEMBERS, part + MEMBERS + arena[part]):
        while at < end and arena[at] > arena[place]:
            at += 1
        if at == end or arena[at] != arena[place]:
            memory.members[size], size = arena[place], size + 1
    return size


@routine
def lies_in(memory: Memory, part: int, other: int) -> bool:
    return memory.arena[part] <= memory.arena[other] and _gather_rest(memory, part, other) == 0


@routine
def difference(memory: Memory, part: int, other: int) -> int:
    return _stored(memory, memory.members, _gather_rest(memory, part, other), _PART << 40)


@routine
def union(memory: Memory, part: int, other: int) -> int:
    size = _gather_rest(memory, part, NOTHING)
    for place in range(other + MEMBERS, other + MEMBERS + memory.arena[other]):
        size = _insert(memory.members, size, memory.arena[place])
    return _stored(memory, memory.members, size, _PART << 40)


@routine
def rank(memory: Memory, part: int, mask: int) -> None:
    """Number the variables of the constraints that ``mask`` chooses, for ``renamed``."""
    arena, count = memory.arena, 0
    for place in range(arena[part]):
        row = arena[part + MEMBERS + place]
        for item in range(row + MEMBERS, row + MEMBERS + arena[row] * (mask >> min(place, 62) & 1)):
            count = _insert(memory.variables, count, arena[item] >> memory.signed)
    memory.variable_count = count


@routine
def _name(memory: Memory, variable: int, back: bool) -> int:
    if back:
        return (
            int64(memory.variables[variable]) if 0 <= variable < memory.variable_count else variable
        )
    for place in range(memory.variable_count):
        if memory.variables[place] == variable:
            return place
    return variable


@routine
def renamed(memory: Memory, part: int, mask: int, back: bool) -> int:
    """With ranks for variables, or ``back`` from those. Others keep their negative distances."""
    arena, signed, size = memory.arena, memory.signed, 0
    for place in range(arena[part]):
        if mask >> min(place, 62) & 1:
            row, width = arena[part + MEMBERS + place], 0
            for at in range(row + MEMBERS, row + MEMBERS + arena[row]):
                item = _name(memory, arena[at] >> signed, back) << signed | arena[at] & signed
                width = _insert(memory.items, width, item)
            size = _add_constraint(memory, size, width)
    return _stored(memory, memory.members, size, _PART << 40)


@routine
def least_item(memory: Memory, part: int) -> int:
    arena, least = memory.arena, 0
    for place in range(part + MEMBERS, part + MEMBERS + arena[part]):
        least = min(least, arena[arena[place] + MEMBERS + arena[arena[place]] - 1])
    return least
