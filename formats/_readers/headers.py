"""Finding a table's header, and any title above it.

A row is skipped only on evidence: its words are names that columns have, or stand above numbers,
and they do not come again as labels would.
"""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from partlll._phrases import Option, phrase
from partlll._rows import Array
from partlll.formats._readers.words import (
    MISSING,
    CellKind,
    Strength,
    column_kind,
    is_column_name,
    is_index_name,
    is_number,
    is_serial,
    kind_of,
    named_pairs,
)
from partlll.formats._text.loading import LEADING_COMMENTS, quote
from partlll.formats._text.reading import Columns, Reading
from partlll.formats._text.tokens import Tokens

HEAD = 12  # rows in which a header is looked for
_BELOW = 200  # rows with which it is compared
_RULE = re.compile(r":?[-=+]{2,}:?|:-:?|-:|")  # a cell of the line that Markdown draws under it

Cells = list[list[str]]


class Header(NamedTuple):
    skipped: int = 0  # the rows above the first of the data
    names: tuple[str, ...] = ()  # of the columns, if the file gives any
    row: int | None = None  # where they stand, unless in a comment


def shown(tokens: Tokens, row: int) -> str:
    """A row, for a message."""
    words = (tokens.delimiter if tokens.delimiter in ",;|" else " ").join(tokens.words(row))
    return f"line {tokens.line(row)}, {quote(words)},"


def list_columns(names: Sequence[str]) -> str:
    listed = [f"{place} {quote(name)}" for place, name in enumerate(names[:20], 1)]
    if len(names) > 20:
        listed.append("...")
    return ", ".join(listed)


def repeats_of(tokens: Tokens, words: Sequence[str]) -> Array:
    """A mask of the rows that equal ``words``, as the second header of two joined files does."""
    same = np.zeros(len(tokens), np.bool_)
    if words and tokens.data.count(max(words, key=len).encode()) > 1:
        rows = np.flatnonzero(tokens.rows.widths == len(words))
        ids, labels = tokens.take(rows).labels()
        wanted = [labels.index(word) if word in labels else -1 for word in words]
        same[rows] = (ids.items.reshape(-1, len(words)) == wanted).all(axis=1)
    return same


def _recurs(tokens: Tokens, row: int, words: Sequence[str]) -> bool:
    """Whether one of a row's ``words`` stands in a later row too, as a label would."""
    if all(tokens.data.count(word.encode()) < 2 for word in words if word):
        return False
    below = tokens.between(row + 1)
    again = repeats_of(below, tokens.words(row))
    if tokens.delimiter != " " and 3 * again.sum() <= len(below):
        below = below.select(~again)
    return not (set(words) - {""}).isdisjoint(below.labels()[1])


def is_default_header(words: Sequence[str]) -> bool:
    """Pandas heads columns that have no names 0, 1, 2 and so on."""
    return len(words) > 1 and list(words) == [str(place) for place in range(len(words))]


def _kinds(below: Cells, count: int) -> list[CellKind | None]:
    return [
        column_kind(row[place] for row in below if place < len(row))
        for place in range(min(count, 50))
    ]


def _stem(word: str) -> str | None:
    """What v1 and v2, or nodeA and nodeB, have in common. All single letters are alike too."""
    return re.sub(r"\d+$|(?<=.)[a-zA-Z]$", "", word) if len(word) > 1 else None


def _is_like_labels(names: Sequence[str], below: Cells) -> bool:
    """Whether v1 and v2, say, stand above v3 and v4."""
    stems = set(map(_stem, names))
    return any(_stem(word) in stems for row in below for word in row if not is_number(word))


def _is_rule(row: Sequence[str]) -> bool:
    return all(map(_RULE.fullmatch, row))


def _is_all_text(words: Sequence[str]) -> bool:
    """Apart from the headings of row indices."""
    kinds = {kind_of(word) for word in words if not is_index_name(word)}
    return kinds == {CellKind.TEXT}


def _heads_row_index(tokens: Tokens, row: int, words: list[str], below: Cells) -> bool:
    """As does ``,u,v`` or ``,0,1``, whose empty first cell stands above the numbers of the rows."""
    if not is_index_name(words[0]) or not below or len(words) < len(below[0]):
        return False
    names = [word for word in words if not is_index_name(word)]
    return not _recurs(tokens, row, names) if _is_all_text(words) else is_default_header(names)


def _names_two_ends(tokens: Tokens, row: int, words: list[str], below: Cells) -> Strength | None:
    for first, second, strength in named_pairs(words):
        names = [words[first], words[second]]
        if [name.lower() for name in names] == ["source", "target"]:
            return Strength.SURE
        numbered = len(names[0]) == 1 or names[0][:-1] == names[1][:-1]
        if not (numbered and _is_like_labels(names, below)) and not _recurs(tokens, row, names):
            if strength > Strength.WEAK and len(names[0]) > 1:
                return Strength.SURE
            if below and _is_all_text(words):
                return Strength.LIKELY
    return None


def _known_names(words: list[str], below: Cells) -> int:
    """How many of the words often head a column, by themselves or as in member2 and member3."""
    known = sum(map(is_column_name, words))
    stems = [stem for word in words if (stem := word.rstrip("0123456789")) != word]
    if len(set(stems)) == 1 and below and not _is_like_labels(words, below):
        known += sum(map(is_column_name, stems))
    # Beside a known name, so does one without digits above cells that all have some: R1 and R2.
    for place, word in enumerate(words[:50] if known == 1 and len(below) > 1 else ()):
        if not is_column_name(word) and not re.search(r"\d", word):
            known += all(place < len(row) and re.search(r"\d", row[place]) for row in below)
    return known


def _differs_from_data(tokens: Tokens, row: int, words: list[str], below: Cells) -> bool:
    """Whether it has numbers above text as pandas writes, text above numbers, or known names."""
    kinds = _kinds(below, len(words))
    if is_default_header(words) and CellKind.TEXT in kinds[:2] and tokens.delimiter != " ":
        above_text = [words[place] for place in (0, 1) if kinds[place] is CellKind.TEXT]
        return not _recurs(tokens, row, above_text)
    above_values = [
        place
        for place, kind in enumerate(kinds)
        if kind not in (None, CellKind.TEXT)
        and words[place] not in MISSING
        and kind_of(words[place]) is CellKind.TEXT
    ]
    known = _known_names(words, below)
    is_odd = any(place > 1 or len(below) > 2 or known for place in above_values)
    return (
        (is_odd or known > 1)
        and not any(map(is_number, words[:2]))
        and not _recurs(tokens, row, words[:2])
    )


def _judge(tokens: Tokens, row: int, words: list[str], below: Cells) -> Strength | None:
    """How surely a row of two or more words is a header."""
    below = [other for other in below if other != words and not _is_rule(other)]
    if _heads_row_index(tokens, row, words, below):
        return Strength.SURE
    if strength := _names_two_ends(tokens, row, words, below):
        return strength
    return Strength.LIKELY if _differs_from_data(tokens, row, words, below) else None


def _are_titles(tokens: Tokens, head: Cells, row: int, strength: Strength) -> bool:
    """Whether the rows above a header could all be a title."""
    alike = [above for above in range(row) if len(head[above]) == len(head[row])]
    if strength < Strength.SURE or not alike:
        return not alike
    if row + 1 == len(head) or _is_like_labels(head[row][:2], [head[above] for above in alike]):
        return False
    return not any(
        _recurs(tokens, above, head[above][:2])
        for above in alike
        if all(" " not in word for word in head[above])
    )


def _words_above_numbers(tokens: Tokens, head: Cells, row: int) -> bool:
    """Whether the rows above ``row`` hold words where it and those below hold numbers."""
    if not 0 < row <= 3 or any(
        len(words) == 2 and any(map(is_number, words)) for words in head[:row]
    ):
        return False
    below = tokens.between(row, row + 1000).cells()
    firsts = [word for words in head[:row] for word in words[:2]]
    numbers = all(
        is_number(word)
        for words in below
        if len(words) > 1 and words != head[row - 1]
        for word in words[:2]
    )
    return numbers and not all(map(is_number, firsts))


def _guess(tokens: Tokens, head: Cells) -> tuple[int, Strength] | None:
    for row, words in enumerate(head[:HEAD]):
        if len(words) < 2:
            continue
        strength = _judge(tokens, row, words, head[row + 1 :])
        if strength is not None and _are_titles(tokens, head, row, strength):
            return row, strength
        if all(map(is_number, words[:2])):
            return (row - 1, Strength.LIKELY) if _words_above_numbers(tokens, head, row) else None
    return None


def _bare_titles(tokens: Tokens, head: Cells) -> int:
    """The leading rows of a delimited file that are one cell of several words."""
    count = 0
    while count + 1 < len(head[:HEAD]) and len(head[count]) == 1 and " " in head[count][0]:
        if _recurs(tokens, count, head[count][0].split()[:2]):
            break
        count += 1
    return count


def _commented_names(tokens: Tokens, width: int) -> tuple[str, ...]:
    """The last comment above the data, if it has a word for each column, as NumPy writes it."""
    comments = re.match(LEADING_COMMENTS, tokens.text.data)
    line = (comments[0] if comments else b"").rstrip().rpartition(b"\n")[2].decode().lstrip("#% ")
    names = line.split(None if tokens.delimiter == " " else tokens.delimiter)
    return tuple(name.strip() for name in names) if len(names) == width and line else ()


def _is_row_index(below: Cells) -> bool:
    """Whether a first column that the header lacks holds R's row names, rather than vertices."""
    index, first, second = ({row[place] for row in below} for place in range(3))
    kinds = [column_kind(column) for column in (index, first, second)]
    if len(index) < len(below) or kinds[2] in (CellKind.FRACTION, CellKind.DATE):
        return False
    if kinds[0] != kinds[1]:
        return kinds[1] == kinds[2] or (kinds[0] is CellKind.WHOLE and below[0][0] == "1")
    if kinds[1] != kinds[2]:
        return False
    # All three are of one kind. The ends are the two that share more values and make fewer loops.
    near, far = (len(one & first) / len(one | first) for one in (index, second))
    counts = below[0][0] in ("0", "1") and (len(below) == 1 or is_serial([row[0] for row in below]))
    loops = [sum(row[place] == row[place + 1] for row in below) for place in (0, 1)]
    if counts and loops[0] != loops[1]:
        return loops[0] > loops[1]
    return far > near or (counts and far == near)


def names_above(words: list[str], below: Cells) -> tuple[str, ...]:
    """A header's words, each above its own column."""
    below = [row for row in below if row != words]
    if (
        len(words) > 1
        and below
        and max(map(len, below)) == len(words) + 1
        and min(map(len, below)) > 2
        and not is_index_name(words[0])
        and _is_row_index(below)
    ):
        return ("", *words)
    return tuple(words)


def _by_number(columns: Columns) -> bool:
    return all(
        isinstance(column, int) or re.fullmatch(r"[1-9]\d{0,8}", column) for column in columns
    )


def _place(column: str | int, names: Sequence[str]) -> int | None:
    if isinstance(column, int):
        return column - 1 if column > 0 else None
    folds: list[Callable[[str], str]] = [str, str.casefold]
    for fold in folds:
        places = [place for place, name in enumerate(names) if fold(name) == fold(column)]
        if places:
            return places[0] if len(places) == 1 else None
    return int(column) - 1 if _by_number((column,)) else None


def _row_with_columns(head: Cells, reading: Reading) -> int | None:
    """The first row that has all the columns which the user asks for, if some are names."""
    wanted = (*(reading.columns or ()), *reading.named.values())
    if _by_number(wanted):
        return None
    for row, words in enumerate(head[:HEAD]):
        if len(words) > 1 and all(_place(column, words) is not None for column in wanted):
            return row
    return None


def _header_in(tokens: Tokens, head: Cells, row: int) -> Header:
    """The header that stands in this row."""
    words, skipped = head[row], row + 1
    if skipped < len(head) and len(head[skipped]) > 1 and _is_rule(head[skipped]):
        skipped += 1
    below = head[skipped:]
    # Where spaces separate the cells, the row may be a title, whose words name no columns.
    is_misaligned = bool(below) and len(below[0]) not in (len(words), len(words) + 1)
    if tokens.delimiter == " " and is_misaligned and not named_pairs(words):
        return Header(skipped)
    return Header(skipped, names_above(words, below), row)


def find_header(tokens: Tokens, what: str) -> Header:
    """``what`` a row of data is, for messages: "an edge", say."""
    reading, head = tokens.text.reading, tokens.between(0, HEAD + _BELOW).cells()
    if reading.header is False or not head:
        return Header(0, _commented_names(tokens, len(head[0])) if head else ())
    asked_for = _row_with_columns(head, reading)
    found = _guess(tokens, head) if asked_for is None else (asked_for, Strength.SURE)
    titles = _bare_titles(tokens, head) if found is None else found[0]
    if titles:
        above = "with what stands above it, " if titles > 1 else ""
        tokens.text.notice(f"{shown(tokens, titles - 1)} {above}is skipped as a title")
    if found is None and not reading.header:
        return Header(titles, _commented_names(tokens, len(head[titles])))
    if found is not None and found[1] < Strength.SURE and not reading.header:
        advice = phrase("{header=True} confirms that, and {header=False} reads it as {}", what)
        tokens.text.notice(f"{shown(tokens, titles)} is skipped as a header; " + advice)
    return _header_in(tokens, head, titles)


def given_columns(
    tokens: Tokens, header: Header, columns: Columns, option: str = "columns"
) -> tuple[int, ...]:
    """The places, from 0, of the columns that the user named."""
    names = header.names or tokens.between(header.skipped).first_words()
    width = max(len(names), int(tokens.rows.widths.max(initial=0)))
    places: list[int] = []
    for column in columns:
        place = _place(column, () if _by_number(columns) else header.names)
        if place is None or place in places or (len(tokens) and place >= width):
            has = "its columns are" if header.names else "no header was found, and its first row is"
            cause = phrase(
                "{} asks for {}, which is missing or not distinct",
                Option(option, ""),
                quote(column),
            )
            raise tokens.error(header.row or 0, cause + f"; {has} {list_columns(names)}")
        places.append(place)
    return tuple(places)


def column_names(header: Header, places: Sequence[int]) -> tuple[str, ...]:
    """For the summary: by name, or else by number."""
    names = dict(enumerate(header.names))
    return tuple(
        name if (name := names.get(place, "")) and not is_number(name) else str(place + 1)
        for place in places
    )
