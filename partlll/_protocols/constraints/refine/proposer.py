"""The proposer: an incremental search that stays close to its last proposal."""

import numpy as np

from partlll._codes.bits import Writer
from partlll._engine.contract import Contradiction
from partlll._engine.side import Side
from partlll._engine.turns import Move
from partlll._engine.versions import Kind
from partlll._protocols.constraints.problem import ConstraintProblem
from partlll._protocols.constraints.refine.effort import Search
from partlll._protocols.constraints.refine.exchange import Exchange
from partlll._rows import Array, Rows, distinct


class Proposer:
    def __init__(self, problem: ConstraintProblem, exchange: Exchange, me: Side[Rows]) -> None:
        self._clausal, self._exchange = problem.clausal, exchange
        self._is_shared, self._search = (
            problem.variables.is_shared,
            Search(problem, me.share, me.own),
        )
        self._choices = np.zeros(problem.variables.count, np.int64)
        self._heard = 0

    def solution(self) -> Array:
        return self._choices

    def propose(self) -> Move:
        exchange, clausal, solver = self._exchange, self._clausal, self._search.solver
        if news := exchange.constraints[self._heard :]:
            solver.add(Rows.join([*map(clausal.of, news), *exchange.lemmas[-1:]]))
            self._heard += len(news)
        if not self._search.has_model():
            raise Contradiction(solver.proof())
        touched = distinct(clausal.variables(2 * solver.changed))
        choices = clausal.choices(solver.model(), self._choices[touched], touched)
        changed = touched[choices != self._choices[touched]]
        self._choices[touched] = choices
        writer = Writer()
        exchange.write_proposal(writer, changed[self._is_shared[changed]], self._choices)
        return Move(Kind.NOTE, writer.message(), len(changed))
