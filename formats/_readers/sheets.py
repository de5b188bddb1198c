"""Annotating: a table's own text, written back with its colors."""

import re
from collections.abc import Sequence
from functools import partial
from itertools import chain, compress, count

import numpy as np

from partlll._errors import InputError
from partlll._instances.origin import Origin, Sheet
from partlll._instances.slots import Slots
from partlll._phrases import phrase
from partlll._rows import Array
from partlll.formats._readers.edge_reader import EdgeRows
from partlll.formats._readers.marks import MOVED_HEADING, headings_for
from partlll.formats._text.delimited import raw_row
from partlll.formats._text.loading import Text
from partlll.formats._text.quoting import quoted
from partlll.formats._text.tokens import Tokens
from partlll.formats._text.workbook_writer import lost_in_copy

COLOR_HEADING = re.compile(r"color(_\d+)?", re.IGNORECASE)


def _heading(tokens: Tokens, names: Sequence[str], wanted: str) -> str:
    taken = {name.lower() for name in names}
    choices = chain([wanted], (f"{wanted}_{number}" for number in count(2)))
    heading = next(name for name in choices if name.lower() not in taken)
    if heading != wanted:
        tokens.text.notice(f"it has a column {wanted!r} already, so the new one is {heading!r}")
    return heading


def _targets(read: EdgeRows) -> dict[str, int | None]:
    """The cells that each row gets, by heading: see ``Sheet.targets``."""
    reading, names = read.table.text.reading, read.layout.header.names
    targets: dict[str, int | None] = {
        key: read.layout.chosen[key] for key in reading.color_columns("keep")
    }
    if not targets:
        return dict.fromkeys(headings_for(reading.slots))
    return targets | {MOVED_HEADING: names.index(MOVED_HEADING) if MOVED_HEADING in names else None}


def _as_field(cell: str, gap: str) -> str:
    needs_quotes = gap in cell or re.search(r'["\n\r]|^[#%]', cell)
    return quoted(cell) if needs_quotes else cell


def _raw_fields(row: str, gap: str) -> list[str]:
    """A row's text, cut at the delimiters outside quotes."""
    if gap == " ":
        return re.findall(r'"(?:[^"]|"")*"|\S+', row)
    mark = re.escape(gap)
    return re.findall(rf'{mark}( *"(?:[^"]|"")*"[^{mark}]*|[^{mark}]*)', gap + row)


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


def make_sheet(
    tokens: Tokens, read: EdgeRows, row_counts: Array | None, row_colors: Array | None
) -> Sheet:
    """Cut the text wherever a color belongs. A row that counts as several edges is repeated.

    ``tokens`` are all the cells of the file, even those that the table was read without.
    ``row_colors`` are those of a plan to keep.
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
    sizes, targets = list[int](), _targets(read)  # of each piece's row
    further = [heading for heading, column in targets.items() if column is None]
    for first, row, copy_count in zip(firsts, rows, copies, strict=True):
        padded = row.text + gap * (1 if gap == " " else 1 + widest - row.fields)
        pieces.append(rest + joined(done, first) + padded)
        rest, done = row.remark + text.newline, first + row.lines
        pieces += [rest + padded] * (copy_count - 1)
        sizes += [len(padded)] * max(copy_count, 1)
    pieces.append(rest + joined(done, -1))
    if header.row is not None:
        headings = [_heading(tokens, names, wanted) for wanted in further]
        spell = quoted if rows[0].text.endswith('"') else partial(_as_field, gap=gap)
        remark, newline, pieces[1] = pieces[1].partition(text.newline)
        head += pieces.pop(0).removesuffix(gap) + "".join(gap + spell(x) for x in headings)
        head += remark + newline
        del sizes[0]

    mark = "\ufeff" if text.has_mark else ""
    is_edge = np.repeat(counts > 0, np.maximum(counts, 1))
    kept = None
    if row_colors is not None:
        kept = np.full(len(is_edge), -1)
        kept[is_edge] = np.repeat(row_colors, 1 if row_counts is None else row_counts)
    return Sheet(
        head=mark + head,
        pieces=pieces,
        edges=np.where(is_edge, is_edge.cumsum() - 1, -1),
        no_color="-" if gap == " " else "",
        layout=(gap, "0" if gap == " " else str(widest), *names),
        plain_head=mark + plain_head,
        rows=plain_rows,
        workbook=None if has_repeats else text.workbook,
        targets=tuple(targets.values()),
        starts=[len(piece) - size for piece, size in zip(pieces, sizes, strict=False)],
        kept=kept,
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


def _cells(sheet: Sheet, color: int, kept: int, slots: Slots | None) -> list[str]:
    """What a row gets, in the order of the ``targets``."""

    def spell(color: int) -> str:
        return str(color) if slots is None else slots.spell(color)

    width = len(sheet.targets) - (sheet.kept is not None)
    cells = [""] * width
    if color >= 0:
        cells = [spell(color)] if slots is None or width == 1 else list(slots.rows[color])
    if sheet.kept is not None:
        cells.append(spell(kept) if kept not in (-1, color) else "")
    return [_as_field(cell, sheet.layout[0]) or sheet.no_color for cell in cells]


def _refilled(sheet: Sheet, row: str, cells: Sequence[str]) -> str:
    """``row`` ends in a delimiter."""
    gap = sheet.layout[0]
    fields = _raw_fields(row.removesuffix(gap), gap)
    width = max(column for column in sheet.targets if column is not None) + 1
    fields += [sheet.no_color] * (width - len(fields))
    for column, cell in zip(sheet.targets, cells, strict=True):
        if column is None:
            fields.append(cell)
        else:
            fields[column] = cell
    return gap.join(fields)


def format_sheets(sheets: Sequence[Sheet], colors: Array, slots: Slots | None = None) -> bytes:
    parts = [sheets[0].head]
    for sheet in sheets:
        own = np.append(colors, -1)[sheet.edges].tolist()
        if sheet.kept is None:
            added = {x: sheet.layout[0].join(_cells(sheet, x, -1, slots)) for x in set(own)}
            parts += chain.from_iterable(
                zip(sheet.pieces, [*map(added.__getitem__, own), ""], strict=True)
            )
            continue
        rows = zip(sheet.pieces, sheet.starts, own, sheet.kept.tolist(), strict=False)
        for piece, start, color, kept in rows:
            parts += (
                piece[:start],
                _refilled(sheet, piece[start:], _cells(sheet, color, kept, slots)),
            )
        parts.append(sheet.pieces[-1])
    return "".join(parts).encode()
