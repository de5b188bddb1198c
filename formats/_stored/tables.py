"""Rows of results: as CSV or JSON, and as a sweep's store, which survives being killed."""

import csv
import fcntl
import io
import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Self

from partlll._errors import InputError
from partlll.formats._stored.public import check_version

COMPARISON_VERSION = 1
SWEEP_VERSION = 1
_SWEEP_FORMAT = "partlll sweep"
Row = dict[str, Any]
# Columns that the first sweeps lack, with what held for all their rows.
_ADDED_COLUMNS = {"budget": None, "code": None, "protocol_version": 1}
_NUMBERS = ("bits", "handover_bits", "rounds", "seconds")


def _cell(value: object) -> object:
    """A spreadsheet must not take a file's name for a formula."""
    risky = isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r"))
    return f"'{value}" if risky else value


def format_csv(rows: Sequence[Row]) -> str:
    buffer = io.StringIO()
    writer = csv.DictWriter(buffer, list(dict.fromkeys(key for row in rows for key in row)))
    writer.writeheader()
    writer.writerows({key: _cell(value) for key, value in row.items()} for row in rows)
    return buffer.getvalue()


def format_json(rows: Sequence[Row], summary: Sequence[Row], remark: str) -> str:
    document = {"version": COMPARISON_VERSION, "remark": remark, "rows": rows, "summary": summary}
    return json.dumps(document, indent=1) + "\n"


def _is_row(row: Row, columns: Sequence[str]) -> bool:
    return (
        row.keys() >= {*columns, *_NUMBERS, "verdict", "charged", "note"}
        and not any(isinstance(value, list | dict) for value in row.values())
        and not any(isinstance(row[column], str) for column in _NUMBERS)
        and all(isinstance(row[column], str) for column in ("solver", "verdict"))
    )


def _parse_sweep(data: bytes, columns: Sequence[str]) -> list[Row]:
    """A last line without its newline was cut off by a kill, and is left out."""
    first, *stored = map(_parse_line, data.split(b"\n")[:-1] or [b""])
    if first.get("format") != _SWEEP_FORMAT:
        raise InputError("it exists and holds no sweep; choose another file")
    check_version(first, "a sweep", SWEEP_VERSION)
    rows = [row | {k: v for k, v in _ADDED_COLUMNS.items() if k not in row} for row in stored]
    for number, row in enumerate(rows, 2):
        if not _is_row(row, columns):
            raise InputError(f"line {number}: not a row of a sweep")
    return rows


def holds_sweep(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return _parse_line(file.readline(1000)).get("format") == _SWEEP_FORMAT


def read_sweep(path: Path, columns: Sequence[str]) -> list[Row]:
    """The rows, which must have all ``columns``. The file stays as it is."""
    try:
        return _parse_sweep(path.read_bytes(), columns)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


class SweepStore:
    """JSON Lines: a header with the version, then a row a line, each on disk before the next."""

    def __init__(self, path: Path, columns: Sequence[str]) -> None:
        """Rows must have all ``columns``."""
        self._path, self._columns = path, columns
        self.rows: list[Row] = []

    def __enter__(self) -> Self:
        self._file = self._path.open("a+b", buffering=0)
        try:
            fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            self._load()
        except (BlockingIOError, InputError) as error:
            self._file.close()
            cause = error if isinstance(error, InputError) else "another sweep is writing to it"
            raise InputError(f"{self._path}: {cause}") from None
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()

    def _load(self) -> None:
        self._file.seek(0)
        data = self._file.read()
        header = {"format": _SWEEP_FORMAT, "version": SWEEP_VERSION}
        if json.dumps(header).encode().startswith(data):
            self._file.truncate(0)
            self._write(header)
            return
        self.rows = _parse_sweep(data, self._columns)
        self._file.truncate(data.rindex(b"\n") + 1)

    def _write(self, row: Row) -> None:
        self._file.write(json.dumps(row).encode() + b"\n")
        os.fsync(self._file.fileno())

    def add(self, row: Row) -> None:
        self._write(row)
        self.rows.append(row)


def _parse_line(line: bytes) -> Row:
    try:
        row = json.loads(line)
    except (ValueError, RecursionError):
        return {}
    return row if isinstance(row, dict) else {}
