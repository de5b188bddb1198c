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

import numpy as np

from partlll._codes.bits import Message, Reader, Writer
from partlll._codes.coder import Encoder, bits_so_far, decode, is_overrun
from partlll._codes.echo import Echo
from partlll._codes.mixing import MOST_BITS, Mixer, combine, new_mixer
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
from partlll._codes.set_numbers import MOST_HALVINGS, code_number
from partlll._codes.set_state import (
    AGREEING,
    CONTEXT,
    CONTEXTS,
    FREE,
    GROUP,
    HEAD,
    SHAPE_WIDTHS,
    SHAPES,
    SIGN,
    SIGNS,
    STAGES,
    WIDTH,
    WIDTHS,
    SetState,
    Span,
    move_members,
    new_state,
    tally_heads,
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
    until: int,
    ends: Array,
) -> int:
    """Code the sets from ``first`` on that start below item ``until``.

    An encoder notes in ``ends`` its bits after each; a decoder has none. Return the next set, or -1
    for malformed bits.
    """
    signed, recent, encodes = state.signed, state.recent, len(ends) > 0
    row, group_count = first, len(state.sizes)
    while state.sizes[group_count - 1] == 0 and group_count > 1:
        group_count -= 1
    if first == 0:
        for place in range(len(recent)):
            recent[place] = 0 if place < SHAPES else -1
    while row < len(offsets) - 1 and offsets[row] < until:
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
        if encodes:
            ends[row] = bits_so_far(coder)
        row += 1
    return row


class Encoding:
    """A family on its way into bits. The work can be left and taken up again."""

    def __init__(self, mixer: Mixer, state: SetState, sets: Rows) -> None:
        """``sets`` are as the kernel has them. It teaches ``mixer`` and ``state``."""
        self.mixer, self.state, self.sets = mixer, state, sets
        self._encoder, self._ends, self._row = Encoder(0), np.zeros(len(sets), np.int64), 0

    @property
    def is_done(self) -> bool:
        return self._row == len(self.sets)

    @property
    def bits(self) -> int:
        """Of the sets so far. The message will be longer."""
        return bits_so_far(self._encoder.state)

    @property
    def costs(self) -> Array:
        """The bits of each set, once it ``is_done``."""
        return np.diff(self._ends, prepend=0)

    def advance(self, items: int = _SLICE) -> None:
        """By about so many."""
        sets, encoder = self.sets, self._encoder
        until = int(sets.offsets[self._row]) + items
        last = min(int(np.searchsorted(sets.offsets, until)), len(sets))
        items = int(sets.offsets[last] - sets.offsets[self._row])
        # Only a few items in a row can each cost the most, since the mixer learns.
        worst = 2 * MOST_BITS * MOST_HALVINGS * items
        encoder.make_room(min(worst, (1 << 23) + 128 * items))
        model = self.mixer, encoder.state, encoder.out, self.state
        self._row = _code_sets(*model, sets.offsets, sets.items, self._row, until, self._ends)

    def finish(self, checkpoint: Callable[[], None]) -> Message:
        """Call it once."""
        while not self.is_done:
            checkpoint()
            self.advance()
        (writer := Writer()).count(len(self.sets))
        if len(self.sets):
            writer.count(len(self.sets.items) - len(self.sets))
            writer.extend(self._encoder.message())
        return writer.message()


class SetModel:
    """Codes one family after another over ``variable_count`` variables, learning from each.

    A family has nonempty sets, with at most ``MAX_ITEMS`` items. The two sides' copies stay equal
    as long as each message that is written is read too; a ``draft`` need not be.
    """

    def __init__(self, variable_count: int, size: int, signed: bool, group_count: int = 1) -> None:
        """``size`` is about how many items will come in all."""
        self._mixer = new_mixer((FREE + 1) * STAGES * 3, 4 * size, (8000, 16000))
        self._count, self._signed = variable_count, signed
        self._state = new_state(variable_count, signed, group_count)
        self._echo = Echo[Encoding]()

    def turned(self, sets: Rows) -> Rows:
        """The kernel counts variables from the last: formulas mostly introduce theirs in order."""
        return mirrored(sets, self._count, self._signed)

    def regroup(self, variables: Array, groups: Array) -> None:
        """At first, every variable is in group 0."""
        places = (self._count - 1 - variables).astype(np.int32)
        move_members(self._state, places, groups.astype(np.int8))

    def begin(self, sets: Rows) -> Encoding:
        return Encoding(self._mixer, self._state, in_order(self.turned(sets), self._signed))

    def write(self, writer: Writer, sets: Rows) -> None:
        encoding = self.begin(sets)
        writer.extend(message := encoding.finish(writer.checkpoint))
        self._echo.keep(message, encoding)

    def draft(self, sets: Rows, checkpoint: Callable[[], None]) -> Message:
        """Unlike ``write``, it takes time for every variable."""
        encoding, (signed, *arrays) = self.begin(sets), self._state
        encoding.mixer, encoding.state = self._mixer.copy(), SetState(signed, *map(np.copy, arrays))
        self._echo.keep(message := encoding.finish(checkpoint), encoding)
        return message

    def read(self, reader: Reader) -> Rows:
        if (own := self._echo.recall(reader)) is not None:
            sets, self._mixer, self._state = own.sets, own.mixer, own.state
        else:
            sets = self._decode(reader)
        tally_heads(self._state, sets.offsets, sets.items)
        return self.turned(sets)

    def _decode(self, reader: Reader) -> Rows:
        if (count := reader.count(MAX_ITEMS)) == 0:
            return Rows.of([])
        offsets = np.zeros(count + 1, np.int64)
        items = np.zeros(count + reader.count(MAX_ITEMS - count), np.int32)

        def decide(coder: Array, bits: Array) -> None:
            row = 0
            while 0 <= row < count:
                if row:  # a short message is always read to its end
                    reader.checkpoint()
                model, until = (self._mixer, coder, bits, self._state), int(offsets[row]) + _SLICE
                row = _code_sets(*model, offsets, items, row, until, offsets[:0])
            if row < 0 or offsets[-1] != len(items):
                raise PeerError("a message holds a malformed set of constraints")

        decode(reader, decide)
        return Rows(offsets, items)
