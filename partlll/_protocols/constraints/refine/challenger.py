"""The challenger: it finds what is wrong with a proposal."""

import os
from functools import cached_property

import numpy as np

from partlll._codes.bits import Writer
from partlll._codes.ordering import without
from partlll._codes.update import EMPTY, Update
from partlll._engine.contract import Contradiction, Move, PrivateParameters, Repairer
from partlll._errors import Stall
from partlll._instances.proof import Proof
from partlll._protocols.constraints.problem import ConstraintProblem
from partlll._protocols.constraints.refine.exchange import Exchange
from partlll._rows import Array, Rows
from partlll._solvers.learning.solver import Solver
from partlll._solvers.walk.watches import set_values, violated, watch

_PER_VARIABLE = int(os.environ.get("CAP", 1000000))
_WORK = 100_000_000
_MOST_CORES = int(os.environ.get("CORES", 200))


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
        self._open = without(share.select(is_open), Rows.of([]), variables.signed)
        self._choices = np.zeros(variables.count, np.int64)
        self._watches = watch(self._open, variables.values(self._choices), signed=variables.signed)

    @cached_property
    def _solver(self) -> Solver:
        clausal = self._problem.clausal
        solver = Solver(clausal.count)
        solver.add(Rows.join([clausal.axioms(), clausal.of(self._hidden)]))
        return solver

    def repair(self, peer_update: Update) -> Move:
        variables, exchange = self._variables, self._exchange
        if not exchange.proposals:
            return Move(EMPTY, 0, Writer().message())  # the proposer is to begin
        changed = variables.shared[exchange.changed]
        self._choices[changed] = exchange.choices[changed]
        set_values(self._watches, changed, variables.values(self._choices[changed], changed))
        broken = self._open.take(np.unique(violated(self._watches)))
        self.violated = len(broken)
        broken = _thinned(broken, variables.signed)
        cores = self._cores() if len(self._hidden) else Rows.of([])
        if len(broken) + len(cores) == 0:
            return Move(EMPTY, 0)
        writer = Writer(self._own.checkpoint)
        exchange.write_counterexamples(writer, broken, cores)
        return Move(EMPTY, 0, writer.message())

    def _cores(self) -> Rows:
        """Sets of shared variables under whose values the hidden constraints cannot be met."""
        clausal, variables = self._problem.clausal, self._variables
        free = np.flatnonzero(variables.is_shared & variables.mentioned(self._hidden))
        assumptions = clausal.literals(free, self._choices[free])
        cores: list[list[int]] = []
        while len(cores) < _MOST_CORES and not self._holds(assumptions):
            core = self._shrunk(self._solver.failed() ^ 1)
            cores.append(clausal.variables(core).tolist())
            assumptions = (
                assumptions[assumptions != core[0]]
                if os.environ.get("ONE")
                else assumptions[~np.isin(assumptions, core)]
            )
        if not cores:
            self._choices = clausal.choices(self._solver.model(), self._choices)
            self._choices[variables.shared] = self._exchange.choices[variables.shared]
        return Rows.of(cores)

    def _holds(self, assumptions: Array) -> bool:
        found = self._solver.solve(_WORK, self._own.checkpoint, assumptions=assumptions)
        if found is None:
            raise Stall("a proposal is hard to check")
        if not found and len(self._solver.failed()) == 0:
            raise Contradiction(self._solver.proof())
        return found

    def _shrunk(self, core: Array) -> Array:
        return core

    def solution(self) -> Array:
        return self._variables.restrict(self._variables.values(self._choices), self._share)

    def proof(self) -> Proof | None:
        return self._solver.proof() if any(map(len, self._exchange.lemmas)) else None


def _thinned(broken: Rows, signed: bool) -> Rows:
    if len(broken) <= _PER_VARIABLE:
        return broken
    from collections import Counter

    uses = Counter()
    keep = []
    order = np.argsort(broken.widths, kind="stable")
    for i, row in zip(order, broken.take(order)):
        if (max if os.environ.get("MAX") else min)(uses[x] for x in row) < _PER_VARIABLE:
            keep.append(i)
            uses.update(row)
    return broken.take(np.array(keep))
