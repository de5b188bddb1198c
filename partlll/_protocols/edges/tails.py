"""The paper's "Probability analysis" with exact tails for its Chernoff bounds, and ``--fit``."""

import math
from fractions import Fraction

import numpy as np

from partlll._engine.lll import LEAST_PROBABILITY, Bounds
from partlll._errors import InputError
from partlll._instances.edge_coloring import color_budget
from partlll._protocols.edges.constants import Constants
from partlll._rows import Array

_log_gamma = np.vectorize(math.lgamma, otypes=[float])
_SELDOM = 0.2  # bad events that a party expects at the start
_ROUNDING = 1.001  # far more than the floats below can lose


def _log_choose(total: Array | int, chosen: Array | int) -> Array:
    logs: Array = _log_gamma(total + 1) - _log_gamma(chosen + 1) - _log_gamma(total - chosen + 1)
    return logs


def binomial_tail(trials: Array, chances: Array, most: int) -> Array:
    """P[Binomial(trials, chance) > most] for each pair; 1 where the mean is above ``most``."""
    tails = (trials * chances > most).astype(float)
    wanted = (trials > most) & (chances > 0) & (tails == 0)
    trials, chances, count = trials[wanted], chances[wanted], most + 1
    logs = _log_choose(trials, count) + count * np.log(chances)
    first = np.exp(logs + (trials - count) * np.log1p(-chances))
    total, term = np.zeros(len(trials)), np.ones(len(trials))
    while (term > 1e-12 * total).any():
        total += term
        term *= np.maximum(trials - count, 0) / (count + 1) * chances / (1 - chances)
        count += 1
    tails[wanted] = first * total
    return tails


def overload_bound(constants: Constants, lowest: int, highest: int) -> float:
    """A union bound on a bad event, if a party's degrees lie from ``lowest`` to ``highest``.

    An edge goes to a given palette with probability at most 1/s. It falls back with at most the
    probability that s palettes miss those of a neighbor with the least quota. Among the degrees
    with one quota, the highest is the worst.
    """
    degrees = np.unique(np.clip(constants.top_degrees, lowest, highest))
    quotas, palettes = constants.quotas(degrees), constants.palettes
    least, left = int(quotas[0]), palettes - quotas
    misses = np.exp(_log_choose(np.maximum(left, least), least) - _log_choose(palettes, least))
    regular = quotas * binomial_tail(degrees, 1 / quotas, constants.load)
    fallback = binomial_tail(degrees, misses * (left >= least), constants.fallback_load)
    return float((regular + fallback).max())


def lll_bounds(constants: Constants, vertex_count: int) -> Bounds:
    """The lemma "Parameters of the LLL instance"."""
    degree = constants.max_degree
    chance = Fraction(min(1.0, overload_bound(constants, 1, degree) * _ROUNDING))
    neighbors = min(2 * degree**2 + 1, 2 * vertex_count - 1)
    return Bounds(
        vertex_count, 2 * vertex_count, max(chance, LEAST_PROBABILITY), neighbors, degree + 1
    )


def _ladder(least: int, most: int, ratio: float) -> list[int]:
    steps = [least]
    while steps[-1] <= most:
        steps.append(max(steps[-1] + 1, int(steps[-1] * ratio)))
    return steps[:-1]


def fit(eps: Fraction, max_degree: int, vertex_count: int) -> Constants:
    """Constants within the budget, from a geometric grid.

    They make bad events least likely under the worst split, among those that would seldom
    resample under a random one. So even without the guarantee, a run is likely to end.
    """
    spread = 2 * math.isqrt(max_degree)  # four standard deviations
    even = max(max_degree // 2 - spread, 1), min(max_degree // 2 + spread, max_degree)
    budget = color_budget(eps, max_degree)
    spare = min(budget - max_degree, max_degree)
    best: tuple[float, float, Constants] | None = None
    for palettes in _ladder(2, min(spare, 8 * math.isqrt(max_degree)), 1.2):
        for fallback in _ladder(max(1, spare // 100), spare // 2, 1.15):
            load = (budget - 2 * (fallback + 1)) // palettes - 1
            constants = Constants(max_degree, palettes, Fraction(fallback, max_degree), load)
            if load * palettes >= max_degree and constants.quotas_fit:
                usual = max(vertex_count * overload_bound(constants, *even), _SELDOM)
                if best is not None and usual > best[0]:
                    continue
                score = usual, overload_bound(constants, 1, max_degree)
                if best is None or score < best[:2]:
                    best = *score, constants
    if best is None:
        raise InputError(
            f"no constants fit Δ = {max_degree:,} and ε = {float(eps):g}. "
            "Use --method auto, or a larger --eps."
        )
    return best[2]
