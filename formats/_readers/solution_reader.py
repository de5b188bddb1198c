"""Colorings to be checked, ours or another program's: plain lines, or an annotated table."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from partlll._errors import InputError
from partlll._instances.edge_coloring import EdgeColoring
from partlll._instances.graph import find_edges
from partlll._instances.identity import LEFT, RIGHT, Sided, text_key, whole_number
from partlll._instances.instance import Instance, Labels
from partlll._instances.list_coloring import ListColoring
from partlll._instances.origin import Origin
from partlll._phrases import Option, phrase
from partlll._rows import Array
from partlll.formats._readers.counts import without_closing
from partlll.formats._readers.ends import choose_ends
from partlll.formats._readers.headers import HEAD, Header, given_columns, names_above
from partlll.formats._readers.marks import MOVED_HEADING, columns_of_colors, headings_for
from partlll.formats._readers.rows import meeting_id
from partlll.formats._readers.sheets import COLOR_HEADING
from partlll.formats._readers.table_layout import has_gap, layout_under
from partlll.formats._text.delimited import read_cells, split_fields
from partlll.formats._text.loading import Text, quote
from partlll.formats._text.reading import Reading, ignore
from partlll.formats._text.tokens import Tokens


class Entries(NamedTuple):
    """What one solution says: vertices, or edges by their two ends, and a color for each."""

    places: Array
    colors: Array
    ids: list[str] | None = None  # of the meetings, if a table of edges has them


def _places(words: list[str], labels: Labels, side: int | None, fold: bool | None) -> list[int]:
    key_of = text_key(fold)
    if isinstance(labels, range):
        words = list(map(key_of, words))
        numbers = [int(word) if re.fullmatch(r"0|[1-9]\d{0,17}", word) else -1 for word in words]
        return [number - labels.start if number in labels else -1 for number in numbers]
    texts = {
        place: str(label).strip()
        for place, label in enumerate(labels)
        if not isinstance(label, Sided) or label.side == side
    }
    places = {key_of(text): place for place, text in texts.items()}
    if any(key_of(word) not in places for word in words):
        # A label with a line break comes back with another kind, or from a workbook with a space.
        for place, text in texts.items():
            for line_break in "\n ":
                places.setdefault(key_of(re.sub(r"[\r\n]+", line_break, text)), place)
    return [places.get(key_of(word), -1) for word in words]


def _look_up(words: Tokens, labels: Labels, what: str, side: int | None = None) -> Array:
    rows, distinct = words.labels()
    items: Array = np.array(
        _places(distinct, labels, side, words.text.reading.fold_labels), np.int32
    )[rows.items]
    if (items < 0).any():
        place = int(np.argmax(items < 0))
        raise words.error(rows.row_of(place), f"{quote(distinct[rows.items[place]])} is not {what}")
    return items


def _plain_rows(text: Text, width: int, instance: Instance) -> Tokens:
    if text.workbook is not None:
        tokens = split_fields(text)
    elif b"\t" in text.data and re.search(rb'[ "#%\x01-\x08\x0b-\x1f]', text.data):
        # Labels may hold spaces or start with '#', so only a line without tabs is a comment.
        data = re.sub(rb"(?m)^# [^\t\n]*$", b"", text.data)
        cells = read_cells(replace(text, data=data), "\t", comments=False)
        tokens = Tokens.of_cells(text, *cells)
    else:
        tokens = Tokens.of_words(text)
    if (odd := np.flatnonzero(tokens.rows.widths != width)).size:
        form = "U, V and COLOR" if width > 2 else "VERTEX and COLOR"
        problem = Option("problem", instance.name)
        raise tokens.error(odd[0], phrase("expected {}; is {} what you meant?", form, problem))
    return tokens


def _edge_entries(ends: Tokens, colors: Tokens, graph: EdgeColoring) -> Entries:
    if graph.bipartite:
        sides = [
            _look_up(ends.columns((side,), "a vertex"), graph.labels, "a vertex on its side", side)
            for side in (LEFT, RIGHT)
        ]
        pairs = np.column_stack(sides)
    else:
        pairs = _look_up(ends, graph.labels, "a vertex").reshape(-1, 2)
    if (unknown := find_edges(pairs, graph.edges) < 0).any():
        raise ends.error(int(unknown.argmax()), "the graph has no such edge")
    if (slots := graph.slots) is None:
        return Entries(pairs, _look_up(colors, range(2**31), "a color, a whole number from 0"))
    found = list(map(slots.find, colors.cells()))
    for row in (row for row, color in enumerate(found) if color is None):
        raise colors.error(row, f"{quote(' '.join(colors.words(row)))} is not a slot")
    return Entries(pairs, np.array(found, np.int32))


def _schedule_columns(names: Sequence[str], reading: Reading) -> list[int] | None:
    """Where a schedule's table has its colors, if its headings tell."""
    lowered = [name.casefold() for name in names]
    if kept := [str(column) for column in reading.color_columns("keep").values()]:
        if all(column.casefold() in lowered for column in kept):
            return [lowered.index(column.casefold()) for column in kept]
        if all(map(str.isdecimal, kept)):
            return [int(column) - 1 for column in kept]
    if not reading.is_schedule and MOVED_HEADING not in names:
        return None
    if (found := columns_of_colors(names, reading.slots)) is None and MOVED_HEADING in names:
        end = names.index(MOVED_HEADING)
        return list(range(max(end - len(headings_for(reading.slots)), 0), end))
    return found


def _table_header(tokens: Tokens, origin: Origin | None) -> Header:
    """The row that has the colors' heading; without one, only the rows that have no color."""
    slots = tokens.text.reading.slots
    head = tokens.between(0, HEAD + 200).cells()
    for row, words in enumerate(head[: HEAD + 1]):
        has_heading = len(words) > 2 and bool(COLOR_HEADING.fullmatch(words[-1]))
        if has_heading or MOVED_HEADING in words or (slots and columns_of_colors(words, slots)):
            skipped = row + 1
            if skipped < len(head) and set("".join(head[skipped])) <= set("-=+:"):
                skipped += 1  # a line that is drawn under the header
            is_shifted = origin is not None and origin.names == ("", *words[:-1])
            names = ("", *words) if is_shifted else names_above(words, head[skipped:])
            return Header(skipped, names, row)
    most = min(origin.skipped if origin else 0, len(head) - 1)
    is_data = (len(words) >= len(head[most]) and words[-1].isdigit() for words in head[:most])
    return Header(next((row for row, found in enumerate(is_data) if found), max(most, 0)))


def _table_entries(tokens: Tokens, header: Header, graph: EdgeColoring) -> Entries:
    reading, body = tokens.text.reading, layout_under(tokens, header).body(tokens)
    alike = [
        origin.ends
        for origin in graph.origins
        if origin.ends is not None
        and (len(header.names) <= 1 or header.names[: len(origin.names) or -1] == origin.names)
    ]
    if alike:
        columns: tuple[int, ...] = alike[0]
    elif reading.columns is not None:
        columns = given_columns(tokens, header, reading.columns)
    else:
        columns = choose_ends(body, header) if header.names else (0, 1)
    body = body.select(~has_gap(body, columns))
    if reading.ignore:
        key_of = text_key(reading.fold_labels)
        ignored = {key_of(str(label)) for label in reading.ignore}
        rows = zip(*map(body.column, columns), strict=True)
        body = body.select(
            np.array([ignored.isdisjoint(map(key_of, row)) for row in rows], np.bool_)
        )
    if not graph.bipartite:  # a loop has no color
        pairs = body.columns(columns, "two vertices").labels()[0].items.reshape(-1, 2)
        body = body.select(pairs[:, 0] != pairs[:, 1])
    if reading.count is not None:  # nor has a row that counts 0
        counts = body.column(given_columns(tokens, header, (reading.count,), "count")[0])
        body = body.select(np.array([whole_number(cell) != "0" for cell in counts], np.bool_))
    last = max(int(body.rows.widths.max(initial=0)), len(header.names), max(columns) + 2) - 1
    width = len(headings_for(graph.slots))
    if (named := _schedule_columns(header.names, reading)) is not None:
        colors = body.columns(tuple(named), "a color")
    elif width > 1:
        colors = body.columns(tuple(range(last + 1 - width, last + 1)), "a slot")
    elif body.delimiter.isspace() and (body.gap or body.delimiter == " "):
        body.columns((max(columns) + 1,), "two vertices and a color")
        colors = body.last_words()
    else:
        colors = body.columns((last,), "a color in the last column")
    entries = _edge_entries(body.columns(columns, "two vertices"), colors, graph)
    if reading.id is None:
        return entries
    ids = body.column(given_columns(tokens, header, (reading.id,), "id")[0])
    return entries._replace(ids=list(map(meeting_id, ids)))


def _parse_edge_colors(text: Text, graph: EdgeColoring) -> Entries:
    try:
        width = 2 + len(headings_for(graph.slots))
        rows = _plain_rows(text, width, graph)
        colors = rows.columns(tuple(range(2, width)), "a color")
        ends = (1, 0) if graph.origins and graph.origins[0].is_turned else (0, 1)
        return _edge_entries(rows.columns(ends, "two vertices"), colors, graph)
    except InputError as error:
        as_plain = error
    # The instance's own notices have been given, and its table is this one.
    reading = text.reading.but(bipartite=graph.bipartite, notify=ignore)
    is_table = False
    try:
        tokens = split_fields(replace(text, reading=reading))
        tokens = without_closing(tokens)
        header = _table_header(tokens, graph.origins[0] if graph.origins else None)
        has_more = any(origin.columns for origin in graph.origins)
        is_wide = len(tokens.between(header.skipped).first_words()) > 3
        is_table = bool(header.skipped) or not tokens.delimiter.isspace() or (is_wide and has_more)
        if is_table or any(origin.ends for origin in graph.origins):
            return _table_entries(tokens, header, graph)
    except InputError:
        if is_table:
            raise
    raise as_plain


def parse_colors(text: Text, instance: Instance) -> Entries:
    if isinstance(instance, EdgeColoring):
        return _parse_edge_colors(text, instance)
    rows = _plain_rows(text, 2, instance)
    names = instance.lists.names if isinstance(instance, ListColoring) else range(2)
    return Entries(
        _look_up(rows.columns((0,), "a vertex"), instance.labels, "a vertex"),
        _look_up(rows.last_words(), names, "an allowed color"),
    )
