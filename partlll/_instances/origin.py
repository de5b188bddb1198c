"""How a file was read. The checker sees only what a reader made, so a person must see this."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from partlll._errors import InputError
from partlll._rows import Array


class Sheet(NamedTuple):
    """A table's own text, kept so that it can be written back with a column of colors."""

    head: str  # all above the first row, the header's new name included
    pieces: list[str]  # the rest, cut where a color belongs
    edges: Array  # the edge at each cut; -1 for a row that has none
    no_color: str  # what such a row gets
    layout: tuple[str, ...]  # the delimiter and the columns' names, which two files must share
    plain_head: str  # ``head`` as it was
    rows: list[str]  # each row as it was, with its line end
    workbook: bytes | None = None  # in which the table stood
    # For a color's cells, and with a plan the cell that says what moved: a column of the table that
    # is filled anew, or None for a further one.
    targets: tuple[int | None, ...] = (None,)
    starts: Sequence[int] = ()  # if any is filled anew: where the row begins in each piece
    kept: Array | None = None  # the color that the row at each cut had, or -1


@dataclass(frozen=True, eq=False)
class Origin:
    file: str
    format: str
    kind: str  # of constraint: "clause", "edge", "hyperedge" or "list"
    first: tuple[str, ...] | None  # the first constraint's literals or labels, up to a dozen
    columns: tuple[str, ...] | None = None  # by name or number, if the table has further ones
    ends: tuple[int, int] | None = None  # in a table of edges: their columns, from 0,
    skipped: int = 0  # and the rows above the first
    sheet: Sheet | None = None
    names: tuple[str, ...] = ()  # of all the table's columns
    merged: int = 0  # repeated edges that were left out
    sides: tuple[str, str] | None = None  # of a bipartite table: the names of its left and right
    is_turned: bool = False  # they were swapped, to match another table's

    def turned(self) -> "Origin":
        assert self.ends is not None and self.sides is not None
        return replace(self, ends=self.ends[::-1], sides=self.sides[::-1], is_turned=True)

    def moved(self, places: Array) -> "Origin":
        """After its edges went to these ``places``, or to -1."""
        if self.sheet is None:
            return self
        return replace(
            self, sheet=self.sheet._replace(edges=np.append(places, -1)[self.sheet.edges])
        )

    def describe(self) -> str:
        """For the summary, as in: csv, columns 'home' and 'away'; first edge 'Ash' 'Elm'."""
        text = self.format
        if self.sides is not None:
            text += f", left side {_shown(self.sides[0])} and right side {_shown(self.sides[1])}"
        elif self.columns is not None:
            *others, last = map(_shown, self.columns)
            text += f", columns {', '.join(others)} and {last}" if others else f", column {last}"
        if self.first is not None and self.kind == "list":
            vertex, *colors = map(_shown, self.first)
            text += f"; vertex {vertex} may take {' '.join(colors)}"
        elif self.first is not None:
            text += f"; first {self.kind} {' '.join(map(_shown, self.first)) or 'empty'}"
        return text

    def as_dict(self) -> dict[str, Any]:
        """For the report."""
        columns, first = (None if part is None else [*part] for part in (self.columns, self.first))
        return {"file": self.file, "format": self.format, "columns": columns, "first": first}


@contextmanager
def blaming(origins: Sequence[Origin]) -> Iterator[None]:
    """Put the files' names on the errors of checks that know nothing of files."""
    try:
        yield
    except InputError as error:
        raise InputError("".join(f"{origin.file}: " for origin in origins) + error.phrase) from None


def _shown(word: str) -> str:
    """Numbers bare; other words quoted, so that their limits show, and with no control codes."""
    short = word if len(word) <= 30 else word[:30] + "..."
    return short if word == "..." or word.removeprefix("-").isdecimal() else repr(short)
