"""A binary arithmetic coder in integers, that of Witten, Neal and Cleary.

A decision costs the logarithm of its odds. Two closing bits make a code self-delimiting.
"""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from partlll._codes.bits import Message, Reader
from partlll._jit import kernel, step
from partlll._rows import Array

Decided = TypeVar("Decided")

_RANGE_BITS = 40
_HALF = 1 << (_RANGE_BITS - 1)
_QUARTER = _HALF >> 1
ODDS_BITS = 20  # odds are the chance of a 1, in units of 2^-20
# Places in a coder's state. The third is pending bits when encoding, the window when decoding.
_LOW, _HIGH, _PENDING, _CURSOR = range(4)
_WINDOW = _PENDING


@step
def _boundary(state: Array, odds: int) -> int:
    """The lowest point of the part of the range that stands for a 1."""
    return int(state[_HIGH] + 1 - (((state[_HIGH] - state[_LOW] + 1) * odds) >> ODDS_BITS))


@step
def _zoom(state: Array) -> int:
    """Double the range if it fits a half; return where that half starts, or -1."""
    if state[_HIGH] < _HALF:
        start = 0
    elif state[_LOW] >= _HALF:
        start = _HALF
    elif state[_LOW] >= _QUARTER and state[_HIGH] < _HALF + _QUARTER:
        start = _QUARTER
    else:
        return -1
    state[_LOW] = 2 * (state[_LOW] - start)
    state[_HIGH] = 2 * (state[_HIGH] - start) + 1
    return start


@step
def _emit(state: Array, out: Array, bit: bool) -> None:
    for place in range(state[_PENDING] + 1):
        if state[_CURSOR] < len(out):
            out[state[_CURSOR]] = bit == (place == 0)
        state[_CURSOR] += 1
    state[_PENDING] = 0


@step
def put(state: Array, out: Array, bit: bool, odds: int) -> None:
    if bit:
        state[_LOW] = _boundary(state, odds)
    else:
        state[_HIGH] = _boundary(state, odds) - 1
    start = _zoom(state)
    while start >= 0:
        if start == _QUARTER:
            state[_PENDING] += 1
        else:
            _emit(state, out, start == _HALF)
        start = _zoom(state)


@step
def take(state: Array, bits: Array, odds: int) -> bool:
    boundary = _boundary(state, odds)
    bit = bool(state[_WINDOW] >= boundary)
    if bit:
        state[_LOW] = boundary
    else:
        state[_HIGH] = boundary - 1
    start = _zoom(state)
    while start >= 0:
        ahead = state[_CURSOR] + _RANGE_BITS
        state[_WINDOW] = 2 * (state[_WINDOW] - start) + (ahead < len(bits) and bits[ahead] != 0)
        state[_CURSOR] += 1
        start = _zoom(state)
    return bit


@step
def is_overrun(state: Array, bits: Array) -> bool:
    """Whether a decoder has gone beyond the end of its message."""
    return bool(state[_CURSOR] > len(bits))


@kernel
def _close(state: Array, out: Array) -> None:
    state[_PENDING] += 1
    _emit(state, out, state[_LOW] >= _QUARTER)


@step
def bits_so_far(state: Array) -> int:
    """Of an encoder, whose code will be longer than that."""
    return int(state[_CURSOR] + state[_PENDING])


class Encoder:
    """Kernels ``put`` their decisions with its ``state`` and ``out``."""

    def __init__(self, room: int) -> None:
        self.state = np.array([0, 2 * _HALF - 1, 0, 0], np.int64)
        self.out = np.empty(room + 2, np.uint8)

    def make_room(self, bits: int) -> None:
        """For so many further ones. Room that is never used takes no memory."""
        if (room := bits_so_far(self.state) + bits + 2) > len(self.out):
            written, self.out = self.out[: self.state[_CURSOR]], np.empty(2 * room, np.uint8)
            self.out[: len(written)] = written

    def message(self) -> Message:
        _close(self.state, self.out)
        length = int(self.state[_CURSOR])
        assert length <= len(self.out), "the code had too little room"
        return Message(np.packbits(self.out[:length]).tobytes(), length)


def decode(reader: Reader, decide: Callable[[Array, Array], Decided]) -> Decided:
    """Let ``decide(state, bits)`` take its decisions, and move the reader past them."""
    start = np.packbits(reader.rest[:_RANGE_BITS]).tobytes().ljust(_RANGE_BITS // 8, b"\0")
    state = np.array([0, 2 * _HALF - 1, int.from_bytes(start), 0], np.int64)
    decided = decide(state, reader.rest)
    reader.bits(int(state[_CURSOR]) + 2)
    return decided
