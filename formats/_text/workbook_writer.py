"""Writing ``.xlsx`` workbooks: a new one, or a copy with the colors in it."""

import csv
import io
import re
import zipfile
from collections.abc import Sequence
from typing import Any

from partlll._errors import InputError
from partlll.formats._text.workbook import filled_cells, library, open_workbook

_MOST_ROWS, _MOST_COLUMNS, _LONGEST_TEXT = 1 << 20, 1 << 14, 32_767
_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,14}")  # which a cell holds exactly
_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_ESCAPED = re.compile(r"\r|_(?=x[0-9A-Fa-f]{4}_)")
# What openpyxl drops, or keeps only in part: by the names of the archive's parts, and by a sheet's
# elements. A copy holds values, since openpyxl would store formulas without theirs.
_LOST_PARTS = {
    "pictures": r"xl/(media|richData)/",
    "charts": r"xl/charts/",
    "shapes": r"xl/drawings/drawing",
    "macros and controls": r"xl/(vbaProject|ctrlProps/|activeX/)",
    "embedded objects": r"xl/embeddings/",
    "slicers": r"xl/(slicers|timelines)/",
    "threaded comments": r"xl/threadedComments/",
    "queries": r"xl/(connections|queryTables/)",
}
_LOST_ELEMENTS = {
    "formulas, of which the values stay": rb"<(\w+:)?f[ >]",
    "sparklines": rb"<\w+:sparklineGroup\b",
    "validations and conditional formats": rb"<x14:(dataValidation|conditionalFormatting)\b",
}


def lost_in_copy(workbook: bytes) -> list[str]:
    archive = zipfile.ZipFile(io.BytesIO(workbook))
    names = archive.namelist()
    lost = [what for what, part in _LOST_PARTS.items() if any(re.match(part, x) for x in names)]
    sheets = [archive.read(name) for name in names if re.fullmatch(r"xl/worksheets/[^/]+", name)]
    for what, element in _LOST_ELEMENTS.items():
        if any(re.search(element, sheet) for sheet in sheets):
            lost.append(what)
    return lost


def _put(sheet: Any, row: int, column: int, text: str) -> None:
    """Text stays text, even if it starts with ``=``."""
    stored = _ESCAPED.sub(lambda found: f"_x{ord(found[0]):04X}_", text)
    if len(stored) > _LONGEST_TEXT or _NOT_XML.search(text):
        raise InputError(f"a workbook cannot hold the text {text[:40]!r}; write CSV instead")
    if column > _MOST_COLUMNS:
        raise InputError(f"a sheet holds at most {_MOST_COLUMNS:,} columns; write CSV instead")
    if _WHOLE.fullmatch(text):
        sheet.cell(row, column, int(text))
    elif text:
        sheet.cell(row, column, stored).data_type = "s"


def _free_column(sheet: Any, first: int, rows: set[int]) -> int:
    """The first from ``first`` on that is part of no merged cell in these ``rows``."""
    for merged in sorted(sheet.merged_cells.ranges, key=lambda cells: cells.min_col):
        is_in_the_way = not rows.isdisjoint(range(merged.min_row, merged.max_row + 1))
        if is_in_the_way and merged.min_col <= first <= merged.max_col:
            first = merged.max_col + 1
    return first


def _refill(sheet: Any, row: int, column: int, text: str) -> None:
    """A cell that has this text already stays as it is, with its type."""
    cell = sheet.cell(row, column)
    if text != ("" if cell.value is None else str(cell.value)):
        for merged in list(sheet.merged_cells.ranges):
            if cell.coordinate in merged:
                sheet.unmerge_cells(merged.coord)
        sheet.cell(row, column).value = None
        _put(sheet, row, column, text)


def format_workbook(
    table: bytes, delimiter: str, original: bytes | None = None, refilled: Sequence[int] = ()
) -> bytes:
    """``original`` is a workbook with all of ``table`` but its last and ``refilled`` columns."""
    csv.field_size_limit(max(csv.field_size_limit(), len(table)))
    lines = io.StringIO(table.decode().lstrip("\ufeff"), newline="")
    rows = list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
    if len(rows) > _MOST_ROWS:
        raise InputError(f"a sheet holds at most {_MOST_ROWS:,} rows; write CSV instead")
    if original is None:
        book = library().Workbook()
        sheet, kept, first = book.active, 0, 1
    else:
        book, (sheet, *_) = open_workbook(original, styled=True)
        used = [cell.column for cell in filled_cells(sheet)] or [1]
        kept = max(used) - min(used) + 1  # the columns that the sheet has already
        longer = {row for row, cells in enumerate(rows, 1) if any(cells[kept:])}
        first = _free_column(sheet, max(used) + 1, longer)
        for row, cells in enumerate(rows, 1):
            for column in refilled:
                if column < len(cells):
                    _refill(sheet, row, min(used) + column, cells[column])
    for row, cells in enumerate(rows, 1):
        for column, text in enumerate(cells[kept:], first):
            _put(sheet, row, column, text)
    book.save(written := io.BytesIO())
    return written.getvalue()
