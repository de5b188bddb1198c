"""One party: a message goes in, a message comes out.

It is built from the public parameters, its own share and its own seed, and reaches nothing else.
The same object runs beside its peer or behind a socket.
"""

from collections.abc import Callable
from concurrent.futures import Future
from functools import cached_property
from typing import Any, Generic

from partlll._codes.bits import Message, Writer
from partlll._coins import derive_seed
from partlll._engine import stall
from partlll._engine.contract import (
    Contradiction,
    Kind,
    Move,
    PrivateParameters,
    Problem,
    Repairer,
    Rule,
    Share,
)
from partlll._engine.conversation import SEED_BITS, Conversation, Heard
from partlll._engine.meter import Said
from partlll._errors import OutOfBits, Stall


class Party(Generic[Share]):
    def __init__(self, problem: Problem[Share], share: Share, own: PrivateParameters) -> None:
        self.role = own.role
        self.conversation = Conversation(problem)
        self._shares = [share]  # as it was given, and after each survey
        self._own = own
        self._unsent: Move | None = None  # a move that waits for the peer's quote
        self._repairing: tuple[Rule[Share], Repairer] | None = None
        self._thought: Future[None] | None = None
        self._stalled = False
        self._resamplings = 0
        self._answered: Any = None
        self.refutation: Any = None  # the proof, if this party met a contradiction

    @property
    def share(self) -> Share:
        """The share, as the present problem numbers it."""
        for survey in self.conversation.surveys[len(self._shares) - 1 :]:
            self._shares.append(survey.localize(self._shares[-1]))
        return self._shares[-1]

    def think_ahead(self, begin: Callable[[Callable[[], None]], Future[None]]) -> None:
        """During Alice's first turn, Bob may ``begin`` what he will probably have to do."""
        talk = self.conversation
        if self.role and talk.rule is not None and talk.rule.thinks_ahead and not talk.awaits_seed:
            self._thought = begin(self._repairer.think_ahead)

    def hear(self, message: Message) -> Heard:
        if self._thought is not None:
            self._thought.result()
        return self.conversation.read(message)

    def speak(self) -> Said:
        talk, writer = self.conversation, Writer(self._own.checkpoint)
        self._resamplings = 0
        if talk.awaits_seed:
            seed = derive_seed(self._own.seed, "sent") % (1 << SEED_BITS)
            writer.fixed(seed, SEED_BITS)
            talk.adopt_seed(seed)
        if talk.survey is not None:
            talk.survey.write(writer, self.share, self._own)
        elif talk.handover is None:
            self._take_last_resort_turn(writer)
        elif talk.last_kind is Kind.SHARE:
            self._answer(writer)
        elif talk.last_kind is Kind.REQUEST:
            self._hand_over(writer)
        elif (talk.rule is not None and not talk.rule.kinds) or self._stalled:
            self._seek_handover(writer)
        elif talk.owes_quote or talk.awaits_quotes:
            self._quote(writer)
        else:
            self._take_turn(writer)
        message, limit = writer.message(), self._own.max_bits
        if limit is not None and talk.bits + message.length > limit:
            raise OutOfBits(f"the next message would take the run beyond {limit:,} bits")
        return Said(message, talk.read(message, own=True), self._resamplings)

    def solution(self) -> Any:
        """This party's part of the solution, once the conversation has finished."""
        talk = self.conversation
        if talk.handover is None or talk.last_kind is not Kind.ANSWER:
            solution = self._repairer.solution()
        elif self._answered is None:
            solution = talk.handover.solution(self.share)
        else:
            solution = self._answered
        for survey, share in reversed(list(zip(talk.surveys, self._shares, strict=False))):
            solution = survey.restore(share, solution)
        return solution

    def lemma_proof(self) -> Any:
        """That the share implies what this party disclosed, beyond constraints of its own."""
        return self._repairer.proof()

    @property
    def _repairer(self) -> Repairer:
        rule = self.conversation.rule
        assert rule is not None
        if self._repairing is None or self._repairing[0] is not rule:
            self._repairing, self._unsent = (rule, rule.repairer(self.share, self._own)), None
        return self._repairing[1]

    @cached_property
    def _own_quote(self) -> int:
        talk = self.conversation
        assert talk.handover is not None
        if not talk.problem.may_disclose[self.role]:
            return 0
        talk.handover.prepare(self.share, self._own.checkpoint)
        return talk.handover.cost(self.share)

    def _take_last_resort_turn(self, writer: Writer) -> None:
        talk = self.conversation
        assert talk.rule is not None
        hopeless = stall.is_hopeless(talk.turn_lengths, talk.rule.counter_count)
        if hopeless and talk.rule.gives_up and not talk.rule.guaranteed:
            raise Stall("the parties keep undoing each other's repairs")
        move = self._repairer.repair(talk.last_update)
        talk.write_move(writer, move)
        self._resamplings = move.resamplings

    def _take_turn(self, writer: Writer) -> None:
        """Repair and send the update, unless a handover has become the better buy."""
        talk = self.conversation
        assert talk.handover is not None and talk.rule is not None
        if not talk.turn_lengths and talk.rule.should_switch(self.share, stalled=False):
            talk.write_kind(writer, Kind.SWITCH)
            return
        try:
            repairer = self._repairer
            move = self._unsent = self._unsent or repairer.repair(talk.last_update)
        except Stall:
            self._give_way(writer)
            return
        except Contradiction as contradiction:
            self.refutation = contradiction.proof
            talk.write_kind(writer, Kind.REFUTED)
            return
        draft = Writer()
        talk.write_move(draft, move)
        turn = draft.message()
        # Where the theorem promises a solution, a handover is sure to need its answer too.
        answer = talk.handover.least_answer if talk.rule.guaranteed else 0
        total, least = talk.spent + turn.length, talk.handover.least_cost + answer
        safe = stall.is_covered if talk.rule.guaranteed else stall.is_early
        if (move.note is not None or len(move.update.indices)) and not safe(total, least):
            known = [cost + answer for cost in (self._own_quote, *talk.quotes.values()) if cost]
            lengths = [*talk.turn_lengths, turn.length]
            if known and talk.rule.is_stalled(total, lengths, min(known)):
                self._give_way(writer)
                return
            if self.role.peer not in talk.quotes and not stall.is_covered(total, least):
                self._quote(writer)
                return
        writer.extend(turn)
        self._unsent, self._resamplings = None, move.resamplings

    def _give_way(self, writer: Writer) -> None:
        """Leave a rule that has stalled."""
        rule = self.conversation.rule
        if rule is not None and rule.should_switch(self.share, stalled=True):
            self.conversation.write_kind(writer, Kind.SWITCH)
        else:
            self._seek_handover(writer)

    def _seek_handover(self, writer: Writer) -> None:
        """Have the cheaper share sent, of those that may be."""
        talk, peer = self.conversation, self.role.peer
        self._stalled = True
        if talk.rule is not None and talk.rule.discloser is peer:
            talk.write_kind(writer, Kind.REQUEST)
        elif not talk.problem.may_disclose[peer] or (
            talk.rule and talk.rule.discloser is self.role
        ):
            self._hand_over(writer)
        elif self._own_quote and peer not in talk.quotes:
            self._quote(writer)
        elif self._own_quote and self._own_quote <= talk.quotes[peer]:
            self._hand_over(writer)
        else:
            talk.write_kind(writer, Kind.REQUEST)

    def _quote(self, writer: Writer) -> None:
        self.conversation.write_kind(writer, Kind.QUOTE)
        writer.count(self._own_quote)

    def _hand_over(self, writer: Writer) -> None:
        assert self.conversation.handover is not None
        self.conversation.write_kind(writer, Kind.SHARE)
        self.conversation.handover.sender = self.role
        self.conversation.handover.prepare(self.share, self._own.checkpoint)
        self.conversation.handover.write_share(writer, self.share)

    def _answer(self, writer: Writer) -> None:
        handover, draft = self.conversation.handover, Writer(self._own.checkpoint)
        assert handover is not None
        try:
            self._answered = handover.write_answer(draft, self.share, self._own)
        except Contradiction as contradiction:
            self.refutation = contradiction.proof
        if handover.refutes:
            writer.flag(self.refutation is not None)
        writer.extend(draft.message())
