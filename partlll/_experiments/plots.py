"""Figures of a run, a comparison and a sweep. Needs matplotlib, an optional extra."""

import io
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from partlll._engine.lll import Bounds
from partlll._instances.edge_coloring import EdgeColoring
from partlll._instances.instance import Instance
from partlll._instances.list_coloring import ListColoring
from partlll._protocols.parameters import PublicParameters
from partlll._protocols.problems import build_problem
from partlll._rows import Array
from partlll._runs.result import Result

_MAX_DRAWN_VERTICES, _MAX_DRAWN_EDGES = 150, 700
_PARTY_COLORS = {"alice": "#0072B2", "bob": "#D55E00"}
_MARKERS = "osD^vP*Xh"
Row = dict[str, Any]


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """A notebook then shows it, although pyplot does not know of it."""
        return render(self, "png")


def panels(count: int, height: float = 3.6) -> tuple[Figure, list[Axes]]:
    figure = _Figure(figsize=(4.8 * count, height), layout="constrained")
    axes = list(figure.subplots(1, count, squeeze=False)[0])
    for panel in axes:
        panel.spines[["top", "right"]].set_visible(False)
    return figure, axes


def render(figure: Figure, suffix: str) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=suffix.lstrip(".").lower(), dpi=120)
    return buffer.getvalue()


def as_text(text: object) -> str:
    """Never mathematics, and never a label that a legend hides."""
    return "\u200b" * str(text).startswith("_") + str(text).replace("$", r"\$")


def _by_round(panel: Axes, rounds: Sequence[Row], column: str, bound: Sequence[float]) -> None:
    for party, color in _PARTY_COLORS.items():
        own = [entry for entry in rounds if entry["party"] == party and entry[column] is not None]
        points = [entry["round"] for entry in own], [entry[column] for entry in own]
        panel.plot(*points, "o", color=color, markersize=4, label=party.title(), clip_on=not own)
    if bound:
        label = "the paper's bound on the mean"
        panel.plot([entry["round"] for entry in rounds], bound, "k--", linewidth=1, label=label)
    panel.set_yscale("symlog", linthresh=1)
    panel.set(xlabel="round", ylabel=column, ylim=(0, None))
    panel.xaxis.set_major_locator(MaxNLocator(integer=True))


def _draw_graph(panel: Axes, instance: EdgeColoring | ListColoring, colors: Array) -> None:
    import networkx as nx

    network = nx.empty_graph(len(instance.labels))
    network.add_edges_from(instance.edges.tolist())
    points = np.array(list(nx.spring_layout(network, seed=0).values()))
    used, ranks = np.unique(colors, return_inverse=True)
    if len(used) <= 10:
        shades = mpl.colormaps["tab10"](ranks)
    else:
        shades = mpl.colormaps["turbo"](ranks / (len(used) - 1))
    on_edges = isinstance(instance, EdgeColoring)
    panel.add_collection(
        LineCollection(list(points[instance.edges]), colors=shades if on_edges else "0.75")
    )
    panel.scatter(
        points[:, 0],
        points[:, 1],
        s=14 if on_edges else 50,
        c="0.2" if on_edges else shades,
        zorder=2,
    )
    panel.set_title(f"{len(used)} colors", fontsize="medium")
    panel.set_axis_off()


def run_figure(result: Result, instance: Instance, public: PublicParameters) -> Figure:
    """Bits and resamplings by round; and the graph, if it is small and colored."""
    small = len(instance.labels) <= _MAX_DRAWN_VERTICES and 0 < len(instance) <= _MAX_DRAWN_EDGES
    drawn = (
        small and result.solution is not None and isinstance(instance, EdgeColoring | ListColoring)
    )
    figure, axes = panels(2 + drawn)
    rounds = [entry for entry in result.per_round if entry["kind"] != "setup"]
    bounds: Bounds | None = build_problem(public).bounds if result.guaranteed else None
    numbers = range(1, len(rounds) + 1)
    _by_round(axes[0], rounds, "bits", [bounds.bits_in(j) for j in numbers] if bounds else [])
    _by_round(
        axes[1],
        rounds,
        "resamplings",
        [bounds.resamplings_in(j) for j in numbers] if bounds else [],
    )
    if result.handover_bits:
        axes[0].axhline(result.handover_bits, color="0.5", linewidth=1, label="a whole handover")
        axes[0].set_ylim(0, max(axes[0].get_ylim()[1], 3 * result.handover_bits))
    axes[0].legend(frameon=False, fontsize="small")
    if drawn and isinstance(instance, EdgeColoring | ListColoring):
        _draw_graph(axes[2], instance, result.solution)
    proved = "" if result.guaranteed else "; no bound of the paper applies"
    figure.suptitle(f"{result.rule}: {result.bits:,} bits in {result.rounds:,} rounds{proved}")
    return figure


def _is_decided(row: Row) -> bool:
    return row["verdict"] in ("solved", "unsatisfiable")


def comparison_figure(rows: Sequence[Row]) -> Figure:
    """A point for each run. One that reached no verdict is a cross."""
    rows = [row for row in rows if row["verdict"] != "skipped"]
    names = list(dict.fromkeys(row["solver"] for row in rows))
    figure, axes = panels(2, 1.4 + 0.35 * len(names))
    for panel, column in zip(axes, ("bits", "seconds"), strict=True):
        for decided, style in ((True, "o"), (False, "x")):
            own = [row for row in rows if _is_decided(row) == decided and row[column] is not None]
            if not own:
                continue
            points = [row[column] for row in own], [names.index(row["solver"]) for row in own]
            label, color = ("decided", "#0072B2") if decided else ("no verdict", "#D55E00")
            panel.plot(*points, style, alpha=0.6, color=color, label=label, clip_on=False)
        panel.set_xscale("symlog", linthresh=1 if column == "bits" else 1e-3)
        panel.set_yticks(range(len(names)), map(as_text, names))
        panel.set(xlabel=column, ylim=(len(names) - 0.5, -0.5), xlim=(0, None))
        panel.grid(axis="y", color="0.92")
    figure.legend(
        *axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=2, frameon=False
    )
    return figure


def plot_series(panel: Axes, rows: Sequence[Row], x: str, y: str, by: Sequence[str]) -> None:
    """A line of medians for each value of ``by``, in a band from the least seed to the greatest."""
    series: dict[str, dict[Any, list[Row]]] = defaultdict(lambda: defaultdict(list))
    for row in rows:
        if row[y] is not None and row[x] is not None:
            name = ", ".join(v if isinstance(v := row[key], str) else f"{key} {v}" for key in by)
            series[name][row[x]].append(row)
    for place, (name, cells) in enumerate(sorted(series.items())):
        points = sorted(cells)
        xs = [as_text(point) if isinstance(point, str) else point for point in points]
        decided = [
            [row[y] for row in cells[point] if _is_decided(row)] or [np.nan] for point in points
        ]
        low, middle, high = np.array([np.percentile(ys, [0, 50, 100]) for ys in decided]).T
        style: Row = {
            "marker": _MARKERS[place % len(_MARKERS)],
            "markersize": 4,
        }
        color = panel.plot(xs, middle, label=as_text(name), **style)[0].get_color()
        panel.fill_between(xs, low, high, color=color, alpha=0.2, linewidth=0)
        failed = [
            (at, row[y])
            for at, point in zip(xs, points, strict=True)
            for row in cells[point]
            if not _is_decided(row)
        ]
        if failed:
            panel.plot(*zip(*failed, strict=True), "x", color=color, alpha=0.7)
    numbers = [row[x] for row in rows if isinstance(row[x], int | float)]
    if numbers and 0 < 10 * min(numbers) <= max(numbers):
        panel.set_xscale("log")
        if len(ticks := sorted(set(numbers))) <= 12:
            panel.set_xticks(ticks, [f"{tick:,.10g}" for tick in ticks])
        panel.set_xticks([], minor=True)
    elif not numbers:
        panel.tick_params(axis="x", labelrotation=45)
    panel.set(xlabel=x, ylabel=y)


def sweep_figure(rows: Sequence[Row], keys: Sequence[str]) -> Figure:
    """Against the one of ``keys`` with the most values; the others that vary tell lines apart."""
    counts = {key: len({row[key] for row in rows}) for key in keys}
    numeric = [key for key in keys if all(isinstance(row[key], int | float) for row in rows)]
    x = max(keys, key=lambda key: (counts[key] > 1, key in numeric, counts[key]))
    by = [key for key in keys if counts[key] > 1 and key != x] or ["solver"]
    figure, axes = panels(2)
    for panel, column in zip(axes, ("bits", "rounds"), strict=True):
        plot_series(panel, rows, x, column, by)
        panel.set_yscale("symlog", linthresh=1)
        panel.set_ylim(0, None)
    figure.legend(
        *axes[0].get_legend_handles_labels(),
        loc="outside right center",
        frameon=False,
        fontsize="small",
    )
    figure.suptitle("median and range over seeds; × reached no verdict", fontsize="medium")
    return figure
