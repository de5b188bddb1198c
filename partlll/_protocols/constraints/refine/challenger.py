"""The challenger: it finds what is wrong with a proposal."""

from functools import cached_property

import numpy as np

from partlll._codes.bits import Writer
from partlll._codes.set_model import MAX_ITEMS
from partlll._engine.contract import Contradiction
from partlll._engine.side import Side
from partlll._engine.turns import Move
from partlll._engine.versions import Kind
from partlll._protocols.constraints.problem import ConstraintProblem
from partlll._protocols.constraints.refine.effort import Search
from partlll._protocols.constraints.refine.exchange import Exchange
from partlll._rows import Array, Rows, distinct
from partlll._solvers.walk.watches import set_values, violated, watch

_MOST_CORES = 200  # in one message
_WIDEST_SHRUNK, _SHRINKING_WORK = 64, 100_000


class Challenger:
    def __init__(self, problem: ConstraintProblem, exchange: Exchange, me: Side[Rows]) -> None:
        self._problem, self._variables = problem, problem.variables
        self._exchange, self._own = exchange, me.own
        variables, share = self._variables, me.share
        me.prove_lemmas = lambda: self._search.solver.proof()
        is_open = share.reduce(
            np.logical_and, variables.is_shared[share.items >> variables.signed], True
        )
        # Constraints with a private variable are never sent; their consequences are.
        self._hidden = share.select(~is_open)
        self._is_linking = variables.is_shared & variables.mentioned(self._hidden)
        self._open = share.select(is_open)
        self._choices = np.zeros(variables.count, np.int64)
        self._watches = watch(self._open, variables.values(self._choices), signed=variables.signed)

    @cached_property
    def _search(self) -> Search:
        """It holds the shared variables to the proposal."""
        search, clausal = Search(self._problem, self._hidden, self._own), self._problem.clausal
        linking = np.flatnonzero(self._is_linking)
        search.solver.hold(clausal.literals(linking, np.zeros_like(linking)))
        return search

    def solution(self) -> Array:
        """Once a proposal is accepted."""
        if not len(self._hidden):
            return self._choices
        own = self._problem.clausal.choices(self._search.solver.model(), self._choices)
        return np.where(self._variables.is_shared, self._choices, own)

    def challenge(self) -> Move:
        """Counterexamples to the last proposal, or that there are none."""
        variables, exchange, changed = self._variables, self._exchange, self._exchange.changed
        if len(linking := changed[self._is_linking[changed]]):
            literals = self._problem.clausal.literals
            self._search.solver.release(literals(linking, self._choices[linking]))
            self._search.solver.hold(literals(linking, exchange.choices[linking]))
        self._choices[changed] = exchange.choices[changed]
        set_values(self._watches, changed, variables.values(self._choices[changed], changed))
        broken = self._open.take(distinct(violated(self._watches)))
        broken = broken.select(broken.offsets[1:] <= MAX_ITEMS)
        cores = self._cores() if len(self._hidden) else Rows.of([])
        if len(broken) + len(cores) == 0:
            return Move(Kind.QUIET)
        writer = Writer(self._own.checkpoint)
        exchange.write_counterexamples(writer, broken, cores)
        return Move(Kind.NOTE, writer.message())

    def _cores(self) -> Rows:
        """Sets of shared variables under whose values the hidden constraints cannot be met.

        The sets are disjoint.
        """
        search, cores = self._search, list[Array]()
        while len(cores) < _MOST_CORES and not search.has_model():
            cores.append(self._shrunk(self._failed()))
            search.solver.release(cores[-1])
        for core in cores:
            search.solver.hold(core)
        return Rows.of(self._problem.clausal.variables(core).tolist() for core in cores)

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
            if solver.try_only(others, _SHRINKING_WORK, self._own.checkpoint) is False:
                core = others[np.isin(others, self._failed())]
            else:
                needed += 1
        return core
