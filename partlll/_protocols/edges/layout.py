"""How the colors at a vertex are divided under ``--method auto``, before any announcement.

Colors below the *band* are Alice's first and colors above it Bob's; the band itself is shuffled at
each vertex. A party's *quota* is the number of colors that it may use there, counted from its end.
A layout is stated in fractions of the K colors, so it still applies when K rises.
"""

from math import isqrt
from typing import NamedTuple

from partlll._codes.bits import Reader, Writer
from partlll._engine.contract import Role

_MIDDLE_BITS, _NARROWING_BITS = 6, 4
PARTS = 1 << _MIDDLE_BITS
HALF = PARTS // 2
NARROWEST = (1 << _NARROWING_BITS) - 1


class Layout(NamedTuple):
    # If true, a quota is the party's own degree and half of K − Δ, which needs a stated Δ.
    # If false, Alice's quota is the middle of the band at every vertex, and Bob has the rest.
    by_degree: bool
    middle: int  # of the band, in ``PARTS`` of K
    narrowing: int  # the band reaches K/√2^narrowing colors to either side

    def reach(self, color_count: int) -> int:
        return isqrt(color_count**2 >> self.narrowing)

    def band(self, color_count: int) -> tuple[int, int]:
        """Its first color, and the first one after it."""
        middle, reach = color_count * self.middle, self.reach(color_count)
        return max(middle // PARTS - reach, 0), min(-(-middle // PARTS) + reach, color_count)

    def fixed_quota(self, color_count: int, role: Role) -> int:
        alices = color_count * self.middle // PARTS
        return color_count - alices if role else alices

    def reaching(self, color_count: int, reach: int) -> "Layout":
        """The same layout with the narrowest band that reaches this far."""
        layouts = (self._replace(narrowing=steps) for steps in range(NARROWEST, -1, -1))
        fitting = (layout for layout in layouts if layout.reach(color_count) >= reach)
        return next(fitting, self._replace(narrowing=0))

    def write(self, writer: Writer) -> None:
        writer.flag(self.by_degree)
        writer.flag(self.middle != HALF)
        if self.middle != HALF:
            writer.fixed(self.middle, _MIDDLE_BITS)
        writer.fixed(self.narrowing, _NARROWING_BITS)

    @staticmethod
    def read(reader: Reader) -> "Layout":
        by_degree = reader.flag()
        middle = reader.fixed(_MIDDLE_BITS) if reader.flag() else HALF
        return Layout(by_degree, middle, reader.fixed(_NARROWING_BITS))


HALVES = Layout(False, HALF, NARROWEST)


def deviations(color_count: int) -> int:
    """How many half standard deviations of the quotas a band should reach to either side.

    With few colors, a wide band leaves the two ends of an edge too few in common.
    """
    return min(3 + color_count // 12, 7)


def usual_layout(color_count: int, degree: int) -> Layout:
    """What holds under a stated Δ until a party says otherwise. It suits a random split."""
    reach = isqrt(deviations(color_count) ** 2 * degree) // 4
    return Layout(True, HALF, 0).reaching(color_count, reach)
