"""Hypergraph 2-coloring (the paper's section of that name): a bad event is a one-color edge."""

from fractions import Fraction

from partlll._coins import derive_seed
from partlll._engine.contract import PrivateParameters
from partlll._protocols.constraints.problem import ConstraintProblem
from partlll._rows import Array, Rows
from partlll._solvers.sat.portfolio import find_model


class HypergraphProblem(ConstraintProblem):
    def probability(self, width: int) -> Fraction:
        return min(Fraction(2, 2 ** min(width, 1000)), Fraction(1))

    def solve(self, constraints: Rows, own: PrivateParameters) -> Array:
        clauses = Rows.join([constraints.with_items(2 * constraints.items + s) for s in (0, 1)])
        seed = derive_seed(own.seed, "search")
        return find_model(clauses, self.variables.count, seed, own.checkpoint)
