"""The paper's five parameters, its condition, and its lemmas with their constants kept."""

import math
from dataclasses import dataclass, field
from fractions import Fraction

# Just above e, so that the condition is decided exactly and never claimed wrongly.
_E_ABOVE = Fraction(2718281828459045236, 10**18)
# Smaller probabilities are rounded up to this, which a float can still hold.
LEAST_PROBABILITY = Fraction(1, 2**1000)


@dataclass(frozen=True)
class Bounds:
    """Public upper bounds on an LLL instance: the paper's N, M, p, D and h, in that order."""

    shared_count: int
    event_count: int
    probability: Fraction
    dependency_degree: int
    shared_per_event: int
    is_exact: bool = field(default=False, compare=False)  # D was counted

    @property
    def condition(self) -> float:
        """λ = e·p·(D + 1)."""
        return math.e * float(self.probability) * (self.dependency_degree + 1)

    @property
    def holds(self) -> bool:
        """Whether λ < 1, so that the two-party theorem applies."""
        return _E_ABOVE * self.probability * (self.dependency_degree + 1) < 1

    def as_dict(self) -> dict[str, float]:
        return {
            "N": self.shared_count,
            "M": self.event_count,
            "p": float(self.probability),
            "D": self.dependency_degree,
            "h": self.shared_per_event,
            "lambda": self.condition,
            "exact": self.is_exact,
        }

    # Everything below is an expectation, and needs ``holds``.

    @property
    def resamplings(self) -> float:
        """A = Mp / (1 − λ), over the whole run."""
        return self.event_count * float(self.probability) / self._slack

    def resamplings_in(self, round_number: int) -> float:
        """A in rounds 1 and 2, then A·λ^(j−2)."""
        return self.resamplings * self.condition ** max(round_number - 2, 0)

    @property
    def rounds(self) -> float:
        """2 + Σ_k min(1, A·λ^k), from the proof of the lemma "Round complexity"."""
        total, ratio = self.resamplings, self.condition
        if total == 0:
            return 2
        full = max(0, math.ceil(math.log(total) / -math.log(min(ratio, 1 - 2**-50))))
        return 2 + full + total * ratio**full / self._slack

    def bits_in(self, round_number: int) -> float:
        """The lemma "Cost of one round" for our code, with the control bit."""
        return 1 + self._update_bits(self.shared_per_event * self.resamplings_in(round_number))

    def _update_bits(self, mean: float) -> float:
        """An update of U ≥ 1 increments takes at most 1.01·U·log2(e·(1 + N/U)) bits, 3·log2(1 + U)
        for U itself, and min(2U, 33) for rounding and the arithmetic code. All three are concave
        and increasing, so they may be taken at a bound on the ``mean`` of U.
        """
        if mean == 0:
            return 0
        places = math.log2(math.e) + math.log2(self.shared_count + mean) - math.log2(mean)
        return 1.01 * mean * places + 3 * math.log2(1 + mean) + min(2 * mean, 33)

    @property
    def bits(self) -> float:
        """The lemma "Geometric update coding": the sum over all rounds, and their control bits."""
        # Rounds are summed in blocks, each at its first round's bound, to stay quick as λ → 1.
        block = max(1, int(0.01 / self._slack))
        first = mean = self.shared_per_event * self.resamplings
        total = self.rounds + self._update_bits(first)
        while mean > first * 1e-15:
            total += block * self._update_bits(mean)
            mean *= (1 - self._slack) ** block
        return total

    @property
    def _slack(self) -> float:
        return max(1 - self.condition, 2**-50)
