"""The challenger: it finds what is wrong with a proposal."""

from functools import cached_property

import numpy as np

from partlll._codes.bits import Writer
from partlll._codes.set_model import MAX_ITEMS
from partlll._codes.update import EMPTY, Update
from partlll._engine.contract import Contradiction, Move, PrivateParameters, Repairer
from partlll._instances.proof import Proof
from partlll._protocols.constraints.problem import ConstraintProblem
from partlll._protocols.constraints.refine.effort import Search
from partlll._protocols.constraints.refine.exchange import Exchange
from partlll._rows import Array, Rows, distinct
from partlll._solvers.walk.watches import set_values, violated, watch

_MOST_CORES = 200  # in one message
_WIDEST_SHRUNK, _SHRINKING_WORK = 64, 100_000


class Challenger(Repairer):
    def __init__(
        self, problem: ConstraintProblem, exchange: Exchange, share: Rows, own: PrivateParameters
    ) -> None:
        self._problem, self._variables = problem, problem.variables
        self._exchange, self._share, self._own = exchange, share, own
        variables = self._variables
        is_open = share.reduce(
            np.logical_and, variables.is_shared[share.items >> variables.signed], True
        )
        # Constraints with a private variable are never sent; their consequences are.
        self._hidden = share.select(~is_open)
        self._open = share.select(is_open)
        self._choices = np.zeros(variables.count, np.int64)
        self._watches = watch(self._open, variables.values(self._choices), signed=variables.signed)

    @cached_property
    def _search(self) -> Search:
        clausal = self._problem.clausal
        clauses = Rows.join([clausal.axioms(), clausal.of(self._hidden)])
        return Search(clausal.count, clauses, self._own)

    def repair(self, peer_update: Update) -> Move:
        variables, exchange = self._variables, self._exchange
        if not exchange.proposals:
            return Move(EMPTY, 0, Writer().message())  # the proposer is to begin
        changed = variables.shared[exchange.changed]
        self._choices[changed] = exchange.choices[changed]
        set_values(self._watches, changed, variables.values(self._choices[changed], changed))
        broken = self._open.take(distinct(violated(self._watches)))
        broken = broken.select(broken.offsets[1:] <= MAX_ITEMS)
        cores = self._cores() if len(self._hidden) else Rows.of([])
        if len(broken) + len(cores) == 0:
            return Move(EMPTY, 0)
        writer = Writer(self._own.checkpoint)
        exchange.write_counterexamples(writer, broken, cores)
        return Move(EMPTY, 0, writer.message())

    def _cores(self) -> Rows:
        """Sets of shared variables under whose values the hidden constraints cannot be met.

        The sets are disjoint. If there are none, the private variables get their values.
        """
        clausal, variables, search = self._problem.clausal, self._variables, self._search
        free = np.flatnonzero(variables.is_shared & variables.mentioned(self._hidden))
        assumptions = clausal.literals(free, self._choices[free])
        cores: list[list[int]] = []
        while len(cores) < _MOST_CORES and not search.has_model(assumptions=assumptions):
            core = self._shrunk(self._failed())
            cores.append(clausal.variables(core).tolist())
            assumptions = assumptions[~np.isin(assumptions, core)]
        if not cores:
            self._choices = clausal.choices(search.solver.model(), self._choices)
            self._choices[variables.shared] = self._exchange.choices[variables.shared]
        return Rows.of(cores)

    def _failed(self) -> Array:
        """The assumptions that the last search could not keep together."""
        solver = self._search.solver
        if len(solver.failed()) == 0:
            raise Contradiction(solver.proof())
        return solver.failed() ^ 1

    def _shrunk(self, core: Array) -> Array:
        """``core`` without the assumptions that a short search can do without."""
        solver, needed = self._search.solver, 0
        while needed < len(core) and 1 < len(core) <= _WIDEST_SHRUNK:
            others = np.delete(core, needed)
            if solver.solve(_SHRINKING_WORK, self._own.checkpoint, assumptions=others) is False:
                core = others[np.isin(others, self._failed())]
            else:
                needed += 1
        return core

    def solution(self) -> Array:
        return self._variables.restrict(self._variables.values(self._choices), self._share)

    def proof(self) -> Proof | None:
        return self._search.solver.proof() if any(map(len, self._exchange.lemmas)) else None
