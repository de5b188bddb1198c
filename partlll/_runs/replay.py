"""The audit of the meter: a run decoded again from its messages and public parameters alone."""

from collections.abc import Sequence
from typing import NamedTuple

from partlll._codes.bits import Message
from partlll._engine.conversation import Conversation
from partlll._engine.meter import Meter, Round
from partlll._engine.versions import VERSIONS
from partlll._errors import InputError, PeerError, Stop
from partlll._instances.instance import Facts
from partlll._phrases import phrase
from partlll._protocols.parameters import PublicParameters, PublicProblem
from partlll._protocols.problems import build_problem
from partlll._protocols.user_turns import counted_rounds
from partlll._rows import Array


class Replay(NamedTuple):
    """What an onlooker learns of a run.

    The ``state`` of constraints is the shared variables' values. That of edges has a row for each
    claim (vertex, color), announcement (vertex, -1), resampled vertex (vertex, counter) or edge
    that was handed over (its ends and color).
    """

    records: list[Facts]  # one for each message
    finished: bool
    ending: str  # completes "the run ..."
    public: PublicParameters  # with what the set-up found
    state: Array | None  # if the run ended with a solution


def message_record(entry: Round, talk: Conversation) -> Facts:
    """The last message's entry in the report, and what it named, by the user's labels."""
    return entry._asdict() | {key: list(named) for key, named in talk.named()._asdict().items()}


def replay_run(
    name: str, public: PublicParameters, messages: Sequence[Message], *, naming: bool = True
) -> Replay:
    """``name`` says where the messages are from. ``naming``: records say what each one named."""
    meter, records, where = Meter(), list[Facts](), ""
    try:
        talk = Conversation(build_problem(public))
        for message in messages:
            sender, where = talk.speaker, f" round {len(records) + 1}:"
            entry = meter.count(sender, message, talk.read(message), None)
            records.append(message_record(entry, talk) if naming else entry._asdict())
    except (PeerError, InputError, Stop) as error:
        raise InputError(phrase("{}:{} {}", name, where, error)) from None
    if VERSIONS[public.version].hides_own_ending:
        del records[len(counted_rounds(meter.rounds)) :]
    assert isinstance(talk.problem, PublicProblem)
    is_whole = talk.finished or talk.ledger.rest is not None
    ending, state = "finished" if is_whole else "broke off", None
    if talk.problem.dead_end is not None:
        ending += f" in set-up: {talk.problem.dead_end}"
    elif talk.refuter is not None:
        ending += f": {talk.refuter} reported a contradiction"
    elif talk.finished and not public.is_sitting:
        state = talk.state()
    return Replay(records, is_whole, ending, talk.problem.public, state)
