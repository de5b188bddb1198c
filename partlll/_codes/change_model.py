"""The adaptive code for which variables changed since the last time.

Each variable in turn is one decision for the mixer. Variables that changed together before tend to
do so again, and clauses that both sides know often leave a variable no choice.
"""

from typing import NamedTuple

import numpy as np

from partlll._codes.bits import Reader, Writer
from partlll._codes.coder import decode, encode
from partlll._codes.echo import Echo
from partlll._codes.mixing import KEYS, Mixer, code_bit, combine, new_mixer
from partlll._jit import int64, kernel, step
from partlll._rows import Array, Rows, offsets_of

# Columns of ``ChangeModel._past``: a variable's last changes as bits; a hash of all its changes;
# the changed variables just before it when it last changed, and the time before; its states.
_RECENT, _SIGNATURE, _PARTNER, _OLDER_PARTNER, _STATES = range(5)
_CONTEXTS, _QUIET_CONTEXTS = 11, 3
_PRESSURES = 16


class _Clauses(NamedTuple):
    """Known clauses by variable. Literal 2v says that v changes, and 2v + 1 that it stays."""

    starts: Array
    occurrences: Array  # twice the clause, plus 1 if the variable is to stay
    true_counts: Array  # if all that is not yet coded stays
    lasts: Array  # each clause's last variable


@step
def _pressure(clauses: _Clauses, variable: int) -> int:
    """4·(how much the clauses need a change) + (how much they oppose it); 3 means wholly."""
    need = veto = 0
    for occurrence in clauses.occurrences[clauses.starts[variable] : clauses.starts[variable + 1]]:
        clause, stays = occurrence >> 1, occurrence & 1
        if clauses.true_counts[clause] == stays:
            is_last = clauses.lasts[clause] == variable
            if stays:
                veto = 3 if is_last else max(veto, min(veto + 1, 2))
            else:
                need = 3 if is_last else max(need, min(need + 1, 2))
    return 4 * need + veto


@step
def _follow(clauses: _Clauses, variable: int) -> None:
    for occurrence in clauses.occurrences[clauses.starts[variable] : clauses.starts[variable + 1]]:
        clauses.true_counts[occurrence >> 1] += 1 - 2 * (occurrence & 1)


@kernel
def _code_changes(
    mixer: Mixer,
    coder: Array,
    bits: Array,
    past: Array,
    clauses: _Clauses,
    turn: int,
    changes: Array,
) -> None:
    """Encode ``changes``, or decode those that are -1. The last place stands for no variable."""
    keys = mixer.scratch[KEYS:]
    before = outcomes = surprises = 0
    last = len(changes) - 1
    for variable in range(len(changes) - 1):
        own, pressure = past[variable], _pressure(clauses, variable)
        recent, states, signature = own[_RECENT], own[_STATES], own[_SIGNATURE]
        value, is_quiet = states & 3, signature == 0 and pressure == 0 and before & 0xFFFF == 0
        firsts = (
            combine(signature, (turn << 8) + (states & 7)),
            combine(variable >> 6, (turn << 32) + (value << 60) + (int64(signature == 0) << 59)),
            combine(before & 0xFFFFFF, (states & 7) << 32),
        )
        for context in range(_QUIET_CONTEXTS):
            keys[context] = combine(firsts[context], (context + 1) << 58)
        if not is_quiet:  # which spares most variables of a large formula
            near = min(variable - last, 9) if last < variable else 9
            partners = 2 * changes[own[_PARTNER]] + changes[own[_OLDER_PARTNER]]
            partners += 4 * int64(own[_PARTNER] == last) + 8 * int64(own[_OLDER_PARTNER] == last)
            is_twin = int64(variable > 0 and past[variable - 1, _SIGNATURE] == signature)
            next_states = past[variable + 1, _STATES] & 7
            others = (
                ((recent & 7) * 64 + (states & 63)) * _PRESSURES + pressure,
                ((partners * 4 + value) * 4 + (recent & 3)) * _PRESSURES + pressure,
                ((before & 7) * 8 + (states & 7)) * 16 + 2 * next_states + is_twin,
                combine(variable, (4 * value + (before & 1) + 2 * (partners >> 1 & 1)) << 32),
                combine(outcomes & 0xFFF, (4 * near + value) << 32),
                combine(signature, (past[last, _SIGNATURE] >> 8) + value),
                (((surprises & 15) * 16 + (recent & 15)) * 4 + value) * 2 + is_twin,
                combine(variable >> 3, (turn << 32) + (value << 60)),
            )
            for context in range(_QUIET_CONTEXTS, _CONTEXTS):
                keys[context] = combine(others[context - _QUIET_CONTEXTS], (context + 1) << 58)
        count = _QUIET_CONTEXTS if is_quiet else _CONTEXTS
        kind = _PRESSURES * 2 if is_quiet else 2 * pressure + int64(signature == 0)
        bit = code_bit(mixer, coder, bits, count, kind, int64(changes[variable]))
        changes[variable], before = bit, (2 * before + bit) & 0xFFFFFF
        outcomes = (2 * outcomes + (bit ^ (states & 1))) & 0xFFFFFF
        if signature:
            surprises = (2 * surprises + (bit ^ (recent & 1))) & 0xFF
        if bit:
            _follow(clauses, variable)
            last = variable


def _by_variable(known: Rows, variable_count: int) -> _Clauses:
    stays = known.items & 1
    true_counts = known.reduce(np.add, stays, 0)
    owners = np.repeat(np.arange(len(known)), known.widths)
    keys = np.sort((known.items >> 1).astype(np.int64) << 32 | (2 * owners + stays))
    starts = offsets_of(np.bincount(known.items >> 1, minlength=variable_count))
    lasts = known.reduce(np.maximum, known.items >> 1, 0)
    return _Clauses(starts, keys & 0xFFFFFFFF, true_counts, lasts)


class ChangeModel:
    """Only reading teaches it, so that the sender's copy and the receiver's stay equal."""

    def __init__(self, variable_count: int) -> None:
        self._count, self._turn = variable_count, 0
        self._mixer = new_mixer(2 * _PRESSURES + 1, 8 * variable_count)
        self._past = np.zeros((variable_count + 1, 5), np.int64)
        self._past[:, [_PARTNER, _OLDER_PARTNER]] = variable_count
        self._echo = Echo[tuple[Array, Mixer]]()

    def expect(self, states: Array, known: Rows) -> None:
        """Say, before each message, what both sides know.

        ``states`` has three bits for each variable: two of its value, and whether it was just
        complained of. ``known`` are clauses that the changes satisfy, with literals 2v for
        "v changes" and 2v + 1 for "v stays".
        """
        self._past[:-1, _STATES] = (self._past[:-1, _STATES] & 7) << 3 | states
        self._clauses = _by_variable(known, self._count)
        self._echo.forget()

    def _code(self, mixer: Mixer, changes: Array, coder: Array, bits: Array) -> None:
        clauses = self._clauses._replace(true_counts=self._clauses.true_counts.copy())
        _code_changes(mixer, coder, bits, self._past, clauses, self._turn, changes)

    def write(self, writer: Writer, changed: Array) -> None:
        """Code the mask ``changed``."""
        changes, mixers = np.append(changed, False).astype(np.int8), []

        def decide(coder: Array, out: Array) -> None:
            mixers.append(self._mixer.copy())
            self._code(mixers[-1], changes, coder, out)

        encode(draft := Writer(), 2 * self._count + 64, decide)
        writer.extend(message := draft.message())
        self._echo.keep(message, (changes, mixers[-1]))

    def _decode(self, reader: Reader) -> tuple[Array, Mixer]:
        changes = np.append(np.full(self._count, -1), 0).astype(np.int8)
        decode(reader, lambda coder, bits: self._code(self._mixer, changes, coder, bits))
        return changes, self._mixer

    def read(self, reader: Reader) -> Array:
        changes, self._mixer = self._echo.recall(reader) or self._decode(reader)
        self._turn += 1
        past, changed = self._past, np.flatnonzero(changes)
        past[:, _RECENT] = (2 * past[:, _RECENT] + changes) & 0xFFFF
        past[changed, _SIGNATURE] = (past[changed, _SIGNATURE] * 1_000_003 + self._turn) % (
            2**40 - 87
        )
        past[changed, _OLDER_PARTNER] = past[changed, _PARTNER]
        past[changed, _PARTNER] = np.append(self._count, changed)[:-1]
        mask: Array = changes[:-1] == 1
        return mask
