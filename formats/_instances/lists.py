"""Color lists: one vertex a line and then its colors, or a JSON object."""

import re

import numpy as np

from partlll._instances.graph import Graph
from partlll._instances.list_coloring import ColorLists, ListColoring
from partlll._instances.normal import normalize
from partlll._rows import Array, Rows, offsets_of, stretches
from partlll.formats._text.delimited import split_fields
from partlll.formats._text.loading import Text, quote
from partlll.formats._text.render import number_lines
from partlll.formats._text.tokens import Tokens

_HEADINGS = ("vertex", "node", "id", "name", "label")


def _from_json(text: Text) -> Tokens:
    document = text.json()
    if not isinstance(document, dict):
        raise text.error(None, "expected a JSON object with a list of colors for each vertex")
    for vertex, colors in document.items():
        if not isinstance(colors, list) or any(type(c) not in (int, str) for c in colors):
            raise text.error(None, f"vertex {quote(vertex)} needs a list of strings or integers")
    cells = [[vertex, *map(str, colors)] for vertex, colors in document.items()]
    if any("\0" in cell for row in cells for cell in row):
        raise text.error(None, "a label holds a zero byte")
    return Tokens.of_cells(text, cells, [0] * len(cells))


def _split_further(tokens: Tokens, known: dict[str, int]) -> Tokens:
    """For lines with two kinds of separator, such as ``v: a, b`` or ``v,"a b"``."""
    cells = [tokens.words(row) for row in range(len(tokens))]
    packed = all(len(row) <= 2 for row in cells)
    for row in cells:
        first, colors = row[0], row[1:]
        if (
            first not in known
            and (parts := re.fullmatch(r"(.+?)\s*(?::\s*|\s+(?=\S+$))(.*)", first))
            and (parts[1] in known or ":" in first)
        ):
            first, colors = parts[1], [parts[2], *colors]
        if packed:
            colors = re.split(r"[\s,;]+", " ".join(colors))
        row[:] = [first, *colors]
    return Tokens.of_cells(tokens.text, cells, tokens.lines().tolist())


def _from_lines(text: Text, known: dict[str, int]) -> Tokens:
    tokens = split_fields(text, ragged=True)
    if tokens.gap == 0 or b":" in text.data or (b"\t" in text.data and b"," in text.data):
        tokens = _split_further(tokens, known)
    first = tokens.words(0)[0] if len(tokens) else ""
    return tokens.between(int(first not in known and first.lower() in _HEADINGS))


def _owners(tokens: Tokens, places: dict[str, int]) -> Array:
    """The vertex of each row. ``places`` gains the vertices that the graph does not have."""
    rows, names = tokens.columns((0,), "a vertex").labels()
    if len(names) < len(rows):
        row = int(np.argmax(rows.items != np.arange(len(rows))))
        raise tokens.error(row, f"vertex {quote(names[rows.items[row]])} has a second list")
    return np.array([places.setdefault(name, len(places)) for name in names], np.int64)


def parse_lists(text: Text, graph: Graph) -> ListColoring:
    places = {str(label): place for place, label in enumerate(graph.labels)}
    is_json = text.suffix == ".json" or re.match(rb"\s*\{", text.data)
    tokens = _from_json(text) if is_json else _from_lines(text, places)
    owners = _owners(tokens, places)
    is_color = np.ones(len(tokens.rows.items), np.bool_)
    is_color[tokens.rows.offsets[:-1]] = False
    rows, colors = tokens.filter_words(is_color).filled().labels()
    labels = graph.labels if len(places) == len(graph.labels) else list(places)
    widths, starts = np.zeros((2, len(labels)), np.int64)
    widths[owners], starts[owners] = rows.widths, rows.offsets[:-1]
    if not widths.all():
        vertex = int(np.argmin(widths))
        line = next((tokens.line(int(row)) for row in np.flatnonzero(owners == vertex)), None)
        raise text.error(line, f"vertex {quote(labels[vertex])} has no list of colors")
    if extra := len(labels) - len(graph.labels):
        first = quote(labels[len(graph.labels)])
        text.notice(
            f"{extra:,} vertices, {first} first, have a list but no edge; they are colored too"
        )
    ordered = Rows(offsets_of(widths), rows.items[stretches(starts, widths)])
    lists = ColorLists(colors, normalize(ordered, signed=False))
    return ListColoring.of(Graph(labels, graph.edges, origins=graph.origins), lists)


def format_lists(lists: Rows, comment: str) -> bytes:
    """For vertices 1 to n, whose colors are their own names."""
    items = np.insert(lists.items, lists.offsets[:-1], np.arange(1, len(lists) + 1))
    return f"# {comment}\n".encode() + number_lines(Rows(offsets_of(lists.widths + 1), items))
