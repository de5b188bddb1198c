"""A number of colors, which may be given in terms of Δ. This module imports nothing heavy."""

import re
from typing import TypeAlias

from partlll._choices import whole
from partlll._errors import InputError
from partlll._limits import MAX_COLORS
from partlll._phrases import Option, phrase

_SPELLING = re.compile(r"([0-9]{0,19})delta([+-][0-9]{1,19})?")


class OfDegree(str):
    """``delta``, ``delta+1`` or ``2delta-1``. It is its own spelling, so files hold it as text."""

    __slots__ = ()

    @staticmethod
    def of(factor: int, extra: int) -> "OfDegree":
        return OfDegree(f"{factor if factor > 1 else ''}delta{f'{extra:+}' if extra else ''}")

    def at(self, degree: int) -> int:
        """The number, if Δ is ``degree``. It is never less than that."""
        factor, _, extra = self.partition("delta")
        return min(max(int(factor or 1) * degree + int(extra or 0), degree), MAX_COLORS)


ColorCount: TypeAlias = int | OfDegree


def color_count(given: object, what: str | Option, least: int = 1) -> ColorCount:
    """What a user gave, checked."""
    if not isinstance(given, str):
        return whole(given, what, least, MAX_COLORS)
    if re.fullmatch(r"-?\d{1,19}", given.strip()):
        return whole(int(given), what, least, MAX_COLORS)
    if (found := _SPELLING.fullmatch(given.lower().replace(" ", ""))) is not None:
        factor, extra = int(found[1] or 1), int(found[2] or 0)
        if (2 if extra < 0 else 1) <= factor <= MAX_COLORS and abs(extra) <= MAX_COLORS:
            return OfDegree.of(factor, extra)
    forms = "a number of colors, or delta or more, as in delta+1, 2delta or 2delta-1"
    raise InputError(phrase("{} takes {}; not {!r}", what, forms, given[:40]))


def vertex_colors(count: ColorCount, degree: int) -> int:
    """Even a graph with no edges needs one."""
    return max(count_at(count, degree), 1)


def count_at(count: ColorCount, degree: int) -> int:
    return count.at(degree) if isinstance(count, OfDegree) else count
