"""The protocol loop, and the one place where bits are counted."""

from array import array
from collections.abc import Callable
from typing import NamedTuple, Protocol

from partlll._codes.bits import Message
from partlll._engine.conversation import Conversation, Heard
from partlll._engine.side import Role


class Said(NamedTuple):
    """A message. The rest is for the report, and known only if the speaker is in this process."""

    message: Message
    heard: Heard | None = None
    resamplings: int | None = None


class Endpoint(Protocol):
    """A party, or the link to one."""

    def speak(self) -> Said: ...

    def hear(self, message: Message) -> Heard | None: ...


class Round(NamedTuple):
    """One message, as the report lists it."""

    round: int
    party: str
    rule: str
    kind: str
    resamplings: int | None
    increments: int
    bits: int


class Meter:
    """Every message that passed, and their total length.

    A sitting may have millions, which are short and much alike. So each takes only its own bytes,
    and the number of its *shape*: all else that a ``Round`` says of it.
    """

    def __init__(self) -> None:
        self.bits = 0
        self.last: Round | None = None
        self.listeners: list[Callable[[Round], object]] = []  # of each message
        self._data, self._numbers = bytearray(), array("I")
        self._shapes: dict[tuple[str, str, str, int | None, int, int], int] = {}

    def count(self, sender: Role, message: Message, heard: Heard, resamplings: int | None) -> Round:
        kind, rule, increments = heard
        shape = (str(sender), rule, str(kind), resamplings, increments, message.length)
        self._numbers.append(self._shapes.setdefault(shape, len(self._shapes)))
        self._data += message.data
        self.bits += message.length
        self.last = entry = Round(self.round_count, *shape)
        for listener in self.listeners:
            listener(entry)
        return entry

    @property
    def round_count(self) -> int:
        return len(self._numbers)

    @property
    def rounds(self) -> list[Round]:
        shapes = list(self._shapes)
        return [Round(place, *shapes[number]) for place, number in enumerate(self._numbers, 1)]

    @property
    def messages(self) -> list[Message]:
        lengths, start, messages = [shape[-1] for shape in self._shapes], 0, []
        for number in self._numbers:
            end = start + (lengths[number] + 7) // 8
            messages.append(Message(bytes(self._data[start:end]), lengths[number]))
            start = end
        return messages


def converse(
    endpoints: tuple[Endpoint, Endpoint],
    conversation: Conversation,
    meter: Meter,
    checkpoint: Callable[[], None],
) -> None:
    """Pass messages between Alice and Bob until ``conversation``, a local party's, finishes.

    It also returns when a message brings a sitting to rest.
    """
    while not conversation.finished:
        checkpoint()
        sender = conversation.speaker
        said = endpoints[sender].speak()
        heard = endpoints[sender.peer].hear(said.message) or said.heard
        assert heard is not None
        meter.count(sender, said.message, heard, said.resamplings)
        if conversation.ledger.rest is not None:
            return
