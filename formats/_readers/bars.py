"""Absences: finding each one's vertex among a graph's labels."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

from partlll._errors import InputError
from partlll._instances.edge_coloring import EdgeColoring
from partlll._instances.identity import (
    LEFT,
    RIGHT,
    Sided,
    all_bare,
    composed,
    folded,
    keyed,
    label_texts,
    text_key,
    whole_number,
)
from partlll._instances.instance import first_dozen
from partlll._instances.slots import Slots
from partlll._instances.terms import Terms, as_pairs
from partlll._phrases import phrase
from partlll.formats._readers.marks import color_in, headings_for
from partlll.formats._readers.side_tables import Listing
from partlll.formats._text.loading import Reading, quote

_MOST_ABOVE = 6  # rows of titles, and the header


class _Bar(NamedTuple):
    label: Hashable
    color: int
    side: int | None = None  # if the heading of its column tells
    where: str = ""  # for a message


def color_of(value: Any, slots: Slots | None) -> int:
    """A color as a Python caller gives it; -1 for None."""
    return color_in(list(map(str, value if isinstance(value, tuple | list) else [value])), slots)


class _Vertices:
    """A label is looked up as it is written, and failing that without case and spacing."""

    def __init__(self, graph: EdgeColoring, reading: Reading) -> None:
        self._labels, self._folds = graph.labels, reading.fold_labels is not False

    def _index(self, keys: Iterable[str]) -> dict[str, list[int]]:
        index: dict[str, list[int]] = {}
        for vertex, key in enumerate(keys):
            index.setdefault(key, []).append(vertex)
        return index

    @cached_property
    def _exact(self) -> dict[str, list[int]]:
        return self._index(map(composed, label_texts(all_bare(self._labels))))

    @cached_property
    def _folded(self) -> dict[str, list[int]]:
        return self._index(map(folded, label_texts(all_bare(self._labels))))

    def find(self, label: Hashable, side: int | None = None) -> list[int]:
        def on_side(vertices: Sequence[int]) -> list[int]:
            return [x for x in vertices if side in (None, getattr(self._labels[x], "side", side))]

        if isinstance(self._labels, range):
            text = whole_number(str(label))
            is_listed = text.isascii() and text.isdigit() and int(text[:19]) in self._labels
            return [int(text) - self._labels.start] if is_listed else []
        found = on_side(self._exact.get(composed(str(label)), ()))
        if len(found) > 1:  # Python's 1 and "1"
            found = [x for x in found if all_bare([self._labels[x]])[0] == label] or found
        if found or not self._folds:
            return found
        return on_side(self._folded.get(folded(str(label)), ()))


def _has_color(cells: Sequence[str], slots: Slots | None) -> bool:
    try:
        return color_in(cells, slots) >= 0
    except InputError:
        return False


def _layout(
    listing: Listing, vertices: _Vertices, slots: Slots | None
) -> tuple[int, Sequence[str]]:
    """The first row of data, and the header if there is one.

    A row above the data has neither a known vertex nor a color.
    """
    start, wanted = 0, set(map(folded, headings_for(slots)))
    for row, cells in enumerate(listing.rows[:_MOST_ABOVE]):
        if wanted < set(map(folded, cells)):
            return row + 1, cells
        is_data = _has_color(cells[1:], slots) or _has_color(cells[1:2], slots)
        if is_data or any(vertices.find(cell) for cell in cells):
            break
        start = row + 1
    return start, listing.rows[start - 1] if start else ()


def _listed_bars(
    listing: Listing, graph: EdgeColoring, vertices: _Vertices, slots: Slots | None
) -> Iterator[_Bar]:
    start, header = _layout(listing, vertices, slots)
    names, wanted = list(map(folded, header)), list(map(folded, headings_for(slots)))
    origin = graph.origins[0] if graph.origins else None
    ends = (
        [origin.names[end] for end in origin.ends]
        if origin and origin.ends and origin.names
        else []
    )
    sides = list(map(folded, graph.sides or ends))
    who, columns = 0, list(range(1, len(wanted) + 1))
    if set(wanted) < set(names):
        columns = list(map(names.index, wanted))
        others = [place for place in range(len(names)) if place not in columns]
        who = next((place for place in others if names[place] in sides), others[0])
    side = sides.index(names[who]) if graph.bipartite and names and names[who] in sides else None
    for row in range(start, len(listing.rows)):
        cells = listing.rows[row]
        if header and cells == header:
            continue
        if len(cells) > max(len(header), len(wanted) + 1):
            raise listing.error(row, "expected one vertex and one color; give each its own row")
        try:
            color = color_in([cells[place] for place in columns if place < len(cells)], slots)
        except InputError as error:
            raise listing.error(row, error.phrase) from None
        if color < 0 or who >= len(cells) or not cells[who]:
            raise listing.error(row, "expected a vertex and a color")
        yield _Bar(cells[who], color, side, f"{listing.file}: line {listing.lines[row]}: ")


def _given_bars(barred: Mapping[Any, Any], slots: Slots | None) -> Iterator[_Bar]:
    for label, colors in barred.items():
        if isinstance(colors, str | bytes) or not isinstance(colors, Iterable):
            raise InputError(phrase("{barred} needs a collection of colors for {}", quote(label)))
        for value in colors:
            if (color := color_of(value, slots)) < 0:
                raise InputError(phrase("{barred} has a blank color for {}", quote(label)))
            yield _Bar(label, color)


def _new_labels(bar: _Bar, graph: EdgeColoring, reading: Reading) -> list[Hashable]:
    """For a vertex without an edge here. Unless its side is known, it may be on either."""
    label = bar.label
    if graph.origins:
        (label,) = keyed([label], lambda given: text_key(reading.fold_labels)(str(given)))
    if not graph.bipartite:
        return [label]
    return [Sided(side, label) for side in (LEFT, RIGHT) if bar.side in (None, side)]


def with_bars(graph: EdgeColoring, reading: Reading) -> EdgeColoring:
    """With all the terms that do not stand in the graph's own table. It may gain vertices."""
    terms = replace(graph.terms or Terms(), has_plan=reading.keep is not None, slots=reading.slots)
    vertices, bars = _Vertices(graph, reading), list[_Bar]()
    if isinstance(reading.barred, Listing):
        bars = list(_listed_bars(reading.barred, graph, vertices, terms.slots))
        if not bars:
            reading.notify(f"{reading.barred.file}: it lists no absence")
    elif reading.barred is not None:
        bars = list(_given_bars(reading.barred, terms.slots))
    added, strangers = dict[Hashable, int](), list[_Bar]()
    places, colors = list[int](), list[int]()
    for bar in bars:
        if len(found := vertices.find(bar.label, bar.side)) > 1:
            advice = "; a heading like that of its column says which" if graph.bipartite else ""
            raise InputError(f"{bar.where}{quote(bar.label)} fits two vertices{advice}")
        if not found:
            strangers.append(bar)
            new = _new_labels(bar, graph, reading)
            found = [added.setdefault(label, len(graph.labels) + len(added)) for label in new]
        places += found
        colors += [bar.color] * len(found)
    if strangers:
        names = ", ".join(first_dozen(dict.fromkeys(quote(bar.label) for bar in strangers)))
        reading.notify(
            f"{strangers[0].where}barred, but with no edge here: {names}; is that a slip?"
        )
    labels = [*graph.labels, *added] if added else graph.labels
    scheduled = replace(graph, labels=labels, terms=replace(terms, barred=as_pairs(places, colors)))
    scheduled.origins = graph.origins
    return scheduled
