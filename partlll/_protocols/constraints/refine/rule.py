"""The dialogue of ``refine``."""

from collections.abc import Callable
from functools import partial

from partlll._codes.bits import Reader, Writer
from partlll._engine import stall
from partlll._engine.contract import Ledger, Patience, Stage, Switch
from partlll._engine.quotes import at_worst
from partlll._engine.script import Incoming, Outcome, Script
from partlll._engine.side import Role, Side
from partlll._engine.turns import Move, Turns
from partlll._engine.versions import Kind
from partlll._errors import PeerError
from partlll._protocols.constraints.handover import Answer, ConstraintHandover
from partlll._protocols.constraints.problem import ConstraintProblem
from partlll._protocols.constraints.reconcile.overlap import overlaps
from partlll._protocols.constraints.reconcile.rule import guessing_handover
from partlll._protocols.constraints.refine.challenger import Challenger, ration
from partlll._protocols.constraints.refine.exchange import Exchange
from partlll._protocols.constraints.refine.proposer import Proposer
from partlll._rows import Array, Rows

_OVERLAPPING_PART, _FEW_BITS = 11, 500  # of a handover, and at least, before overlap is asked about


def refine(
    problem: ConstraintProblem,
    ledger: Ledger,
    *,
    reconciles: bool = False,
    otherwise: Callable[[], Script[Outcome]] | None = None,
) -> Script[Outcome]:
    """If it ``reconciles``, a stall leads to ``reconcile``, and so is called sooner.

    Where no share may be handed over, ``otherwise`` goes on once all consent is used up.
    """
    if not any(problem.may_hand_over):
        return (yield from _within_limits(problem, ledger, otherwise))
    # Both parties quote. Of those that may disclose, the one with the cheaper share challenges.
    kinds, quoting = ledger.kinds("refine"), Stage("refine", Patience(problem.handover()))
    costs = yield from Turns(ledger, quoting, kinds).both_quote()
    challenging = min((role for role in Role if problem.may_hand_over[role]), key=costs.__getitem__)
    exchange = Exchange(problem, ledger.told, challenging, costs[challenging])
    is_estimate = challenging in ledger.quotes.estimated
    least_cost = at_worst(costs[challenging]) if is_estimate else costs[challenging]
    progress = _Progress(ledger, least_cost, reconciles)
    handover = (guessing_handover if reconciles else ConstraintHandover)(
        problem, favored=challenging, answer=_LastProposal(problem, exchange)
    )
    turns = Turns(ledger, Stage("refine", Patience(handover, progress.is_stalled)), kinds)
    outcome = yield from _dialogue(problem, ledger, exchange, turns, progress)
    assert outcome is not None
    return outcome


def _within_limits(
    problem: ConstraintProblem, ledger: Ledger, otherwise: Callable[[], Script[Outcome]] | None
) -> Script[Outcome]:
    """Each party challenges for as long as its ``max_disclosed`` lasts, the more generous first."""
    roles = [role for role in Role if problem.may_disclose[role]]
    roles.sort(key=lambda role: -(ledger.consent_left(role) or 0))
    for role in roles:
        is_last = role is roles[-1] and otherwise is None
        patience = Patience(switch=None if is_last else Switch("what comes next"))
        turns = Turns(ledger, Stage("refine", patience), ledger.kinds("refine/limited"))
        exchange = Exchange(problem, ledger.told, role)
        progress = _Progress(ledger, cost=0, reconciles=False)
        if outcome := (yield from _dialogue(problem, ledger, exchange, turns, progress)):
            return outcome
    assert otherwise is not None
    return (yield from otherwise())


def _dialogue(
    problem: ConstraintProblem,
    ledger: Ledger,
    exchange: Exchange,
    turns: Turns,
    progress: "_Progress",
) -> Script[Outcome | None]:
    """None if a party asks to switch."""
    proposer = partial(Proposer, problem, exchange)
    challenger = partial(Challenger, problem, exchange)

    def note(move: Callable[[Side[Rows]], Move]) -> Script[Incoming]:
        turn = yield from turns.next(move)
        if turn.kind is Kind.QUIET:
            raise PeerError("a message accepts a proposal that was not made")
        return turn

    def challenge(me: Side[Rows]) -> Move:
        return me.once(challenger).challenge(ration(ledger, me.role))

    # The proposer is to begin, so a challenger whose turn it is passes.
    if ledger.speaker.peer is exchange.challenger:
        yield from note(lambda me: Move(Kind.NOTE))
    while True:
        turn = yield from note(lambda me: me.once(proposer).propose())
        if turn.kind is Kind.SWITCH:
            return None
        progress.count(turn)
        exchange.read_proposal(turn)
        yield from progress.look_for_overlap()

        turn = yield from turns.next(challenge)
        if turn.kind is Kind.SWITCH:
            return None
        if turn.kind is Kind.QUIET:
            break
        progress.count(turn)
        exchange.read_counterexamples(turn)
        yield from progress.look_for_overlap()

    def solution(me: Side[Rows]) -> Array:
        own = me.once(challenger) if me.role is exchange.challenger else me.once(proposer)
        return problem.variables.restrict(problem.variables.values(own.solution()), me.share)

    return Outcome(solution, exchange.shared_values)


class _Progress:
    """Whether the dialogue is still worth its bits. ``cost`` is that of the challenger's share."""

    def __init__(self, ledger: Ledger, cost: int, reconciles: bool) -> None:
        self._ledger, self._cost, self._reconciles = ledger, cost, reconciles
        self._notes = self._bits = 0

    def count(self, note: Reader) -> None:
        self._notes, self._bits = self._notes + 1, self._bits + len(note.rest)

    def look_for_overlap(self) -> Script[None]:
        """Shares that overlap are cheap to reconcile, so a run on them stops far sooner."""
        is_due = self._bits > max(self._cost // _OVERLAPPING_PART, _FEW_BITS)
        if self._reconciles and is_due and self._ledger.shares_overlap is None:
            yield from overlaps(self._ledger)

    def is_stalled(self, total: int, lengths: list[int], handover: int) -> bool:
        if self._ledger.shares_overlap:
            return True
        if self._reconciles and stall.is_losing(total, lengths, self._notes, handover):
            return True
        return stall.is_unconverged(total, lengths, handover)


class _LastProposal(Answer):
    """The answer to a handover is one more proposal, where that is shorter than all the choices."""

    def __init__(self, problem: ConstraintProblem, exchange: Exchange) -> None:
        super().__init__(problem.variables)
        self._exchange = exchange

    def start(self) -> Array:
        return self._exchange.choices

    def expect(self, sent: Rows) -> None:
        self._exchange.expect_last(sent)

    def write(self, writer: Writer, choices: Array, wanted: Array) -> None:
        draft, is_shared = Writer(), self.variables.is_shared
        self._exchange.write_last(draft, choices)
        proposal = draft.message()
        writer.flag(is_shorter := proposal.length < self.length(is_shared))
        if is_shorter:
            writer.extend(proposal)
        super().write(writer, choices, wanted & ~is_shared if is_shorter else wanted)

    def read(self, reader: Reader, wanted: Array) -> None:
        if reader.flag():
            self._exchange.read_last(reader)
            self.choices[:] = self._exchange.choices
            wanted = wanted & ~self.variables.is_shared
        super().read(reader, wanted)
