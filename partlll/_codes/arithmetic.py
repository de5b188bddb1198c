"""An arithmetic code for a large subset, in time linear in its length, with integers only.

The gaps between ``size`` positions below ``universe`` are coded as geometric with ratio
θ = 1 − size/universe. Every subset then costs at most universe·H(size/universe) + 2 bits, up to
rounding: about ½·log2(2π·size) + 2 above its exact rank. The binary digits of a geometric
variable are independent, so a gap is a few biased bits: its low digits, then the rest in unary.

The coder is Witten, Neal and Cleary's. Its two closing bits make it self-delimiting.
"""

import numpy as np

from partlll._codes.bits import Reader, Writer
from partlll._errors import PeerError
from partlll._jit import kernel, step
from partlll._rows import Array

_RANGE_BITS = 40
_HALF = 1 << (_RANGE_BITS - 1)
_QUARTER = _HALF >> 1
_ODDS_BITS = 20
# Places in a coder's state. The third is pending bits when encoding, the window when decoding.
_LOW, _HIGH, _PENDING, _CURSOR = range(4)
_WINDOW = _PENDING


def _odds(universe: int, size: int) -> Array:
    """P(1) for each low digit of a gap, then for "one more" in unary. Needs θ ≥ ½."""
    one = 1 << 128
    power = one * (universe - size) // universe
    odds = []
    while power * power // one >= one // 2:
        odds.append((power << _ODDS_BITS) // (one + power))
        power = power * power // one
    return np.array([*odds, (power << _ODDS_BITS) // one], np.int64)


@step
def _boundary(state: Array, odds: int) -> int:
    """The lowest point of the part of the range that stands for a 1."""
    return int(state[_HIGH] + 1 - (((state[_HIGH] - state[_LOW] + 1) * odds) >> _ODDS_BITS))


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
        out[state[_CURSOR]] = bit == (place == 0)
        state[_CURSOR] += 1
    state[_PENDING] = 0


@step
def _put(state: Array, out: Array, bit: bool, odds: int) -> None:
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
def _take(state: Array, bits: Array, odds: int) -> bool:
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


@kernel
def _encode(positions: Array, odds: Array, state: Array, out: Array) -> None:
    digits = len(odds) - 1
    start = 0
    for position in positions:
        gap = position - start
        for digit in range(digits):
            _put(state, out, (gap >> digit) & 1 == 1, odds[digit])
        for left in range(gap >> digits, -1, -1):
            _put(state, out, left > 0, odds[digits])
        start = position + 1
    state[_PENDING] += 1
    _emit(state, out, state[_LOW] >= _QUARTER)


@kernel
def _decode(bits: Array, odds: Array, state: Array, universe: int, positions: Array) -> bool:
    digits = len(odds) - 1
    position = 0
    for place in range(len(positions)):
        for digit in range(digits):
            position += int(_take(state, bits, odds[digit])) << digit
        while position < universe and _take(state, bits, odds[digits]):
            position += 1 << digits
        if position >= universe:
            return False
        positions[place] = position
        position += 1
    return True


def write_gaps(writer: Writer, universe: int, positions: Array) -> None:
    """Code increasing ``positions``, at least one and at most half of ``universe``."""
    odds = _odds(universe, len(positions))
    # Every probability is above ¼, so no decision costs more than two bits.
    decisions = len(positions) * len(odds) + (universe >> (len(odds) - 1))
    out = np.empty(2 * decisions + 64, np.uint8)
    state = np.array([0, 2 * _HALF - 1, 0, 0], np.int64)
    _encode(np.ascontiguousarray(positions, np.int64), odds, state, out)
    writer.bits(out[: state[_CURSOR]])


def read_gaps(reader: Reader, universe: int, size: int) -> Array:
    reader.require(size - 1)  # no position costs less than a bit
    window = int("".join(map(str, reader.rest[:_RANGE_BITS])).ljust(_RANGE_BITS, "0"), 2)
    state = np.array([0, 2 * _HALF - 1, window, 0], np.int64)
    positions = np.empty(size, np.int64)
    if not _decode(reader.rest, _odds(universe, size), state, universe, positions):
        raise PeerError("a message holds an index that is out of range")
    reader.bits(int(state[_CURSOR]) + 2)
    return positions
