"""Rows of results: as CSV or JSON, and as a stored sweep, which is JSON Lines."""

import csv
import io
import json
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from partlll._errors import InputError
from partlll.formats._stored.public import check_version

COMPARISON_VERSION = 1
SWEEP_VERSION = 1
_SWEEP_FORMAT = "partlll sweep"
SWEEP_HEADER = json.dumps({"format": _SWEEP_FORMAT, "version": SWEEP_VERSION}).encode() + b"\n"
# How every row begins. No string holds this, as its quotes would be escaped.
_ROW_START = b'{"instance": '
_BEFORE_ROW = re.compile(b"(?=%b)" % re.escape(_ROW_START))
Row = dict[str, Any]
_NUMBERS = ("bits", "handover_bits", "rounds", "seconds")


def _cell(value: object) -> object:
    """A spreadsheet must not take a file's name for a formula."""
    if isinstance(value, list):
        return json.dumps(value)
    risky = isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r"))
    return f"'{value}" if risky else value


def format_csv(rows: Sequence[Row]) -> str:
    """The columns stand in the order in which the rows have them."""
    buffer = io.StringIO()
    writer = csv.DictWriter(buffer, list(dict.fromkeys(key for row in rows for key in row)))
    writer.writeheader()
    writer.writerows({key: _cell(value) for key, value in row.items()} for row in rows)
    return buffer.getvalue()


def format_json(rows: Sequence[Row], summary: Sequence[Row], remark: str) -> str:
    document = {"version": COMPARISON_VERSION, "remark": remark, "rows": rows, "summary": summary}
    return json.dumps(document, indent=1) + "\n"


def _are_rounds(rounds: object) -> bool:
    return isinstance(rounds, list) and all(
        isinstance(entry, dict) and isinstance(entry.get("bits"), int) for entry in rounds
    )


def _is_row(row: Row, columns: Sequence[str]) -> bool:
    return (
        row.keys() >= {*columns, *_NUMBERS, "verdict", "charged", "note"}
        and not any(isinstance(row[key], list | dict) for key in row if key != "per_round")
        and _are_rounds(row.get("per_round") or [])
        and not any(isinstance(row[column], str) for column in _NUMBERS)
        and all(isinstance(row[column], str) for column in ("solver", "verdict"))
    )


def format_row(row: Row) -> bytes:
    return json.dumps(row).encode() + b"\n"


def parse_sweep(
    path: Path, data: bytes, columns: Sequence[str], warn: Callable[[str], None]
) -> tuple[list[Row], bytes]:
    """The whole rows, which must have all ``columns``, and a file of just those.

    A kill or a full disk can cut a row anywhere, and the next may then follow on the same line.
    """
    data = re.sub(rb"\r(?!\n)", b"\n", data)
    head = data.partition(_ROW_START)[0]
    if head and SWEEP_HEADER.startswith(head):  # the header itself may be cut
        data = SWEEP_HEADER + data[len(head) :]
    elif data.startswith(SWEEP_HEADER[:-1] + b"{"):
        data = data.replace(b"}", b"}\n", 1)
    first, *lines = data.split(b"\n")
    rows, kept, cut = [], [first], []
    try:
        if (header := _leading(first)[0]).get("format") != _SWEEP_FORMAT:
            raise InputError("it exists and holds no sweep; choose another file")
        check_version(header, "a sweep", SWEEP_VERSION)
        for number, line in enumerate(lines, 2):
            for piece in filter(bytes.strip, _BEFORE_ROW.split(line)):
                row, rest = _leading(piece)
                if _is_row(row, columns):
                    rows.append(row)
                    kept.append(piece.removesuffix(rest))
                elif rest != piece:
                    raise InputError(f"line {number}: not a row of a sweep")
                if rest and not rest.startswith((b"{", b"\0")):  # a crash can leave zeros
                    raise InputError(f"line {number}: not a row of a sweep")
                if rest:
                    cut.append(number)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if cut:
        what = f"{len(cut)} rows, from here on, were" if cut[1:] else "a row was"
        warn(f"{path}: line {cut[0]}: {what} cut short and left out; every whole row is kept")
    return rows, b"\n".join([*kept, b""])


def holds_sweep(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return _leading(file.readline(1000))[0].get("format") == _SWEEP_FORMAT


def _leading(line: bytes) -> tuple[Row, bytes]:
    """The JSON object with which a line begins, and what follows; if there is none, all of it."""
    text = line.decode(errors="surrogateescape").lstrip("\ufeff \t")
    try:
        row, end = json.JSONDecoder().raw_decode(text)
    except (ValueError, RecursionError):
        return {}, line
    return row if isinstance(row, dict) else {}, text[end:].lstrip().encode(
        errors="surrogateescape"
    )
