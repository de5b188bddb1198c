"""How the receiver guesses the sender's part of each group. It is private, and decides no verdict.

It learns from the groups that it has in full, and has four kinds of evidence:

- *shape*: what went with its own part before, with the variables renamed by their ranks;
- *form*: the same, with the other variables at the distances that they had last time;
- *likeness*: an earlier group that, shifted, contains its own part;
- *period*: the same, at a distance that has fitted the last groups too.

A record of each kind tells how far to trust it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from partlll._codes.mixing import combine
from partlll._engine.side import Checkpoint
from partlll._jit import int64, kernel, routine
from partlll._jit.workspace import Workspace, buffer, integer
from partlll._protocols.constraints.reconcile.groups import Groups
from partlll._protocols.constraints.reconcile.parts import (
    ALL,
    MEMBERS,
    NOTES,
    NOTHING,
    Memory,
    difference,
    least_item,
    lies_in,
    loaded,
    rank,
    renamed,
    slot,
    union,
)
from partlll._rows import Array, Rows, offsets_of, stretches

_SPLIT_UP_TO = 6  # constraints; such a group teaches every way of splitting it
_LARGEST_SHAPE = 32  # constraints; larger shapes hardly recur
_PERIODS, _REMEMBERED = 4, 4  # distances that are followed; groups in each constraint's notes
_LONGEST_STREAK = 24
_SURE = 0.97  # a chance beyond which no further evidence is sought
_SLICE = 4096  # groups between checkpoints
# A shape's notes hold two tallies of what went with it, and how often it was a whole group.
_SHAPE, _FORM, _SEEN = NOTES, NOTES + 3, NOTES + 6
_BEST, _BEST_COUNT, _TOTAL = range(3)
_NO_PART = -1
_LIKENESS, _PERIOD, _KINDS = 2, 3, 4  # the other two kinds go by their tallies' places


class Guesses(NamedTuple):
    """For each group of a batch."""

    chances: Array  # of being right, by the record
    sizes: Array
    constraints: Rows  # of all groups, in order


class _State(Workspace):
    known: int = integer()  # the groups below are known
    own: Array = buffer(np.int32)  # for each group, our part
    full: Array = buffer(np.int32)  # as known, or in the present batch as guessed
    guessed: Array = buffer(np.int32)
    chances: Array = buffer(np.float64)
    periods: Array = buffer(np.int64)  # 0 for none
    streaks: Array = buffer(np.int64)
    # For each group, up to _KINDS guesses: their number, their parts and their kinds of evidence.
    counts: Array = buffer(np.int8)
    parts: Array = buffer(np.int32)
    kinds: Array = buffer(np.int32)
    # The constraints to be loaded, as ``Groups`` has them.
    starts: Array = buffer(np.int64)
    offsets: Array = buffer(np.int64)
    items: Array = buffer(np.int32)


@routine
def _part_of(memory: Memory, state: _State, group: int) -> int:
    first, last = state.starts[group], state.starts[group + 1]
    return loaded(memory, state.offsets, state.items, first, last, group)


@routine
def _offer(state: _State, group: int, kind: int, detail: int, part: int) -> None:
    place = _KINDS * group + state.counts[group]
    state.kinds[place], state.parts[place] = 8 * detail + kind, part
    state.counts[group] += 1


@routine
def _by_period(memory: Memory, state: _State, group: int) -> bool:
    own, best, earlier = state.own[group], -1, 0
    for place in range(_PERIODS):
        period, streak = state.periods[place], state.streaks[place]
        fits = 0 < period <= group and lies_in(memory, own, state.full[group - period])
        if fits and streak > best:
            best, earlier = streak, group - period
        if own != NOTHING:
            state.streaks[place] = min(streak + 1, _LONGEST_STREAK) if fits else streak // 2
    if best >= 0:
        detail = 8 * (best // 4) + 2 * min(memory.arena[own], 3) + (earlier < state.known)
        _offer(state, group, _PERIOD, detail, difference(memory, state.full[earlier], own))
    return best >= 0


@routine
def _by_likeness(memory: Memory, state: _State, group: int, has_period: bool) -> None:
    arena, own, rarest, fewest = memory.arena, state.own[group], 0, _REMEMBERED + 1
    for place in range(own + MEMBERS, own + MEMBERS + arena[own]):
        holders = 0
        while holders < _REMEMBERED and arena[arena[place] + NOTES + holders]:
            holders += 1
        if holders < fewest:
            rarest, fewest = arena[place], holders
    alike, latest, agree = 0, 0, 1
    for place in range(fewest):
        other = arena[rarest + NOTES + place] - 1
        if lies_in(memory, own, state.full[other]):
            latest = latest if alike else other
            alike, agree = alike + 1, agree & (state.full[other] == state.full[latest])
    if alike:
        detail = 8 * alike + 2 * min(arena[own], 3) + agree
        _offer(state, group, _LIKENESS, detail, difference(memory, state.full[latest], own))
    if alike and not has_period:
        weakest = 0
        for place in range(_PERIODS):
            weakest = place if state.streaks[place] < state.streaks[weakest] else weakest
        state.periods[weakest], state.streaks[weakest] = group - latest, 1


@routine
def _shape_of(memory: Memory, part: int, mask: int) -> int:
    rank(memory, part, mask)
    return renamed(memory, part, mask, False)


@routine
def _by_shape(memory: Memory, state: _State, group: int) -> None:
    arena, shape = memory.arena, _shape_of(memory, state.own[group], ALL)
    for tally in range(shape + _SHAPE, shape + _SEEN, _FORM - _SHAPE):
        count, total = arena[tally + _BEST_COUNT], arena[tally + _TOTAL]
        if count:
            age = int64(total > 1) + int64(total > 3) + int64(total > 7)
            guess = renamed(memory, arena[tally + _BEST], ALL, True)
            _offer(state, group, tally - shape, 4 * (6 * count // (total + 1)) + age, guess)


@routine
def _record(memory: Memory, kind: int, agreement: int) -> int:
    """Its value is the right guesses in the high half, and all in the low."""
    return slot(memory, combine(kind << 20, agreement + (3 << 60)))


@routine
def _agreement(state: _State, group: int, part: int) -> int:
    alike = 0
    for place in range(_KINDS * group, _KINDS * group + state.counts[group]):
        alike += state.parts[place] == part
    return int64(16 * alike + 2 * state.counts[group] + (part == NOTHING))


@routine
def _chance(memory: Memory, kind: int, agreement: int) -> float:
    """A kind without a record goes by how many other kinds agree with it."""
    record = memory.slots[_record(memory, kind, agreement)]
    if record == 0:
        record = memory.slots[_record(memory, 0, agreement)]
    return float((record >> 32) / ((record & 0xFFFFFFFF) + 1))


@kernel
def _guess(memory: Memory, state: _State, first: int, last: int) -> None:
    for group in range(first, last):
        own = state.own[group] = _part_of(memory, state, group)
        has_period = _by_period(memory, state, group)
        if own != NOTHING:
            _by_likeness(memory, state, group, has_period)
        is_sure = (
            state.counts[group] > 0 and _chance(memory, state.kinds[_KINDS * group], 0) >= _SURE
        )
        if not is_sure and memory.arena[own] <= _LARGEST_SHAPE:
            _by_shape(memory, state, group)
        best, greatest = int64(NOTHING), 0.0
        for place in range(_KINDS * group, _KINDS * group + state.counts[group]):
            part = state.parts[place]
            chance = _chance(memory, state.kinds[place], _agreement(state, group, part))
            if chance >= greatest:
                best, greatest = part, chance
        state.full[group] = union(memory, own, best)
        if least_item(memory, best) + (group << memory.signed) >= 0:
            state.guessed[group], state.chances[group] = best, greatest


@routine
def _tally(memory: Memory, tally: int, part: int, times: int) -> None:
    arena, place = memory.arena, slot(memory, combine(tally << 31, part + (1 << 62)))
    memory.slots[place] += times
    arena[tally + _TOTAL] += times
    if part != _NO_PART and memory.slots[place] >= arena[tally + _BEST_COUNT]:
        arena[tally + _BEST], arena[tally + _BEST_COUNT] = part, memory.slots[place]


@routine
def _teach_splits(memory: Memory, full: int) -> None:
    """Only when the count of a shape has doubled, so that a common one takes little time."""
    arena, seen = memory.arena, _shape_of(memory, full, ALL) + _SEEN
    times = arena[seen] = arena[seen] + 1
    if times & (times - 1) == 0:
        for mask in range(1, 1 << arena[full]):
            shape, rest = _shape_of(memory, full, mask), renamed(memory, full, ~mask, False)
            rest = rest if least_item(memory, rest) >= 0 else _NO_PART
            _tally(memory, shape + _SHAPE, rest, (times + 1) // 2 << _SPLIT_UP_TO - arena[full])


@kernel
def _learn(memory: Memory, state: _State, first: int, last: int) -> None:
    arena = memory.arena
    for group in range(first, last):
        own, theirs = state.own[group], _part_of(memory, state, group)
        for place in range(_KINDS * group, _KINDS * group + state.counts[group]):
            kind, agreement = state.kinds[place], _agreement(state, group, state.parts[place])
            for way in range(1, 4):  # by either, and by both
                record = _record(memory, kind * (way & 1), agreement * (way >> 1))
                memory.slots[record] += (int64(state.parts[place] == theirs) << 32) + 1
        full = state.full[group] = union(memory, own, theirs)
        for place in range(full + MEMBERS, full + MEMBERS + arena[full]):
            holders = arena[place] + NOTES
            for age in range(1, _REMEMBERED):
                arena[holders + _REMEMBERED - age] = arena[holders + _REMEMBERED - age - 1]
            arena[holders] = group + 1
        for _ in range(2 * (arena[full] <= 2 * _LARGEST_SHAPE)):
            shape = _shape_of(memory, own, ALL)
            _tally(memory, shape + _FORM, renamed(memory, theirs, ALL, False), 1)
            own, theirs = theirs, own
        if 0 < arena[full] <= _SPLIT_UP_TO:
            _teach_splits(memory, full)
    state.known = last


class Guesser:
    """Batches come in order, and each is learnt after it was guessed."""

    def __init__(self, own: Groups, signed: bool, checkpoint: Checkpoint) -> None:
        self._own, self._checkpoint, count = own, checkpoint, len(own.starts) - 1
        self._memory = Memory(len(own.rows), len(own.rows.items), signed)
        self._state = state = _State()
        state.own, state.full, state.guessed = np.zeros((3, count), np.int32)
        state.chances, state.counts = np.zeros(count), np.zeros(count, np.int8)
        state.parts, state.kinds = np.zeros((2, _KINDS * count), np.int32)
        state.periods, state.streaks = np.zeros((2, _PERIODS), np.int64)

    def _slices(self, batch: range, groups: Groups) -> Iterator[tuple[int, int]]:
        state = self._state
        state.starts, state.offsets, state.items = (
            groups.starts,
            groups.rows.offsets,
            groups.rows.items,
        )
        for first in batch[::_SLICE]:
            self._checkpoint()
            yield first, min(first + _SLICE, batch.stop)

    def guess(self, batch: range) -> Guesses:
        for first, last in self._slices(batch, self._own):
            _guess(self._memory, self._state, first, last)
        arena, parts = self._memory.arena, self._state.guessed[batch.start : batch.stop]
        rows = arena[stretches(parts + MEMBERS, sizes := arena[parts])]
        shifts = np.repeat(np.arange(batch.start, batch.stop) << self._memory.signed, sizes)
        items = arena[stretches(rows + MEMBERS, arena[rows])] + np.repeat(shifts, arena[rows])
        constraints = Rows(offsets_of(arena[rows]), items.astype(np.int32))
        return Guesses(self._state.chances[batch.start : batch.stop], sizes, constraints)

    def learn(self, batch: range, theirs: Groups) -> None:
        for first, last in self._slices(batch, theirs):
            _learn(self._memory, self._state, first, last)
