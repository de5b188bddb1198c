"""The public state of a run (the paper's "The communication protocol").

Alice speaks first and the parties alternate. The whole run is one script: any set-up, then a rule.
Each party follows every message, its own too, with its own ``Conversation``. An onlooker with the
public parameters can do the same; that is how a transcript is replayed.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

from partlll._codes.bits import Message, Writer, count_length
from partlll._engine.contract import Handover, Ledger, Problem, Stage
from partlll._engine.script import Incoming, Named, Outcome, Script, Speech
from partlll._engine.side import AnySide, Checkpoint, Role, Share
from partlll._engine.turns import Ended, tag_length
from partlll._engine.versions import PROTOCOL_VERSION, VERSIONS, Kind
from partlll._errors import PeerError
from partlll._instances.instance import Facts
from partlll._rows import Array


class Heard(NamedTuple):
    """What one message turned out to be."""

    kind: Kind
    rule: str
    increments: int = 0


class Baseline(NamedTuple):
    """A run that is a handover from the start."""

    bits: int
    refuted_bits: int  # if it ends in a contradiction, and so has no answer
    sender: Role


def baseline(
    handover: Handover[Share], shares: Sequence[Share], costs: Sequence[int] = ()
) -> Baseline:
    """``costs`` are those of Alice's and Bob's ``shares``, if they are known."""
    alices, bobs = costs or map(handover.cost, shares)
    sender, path = Role.BOB, [Kind.QUOTE, Kind.SHARE]
    if alices < bobs:
        sender, path = Role.ALICE, [Kind.QUOTE, Kind.REQUEST, Kind.SHARE]
    bits = sum(tag_length(VERSIONS[PROTOCOL_VERSION].handover, kind) for kind in path)
    bits += count_length(alices) + min(alices, bobs)
    answer = partial(handover.answer_length, shares[sender])
    return Baseline(bits + answer(refuted=False), bits + answer(refuted=True), sender)


class Conversation:
    """All that the public parameters and the messages so far determine."""

    def __init__(self, problem: Problem[Any]) -> None:
        self.problem, self.ledger = problem, Ledger(problem)
        self.bits = 0
        self.disclosed = self.ledger.disclosed
        self.answerer: Role | None = None  # who answered a handover
        self.refuter: Role | None = None  # who ended the run with a contradiction
        self._outcome: Outcome | None = None
        self._last = Incoming(Message(b"", 0))
        self._script = self._run()
        self.speech: Speech | None = next(self._script, None)

    def _run(self) -> Script[None]:
        ledger = self.ledger
        while (setup := self.problem.setup(ledger)) is not None:
            self.problem = yield from setup
        if any(limit is not None for limit in ledger.max_disclosed):
            ledger.may_hand_over = yield from self._compare_with_limits()
            self.problem = self.problem.handed_over_by(ledger.may_hand_over)
        try:
            self._outcome = yield from self.problem.rule(ledger)
        except Ended as early:
            self._outcome = early.outcome
        if self._outcome.is_impossible:
            yield from self.problem.epilogue(ledger)
        elif ledger.closing is not None:
            yield from ledger.closing(self._outcome.solution)

    def _compare_with_limits(self) -> Script[tuple[bool, bool]]:
        """A party that limits what it discloses says whether its whole share is within that."""
        ledger, fits = self.ledger, list(self.ledger.may_hand_over)

        def tell(writer: Writer, me: AnySide) -> None:
            if fits[me.role] and (limit := ledger.max_disclosed[me.role]) is not None:
                writer.flag(len(me.instance) <= limit)

        for role in Role:
            message = yield tell
            if fits[role] and ledger.max_disclosed[role] is not None:
                fits[role] = message.flag()
        return fits[Role.ALICE], fits[Role.BOB]

    @property
    def finished(self) -> bool:
        return self.speech is None

    @property
    def speaker(self) -> Role:
        return self.ledger.speaker

    @property
    def stage(self) -> Stage:
        return self.ledger.stage

    @property
    def outcome(self) -> Outcome:
        assert self._outcome is not None, "the rule has not ended"
        return self._outcome

    def state(self) -> Array:
        return self.outcome.state()

    def facts(self) -> Facts:
        return self.problem.facts(self.stage.facts())

    def named(self) -> Named:
        """What the last message named."""
        return self._last.named()

    def read(self, message: Message, checkpoint: Checkpoint = lambda: None) -> Heard:
        """Decode the speaker's whole message, and advance. If stopped, it was never delivered."""
        if self.finished:
            raise PeerError("a message comes after the end of the run")
        incoming = Incoming(message, checkpoint)
        while (heard := self.read_speech(incoming)) is None:
            pass
        return heard

    def read_speech(self, message: Incoming) -> Heard | None:
        """Decode what one speech wrote. None if a further one belongs to the same message."""
        ledger, length, message.goes_on = self.ledger, len(message.rest), False
        ledger.meanwhile = ledger.rest = None
        try:
            self.speech = self._script.send(message)
        except StopIteration:
            self.speech = None
        length -= len(message.rest)
        self.bits += length
        if message.kind is not Kind.SETUP:
            ledger.spent += length
        if message.goes_on:
            return None
        message.finish()
        self.disclosed[ledger.speaker] += message.disclosed
        if message.kind is Kind.ANSWER:
            self.answerer = ledger.speaker
        if message.kind is Kind.REFUTED:
            self.refuter = ledger.speaker
        self._last, ledger.speaker = message, ledger.speaker.peer
        name = str(Kind.SETUP) if message.kind is Kind.SETUP else self.stage.name
        return Heard(message.kind, name, message.increments)
