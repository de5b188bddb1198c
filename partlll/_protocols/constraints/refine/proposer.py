"""The proposer: an incremental search that stays close to its last proposal."""

import numpy as np

from partlll._codes.bits import Writer
from partlll._codes.update import EMPTY, Update
from partlll._engine.contract import Contradiction, Move, PrivateParameters, Repairer
from partlll._protocols.constraints.problem import ConstraintProblem
from partlll._protocols.constraints.refine.effort import Search
from partlll._protocols.constraints.refine.exchange import Exchange
from partlll._rows import Array, Rows


class Proposer(Repairer):
    def __init__(
        self, problem: ConstraintProblem, exchange: Exchange, share: Rows, own: PrivateParameters
    ) -> None:
        self._variables, self._clausal = problem.variables, problem.clausal
        self._exchange, self._share = exchange, share
        clauses = Rows.join([self._clausal.axioms(), self._clausal.of(share)])
        self._search = Search(self._clausal.count, clauses, own)
        self._choices = np.zeros(self._variables.count, np.int64)
        self._heard = 0

    def repair(self, peer_update: Update) -> Move:
        exchange, clausal, solver = self._exchange, self._clausal, self._search.solver
        if news := exchange.constraints[self._heard :]:
            solver.add(Rows.join([*map(clausal.of, news), *exchange.lemmas[-1:]]))
            self._heard += len(news)
        if not self._search.has_model(phases=clausal.phases(self._choices)):
            raise Contradiction(solver.proof())
        last, self._choices = self._choices, clausal.choices(solver.model(), self._choices)
        writer = Writer()
        exchange.write_proposal(writer, self._choices)
        return Move(EMPTY, int(np.count_nonzero(last != self._choices)), writer.message())

    def solution(self) -> Array:
        return self._variables.restrict(self._variables.values(self._choices), self._share)
