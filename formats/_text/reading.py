"""The user's choices about how files are read. This module imports nothing heavy."""

import csv
import inspect
import re
import warnings
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, fields, replace
from typing import Annotated, Any, TypeAlias

from partlll._choices import (
    A_FILE,
    EDGES,
    GRAPHS,
    LABELED,
    TWO_SHARES,
    About,
    ProblemName,
    Task,
    as_given,
    between,
)
from partlll._errors import InputError
from partlll._phrases import Option, phrase
from partlll._sameness import Sameness
from partlll.formats._text.names import known_format

# A string is a header's name or, failing that, a number. Numbers count from 1.
Columns: TypeAlias = tuple[str | int, ...]


def ignore(notice: str) -> None:
    """The default for ``Reading.notify``."""


def warn(notice: str) -> None:
    """A ``Reading.notify`` for Python callers. The warning points at their own line."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").startswith(("partlll", "contextlib")):
        level, frame = level + 1, frame.f_back
    warnings.warn(str(notice), stacklevel=level)


def parse_columns(given: object) -> Columns | None:
    """From ``"home,away"``, ``"2,3"`` or a sequence of names and numbers."""
    if given is None:
        return None
    if isinstance(given, str) and "\n" not in given and "\r" not in given:
        given = [name.strip() for name in next(csv.reader([given], skipinitialspace=True), [])]
    columns = tuple(given) if isinstance(given, Sequence) and not isinstance(given, str) else ()
    if len(columns) < 2 or any(
        type(column) not in (str, int) or column == "" for column in columns
    ):
        raise InputError(phrase("{columns} takes two names from the header, or two numbers from 1"))
    if len(set(columns)) < len(columns):
        raise InputError(phrase("{columns} must be different columns"))
    return columns


def _pattern(given: object, what: Option) -> str:
    try:
        return str(re.compile(given).pattern)  # type: ignore[call-overload]
    except (re.error, TypeError, RecursionError, OverflowError) as error:
        raise InputError(phrase("{} is no regular expression: {}", what, error)) from None


def _column(given: object, what: Option) -> object:
    if type(given) not in (str, int) or given == "":
        raise InputError(phrase("{} takes a name from the header, or a number from 1", what))
    return given


_PAIRING = Task.SOLVE | Task.PARTY | Task.VERIFY | Task.MEASURE
_COUNT = About("A row is as many edges as this column says.", _column, "COLUMN", EDGES)
_ID = _COUNT._replace(help="Rows with the same value here are one meeting.", tasks=_PAIRING)
_OWN = _ID._replace(help="The labels in this column are each side's alone.", needs=TWO_SHARES)
_HELPERS = About(
    "The names of an encoding's helper variables, which never match.",
    _pattern,
    "REGEX",
    (ProblemName.SAT,),
    Task.READ,
    TWO_SHARES,
)
_IGNORE = About(
    "Leave out the edges at this label. It may be given again.",
    lambda given, _: tuple(given) if isinstance(given, list | tuple | set) else (given,),
    "LABEL",
    GRAPHS,
)
_FORMAT = About("Override detection", lambda name, _: known_format(name), "NAME", needs=A_FILE)
_COLUMNS = "A table's columns for the vertices of an edge, by name or by number from 1."
_ANNOTATE = "Keep a table's own rows, to write them back with a last column of colors."


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The user's choices that concern nobody but the reader."""

    format: Annotated[str | None, _FORMAT] = None
    relaxed: Annotated[bool, About("Accept header counts that disagree.", needs=A_FILE)] = False
    encoding: Annotated[
        str | None, About("If not UTF-8 or UTF-16.", as_given, "NAME", needs=A_FILE)
    ] = None
    header: Annotated[
        bool | None,
        About("Whether a list's first line names its columns.", problems=LABELED, needs=A_FILE),
    ] = None
    min_size: Annotated[
        int,
        About(
            "Ignore smaller hyperedges.",
            between(0, 2**31),
            "K",
            (ProblemName.HYPERCOLOR,),
            needs=A_FILE,
        ),
    ] = 0
    columns: Annotated[
        Columns | None, About(_COLUMNS, lambda given, _: parse_columns(given), "A,B", LABELED)
    ] = None
    annotate: Annotated[
        bool,
        About(
            _ANNOTATE,
            problems=EDGES,
            tasks=Task.SOLVE | Task.PARTY | Task.SPLIT | Task.VERIFY,
            needs=A_FILE,
        ),
    ] = False
    helpers: Annotated[str | None, _HELPERS] = None
    count: Annotated[str | int | None, _COUNT] = None
    id: Annotated[str | int | None, _ID] = None
    own: Annotated[str | int | None, _OWN] = None
    ignore: Annotated[Sequence[Hashable], _IGNORE] = ()


@dataclass(frozen=True, kw_only=True)
class Reading(ReadOptions, Sameness):
    """All that a reader is told. It is made from the options whenever something is read."""

    owner: str = "alice"  # whose share is being read
    counts_matter: bool = True  # repeating an edge would change the problem
    notify: Callable[[str], None] = ignore

    @staticmethod
    def of(options: ReadOptions, sameness: Sameness, **more: Any) -> "Reading":
        shared = {field.name: getattr(sameness, field.name) for field in fields(Sameness)}
        return Reading(**vars(options), **shared, **more)

    def but(self, **changes: Any) -> "Reading":
        return replace(self, **changes)

    @property
    def special(self) -> dict[str, str | int]:
        """The columns that describe an edge, by their options."""
        named = {"count": self.count, "id": self.id}
        return {name: column for name, column in named.items() if column is not None}

    @property
    def keeps_apart(self) -> bool:
        """Whether it matters which of two shares an edge came from."""
        return self.common_edges or self.own is not None

    @property
    def named(self) -> dict[str, str | int]:
        """All the single columns that options name."""
        return self.special | ({} if self.own is None else {"own": self.own})

    @property
    def needs_table(self) -> Option | None:
        """An option that names columns, if one is set."""
        if self.columns is not None:
            return Option("columns", "")
        return next((Option(name, "") for name in self.named), None)
