"""How the colors at a vertex are divided under ``--method auto``, before any announcement.

Colors below the *band* are Alice's first and colors above it Bob's; the band itself is shuffled at
each vertex. A party's *quota* is the number of colors that it may use there, counted from its end.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from fractions import Fraction
from math import isqrt
from typing import ClassVar, Protocol, Self

import numpy as np

from partlll._codes.bits import Reader, Writer
from partlll._engine.side import Role
from partlll._engine.versions import Version
from partlll._rows import Array

_MIDDLE_BITS, _NARROWING_BITS = 6, 4
PARTS = 1 << _MIDDLE_BITS
HALF = PARTS // 2
NARROWEST = (1 << _NARROWING_BITS) - 1
_FEW_COLORS, _FEW_EDGES = 10, 3
MANY_COLORS = 40  # from here on, a band can afford to span even the farthest quota


class Vertices(Protocol):
    """What a layout needs to know of one party's vertices."""

    role: Role
    degrees: Array

    def coins(self, eighths: int) -> Array:
        """A mask of where a public coin falls our way. It is Alice's so many times in eight."""

    def fair(self, degree: int) -> Array: ...

    def after_announcements(self, quotas: Array, degree: int) -> Array: ...


class Layout(ABC):
    """A way to share the colors. At each vertex the two parties' quotas add up to K at most."""

    needs_degree: ClassVar[bool]  # it is safe only if Δ is stated

    @abstractmethod
    def band(self, color_count: int, degree: int) -> tuple[int, int]:
        """Its first color, and the first one after it."""

    @abstractmethod
    def quotas(self, own: Vertices, color_count: int, degree: int) -> Array: ...

    @abstractmethod
    def write(self, writer: Writer) -> None: ...


@dataclass(frozen=True)
class Shuffled(Layout):
    """The layout that suits every split, given enough spare colors. It has no parameter.

    As in the paper, a quota is the party's own degree and half of K − Δ. A quarter of K − Δ is each
    party's everywhere, like the paper's fallback palettes, and all other colors are shuffled.
    """

    needs_degree = True

    def band(self, color_count: int, degree: int) -> tuple[int, int]:
        fallback = (color_count - degree + 2) // 4
        return fallback, color_count - fallback

    def quotas(self, own: Vertices, color_count: int, degree: int) -> Array:
        return own.fair(degree)

    def write(self, writer: Writer) -> None:
        writer.fixed(0b11, 2)


@dataclass(frozen=True)
class Banded(Layout):
    """Its band is fitted to the shares. It is given in fractions of K, since K may yet rise."""

    middle: int  # of the band, in ``PARTS`` of K
    narrowing: int  # the band reaches K/√2^narrowing colors to either side

    def reach(self, color_count: int) -> int:
        return isqrt(color_count**2 >> self.narrowing)

    def band(self, color_count: int, degree: int) -> tuple[int, int]:
        middle, reach = color_count * self.middle, self.reach(color_count)
        return max(middle // PARTS - reach, 0), min(-(-middle // PARTS) + reach, color_count)

    def reaching(self, color_count: int, reach: int) -> Self:
        """The same layout with the narrowest band that reaches this far."""
        layouts = (replace(self, narrowing=steps) for steps in range(NARROWEST, -1, -1))
        fitting = (layout for layout in layouts if layout.reach(color_count) >= reach)
        return next(fitting, replace(self, narrowing=0))

    def write(self, writer: Writer) -> None:
        writer.flag(self.needs_degree)
        if self.needs_degree:
            writer.flag(False)  # it is not the shuffled one
        writer.flag(self.middle != HALF)
        if self.middle != HALF:
            writer.fixed(self.middle, _MIDDLE_BITS)
        writer.fixed(self.narrowing, _NARROWING_BITS)


def read_layout(reader: Reader, version: Version) -> Layout:
    kind = ByDegree if reader.flag() else Fixed
    if kind is ByDegree and version.has_shuffled_layout and reader.flag():
        return Shuffled()
    middle = reader.fixed(_MIDDLE_BITS) if reader.flag() else HALF
    return kind(middle, reader.fixed(_NARROWING_BITS))


class Fixed(Banded):
    """Alice's quota is the middle of the band and Bob has the rest, unless they announce more."""

    needs_degree = False

    def quota(self, color_count: int, role: Role) -> int:
        alices = color_count * self.middle // PARTS
        return color_count - alices if role else alices

    def quotas(self, own: Vertices, color_count: int, degree: int) -> Array:
        quotas = np.full(len(own.degrees), self.quota(color_count, own.role), np.int64)
        return own.after_announcements(quotas, degree)


class ByDegree(Banded):
    """A quota is the party's own degree and half of K − Δ. A coin decides on an odd spare color."""

    needs_degree = True

    def smaller_side(self, color_count: int) -> int:
        """The colors on the shorter side of the middle."""
        return color_count * min(self.middle, PARTS - self.middle) // PARTS

    def quotas(self, own: Vertices, color_count: int, degree: int) -> Array:
        # A party with few of a vertex's edges needs the odd color more, and one with none does not.
        few, rest = self._few_edges(color_count, degree), degree - own.degrees
        has_odd = own.coins(self._odd_eighths(color_count)) | (own.degrees <= few) | (rest == 0)
        has_odd &= ((rest > few) | (rest == 0)) & (own.degrees > 0)
        quotas: Array = own.degrees + (color_count - degree + has_odd) // 2
        return quotas

    def _odd_eighths(self, color_count: int) -> int:
        """A much smaller share has low degrees, where one more color counts for more."""
        smaller = self.smaller_side(color_count)
        if 6 * smaller > color_count or smaller > _FEW_COLORS:
            return 4
        return 7 if self.middle < HALF else 1

    def _few_edges(self, color_count: int, degree: int) -> int:
        """Up to this degree at a vertex, a party has the odd spare color whatever the coin says."""
        low, high = self.band(color_count, degree)
        if self.middle == HALF and color_count >= MANY_COLORS and high - low < color_count:
            return degree // 3  # degrees lie close to Δ/2, so such vertices are rare
        return min(degree // 16, _FEW_EDGES)


HALVES = Fixed(HALF, NARROWEST)


def _reach(color_count: int, variance: Fraction) -> int:
    """Some standard deviations of the quotas: from 1.5 with 9 colors up to 3.5.

    With few colors, a wide band leaves the two ends of an edge too few in common.
    """
    return isqrt(int(min(2 + color_count // 8, 7) ** 2 * variance / 4))


def usual_layout(color_count: int, degree: int) -> ByDegree:
    """It suits a random split."""
    return ByDegree(HALF, 0).reaching(color_count, _reach(color_count, Fraction(degree, 4)))


def spanning_layout(color_count: int, degree: int, degrees: Array) -> ByDegree:
    """Quotas by degree, with a band that spans those of Alice, who has these ``degrees``."""
    usual, spare = usual_layout(color_count, degree), color_count - degree
    if not len(degrees):
        return usual
    mean = Fraction(int(degrees.sum()), len(degrees))
    variance = Fraction(int((degrees**2).sum()), len(degrees)) - mean**2
    middle = min(round(PARTS * (mean + Fraction(spare, 2)) / color_count), PARTS - 1)
    if 4 * abs(middle - HALF) * color_count <= PARTS * usual.reach(color_count):
        middle = HALF
    # A much smaller share has few colors to work with, however many there are in all.
    smaller = ByDegree(middle, 0).smaller_side(color_count)
    in_use = color_count if 4 * smaller > color_count else max(2 * smaller - _FEW_COLORS, 0)
    center, needed = middle * color_count // PARTS, 0
    if in_use >= MANY_COLORS:
        needed = max(int(degrees.max()) - center, center - spare - int(degrees.min()))
    reach = max(_reach(in_use, variance), needed)
    layout = ByDegree(middle, 0).reaching(color_count, reach)
    is_near = middle == HALF and abs(layout.narrowing - usual.narrowing) <= 1
    return usual if is_near and usual.reach(color_count) >= needed else layout


def fixed_layout(alices_top: int, bobs_top: int) -> Fixed:
    """Halves, unless one party's highest degree is far below the other's."""
    smaller = -(-PARTS * (min(alices_top, bobs_top) + 1) // (alices_top + bobs_top + 2))
    if smaller >= HALF - PARTS // 8:
        return HALVES
    return replace(HALVES, middle=smaller if alices_top < bobs_top else PARTS - smaller)
