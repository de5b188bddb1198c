"""The code for a whole share: one bit, then the adaptive code or the counting code."""

import threading
from collections.abc import Callable
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from partlll._codes.bits import Message, Reader, Writer
from partlll._codes.echo import Echo
from partlll._codes.families import family_length, read_family, write_family
from partlll._codes.ordering import mirrored
from partlll._codes.set_model import MAX_ITEMS, SetModel
from partlll._codes.shape import looks_random
from partlll._errors import PeerError
from partlll._rows import Rows, stretches

_MIRRORED = 32  # added to the size, so that a share in the usual order pays nothing for the choice
_SAMPLE, _STRETCHES = 6000, 3  # items; and the places that they are taken from


class _Adaptive(NamedTuple):
    message: Message
    sets: Rows  # as they are decoded
    is_mirrored: bool


class _Draft:
    """A share's adaptive code, or None where counting is as short. It is worked out once."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.length: int | None = None
        self.code: _Adaptive | None = None


# A quote, the share that follows it and the report's baseline all need the same encoding.
_drafts: WeakKeyDictionary[Rows, dict[tuple[int, bool], _Draft]] = WeakKeyDictionary()


class ShareCode:
    """For nonempty sets with no variable twice. Equal sets are sent once."""

    def __init__(self, variable_count: int, signed: bool) -> None:
        self._count, self._signed, self._echo = variable_count, signed, Echo[Rows]()

    def _turned(self, sets: Rows, flip: int) -> Rows:
        return mirrored(sets, self._count, self._signed) if flip else sets

    def _adaptive(self, sets: Rows, flip: int, checkpoint: Callable[[], None]) -> _Adaptive:
        writer, size = Writer(checkpoint), len(sets.items).bit_length()
        writer.count(size + _MIRRORED * flip)
        sent = SetModel(self._count, 1 << size).write(
            writer, self._turned(sets, flip), self._signed
        )
        return _Adaptive(writer.message(), self._turned(sent, flip), bool(flip))

    def _flips(self, sets: Rows, checkpoint: Callable[[], None]) -> list[int]:
        """The ways worth coding it in full, judged by a few stretches of a large share."""
        size = _SAMPLE * len(sets) // len(sets.items) // _STRETCHES
        if len(sets.items) < 2 * _SAMPLE or size == 0:
            return [0, 1]
        starts = (2 * np.arange(_STRETCHES) + 1) * len(sets) // (2 * _STRETCHES) - size // 2
        sample = sets.take(stretches(starts, np.full(_STRETCHES, size)))
        plain, flipped = (self._adaptive(sample, f, checkpoint).message.length for f in (0, 1))
        return [int(10 * flipped < 9 * plain)]

    def _draft(self, sets: Rows, checkpoint: Callable[[], None]) -> tuple[int, _Adaptive | None]:
        count, signed = self._count, self._signed
        draft = _drafts.setdefault(sets, {}).setdefault((count, signed), _Draft())
        with draft.lock:
            if draft.length is None:
                length = family_length(sets, count << signed)
                if len(sets.items) <= MAX_ITEMS and not looks_random(sets, count, signed):
                    for flip in self._flips(sets, checkpoint):
                        code = self._adaptive(sets, flip, checkpoint)
                        if code.message.length < length:
                            length, draft.code = code.message.length, code
                draft.length = length
        return draft.length, draft.code

    def length(self, sets: Rows, checkpoint: Callable[[], None] = lambda: None) -> int:
        """The bits that ``write`` would write."""
        return 1 + self._draft(sets, checkpoint)[0]

    def is_mirrored(self, sets: Rows) -> bool | None:
        """Whether the adaptive code counts variables from the last; None if counting is shorter."""
        code = self._draft(sets, lambda: None)[1]
        return None if code is None else code.is_mirrored

    def write(self, writer: Writer, sets: Rows) -> None:
        code = self._draft(sets, writer.checkpoint)[1]
        writer.flag(code is not None)
        if code is None:
            write_family(writer, sets, self._count << self._signed)
        else:
            writer.extend(code.message)
            self._echo.keep(code.message, code.sets)

    def read(self, reader: Reader) -> Rows:
        if not reader.flag():
            return read_family(reader, self._count << self._signed, range(1, self._count + 1))
        if (sets := self._echo.recall(reader)) is not None:
            return sets
        flip, size = divmod(reader.count(_MIRRORED + MAX_ITEMS.bit_length()), _MIRRORED)
        if size > MAX_ITEMS.bit_length():
            raise PeerError("a message holds a count that is out of range")
        return self._turned(SetModel(self._count, 1 << size).read(reader, self._signed), flip)
