"""Questions whose answer is a list: the forced values, and the models. Literals are inner ones."""

from collections.abc import Callable, Iterator

import numpy as np

from partlll._rows import Array, Rows
from partlll._sittings.asking import Sitting
from partlll._solvers.incremental import IncrementalSolver

Decide = Callable[[list[int], Array], bool]  # takes assumptions, and literals to prefer


def true_literals(model: Array, variables: Array) -> Array:
    literals: Array = np.where(model[variables - 1], variables, -variables)
    return literals


class Backbone:
    """Finds which of some literals hold in every model. If it is stopped, ``found`` stays.

    Each search tries to falsify one of them, and prefers to falsify all the others too. So one
    model settles many.
    """

    def __init__(self, candidates: Array) -> None:
        self.found: list[int] = []
        self._opposites = -candidates

    @property
    def open_count(self) -> int:
        return len(self._opposites)

    def settle(self, solver: IncrementalSolver, decide: Decide, assumptions: list[int]) -> None:
        """``solver`` holds the model or the core that ``decide`` has found."""
        while len(opposites := self._opposites):
            if decide([*assumptions, first := int(opposites[0])], opposites):
                self._opposites = opposites[
                    solver.model()[np.abs(opposites) - 1] != (opposites > 0)
                ]
            else:
                solver.core()  # so that the checker sees it
                self.found.append(-first)
                self._opposites = opposites[1:]


def candidates(sitting: Sitting, variables: Array | None) -> Backbone:
    """After a yes: its values of these ``variables``, by default of all the asker's."""
    variables = sitting.numbers.own_variables() if variables is None else variables
    return Backbone(true_literals(sitting.solver.model(), variables))


def news_among(forced: list[int], sitting: Sitting, assumptions: list[int]) -> list[int]:
    """Those that the asker's own clauses do not force. That takes no message."""
    clock = sitting.clock
    solver = IncrementalSolver(sitting.numbers.count, clock.is_overdue)
    solver.add(sitting.own.rows)

    def decide(assumed: list[int], preferred: Array) -> bool:
        clock.checkpoint()
        found = solver.solve(assumed) and solver.solve(assumed, preferred=preferred)
        return decide(assumed, preferred) if found is None else found

    (own := Backbone(np.array(forced, np.int32))).settle(solver, decide, assumptions)
    known = set(own.found)
    return [literal for literal in forced if literal not in known]


def models(sitting: Sitting, assumptions: list[int], variables: Array) -> Iterator[Array]:
    """Models that differ in these ``variables``. A clause rules each out for good."""
    while sitting.decide(assumptions):
        yield (model := sitting.solver.model())
        sitting.add(Rows.of_matrix(-true_literals(model, variables)[np.newaxis]))
    sitting.solver.core()
