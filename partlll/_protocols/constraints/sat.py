"""Satisfiability (the paper's "Satisfiability"): a bad event is a false clause."""

from fractions import Fraction

from partlll._protocols.constraints.problem import ConstraintProblem


class SatProblem(ConstraintProblem):
    def probability(self, width: int) -> Fraction:
        return Fraction(1, 2 ** min(width, 1000))
