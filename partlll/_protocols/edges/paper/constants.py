"""The constants of the paper's construction (its "Parameters"), in exact arithmetic."""

import math
from dataclasses import dataclass
from decimal import Decimal, localcontext
from fractions import Fraction

import numpy as np

from partlll._errors import InputError
from partlll._instances.edge_coloring import color_budget
from partlll._phrases import phrase
from partlll._protocols.edges.budget import Budget
from partlll._protocols.settings import Settings
from partlll._rows import Array

MAX_PALETTES = 1 << 24
_WAY_FORWARD = phrase(
    "Use {method=auto}, let {fit=True} choose smaller constants, "
    "or set {palettes}, {xi} and {load}."
)


def default_palettes(xi: Fraction) -> int:
    """q = ⌈((1 + 4ξ)/ξ)² · ln(4e/ξ)⌉, in decimal arithmetic, which is the same everywhere."""
    with localcontext(prec=60):
        value = Decimal(xi.numerator) / xi.denominator
        return max(1, math.ceil(((1 + 4 * value) / value) ** 2 * ((4 / value).ln() + 1)))


@dataclass(frozen=True)
class Constants:
    """Δ, the number q of regular palettes, the fallback share ξ and the load L."""

    max_degree: int
    palettes: int
    xi: Fraction
    load: int

    @staticmethod
    def of(settings: Settings, max_degree: int) -> "Constants":
        """The paper's formulas, wherever ``settings`` leave a constant open."""
        xi = settings.eps / 20 if settings.xi is None else settings.xi
        if xi == 0:
            raise InputError(f"the paper's construction needs ε and ξ above 0. {_WAY_FORWARD}")
        palettes = settings.palettes or default_palettes(xi)
        load = math.ceil((1 + 4 * xi) * max_degree / palettes)
        return Constants(max_degree, palettes, xi, load if settings.load is None else settings.load)

    @property
    def fallback_load(self) -> int:
        return math.floor(self.xi * self.max_degree)

    @property
    def colors(self) -> int:
        return self.palettes * (self.load + 1) + 2 * (self.fallback_load + 1)

    @property
    def _quota_line(self) -> tuple[int, int, int]:
        """Integers a, b and c for which the quota of degree d is ⌊(a·d + b)/c⌋."""
        top, bottom = self.xi.numerator, self.xi.denominator
        divisor = self.max_degree * (bottom + 4 * top)
        return self.palettes * bottom, self.palettes * top * self.max_degree + divisor - 1, divisor

    def quotas(self, degrees: Array) -> Array:
        """s(v) = ⌈q·(deg/Δ + ξ)/(1 + 4ξ)⌉."""
        slope, offset, divisor = self._quota_line
        distinct, places = np.unique(degrees, return_inverse=True)
        return np.array((distinct.astype(object) * slope + offset) // divisor, np.int64)[places]

    def top_degrees(self, quotas: Array) -> Array:
        """For each of ``quotas``, the highest degree whose quota is no larger."""
        slope, offset, divisor = self._quota_line
        tops = ((quotas.astype(object) + 1) * divisor - offset - 1) // slope
        return np.array(np.clip(tops, -1, self.max_degree), np.int64)

    @property
    def quotas_fit(self) -> bool:
        """The lemma "The quotas fit", for every way to share Δ edges.

        Before rounding, two quotas always have the same sum. So rounded, they add up to ``least``
        or one more, and their total over all ways tells whether it is ever one more.
        """
        least = math.ceil(self.palettes * (1 + 2 * self.xi) / (1 + 4 * self.xi))
        ways = self.max_degree + 1
        return least < self.palettes or 2 * _floor_sum(ways, *self._quota_line) == least * ways


def _floor_sum(count: int, slope: int, offset: int, divisor: int) -> int:
    """The sum of ⌊(slope·i + offset)/divisor⌋ for i below ``count``, in Euclid's few steps."""
    total = 0
    while count:
        total += slope // divisor * (count * (count - 1) // 2) + offset // divisor * count
        slope, offset = slope % divisor, offset % divisor
        # Count the lattice points under the line again, by rows in place of columns.
        count, offset = divmod(slope * count + offset, divisor)
        slope, divisor = divisor, slope
    return total


# With ξ = ε/20, the paper's constants take from q to 2q + 2 colors more than (1 + 6ξ)Δ, by how L is
# rounded. So between two values of Δ, they fit the budget at some and not at others.


def safe_degree(eps: Fraction) -> int:
    """From this Δ on, the paper's own constants always fit the color budget."""
    return math.ceil((2 * default_palettes(eps / 20) + 2) / (eps - 6 * eps / 20))


def fitting_degree(eps: Fraction, least: int = 1) -> int:
    """The first Δ from ``least`` on at which they fit."""
    settings = Settings(eps=eps)
    degree = max(least, math.floor((default_palettes(eps / 20) - 1) / (eps - 6 * eps / 20)))
    while (lack := Constants.of(settings, degree).colors - color_budget(eps, degree)) > 0:
        degree += max(math.floor((lack - 1) / (1 + eps)), 1)
    return degree


def describe_budget(settings: Settings) -> str:
    return f"ε = {float(settings.eps):g}" if settings.budget is None else phrase("{budget}")


def checked_constants(settings: Settings, max_degree: int) -> Constants:
    """The constants for a run, or a refusal that says what would help."""
    constants = Constants.of(settings, max_degree)
    budget = Budget(settings, max_degree).colors(max_degree)
    named = f"q = {constants.palettes:,}, ξ = {float(constants.xi):g} and L = {constants.load:,}"
    if constants.colors > budget:
        least = ""
        if {settings.palettes, settings.xi, settings.load, settings.budget} == {None}:
            following, safe = fitting_degree(settings.eps, max_degree), safe_degree(settings.eps)
            least = f" They next fit at Δ = {following:,}, and at every Δ from {safe:,}."
        raise InputError(
            f"{named} need {constants.colors:,} colors, but Δ = {max_degree:,} and "
            + phrase("{} allow {:,}.{} {}", describe_budget(settings), budget, least, _WAY_FORWARD)
        )
    if constants.palettes > MAX_PALETTES or constants.colors >= 2**31:
        raise InputError(f"{named} are more than partlll can hold. " + _WAY_FORWARD)
    if not constants.quotas_fit:
        raise InputError(
            f"with {named}, Alice's and Bob's quotas can overlap. "
            + phrase("Raise {palettes} or {xi}, or let {fit=True} choose them.")
        )
    return constants
