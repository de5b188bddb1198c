"""Reading ``.xlsx`` workbooks with openpyxl. A sheet becomes CSV, with a line for each row."""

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
_MOST_CELLS = 50_000_000
_STRICT = b"purl.oclc.org/ooxml"
_SHEET_ENTRY = re.compile(rb"<(?:\w+:)?sheet\s")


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


def open_workbook(
    data: bytes, *, values: bool = True, styled: bool = False
) -> tuple[Any, list[Any]]:
    """The workbook and its visible sheets, tables first.

    ``values``: no formulas. ``styled``: a cell's text may have several styles, and then is a list.
    """
    load, archive = library().load_workbook, zipfile.ZipFile(io.BytesIO(data))
    if sum(part.file_size for part in archive.infolist()) > _MOST_BYTES:
        raise InputError(f"it unpacks past the limit of {_MOST_BYTES >> 20} MiB; export it as CSV")
    try:
        contents = archive.read("xl/workbook.xml")
        if _STRICT in contents:
            raise InputError(
                "it was saved as Strict Open XML, which is not read; save it as an ordinary Excel "
                "workbook, or as CSV"
            )
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions that it drops
            book = load(io.BytesIO(data), data_only=values, rich_text=styled)
    except InputError:
        raise
    except Exception as error:  # it lets those of its parsers through
        raise InputError(f"the workbook is damaged ({str(error)[:80]!r})") from None
    # openpyxl leaves out a sheet that it cannot find, and says nothing.
    if not book.worksheets or len(book.sheetnames) < len(_SHEET_ENTRY.findall(contents)):
        raise InputError("the workbook is damaged: a sheet is missing; save it again, or as CSV")
    sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    sheets = [sheet for sheet in sheets if any(filled_cells(sheet))] or book.worksheets[:1]
    return book, sorted(
        sheets, key=lambda sheet: len({cell.column for cell in filled_cells(sheet)}) < 2
    )


def filled_cells(sheet: Any) -> Iterator[Any]:
    """Iterating over its rows would make every cell up to the last one that has a style."""
    return (cell for cell in sheet._cells.values() if cell.value not in (None, ""))


def _text(value: str) -> str:
    """Excel writes a character that XML lacks as ``_x000D_``. A cell's lines become one."""
    if "_x" in value:
        units = library().utils.escape.unescape(value).encode("utf-16", "surrogatepass")
        value = units.decode("utf-16", "replace").replace("\0", "\ufffd")
    return re.sub(r"[\r\n]+", " ", value)


def _field(cell: Any) -> str:
    value = cell.value
    if isinstance(value, str):
        return quoted(_text(value))
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    if type(value) in (int, float) and value % 1 == 0:
        is_padded = set(cell.number_format) == {"0"}  # the format 000 shows 7 as 007
        return str(int(value)).zfill(len(cell.number_format) if is_padded else 0)
    return quoted(str(value)) if "," in str(value) else str(value)


def _note_unseen(sheet: Any, notice: Callable[[str], None]) -> None:
    """What is hidden or struck out may be meant as deleted."""
    cells = list(filled_cells(sheet))
    is_hidden = {row: shape.hidden for row, shape in sheet.row_dimensions.items()}
    hidden = sorted({cell.row for cell in cells if is_hidden.get(cell.row)})
    struck = sorted({cell.row for cell in cells if cell.has_style and cell.font.strike})
    for rows, how in (hidden, "is hidden"), (struck, "has text that is struck out"):
        if rows:
            more = f", like {len(rows) - 1:,} more" if len(rows) > 1 else ""
            notice(f"row {rows[0]} {how}{more}, but is read")


def sheet_as_csv(data: bytes, notice: Callable[[str], None]) -> bytes:
    """The first sheet with a table. Every cell of a merged range has its value."""
    _, sheets = open_workbook(data)
    if len(sheets) > 1:
        notice(f"of its {len(sheets)} sheets, only {sheets[0].title!r} is read")
    fields = {(cell.row, cell.column): _field(cell) for cell in filled_cells(sheets[0])}
    _note_unseen(sheets[0], notice)
    for sheet in open_workbook(data, values=False)[1][:1]:
        for cell in filled_cells(sheet):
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
