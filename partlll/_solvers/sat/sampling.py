"""Break-count sampling in the manner of probSAT: the search for random-like formulas."""

import numpy as np

from partlll._coins import draw
from partlll._jit import kernel
from partlll._rows import Array
from partlll._solvers.sat import flips
from partlll._solvers.sat.flips import Flips, flip
from partlll._solvers.sat.occurrences import Indexed, literals_of

_MOST_BREAKS = 63


def _chances(width: int) -> Array:
    """A flip's chance by its break count, with probSAT's constants for each clause width."""
    breaks = np.arange(_MOST_BREAKS + 1.0)
    base = {4: 2.85, 5: 3.7, 6: 5.1}.get(width, 5.4)
    shape = (0.9 + breaks) ** -2.06 if width <= 3 else base**-breaks
    chances: Array = np.rint(shape * 2**24).astype(np.int64) + 1
    return chances


@kernel
def _sample(formula: Indexed, state: Flips, chances: Array, work: int) -> None:
    while state.false_count[0] > 0 and work > 0:
        clause = state.false_clauses[draw(state.stream, state.false_count[0])]
        literals = literals_of(formula, clause)
        total = 0
        for literal in literals:
            total += chances[min(state.breaks[literal >> 1], _MOST_BREAKS)]
        point = draw(state.stream, total)
        for literal in literals:
            point -= chances[min(state.breaks[literal >> 1], _MOST_BREAKS)]
            if point < 0:
                work -= flip(formula, state, literal) + len(literals)
                break


class Sampling:
    def __init__(self, formula: Indexed, seed: int, phases: Array | None = None) -> None:
        self._formula, self.state = formula, flips.start(formula, seed, phases)
        self._chances = _chances(round(len(formula.literals) / max(len(self.state.weights), 1)))

    def advance(self, work: int) -> Array | None:
        _sample(self._formula, self.state, self._chances, work)
        return None if self.state.false_count[0] else self.state.values
