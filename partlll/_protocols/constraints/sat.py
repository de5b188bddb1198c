"""Satisfiability (the paper's "Satisfiability"): a bad event is a false clause."""

from fractions import Fraction

from partlll._coins import derive_seed
from partlll._engine.contract import PrivateParameters
from partlll._protocols.constraints.problem import ConstraintProblem
from partlll._rows import Array, Rows
from partlll._solvers.sat.portfolio import find_model


class SatProblem(ConstraintProblem):
    def probability(self, width: int) -> Fraction:
        return Fraction(1, 2 ** min(width, 1000))

    def solve(self, constraints: Rows, own: PrivateParameters) -> Array:
        seed = derive_seed(own.seed, "search")
        return find_model(constraints, self.variables.count, seed, own.checkpoint)
