"""Taking turns: all that is alike in the messages of every rule.

A turn starts with its kind, in truncated unary over the kinds that the rule allows. With the
paper's two kinds, that is the paper's control bit. In place of its move, a party may:

- *quote* what a handover of its share would cost, which the peer answers at once;
- ask for exact quotes, where they were estimates;
- send its share, or *request* the peer's, which ends the run with a handover;
- say that it has met a contradiction, which ends the run too;
- ask to *switch* to another rule.

The rule's ``Patience`` says when. Its script sees only the moves, and a switch.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from partlll._codes.bits import Message, Writer
from partlll._codes.update import EMPTY, Update, read_update, write_update
from partlll._engine import stall
from partlll._engine.contract import Contradiction, Handover, Ledger, Patience, Problem, Stage
from partlll._engine.quotes import at_worst, is_within_estimate, write_estimate
from partlll._engine.script import REFUTED, Incoming, Outcome, Script, no_state
from partlll._engine.side import AnySide, Role
from partlll._engine.versions import Kind
from partlll._errors import OutOfConsent, PeerError, Stall
from partlll._phrases import phrase
from partlll._rows import Array

_QUOTING = (Kind.QUOTE, Kind.ESTIMATE)


class Move(NamedTuple):
    """A turn of a rule: its kind, what follows the tag, and the repairs behind it."""

    kind: Kind
    body: Message = Message(b"", 0)
    resamplings: int = 0


def updating(
    update: Update, counter_count: int, resamplings: int = 0, note: Message | None = None
) -> Move:
    """The move that sends ``update``. After a ``note``, a bit says whether an update follows."""
    writer, has_update = Writer(), len(update.indices) > 0
    kind = Kind.UPDATE if has_update else Kind.QUIET
    if note is not None:
        kind = Kind.NOTE
        writer.extend(note)
        writer.flag(has_update)
    if has_update:
        write_update(writer, counter_count, update)
    return Move(kind, writer.message(), resamplings)


def update_in(turn: Incoming, counter_count: int) -> Update:
    """The inverse of ``updating``, once any note has been read."""
    has_update = turn.kind is Kind.UPDATE or (turn.kind is Kind.NOTE and turn.flag())
    update = read_update(turn, counter_count) if has_update else EMPTY
    turn.increments = update.total
    return update


def tag_length(kinds: Sequence[Kind], kind: Kind) -> int:
    return min(kinds.index(kind) + 1, len(kinds) - 1)


class Ended(Exception):
    """A handover or a contradiction has ended the run. It passes through the rule's script."""

    def __init__(self, outcome: Outcome) -> None:
        self.outcome = outcome


@dataclass
class _Plans:
    """One party's, and private."""

    unsent: Move | None = None  # a move that waits for the peer's quote
    wants_handover: bool = False


class Turns:
    """The turns of one rule. Making it begins the ``stage``."""

    def __init__(self, ledger: Ledger, stage: Stage, kinds: Sequence[Kind]) -> None:
        ledger.stage = stage
        self.lengths: list[int] = []  # of the rule's turns so far
        self._ledger, self._patience, self._is_guaranteed = ledger, stage.patience, stage.guaranteed
        self._kinds, self._handover_kinds = kinds, list[Kind]()
        if (handover := stage.patience.handover) is not None:
            self._handover_kinds += ledger.version.handover
            if kinds and handover.may_estimate and ledger.version.has_estimates:
                self._handover_kinds.append(Kind.ESTIMATE)
        self._tags = [*kinds, *self._handover_kinds]
        self._switch = stage.patience.switch if Kind.SWITCH in kinds else None

    def next(self, move: Callable[[AnySide], Move]) -> Script[Incoming]:
        """The speaker's ``move``, with its tag read; or a switch.

        ``move`` may raise ``Stall``, or ``Contradiction`` if the rule's kinds include a refutation.
        """
        quotes = self._ledger.quotes
        while True:
            if not self._kinds and not quotes.bits:
                self._ledger.meanwhile = self._first_quote
            message = yield partial(self._take_turn, move)
            length, were_both_in = len(message.rest), quotes.are_both_in
            self._read_tag(message, self._tags)
            if message.kind in _QUOTING and were_both_in:
                yield from self._make_exact()
            elif message.kind in _QUOTING and not quotes.are_both_in:
                message = yield self._answer_quote
                self._read_tag(message, self._handover_kinds)
            if message.kind in (Kind.REQUEST, Kind.SHARE):
                raise Ended((yield from self._hand_over(message.kind)))
            if message.kind is Kind.REFUTED:
                raise Ended(REFUTED)
            if message.kind not in _QUOTING:
                self.lengths.append(length)
                return message

    def both_quote(self) -> Script[dict[Role, int]]:
        """What each party's handover would cost, or about that; 0 if it may not disclose."""
        ledger = self._ledger
        while not ledger.quotes.are_both_in:
            if not ledger.quotes.bits:
                ledger.meanwhile = self._first_quote
            self._read_tag((yield self._quote), _QUOTING)
        return ledger.quotes.bits

    def _make_exact(self) -> Script[None]:
        """The peer's quote, and then the own, whose message goes on with the turn that waited."""
        ledger = self._ledger

        def send(writer: Writer, me: AnySide) -> None:
            if me.role in ledger.quotes.estimated:
                writer.count(self._exact_quote(me))

        ledger.meanwhile = self._exact_quote
        for _ in Role:
            (message := (yield send)).kind = Kind.QUOTE
            if ledger.speaker in ledger.quotes.estimated:
                ledger.quotes.read_exact(message, ledger.speaker)
        message.goes_on = True

    @property
    def _handover(self) -> Handover[Any]:
        assert self._patience.handover is not None
        return self._patience.handover

    def _hand_over(self, kind: Kind) -> Script[Outcome]:
        ledger = self._ledger
        ledger.stage = Stage(self._handover.name, Patience(self._handover), ledger.stage.facts)
        if kind is Kind.REQUEST:
            yield from self._tag_share()
        return (yield from self._handover.exchange(ledger, self._tag_share()))

    def _tag_share(self) -> Script[None]:
        self._read_tag((yield lambda writer, _: self._write_tag(writer, Kind.SHARE)), [Kind.SHARE])

    def _write_tag(self, writer: Writer, kind: Kind) -> None:
        writer.bits(np.arange(tag_length(self._tags, kind)) < self._tags.index(kind))

    def _read_tag(self, message: Incoming, allowed: Sequence[Kind]) -> None:
        """And with it a quote, which is the same wherever it stands."""
        ledger, speaker, quotes = self._ledger, self._ledger.speaker, self._ledger.quotes
        kind = next((kind for kind in self._tags[:-1] if not message.flag()), self._tags[-1])
        discloser = {Kind.SHARE: speaker, Kind.REQUEST: speaker.peer}.get(kind)
        asks_for_exact = kind is Kind.QUOTE and quotes.are_both_in and bool(quotes.estimated)
        if (
            kind not in allowed
            or (kind in _QUOTING and speaker in quotes.bits and not asks_for_exact)
            or (kind is Kind.SWITCH and self._switch is None)
            or (discloser is not None and not ledger.may_hand_over[discloser])
        ):
            raise PeerError(f"a {kind} message is not allowed at this point")
        if kind is Kind.ESTIMATE:
            quotes.read_estimate(message, speaker)
        elif kind is Kind.QUOTE and not asks_for_exact:
            quotes.read_exact(message, speaker)
        message.kind, message.goes_on = kind, kind is Kind.SHARE

    # What a party decides alone.

    def _plans(self, me: AnySide) -> _Plans:
        return _Plans(wants_handover=not self._kinds)

    def _exact_quote(self, me: AnySide) -> int:
        return me.once(self._cost) if self._ledger.may_hand_over[me.role] else 0

    def _cost(self, me: AnySide) -> int:
        return self._handover.cost(me.share, me.own.checkpoint)

    def _estimate(self, me: AnySide) -> int | None:
        if Kind.ESTIMATE not in self._tags or not self._ledger.may_hand_over[me.role]:
            return None
        return self._handover.estimate(me.share, me.own.checkpoint)

    def _first_quote(self, me: AnySide) -> int:
        return me.once(self._estimate) or self._exact_quote(me)

    def _take_turn(self, move: Callable[[AnySide], Move], writer: Writer, me: AnySide) -> None:
        switch = self._switch
        if me.once(self._plans).wants_handover:
            self._seek_handover(writer, me)
        elif switch is not None and not self.lengths and switch.at_once(me):
            self._write_tag(writer, Kind.SWITCH)
        else:
            try:
                self._move(move, writer, me)
            except Contradiction as contradiction:
                me.refutation = contradiction.proof
                self._write_tag(writer, Kind.REFUTED)
            except Stall:
                if switch is not None and switch.when_stuck(me):
                    self._write_tag(writer, Kind.SWITCH)
                elif self._patience.handover is None:
                    raise
                else:
                    self._seek_handover(writer, me)

    def _move(self, move: Callable[[AnySide], Move], writer: Writer, me: AnySide) -> None:
        """Send the next move, unless a handover may have become the better buy."""
        plans, handover, stretch = (
            me.once(self._plans),
            self._patience.handover,
            self._patience.stretch,
        )
        if handover is None and stretch is not None and stall.is_hopeless(self.lengths, stretch):
            raise Stall("the parties keep undoing each other's repairs")
        kind, body, resamplings = plans.unsent = plans.unsent or move(me)
        length = tag_length(self._tags, kind) + body.length
        if handover is not None and kind is not Kind.QUIET and self._needs_quotes(length, me):
            self._quote(writer, me)
        else:
            self._write_tag(writer, kind)
            writer.extend(body)
            plans.unsent, me.resamplings = None, resamplings

    def _needs_quotes(self, length: int, me: AnySide) -> bool:
        """Whether only further quotes can justify a turn this long. It stalls if none can."""
        quotes, total = self._ledger.quotes, self._ledger.spent + length
        # Where the theorem promises a solution, a handover is sure to need its answer too.
        answer = self._handover.least_answer if self._is_guaranteed else 0
        least = self._handover.least_cost + answer
        if (stall.is_covered if self._is_guaranteed else stall.is_early)(total, least):
            return False
        costs, estimates = [*quotes.bits.values()], [quotes.bits[r] for r in quotes.estimated]
        if me.role not in quotes.bits:
            costs.append(self._first_quote(me))
            estimates += filter(None, [me.once(self._estimate)])
        known = [cost + answer for cost in (*costs, *map(at_worst, estimates)) if cost]
        if known and self._patience.is_stalled(total, [*self.lengths, length], min(known)):
            if estimates:
                return True
            raise Stall("a handover has become the better buy")
        if estimates and not is_within_estimate(total - 3 * answer // 4, min(estimates)):
            return True
        return me.role.peer not in quotes.bits and not stall.is_covered(total, least)

    def _quote(self, writer: Writer, me: AnySide) -> None:
        """The first quote; or once both are in, the request to make them exact."""
        if self._ledger.quotes.are_both_in:
            self._write_tag(writer, Kind.QUOTE)
        elif (estimate := me.once(self._estimate)) is None:
            self._write_tag(writer, Kind.QUOTE)
            writer.count(self._exact_quote(me))
        else:
            self._write_tag(writer, Kind.ESTIMATE)
            write_estimate(writer, estimate)

    def _answer_quote(self, writer: Writer, me: AnySide) -> None:
        if me.once(self._plans).wants_handover:
            self._seek_handover(writer, me)
        else:
            self._quote(writer, me)

    def _seek_handover(self, writer: Writer, me: AnySide) -> None:
        """Have the cheaper share sent, of those that may be."""
        ledger, quotes, peer = self._ledger, self._ledger.quotes, me.role.peer
        me.once(self._plans).wants_handover = True
        if not all(ledger.may_hand_over):
            sender = me.role if ledger.may_hand_over[me.role] else peer
        elif peer not in quotes.bits or quotes.estimated:
            return self._quote(writer, me)
        elif (favored := self._handover.favored) is not None:
            sender = favored if quotes.is_still_best(favored, ledger.spent) else favored.peer
        else:
            sender = me.role if self._exact_quote(me) <= quotes.bits[peer] else peer
        return self._write_tag(writer, Kind.REQUEST if sender is peer else Kind.SHARE)


def _no_move(me: AnySide) -> Move:
    raise AssertionError("a rule with no kinds of turn makes no move")


def _refuse_handover(writer: Writer, me: AnySide) -> None:
    raise OutOfConsent(phrase("no share is within {max_disclosed}, so none can be handed over"))


def hand_over(
    problem: Problem[Any], ledger: Ledger, handover: Handover[Any] | None = None
) -> Script[Outcome]:
    """The rule that has no moves. By default its ``handover`` is the problem's own."""
    turns = Turns(ledger, Stage("handover", Patience(handover or problem.fallback())), kinds=())
    if not any(ledger.may_hand_over):
        yield _refuse_handover
    while True:
        yield from turns.next(_no_move)


def silently(
    ledger: Ledger,
    stage: Stage,
    solve: Callable[[AnySide], Array],
    state: Callable[[], Array] = no_state,
) -> Script[Outcome]:
    """A rule without messages: ``solve`` gives a party's part from its share alone."""
    ledger.stage = stage
    yield from ()
    return Outcome(lambda me: me.once(solve), state)
