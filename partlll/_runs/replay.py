"""The audit of the meter: a run decoded again from its messages and public parameters alone."""

from collections.abc import Sequence
from typing import Any

from partlll._codes.bits import Message
from partlll._engine.conversation import Conversation
from partlll._engine.meter import Meter
from partlll._errors import InputError, PeerError
from partlll._protocols.parameters import PublicParameters
from partlll._protocols.problems import build_problem


def replay_messages(
    name: str, public: PublicParameters, messages: Sequence[Message]
) -> tuple[Conversation[Any], Meter]:
    """``name`` says where the messages are from, should one not decode."""
    talk, meter = Conversation(build_problem(public)), Meter()
    for message in messages:
        sender = talk.speaker
        try:
            meter.count(sender, message, talk.read(message), None)
        except PeerError as error:
            raise InputError(f"{name}: round {len(meter.rounds) + 1}: {error}") from None
    return talk, meter
