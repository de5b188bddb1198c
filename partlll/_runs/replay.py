"""The audit of the meter: a run decoded again from its messages and public parameters alone."""

from collections.abc import Sequence
from typing import Any

from partlll._codes.bits import Message
from partlll._engine.conversation import Conversation
from partlll._engine.meter import Meter
from partlll._errors import InputError, PeerError, Stop
from partlll._protocols.agreement.problem import agreement
from partlll._protocols.parameters import PublicParameters
from partlll._protocols.problems import build_problem
from partlll._runs.watching import UNWATCHED, Watch


def replay_messages(
    name: str, public: PublicParameters, messages: Sequence[Message], watch: Watch = UNWATCHED
) -> tuple[Conversation[Any], Meter]:
    """``name`` says where the messages are from, should one not decode."""
    try:
        talk, meter = Conversation(agreement(public) or build_problem(public)), Meter()
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    watch.listen_to(meter)
    for message in messages:
        sender = talk.speaker
        try:
            meter.count(sender, message, talk.read(message), None)
        except (PeerError, InputError, Stop) as error:
            raise InputError(f"{name}: round {len(meter.rounds) + 1}: {error}") from None
        for listener in meter.listeners:
            listener(meter.rounds[-1], talk.named)
    return talk, meter
