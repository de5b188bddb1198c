"""The protocol loop, and the one place where bits are counted."""

from collections.abc import Callable
from dataclasses import dataclass, field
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


@dataclass
class Meter:
    """Every message that passed, and their total length."""

    bits: int = 0
    rounds: list[Round] = field(default_factory=list)
    messages: list[Message] = field(default_factory=list)
    listeners: list[Callable[[Round], object]] = field(default_factory=list)  # of each message

    def count(self, sender: Role, message: Message, heard: Heard, resamplings: int | None) -> None:
        what = (heard.rule, str(heard.kind), resamplings, heard.increments)
        self.rounds.append(Round(len(self.rounds) + 1, str(sender), *what, message.length))
        self.messages.append(message)
        self.bits += message.length
        for listener in self.listeners:
            listener(self.rounds[-1])


def converse(
    endpoints: tuple[Endpoint, Endpoint],
    conversation: Conversation,
    meter: Meter,
    checkpoint: Callable[[], None],
) -> None:
    """Pass messages between Alice and Bob until ``conversation``, a local party's, finishes."""
    while not conversation.finished:
        checkpoint()
        sender = conversation.speaker
        said = endpoints[sender].speak()
        heard = endpoints[sender.peer].hear(said.message) or said.heard
        assert heard is not None
        meter.count(sender, said.message, heard, said.resamplings)
