"""A sender follows its own messages too. For the slow codes, it remembers what they hold.

An echo belongs to one party's copy of a code, so the receiver always decodes.
"""

from typing import Generic, TypeVar

import numpy as np

from partlll._codes.bits import Message, Reader

Value = TypeVar("Value")


class Echo(Generic[Value]):
    def __init__(self) -> None:
        self._last: tuple[Message, Value] | None = None

    def keep(self, message: Message, value: Value) -> None:
        """Decoding ``message``, which is self-delimiting, would give ``value``."""
        self._last = message, value

    def forget(self) -> None:
        self._last = None

    def recall(self, reader: Reader) -> Value | None:
        """The value, if those very bits come next. It serves once."""
        last, self._last = self._last, None
        if last is None:
            return None
        message, value = last
        if not np.array_equal(reader.rest[: message.length], message.unpack()[: message.length]):
            return None
        reader.bits(message.length)
        return value
