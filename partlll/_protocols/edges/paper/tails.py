"""The paper's "Probability analysis" with exact tails for its Chernoff bounds, and ``--fit``."""

import math
from fractions import Fraction
from itertools import product

import numpy as np

from partlll._engine.lll import LEAST_PROBABILITY, Bounds
from partlll._errors import InputError
from partlll._phrases import phrase
from partlll._protocols.edges.budget import Budget
from partlll._protocols.edges.paper.constants import Constants, describe_budget
from partlll._protocols.settings import Settings
from partlll._rows import Array

_log_gamma = np.vectorize(math.lgamma, otypes=[float])
_SELDOM = 0.2  # bad events that a party expects at the start
_MOST_TERMS, _MOST_RANGES, _ROUGH_QUOTAS = 128, 8192, 32
_FINE_GRID = 10_000  # the highest Δ at which ``fit`` tries every point
_ROUNDING = 1.001  # far more than the floats below can lose


def _log_choose(total: Array | int, chosen: Array | int) -> Array:
    logs: Array = _log_gamma(total + 1) - _log_gamma(chosen + 1) - _log_gamma(total - chosen + 1)
    return logs


def binomial_tail(trials: Array, chances: Array, most: int) -> Array:
    """Bounds P[Binomial(trials, chance) > most] for each pair; 1 if the mean is above ``most``."""
    tails = (trials * chances > most).astype(float)
    wanted = (trials > most) & (chances > 0) & (tails == 0)
    trials, chances, count = trials[wanted], chances[wanted], most + 1
    logs = _log_choose(trials, count) + count * np.log(chances)
    first = np.exp(logs + (trials - count) * np.log1p(-chances))
    total, term = np.zeros(len(trials)), np.ones(len(trials))
    odds = chances / (1 - chances)
    while count <= most + _MOST_TERMS and (term > 1e-12 * total).any():
        total += term
        term *= np.maximum(trials - count, 0) / (count + 1) * odds
        count += 1
    # The terms fall ever faster, so a geometric series bounds the rest.
    total += term / (1 - np.maximum(trials - count, 0) / (count + 1) * odds)
    tails[wanted] = np.minimum(first * total, 1)
    return tails


def overload_bound(
    constants: Constants, lowest: int, highest: int, *, rough: bool = False
) -> float:
    """A union bound on a bad event, if a party's degrees lie from ``lowest`` to ``highest``.

    An edge goes to a given palette with probability at most 1/s. It falls back with at most the
    probability that s palettes miss those of a neighbor with the least quota. Among the degrees
    with one quota, the highest is the worst. Very many quotas are taken in narrow ranges, each at
    its worst. A ``rough`` figure tries a few quotas only: it guides a search, but bounds nothing.
    """
    least, most = constants.quotas(np.array([lowest, highest])).tolist()
    count = _ROUGH_QUOTAS if rough else _MOST_RANGES
    if most - least < count:
        tops = np.arange(least, most + 1)
    else:
        tops = np.unique(np.rint(np.geomspace(least, most, count)).astype(np.int64))
    degrees = np.unique(np.clip(constants.top_degrees(tops), lowest, highest))
    tops = constants.quotas(degrees)
    quotas = tops if rough else constants.quotas(np.append(lowest, degrees[:-1] + 1))
    palettes, left = constants.palettes, constants.palettes - quotas
    misses = np.exp(_log_choose(np.maximum(left, least), least) - _log_choose(palettes, least))
    regular = tops * binomial_tail(degrees, 1 / quotas, constants.load)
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


def fit(settings: Settings, max_degree: int, vertex_count: int) -> Constants:
    """Constants within the budget, from a geometric grid.

    They make bad events least likely under the worst split, among those that would seldom
    resample under a random one. So even without the guarantee, a run is likely to end.
    """
    spread = 2 * math.isqrt(max_degree)  # four standard deviations
    even = max(max_degree // 2 - spread, 1), min(max_degree // 2 + spread, max_degree)
    budget = Budget(settings, max_degree).colors(max_degree)
    spare = min(budget - max_degree, max_degree)
    palette_counts = _ladder(2, min(spare, 8 * math.isqrt(max_degree)), 1.2)
    fallbacks = _ladder(max(1, spare // 100), spare // 2, 1.15)
    best: tuple[float, float, Constants] | None = None
    place = 0, 0

    def consider(rows: range, columns: range) -> None:
        nonlocal best, place
        for row, column in product(rows, columns):
            if not (0 <= row < len(palette_counts) and 0 <= column < len(fallbacks)):
                continue
            palettes, fallback = palette_counts[row], fallbacks[column]
            load = (budget - 2 * (fallback + 1)) // palettes - 1
            constants = Constants(max_degree, palettes, Fraction(fallback, max_degree), load)
            if load * palettes >= max_degree and constants.quotas_fit:
                usual = max(vertex_count * overload_bound(constants, *even, rough=True), _SELDOM)
                if best is not None and usual > best[0]:
                    continue
                score = usual, overload_bound(constants, 1, max_degree, rough=True)
                if best is None or score < best[:2]:
                    best, place = (*score, constants), (row, column)

    # At a large Δ, a coarse grid and then the surroundings of its best point keep the search short.
    stride = 1 if max_degree <= _FINE_GRID else 4
    consider(range(0, len(palette_counts), stride), range(0, len(fallbacks), stride))
    consider(*(range(index - stride + 1, index + stride) for index in place))
    if best is None:
        raise InputError(
            f"no constants fit Δ = {max_degree:,} and "
            + phrase("{}. Use {method=auto}, or a larger {eps}.", describe_budget(settings))
        )
    return best[2]
