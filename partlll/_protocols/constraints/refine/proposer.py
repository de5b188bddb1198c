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
from partlll._rows import Rows


class Proposer:
    def __init__(self, problem: ConstraintProblem, exchange: Exchange, me: Side[Rows]) -> None:
        self._clausal, self._exchange = problem.clausal, exchange
        clauses = Rows.join([self._clausal.axioms(), self._clausal.of(me.share)])
        self._search = Search(self._clausal.count, clauses, me.own)
        self.choices = np.zeros(problem.variables.count, np.int64)
        self._heard = 0

    def propose(self) -> Move:
        exchange, clausal, solver = self._exchange, self._clausal, self._search.solver
        if news := exchange.constraints[self._heard :]:
            solver.add(Rows.join([*map(clausal.of, news), *exchange.lemmas[-1:]]))
            self._heard += len(news)
        if not self._search.has_model(phases=clausal.phases(self.choices)):
            raise Contradiction(solver.proof())
        last, self.choices = self.choices, clausal.choices(solver.model(), self.choices)
        writer = Writer()
        exchange.write_proposal(writer, self.choices)
        return Move(Kind.NOTE, writer.message(), int(np.count_nonzero(last != self.choices)))
