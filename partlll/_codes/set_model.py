"""The adaptive code for a family of sets: it learns a formula's structure as it goes.

Sets come in the order of ``ordering``. Each variable is a *gap*: from the same place in the last
set while the two sets agree so far, and otherwise from the variable before it. A gap is found by
halving its range, first by size and then by value, and each halving is one decision for the mixer.
Three kinds of evidence predict it: contexts of earlier gaps, a few guesses at the variable itself,
and how many variables, and how many uses of them, lie in each half.

Both sides may know a *group* for each variable. The group is then sent first, and only its
members count. The same kernel encodes and decodes, so the two cannot drift apart.
"""

from typing import Any, NamedTuple

import numpy as np

from partlll._codes.bits import Reader, Writer
from partlll._codes.coder import decode, encode, is_overrun
from partlll._codes.echo import Echo
from partlll._codes.mixing import Mixer, combine, new_mixer
from partlll._codes.ordering import in_order, mirrored
from partlll._codes.set_contexts import (
    Place,
    hint_further,
    hint_group,
    hint_head,
    hint_sign,
    hint_width,
    pushed,
    remember,
    variable_at,
)
from partlll._codes.set_numbers import code_number
from partlll._codes.set_state import (
    AGREEING,
    CONTEXT,
    CONTEXTS,
    FREE,
    GROUP,
    GUESSES,
    HEAD,
    NO_GUESS,
    SHAPE_WIDTHS,
    SHAPES,
    SIGN,
    SIGNS,
    STAGES,
    WIDTH,
    WIDTHS,
    SetState,
    Span,
)
from partlll._errors import PeerError
from partlll._jit import int64, kernel
from partlll._rows import Array, Rows

MAX_ITEMS = 1 << 22  # in one family: a few seconds of coding
_SLICE = 50_000  # items between checkpoints


@kernel
def _code_sets(
    mixer: Mixer,
    coder: Array,
    bits: Array,
    state: SetState,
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
            at = Place(before, start, width, column, agrees)
            span = hint_further(state, items, at) if column else hint_head(state, items, at)
            variable = variable_at(state, items, start + column) if encodes else -1
            if group_count > 1:
                hint_group(state, at, span)
                group = int64(state.groups[variable]) if encodes else -1
                choices = Span(0, 1, group_count, -1)
                group = code_number(mixer, coder, bits, state, int64(GROUP), choices, group)
                span = Span(span.base, span.direction, span.size, group)
                for place in range(CONTEXTS):
                    state.hints[CONTEXT, place] = state.hints[CONTEXT, CONTEXTS + place]
            what = HEAD if column == 0 else AGREEING if agrees else FREE
            variable = code_number(mixer, coder, bits, state, what, span, variable)
            if variable < 0 or (not encodes and is_overrun(coder, bits)):
                return -1
            if not encodes:
                items[start + column] = variable << signed
            gap = abs(variable - span.base)
            agrees &= gap == 0
            if column:
                gap = variable_at(state, items, start + column - 1) - variable
                pattern = combine(pattern, gap)
            remember(state, items, at, gap)
            if column == 0:
                least = start - before if agrees else 1
                hint_width(state, items, Place(before, start, width, column, agrees))
                widths = Span(least, 1, min(variable + 1, len(items) - start) - least + 1, -1)
                width = offsets[row + 1] - start if encodes else -1
                width = code_number(mixer, coder, bits, state, int64(WIDTH), widths, width)
                if width < 0:
                    return -1
                offsets[row + 1], agrees = start + width, agrees & (width == least)
                recent[WIDTHS] = pushed(recent[WIDTHS], width)
            column += 1
        signs = 1
        for column in range(width * signed):
            hint_sign(state, items, Place(before, start, width, column, agrees), signs, pattern)
            sign = int64(items[start + column] & 1) if encodes else -1
            sign = code_number(mixer, coder, bits, state, int64(SIGN), Span(0, 1, 2, -1), sign)
            items[start + column] |= sign
            memory = state.memory[variable_at(state, items, start + column)]
            record = 8 * sign + 4 * (column == 0) + min(width - 1, 3)
            memory[SIGNS], signs = (32 * memory[SIGNS] + 16 + record) & 0x7FFF, 2 * signs + sign
        shape = SHAPES + 2 * min(width, SHAPE_WIDTHS)
        recent[shape + 1], recent[shape] = recent[shape], start
        row += 1
    return row


@kernel
def _count_members(groups: Array, used: Array, members: Array, uses: Array) -> None:
    for group in range(len(members)):
        for edge in range(1, len(groups) + 1):
            is_member = int64(groups[edge - 1] == group)
            members[group, edge] = members[group, edge - 1] + is_member
            uses[group, edge] += is_member * used[edge - 1]
            if edge + (edge & -edge) <= len(groups):
                uses[group, edge + (edge & -edge)] += uses[group, edge]


class _Coded(NamedTuple):
    """Sets as the kernel has them, and the model after them."""

    sets: Rows
    mixer: Mixer
    state: SetState


class SetModel:
    """Codes one family after another over ``variable_count`` variables, learning from each.

    Only reading teaches it, so that the sender's copy and the receiver's stay equal.
    """

    def __init__(self, variable_count: int, size: int) -> None:
        """``size`` is about how many items will come in all."""
        self._mixer = new_mixer((FREE + 1) * STAGES * 3, 4 * size, (8000, 16000))
        self._memory = np.full((variable_count, 3), NO_GUESS, np.int32)
        self._memory[:, SIGNS] = 0
        self._hints = np.zeros((3, (FREE + 1) * GUESSES), np.int64)
        self._uses = np.zeros(variable_count, np.int32)
        self._echo = Echo[_Coded]()
        self._echo_context: tuple[Any, ...] = ()

    def _turned(self, sets: Rows, signed: bool) -> Rows:
        """The kernel counts variables from the last: formulas mostly introduce theirs in order."""
        return mirrored(sets, len(self._uses), signed)

    def _state(self, signed: bool, groups: Array | None) -> SetState:
        groups = (np.zeros(len(self._uses)) if groups is None else groups[::-1]).astype(np.int8)
        members, uses = np.zeros((2, int(groups.max(initial=0)) + 1, len(groups) + 1), np.int32)
        _count_members(groups, self._uses, members, uses)
        recent = np.zeros(SHAPES + 2 * SHAPE_WIDTHS + 2, np.int64)
        recent[SHAPES:] = -1
        return SetState(int(signed), groups, members, uses, self._memory, recent, self._hints)

    def write(self, writer: Writer, sets: Rows, signed: bool, groups: Array | None = None) -> Rows:
        """Code nonempty ``sets`` with at most ``MAX_ITEMS`` items. Return what ``read`` will."""
        sets, coded = in_order(self._turned(sets, signed), signed), []

        def decide(coder: Array, out: Array) -> None:
            state = self._state(signed, groups)
            state = state._replace(memory=state.memory.copy(), hints=state.hints.copy())
            coded.append(_Coded(sets, self._mixer.copy(), state))
            _code_all(coded[-1].mixer, coder, out, state, sets, writer)

        writer.count(len(sets))
        if len(sets):
            (draft := Writer()).count(len(sets.items) - len(sets))
            encode(draft, 32 * len(sets.items) + 1000, decide)
            writer.extend(message := draft.message())
            self._echo.keep(message, coded[-1])
            self._echo_context = len(sets), signed, groups
        return self._turned(sets, signed)

    def read(self, reader: Reader, signed: bool, groups: Array | None = None) -> Rows:
        count = reader.count(MAX_ITEMS)
        if count == 0:
            return Rows.of([])
        context: tuple[Any, ...] = count, signed, groups
        if not all(map(np.array_equal, context, self._echo_context)):
            self._echo.forget()
        sets, self._mixer, state = self._echo.recall(reader) or self._decode(
            reader, count, self._state(signed, groups)
        )
        self._memory, self._hints = state.memory, state.hints
        self._uses += np.bincount(sets.items >> signed, minlength=len(self._uses))
        return self._turned(sets, signed)

    def _decode(self, reader: Reader, count: int, state: SetState) -> _Coded:
        items = np.zeros(count + reader.count(MAX_ITEMS - count), np.int32)
        sets = Rows(np.zeros(count + 1, np.int64), items)
        decode(reader, lambda coder, bits: _code_all(self._mixer, coder, bits, state, sets, reader))
        return _Coded(sets, self._mixer, state)


def _code_all(
    mixer: Mixer,
    coder: Array,
    bits: Array,
    state: SetState,
    sets: Rows,
    side: Writer | Reader,
) -> None:
    row, encodes = 0, isinstance(side, Writer)
    while 0 <= row < len(sets):
        if encodes or row:  # a short message is always read to its end
            side.checkpoint()
        row = _code_sets(mixer, coder, bits, state, sets.offsets, sets.items, row, encodes)
    if row < 0 or sets.offsets[-1] != len(sets.items):
        raise PeerError("a message holds a malformed set of constraints")
