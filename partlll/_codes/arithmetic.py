"""An arithmetic code for a large subset, in time linear in its length, with integers only.

The gaps between ``size`` positions below ``universe`` are coded as geometric with ratio
θ = 1 − size/universe. Every subset then costs at most universe·H(size/universe) + 2 bits, up to
rounding: about ½·log2(2π·size) + 2 above its exact rank. The binary digits of a geometric
variable are independent, so a gap is a few biased bits: its low digits, then the rest in unary.
"""

import numpy as np

from partlll._codes.bits import Reader, Writer
from partlll._codes.coder import ODDS_BITS, Encoder, decode, put, take
from partlll._errors import PeerError
from partlll._jit import kernel
from partlll._rows import Array


def _odds(universe: int, size: int) -> Array:
    """P(1) for each low digit of a gap, then for "one more" in unary. Needs θ ≥ ½."""
    one = 1 << 128
    power = one * (universe - size) // universe
    odds = []
    while power * power // one >= one // 2:
        odds.append((power << ODDS_BITS) // (one + power))
        power = power * power // one
    return np.array([*odds, (power << ODDS_BITS) // one], np.int64)


@kernel
def _encode(positions: Array, odds: Array, state: Array, out: Array) -> None:
    digits = len(odds) - 1
    start = 0
    for position in positions:
        gap = position - start
        for digit in range(digits):
            put(state, out, (gap >> digit) & 1 == 1, odds[digit])
        for left in range(gap >> digits, -1, -1):
            put(state, out, left > 0, odds[digits])
        start = position + 1


@kernel
def _decode(bits: Array, odds: Array, state: Array, universe: int, positions: Array) -> bool:
    digits = len(odds) - 1
    position = 0
    for place in range(len(positions)):
        for digit in range(digits):
            position += int(take(state, bits, odds[digit])) << digit
        while position < universe and take(state, bits, odds[digits]):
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
    positions = np.ascontiguousarray(positions, np.int64)
    encoder = Encoder(2 * decisions + 64)
    _encode(positions, odds, encoder.state, encoder.out)
    writer.extend(encoder.message())


def read_gaps(reader: Reader, universe: int, size: int) -> Array:
    reader.require(size - 1)  # no position costs less than a bit
    positions = np.empty(size, np.int64)

    def decide(state: Array, bits: Array) -> None:
        if not _decode(bits, _odds(universe, size), state, universe, positions):
            raise PeerError("a message holds an index that is out of range")

    decode(reader, decide)
    return positions
