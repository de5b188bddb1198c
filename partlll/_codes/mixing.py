"""Adaptive prediction of binary decisions by logistic mixing, as in Mahoney's PAQ compressors.

A decision comes with a few *contexts*, each hashed to a counter of what followed it before. The
counters' log-odds are added with learned weights. Encoder and decoder make the same predictions,
because all is done in integers: log-odds in units of 1/256, chances and weights of 2^-16.
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np

from partlll._codes.coder import ODDS_BITS, put, take
from partlll._jit import int64, step
from partlll._rows import Array

MAX_CONTEXTS = 20
PRIORS = 3  # inputs that the caller gives as log-odds
CHANCE_BITS = 12  # of the chances that ``log_odds`` takes
MOST_BITS = 17  # that one decision costs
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
_CLOSE_ENOUGH = 128  # a chance that misses by no more teaches the weights nothing
# Stretches of ``Mixer.scratch``. For each context it notes its counter's place and word, and its
# input's weight and value.
KEYS, GIVEN, _NOTES = 0, MAX_CONTEXTS, MAX_CONTEXTS + PRIORS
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
    # A table that fits the processor's cache is faster, and only long messages miss a larger one.
    most = 19 if decisions <= 1 << 21 else 21
    counters = np.zeros(1 << min(max(4 * decisions, 1 << 14).bit_length(), most), np.int64)
    scratch = np.zeros(_NOTES + 4 * MAX_CONTEXTS, np.int64)
    return Mixer(counters, weights.reshape(-1), np.zeros(kinds, np.int64), scratch, _curves())


@step
def combine(first: int, second: int) -> int:
    """A hash of two numbers, for the key of a context."""
    word = (np.uint64(first) + np.uint64(second) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    return int64((word ^ (word >> np.uint64(29))) >> np.uint64(1))


@step
def log_odds(mixer: Mixer, ones: int, total: int) -> int:
    """Of a 1, if ``ones`` of ``total`` equally likely cases give one."""
    chance = int64(np.uint64(ones << CHANCE_BITS) // np.uint64(total))
    return int64(mixer.curves[_at(min(chance, (1 << CHANCE_BITS) - 1))])


@step
def _at(index: int) -> Any:
    """An unsigned index spares the test for one that counts from the end."""
    return np.uint64(index)


@step
def _predict(mixer: Mixer, contexts: int, row: int) -> int:
    """The chance of a 1. It leaves notes for learning."""
    scratch, curves, total = mixer.scratch, mixer.curves, 0
    for prior in range(PRIORS):
        total += scratch[_at(GIVEN + prior)] * mixer.weights[_at(row + _ROW - _STRIDE + prior)]
    for context in range(contexts):
        key = scratch[_at(KEYS + context)]
        place, check = (key >> 16) & (len(mixer.counters) - 1), (key & 0xFFFF) << 8
        counter = mixer.counters[_at(place)]
        counter = counter if (counter & 0xFFFF00 == check) & (counter != 0) else (1 << 47) | check
        odds = int64(curves[_at(counter >> (48 - CHANCE_BITS))])
        weight = row + context * _STRIDE + curves[_at(_LEVEL + (counter & _MAX_COUNT))]
        total += odds * mixer.weights[_at(weight)]
        notes = _NOTES + 4 * context
        scratch[_at(notes)], scratch[_at(notes + 1)] = place, counter
        scratch[_at(notes + 2)], scratch[_at(notes + 3)] = weight, odds
    return int64(curves[_at(_SQUASH + max(-_SURE, min(total >> 16, _SURE)))])


@step
def _learn_weights(mixer: Mixer, contexts: int, kind: int, miss: int) -> None:
    scratch, weights = mixer.scratch, mixer.weights
    error = miss * (_PACE + _HASTE // (mixer.uses[_at(kind)] + _SETTLING))
    for prior in range(PRIORS):
        change = (scratch[_at(GIVEN + prior)] * error + (1 << 19)) >> 20
        weights[_at((kind + 1) * _ROW - _STRIDE + prior)] += change
    for notes in range(_NOTES, _NOTES + 4 * contexts, 4):
        weights[_at(scratch[_at(notes + 2)])] += (scratch[_at(notes + 3)] * error + (1 << 19)) >> 20


@step
def _learn_counters(mixer: Mixer, contexts: int, bit: int) -> None:
    for notes in range(_NOTES, _NOTES + 4 * contexts, 4):
        counter = mixer.scratch[_at(notes + 1)]
        count, miss = counter & _MAX_COUNT, bit * 0xFFFFFF - (counter >> 24)
        counter += (miss * mixer.curves[_at(_RATE + count)] >> 16) << 24
        mixer.counters[_at(mixer.scratch[_at(notes)])] = counter + (count < _MAX_COUNT)


@step
def code_bit(mixer: Mixer, coder: Array, bits: Array, contexts: int, kind: int, bit: int) -> int:
    """Encode ``bit``, or decode one if it is -1, under the first ``contexts`` keys. Return it."""
    chance = _predict(mixer, contexts, kind * _ROW)
    if bit < 0:
        bit = int64(take(coder, bits, chance << (ODDS_BITS - 16)))
    else:
        put(coder, bits, bit == 1, chance << (ODDS_BITS - 16))
    mixer.uses[_at(kind)] = min(mixer.uses[_at(kind)] + 1, _HASTE)
    if abs((bit << 16) - chance) > _CLOSE_ENOUGH:
        _learn_weights(mixer, contexts, kind, (bit << 16) - chance)
    _learn_counters(mixer, contexts, bit)
    return bit
