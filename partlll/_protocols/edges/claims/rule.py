"""The dialogue of ``claims``: greetings, proposals, and then claims until nobody has any."""

from functools import partial

import numpy as np

from partlll._codes.update import EMPTY
from partlll._engine import stall
from partlll._engine.contract import Ledger, Patience, Stage
from partlll._engine.script import Incoming, Outcome, Script
from partlll._engine.side import Side
from partlll._engine.turns import Move, Turns, updating
from partlll._engine.versions import Kind
from partlll._errors import PeerError
from partlll._protocols.edges.budget import BudgetTooSmall
from partlll._protocols.edges.claims.claimant import Claimant
from partlll._protocols.edges.claims.claimed import Claimed
from partlll._protocols.edges.claims.opening import Opening
from partlll._protocols.edges.claims.planner import Planner
from partlll._protocols.edges.claims.regular import prove_bound
from partlll._protocols.edges.problem import EdgeProblem
from partlll._protocols.edges.shares import FULL_WIDTH, EdgeShare
from partlll._rows import Array


def claims(problem: EdgeProblem, ledger: Ledger) -> Script[Outcome]:
    opening, fallback = Opening(problem.naming, problem.allowance), problem.fallback()
    claimed = Claimed(opening)

    def planner(me: Side[EdgeShare]) -> Planner:
        assert ledger.seed is not None
        return Planner(opening, me.share, ledger.seed, me.own)

    def claimant(me: Side[EdgeShare]) -> Claimant:
        return Claimant(opening, claimed, me.once(planner), me.role, is_patient=fallback is None)

    def propose(me: Side[EdgeShare]) -> Move:
        """A note. A party that has none accepts the opening, and claims if the peer has spoken."""
        if (note := me.once(planner).next_note()) is not None:
            return updating(EMPTY, 0, note=opening.encode(me.role, note))
        return (
            me.once(claimant).move() if len(turns.lengths) > opening.greetings else Move(Kind.QUIET)
        )

    def is_stalled(total: int, lengths: list[int], handover: int) -> bool:
        """The lengths of the notes say nothing of how fast the claims die down."""
        is_tight = opening.color_count <= opening.degree + 1
        judge = stall.is_unpromising if is_tight else stall.is_stalled
        return judge(total, lengths[-1 - len(claimed.turns) :], handover)

    def permitted(me: Side[EdgeShare], vertices: Array) -> Array:
        return me.once(claimant).permitted(vertices)

    def over_budget(me: Side[EdgeShare]) -> Array:
        _, vertices = me.once(planner).directory.find(opening.notes[-1][1].probes.names, FULL_WIDTH)
        label = opening.naming.own_label(me.share, vertices)
        raise BudgetTooSmall(opening.degree, opening.budget.colors(opening.degree), label)

    stage = Stage("claims", Patience(fallback, is_stalled), opening.facts)
    turns = Turns(ledger, stage, ledger.kinds("claims"))
    if ledger.seed is not None:
        ledger.meanwhile = lambda me: me.once(planner).rehearse()
    seed = yield from ledger.coins()
    impossible = Outcome(over_budget, claimed.state, is_impossible=True)

    # Unless the vertices and Δ are public, each party greets. Then they may prove their bound on Δ.
    for _ in range(opening.greetings):
        _read_note(opening, ledger, (yield from turns.next(propose)))
        if opening.is_exceeded:
            return impossible
    if ledger.version.tests_regularity and not opening.is_stated and opening.degree:
        yield from prove_bound(opening, lambda me: me.once(planner).census(), seed)

    # They propose quotas in turn, until one accepts. Alice may leave the first proposal to Bob.
    turn = yield from turns.next(propose)
    if turn.kind is Kind.QUIET:
        turn = yield from turns.next(propose)
    elif turn.kind is Kind.UPDATE:
        raise PeerError("a message claims colors during the opening")
    while turn.kind is Kind.NOTE:
        _read_note(opening, ledger, turn)
        if opening.is_exceeded:
            return impossible
        turn = yield from turns.next(propose)

    # They claim in turn, until both have colored their edges and one needs nothing more.
    while True:
        turn.named = partial(opening.naming.named, claimed.read(turn))
        if turn.kind is Kind.QUIET and len(claimed.turns) > 1:
            return Outcome(lambda me: me.once(claimant).colors, claimed.state, permitted=permitted)
        turn = yield from turns.next(lambda me: me.once(claimant).move())


def _read_note(opening: Opening, ledger: Ledger, turn: Incoming) -> None:
    if turn.kind is not Kind.NOTE:
        raise PeerError("a run lacks a greeting")
    note = opening.read(ledger.speaker, turn)
    if turn.flag():
        raise PeerError("a message claims colors during the opening")
    names = np.concatenate([note.probes.names, note.announcement.names])
    turn.named = partial(opening.naming.named, names)
