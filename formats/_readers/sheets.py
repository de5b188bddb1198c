"""Annotating: a table's own text, written back with one more column."""

import re
from collections.abc import Sequence
from itertools import chain, compress, count

import numpy as np

from partlll._errors import InputError
from partlll._instances.origin import Origin, Sheet
from partlll._phrases import phrase
from partlll._rows import Array
from partlll.formats._readers.edge_reader import EdgeRows
from partlll.formats._text.delimited import raw_row
from partlll.formats._text.loading import Text
from partlll.formats._text.tokens import Tokens
from partlll.formats._text.workbook_writer import lost_in_copy

COLOR_HEADING = re.compile(r"color(_\d+)?", re.IGNORECASE)


def _heading(tokens: Tokens, names: Sequence[str]) -> str:
    taken = {name.lower() for name in names}
    heading = next(
        name for name in chain(["color"], (f"color_{n}" for n in count(2))) if name not in taken
    )
    if heading != "color":
        tokens.text.notice(f"it has a column 'color' already, so the new one is {heading!r}")
    return heading


def _annotated_rows(read: EdgeRows, counts: Array | None) -> tuple[Tokens, Array]:
    """The rows that get a cell for a color, and each one's number of edges: 0 if it has a gap."""
    is_kept = read.layout.is_data(read.table)
    edges = np.zeros(len(read.table), np.int64)
    edges[is_kept] = 1 if counts is None else counts
    is_kept[list(read.layout.gaps)] = True
    return read.table.select(is_kept), edges[is_kept]


def _note_losses(text: Text, workbook: bytes, *, has_repeats: bool) -> None:
    if re.search(rb'(?m)(^|,)"[=+@]', text.data):
        text.notice("some text looks like a formula, and only an .xlsx output keeps it as text")
    if has_repeats:
        text.notice("rows are repeated, so an annotated copy has this sheet's values alone")
    elif lost := lost_in_copy(workbook):
        text.notice(f"an annotated copy may lose its {'; '.join(lost)}")


def make_sheet(tokens: Tokens, read: EdgeRows, row_counts: Array | None) -> Sheet:
    """Cut the text wherever a color belongs. A row that counts as several edges is repeated.

    ``tokens`` are all the cells of the file, even those that the table was read without.
    """
    text, gap, header = tokens.text, tokens.delimiter, read.layout.header
    body, counts = _annotated_rows(read, row_counts)
    lines = text.data.decode().split("\n")
    has_repeats = counts.max(initial=0) > 1  # then the rows of a workbook cannot stay put
    if text.workbook is not None:
        _note_losses(text, text.workbook, has_repeats=has_repeats)
    if lines[-1]:
        lines.append("")

    def joined(start: int, end: int) -> str:
        return "".join(line + text.newline for line in lines[start:end])

    firsts, widths = (body.lines() - 1).tolist(), body.rows.widths.tolist()
    rows = [
        raw_row(tokens, lines, first, width) for first, width in zip(firsts, widths, strict=True)
    ]
    plain_rows = [row.text + row.remark + text.newline for row in rows]
    plain_head = joined(0, firsts[0] if firsts else -1)
    copies, names = counts.tolist(), header.names if header.row is not None else ()
    if header.row is not None:  # it is cut like any other row, for the new column's heading
        first, width = tokens.line(header.row) - 1, len(tokens.words(header.row))
        row = raw_row(tokens, lines, first, width)
        unnamed = len(names) - width  # R leaves out the heading of its row names
        rows.insert(0, row._replace(fields=row.fields + unnamed))
        firsts.insert(0, first)
        copies.insert(0, 1)

    widest = max((row.fields for row in rows), default=0)
    done = firsts[0] if firsts else 0  # the lines before this one are in ``head`` or ``pieces``
    head, pieces, rest = joined(0, done), [], ""
    for first, row, copy_count in zip(firsts, rows, copies, strict=True):
        padded = row.text + gap * (1 if gap == " " else 1 + widest - row.fields)
        pieces.append(rest + joined(done, first) + padded)
        rest, done = row.remark + text.newline, first + row.lines
        pieces += [rest + padded] * (copy_count - 1)
    pieces.append(rest + joined(done, -1))
    if header.row is not None:
        heading = _heading(tokens, names)
        if rows[0].text.endswith('"'):
            heading = f'"{heading}"'
        remark, newline, pieces[1] = pieces[1].partition(text.newline)
        head += pieces.pop(0) + heading + remark + newline

    mark = "\ufeff" if text.has_mark else ""
    is_edge = np.repeat(counts > 0, np.maximum(counts, 1))
    return Sheet(
        head=mark + head,
        pieces=pieces,
        edges=np.where(is_edge, is_edge.cumsum() - 1, -1),
        no_color="-" if gap == " " else "",
        layout=(gap, "0" if gap == " " else str(widest), *names),
        plain_head=mark + plain_head,
        rows=plain_rows,
        workbook=None if has_repeats else text.workbook,
    )


def check_sheets(origins: Sequence[Origin]) -> None:
    """Two annotated tables are written as one, under the first's header."""
    if len({origin.sheet.layout for origin in origins if origin.sheet is not None}) > 1:
        need = "both files need the same delimiter and columns"
        raise InputError(phrase("{annotate=True} writes one table, so {}", need))


def format_rows(sheet: Sheet, keep: Array) -> bytes:
    """The table as it was, with only the rows whose edges are in the mask ``keep``."""
    kept = compress(sheet.rows, np.append(keep, False)[sheet.edges].tolist())
    return (sheet.plain_head + "".join(kept)).encode()


def format_sheets(sheets: Sequence[Sheet], colors: Array) -> bytes:
    parts = [sheets[0].head]
    for sheet in sheets:
        cells = [
            str(color) if color >= 0 else sheet.no_color
            for color in np.append(colors, -1)[sheet.edges].tolist()
        ]
        parts += chain.from_iterable(zip(sheet.pieces, [*cells, ""], strict=True))
    return "".join(parts).encode()
