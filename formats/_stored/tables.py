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


def _cell(value: object) -> object:
    """A spreadsheet must not take a file's name for a formula."""
    risky = isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r"))
    return f"'{value}" if risky else value


def format_csv(rows: Sequence[Row]) -> bytes:
    buffer = io.StringIO()
    writer = csv.DictWriter(buffer, list(dict.fromkeys(key for row in rows for key in row)))
    writer.writeheader()
    writer.writerows({key: _cell(value) for key, value in row.items()} for row in rows)
    return buffer.getvalue().encode(errors="backslashreplace")


def format_comparison(rows: Sequence[Row], remark: str) -> bytes:
    document = {"version": COMPARISON_VERSION, "remark": remark, "rows": rows}
    return json.dumps(document, indent=1).encode() + b"\n"


class SweepStore:
    """JSON Lines: a header with the version, then a row a line, each on disk before the next.

    A last line without its newline was cut off by a kill, and is dropped.
    """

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
        *lines, torn = data.split(b"\n")
        first, *self.rows = map(_parse_line, lines or [b""])
        if first.get("format") != _SWEEP_FORMAT:
            raise InputError("it exists and holds no sweep; choose another file")
        check_version(first, "a sweep", SWEEP_VERSION)
        for number, row in enumerate(self.rows, 2):
            if not row.keys() >= set(self._columns):
                raise InputError(f"line {number}: not a row of a sweep")
        self._file.truncate(len(data) - len(torn))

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
