"""The user's choices about how files are read. This module imports nothing heavy."""

import csv
import inspect
import re
import warnings
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from partlll._errors import InputError

# A string is a header's name or, failing that, a number. Numbers count from 1.
Columns: TypeAlias = tuple[str | int, ...]

_QUOTED_OR_FLAG = re.compile(
    r"""(?<!\w)(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
    r"|--(?P<named>format|problem|method|strategy|split|coins|budget) "
    r"(?!(?:names|takes|and|or|is|belongs|needs|can)\b)(?P<name>[a-z][a-z0-9-]+)"
    r"|--columns (?P<columns>\w+(?:,\w+)+)"
    r"|--(?P<flag>[a-z][a-z-]*)(?: (?P<number>\d+)\b)?"
)
_SWITCHES = ("relaxed", "header", "multigraph", "bipartite", "annotate", "disclose", "fit")


def _ignore(notice: str) -> None:
    """The default for ``Reading.notify``."""


def warn(notice: str) -> None:
    """A ``Reading.notify`` for Python callers. The warning points at their own line."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").startswith(("partlll", "contextlib")):
        level, frame = level + 1, frame.f_back
    warnings.warn(notice, stacklevel=level)


class Reading(NamedTuple):
    """How to read: the user's overrides, and where notices go."""

    format: str | None = None
    relaxed: bool = False
    encoding: str | None = None
    header: bool | None = None
    min_size: int = 0
    notify: Callable[[str], None] = _ignore
    columns: Columns | None = None
    multigraph: bool = False
    bipartite: bool = False
    annotate: bool = False  # keep a table's text, to write it back with a column of colors
    keywords: bool = False  # messages name Python's keywords rather than flags

    def word(self, message: str) -> str:
        """A message that names flags, as this reader's user should see it."""
        return as_keywords(message) if self.keywords else message


def as_keywords(message: str) -> str:
    """Name keywords in place of flags. What is in quotes is the user's, and stays.

    >>> as_keywords("use --method auto")
    'use method="auto"'
    >>> as_keywords("--no-header reads '--x'; try --format gml or --min-size 2")
    'header=False reads \\'--x\\'; try format="gml" or min_size=2'
    """

    def keyword(found: re.Match[str]) -> str:
        if found["named"]:
            return f'{found["named"]}="{found["name"]}"'
        if found["columns"]:
            return f"columns=({found['columns'].replace(',', ', ')})"
        if not (flag := found["flag"]):
            return found[0]
        if flag.removeprefix("no-") in _SWITCHES:
            return f"{flag.removeprefix('no-')}={not flag.startswith('no-')}"
        return f"{flag.replace('-', '_')}={found['number'] or ''}"

    return _QUOTED_OR_FLAG.sub(keyword, message)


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
        raise InputError("columns takes two names from the header, or two numbers from 1")
    if len(set(columns)) < len(columns):
        raise InputError("columns must be different columns")
    return columns
