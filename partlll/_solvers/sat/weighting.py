"""Clause weighting in the manner of PAWS: the search for structure."""

from typing import NamedTuple

import numpy as np

from partlll._coins import draw
from partlll._jit import kernel, step
from partlll._rows import Array
from partlll._solvers.sat import flips
from partlll._solvers.sat.flips import Flips, flip
from partlll._solvers.sat.occurrences import Indexed, literals_of

_FLAT_PERCENT = 15  # PAWS's chance of taking a move that gains nothing
_WINDOW = 128  # false clauses examined in a step, which keeps steps cheap on large formulas


class _Weights(NamedTuple):
    makes: Array  # scratch: the false weight each variable would repair
    heavy: Array  # the clauses with a weight above 1
    counts: Array  # of heavy clauses, and of increases
    period: int  # increases between two decays


@step
def _best_flip(formula: Indexed, state: Flips, makes: Array, window: Array) -> tuple[int, int, int]:
    """A literal of the window's clauses with the greatest gain; the gain; the work done."""
    for clause in window:
        for literal in literals_of(formula, clause):
            makes[literal >> 1] += state.weights[clause]
    best, best_gain, ties, work = -1, -1, 0, 0
    for clause in window:
        for literal in literals_of(formula, clause):
            work += 1
            if makes[literal >> 1] == 0:
                continue
            gain = makes[literal >> 1] - state.breaks[literal >> 1]
            makes[literal >> 1] = 0
            if gain >= best_gain:
                ties = ties + 1 if gain == best_gain else 1
                if ties == 1 or draw(state.stream, ties) == 0:
                    best, best_gain = literal, gain
    return best, best_gain, work


@step
def _reweigh(state: Flips, weights: _Weights, window: Array) -> None:
    for clause in window:
        state.weights[clause] += 1
        if state.weights[clause] == 2:
            weights.heavy[weights.counts[0]] = clause
            weights.counts[0] += 1
    weights.counts[1] += 1
    if weights.counts[1] % weights.period == 0:
        kept = 0
        for clause in weights.heavy[: weights.counts[0]]:
            state.weights[clause] -= 1
            if state.true_counts[clause] == 1:
                state.breaks[state.true_variables[clause]] -= 1
            if state.weights[clause] > 1:
                weights.heavy[kept] = clause
                kept += 1
        weights.counts[0] = kept


@kernel
def _descend(formula: Indexed, state: Flips, weights: _Weights, work: int) -> None:
    while state.false_count[0] > 0 and work > 0:
        size = min(state.false_count[0], _WINDOW)
        first = draw(state.stream, state.false_count[0] - size + 1)
        window = state.false_clauses[first : first + size]
        literal, gain, scanned = _best_flip(formula, state, weights.makes, window)
        work -= 2 * scanned
        if gain > 0 or (gain == 0 and draw(state.stream, 100) < _FLAT_PERCENT):
            work -= flip(formula, state, literal)
        else:
            _reweigh(state, weights, window)


class Weighting:
    """Weights decay once in every ``period`` increases."""

    def __init__(
        self, formula: Indexed, seed: int, period: int, phases: Array | None = None
    ) -> None:
        self._formula, self.state = formula, flips.start(formula, seed, phases)
        makes, heavy = np.zeros_like(self.state.breaks), np.zeros_like(self.state.weights)
        self._weights = _Weights(makes, heavy, np.zeros(2, np.int64), period)

    def advance(self, work: int) -> Array | None:
        _descend(self._formula, self.state, self._weights, work)
        return None if self.state.false_count[0] else self.state.values
