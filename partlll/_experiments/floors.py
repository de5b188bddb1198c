"""A lower bound on the bits of any protocol for a random family, by counting.

With the coins fixed, a solution that both parties know is determined by the messages. If any fixed
assignment violates each of m independent constraints with chance at least p, it solves at most
(1 − p)^m of the instances. So solving nearly all of them takes about m·log2(1/(1 − p)) bits.
"""

import math

from partlll._experiments.recipes import Family
from partlll._experiments.rows import Row
from partlll._instances.formula import Formula
from partlll._instances.hypergraph import Hypergraph
from partlll._instances.instance import Instance
from partlll._instances.list_coloring import ListColoring


def _least_chance(family: Family, instance: Instance) -> float | None:
    """p; for a coloring, it is that of equal color classes."""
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


def floor_columns(family: Family, instance: Instance) -> Row:
    """Only for an instance that has a solution, all of which both parties must learn.

    A clause's signs are independent of all else. The edges of a regular family are not quite
    independent, so there the floor is an estimate.
    """
    chance = _least_chance(family, instance) if len(instance) else None
    if chance is None or chance >= 1:
        return {}
    bits = -len(instance) * math.log1p(-chance) / math.log(2)
    return {"floor_bits": round(bits, 1), "floor_estimated": not isinstance(instance, Formula)}
