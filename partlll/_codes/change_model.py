"""The adaptive code for which variables changed since the last time.

Each candidate in turn is one decision for the mixer. Variables that changed together before tend
to do so again, and clauses that both sides know often leave a variable no choice. For a stretch
between two candidates, one decision says whether it has a change, and halving then finds the first.
So a message takes time for what changes. Before protocol version 4, every variable was a candidate.
"""

import numpy as np

from partlll._codes.bits import Reader, Writer
from partlll._codes.change_state import (
    ChangeState,
    add_clauses,
    next_candidate,
    nominate,
    nominate_clause,
    pressure_on,
    recent_changes,
    remember,
    turn_over,
    veterans_below,
)
from partlll._codes.coder import Encoder, decode
from partlll._codes.echo import Echo
from partlll._codes.mixing import (
    GIVEN,
    KEYS,
    MOST_BITS,
    Mixer,
    code_bit,
    combine,
    log_odds,
    new_mixer,
)
from partlll._codes.set_numbers import MOST_HALVINGS, halve
from partlll._codes.set_state import STAGES
from partlll._jit import int64, kernel, routine, step
from partlll._jit.workspace import Workspace, integer
from partlll._rows import Array, Rows

_CONTEXTS, _QUIET_CONTEXTS, _STRETCH_CONTEXTS = 11, 3, 6
_PRESSURES = 16
# Kinds of decision: two for each pressure, and then these.
_QUIET, _STRETCH, _HALVING = range(2 * _PRESSURES, 2 * _PRESSURES + 3)
_NEIGHBORS = 4  # so many variables after a change are candidates, and no shorter stretch is skipped


class _Trend(Workspace):
    """What the message has held so far. In a history, the latest is lowest."""

    last: int = integer()  # the last changed variable, or ``count``
    before: int = integer()  # a history of changes,
    outcomes: int = integer()  # of the values after them,
    surprises: int = integer()  # of their differences from the last turn's,
    stretches: int = integer()  # of whether a stretch had one,
    gap: int = integer()  # and the last two distances to those
    older_gap: int = integer()


@step
def _code_variable(
    mixer: Mixer,
    coder: Array,
    bits: Array,
    state: ChangeState,
    trend: _Trend,
    variable: int,
    bit: int,
) -> int:
    keys, turn, last, before = mixer.scratch[KEYS:], state.turn, trend.last, trend.before
    pressure, recent = pressure_on(state, variable), recent_changes(state, variable)
    states, signature = state.states[variable], state.signatures[variable]
    value, is_quiet = states & 3, signature == 0 and pressure == 0 and before & 0xFFFF == 0
    firsts = (
        combine(signature, (turn << 8) + (states & 7)),
        combine(variable >> 6, (turn << 32) + (value << 60) + (int64(signature == 0) << 59)),
        combine(before & 0xFFFFFF, (states & 7) << 32),
    )
    for context in range(_QUIET_CONTEXTS):
        keys[context] = combine(firsts[context], (context + 1) << 58)
    if is_quiet:
        return code_bit(mixer, coder, bits, int64(_QUIET_CONTEXTS), int64(_QUIET), bit)
    near = min(variable - last, 9) if last < variable else 9
    partner, older = state.partners[variable], state.older_partners[variable]
    partners = 2 * state.changes[partner] + state.changes[older]
    partners += 4 * int64(partner == last) + 8 * int64(older == last)
    is_twin = int64(variable > 0 and state.signatures[variable - 1] == signature)
    next_states = state.states[variable + 1] & 7
    others = (
        ((recent & 7) * 64 + (states & 63)) * _PRESSURES + pressure,
        ((partners * 4 + value) * 4 + (recent & 3)) * _PRESSURES + pressure,
        ((before & 7) * 8 + (states & 7)) * 16 + 2 * next_states + is_twin,
        combine(variable, (4 * value + (before & 1) + 2 * (partners >> 1 & 1)) << 32),
        combine(trend.outcomes & 0xFFF, (4 * near + value) << 32),
        combine(signature, (state.signatures[last] >> 8) + value),
        (((trend.surprises & 15) * 16 + (recent & 15)) * 4 + value) * 2 + is_twin,
        combine(variable >> 3, (turn << 32) + (value << 60)),
    )
    for context in range(_QUIET_CONTEXTS, _CONTEXTS):
        keys[context] = combine(others[context - _QUIET_CONTEXTS], (context + 1) << 58)
    kind = 2 * pressure + int64(signature == 0)
    return code_bit(mixer, coder, bits, int64(_CONTEXTS), kind, bit)


@step
def _magnitude(number: int) -> int:
    digits = 0
    while number >> digits:
        digits += 1
    return digits


@step
def _decide(
    mixer: Mixer, coder: Array, bits: Array, contexts: tuple[int, ...], kind: int, bit: int
) -> int:
    for context in range(_STRETCH_CONTEXTS):
        mixer.scratch[KEYS + context] = combine(contexts[context], (kind * 8 + context) << 52)
    bit = code_bit(mixer, coder, bits, int64(_STRETCH_CONTEXTS), kind, bit)
    mixer.scratch[GIVEN] = mixer.scratch[GIVEN + 1] = 0
    return bit


@routine
def _code_stretch(
    mixer: Mixer,
    coder: Array,
    bits: Array,
    state: ChangeState,
    trend: _Trend,
    start: int,
    end: int,
    first: int,
) -> int:
    """The ``first`` change from ``start`` on, or ``end`` if none is below that. -1 decodes it."""
    base, gap = trend.last + 1 if trend.last < state.count else 0, trend.gap
    size, turn = _magnitude(end - start), state.turn
    veterans = _magnitude(veterans_below(state, end) - veterans_below(state, start))
    repeats = 2 * int64(start <= base + gap < end) + int64(start <= base + trend.older_gap < end)
    near = int64(start - base <= _NEIGHBORS)
    contexts = (
        (size * 32 + veterans) * 2 + near,
        ((trend.stretches & 15) * 32 + size) * 4 + repeats,
        combine(turn, (size * 4 + min(veterans, 3)) << 32),
        combine(start >> 6, (turn << 32) + (int64(size > 5) << 60)),
        combine(start, size << 32),
        combine(trend.before & 0xFFF, (repeats * 32 + size) << 32),
    )
    has_one = _decide(
        mixer, coder, bits, contexts, int64(_STRETCH), -1 if first < 0 else int64(first < end)
    )
    trend.stretches = (2 * trend.stretches + has_one) & 0xFF
    if not has_one:
        return end
    # The halving goes by the distance from the last change, since that tends to repeat.
    low, high = 0, state.count - base
    while high - low > 1:
        middle, stage = halve(low, high, state.count - base)
        left, cut, right = max(base + low, start), base + middle, min(base + high, end)
        bit = int64(cut <= left)
        if left < cut < right:
            below = veterans_below(state, cut)
            lower, upper = below - veterans_below(state, left), veterans_below(state, right) - below
            mixer.scratch[GIVEN] = log_odds(mixer, right - cut, right - left)
            mixer.scratch[GIVEN + 1] = log_odds(mixer, 4 * upper + 1, 4 * (lower + upper) + 2)
            node = combine(middle, stage << 32)
            contexts = (
                node,
                combine(node, gap),
                combine(combine(node, gap), trend.older_gap),
                combine(node, turn),
                combine(node, base),
                combine(node, trend.before & 0xFFF),
            )
            bit = _decide(
                mixer,
                coder,
                bits,
                contexts,
                _HALVING + stage,
                -1 if first < 0 else int64(first >= cut),
            )
        low, high = (middle, high) if bit else (low, middle)
    trend.gap, trend.older_gap = low, gap
    return base + low


@step
def _pass(state: ChangeState, trend: _Trend, variable: int, bit: int) -> None:
    trend.before = (2 * trend.before + bit) & 0xFFFFFF
    trend.outcomes = (2 * trend.outcomes + (bit ^ (state.states[variable] & 1))) & 0xFFFFFF
    if state.signatures[variable]:
        surprise = bit ^ (recent_changes(state, variable) & 1)
        trend.surprises = (2 * trend.surprises + surprise) & 0xFF


@kernel
def _code_changes(
    mixer: Mixer,
    coder: Array,
    bits: Array,
    state: ChangeState,
    trend: _Trend,
    changed: Array,
    encodes: bool,
) -> int:
    """``changed`` holds the variables in rising order, or gets them. Return how many they are."""
    trend.last, variable, total = state.count, 0, 0
    trend.before = trend.outcomes = trend.surprises = trend.stretches = 0
    trend.gap = trend.older_gap = 0
    for place in range(state.lately_count):
        nominate(state, state.lately[place])
    for clause in range(state.met, state.clause_count):
        nominate_clause(state, clause, 0)
    while variable < state.count:
        first = int64(changed[total]) if encodes and total < len(changed) else state.count
        end = next_candidate(state, variable) if state.skips else variable
        if end - variable >= _NEIGHBORS:
            found = _code_stretch(
                mixer, coder, bits, state, trend, variable, end, first if encodes else -1
            )
            for passed in range(max(variable, found - 24), found):
                _pass(state, trend, passed, int64(0))
            variable, bit = found, int64(1)
            if found == end:
                continue
        else:
            bit = int64(first == variable) if encodes else -1
            bit = _code_variable(mixer, coder, bits, state, trend, variable, bit)
        _pass(state, trend, variable, bit)
        if bit:
            changed[total], state.changes[variable], trend.last = variable, 1, variable
            total += 1
            turn_over(state, variable, True)
            nominate(state, variable + _NEIGHBORS)
            nominate(state, state.followers[variable])
        variable += 1
    next_candidate(state, state.count)
    for place in range(total):
        state.changes[changed[place]] = 0
        turn_over(state, changed[place], False)
    return total


class ChangeModel:
    """The two sides' copies stay equal as long as each message that is written is read too.

    After one that is not, both must ``start_afresh``.
    """

    def __init__(self, variable_count: int, *, skips: bool = True) -> None:
        self._state, self._trend = ChangeState(variable_count, skips), _Trend()
        self._decoded = np.empty(variable_count, np.int32)
        self._unsettled = np.zeros(0, np.int64)
        self._echo = Echo[Array]()
        self.is_unsent = False  # a message was written, and has not been read
        self.start_afresh()

    def start_afresh(self) -> None:
        """Forget the odds, though not which variables have changed."""
        self._mixer = new_mixer(_HALVING + STAGES, 8 * self._state.count, (20_000, 20_000))
        self._echo.forget()

    def expect(self, variables: Array, states: Array, clauses: Rows, *, alone: bool) -> None:
        """Say, before each message, what both sides have learnt since the last.

        ``states`` has three bits for each of these ``variables``: two of its value, and whether it
        was just complained of. Of several for one variable, the last counts. The changes satisfy
        ``clauses``, with literals 2v for "v changes" and 2v + 1 for "v stays"; and unless these
        stand ``alone``, all that came before.
        """
        known = self._state.states
        earlier = known[variables] & 7
        known[self._unsettled] = (known[self._unsettled] & 7) * 9  # as they were the time before
        known[variables], self._unsettled = earlier << 3 | states, variables
        self._state.make_room(len(clauses), len(clauses.items))
        add_clauses(self._state, clauses.offsets, clauses.items, alone)
        self._echo.forget()

    def write(self, writer: Writer, changed: Array) -> None:
        """Code these variables, which are in rising order."""
        changed, state = changed.astype(np.int32), self._state
        encoder = Encoder(MOST_BITS * (2 * state.count + MOST_HALVINGS * len(changed)))
        _code_changes(self._mixer, encoder.state, encoder.out, state, self._trend, changed, True)
        writer.extend(message := encoder.message())
        self._echo.keep(message, changed)
        self.is_unsent = True

    def _decode(self, reader: Reader) -> Array:
        def decide(coder: Array, bits: Array) -> int:
            state, decoded = self._state, self._decoded
            return _code_changes(self._mixer, coder, bits, state, self._trend, decoded, False)

        return self._decoded[: decode(reader, decide)].copy()

    def read(self, reader: Reader) -> Array:
        changed, self.is_unsent = self._echo.recall(reader), False
        if changed is None:
            changed = self._decode(reader)
        remember(self._state, changed)
        return changed
