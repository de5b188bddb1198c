"""``.xlsx`` workbooks, through openpyxl. Inside partlll a sheet is CSV, a line for each row."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from datetime import datetime, time
from typing import Any

from partlll._errors import InputError
from partlll.formats._text.quoting import quoted

SUFFIX = ".xlsx"
_MOST_BYTES = 1 << 28  # unpacked; openpyxl takes some ten times as much memory
_MOST_CELLS, _MOST_ROWS, _LONGEST_TEXT = 50_000_000, 1 << 20, 32_767
_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,14}")  # which a cell holds exactly


def is_workbook(data: bytes) -> bool:
    try:
        return (
            data[:2] == b"PK" and "xl/workbook.xml" in zipfile.ZipFile(io.BytesIO(data)).namelist()
        )
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return False


def library() -> Any:
    try:
        import openpyxl
    except ImportError:
        advice = "In partlll's checkout, run: pip install '.[xlsx]'"
        raise InputError(f"a workbook needs openpyxl. {advice}") from None
    return openpyxl


def _open(data: bytes, *, values: bool = True) -> tuple[Any, list[Any]]:
    """The workbook and its visible sheets, tables first. ``values``: no formulas."""
    load = library().load_workbook
    if sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist()) > _MOST_BYTES:
        raise InputError(f"it unpacks past the limit of {_MOST_BYTES >> 20} MiB; export it as CSV")
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions that it drops
            book = load(io.BytesIO(data), data_only=values)
    except Exception as error:  # it lets those of its parsers through
        raise InputError(f"the workbook is damaged ({str(error)[:80]!r})") from None
    sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    sheets = [sheet for sheet in sheets if any(_filled(sheet))] or book.worksheets[:1]
    return book, sorted(sheets, key=lambda sheet: len({cell.column for cell in _filled(sheet)}) < 2)


def _filled(sheet: Any) -> Iterator[Any]:
    """Iterating over its rows would make every cell up to the last one that has a style."""
    return (cell for cell in sheet._cells.values() if cell.value not in (None, ""))


def _field(cell: Any) -> str:
    value = cell.value
    if isinstance(value, str):
        return quoted(re.sub(r"[\r\n]+", " ", value))
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    if type(value) in (int, float) and value % 1 == 0:
        is_padded = set(cell.number_format) == {"0"}  # the format 000 shows 7 as 007
        return str(int(value)).zfill(len(cell.number_format) if is_padded else 0)
    return quoted(str(value)) if "," in str(value) else str(value)


def sheet_as_csv(data: bytes, notice: Callable[[str], None]) -> bytes:
    """The first sheet with a table. Every cell of a merged range has its value."""
    _, sheets = _open(data)
    if len(sheets) > 1:
        notice(f"of its {len(sheets)} sheets, only {sheets[0].title!r} is read")
    fields = {
        (cell.row, cell.column): _field(cell) for sheet in sheets[:1] for cell in _filled(sheet)
    }
    for sheet in _open(data, values=False)[1][:1]:
        for cell in _filled(sheet):
            is_lost = sheets[0].title != sheet.title or sheets[0][cell.coordinate].data_type == "n"
            if cell.data_type == "f" and is_lost and (cell.row, cell.column) not in fields:
                cause = (
                    f"the formula in {cell.coordinate} has no stored value, and is read as empty"
                )
                notice(f"{cause}; open the workbook and save it")
                break
    if not fields:
        return b""
    rows, columns = zip(*fields, strict=True)
    span, last = range(min(columns), max(columns) + 1), max(rows)
    for merged in sheets[0].merged_cells.ranges:
        if merged.min_col == merged.max_col:  # a wider one is a title
            value = fields.get((merged.min_row, merged.min_col), "")
            if value:
                last = max(last, merged.max_row)
            fields |= dict.fromkeys(merged.cells, value)
    if len(span) * last > _MOST_CELLS:
        raise InputError(f"the sheet spans more than {_MOST_CELLS:,} cells")
    lines = (
        ",".join(fields.get((row, column), "") for column in span) for row in range(1, last + 1)
    )
    return "".join(f"{line}\n" if line.strip(",") else "\n" for line in lines).encode()


def _put(sheet: Any, row: int, column: int, text: str) -> None:
    """Text stays text, even if it starts with ``=``."""
    if len(text) > _LONGEST_TEXT or re.search(r"[\x00-\x08\x0b\x0c\x0e-\x1f]", text):
        raise InputError(f"a workbook cannot hold the text {text[:40]!r}; write CSV instead")
    if _WHOLE.fullmatch(text):
        sheet.cell(row, column, int(text))
    elif text:
        sheet.cell(row, column, text).data_type = "s"


def format_workbook(table: bytes, delimiter: str, original: bytes | None = None) -> bytes:
    """``original`` is a workbook that has all of ``table`` but its last column."""
    lines = io.StringIO(table.decode().lstrip("\ufeff"), newline="")
    rows = list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
    if len(rows) > _MOST_ROWS:
        raise InputError(f"a sheet holds at most {_MOST_ROWS:,} rows; write CSV instead")
    book, sheets = _open(original) if original else (library().Workbook(), [])
    sheet = sheets[0] if sheets else book.active
    used = [cell.column for cell in _filled(sheet)] or [1]
    first = min(used)
    kept = max(used) - first + 1 if original else 0  # the columns that the sheet has already
    for row, cells in enumerate(rows, 1):
        for column, text in enumerate(cells[kept:], first + kept):
            _put(sheet, row, column, text)
    book.save(written := io.BytesIO())
    return written.getvalue()
