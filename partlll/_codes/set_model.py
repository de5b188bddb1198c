"""The adaptive code for a family of sets: it learns a formula's structure as it goes.

Sets come in the order of ``ordering``. Each variable is a *gap*: from the same place in the last
set while the two sets agree so far, and otherwise from the variable before it. A gap is found by
halving its range, first by size and then by value, and each halving is one decision for the mixer.
Three kinds of evidence predict it: contexts of earlier gaps, a few guesses at the variable itself,
and how many variables, and how many uses of them, lie in each half.

Both sides may know a *group* for each variable. The group is then sent first, and only its
members count. The same kernel encodes and decodes, so the two cannot drift apart.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from partlll._codes.bits import Reader, Writer
from partlll._codes.coder import decode, encode, is_overrun
from partlll._codes.mixing import GIVEN, KEYS, Mixer, code_bit, combine, log_odds, new_mixer
from partlll._codes.ordering import in_order
from partlll._errors import PeerError
from partlll._jit import int64, kernel, step
from partlll._rows import Array, Rows

MAX_ITEMS = 1 << 22  # in one family: a few seconds of coding
_SLICE = 50_000  # items between checkpoints
_CONTEXTS, _GUESSES = 8, 6
# What a number stands for. The last two are a set's further variables.
_WIDTH, _GROUP, _SIGN, _HEAD, _AGREEING, _FREE = range(6)
_STAGES = 4
_NO_GUESS = -1
# Columns of ``_State.memory``: the last two variables that followed this one, and its last signs.
_NEXT, _OLDER_NEXT, _SIGNS = range(3)
# Rows of ``_State.hints``, and places in ``_State.recent``.
_CONTEXT, _GUESS, _HITS = range(3)
_GAPS, _HEAD_GAPS, _WIDTHS, _GROUPS, _SHAPES = 0, 1, 2, 3, 4
_SHAPE_WIDTHS = 16


class _State(NamedTuple):
    signed: int  # items have a sign bit
    groups: Array  # per variable
    members: Array  # per group: how many of its members lie below each variable
    uses: Array  # per group: a Fenwick tree of how often each member was sent
    memory: Array
    recent: Array  # the last gaps, widths and groups, and where each width was last seen
    hints: Array


class _Range(NamedTuple):
    """The numbers base + direction·gap, for gaps below ``size``; with a ``group``, its members."""

    base: int
    direction: int
    size: int
    group: int


@step
def _below(state: _State, span: _Range, gap: int) -> tuple[int, int]:
    """Counts of members and of their uses, whose differences count those between two gaps."""
    if span.group < 0:
        return gap, 0
    edge = span.base + gap if span.direction > 0 else span.base - gap + 1
    members, uses = int64(state.members[span.group, edge]), 0
    while edge > 0:
        uses += state.uses[span.group, edge]
        edge &= edge - 1
    return span.direction * members, span.direction * uses


@step
def _middle(low: int, high: int, size: int) -> tuple[int, int]:
    """Where to cut the gaps from ``low`` to below ``high``, and at what stage that is."""
    if high < size or low == 0:
        if low == 0:
            return 1, 0
        if high > 2 * low:
            return 2 * low, 2
    elif high > 2 * low:
        return (2 * low if 4 * low >= high or low < 2 else 4 * low), 1
    step_size = 1
    while 2 * step_size < high - low:
        step_size *= 2
    return low + step_size, 3


@kernel
def _code_number(
    mixer: Mixer, coder: Array, bits: Array, state: _State, what: int, span: _Range, number: int
) -> int:
    """Encode ``number``, or decode one if it is -1, with the contexts and guesses in ``hints``.

    Return it, or -1 if the range holds nothing.
    """
    hints, keys, given = state.hints, mixer.scratch[KEYS:], mixer.scratch[GIVEN:]
    low, high, gap = 0, span.size, (number - span.base) * span.direction
    if high <= 0:
        return -1
    low_members, low_uses = _below(state, span, low)
    high_members, high_uses = _below(state, span, high)
    if high_members == low_members:
        return -1
    guesses = _GUESSES if what >= _HEAD else 0
    while high - low > 1:
        middle, stage = _middle(low, high, span.size)
        members, uses = _below(state, span, middle)
        bit = int64(members == low_members)
        if low_members < members < high_members:
            node, votes = combine(middle, stage << 32), what * _STAGES + stage
            for context in range(_CONTEXTS):
                keys[context] = combine(hints[_CONTEXT, context], node)
            voters = 0
            for guess in range(guesses):
                guessed = (hints[_GUESS, guess] - span.base) * span.direction
                vote = 1 + (guessed >= middle) if low <= guessed < high else 0
                record = hints[_HITS, what * _GUESSES + guess] * 8 + guess
                key = combine(record << 20, ((what * _STAGES + stage) * 3 + vote) << 40)
                keys[_CONTEXTS + 1 + guess] = key if vote else 0
                votes, voters = 3 * votes + vote, voters + (vote > 0)
            keys[_CONTEXTS] = combine(votes, 1 << 60)
            upper, total = high_members - members, high_members - low_members
            given[0] = log_odds(mixer, upper, total)
            given[1] = log_odds(
                mixer, upper + 4 * (high_uses - uses), total + 4 * (high_uses - low_uses)
            )
            kind = (what * _STAGES + stage) * 3 + min(voters, 2)
            count = _CONTEXTS + 1 + (guesses if voters else 0)
            bit = code_bit(
                mixer, coder, bits, count, kind, -1 if number < 0 else int64(gap >= middle)
            )
        if bit:
            low, low_members, low_uses = middle, members, uses
        else:
            high, high_members, high_uses = middle, members, uses
    number = span.base + span.direction * low
    for guess in range(guesses):
        if hints[_GUESS, guess] != _NO_GUESS:
            place = what * _GUESSES + guess
            hints[_HITS, place] = (2 * hints[_HITS, place] + (hints[_GUESS, guess] == number)) & 15
    return number


@step
def _set_contexts(state: _State, what: int, contexts: tuple[int, ...]) -> None:
    for place in range(_CONTEXTS):
        state.hints[_CONTEXT, place] = combine(contexts[place], (what * _CONTEXTS + place) << 56)


@step
def _pushed(history: int, number: int) -> int:
    """``history`` keeps the last five numbers, 12 bits of each."""
    return ((history << 12) | ((number ^ (number >> 12)) & 0xFFF)) & ((1 << 60) - 1)


@step
def _last(history: int, count: int) -> int:
    return history & ((1 << 12 * count) - 1)


class _Place(NamedTuple):
    """Where the coder stands: in the set from ``start``, after the one from ``before``."""

    before: int
    start: int
    width: int
    column: int
    agrees: int  # whether the two sets are alike so far


@step
def _variable(state: _State, items: Array, position: int) -> int:
    return int64(items[position] >> state.signed)


@step
def _hint_head(state: _State, items: Array, at: _Place) -> _Range:
    recent = state.recent
    head = _variable(state, items, at.before) if at.before < at.start else 0
    second = _variable(state, items, at.before + 1) if at.before + 1 < at.start else head
    gaps, heads, widths = recent[_GAPS], recent[_HEAD_GAPS], recent[_WIDTHS]
    signs = int64(items[at.before] & state.signed) if at.before < at.start else 0
    width = 2 * _last(widths, 1) + signs
    contexts = (
        width,
        combine(_last(heads, 2), width << 40),
        combine(_last(heads, 4), _last(widths, 1) << 50),
        combine(head - second, width << 40),
        combine(_last(gaps, 3), width << 40),
        combine(second, width << 40),
        combine(_last(widths, 3), _last(heads, 2) << 36),
        combine(gaps, width << 50),
    )
    _set_contexts(state, _HEAD, contexts)
    for guess in range(_GUESSES):
        state.hints[_GUESS, guess] = _NO_GUESS
    return _Range(head, 1, len(state.groups) - head, 0)


@step
def _hint_further(state: _State, items: Array, at: _Place) -> _Range:
    column, guesses, memory = at.column, state.hints[_GUESS], state.memory
    head, last = _variable(state, items, at.start), _variable(state, items, at.start + column - 1)
    above = _variable(state, items, at.before + column) if at.before + column < at.start else -1
    above_last = _variable(state, items, min(at.before + column - 1, max(at.start - 1, 0)))
    base = above if at.agrees else last - 1
    guesses[0], guesses[1] = memory[last, _NEXT], memory[last, _OLDER_NEXT]
    guesses[2] = _NO_GUESS
    for position in range(at.before + max(0, column - 8), min(at.start, at.before + column + 8)):
        if _variable(state, items, position) <= base - at.agrees:
            guesses[2] = _variable(state, items, position)
            break
    # The last set of this width, as it is and moved along; where that is the set before, the
    # one before it, moved as far again.
    alike = state.recent[_SHAPES + 2 * min(at.width, _SHAPE_WIDTHS) + at.agrees]
    guesses[3] = guesses[4] = _NO_GUESS
    if alike >= 0 and alike + column < at.start:
        there = _variable(state, items, alike + column)
        moved = last - _variable(state, items, alike + column - 1)
        guesses[3] = 2 * above - there if at.agrees else there + moved
        guesses[4] = there if not at.agrees else _NO_GUESS
    nearby = memory[max(last - 1, 0), _NEXT]
    guesses[5] = nearby + 1 if nearby >= 0 else _NO_GUESS
    gaps, shape = state.recent[_GAPS], min(at.width, 40) * 8 + min(column, 7)
    offset = last - above if at.agrees else above_last - above
    contexts = (
        shape,
        combine(_last(gaps, 1), shape << 40),
        combine(_last(gaps, 2), min(column, 3) << 40),
        combine(_last(gaps, 4), shape << 50),
        combine(offset, shape << 40),
        combine(base, at.agrees << 40),
        combine(
            combine(head - last, offset << 30), _last(state.recent[_HEAD_GAPS], 1) + (shape << 12)
        ),
        combine(combine(last - above, (head - last) << 30), shape),
    )
    _set_contexts(state, _AGREEING if at.agrees else _FREE, contexts)
    return _Range(base, -1, base + 1 - (at.width - 1 - column), 0)


@step
def _hint_width(state: _State, items: Array, at: _Place) -> None:
    recent = state.recent
    gaps, heads, widths = recent[_GAPS], recent[_HEAD_GAPS], recent[_WIDTHS]
    head = _variable(state, items, at.start)
    signs = int64(items[at.before] & state.signed) if at.before < at.start else 0
    contexts = (
        int64(at.agrees),
        combine(_last(widths, 1), (2 * _last(heads, 1) + signs) << 40),
        combine(_last(widths, 2), _last(heads, 2) << 30),
        combine(_last(widths, 4), _last(heads, 1) << 50),
        combine(_last(gaps, 2), _last(widths, 1) << 40),
        combine(_last(gaps, 4), _last(widths, 1) << 50),
        combine(combine(widths, at.agrees), heads),
        combine(state.groups[head], (2 * _last(widths, 1) + at.agrees) << 20),
    )
    _set_contexts(state, _WIDTH, contexts)


@step
def _hint_group(state: _State, at: _Place, span: _Range) -> None:
    """The groups of the variables that the gap's own hints favor tell most."""
    groups, guesses, count = state.groups, state.hints[_GUESS], len(state.groups)
    shape = (min(at.width, 40) * 8 + min(at.column, 7)) * 2 + at.agrees
    near, favored, recent = groups[min(max(span.base, 0), count - 1)], 0, state.recent[_GROUPS]
    for guess in range(_GUESSES):
        favored = 8 * favored + (groups[guesses[guess]] + 1 if 0 <= guesses[guess] < count else 0)
    own = _last(recent, min(at.column, 5))
    beside = groups[min(max(span.base + span.direction, 0), count - 1)]
    contexts = (
        shape,
        combine(own, shape << 50),
        combine(_last(recent, 4), shape << 50),
        combine(near + 8 * beside + (_last(own, 2) << 8), shape << 50),
        combine(favored, shape << 50),
        combine(favored >> 15, (_last(own, 1) * 8 + near) << 50),
        combine(_last(state.recent[_GAPS], 2), _last(recent, 1) << 50),
        combine(span.base, at.agrees << 50),
    )
    for place in range(_CONTEXTS):
        key = combine(contexts[place], (_GROUP * _CONTEXTS + place) << 56)
        state.hints[_CONTEXT, _CONTEXTS + place] = state.hints[_CONTEXT, place]
        state.hints[_CONTEXT, place] = key


@step
def _hint_sign(state: _State, items: Array, at: _Place, signs: int, pattern: int) -> None:
    """``signs`` are those of this set so far, and ``pattern`` is a hash of all its gaps."""
    column, variable = at.column, _variable(state, items, at.start + at.column)
    shape = min(at.width, 40) * 8 + min(column, 7)
    above, shared, above_signs = 2, 2, 0
    for position in range(at.before + max(0, column - 4), min(at.start, at.before + column + 5)):
        above_signs = 2 * above_signs + (items[position] & 1)
        if position == at.before + column:
            above = int64(items[position] & 1)
        if _variable(state, items, position) == variable:
            shared = int64(items[position] & 1)
    own, near = int64(state.memory[variable, _SIGNS]), (signs & 15) + 16 * shape
    widths = _last(state.recent[_WIDTHS], 2)
    contexts = (
        combine(signs & 0xFF, shape << 40),
        combine((above * 3 + shared) * 2 + at.agrees, near << 40),
        combine(above_signs * 6 + shared * 2 + at.agrees + (widths << 14), near << 44),
        combine(pattern, signs & 0xFFFF),
        combine(
            combine(pattern, above_signs),
            (signs & 0xFF) + (_last(state.recent[_HEAD_GAPS], 1) << 8),
        ),
        combine(variable, (min(at.width, 4) * 2 + (column == 0)) << 40),
        combine(own & 0x3FF, near << 40),
        combine(variable * 3 + shared, (signs & 1) + 2 * min(column, 1) << 40),
    )
    _set_contexts(state, _SIGN, contexts)


@step
def _remember(state: _State, items: Array, at: _Place, gap: int) -> None:
    variable, recent = _variable(state, items, at.start + at.column), state.recent
    group, edge = state.groups[variable], variable + 1
    while edge < state.uses.shape[1] and at.column > 0:
        state.uses[group, edge] += 1
        edge += edge & -edge
    recent[_GAPS] = _pushed(recent[_GAPS], gap)
    recent[_GROUPS] = _pushed(recent[_GROUPS], int64(group))
    if at.column == 0:
        recent[_HEAD_GAPS] = _pushed(recent[_HEAD_GAPS], gap)
        return
    memory = state.memory[_variable(state, items, at.start + at.column - 1)]
    if memory[_NEXT] != variable:
        memory[_OLDER_NEXT], memory[_NEXT] = memory[_NEXT], variable


@kernel
def _code_sets(
    mixer: Mixer,
    coder: Array,
    bits: Array,
    state: _State,
    offsets: Array,
    items: Array,
    first: int,
    encodes: bool,
) -> int:
    """Code a slice of sets from ``first`` on. Return the next set, or -1 for malformed bits."""
    signed, recent, group_count = state.signed, state.recent, len(state.members)
    row = first
    while row < len(offsets) - 1 and offsets[row] < offsets[first] + _SLICE:
        before, start = offsets[max(row - 1, 0)], offsets[row]
        width, column, agrees, pattern = 1, 0, int64(row > 0), 0
        if start >= len(items):
            return -1
        while column < width:
            at = _Place(before, start, width, column, agrees)
            span = _hint_further(state, items, at) if column else _hint_head(state, items, at)
            variable = _variable(state, items, start + column) if encodes else -1
            if group_count > 1:
                _hint_group(state, at, span)
                group = int64(state.groups[variable]) if encodes else -1
                choices = _Range(0, 1, group_count, -1)
                group = _code_number(mixer, coder, bits, state, int64(_GROUP), choices, group)
                span = _Range(span.base, span.direction, span.size, group)
                for place in range(_CONTEXTS):
                    state.hints[_CONTEXT, place] = state.hints[_CONTEXT, _CONTEXTS + place]
            what = _HEAD if column == 0 else _AGREEING if agrees else _FREE
            variable = _code_number(mixer, coder, bits, state, what, span, variable)
            if variable < 0 or (not encodes and is_overrun(coder, bits)):
                return -1
            if not encodes:
                items[start + column] = variable << signed
            gap = abs(variable - span.base)
            agrees &= gap == 0
            if column:
                gap = _variable(state, items, start + column - 1) - variable
                pattern = combine(pattern, gap)
            _remember(state, items, at, gap)
            if column == 0:
                least = start - before if agrees else 1
                _hint_width(state, items, _Place(before, start, width, column, agrees))
                widths = _Range(least, 1, min(variable + 1, len(items) - start) - least + 1, -1)
                width = offsets[row + 1] - start if encodes else -1
                width = _code_number(mixer, coder, bits, state, int64(_WIDTH), widths, width)
                if width < 0:
                    return -1
                offsets[row + 1], agrees = start + width, agrees & (width == least)
                recent[_WIDTHS] = _pushed(recent[_WIDTHS], width)
            column += 1
        signs = 1
        for column in range(width * signed):
            _hint_sign(state, items, _Place(before, start, width, column, agrees), signs, pattern)
            sign = int64(items[start + column] & 1) if encodes else -1
            sign = _code_number(mixer, coder, bits, state, int64(_SIGN), _Range(0, 1, 2, -1), sign)
            items[start + column] |= sign
            memory = state.memory[_variable(state, items, start + column)]
            record = 8 * sign + 4 * (column == 0) + min(width - 1, 3)
            memory[_SIGNS], signs = (32 * memory[_SIGNS] + 16 + record) & 0x7FFF, 2 * signs + sign
        shape = _SHAPES + 2 * min(width, _SHAPE_WIDTHS)
        recent[shape + 1], recent[shape] = recent[shape], start
        row += 1
    return row


class SetModel:
    """Codes one family after another over ``variable_count`` variables, learning from each.

    Only reading teaches it, so that the sender's copy and the receiver's stay equal.
    """

    def __init__(self, variable_count: int, size: int) -> None:
        """``size`` is about how many items will come in all."""
        self._mixer = new_mixer((_FREE + 1) * _STAGES * 3, 4 * size, (8000, 16000))
        self._memory = np.full((variable_count, 3), _NO_GUESS, np.int32)
        self._memory[:, _SIGNS] = 0
        self._hints = np.zeros((3, (_FREE + 1) * _GUESSES), np.int64)
        self._uses = np.zeros(variable_count, np.int32)

    def _turned(self, sets: Rows, signed: bool) -> Rows:
        """The kernel counts variables from the last: formulas mostly introduce theirs in order."""
        variables = len(self._uses) - 1 - (sets.items >> signed)
        return sets.with_items(variables << signed | sets.items & signed)

    def _state(self, signed: bool, groups: Array | None) -> _State:
        groups = (np.zeros(len(self._uses)) if groups is None else groups[::-1]).astype(np.int8)
        is_member = groups == np.arange(int(groups.max(initial=0)) + 1)[:, None]
        members, uses = np.zeros((2, len(is_member), len(groups) + 1), np.int32)
        np.cumsum(is_member, axis=1, out=members[:, 1:])
        np.cumsum(is_member * self._uses, axis=1, out=uses[:, 1:])
        edges = np.arange(len(groups) + 1)
        uses -= uses[:, edges & (edges - 1)]
        recent = np.zeros(_SHAPES + 2 * _SHAPE_WIDTHS + 2, np.int64)
        recent[_SHAPES:] = -1
        return _State(int(signed), groups, members, uses, self._memory, recent, self._hints)

    def write(self, writer: Writer, sets: Rows, signed: bool, groups: Array | None = None) -> None:
        """Code nonempty ``sets`` with at most ``MAX_ITEMS`` items. Equal sets are sent once."""
        sets = in_order(self._turned(sets, signed), signed)

        def decide(coder: Array, out: Array) -> None:
            state = self._state(signed, groups)
            state = state._replace(memory=state.memory.copy(), hints=state.hints.copy())
            _code_all(self._mixer.copy(), coder, out, state, sets, writer.checkpoint)

        writer.count(len(sets))
        if len(sets):
            writer.count(len(sets.items) - len(sets))
            encode(writer, 32 * len(sets.items) + 1000, decide)

    def read(self, reader: Reader, signed: bool, groups: Array | None = None) -> Rows:
        count = reader.count(MAX_ITEMS)
        if count == 0:
            return Rows.of([])
        items = np.zeros(count + reader.count(MAX_ITEMS - count), np.int32)
        sets, state = Rows(np.zeros(count + 1, np.int64), items), self._state(signed, groups)
        decode(reader, lambda coder, bits: _code_all(self._mixer, coder, bits, state, sets, None))
        self._uses += np.bincount(items >> signed, minlength=len(self._uses))
        return self._turned(sets, signed)


def _code_all(
    mixer: Mixer,
    coder: Array,
    bits: Array,
    state: _State,
    sets: Rows,
    checkpoint: Callable[[], None] | None,
) -> None:
    """An encoder has a ``checkpoint``. A decoder finishes the message that it has begun."""
    row, encodes = 0, checkpoint is not None
    while 0 <= row < len(sets):
        if checkpoint is not None:
            checkpoint()
        row = _code_sets(mixer, coder, bits, state, sets.offsets, sets.items, row, encodes)
    if row < 0 or sets.offsets[-1] != len(sets.items):
        raise PeerError("a message holds a malformed set of constraints")
