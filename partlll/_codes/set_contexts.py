"""The contexts and guesses by which the adaptive code for sets predicts each number."""

from typing import NamedTuple

from partlll._codes.mixing import combine
from partlll._codes.set_state import (
    AGREEING,
    CONTEXT,
    CONTEXTS,
    FREE,
    GAPS,
    GROUP,
    GROUPS,
    GUESS,
    GUESSES,
    HEAD,
    HEAD_GAPS,
    NEXT,
    NO_GUESS,
    OLDER_NEXT,
    SHAPE_WIDTHS,
    SHAPES,
    SIGN,
    SIGNS,
    WIDTH,
    WIDTHS,
    SetState,
    Span,
    tally,
)
from partlll._jit import int64, step
from partlll._rows import Array


@step
def _set_contexts(state: SetState, what: int, contexts: tuple[int, ...]) -> None:
    for place in range(CONTEXTS):
        state.hints[CONTEXT, place] = combine(contexts[place], (what * CONTEXTS + place) << 56)


@step
def pushed(history: int, number: int) -> int:
    """``history`` keeps the last five numbers, 12 bits of each."""
    return ((history << 12) | ((number ^ (number >> 12)) & 0xFFF)) & ((1 << 60) - 1)


@step
def _last(history: int, count: int) -> int:
    return history & ((1 << 12 * count) - 1)


class Place(NamedTuple):
    """Where the coder stands: in the set from ``start``, after the one from ``before``."""

    before: int
    start: int
    width: int
    column: int
    agrees: int  # whether the two sets are alike so far


@step
def variable_at(state: SetState, items: Array, position: int) -> int:
    return int64(items[position] >> state.signed)


@step
def hint_head(state: SetState, items: Array, at: Place) -> Span:
    recent = state.recent
    head = variable_at(state, items, at.before) if at.before < at.start else 0
    second = variable_at(state, items, at.before + 1) if at.before + 1 < at.start else head
    gaps, heads, widths = recent[GAPS], recent[HEAD_GAPS], recent[WIDTHS]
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
    _set_contexts(state, HEAD, contexts)
    for guess in range(GUESSES):
        state.hints[GUESS, guess] = NO_GUESS
    return Span(head, 1, len(state.groups) - head, 0)


@step
def hint_further(state: SetState, items: Array, at: Place) -> Span:
    column, guesses, memory = at.column, state.hints[GUESS], state.memory
    head, last = (
        variable_at(state, items, at.start),
        variable_at(state, items, at.start + column - 1),
    )
    above = variable_at(state, items, at.before + column) if at.before + column < at.start else -1
    above_last = variable_at(state, items, min(at.before + column - 1, max(at.start - 1, 0)))
    base = above if at.agrees else last - 1
    guesses[0], guesses[1] = memory[last, NEXT], memory[last, OLDER_NEXT]
    guesses[2] = NO_GUESS
    for position in range(at.before + max(0, column - 8), min(at.start, at.before + column + 8)):
        if variable_at(state, items, position) <= base - at.agrees:
            guesses[2] = variable_at(state, items, position)
            break
    # The last set of this width, as it is and moved along; where that is the set before, the
    # one before it, moved as far again.
    alike = state.recent[SHAPES + 2 * min(at.width, SHAPE_WIDTHS) + at.agrees]
    guesses[3] = guesses[4] = NO_GUESS
    if alike >= 0 and alike + column < at.start:
        there = variable_at(state, items, alike + column)
        moved = last - variable_at(state, items, alike + column - 1)
        guesses[3] = 2 * above - there if at.agrees else there + moved
        guesses[4] = there if not at.agrees else NO_GUESS
    nearby = memory[max(last - 1, 0), NEXT]
    guesses[5] = nearby + 1 if nearby >= 0 else NO_GUESS
    gaps, shape = state.recent[GAPS], min(at.width, 40) * 8 + min(column, 7)
    offset = last - above if at.agrees else above_last - above
    contexts = (
        shape,
        combine(_last(gaps, 1), shape << 40),
        combine(_last(gaps, 2), min(column, 3) << 40),
        combine(_last(gaps, 4), shape << 50),
        combine(offset, shape << 40),
        combine(base, at.agrees << 40),
        combine(
            combine(head - last, offset << 30), _last(state.recent[HEAD_GAPS], 1) + (shape << 12)
        ),
        combine(combine(last - above, (head - last) << 30), shape),
    )
    _set_contexts(state, AGREEING if at.agrees else FREE, contexts)
    return Span(base, -1, base + 1 - (at.width - 1 - column), 0)


@step
def hint_width(state: SetState, items: Array, at: Place) -> None:
    recent = state.recent
    gaps, heads, widths = recent[GAPS], recent[HEAD_GAPS], recent[WIDTHS]
    head = variable_at(state, items, at.start)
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
    _set_contexts(state, WIDTH, contexts)


@step
def hint_group(state: SetState, at: Place, span: Span) -> None:
    """The groups of the variables that the gap's own hints favor tell most."""
    groups, guesses, count = state.groups, state.hints[GUESS], len(state.groups)
    shape = (min(at.width, 40) * 8 + min(at.column, 7)) * 2 + at.agrees
    near, favored, recent = groups[min(max(span.base, 0), count - 1)], 0, state.recent[GROUPS]
    for guess in range(GUESSES):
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
        combine(_last(state.recent[GAPS], 2), _last(recent, 1) << 50),
        combine(span.base, at.agrees << 50),
    )
    for place in range(CONTEXTS):
        key = combine(contexts[place], (GROUP * CONTEXTS + place) << 56)
        state.hints[CONTEXT, CONTEXTS + place] = state.hints[CONTEXT, place]
        state.hints[CONTEXT, place] = key


@step
def hint_sign(state: SetState, items: Array, at: Place, signs: int, pattern: int) -> None:
    """``signs`` are those of this set so far, and ``pattern`` is a hash of all its gaps."""
    column, variable = at.column, variable_at(state, items, at.start + at.column)
    shape = min(at.width, 40) * 8 + min(column, 7)
    above, shared, above_signs = 2, 2, 0
    for position in range(at.before + max(0, column - 4), min(at.start, at.before + column + 5)):
        above_signs = 2 * above_signs + (items[position] & 1)
        if position == at.before + column:
            above = int64(items[position] & 1)
        if variable_at(state, items, position) == variable:
            shared = int64(items[position] & 1)
    own, near = int64(state.memory[variable, SIGNS]), (signs & 15) + 16 * shape
    widths = _last(state.recent[WIDTHS], 2)
    contexts = (
        combine(signs & 0xFF, shape << 40),
        combine((above * 3 + shared) * 2 + at.agrees, near << 40),
        combine(above_signs * 6 + shared * 2 + at.agrees + (widths << 14), near << 44),
        combine(pattern, signs & 0xFFFF),
        combine(
            combine(pattern, above_signs),
            (signs & 0xFF) + (_last(state.recent[HEAD_GAPS], 1) << 8),
        ),
        combine(variable, (min(at.width, 4) * 2 + (column == 0)) << 40),
        combine(own & 0x3FF, near << 40),
        combine(variable * 3 + shared, (signs & 1) + 2 * min(column, 1) << 40),
    )
    _set_contexts(state, SIGN, contexts)


@step
def remember(state: SetState, items: Array, at: Place, gap: int) -> None:
    variable, recent = variable_at(state, items, at.start + at.column), state.recent
    recent[GAPS] = pushed(recent[GAPS], gap)
    recent[GROUPS] = pushed(recent[GROUPS], int64(state.groups[variable]))
    if at.column == 0:
        recent[HEAD_GAPS] = pushed(recent[HEAD_GAPS], gap)
        return
    tally(state, variable, int64(0), int64(1))
    memory = state.memory[variable_at(state, items, at.start + at.column - 1)]
    if memory[NEXT] != variable:
        memory[OLDER_NEXT], memory[NEXT] = memory[NEXT], variable
