"""Lower bounds on the bits of any protocol for a family, by counting. See ``docs/floors.md``."""

import math

from partlll._experiments.recipes import Family
from partlll._experiments.rows import Row
from partlll._instances.edge_coloring import EdgeColoring
from partlll._instances.formula import Formula
from partlll._instances.graph import max_degree
from partlll._instances.hypergraph import Hypergraph
from partlll._instances.instance import Instance
from partlll._instances.list_coloring import ListColoring


def _log_factorial(count: float) -> float:
    return math.lgamma(count + 1) / math.log(2)


def _log_matchings(points: int) -> float:
    return _log_factorial(points) - _log_factorial(points / 2) - points / 2


def stars_counts(stars: int, degree: int) -> tuple[float, float]:
    """Logarithms: of Alice's shares, and of the most that one coloring of Bob's leaves room for."""
    leaves = stars * degree
    shares = _log_factorial(leaves) - stars * _log_factorial(degree)
    return shares, leaves + stars * math.log2(degree + 1) + degree * _log_factorial(stars)


def hubs_counts(size: int, degree: int, light: int, spare: int) -> tuple[float, float]:
    """The same, where Alice's degree is ``light`` and there are Δ + ``spare`` colors.

    The first is a lower bound. The second needs ``spare`` ≤ ``light``.
    """
    ends = size * light
    not_simple = math.log2(math.e) * ends * (light - 1) / (size - 2 * light)
    shares = _log_matchings(ends) - size * _log_factorial(light) - not_simple
    room = size * math.log2(math.comb(light + spare, spare)) + spare * _log_matchings(size)
    return shares, room + (light - spare) * degree / light * _log_matchings(ends // degree)


def cliques_counts(cliques: int, degree: int) -> tuple[float, float]:
    """The same, for one coloring of the vertices."""
    shares = _log_factorial(cliques * (degree + 1)) - cliques * _log_factorial(degree + 1)
    return shares - _log_factorial(cliques), degree * _log_factorial(cliques)


def _difference(counts: tuple[float, float]) -> float:
    return counts[0] - counts[1]


def light_degree(size: int, degree: int) -> int | None:
    """Alice's degree in ``hubs``: the one with the highest floor for Δ + 1 colors."""
    choices = (d for d in range(1, min(degree, (size + 1) // 2)) if size * d % 2 == 0)
    return max(choices, key=lambda d: _difference(hubs_counts(size, degree, d, 1)), default=None)


def _least_chance(family: Family, instance: Instance) -> float | None:
    """That a fixed assignment violates a constraint; for a coloring, with equal color classes."""
    size = len(instance.labels)
    match family, instance:
        case Family.BOUNDED_SAT | Family.RANDOM_SAT, Formula():
            return float(0.5 ** len(instance.clauses.row(0)))
        case Family.HYPERGRAPH, Hypergraph():
            others = range(1, len(instance.edges.row(0)))
            return math.prod(max(size / 2 - before, 0) / (size - before) for before in others)
        case Family.REGULAR, ListColoring():
            return max(size / len(instance.lists.names) - 1, 0) / (size - 1)
    return None


def _floor(family: Family, size: int, instance: Instance, budget: int | None) -> float:
    """Zero or less where the argument says nothing."""
    if not family.is_paired:
        chance = _least_chance(family, instance) if len(instance) else None
        if chance is None or chance >= 1:
            return 0
        return -len(instance) * math.log1p(-chance) / math.log(2)
    assert isinstance(instance, EdgeColoring | ListColoring)
    degree = max_degree(instance.edges)
    if isinstance(instance, ListColoring):
        is_tight = family is Family.CLIQUE_PARTITION and len(instance.lists.names) <= degree + 1
        return _difference(cliques_counts(size // (degree + 1), degree)) if is_tight else 0
    spare = math.inf if budget is None else max(budget - degree, 1)
    if family is Family.STARS:
        return _difference(stars_counts(size // degree, degree)) if spare == 1 else 0
    light = light_degree(size := size // degree * degree, degree) or 0
    return _difference(hubs_counts(size, degree, light, int(spare))) if spare <= light else 0


def floor_columns(family: Family, size: int, instance: Instance, budget: int | None) -> Row:
    """For a run that solved it, with this ``budget`` for the colors of edges.

    It is an estimate unless the shares are drawn as its argument assumes. Our regular graphs are
    not exactly uniform, and their edges are not independent.
    """
    if (bits := _floor(family, size, instance, budget)) <= 0:
        return {}
    is_exact = isinstance(instance, Formula) or family in (Family.STARS, Family.CLIQUE_PARTITION)
    return {"floor_bits": round(bits, 1), "floor_estimated": not is_exact}
