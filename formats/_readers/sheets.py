"""Annotating: a table's own text, written back with one more column."""

import re
from collections.abc import Sequence
from itertools import chain, compress, count

import numpy as np

from partlll._errors import InputError
from partlll._instances.origin import Origin, Sheet
from partlll._phrases import phrase
from partlll._rows import Array
from partlll.formats._readers.headers import Header
from partlll.formats._text.delimited import raw_row
from partlll.formats._text.tokens import Tokens

COLOR_HEADING = re.compile(r"color(_\d+)?", re.IGNORECASE)


def _heading(tokens: Tokens, names: Sequence[str]) -> str:
    taken = {name.lower() for name in names}
    heading = next(
        name for name in chain(["color"], (f"color_{n}" for n in count(2))) if name not in taken
    )
    if heading != "color":
        tokens.text.notice(f"it has a column 'color' already, so the new one is {heading!r}")
    return heading


def make_sheet(tokens: Tokens, header: Header, body: Tokens, counts: Array | None) -> Sheet:
    """Cut the text where the colors of the rows in ``body`` belong, each as often as it counts."""
    counts = np.ones(len(body), np.int64) if counts is None else counts
    copies = [1] * (header.row is not None) + counts.tolist()
    text, gap = tokens.text, tokens.delimiter
    lines = text.data.decode().split("\n")
    if text.workbook is not None and re.search(rb'(?m)(^|,)"[=+@]', text.data):
        text.notice("some text looks like a formula, and only an .xlsx output keeps it as text")
    if lines[-1]:
        lines.append("")
    firsts, widths = (body.lines() - 1).tolist(), body.rows.widths.tolist()
    shift = 0
    if header.row is not None:
        firsts.insert(0, tokens.line(header.row) - 1)
        widths.insert(0, len(tokens.words(header.row)))
        shift = len(header.names) - widths[0]  # R leaves out the heading of its row names
    rows = [
        raw_row(tokens, lines, first, width) for first, width in zip(firsts, widths, strict=True)
    ]
    if shift:
        rows[0] = rows[0]._replace(fields=rows[0].fields + shift)
    widest = max((row.fields for row in rows), default=0)
    above, pieces, rest, done = "", [], "", 0
    for place, (first, row) in enumerate(zip(firsts, rows, strict=True)):
        between = rest + "".join(line + text.newline for line in lines[done:first])
        padded = row.text + gap * (1 if gap == " " else 1 + widest - row.fields)
        if place == 0:
            above, between = between, ""
        pieces.append(between + padded)
        rest, done = row.remark + text.newline, first + row.lines
        pieces += [rest + padded] * (copies[place] - 1)
    pieces.append(rest + "".join(line + text.newline for line in lines[done:-1]))
    if header.row is not None:
        heading = _heading(tokens, header.names)
        end, newline, pieces[1] = pieces[1].partition(text.newline)
        above += (
            pieces.pop(0)
            + (f'"{heading}"' if rows[0].text.endswith('"') else heading)
            + end
            + newline
        )
    layout = (gap, str(widest * (gap != " ")), *(header.names if header.row is not None else ()))
    no_color = "-" if gap == " " else ""
    own = [row.text + row.remark + text.newline for row in rows[header.row is not None :]]
    top = lines[: firsts[len(rows) - len(own)]] if own else lines[:-1]
    mark, head = "\ufeff" * text.has_mark, "".join(line + text.newline for line in top)
    book = text.workbook if counts.max(initial=0) <= 1 else None  # its rows must stay in place
    is_edge = np.repeat(counts > 0, np.maximum(counts, 1))
    edges = np.where(is_edge, is_edge.cumsum() - 1, -1)
    return Sheet(mark + above, pieces, edges, no_color, layout, mark + head, own, book)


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
