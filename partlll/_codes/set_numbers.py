"""One number of the adaptive code for sets, found by halving its range."""

from partlll._codes.mixing import GIVEN, KEYS, Mixer, code_bit, combine, log_odds
from partlll._codes.set_state import (
    CONTEXT,
    CONTEXTS,
    GUESS,
    GUESSES,
    HEAD,
    HITS,
    NO_GUESS,
    STAGES,
    SetState,
    Span,
    tallies_below,
)
from partlll._jit import int64, routine, step
from partlll._rows import Array

MOST_HALVINGS = 64  # for one number


@step
def _below(state: SetState, span: Span, gap: int) -> tuple[int, int]:
    """Counts of members and of their uses, whose differences count those between two gaps."""
    if span.group < 0:
        return gap, 0
    edge = span.base + gap if span.direction > 0 else span.base - gap + 1
    members, uses = tallies_below(state, span.group, edge)
    return span.direction * members, span.direction * uses


@step
def halve(low: int, high: int, size: int) -> tuple[int, int]:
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


@routine
def code_number(
    mixer: Mixer, coder: Array, bits: Array, state: SetState, what: int, span: Span, number: int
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
    guesses = GUESSES if what >= HEAD else 0
    while high - low > 1:
        middle, stage = halve(low, high, span.size)
        members, uses = _below(state, span, middle)
        bit = int64(members == low_members)
        if low_members < members < high_members:
            node, votes = combine(middle, stage << 32), what * STAGES + stage
            for context in range(CONTEXTS):
                keys[context] = combine(hints[CONTEXT, context], node)
            voters = 0
            for guess in range(guesses):
                guessed = (hints[GUESS, guess] - span.base) * span.direction
                vote = 1 + (guessed >= middle) if low <= guessed < high else 0
                record = hints[HITS, what * GUESSES + guess] * 8 + guess
                key = combine(record << 20, ((what * STAGES + stage) * 3 + vote) << 40)
                keys[CONTEXTS + 1 + guess] = key if vote else 0
                votes, voters = 3 * votes + vote, voters + (vote > 0)
            keys[CONTEXTS] = combine(votes, 1 << 60)
            upper, total = high_members - members, high_members - low_members
            given[0] = log_odds(mixer, upper, total)
            given[1] = log_odds(
                mixer, upper + 4 * (high_uses - uses), total + 4 * (high_uses - low_uses)
            )
            kind = (what * STAGES + stage) * 3 + min(voters, 2)
            count = CONTEXTS + 1 + (guesses if voters else 0)
            bit = code_bit(
                mixer, coder, bits, count, kind, -1 if number < 0 else int64(gap >= middle)
            )
        if bit:
            low, low_members, low_uses = middle, members, uses
        else:
            high, high_members, high_uses = middle, members, uses
    number = span.base + span.direction * low
    for guess in range(guesses):
        if hints[GUESS, guess] != NO_GUESS:
            place = what * GUESSES + guess
            hints[HITS, place] = (2 * hints[HITS, place] + (hints[GUESS, guess] == number)) & 15
    return number
