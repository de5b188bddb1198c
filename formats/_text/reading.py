"""The user's choices about how files are read. This module imports nothing heavy."""

import csv
import inspect
import re
import warnings
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Annotated, Any, TypeAlias

from partlll._choices import (
    EDGES,
    GRAPHS,
    LABELED,
    About,
    Group,
    Need,
    ProblemName,
    Task,
    as_given,
    between,
)
from partlll._errors import InputError
from partlll._phrases import Option, phrase
from partlll._sameness import Sameness
from partlll.formats._text.names import FORMATS, FORMATS_OF, known_format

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


def _name_pattern(given: object, what: Option) -> str:
    pattern = _pattern(given, what)
    if not {"number", "name"} <= re.compile(pattern).groupindex.keys():
        example = r"'(?P<name>\S+) is (?P<number>\d+)'"
        raise InputError(phrase("{} needs the groups number and name, as in {}", what, example))
    return pattern


def _column(given: object, what: Option) -> object:
    if type(given) not in (str, int) or given == "":
        raise InputError(phrase("{} takes a name from the header, or a number from 1", what))
    return given


_PAIRING = Task.SOLVE | Task.PARTY | Task.VERIFY | Task.MEASURE
_FORMAT = About(
    "Read the file in this format, whatever its content and its name suggest: {}.",
    lambda name, _: known_format(name),
    "NAME",
    group=Group.READING,
    choices=lambda problem: FORMATS if problem is None else FORMATS_OF[problem],
    needs=[Need.FILE],
)
_RELAXED = About(
    "Read a file even if the counts in its header disagree with the rest.",
    group=Group.READING,
    needs=[Need.FILE],
)
_ENCODING = About(
    "The file's character encoding, such as cp1251. UTF-8 and UTF-16 are recognized.",
    as_given,
    "NAME",
    group=Group.READING,
    needs=[Need.TEXT],
)
_HEADER = About(
    "Whether a table's first line names its columns, or is data. By default its content tells.",
    problems=LABELED,
    group=Group.READING,
    needs=[Need.FILE, Need.LINES],
)
_MIN_SIZE = About(
    "Leave out hyperedges with fewer vertices than this. A single vertex cannot have two colors.",
    between(0, 2**31),
    "K",
    (ProblemName.HYPERCOLOR,),
    group=Group.READING,
    needs=[Need.FILE],
)
_COLUMNS = About(
    "The columns of a table that hold an edge's vertices, by name or by number from 1.",
    lambda given, _: parse_columns(given),
    "A,B",
    LABELED,
    group=Group.READING,
    needs=[Need.INPUT, Need.COLUMNS],
)
_ANNOTATE = About(
    "Write the solution as your own table, with a last column of colors.",
    problems=EDGES,
    tasks=Task.SOLVE | Task.PARTY | Task.SPLIT | Task.VERIFY,
    group=Group.OUTPUT,
    help_under={
        Task.SPLIT: "Keep the table's own rows in the shares, so that party can annotate them.",
        Task.VERIFY: "Not needed: a table with a last column of colors is recognized.",
    },
    needs=[Need.FILE, Need.ROWS],
)
_HELPERS = About(
    "A regular expression for the names of variables that an encoder added, such as aux7. They "
    "never match those of the other formula.",
    _pattern,
    "REGEX",
    (ProblemName.SAT,),
    group=Group.MATCHING,
    needs=[Need.TWO_SHARES],
    is_strict=True,
)
_NAMES = About(
    "A regular expression for a comment that names a variable, with the groups number and name. "
    "The forms of the usual tools need none.",
    _name_pattern,
    "REGEX",
    (ProblemName.SAT,),
    group=Group.MATCHING,
    needs=[Need.INPUT],
    is_strict=True,
)
_COUNT = About(
    "A column that says how many edges each row stands for. It implies {multigraph=True}.",
    _column,
    "COLUMN",
    EDGES,
    group=Group.READING,
    needs=[Need.INPUT],
    is_strict=True,
)
_ID = _COUNT._replace(
    help="A column of ids. Rows with the same id, in either share, are one edge with one color. "
    "It implies {multigraph=True}.",
    tasks=_PAIRING,
    group=Group.MATCHING,
)
_OWN = _ID._replace(
    help="A column whose labels never match the other share's, as when two schools each have a "
    "class 7a.",
    needs=[Need.TWO_SHARES],
)
_IGNORE = About(
    "Leave out the edges at the vertex with this label, such as a league's BYE. You may give "
    "several.",
    lambda given, _: tuple(given) if isinstance(given, list | tuple | set) else (given,),
    "LABEL",
    GRAPHS,
    group=Group.READING,
    python="Put them in a list.",
    needs=[Need.INPUT],
    is_strict=True,
)


def _colored(given: object, what: Option) -> object:
    """A dictionary of edges, or the columns that hold a color."""
    if isinstance(given, Mapping):
        return given
    if isinstance(given, str) and "\n" not in given and "\r" not in given:
        given = [name.strip() for name in next(csv.reader([given], skipinitialspace=True), [""])]
    columns = given if isinstance(given, list | tuple) and given else [given]
    return tuple(_column(column, what) for column in columns)


_SLOTS = About(
    "A table with a row for each color, such as Day,Period. It sets the budget, and its columns "
    "stand for a color wherever one is read or written. Two sites must have the same.",
    as_given,
    "FILE",
    EDGES,
    _PAIRING,
    group=Group.SCHEDULE,
    python="It may also be a list. The solution then has slots in place of numbers.",
    needs=[Need.INPUT],
    is_strict=True,
)
_BARRED = _SLOTS._replace(
    help="A table of absences: in each row a vertex, and a color that no edge there may have.",
    python="It may also be a dictionary from vertices to collections of colors.",
)
_FIXED = _SLOTS._replace(
    help="An edge with a color in this column must have it. With {slots}, name as many columns.",
    check=_colored,
    metavar="COLUMN",
    python="It may also be a dictionary, keyed like a solution.",
)
_KEEP = _FIXED._replace(
    help="An edge with a color in this column keeps it if it can, and {annotate=True} fills the "
    "column anew. With {slots}, name as many columns.",
    help_under={Task.VERIFY: "The column of the earlier plan, in which the new one stands too."},
)


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The user's choices that concern nobody but the reader."""

    format: Annotated[str | None, _FORMAT] = None
    relaxed: Annotated[bool, _RELAXED] = False
    encoding: Annotated[str | None, _ENCODING] = None
    header: Annotated[bool | None, _HEADER] = None
    min_size: Annotated[int, _MIN_SIZE] = 0
    columns: Annotated[Columns | None, _COLUMNS] = None
    annotate: Annotated[bool, _ANNOTATE] = False
    helpers: Annotated[str | None, _HELPERS] = None
    names: Annotated[str | None, _NAMES] = None
    count: Annotated[str | int | None, _COUNT] = None
    id: Annotated[str | int | None, _ID] = None
    own: Annotated[str | int | None, _OWN] = None
    ignore: Annotated[Sequence[Hashable], _IGNORE] = ()
    # ``Options`` has read these two, so they are a ``Slots``, and a ``Listing`` or a dictionary.
    slots: Annotated[Any, _SLOTS] = None
    barred: Annotated[Any, _BARRED] = None
    fixed: Annotated[Any, _FIXED] = None  # columns, or a dictionary
    keep: Annotated[Any, _KEEP] = None

    @property
    def is_schedule(self) -> bool:
        return any(x is not None for x in (self.slots, self.barred, self.fixed, self.keep))

    def color_columns(self, option: str) -> dict[str, str | int]:
        """Those of ``fixed`` or ``keep``, under keys such as "keep 1"."""
        given = getattr(self, option)
        columns = given if isinstance(given, tuple) else ()
        return {f"{option} {place}": column for place, column in enumerate(columns, 1)}


@dataclass(frozen=True, kw_only=True)
class Reading(ReadOptions, Sameness):
    """All that a reader is told. It is made from the options whenever something is read."""

    owner: str = "alice"  # whose share is being read
    takes_questions: bool = False  # Alice's formula may be in iCNF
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
        """The columns that describe an edge, by their options. ``option_of`` reads such a key."""
        named = {"count": self.count, "id": self.id}
        named |= self.color_columns("fixed") | self.color_columns("keep")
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
        return next((Option(option_of(key), "") for key in self.named), None)


def option_of(key: str) -> str:
    return key.partition(" ")[0]
