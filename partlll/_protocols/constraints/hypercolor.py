"""Hypergraph 2-coloring (the paper's section of that name): a bad event is a one-color edge."""

from fractions import Fraction

from partlll._protocols.constraints.problem import ConstraintProblem


class HypergraphProblem(ConstraintProblem):
    def probability(self, width: int) -> Fraction:
        return min(Fraction(2, 2 ** min(width, 1000)), Fraction(1))
