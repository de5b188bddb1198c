"""The dialogue of a sitting. It rests after each reply, until the asker has a further proposal."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from partlll._codes.bits import Writer
from partlll._engine.contract import Ledger, Patience, Stage
from partlll._engine.script import Outcome, Script
from partlll._engine.side import Role, Side
from partlll._engine.turns import Move, Turns
from partlll._engine.versions import Kind
from partlll._errors import PeerError, Stall
from partlll._protocols.constraints.problem import ConstraintProblem
from partlll._protocols.constraints.reconcile.overlap import overlaps
from partlll._protocols.constraints.reconcile.rule import may_reconcile
from partlll._protocols.constraints.refine.exchange import Exchange
from partlll._protocols.constraints.sitting.handover import ServersHandover
from partlll._protocols.constraints.sitting.server import Server
from partlll._rows import Array, Rows

NAME = "sitting"
# Of the 256 bits by which a sitting may exceed two handovers. The quotes, the last reply and the
# tags of the handover take the rest.
_SPARE_BITS = 96
# Shares that overlap are reconciled for about this part of a handover, and seldom for fewer bits
# than these. So the parties ask whether theirs do once they have spent as much.
_OVERLAPPING_PART, _FEW_BITS = 5, 500


@dataclass
class Outbox:
    """What the asker will say next: these values, or with None that she wants his share."""

    values: Array | None = None


def outbox(me: Side[Rows]) -> Outbox:
    return Outbox()


def _propose(exchange: Exchange, is_shared: Array, me: Side[Rows]) -> Move:
    if (values := me.once(outbox).values) is None:
        raise Stall("the search for one share has become hard")
    writer, changed = Writer(), np.flatnonzero((values != exchange.choices) & is_shared)
    exchange.write_proposal(writer, changed, values)
    return Move(Kind.NOTE, writer.message())


def sitting(problem: ConstraintProblem, ledger: Ledger) -> Script[Outcome]:
    """It ends only with a handover, or if the server's share has no model."""
    handover = ServersHandover(problem) if ledger.may_hand_over[Role.BOB] else None
    ledger.may_hand_over = False, handover is not None

    def is_stalled(total: int, lengths: list[int], cost: int) -> bool:
        return total > cost + _SPARE_BITS or bool(ledger.shares_overlap)

    turns = Turns(ledger, Stage(NAME, Patience(handover, is_stalled)), ledger.kinds(NAME))
    exchange = Exchange(problem, ledger.told, Role.BOB)
    propose = partial(_propose, exchange, problem.variables.is_shared)
    server, may_overlap = partial(Server, problem, exchange, ledger), may_reconcile(problem)
    ledger.rest = Kind.SETUP
    while True:
        if (turn := (yield from turns.next(propose))).kind is not Kind.NOTE:
            raise PeerError(f"a {turn.kind} message is not allowed at this point")
        exchange.read_proposal(turn)
        turn = yield from turns.next(lambda me: me.once(server).reply())
        if turn.kind is Kind.NOTE:
            exchange.read_counterexamples(turn)
        else:
            exchange.expect_another()
        if may_overlap and ledger.shares_overlap is None and _is_overlap_due(ledger):
            yield from overlaps(ledger)
        del turns.lengths[1:]  # nothing looks back, and they would pile up
        ledger.rest = turn.kind


def _is_overlap_due(ledger: Ledger) -> bool:
    cost = ledger.quotes.bits.get(Role.BOB)
    return cost is not None and ledger.spent > max(cost // _OVERLAPPING_PART, _FEW_BITS)
