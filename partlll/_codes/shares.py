"""The code for a whole share: one bit, then the adaptive code or the counting code."""

import threading
from collections.abc import Callable
from weakref import WeakKeyDictionary

from partlll._codes.bits import Message, Reader, Writer
from partlll._codes.families import family_length, read_family, write_family
from partlll._codes.set_model import MAX_ITEMS, SetModel
from partlll._codes.shape import looks_random
from partlll._rows import Rows


class _Draft:
    """A share's adaptive code, or None where counting is as short. It is worked out once."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.length: int | None = None
        self.message: Message | None = None


# A quote, the share that follows it and the report's baseline all need the same encoding.
_drafts: WeakKeyDictionary[Rows, dict[tuple[int, bool], _Draft]] = WeakKeyDictionary()


def _draft(
    sets: Rows, variable_count: int, signed: bool, checkpoint: Callable[[], None]
) -> tuple[int, Message | None]:
    draft = _drafts.setdefault(sets, {}).setdefault((variable_count, signed), _Draft())
    with draft.lock:
        if draft.length is None:
            length = family_length(sets, variable_count << signed)
            if len(sets.items) <= MAX_ITEMS and not looks_random(sets, variable_count, signed):
                writer = Writer(checkpoint)
                writer.count(size := len(sets.items).bit_length())
                SetModel(variable_count, 1 << size).write(writer, sets, signed)
                if (message := writer.message()).length < length:
                    length, draft.message = message.length, message
            draft.length = length
    return draft.length, draft.message


def share_length(
    sets: Rows, variable_count: int, signed: bool, checkpoint: Callable[[], None] = lambda: None
) -> int:
    """The bits that ``write_share`` would write."""
    return 1 + _draft(sets, variable_count, signed, checkpoint)[0]


def write_share(writer: Writer, sets: Rows, variable_count: int, signed: bool) -> None:
    """Code nonempty sets with no variable twice. Equal sets are sent once."""
    message = _draft(sets, variable_count, signed, writer.checkpoint)[1]
    writer.flag(message is not None)
    if message is None:
        write_family(writer, sets, variable_count << signed)
    else:
        writer.extend(message)


def read_share(reader: Reader, variable_count: int, signed: bool) -> Rows:
    if not reader.flag():
        return read_family(reader, variable_count << signed, range(1, variable_count + 1))
    size = reader.count(MAX_ITEMS.bit_length())
    return SetModel(variable_count, 1 << size).read(reader, signed)
