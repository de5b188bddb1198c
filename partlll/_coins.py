"""Public resampling tables (the paper's "Moser–Tardos resampling and public tables").

Entry ``counter`` of variable ``index`` is a pure function of the seed, so two parties agree on a
value by agreeing on a counter. The function is part of the protocol and pinned by test vectors:

    entry = mix(mix(seed + (index + 1)·γ) + (counter + 1)·γ) >> 1        (modulo 2^64)

``mix`` and γ are the finalizer and the increment of SplitMix64.
"""

import hashlib

import numpy as np

from partlll._jit import int64, kernel, step
from partlll._rows import Array

_GAMMA = np.uint64(0x9E3779B97F4A7C15)


def derive_seed(seed: int, purpose: str) -> int:
    """A 63-bit seed for one purpose, from which the seeds for other purposes do not follow."""
    digest = hashlib.blake2b(f"{purpose}:{seed}".encode(), digest_size=8).digest()
    return int.from_bytes(digest, "big") >> 1


@step
def _mix(word: np.uint64, index: int) -> np.uint64:
    word = word + np.uint64(index + 1) * _GAMMA
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


@step
def entry(seed: int, index: int, counter: int) -> int:
    """X_index(counter), as 63 uniform bits."""
    return int64(_mix(_mix(np.uint64(seed), index), counter) >> np.uint64(1))


@step
def scramble(seed: int, index: int) -> int:
    """63 uniform bits for each index, at half the cost of an ``entry``."""
    return int64(_mix(np.uint64(seed), index) >> np.uint64(1))


def new_stream(seed: int) -> Array:
    """The state of a stream of private coins: its seed, and how many were drawn."""
    return np.array([seed, 0], np.int64)


@step
def draw(stream: Array, bound: int) -> int:
    """The stream's next integer below ``bound``."""
    stream[1] += 1
    return scramble(stream[0], stream[1]) % bound


@kernel
def _look_up(seed: int, indices: Array, counters: Array, out: Array) -> None:
    for place in range(len(out)):
        out[place] = entry(seed, indices[place], counters[place])


def entries(seed: int, indices: Array, counters: Array | None = None) -> Array:
    """The table entries of many variables; the first ones unless ``counters`` is given."""
    out = np.empty(len(indices), np.int64)
    counters = np.zeros_like(out) if counters is None else counters
    _look_up(seed, np.ascontiguousarray(indices, np.int64), counters, out)
    return out
