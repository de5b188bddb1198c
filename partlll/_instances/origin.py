"""How a file was read. The checker sees only what a reader made, so a person must see this."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from partlll._rows import Array


class Sheet(NamedTuple):
    """A table's own text, kept so that it can be written back with a column of colors."""

    data: bytes
    delimiter: str
    names: tuple[str, ...]  # of its columns; none if it has no header
    header_end: int  # where in ``data`` the header's last field ends; -1 if it has none
    starts: Array  # where each row below the header starts in ``data``,
    ends: Array  # where its last field ends,
    missing: Array  # how many fields it has fewer than the widest,
    edges: Array  # and which edge it is; -1 for a loop
    newline: bytes = b"\n"
    has_mark: bool = False  # a byte-order mark


@dataclass(frozen=True, eq=False)
class Origin:
    file: str
    format: str
    kind: str  # of constraint: "clause", "edge" or "hyperedge"
    first: tuple[str, ...] | None  # the first constraint's literals or labels, up to a dozen
    columns: tuple[str, ...] | None = None  # by name or number, if the table has further ones
    sheet: Sheet | None = None

    def describe(self) -> str:
        """For the summary, as in: csv, columns 'home' and 'away'; first edge 'Ash' 'Elm'."""
        text = self.format
        if self.columns is not None:
            *others, last = map(_shown, self.columns)
            text += f", columns {', '.join(others)} and {last}"
        if self.first is not None:
            text += f"; first {self.kind} {' '.join(map(_shown, self.first)) or 'empty'}"
        return text

    def as_dict(self) -> dict[str, Any]:
        """For the report."""
        columns, first = (None if part is None else [*part] for part in (self.columns, self.first))
        return {"file": self.file, "format": self.format, "columns": columns, "first": first}


def _shown(word: str) -> str:
    """Numbers bare; other words quoted, so that their limits show, and with no control codes."""
    short = word if len(word) <= 30 else word[:30] + "..."
    return short if word == "..." or word.removeprefix("-").isdecimal() else repr(short)
