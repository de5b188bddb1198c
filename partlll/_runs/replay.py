"""The audit of the meter: a run decoded again from its messages and public parameters alone."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

from partlll._codes.bits import Message
from partlll._engine.conversation import Conversation
from partlll._engine.meter import Meter
from partlll._errors import InputError, PeerError, Stop
from partlll._protocols.agreement.scripts import DeadEnd
from partlll._protocols.parameters import PublicParameters, PublicProblem
from partlll._protocols.problems import build_problem
from partlll._rows import Array
from partlll._runs.watching import UNWATCHED, Watch


class Replay(NamedTuple):
    """What an onlooker learns of a run."""

    records: list[dict[str, Any]]  # one for each message
    finished: bool
    ending: str  # completes "the run ..."
    public: PublicParameters  # with what the set-up found
    state: Array | None  # if the run ended with a solution


def relabeled(record: dict[str, Any], labels: Mapping[Hashable, Hashable]) -> dict[str, Any]:
    """A message's record, with other ``labels`` for some of the vertices that it names."""

    def renamed(names: Sequence[Hashable]) -> list[Hashable]:
        return [labels.get(name, name) for name in names]

    constraints = [tuple(renamed(constraint)) for constraint in record["constraints"]]
    return record | {"variables": renamed(record["variables"]), "constraints": constraints}


def replay_messages(
    name: str, public: PublicParameters, messages: Sequence[Message], watch: Watch = UNWATCHED
) -> tuple[Conversation[Any], Meter]:
    """``name`` says where the messages are from, should one not decode."""
    try:
        talk, meter = Conversation(build_problem(public)), Meter()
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


def replay_run(
    name: str, public: PublicParameters, messages: Sequence[Message], *, naming: bool = True
) -> Replay:
    """``naming``: the records also say which variables and constraints each message named."""
    records: list[dict[str, Any]] = []
    watch = Watch(on_message=records.append if naming else None)
    talk, meter = replay_messages(name, public, messages, watch)
    assert isinstance(talk.problem, PublicProblem)
    ending, state = "finished" if talk.finished else "broke off", None
    if isinstance(talk.problem, DeadEnd):
        ending += f" in set-up: {talk.problem.reason}"
    elif talk.refuter is not None:
        ending += f": {talk.refuter} reported a contradiction"
    elif talk.finished:
        state = talk.state()
    records = records if naming else [entry._asdict() for entry in meter.rounds]
    return Replay(records, talk.finished, ending, talk.problem.public, state)
