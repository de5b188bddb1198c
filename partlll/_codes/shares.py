"""The code for a whole share: one bit, then the adaptive code or the counting code."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from weakref import WeakKeyDictionary

from partlll._codes.bits import Reader, Writer
from partlll._codes.echo import Echo
from partlll._codes.families import read_family, write_family
from partlll._codes.ordering import mirrored
from partlll._codes.set_model import MAX_ITEMS, SetModel
from partlll._codes.share_draft import MIRRORED, Adaptive, Draft
from partlll._errors import PeerError
from partlll._rows import Rows

# A quote, the share that follows it and the report's baseline all need the same encoding.
_drafts: WeakKeyDictionary[Rows, dict[tuple[int, bool], Draft]] = WeakKeyDictionary()


class ShareCode:
    """For nonempty sets with no variable twice. Equal sets are sent once."""

    def __init__(self, variable_count: int, signed: bool) -> None:
        self._count, self._signed, self._echo = variable_count, signed, Echo[Rows]()

    @contextmanager
    def _draft(self, sets: Rows) -> Iterator[Draft]:
        code = self._count, self._signed
        draft = _drafts.setdefault(sets, {}).setdefault(code, Draft(sets, *code))
        with draft.lock:
            yield draft

    def length(self, sets: Rows, checkpoint: Callable[[], None] = lambda: None) -> int:
        """The bits that ``write`` would write."""
        with self._draft(sets) as draft:
            return 1 + draft.length(checkpoint)

    def estimate(self, sets: Rows, part: int, checkpoint: Callable[[], None]) -> int | None:
        """About the ``length``, which is proved to be at least this ``part`` of it.

        None if that saves no time. The answer does not depend on what was asked before.
        """
        with self._draft(sets) as draft:
            guess = draft.guess(checkpoint)
            return guess if guess and draft.is_at_least(-(-guess // part), checkpoint) else None

    def is_priced(self, sets: Rows) -> bool:
        """Whether ``length`` has been worked out."""
        with self._draft(sets) as draft:
            return draft.is_done

    def adaptive(self, sets: Rows, checkpoint: Callable[[], None]) -> Adaptive | None:
        """None if counting is as short."""
        with self._draft(sets) as draft:
            draft.length(checkpoint)
            return draft.code

    def write(self, writer: Writer, sets: Rows) -> None:
        code = self.adaptive(sets, writer.checkpoint)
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
        flip, size = divmod(reader.count(MIRRORED + MAX_ITEMS.bit_length()), MIRRORED)
        if size > MAX_ITEMS.bit_length():
            raise PeerError("a message holds a count that is out of range")
        sets = SetModel(self._count, 1 << size, self._signed).read(reader)
        return mirrored(sets, self._count, self._signed) if flip else sets
