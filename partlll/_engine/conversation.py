"""The grammar of a run, and its public state (the paper's "The communication protocol").

Alice speaks first and the parties alternate. The run ends with the first empty update after the
first turn, with the answer to a handover, or with a contradiction. A message starts with its kind,
in truncated unary over the kinds this run allows. With the paper's two kinds, that is the paper's
control bit.

Each party decodes every message, its own too, with its own ``Conversation``. An onlooker with the
public parameters can do the same; that is how a transcript is replayed.
"""

from collections.abc import Sequence
from typing import Any, Generic, NamedTuple

import numpy as np

from partlll._codes.bits import Message, Reader, Writer, count_length
from partlll._codes.update import EMPTY, read_update, write_update
from partlll._coins import derive_seed
from partlll._engine.contract import (
    Handover,
    HandoverOnly,
    Kind,
    Move,
    Named,
    Problem,
    Role,
    Rule,
    Share,
    Survey,
)
from partlll._errors import InputError, PeerError
from partlll._rows import Array

SEED_BITS = 32
_MAX_QUOTE = 1 << 48
_TURN_KINDS = (Kind.QUIET, Kind.UPDATE, Kind.NOTE)
_HANDOVER_KINDS = [Kind.QUOTE, Kind.REQUEST, Kind.SHARE]


class Heard(NamedTuple):
    """What one message turned out to be."""

    kind: Kind
    rule: str
    increments: int = 0


def _tag_length(kinds: list[Kind], kind: Kind) -> int:
    return min(kinds.index(kind) + 1, len(kinds) - 1)


def _handover_bits(alice_cost: int, bob_cost: int) -> int:
    """The bits of a run that is a handover from the start, given each share's cost."""
    path = [Kind.QUOTE, Kind.SHARE] if bob_cost <= alice_cost else _HANDOVER_KINDS
    tags = sum(_tag_length(_HANDOVER_KINDS, kind) for kind in path)
    return tags + count_length(alice_cost) + min(alice_cost, bob_cost)


class Baseline(NamedTuple):
    """A run that is a handover from the start."""

    bits: int
    refuted_bits: int  # if it ends in a contradiction, and so has no answer
    sender: Role


def baseline(handover: Handover[Share], shares: Sequence[Share]) -> Baseline:
    bob_cost, alice_cost = map(handover.cost, reversed(shares))
    sender = Role.BOB if bob_cost <= alice_cost else Role.ALICE
    bits = _handover_bits(alice_cost, bob_cost) + handover.refutes
    return Baseline(bits + handover.answer_length(shares[sender]), bits, sender)


class Conversation(Generic[Share]):
    """All that the public parameters and the messages so far determine."""

    def __init__(self, problem: Problem[Share]) -> None:
        self.speaker = Role.ALICE
        self.finished = False
        self.refuter: Role | None = None  # who ended the run with a contradiction
        self.last_kind: Kind | None = None
        self.last_update = EMPTY
        self.turn_lengths: list[int] = []
        self.bits = 0
        self.spent = 0  # bits, set-up and seed aside
        self.quotes: dict[Role, int] = {}
        self.disclosed = [0, 0]
        self.surveys: list[Survey[Any]] = []  # those that have ended
        self.rule: Rule[Share] | None = None
        self.handover: Handover[Share] | None = None
        self.awaits_seed = False  # whether the next message starts with Alice's seed
        self._take_up(problem)

    def _take_up(self, problem: Problem[Share]) -> None:
        self.problem, self.survey = problem, problem.survey()
        if self.survey is not None:
            return
        self._begin(problem.rule())

    def _begin(self, rule: Rule[Share]) -> None:
        problem, self.rule, self._kinds = self.problem, rule, list(rule.kinds)
        if rule.fallback and any(problem.may_disclose):
            self.handover = rule.handover() or problem.handover()
            self._kinds += _HANDOVER_KINDS
        elif rule.fallback and not rule.kinds:
            raise InputError("a handover sends a whole share, so it needs --disclose")
        self.awaits_seed = rule.uses_coins and problem.seed is None
        if not self.awaits_seed:
            rule.start(problem.seed or 0)
        self.finished = not self._kinds

    @property
    def owes_quote(self) -> bool:
        """Whether the peer has just asked, with its own quote, for the speaker's."""
        return self.last_kind is Kind.QUOTE and self.speaker not in self.quotes

    @property
    def awaits_quotes(self) -> bool:
        return self.rule is not None and self.rule.opens_with_quotes and len(self.quotes) < 2

    def adopt_seed(self, short_seed: int) -> None:
        assert self.rule is not None
        self.rule.start(derive_seed(short_seed, "tables"))

    def named(self) -> Named:
        """What the last message named."""
        kind = self.last_kind
        if kind is Kind.SETUP:
            return (self.survey or self.surveys[-1]).named()
        if self.rule is not None and kind in _TURN_KINDS:
            return self.rule.named(kind, self.last_update)
        if self.handover is not None and kind in (Kind.SHARE, Kind.ANSWER):
            return self.handover.named(kind)
        return Named()

    def state(self) -> Array:
        """The shared state as it stands."""
        if self.handover is not None and self.last_kind is Kind.ANSWER:
            return self.handover.state()
        return np.zeros(0, np.int64) if self.rule is None or self.awaits_seed else self.rule.state()

    def write_kind(self, writer: Writer, kind: Kind) -> None:
        writer.bits(np.arange(_tag_length(self._kinds, kind)) < self._kinds.index(kind))

    def write_move(self, writer: Writer, move: Move) -> None:
        assert self.rule is not None
        updates = len(move.update.indices) > 0
        if move.note is None:
            self.write_kind(writer, Kind.UPDATE if updates else Kind.QUIET)
        else:
            self.write_kind(writer, Kind.NOTE)
            writer.extend(move.note)
            if Kind.UPDATE in self._kinds:
                writer.flag(updates)
        if updates:
            write_update(writer, self.rule.counter_count, move.update)

    def read(self, message: Message, *, own: bool = False) -> Heard:
        """Decode the speaker's message and advance. ``own``: the reader wrote it."""
        if self.finished:
            raise PeerError("a message comes after the end of the run")
        reader = Reader(message)
        if self.survey is not None:
            heard = self._read_setup(reader)
        else:
            if self.awaits_seed:
                seed, self.awaits_seed = reader.fixed(SEED_BITS), False
                if not own:
                    self.adopt_seed(seed)
            length = len(reader.rest)
            kind = self._read_kind(reader)
            if kind is Kind.REFUTED:
                heard = self._read_refutation()
            elif kind is Kind.SWITCH:
                heard = self._read_switch()
            elif kind in _TURN_KINDS:
                heard = self._read_turn(reader, kind)
                self.turn_lengths.append(length)
            else:
                heard = self._read_handover(reader, kind)
            self.spent += length
        reader.finish()
        self.bits += message.length
        self.last_kind, self.speaker = heard.kind, self.speaker.peer
        return heard

    def _read_setup(self, reader: Reader) -> Heard:
        assert self.survey is not None
        if (complete := self.survey.read(reader)) is not None:
            self.surveys.append(self.survey)
            self._take_up(complete)
        return Heard(Kind.SETUP, "setup")

    def _read_kind(self, reader: Reader) -> Kind:
        if self.last_kind is Kind.SHARE:
            assert self.handover is not None
            return Kind.REFUTED if self.handover.refutes and reader.flag() else Kind.ANSWER
        kind = next((kind for kind in self._kinds[:-1] if not reader.flag()), self._kinds[-1])
        discloser = {Kind.SHARE: self.speaker, Kind.REQUEST: self.speaker.peer}.get(kind)
        if (
            (self.last_kind is Kind.REQUEST and kind is not Kind.SHARE)
            or (self.owes_quote and kind not in _HANDOVER_KINDS)
            or (self.awaits_quotes and kind is not Kind.QUOTE)
            or (kind is Kind.QUOTE and self.speaker in self.quotes)
            or (discloser is not None and not self.problem.may_disclose[discloser])
        ):
            raise PeerError(f"a {kind} message is not allowed at this point")
        return kind

    def _read_turn(self, reader: Reader, kind: Kind) -> Heard:
        assert self.rule is not None
        if kind is Kind.NOTE:
            self.disclosed[self.speaker] += self.rule.read_note(self.speaker, reader)
        updates = kind is Kind.UPDATE or (
            kind is Kind.NOTE and Kind.UPDATE in self._kinds and reader.flag()
        )
        self.last_update = read_update(reader, self.rule.counter_count) if updates else EMPTY
        self.rule.apply(self.speaker, self.last_update)
        self.finished = self.rule.is_over(kind, len(self.turn_lengths) + 1)
        return Heard(kind, self.rule.name, self.last_update.total)

    def _read_switch(self) -> Heard:
        assert self.rule is not None
        self._begin(self.rule.successor())
        self.turn_lengths, self.last_update = [], EMPTY
        self._share_quotes()
        return Heard(Kind.SWITCH, self.rule.name)

    def _share_quotes(self) -> None:
        if self.rule is not None and len(self.quotes) == 2:
            self.rule.hear_quotes((self.quotes[Role.ALICE], self.quotes[Role.BOB]))

    def _read_refutation(self) -> Heard:
        assert self.rule is not None
        self.refuter, self.finished = self.speaker, True
        after_share = self.last_kind is Kind.SHARE
        return Heard(Kind.REFUTED, HandoverOnly.name if after_share else self.rule.name)

    def _read_handover(self, reader: Reader, kind: Kind) -> Heard:
        assert self.handover is not None and self.rule is not None
        if kind is Kind.QUOTE:
            self.quotes[self.speaker] = reader.count(_MAX_QUOTE)
            self._share_quotes()
            return Heard(kind, self.rule.name)
        if kind is Kind.SHARE:
            self.handover.sender = self.speaker
            self.disclosed[self.speaker] += self.handover.read_share(reader)
        elif kind is Kind.ANSWER:
            self.handover.read_answer(reader)
            self.finished = not self.handover.wants_more
            kind = kind if self.finished else Kind.REQUEST
        return Heard(kind, HandoverOnly.name)
