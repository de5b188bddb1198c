"""Adaptive prediction of binary decisions by logistic mixing, as in Mahoney's PAQ compressors.

A decision comes with a few *contexts*, each hashed to a counter of what followed it before. The
counters' log-odds are added with learned weights. Encoder and decoder make the same predictions,
because all is done in integers: log-odds in units of 1/256, chances and weights of 2^-16.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from partlll._codes.coder import ODDS_BITS, put, take
from partlll._jit import int64, kernel, step
from partlll._rows import Array

MAX_CONTEXTS = 20
PRIORS = 3  # inputs that the caller gives as log-odds
CHANCE_BITS = 12  # of the chances that ``log_odds`` takes
_SURE = 12 * 256 - 1  # the greatest log-odds
# A counter's word holds its chance (from bit 24), a check of its context (from 8), and its count.
_MAX_COUNT = 255
# A context has a weight for each of these levels of its counter's count.
_LEVELS = (1, 2, 3, 5, 9, 20, 60)
_STRIDE = 8
_ROW = (MAX_CONTEXTS + 1) * _STRIDE  # weights of one mixer; the last stride is for the priors
_FIRST_WEIGHT = 13_000
# Weights learn at this pace, and faster while their row is young.
_PACE, _HASTE, _SETTLING = 20, 40_000, 400
# Rows of ``Mixer.scratch``.
KEYS, GIVEN, _PLACES, _INPUTS, _WEIGHTS = range(5)
# Stretches of ``Mixer.curves``.
_SQUASH = (1 << CHANCE_BITS) + _SURE
_LEVEL = _SQUASH + _SURE + 1
_RATE = _LEVEL + _MAX_COUNT + 1


class Mixer(NamedTuple):
    counters: Array
    weights: Array  # a row for each kind of decision
    uses: Array  # of each row
    scratch: Array  # the caller sets the KEYS of contexts, and the GIVEN priors
    curves: Array

    def copy(self) -> "Mixer":
        return Mixer(self.counters.copy(), self.weights.copy(), self.uses.copy(), *self[3:])


@cache
def _curves() -> Array:
    """Log-odds by chance, chance by log-odds, then levels and learning rates by count."""
    one, power, upper = 1 << 64, 1 << 64, []
    for _ in range(_SURE + 1):
        upper.append(min((one << 16) // (one + power), (1 << 16) - 1))
        power = power * 0xFF007FD55FFDDE38 >> 64  # times e^(-1/256)
    squash = np.array([(1 << 16) - chance for chance in upper[:0:-1]] + upper)
    stretch = np.searchsorted(squash, np.arange(8, 1 << 16, 1 << (16 - CHANCE_BITS))) - _SURE
    counts = np.arange(_MAX_COUNT + 1)
    levels = np.searchsorted(_LEVELS, counts, side="right")
    return np.concatenate([stretch, squash, levels, (1 << 17) // (2 * counts + 3)]).astype(np.int32)


def new_mixer(kinds: int, decisions: int, prior_weights: tuple[int, ...] = ()) -> Mixer:
    """A mixer with weights for ``kinds`` of decisions, sized for about ``decisions`` of them."""
    weights = np.full((kinds, _ROW), _FIRST_WEIGHT, np.int64)
    weights[:, -_STRIDE:] = 0
    weights[:, -_STRIDE:][:, : len(prior_weights)] = prior_weights
    counters = np.zeros(1 << min(max(4 * decisions, 1 << 14).bit_length(), 21), np.int64)
    scratch = np.zeros((5, MAX_CONTEXTS + PRIORS), np.int64)
    return Mixer(counters, weights.reshape(-1), np.zeros(kinds, np.int64), scratch, _curves())


@step
def combine(first: int, second: int) -> int:
    """A hash of two numbers, for the key of a context."""
    word = (np.uint64(first) + np.uint64(second) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    return int64((word ^ (word >> np.uint64(29))) >> np.uint64(1))


@step
def log_odds(mixer: Mixer, ones: int, total: int) -> int:
    """Of a 1, if ``ones`` of ``total`` equally likely cases give one."""
    return int64(mixer.curves[min((ones << CHANCE_BITS) // total, (1 << CHANCE_BITS) - 1)])


@step
def _predict(mixer: Mixer, contexts: int, row: int) -> int:
    """The chance of a 1. Leaves the counters' places, the inputs and their weights' places."""
    scratch, total = mixer.scratch, 0
    for context in range(contexts):
        key = scratch[KEYS, context]
        place, check = (key >> 16) & (len(mixer.counters) - 1), key & 0xFFFF
        counter = mixer.counters[place]
        if (counter >> 8) & 0xFFFF != check or counter == 0:
            counter = mixer.counters[place] = (1 << 47) | (check << 8)
        scratch[_PLACES, context] = place
        scratch[_INPUTS, context] = mixer.curves[counter >> (48 - CHANCE_BITS)]
        level = mixer.curves[_LEVEL + (counter & _MAX_COUNT)]
        scratch[_WEIGHTS, context] = row + context * _STRIDE + level
    for prior in range(PRIORS):
        scratch[_INPUTS, contexts + prior] = scratch[GIVEN, prior]
        scratch[_WEIGHTS, contexts + prior] = row + MAX_CONTEXTS * _STRIDE + prior
    for place in range(contexts + PRIORS):
        total += scratch[_INPUTS, place] * mixer.weights[scratch[_WEIGHTS, place]]
    return int64(mixer.curves[_SQUASH + max(-_SURE, min(total >> 16, _SURE))])


@step
def _learn(mixer: Mixer, contexts: int, kind: int, bit: int, chance: int) -> None:
    scratch = mixer.scratch
    mixer.uses[kind] += 1
    error = ((bit << 16) - chance) * (_PACE + _HASTE // (mixer.uses[kind] + _SETTLING))
    for place in range(contexts + PRIORS):
        change = (scratch[_INPUTS, place] * error + (1 << 19)) >> 20
        mixer.weights[scratch[_WEIGHTS, place]] += change
    for context in range(contexts):
        counter = mixer.counters[scratch[_PLACES, context]]
        count, miss = counter & _MAX_COUNT, bit * 0xFFFFFF - (counter >> 24)
        counter += (miss * mixer.curves[_RATE + count] >> 16) << 24
        mixer.counters[scratch[_PLACES, context]] = counter + (count < _MAX_COUNT)


@kernel
def code_bit(mixer: Mixer, coder: Array, bits: Array, contexts: int, kind: int, bit: int) -> int:
    """Encode ``bit``, or decode one if it is -1, under the first ``contexts`` keys. Return it."""
    chance = _predict(mixer, contexts, kind * _ROW)
    if bit < 0:
        bit = int64(take(coder, bits, chance << (ODDS_BITS - 16)))
    else:
        put(coder, bits, bit == 1, chance << (ODDS_BITS - 16))
    _learn(mixer, contexts, kind, bit, chance)
    return bit
