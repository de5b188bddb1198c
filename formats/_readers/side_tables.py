"""The small tables beside a schedule: its slots, and the absences."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence, Set
from typing import Any, NamedTuple

from partlll._errors import InputError
from partlll._instances.identity import whole_number
from partlll._instances.slots import Slots, slot_key
from partlll._phrases import Option, phrase
from partlll.formats._readers.words import name_parts
from partlll.formats._text.delimited import split_fields
from partlll.formats._text.loading import Reading, load, quote

_MOST_TITLES = 5
_TIMES = frozenset(
    [
        "slot",
        "slots",
        "timeslot",
        "day",
        "weekday",
        "period",
        "time",
        "date",
        "hour",
        "start",
        "end",
        "round",
        "week",
        "shift",
        "session",
        "block",
        "color",
        "colour",
        "name",
        "label",
        "tag",
        "stunde",
    ]
)


class Listing(NamedTuple):
    """A file's cells. What its rows mean is settled once the graph is known."""

    file: str
    rows: tuple[tuple[str, ...], ...]
    lines: tuple[int, ...]

    def error(self, row: int, cause: str) -> InputError:
        return InputError(phrase("{}: line {}: {}", self.file, self.lines[row], cause))


def _listing(path: str | os.PathLike[str], reading: Reading) -> Listing:
    text = load(path, reading)
    is_one_column = text.suffix == ".csv" and not re.search(rb"[,;|\t]", text.data)
    tokens = split_fields(text, "," if is_one_column else None)
    rows = tuple(tuple(cell.strip() for cell in row) for row in tokens.cells())
    return Listing(text.name, rows, tuple(tokens.lines().tolist()))


def read_barred(given: object, reading: Reading) -> Listing | Mapping[Any, Any]:
    if isinstance(given, Listing | Mapping):
        return given
    if not isinstance(given, str | os.PathLike):
        raise InputError(phrase("{barred} takes a file, or a dictionary of each vertex's colors"))
    return _listing(given, reading)


def _is_header(rows: Sequence[Sequence[str]]) -> bool:
    """By its words, or by a column that has digits in every row but the first."""
    first, *rest = rows
    if not any(re.search(r"\d", cell) for cell in first) and any(
        _TIMES.intersection(name_parts(cell)) for cell in first
    ):
        return True
    return bool(rest) and any(
        not re.search(r"\d", cell) and all(re.search(r"\d", row[place]) for row in rest)
        for place, cell in enumerate(first)
    )


def _usual_names(width: int) -> tuple[str, ...]:
    return ("slot",) if width == 1 else tuple(f"slot{place + 1}" for place in range(width))


def _slots_in(listing: Listing, reading: Reading) -> Slots:
    if not listing.rows:
        raise InputError(f"{listing.file}: it lists no slot")
    width = max(map(len, listing.rows))
    start = next(row for row, cells in enumerate(listing.rows) if len(cells) == width)
    if start > _MOST_TITLES or any(len(cells) > 1 for cells in listing.rows[:start]):
        start = 0
    elif start:
        reading.notify(f"{listing.file}: line {listing.lines[start - 1]} is skipped as a title")
    for row in range(start, len(listing.rows)):
        if sum(map(bool, listing.rows[row])) < width:
            raise listing.error(row, f"a slot has {width} cells here, but this row lacks one")
    names = _usual_names(width)
    if _is_header(listing.rows[start:]):
        names, start = listing.rows[start], start + 1
    rows, firsts = listing.rows[start:], dict[str, int]()
    if not rows:
        raise InputError(f"{listing.file}: it lists no slot")
    if name_parts(rows[-1][0])[-1:] in (["total"], ["sum"]):
        raise listing.error(-1, f"{quote(rows[-1][0])} is no slot; take that row out")
    for row, cells in enumerate(rows, start):
        if (first := firsts.setdefault(slot_key(cells), row)) != row:
            cause = f"{quote(' '.join(cells))} is the slot of line {listing.lines[first]} again"
            raise listing.error(row, cause)
    rows = tuple(tuple(map(whole_number, cells)) for cells in rows)
    return Slots(names, rows, tuple(x if width > 1 else x[0] for x in rows), listing.file)


def read_slots(given: object, reading: Reading) -> Slots:
    """From a file, or from a list of labels or of tuples."""
    if isinstance(given, Slots):
        return given
    if isinstance(given, str | os.PathLike):
        return _slots_in(_listing(given, reading), reading)
    if not isinstance(given, Iterable) or isinstance(given, Set) or hasattr(given, "columns"):
        raise InputError(phrase("{} takes a file, or a list of the slots", Option("slots")))
    values = tuple(tuple(x) if isinstance(x, list) else x for x in given)
    rows = tuple(tuple(map(str, x if isinstance(x, tuple) else [x])) for x in values)
    if len(set(map(len, rows))) != 1 or len(set(map(slot_key, rows))) < len(rows):
        raise InputError(phrase("{slots} must list different slots of one form, and one at least"))
    return Slots(_usual_names(len(rows[0])), rows, values)
