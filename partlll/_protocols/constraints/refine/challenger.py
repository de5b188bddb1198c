"""The challenger: it finds what is wrong with a proposal."""

from functools import cached_property

import numpy as np

from partlll._codes.bits import Writer
from partlll._codes.set_model import MAX_ITEMS
from partlll._engine.contract import Contradiction, Ledger
from partlll._engine.side import Role, Side
from partlll._engine.turns import Move
from partlll._engine.versions import Kind
from partlll._errors import Stall
from partlll._phrases import phrase
from partlll._protocols.constraints.problem import ConstraintProblem
from partlll._protocols.constraints.refine.effort import Search
from partlll._protocols.constraints.refine.exchange import Exchange
from partlll._rows import Array, Rows, distinct
from partlll._solvers.walk.watches import set_values, violated, watch

_MOST_CORES = 200  # in one message
_WIDEST_SHRUNK, _SHRINKING_WORK = 64, 100_000
_RATIONS = 16
_NO_ROWS = Rows.of([])


def ration(ledger: Ledger, role: Role) -> int | None:
    """The most counterexamples for one message, where a party's limit is below its share.

    Each one moves the next proposal, which often spares the others. So only a part of what is left
    goes at once.
    """
    left = ledger.consent_left(role)
    return None if left is None or ledger.may_hand_over[role] else -(-left // _RATIONS)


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
        search, clausal = self._new_search(self._hidden), self._problem.clausal
        linking = np.flatnonzero(self._is_linking)
        search.solver.hold(clausal.literals(linking, np.zeros_like(linking)))
        return search

    def _new_search(self, hidden: Rows) -> Search:
        return Search(self._problem, hidden, self._own)

    def solution(self) -> Array:
        """Once a proposal is accepted."""
        if not len(self._hidden):
            return self._choices
        own = self._problem.clausal.choices(self._search.solver.model(), self._choices)
        return np.where(self._variables.is_shared, self._choices, own)

    def challenge(self, most: int | None = None) -> Move:
        """Up to ``most`` counterexamples to the last proposal, or that there are none."""
        broken, cores = self.objections(most)
        if len(broken) + len(cores) == 0:
            return Move(Kind.QUIET)
        if most == 0:
            raise Stall(phrase("{max_disclosed} is used up"))
        return self.note(broken, cores)

    def objections(self, most: int | None) -> tuple[Rows, Rows]:
        """The constraints that the last proposal violates, and cores of its literals.

        Together they are at most ``most``; but there is one, if the proposal is wrong.
        """
        variables, exchange, changed = self._variables, self._exchange, self._exchange.changed
        if len(self._hidden) and len(linking := changed[self._is_linking[changed]]):
            literals = self._problem.clausal.literals
            self._search.solver.release(literals(linking, self._choices[linking]))
            self._search.solver.hold(literals(linking, exchange.choices[linking]))
        self._choices[changed] = exchange.choices[changed]
        set_values(self._watches, changed, variables.values(self._choices[changed], changed))
        broken, most_cores = _NO_ROWS, _MOST_CORES
        if len(places := violated(self._watches)):
            broken = self._open.take(distinct(places))
        if len(broken.items) > MAX_ITEMS:
            broken = broken.select(broken.offsets[1:] <= MAX_ITEMS)
        if most is not None:  # the shortest rule out most
            broken = broken.take(np.argsort(broken.widths, kind="stable")[: max(most, 1)])
            most_cores = min(max(most, 1) - len(broken), most_cores)
        return broken, self._cores(most_cores) if len(self._hidden) else _NO_ROWS

    def note(self, broken: Rows, cores: Rows) -> Move:
        writer, cores = Writer(self._own.checkpoint), cores.with_items(self._variables_of(cores))
        self._exchange.write_counterexamples(writer, broken, cores)
        return Move(Kind.NOTE, writer.message())

    def _variables_of(self, cores: Rows) -> Array:
        return self._problem.clausal.variables(cores.items) if len(cores) else cores.items

    def _cores(self, most: int) -> Rows:
        """Sets of the proposal's literals under which the hidden constraints cannot be met.

        The sets are disjoint.
        """
        search, cores = self._search, list[Array]()
        try:
            while len(cores) < most and not search.has_model():
                cores.append(self._shrunk(self._failed()))
                search.solver.release(cores[-1])
        finally:
            for core in cores:
                search.solver.hold(core)
        return Rows.of(core.tolist() for core in cores)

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
