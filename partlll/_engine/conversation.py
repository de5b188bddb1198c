"""The grammar of a run, and its public state (the paper's "The communication protocol").

Alice speaks first and the parties alternate. The whole run is one script: any set-up, then the
turns of a rule, and perhaps a handover. It ends with the first empty update after the first turn,
with the answer to a handover, or with a contradiction. A turn starts with its kind, in truncated
unary over the kinds this run allows. With the paper's two kinds, that is the paper's control bit.

Each party follows every message, its own too, with its own ``Conversation``. An onlooker with the
public parameters can do the same; that is how a transcript is replayed.
"""

from collections.abc import Sequence
from functools import partial
from typing import Generic, NamedTuple

import numpy as np

from partlll._codes.bits import Message, Writer, count_length
from partlll._codes.update import EMPTY, read_update, write_update
from partlll._coins import derive_seed
from partlll._engine.contract import (
    Checkpoint,
    Handover,
    Incoming,
    Move,
    Named,
    Problem,
    Renumbering,
    Role,
    Rule,
    Script,
    Share,
    Speaker,
    Speech,
    Stage,
)
from partlll._engine.versions import PROTOCOL_VERSION, VERSIONS, Kind
from partlll._errors import PeerError
from partlll._instances.instance import Facts

SEED_BITS = 32
_MAX_QUOTE = 1 << 48


class Heard(NamedTuple):
    """What one message turned out to be."""

    kind: Kind
    rule: str
    increments: int = 0


def _tag_length(kinds: Sequence[Kind], kind: Kind) -> int:
    return min(kinds.index(kind) + 1, len(kinds) - 1)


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
    sender = Role.BOB if bobs <= alices else Role.ALICE
    path = [Kind.QUOTE, Kind.SHARE] + [Kind.REQUEST] * (sender is Role.ALICE)
    bits = sum(_tag_length(VERSIONS[PROTOCOL_VERSION].handover, kind) for kind in path)
    bits += count_length(alices) + min(alices, bobs)
    answer = partial(handover.answer_length, shares[sender])
    return Baseline(bits + answer(refuted=False), bits + answer(refuted=True), sender)


def _send_seed(writer: Writer, me: Speaker) -> None:
    writer.fixed(derive_seed(me.own.seed, "sent") % (1 << SEED_BITS), SEED_BITS)


class Conversation(Generic[Share]):
    """All that the public parameters and the messages so far determine."""

    def __init__(self, problem: Problem[Share]) -> None:
        self.problem, self.renumbering = problem, Renumbering()
        self.speaker = Role.ALICE
        self.bits = 0
        self.spent = 0  # bits, set-up and seed aside
        self.disclosed = [0, 0]
        self.rule: Rule[Share] | None = None
        self.handover: Handover[Share] | None = None  # the one that a stall would lead to
        self.kinds: Sequence[Kind] = ()  # of the rule's turns
        self.last_update = EMPTY
        self.turn_lengths: list[int] = []
        self.quotes: dict[Role, int] = {}
        self.is_handing_over = False
        self.answered: Handover[Share] | None = None  # the handover, once its answer has come
        self.refuter: Role | None = None  # who ended the run with a contradiction
        self._goes_on = False  # the next speech belongs to the same message as the last
        self._last = Incoming(Message(b"", 0))
        self._script = self._run()
        self.speech: Speech | None = next(self._script, None)

    @property
    def finished(self) -> bool:
        return self.speech is None

    @property
    def stage(self) -> Stage:
        """What holds the shared state."""
        return self.answered or self.rule or Stage()

    @property
    def rule_name(self) -> str:
        if self.rule is None:
            return str(Kind.SETUP)
        return self.handover.name if self.is_handing_over and self.handover else self.rule.name

    def facts(self) -> Facts:
        return self.problem.facts(self.stage.facts())

    def named(self) -> Named:
        """What the last message named."""
        return self._last.named()

    def write_kind(self, writer: Writer, kind: Kind) -> None:
        writer.bits(np.arange(_tag_length(self._tags, kind)) < self._tags.index(kind))

    def write_move(self, writer: Writer, move: Move) -> None:
        assert self.rule is not None
        updates = len(move.update.indices) > 0
        if move.note is None:
            self.write_kind(writer, Kind.UPDATE if updates else Kind.QUIET)
        else:
            self.write_kind(writer, Kind.NOTE)
            writer.extend(move.note)
            if Kind.UPDATE in self.kinds:
                writer.flag(updates)
        if updates:
            write_update(writer, self.rule.counter_count, move.update)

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
        length, self._goes_on = len(message.rest), False
        try:
            self.speech = self._script.send(message)
        except StopIteration:
            self.speech = None
        length -= len(message.rest)
        self.bits += length
        self.spent += length * (message.kind is not Kind.SETUP)
        if self._goes_on:
            return None
        message.finish()
        self.disclosed[self.speaker] += message.disclosed
        self.answered = self.handover if message.kind is Kind.ANSWER else self.answered
        self.refuter = self.speaker if message.kind is Kind.REFUTED else None
        self._last, self.speaker = message, self.speaker.peer
        name = str(Kind.SETUP) if message.kind is Kind.SETUP else self.rule_name
        return Heard(message.kind, name, message.increments)

    # The grammar. Each ``yield`` is one speech.

    def _run(self) -> Script[None]:
        while (setup := self.problem.setup()) is not None:
            self.problem = yield from setup
            self.renumbering = self.problem.renumbering or self.renumbering
        rule: Rule[Share] | None = self.problem.rule()
        while rule is not None:
            yield from self._begin(rule)
            rule = (yield from self._turns(rule)) if self._tags else None
        if not ((self.is_handing_over and self.handover) or self.stage).is_impossible:
            yield from self.renumbering.closing(self.speaker.peer)

    def _begin(self, rule: Rule[Share]) -> Script[None]:
        problem, seed = self.problem, self.problem.seed
        self.rule, self.kinds = rule, rule.kinds(problem.version)
        self.turn_lengths, self.last_update = [], EMPTY
        if rule.fallback and any(problem.may_disclose):
            self.handover = problem.handover(rule.told)
        self._tags = (*self.kinds, *(problem.version.handover if self.handover else ()))
        if rule.uses_coins and seed is None:
            seed = derive_seed((yield _send_seed).fixed(SEED_BITS), "tables")
            self._goes_on = True
        rule.start(seed or 0)
        self.handover = (yield from rule.prelude(self._both_quote())) or self.handover

    def _both_quote(self) -> Script[dict[Role, int]]:
        while len(self.quotes) < 2:
            self._read_kind((yield lambda writer, me: me.quote(writer)), [Kind.QUOTE])
        return self.quotes

    def _turns(self, rule: Rule[Share]) -> Script[Rule[Share] | None]:
        """Until the run ends, or the rule gives way to the one that is returned."""
        while True:
            message = yield lambda writer, me: me.take_turn(writer)
            length, kind = len(message.rest), self._read_kind(message, self._tags)
            if kind is Kind.QUOTE and len(self.quotes) < 2:
                message = yield lambda writer, me: me.answer_quote(writer)
                kind = self._read_kind(message, self.problem.version.handover)
            if kind is Kind.SWITCH:
                return rule.successor()
            if kind in (Kind.REQUEST, Kind.SHARE):
                yield from self._hand_over(kind)
                return None
            if kind is Kind.REFUTED:
                return None
            if kind is not Kind.QUOTE:
                self.turn_lengths.append(length)
                self._read_turn(rule, message)
                if rule.is_over(kind, len(self.turn_lengths)):
                    return None
                yield from rule.interlude()

    def _hand_over(self, kind: Kind) -> Script[None]:
        assert self.handover is not None
        self.is_handing_over = True
        if kind is Kind.REQUEST:
            yield from self._tag_share()
        self.handover.spent = self.spent
        yield from self.handover.exchange(self.speaker, self._tag_share())

    def _tag_share(self) -> Script[None]:
        self._read_kind((yield lambda out, _: self.write_kind(out, Kind.SHARE)), [Kind.SHARE])

    def _read_kind(self, message: Incoming, allowed: Sequence[Kind]) -> Kind:
        """The tag; and with it a quote, which is the same wherever it stands."""
        kind = next((kind for kind in self._tags[:-1] if not message.flag()), self._tags[-1])
        discloser = {Kind.SHARE: self.speaker, Kind.REQUEST: self.speaker.peer}.get(kind)
        if (
            kind not in allowed
            or (kind is Kind.QUOTE and self.speaker in self.quotes)
            or (discloser is not None and not self.problem.may_disclose[discloser])
        ):
            raise PeerError(f"a {kind} message is not allowed at this point")
        if kind is Kind.QUOTE:
            self.quotes[self.speaker] = message.count(_MAX_QUOTE)
        message.kind, self._goes_on = kind, kind is Kind.SHARE
        return kind

    def _read_turn(self, rule: Rule[Share], message: Incoming) -> None:
        kind = message.kind
        if kind is Kind.NOTE:
            message.disclosed = rule.read_note(self.speaker, message)
        updates = kind is Kind.UPDATE or (
            kind is Kind.NOTE and Kind.UPDATE in self.kinds and message.flag()
        )
        self.last_update = update = read_update(message, rule.counter_count) if updates else EMPTY
        rule.apply(self.speaker, update)
        message.increments = rule.increments(update)
        message.named = partial(rule.named, kind, update)
