"""How an option is declared, and checks for what a user gives. It imports nothing heavy.

An option is a field whose annotation carries an ``About``. Its keyword, its flag, its help and its
check all come from there.
"""

import inspect
from collections import ChainMap
from collections.abc import Callable, Mapping, Sequence
from enum import Flag, StrEnum, auto
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple, SupportsFloat, TypeAlias, TypeVar, get_args

from partlll._errors import InputError
from partlll._phrases import Option, phrase

Choice = TypeVar("Choice", bound=StrEnum)
Check: TypeAlias = Callable[[Any, Option], object]


class ProblemName(StrEnum):
    SAT = "sat"
    EDGECOLOR = "edgecolor"
    HYPERCOLOR = "hypercolor"
    LISTCOLOR = "listcolor"


EDGES = (ProblemName.EDGECOLOR,)
CONSTRAINTS = (ProblemName.SAT, ProblemName.HYPERCOLOR, ProblemName.LISTCOLOR)
GRAPHS = (ProblemName.EDGECOLOR, ProblemName.LISTCOLOR)
LABELED = (ProblemName.EDGECOLOR, ProblemName.HYPERCOLOR, ProblemName.LISTCOLOR)


class Split(StrEnum):
    RANDOM = "random"
    ALTERNATE = "alternate"
    HALVES = "halves"
    BY_VERTEX = "by-vertex"


class Coins(StrEnum):
    PUBLIC = "public"
    PRIVATE = "private"


class Task(Flag):
    """A command and its Python function, or several that take the same options."""

    SOLVE = auto()  # the four that play both parties
    PARTY = auto()
    SPLIT = auto()
    ANALYZE = auto()
    VERIFY = auto()
    MEASURE = auto()  # compare and sweep
    VIZING = auto()
    CUSTOM = auto()  # solve_lll
    READ = SOLVE | PARTY | SPLIT | ANALYZE | VERIFY | MEASURE | VIZING


class About(NamedTuple):
    """``check`` turns what a user gave into the field's value. No ``help``, no flag."""

    help: str | None
    check: Check = lambda value, _: bool(value)
    metavar: str | None = None
    problems: Sequence[ProblemName] = tuple(ProblemName)
    tasks: Task = Task.READ
    needs: str | None = None  # what the input must be for the option to apply
    if_none: object = None  # what Python's None means, if not the default


# The options of which compare and sweep take several values.
VARIED = ("eps", "budget", "colors", "split", "alice_share", "coins", "palettes", "xi", "load")
COMPARE_TIMEOUT = 10  # seconds for each of many runs
A_FILE, ONE_INSTANCE = "a file", "one instance to deal out"
ANOTHER_SHARE, TWO_SHARES = "a second share", "two shares and no public list"


class Declaration(NamedTuple):
    about: About
    type: Any
    default: object


@cache
def declared(owner: type) -> dict[str, Declaration]:
    """The options among the fields of a dataclass or a named tuple, all of which have defaults."""
    hints, defaults = ChainMap(*map(inspect.get_annotations, owner.__mro__)), owner()
    return {
        name: Declaration(get_args(hint)[1], get_args(hint)[0], getattr(defaults, name))
        for name, hint in hints.items()
        if hasattr(hint, "__metadata__")
    }


def checked(owner: type, given: Mapping[str, object]) -> dict[str, Any]:
    """Those of ``given`` that are options of ``owner``, as its fields. None stands for none."""
    values = {}
    for name, (about, *_) in declared(owner).items():
        if name in given and (value := given[name]) is not None:
            values[name] = about.check(value, Option(name))
        elif name in given and about.if_none is not None:
            values[name] = about.if_none
    return values


def choose(choices: type[Choice], name: object) -> Choice:
    try:
        return choices(str(name))
    except ValueError:
        what = choices.__name__.lower().removesuffix("name")
        raise InputError(f"unknown {what} {name!r}: use one of {', '.join(choices)}") from None


def exact(number: object, what: str | Option, most: int = 1000) -> Fraction:
    """``number`` as it is written: 0.3 is 3/10, not the float nearest to it."""
    text = str(number)
    try:
        # Fraction would expand any exponent, however long that takes.
        sane = len(text) < 1000 and abs(int(text.lower().partition("e")[2] or 0)) < 1000
        if sane and 0 <= (value := Fraction(text)) <= most:
            return value
    except (ValueError, ZeroDivisionError):
        pass
    raise InputError(phrase("{} must be a number from 0 to {}, not {!r}", what, most, text[:40]))


def whole(number: object, what: str | Option, least: int, most: int) -> int:
    if isinstance(number, bool) or not hasattr(number, "__index__"):
        raise InputError(phrase("{} must be a whole number, not {:.40}", what, repr(number)))
    value: int = number.__index__()
    if not least <= value <= most:
        raise InputError(phrase("{} must be from {:,} to {:,}, not {:,}", what, least, most, value))
    return value


def between(least: int, most: int) -> Check:
    return lambda number, what: whole(number, what, least, most)


def one_of(choices: type[StrEnum]) -> Check:
    return lambda name, _: choose(choices, name)


def seconds(number: object, what: Option) -> float:
    if not isinstance(number, SupportsFloat) or not float(number) > 0:
        raise InputError(phrase("{} must be above 0, not {:.40}", what, repr(number)))
    return float(number)


def function(value: object, what: Option) -> object:
    if not callable(value):
        raise InputError(phrase("{} must be a function", what))
    return value


def as_given(value: object, what: Option) -> object:
    return value
