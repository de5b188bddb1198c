"""What the page on architecture promises: a rule takes one function and two lines."""

import pytest
from hypothesis import given
from support import formulas, is_satisfiable, satisfies, seeds

import partlll
from partlll._choices import CONSTRAINTS
from partlll._codes.bits import Writer
from partlll._engine.contract import Patience, Stage
from partlll._engine.script import Outcome
from partlll._engine.turns import Move, Turns
from partlll._engine.versions import PROTOCOL_VERSION, VERSIONS, Kind
from partlll._errors import Stall
from partlll._protocols import table


def offer(problem, ledger):
    """Alice sends a model of her share. Bob takes it, or there is a handover."""
    turns = Turns(ledger, Stage("offer", Patience(problem.fallback())), ledger.kinds("offer"))

    def propose(me):
        writer = Writer()
        writer.bits(problem.solve(me.share, me.own, None))
        return Move(Kind.NOTE, writer.message())

    def accept(me):
        if not all(any(values[item >> 1] != item & 1 for item in row) for row in me.share):
            raise Stall("the offer does not suit Bob")
        return Move(Kind.QUIET)

    turn = yield from turns.next(propose)
    values = turn.bits(problem.variables.count).astype("int32")
    yield from turns.next(accept)
    return Outcome(lambda me: values, lambda: values)


@given(formulas, seeds)
def test_a_new_rule_solves_refutes_hands_over_and_replays(clauses, seed):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(table, "offer", offer, raising=False)
        entry = table.RuleEntry("offer", CONSTRAINTS, "_protocols.table:offer")
        patch.setattr(table, "RULES", (*table.RULES, entry))
        patch.setitem(
            VERSIONS[PROTOCOL_VERSION].turns, "offer", (Kind.NOTE, Kind.QUIET, Kind.REFUTED)
        )
        result = partlll.solve(clauses, strategy="offer", seed=seed, cross_check=False)
        assert sum(record["bits"] for record in partlll.replay(result.transcript())) == result.bits
    assert result.rule in ("offer", "handover")
    if is_satisfiable(clauses, 7):
        assert satisfies(result.solution, clauses)
    else:
        assert result.proof == "checked"
