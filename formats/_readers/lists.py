"""Color lists: one vertex a line and then its colors, or a JSON object."""

import re
from dataclasses import replace

import numpy as np

from partlll._instances.graph import Graph, occurrences
from partlll._instances.identity import identify, label_key, text_key
from partlll._instances.instance import Labels, first_dozen
from partlll._instances.list_coloring import ColorLists, ListColoring
from partlll._instances.normal import normalize
from partlll._instances.origin import Origin
from partlll._phrases import phrase
from partlll._rows import Array, Rows, offsets_of
from partlll.formats._readers.groups import GROUP_LINE, members, shade_among, unquoted
from partlll.formats._readers.json_graphs import read_document
from partlll.formats._readers.labels import look_alike
from partlll.formats._readers.list_tables import by_columns, find_list_header, unpacked
from partlll.formats._readers.words import MISSING
from partlll.formats._text.delimited import split_fields
from partlll.formats._text.loading import Text, quote
from partlll.formats._text.render import number_lines
from partlll.formats._text.tokens import Tokens


class _Places(dict[str, int]):
    """The vertices, which any spelling of a label finds."""

    def __init__(self, labels: Labels, fold: bool | None) -> None:
        super().__init__((label_key(label), place) for place, label in enumerate(labels))
        self._key, self.added = text_key(fold), list[str]()

    def __contains__(self, label: object) -> bool:
        return super().__contains__(self._key(str(label)))

    def place(self, label: str) -> int:
        """A label that is new gets the next."""
        if label not in self:
            self.added.append(label)
        return self.setdefault(self._key(label), len(self))


def _from_json(text: Text) -> Tokens:
    document = read_document(text)
    if not isinstance(document, dict):
        raise text.error(None, "expected a JSON object with a list of colors for each vertex")
    for vertex, colors in document.items():
        if not isinstance(colors, list) or any(type(c) not in (int, str) for c in colors):
            raise text.error(None, f"vertex {quote(vertex)} needs a list of strings or integers")
    cells = [[vertex, *map(str, colors)] for vertex, colors in document.items()]
    if any("\0" in cell for row in cells for cell in row):
        raise text.error(None, "a label holds a zero byte")
    return Tokens.of_cells(text, cells, [0] * len(cells))


def _from_groups(text: Text, known: dict[str, int]) -> Tokens | None:
    """From lines such as ``a ['red', 'blue']`` or ``a: {1, 2}``, below any header."""
    if not re.search(rb"[\])}][ \t,;]*$", text.data[:10000], re.MULTILINE):
        return None
    cells, lines, above = [], [], []
    for number, line in enumerate(map(str.strip, text.data.decode().split("\n")), 1):
        if (found := GROUP_LINE.fullmatch(line)) and found[1] and line[0] not in "#%":
            cells.append([unquoted(found[1]), *(members(found[2]) or [])])
            lines.append(number)
        elif line[:1] not in ("", "#", "%"):
            above.append(re.split(r"[\s,;:]", line)[0])
            if cells or len(above) > 2 or above[-1] in known:
                return None
    return Tokens.of_cells(text, cells, lines) if any(row[0] in known for row in cells) else None


def _vertex_apart(row: list[str], known: dict[str, int]) -> list[str]:
    """For lines with two kinds of separator, such as ``v: a, b`` or ``v a,b``."""
    first, colors = row[0], row[1:]
    if first in known:
        return [first, *colors[1:]] if colors and colors[0] in (":", "=", "->") else row
    parts = re.fullmatch(r"(.+?)\s*(?:(?:[:,=]|->)\s*|\s+(?=\S+$))(.*)", first)
    if parts and (parts[1] in known or ":" in first):
        return [parts[1], *filter(None, [parts[2]]), *colors]
    return row


def _from_lines(text: Text, known: dict[str, int]) -> Tokens:
    tokens = split_fields(text, ragged=True)
    skipped, names = find_list_header(tokens, known)
    tokens = tokens.between(skipped)
    is_plain = tokens.gap and not re.search(rb"[:=>\[({]", text.data)
    if is_plain and not names and sum(mark in text.data for mark in b",;|\t") < 2:
        return tokens
    rows = tokens.cells()
    if len(names) < 2 or tokens.delimiter == " ":
        rows = [_vertex_apart(row, known) for row in rows]
    vertices, cells = [row[0] for row in rows], [row[1:] for row in rows]
    if names and rows:
        vertices, cells = by_columns(tokens, names, rows, known)
    # Under the heading "color", or with several rows for a vertex, a cell is one color.
    is_single = len(set(vertices)) < len(vertices) or names[-1:] in (["color"], ["Color"])
    cells = unpacked(tokens, cells, is_single=is_single)
    rows = [[vertex, *colors] for vertex, colors in zip(vertices, cells, strict=True)]
    listed = Tokens.of_cells(text, rows, tokens.lines().tolist())
    return replace(listed, delimiter=tokens.delimiter)


def _owners(tokens: Tokens, places: _Places, *, may_repeat: bool) -> Array:
    """The vertex of each row. ``places`` gains the vertices that the graph does not have."""
    rows, names = tokens.columns((0,), "a vertex").labels()
    owners: Array = np.array(list(map(places.place, names)), np.int64).take(rows.items)
    if not may_repeat and (is_repeat := occurrences(owners) > 0).any():
        row = int(is_repeat.argmax())
        raise tokens.error(row, f"vertex {quote(names[rows.items[row]])} has a second list")
    return owners


def _tidied(tokens: Tokens, rows: Rows, colors: list[str]) -> tuple[Rows, list[str]]:
    """Without missing values, and without the ".0" that pandas gives numbers beside them."""
    text = tokens.text
    if missing := MISSING.intersection(colors):
        text.notice(f"{quote(min(missing))} is read as a missing value, not as a color")
    plain = [re.sub(r"^(-?\d+)\.0$", r"\1", color) for color in colors]
    if len(set(plain)) == len(colors):
        plain = colors
    kept = list(dict.fromkeys(color for color in plain if color not in missing))
    places = {color: place for place, color in enumerate(kept)}
    items = np.array([places.get(color, -1) for color in plain], np.int32)[rows.items]
    if alike := look_alike(kept, text.reading.fold_labels):
        text.notice(f"{alike}, but are two colors")
    spaced = (shade_among(row[1:]) for row in tokens.between(0, 200).cells())
    if tokens.delimiter == " " and (shade := next(filter(None, spaced), None)):
        text.notice(f"{quote(shade)} is read as two colors; quote it if it is one")
    return rows.with_items(items).filter_items(items >= 0), kept


def parse_lists(text: Text, graph: Graph) -> ListColoring:
    fold = text.reading.fold_labels
    places = _Places(graph.labels, fold)
    is_json = text.suffix == ".json" or re.match(rb"\s*(\{|\[\s*[\[{])", text.data)
    text = replace(text, reading=text.reading.but(columns=None))  # those are the graph's
    tokens = (
        _from_json(text) if is_json else _from_groups(text, places) or _from_lines(text, places)
    )
    is_pairs = tokens.rows.widths.max(initial=0) == 2 and not re.search(rb":\s", text.data)
    owners = _owners(tokens, places, may_repeat=bool(is_pairs))
    rows, colors = tokens.filter_words(tokens.rows.columns() > 0).filled().labels()
    if not is_json:
        rows, colors = _tidied(tokens, rows, colors)
    names, items = identify(colors, rows.items, fold)
    rows, labels = rows.with_items(items), graph.labels
    if places.added:
        labels = identify([*map(str, labels), *places.added], np.zeros(0, np.int32), fold)[0]
    holders = np.repeat(owners, rows.widths)
    widths = np.bincount(holders, minlength=len(labels))
    if not widths.all():
        vertex = int(np.argmin(widths))
        line = next((tokens.line(int(row)) for row in np.flatnonzero(owners == vertex)), None)
        raise text.error(line, f"vertex {quote(labels[vertex])} has no list of colors")
    if extra := len(labels) - len(graph.labels):
        first = quote(labels[len(graph.labels)])
        remark = f"{extra:,} vertices, {first} first, have a list but no edge; they are colored too"
        if owners[0] >= len(graph.labels):
            remark += phrase("; {header=True} skips a first line")
        text.notice(remark)
    ordered = Rows(offsets_of(widths), rows.items[np.argsort(holders, kind="stable")])
    ordered = normalize(ordered, signed=False)
    origin = Origin(text.name, "json" if is_json else "lists", "list", None)
    if len(owners):
        own = (names[color] for color in ordered.row(owners[0]))
        origin = replace(origin, first=first_dozen([labels[owners[0]], *own]))
    listed = Graph(labels, graph.edges, origins=(*graph.origins, origin))
    return ListColoring.of(listed, ColorLists(names, ordered))


def format_lists(lists: Rows, comment: str) -> bytes:
    """For vertices 1 to n, whose colors are their own names."""
    items = np.insert(lists.items, lists.offsets[:-1], np.arange(1, len(lists) + 1))
    return f"# {comment}\n".encode() + number_lines(Rows(offsets_of(lists.widths + 1), items))
