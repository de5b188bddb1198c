"""The figure of one run: its rounds, and the colored graph if that is small."""

from collections import Counter
from collections.abc import Callable, Sequence
from itertools import accumulate

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import CSS4_COLORS, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from partlll._engine.lll import Bounds
from partlll._figures.grid import grid_figure
from partlll._figures.panels import (
    LABEL_BACKING,
    PARTY_COLORS,
    as_text,
    clipped,
    panels,
    scale_counts,
)
from partlll._instances.edge_coloring import EdgeColoring
from partlll._instances.instance import Facts, Instance
from partlll._instances.list_coloring import ListColoring
from partlll._rows import Array

_MAX_DRAWN_VERTICES, _MAX_DRAWN_EDGES = 150, 700
_MAX_LABELED_VERTICES, _MAX_LABEL_LENGTH, _MAX_NAMED_COLORS = 40, 14, 20


def _by_round(
    panel: Axes, rounds: Sequence[Facts], column: str, bound: Callable[[int], float] | None
) -> None:
    for party, color in PARTY_COLORS.items():
        own = [entry for entry in rounds if entry["party"] == party and entry[column] is not None]
        if own:
            points = [entry["round"] for entry in own], [entry[column] for entry in own]
            panel.plot(*points, "o", color=color, markersize=4, label=party.title(), clip_on=False)
    turns = [entry["round"] for entry in rounds if entry["kind"] != "setup"]
    if bound and turns:
        limits = [bound(turn) for turn in range(1, len(turns) + 1)]
        panel.plot(turns, limits, "k--", linewidth=1, label="the paper's bound on the mean")
    panel.set(xlabel="round", ylabel=column, xlim=(0.5, len(rounds) + 0.5))
    scale_counts(panel)
    panel.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))


def _against_handover(panel: Axes, rounds: Sequence[Facts], handover: int | None) -> None:
    """Single messages may all lie below a handover while their sum does not."""
    so_far = list(accumulate(entry["bits"] for entry in rounds))
    numbers = [entry["round"] for entry in rounds]
    panel.plot(numbers, so_far, color="0.2", linewidth=1, label="all bits so far")
    if handover:
        panel.axhline(handover, color="0.5", linestyle=":", label="a whole handover")
    scale_counts(panel)
    panel.legend(fontsize="small")


def _totals(panel: Axes, report: Facts) -> None:
    """For a run without a message, which has no rounds to show."""
    totals = {"this run": report["bits"], "a handover": report["handover_bits"]}
    known = {name: bits for name, bits in totals.items() if bits is not None}
    bars = panel.bar(list(known), list(known.values()), color="0.6", width=0.5)
    panel.bar_label(bars, [f"{bits:,}" for bits in known.values()])
    panel.set(ylabel="bits", ylim=(0, 1.1 * max(1, *known.values())))


def _curves(points: Array, edges: Array) -> list[Array]:
    """A line for each edge. Those between the same two vertices fan out as arcs."""
    pairs = list(map(tuple, np.sort(edges, axis=1).tolist()))
    counts, drawn = Counter(pairs), Counter[tuple[int, ...]]()
    along, curves = np.linspace(0, 1, 17)[:, None], []
    for pair in pairs:
        start, end = points[list(pair)]
        bend = (drawn[pair] - (counts[pair] - 1) / 2) * min(0.4, 1.2 / counts[pair])
        drawn[pair] += 1
        across = np.array([start[1] - end[1], end[0] - start[0]])
        curves.append(start + along * (end - start) + bend * along * (1 - along) * across)
    return curves


def _layout(vertex_count: int, edges: Array) -> Array:
    """Even spacing leaves room for labels. A hub joins the components, to keep them close."""
    import networkx as nx

    network = nx.empty_graph(vertex_count)
    network.add_edges_from(edges.tolist())
    if not nx.is_connected(network):
        network.add_edges_from([(-1, min(part)) for part in nx.connected_components(network)])
    places = nx.spring_layout(network, k=2 / np.sqrt(vertex_count), iterations=300, seed=0)
    return np.array([places[vertex] for vertex in range(vertex_count)])


def _palette(names: Sequence[object]) -> Array:
    """Colors that the user called red and blue are drawn so."""
    words = [str(name).lower() for name in names]
    if len(CSS4_COLORS.keys() & words) == len(words):
        return np.asarray(to_rgba_array(words))
    if len(words) > 20:
        return np.asarray(mpl.colormaps["turbo"](np.linspace(0, 1, len(words))))
    return np.asarray(mpl.colormaps["tab10" if len(words) <= 10 else "tab20"](range(len(words))))


def _draw_graph(panel: Axes, graph: EdgeColoring | ListColoring, colors: Array) -> None:
    points = _layout(len(graph.labels), graph.edges)
    used, ranks = np.unique(colors, return_inverse=True)
    names = [graph.lists.names[c] for c in used] if isinstance(graph, ListColoring) else list(used)
    palette, on_edges = _palette(names), isinstance(graph, EdgeColoring)
    lines = _curves(points, graph.edges)
    panel.add_collection(LineCollection(lines, colors=palette[ranks] if on_edges else "0.75"))
    shades, size = ("0.2", 14) if on_edges else (palette[ranks], 60)
    panel.scatter(
        points[:, 0], points[:, 1], s=size, c=shades, edgecolors="0.2", linewidths=0.5, zorder=2
    )
    if len(graph.labels) <= _MAX_LABELED_VERTICES:
        style: Facts = {"ha": "center", "fontsize": "x-small", "bbox": LABEL_BACKING}
        for label, point in zip(graph.labels, points, strict=True):
            text = clipped(label, _MAX_LABEL_LENGTH)
            panel.annotate(text, point, (0, 6), textcoords="offset points", **style)
    if len(used) <= _MAX_NAMED_COLORS:
        marker = "" if on_edges else "o"
        keys = [Line2D([], [], color=c, marker=marker, linewidth=2 * on_edges) for c in palette]
        place: Facts = {"loc": "center left", "bbox_to_anchor": (1, 0.5), "handlelength": 1}
        texts = [clipped(name, _MAX_LABEL_LENGTH) for name in names]
        panel.legend(keys, texts, frameon=False, fontsize="x-small", **place)
    panel.set_title(f"{len(used)} color{'s' * (len(used) != 1)}", fontsize="medium")
    panel.margins(0.08)
    panel.set_axis_off()


def _drawable(instance: Instance | None, solution: object) -> EdgeColoring | ListColoring | None:
    if solution is None or not isinstance(instance, EdgeColoring | ListColoring):
        return None
    small = len(instance.labels) <= _MAX_DRAWN_VERTICES and 0 < len(instance) <= _MAX_DRAWN_EDGES
    return instance if small else None


def run_figure(
    report: Facts, instance: Instance | None, solution: Array | None, bounds: Bounds | None
) -> Figure:
    """Bits by round, resamplings if there were any, and the graph if it is small and colored.

    A schedule is drawn as a grid instead.
    """
    if (
        isinstance(instance, EdgeColoring)
        and instance.terms
        and solution is not None
        and len(solution)
    ):
        return grid_figure(instance, instance.terms, solution, report["color_budget"])
    graph, rounds = _drawable(instance, solution), report["per_round"]
    resampled = any(entry["resamplings"] for entry in rounds)
    figure, axes = panels(1 + resampled + (graph is not None), 3.6 if graph is None else 4.4)
    if rounds:
        _by_round(axes[0], rounds, "bits", bounds.bits_in if bounds else None)
        _against_handover(axes[0], rounds, report["handover_bits"])
    else:
        _totals(axes[0], report)
    if resampled:
        _by_round(axes[1], rounds, "resamplings", bounds.resamplings_in if bounds else None)
    if graph is not None and solution is not None:
        _draw_graph(axes[-1], graph, solution)
    cost = f"{report['bits']:,} bits in {len(rounds):,} round{'s' * (len(rounds) != 1)}"
    proved = "" if report["guaranteed"] else "\nno bound of the paper applies"
    played = dict.fromkeys(entry["rule"] for entry in rounds if entry["kind"] != "setup")
    rules = as_text(", then ".join(played) or report["rule"])
    figure.suptitle(f"{rules}: {cost}, {report['status']}{proved}", fontsize="medium")
    return figure
