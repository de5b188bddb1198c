"""One party: a message goes in, a message comes out.

It is built from the public parameters, its own share and its own seed, and reaches nothing else.
The same object runs beside its peer or behind a socket.
"""

from collections.abc import Callable
from concurrent.futures import Future
from functools import cached_property
from typing import Generic

from partlll._codes.bits import Message, Writer
from partlll._engine import stall
from partlll._engine.contract import (
    Contradiction,
    Handover,
    Incoming,
    Move,
    PrivateParameters,
    Problem,
    Repairer,
    Rule,
    Share,
)
from partlll._engine.conversation import Conversation, Heard
from partlll._engine.meter import Said
from partlll._engine.versions import Kind
from partlll._errors import OutOfBits, Stall
from partlll._instances.proof import Proof
from partlll._rows import Array, Rows


class Party(Generic[Share]):
    """It is the ``Speaker`` of its conversation's speeches, and decides what a turn will be."""

    def __init__(self, problem: Problem[Share], share: Share, own: PrivateParameters) -> None:
        self.role, self.own, self.given = own.role, own, share
        self.conversation = Conversation(problem)
        self.found: Array | None = None
        self.refutation: Proof | None = None
        self.guessed: list[Rows] = []
        self._localized = self.conversation.renumbering, share
        self._unsent: Move | None = None  # a move that waits for the peer's quote
        self._repairing: tuple[Rule[Share], Repairer] | None = None
        self._thought: Future[None] | None = None
        self._stalled = False
        self._resamplings = 0

    @property
    def share(self) -> Share:
        """The ``given`` share, as the present problem numbers it."""
        if self._localized[0] is not (renumbering := self.conversation.renumbering):
            self._localized = renumbering, renumbering.localize(self.given)
        return self._localized[1]

    @property
    def repairer(self) -> Repairer:
        if self._repairing is None or self._repairing[0] is not self._rule:
            self._repairing = self._rule, self._rule.repairer(self.share, self.own)
            self._unsent = None
        return self._repairing[1]

    def think_ahead(self, begin: Callable[[Callable[[], None]], Future[None]]) -> None:
        """During Alice's first turn, Bob may ``begin`` what he will probably have to do."""
        talk = self.conversation
        if self.role and talk.rule and talk.rule.thinks_ahead and talk.problem.seed is not None:
            self._thought = begin(self.repairer.think_ahead)

    def hear(self, message: Message) -> Heard:
        if self._thought is not None:
            self._thought.result()
        return self.conversation.read(message, self.own.checkpoint)

    def speak(self) -> Said:
        talk, whole, limit = self.conversation, Writer(), self.own.max_bits
        heard, self._resamplings = None, 0
        while heard is None:
            assert talk.speech is not None
            talk.speech(writer := Writer(self.own.checkpoint), self)
            whole.extend(part := writer.message())
            if limit is not None and talk.bits + part.length > limit:
                raise OutOfBits(f"the next message would take the run beyond {limit:,} bits")
            heard = talk.read_speech(Incoming(part))
        return Said(whole.message(), heard, self._resamplings)

    def solution(self) -> Array:
        """This party's part of the solution, once the conversation has finished."""
        talk, solution = self.conversation, self.found
        if solution is None:
            handover = talk.answered
            solution = handover.solution(self.share) if handover else self.repairer.solution()
        return talk.renumbering.restore(self.given, solution)

    def take_turn(self, writer: Writer) -> None:
        talk = self.conversation
        if self._wants_handover:
            self._seek_handover(writer)
        elif not talk.turn_lengths and self._should_switch(stalled=False):
            talk.write_kind(writer, Kind.SWITCH)
        else:
            try:
                self._repair(writer)
            except Contradiction as contradiction:
                self.refutation = contradiction.proof
                talk.write_kind(writer, Kind.REFUTED)
            except Stall:
                if self._should_switch(stalled=True):
                    talk.write_kind(writer, Kind.SWITCH)
                elif talk.handover is None:
                    raise
                else:
                    self._seek_handover(writer)

    def answer_quote(self, writer: Writer) -> None:
        (self._seek_handover if self._wants_handover else self.quote)(writer)

    def quote(self, writer: Writer) -> None:
        self.conversation.write_kind(writer, Kind.QUOTE)
        writer.count(self._own_quote)

    @property
    def _rule(self) -> Rule[Share]:
        assert self.conversation.rule is not None
        return self.conversation.rule

    @property
    def _handover(self) -> Handover[Share]:
        assert self.conversation.handover is not None
        return self.conversation.handover

    @property
    def _wants_handover(self) -> bool:
        return self._stalled or not self.conversation.kinds

    @cached_property
    def _own_quote(self) -> int:
        if not self.conversation.problem.may_disclose[self.role]:
            return 0
        return self._handover.cost(self.share, self.own.checkpoint)

    def _should_switch(self, *, stalled: bool) -> bool:
        may_switch = Kind.SWITCH in self.conversation.kinds
        return may_switch and self._rule.should_switch(self.share, stalled=stalled)

    def _repair(self, writer: Writer) -> None:
        """Send the next move, unless a handover may have become the better buy."""
        talk, rule, repairer = self.conversation, self._rule, self.repairer
        is_last_resort = talk.handover is None and rule.gives_up and not rule.guaranteed
        if is_last_resort and stall.is_hopeless(talk.turn_lengths, rule.counter_count):
            raise Stall("the parties keep undoing each other's repairs")
        move = self._unsent = self._unsent or repairer.repair(talk.last_update)
        talk.write_move(draft := Writer(), move)
        turn, is_quiet = draft.message(), move.note is None and not len(move.update.indices)
        if talk.handover is not None and not is_quiet and self._needs_quotes(turn.length):
            self.quote(writer)
        else:
            writer.extend(turn)
            self._unsent, self._resamplings = None, move.resamplings

    def _needs_quotes(self, length: int) -> bool:
        """Whether only the peer's quote can justify a turn this long. It stalls if none can."""
        talk, rule = self.conversation, self._rule
        # Where the theorem promises a solution, a handover is sure to need its answer too.
        answer = self._handover.least_answer if rule.guaranteed else 0
        total, least = talk.spent + length, self._handover.least_cost + answer
        if (stall.is_covered if rule.guaranteed else stall.is_early)(total, least):
            return False
        known = [cost + answer for cost in (self._own_quote, *talk.quotes.values()) if cost]
        if known and rule.is_stalled(total, [*talk.turn_lengths, length], min(known)):
            raise Stall("a handover has become the better buy")
        return self.role.peer not in talk.quotes and not stall.is_covered(total, least)

    def _seek_handover(self, writer: Writer) -> None:
        """Have the cheaper share sent, of those that may be."""
        talk, peer, sender = self.conversation, self.role.peer, self._handover.sender
        self._stalled = True
        if sender is None and talk.problem.may_disclose[peer]:
            if self._own_quote and peer not in talk.quotes:
                return self.quote(writer)
            sender = self.role if 0 < self._own_quote <= talk.quotes.get(peer, 0) else peer
        return talk.write_kind(writer, Kind.REQUEST if sender is peer else Kind.SHARE)
