"""Which rows and columns of a table of color lists hold vertices and colors."""

import re
from collections.abc import Container
from itertools import compress

from partlll.formats._readers.groups import SEPARATORS, do_spaces_separate, members
from partlll.formats._readers.headers import HEAD, Cells, is_default_header, list_columns, shown
from partlll.formats._readers.words import (
    MISSING,
    is_column_name,
    is_index_name,
    is_number,
    is_serial,
    name_parts,
    plain_name,
)
from partlll.formats._text.loading import Text, quote
from partlll.formats._text.tokens import Tokens

_VERTEX_HEADING = re.compile(r"(vertex|vertices|nodes?|id|name|label)+")
_COLOR_WORD = re.compile(
    r"colou?rs?|lists?|palettes?|allowed|available|options?|choices?|(time)?slots?|channels?"
    r"|frequenc(y|ies)|domain"
)
_OTHER_WORD = re.compile(
    r"remarks?|notes?|comments?|descriptions?|weight|degree|count|size|length|num|priority|label"
    r"|name|id|type|status|date|cost|score"
)
_YES, _NO = (
    frozenset(["1", "1.0", "x", "yes", "y", "true", "✓"]),
    ("0", "0.0", "no", "n", "false", "-"),
)


def _has_word(pattern: re.Pattern[str], name: str) -> bool:
    return any(map(pattern.fullmatch, name_parts(name)))


def _names_colors(name: str) -> bool:
    return _has_word(_COLOR_WORD, name) and not (
        _has_word(_OTHER_WORD, name) and name_parts(name)[-1] not in ("name", "id", "label")
    )


def _is_header(words: list[str], below: Cells) -> bool:
    if is_index_name(words[0]) or _VERTEX_HEADING.fullmatch(plain_name(words[0])):
        return True
    cells = {cell for row in below for cell in row[1:]} - MISSING
    if len(words) < 2 or not cells.isdisjoint(words[1:]):
        return False
    are_numbers = all(is_number(word) for cell in cells for word in re.findall(r"\w+", cell))
    return (
        is_column_name(words[0])
        or any(map(_names_colors, words))
        or is_default_header(words)
        or (bool(cells) and are_numbers and not any(map(is_number, words)))
    )


def find_list_header(tokens: Tokens, known: Container[str]) -> tuple[int, list[str]]:
    """How many rows stand above the lists, and the columns' names if one of them gives any."""
    head = tokens.between(0, HEAD + 200).cells()
    firsts = ({words[0], re.split(r"[\s:,]", words[0])[0]} for words in head)
    above = next(
        (row for row, both in enumerate(firsts) if any(w in known for w in both)), len(head)
    )
    headers = [
        row
        for row in range(min(above, HEAD))
        if len(head[row]) > 1 or tokens.delimiter == " "
        if _is_header(head[row], head[row + 1 :])
    ]
    # A title may pass for a header too, so of several such rows in succession the last is taken.
    row = next((row for row in headers if row + 1 not in headers), None)
    if row is not None:
        titles, skipped, names = row, row + 1, head[row]
    else:
        titles = next((row for row in range(above) if len(head[row]) > 1), min(above, HEAD))
        if not all(" " in words[0] and ":" not in words[0] for words in head[:titles]):
            titles = 0
        is_told = tokens.text.reading.header and titles < above
        skipped, names = (titles + 1, head[titles]) if is_told else (titles, [])
    if titles:
        tokens.text.notice(f"{shown(tokens, titles - 1)} is skipped as a title")
    return skipped, names


def _vertex_column(names: list[str], rows: Cells, known: Container[str]) -> int:
    """The first, unless that numbers the rows or lacks the vertices that another has."""
    width = min(map(len, rows), default=1)
    counts = [len({row[place] for row in rows if row[place] in known}) for place in range(width)]
    if is_index_name(names[0]) and width > 1 and counts[1] >= counts[0]:
        is_heading = len(names) > 1 and _VERTEX_HEADING.fullmatch(plain_name(names[1]))
        if is_heading or (
            len(names) > 2 and not _names_colors(names[1]) and not is_number(names[1])
        ):
            return 1
    return counts.index(max(counts))


def _marked_colors(names: list[str], rows: Cells) -> Cells | None:
    """From a column for each color, with a mark where a vertex may take it."""
    marks = {cell.lower() for row in rows for cell in row if cell not in MISSING}
    if len(names) < 2 or not marks <= {*_YES, *_NO} or max(map(len, rows)) > len(names):
        return None
    could_be_colors = marks <= {"0", "1"} or marks <= {"x", "y"}
    are_places = len({re.sub(r"\d+$", "", name) for name in names}) == 1
    if could_be_colors and are_places and all(len(set(row)) == len(row) for row in rows):
        return None
    return [
        [name for name, cell in zip(names, row, strict=False) if cell.lower() in _YES]
        for row in rows
    ]


def _color_columns(text: Text, names: list[str], rows: Cells) -> Cells:
    """``names`` and ``rows`` are without the vertices' column."""
    if (marked := _marked_colors(names, rows)) is not None:
        text.notice("each column is read as a color, marked where a vertex may take it")
        return marked
    is_named = any(map(_names_colors, names))
    kept: list[bool] = []
    for name in names:
        is_color = _names_colors(name) if is_named else not _has_word(_OTHER_WORD, name)
        kept.append(kept[-1] if kept and is_index_name(name) else is_color or len(names) == 1)
    if all(kept):
        if len({re.sub(r"\d+$", "", name) for name in names}) > 1 and not is_named:
            text.notice(f"these columns are all read as colors: {list_columns(names)}")
        return rows
    if not any(kept) or (not kept[-1] and any(len(row) > len(names) for row in rows)):
        cause = f"it is unclear which columns hold colors, of {list_columns(names)}"
        raise text.error(None, f"{cause}; head them 'colors', or 'color 1', 'color 2' and so on")
    others = ", ".join(quote(name) for name, keep in zip(names, kept, strict=True) if not keep)
    text.notice(f"these columns are not read as colors: {others}")
    return [[*compress(row, kept), *row[len(kept) :]] for row in rows]


def by_columns(
    tokens: Tokens, names: list[str], rows: Cells, known: Container[str]
) -> tuple[list[str], Cells]:
    """The vertex of each row of a table that has a header, and its cells of colors."""
    firsts = [row[0] for row in rows[:100]]
    is_short = min(map(len, rows)) == max(map(len, rows)) == len(names) + 1
    if is_short and is_serial(firsts) and all(row[1] in known for row in rows):
        is_quoted = tokens.text.data.lstrip().startswith(b'"')
        if is_quoted or not all(first in known for first in firsts):  # R's row names
            names = ["", *names]
    column = _vertex_column(names, rows, known)
    places = [
        place
        for place, name in enumerate(names)
        if place > column or (place < column and _names_colors(name))
    ]
    cells = [[row[at] for at in places if at < len(row)] + row[len(names) :] for row in rows]
    if tokens.delimiter != " " or set(map(len, rows)) == {len(names)}:
        cells = _color_columns(tokens.text, [names[place] for place in places], cells)
    return [row[column] for row in rows], cells


def unpacked(tokens: Tokens, rows: Cells, *, is_single: bool) -> Cells:
    """The colors in the cells. A row's only cell may hold a whole list."""
    if any(len(row) > 1 for row in rows):
        return rows
    cells = [row[0] if row else "" for row in rows]
    groups = {cell: members(cell) for cell in set(cells)}
    if any(group is not None for group in groups.values()):
        return [[cell] if (group := groups[cell]) is None else group for cell in cells]
    if any(map(SEPARATORS.search, groups)):
        return [[color.strip() for color in SEPARATORS.split(cell)] for cell in cells]
    are_apart = do_spaces_separate(cells)
    are_apart = False if is_single and are_apart is None else are_apart
    spaced = next((row for row, cell in enumerate(cells) if " " in cell), None)
    if spaced is not None and are_apart is None:
        cause = f"{quote(cells[spaced])} could be one color or several"
        advice = "put ';' between colors, or give the lists as JSON"
        raise tokens.error(spaced, f"{cause}; {advice}")
    if spaced is not None and not are_apart:
        tokens.text.notice(f"{quote(cells[spaced])} is read as one color; ';' would separate two")
    if spaced is not None and are_apart and not all(map(is_number, cells[spaced].split())):
        tokens.text.notice(f"spaces are taken to separate colors, as in {quote(cells[spaced])}")
    return [cell.split() if are_apart else [cell] for cell in cells]
