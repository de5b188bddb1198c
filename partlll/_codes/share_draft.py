"""A share's code, worked out only as far as anyone has asked for it.

Coding a large share takes seconds, and many runs never send it. They go by an estimate from a
sample, and by a lower bound: the bits that the start of the real code has taken.
"""

import threading
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from partlll._codes.bits import Message, Writer
from partlll._codes.families import family_length
from partlll._codes.ordering import mirrored
from partlll._codes.set_model import MAX_ITEMS, Encoding, SetModel
from partlll._codes.shape import looks_random
from partlll._rows import Array, Rows, stretches

MIRRORED = 32  # added to the size, so that a share in the usual order pays nothing for the choice
_SMALL = 12_000  # items; fewer are coded in a few hundredths of a second, and so in both orders
_SAMPLED_PART = 16  # of a larger share, at most
_ORDER_SAMPLE, _ORDER_STRETCHES = 6000, 3  # items; and the places that they are taken from
_LENGTH_SAMPLE, _LENGTH_STRETCHES = 12_000, 8
_STEPS = 64  # in which a share is coded until its lower bound is high enough


class Adaptive(NamedTuple):
    """A share in the adaptive code."""

    message: Message
    sets: Rows  # as they are decoded
    costs: Array  # the bits of each
    is_mirrored: bool  # it counts variables from the last


def _sample(sets: Rows, most: int, count: int) -> tuple[Rows, Array]:
    """So many stretches, spread evenly over the items; and a mask of each one's last two thirds."""
    total = len(sets.items)
    size = min(most, total // _SAMPLED_PART) // count
    firsts = (2 * np.arange(count) + 1) * total // (2 * count) - size // 2
    starts, ends = np.searchsorted(sets.offsets, [firsts, firsts + size])
    sizes = ends - starts
    rows = stretches(starts, sizes)
    return sets.take(rows), rows >= np.repeat(starts + sizes // 3, sizes)


class Draft:
    """Hold its ``lock`` while you use it. Work that a checkpoint stops can be taken up again."""

    def __init__(self, sets: Rows, count: int, signed: bool) -> None:
        self.lock, self._count, self._signed = threading.Lock(), count, signed
        self._sets = Rows(sets.offsets, sets.items)  # a cache must not keep its own key alive
        self._unfinished: list[tuple[bool, Encoding]] | None = None  # in each order worth trying
        self._large: Rows | None = None  # a share that is worth an estimate, in the code's order
        self._guess: int | None = None
        self.code: Adaptive | None = None  # once it ``is_done``, unless counting is as short

    @property
    def is_done(self) -> bool:
        return self._unfinished == []

    @cached_property
    def _counting(self) -> int:
        return family_length(self._sets, self._count << self._signed)

    @property
    def _shortest(self) -> int:
        return self._counting if self.code is None else self.code.message.length

    def _turned(self, sets: Rows, flip: bool) -> Rows:
        return mirrored(sets, self._count, self._signed) if flip else sets

    def _encoding(self, sets: Rows, flip: bool) -> Encoding:
        model = SetModel(self._count, 1 << len(sets.items).bit_length(), self._signed)
        return model.begin(self._turned(sets, flip))

    def _flips(self, checkpoint: Callable[[], None]) -> list[bool]:
        """The orders worth coding it in, judged by a few stretches of a large share."""
        sets = self._sets
        if len(sets.items) > MAX_ITEMS or looks_random(sets, self._count, self._signed):
            return []
        if len(sets.items) < _SMALL:
            return [False, True]
        sample = _sample(sets, _ORDER_SAMPLE, _ORDER_STRETCHES)[0]
        plain, flipped = (
            self._encoding(sample, f).finish(checkpoint).length for f in (False, True)
        )
        return [10 * flipped < 9 * plain]

    def _begin(self, checkpoint: Callable[[], None]) -> list[tuple[bool, Encoding]]:
        if self._unfinished is None:
            begun = [(flip, self._encoding(self._sets, flip)) for flip in self._flips(checkpoint)]
            self._large = begun[0][1].sets if len(begun) == 1 else None
            self._unfinished = begun
        return self._unfinished

    def length(self, checkpoint: Callable[[], None]) -> int:
        unfinished = self._begin(checkpoint)
        while unfinished:
            (flip, encoding), writer = unfinished[0], Writer()
            writer.count(len(self._sets.items).bit_length() + MIRRORED * flip)
            writer.extend(encoding.finish(checkpoint))
            if (message := writer.message()).length < self._shortest:
                self.code = Adaptive(
                    message, self._turned(encoding.sets, not flip), encoding.costs, flip
                )
            del unfinished[0]
        return self._shortest

    def guess(self, checkpoint: Callable[[], None]) -> int | None:
        """The length, by a sample. None if the length itself is quickly found."""
        self._begin(checkpoint)
        if self._guess is None and self._large is not None:
            sample, is_late = _sample(self._large, _LENGTH_SAMPLE, _LENGTH_STRETCHES)
            if len(sample):
                (encoding := self._encoding(sample, True)).finish(checkpoint)
                bits = int(encoding.costs[is_late].sum()) * len(self._large.items)
                # Even late in a stretch, the code has learnt less than it would of the whole.
                bits = 5 * bits // (6 * int(sample.widths[is_late].sum()))
                self._guess = min(bits, self._counting)
        return self._guess

    def is_at_least(self, bits: int, checkpoint: Callable[[], None]) -> bool:
        """Whether the length is. It codes no further than it takes to tell."""
        for _, encoding in self._begin(checkpoint):
            while encoding.bits < bits and not encoding.is_done:
                checkpoint()
                encoding.advance(len(encoding.sets.items) // _STEPS + 1)
            if encoding.bits < bits:
                return self.length(checkpoint) >= bits
        return self._shortest >= bits
