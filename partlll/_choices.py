"""Named choices and numbers that a user gives, checked. This module imports nothing heavy."""

from enum import StrEnum
from fractions import Fraction
from typing import TypeVar

from partlll._errors import InputError

Choice = TypeVar("Choice", bound=StrEnum)


class ProblemName(StrEnum):
    SAT = "sat"
    EDGECOLOR = "edgecolor"
    HYPERCOLOR = "hypercolor"
    LISTCOLOR = "listcolor"


class Split(StrEnum):
    RANDOM = "random"
    ALTERNATE = "alternate"
    HALVES = "halves"
    BY_VERTEX = "by-vertex"


class Coins(StrEnum):
    PUBLIC = "public"
    PRIVATE = "private"


def choose(choices: type[Choice], name: object) -> Choice:
    try:
        return choices(str(name))
    except ValueError:
        what = choices.__name__.lower().removesuffix("name")
        raise InputError(f"unknown {what} {name!r}: use one of {', '.join(choices)}") from None


def exact(number: object, what: str, most: int = 1000) -> Fraction:
    """``number`` as it is written: 0.3 is 3/10, not the float nearest to it."""
    text = str(number)
    try:
        # Fraction would expand any exponent, however long that takes.
        sane = len(text) < 1000 and abs(int(text.lower().partition("e")[2] or 0)) < 1000
        if sane and 0 <= (value := Fraction(text)) <= most:
            return value
    except (ValueError, ZeroDivisionError):
        pass
    raise InputError(f"{what} must be a number from 0 to {most}, not {text[:40]!r}")


def whole(number: object, what: str, least: int, most: int) -> int:
    if isinstance(number, bool) or not hasattr(number, "__index__"):
        raise InputError(f"{what} must be a whole number, not {repr(number)[:40]}")
    value: int = number.__index__()
    if not least <= value <= most:
        raise InputError(f"{what} must be from {least:,} to {most:,}, not {value:,}")
    return value
