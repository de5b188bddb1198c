"""A schedule as a grid, with a row for each person and a column for each slot."""

from itertools import groupby
from string import digits

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle

from partlll._figures.panels import clipped, panels
from partlll._instances.edge_coloring import EdgeColoring
from partlll._instances.graph import degrees
from partlll._instances.terms import Terms, by_edge
from partlll._rows import Array, distinct

_MOST_PEOPLE, _MOST_SLOTS, _LETTERS = 150, 100, 7
_WIDTH, _HEIGHT = 0.46, 0.2  # inches, of a cell
_SHADES = {"meeting": "#CFE3F3", "fixed": "#56B4E9", "moved": "#E69F00", "barred": "0.6"}


def _people(graph: EdgeColoring) -> Array:
    """The busiest, if there are too many. Those of the table's first column come first."""
    counts = degrees(graph.edges, len(graph.labels))
    people = np.argsort(-counts, kind="stable")[: min(np.count_nonzero(counts), _MOST_PEOPLE)]
    firsts = set(distinct(graph.edges[:, 0]).tolist())

    def order(vertex: int) -> tuple[bool, str, int, str]:
        label = str(graph.labels[vertex])
        return vertex not in firsts, label.rstrip(digits), len(label), label

    return np.array(sorted(people.tolist(), key=order), np.int64)


def _label_slots(panel: Axes, terms: Terms, slots: list[int]) -> None:
    """Where a slot has several parts, the first, such as its day, stands once above the rest."""
    rows = [(str(slot),) if terms.slots is None else terms.slots.rows[slot] for slot in slots]
    names = [clipped(" ".join(row[1:] or row), 2 * _LETTERS) for row in rows]
    is_long = max(map(len, names)) > _LETTERS
    panel.set_xticks(np.arange(len(slots)) + 0.5, names, rotation=90 if is_long else 0)
    if len(rows[0]) > 1:
        start, above = 0, panel.secondary_xaxis("top")
        middles, days = [], []
        for day, own in groupby(row[0] for row in rows):
            width = len(list(own))
            panel.axvline(start, color="0.2", linewidth=1)
            middles.append(start + width / 2)
            days.append(clipped(day, _LETTERS * width))
            start += width
        above.set_xticks(middles, days)
        above.tick_params(length=0)


def grid_figure(graph: EdgeColoring, terms: Terms, colors: Array, budget: int) -> Figure:
    """Each cell names the other end of the meeting."""
    people = _people(graph)
    slots = (
        list(range(budget)) if budget <= _MOST_SLOTS else distinct(colors)[:_MOST_SLOTS].tolist()
    )
    rows = {vertex: row for row, vertex in enumerate(people.tolist())}
    columns = {slot: column for column, slot in enumerate(slots)}
    figure, (panel,) = panels(1)
    figure.set_size_inches(max(2 + _WIDTH * len(slots), 6), 1.8 + _HEIGHT * len(people))
    drawn = set()

    def draw(vertex: int, slot: int, kind: str, text: str = "") -> None:
        if vertex in rows and slot in columns:
            x, y = columns[slot], rows[vertex]
            panel.add_artist(Rectangle((x, y), 1, 1, facecolor=_SHADES[kind], edgecolor="white"))
            panel.text(x + 0.5, y + 0.5, text, ha="center", va="center", size=6, in_layout=False)
            drawn.add(kind)

    for vertex, slot in terms.barred.tolist():
        draw(vertex, slot, "barred")
    is_fixed, is_moved = by_edge(terms.fixed, len(graph)) >= 0, terms.moves(colors)
    for edge in np.flatnonzero(np.isin(graph.edges, people).any(axis=1)).tolist():
        kind = "moved" if is_moved[edge] else "fixed" if is_fixed[edge] else "meeting"
        for vertex, other in (graph.edges[edge].tolist(), graph.edges[edge, ::-1].tolist()):
            draw(vertex, int(colors[edge]), kind, clipped(graph.labels[other], _LETTERS))

    panel.set(xlim=(0, len(slots)), ylim=(len(people), 0))
    names = [clipped(graph.labels[vertex], 3 * _LETTERS) for vertex in people.tolist()]
    panel.set_yticks(np.arange(len(people)) + 0.5, names)
    _label_slots(panel, terms, slots)
    panel.tick_params(length=0, labelsize=7)
    keys = [Patch(color=shade, label=kind) for kind, shade in _SHADES.items() if kind in drawn]
    figure.legend(handles=keys, loc="outside lower center", ncols=len(keys), frameon=False)
    title = f"{len(graph):,} meetings in {budget:,} slots"
    if len(people) < np.count_nonzero(degrees(graph.edges)) or len(slots) < len(distinct(colors)):
        title += f"; only the {len(people)} busiest people and {len(slots)} slots are drawn"
    figure.suptitle(title, fontsize="medium")
    return figure
