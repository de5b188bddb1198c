"""The figures of a comparison and of a sweep."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from statistics import mean, median

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from partlll._errors import InputError
from partlll._experiments.axes import BY_ROUND, axis_label, with_ratios
from partlll._experiments.plots import (
    plot_series,
    series_name,
    series_style,
    unjoined,
)
from partlll._experiments.rows import POINT, Row, grouped, is_decided, telling
from partlll._figures.panels import as_text, panels, scale_counts
from partlll._phrases import phrase

_CHARGED = "* one party solves alone, and is charged the bits of a handover"
_LEAST_SECONDS = 1e-6  # a log axis has no zero


def _notice(text: str) -> Figure:
    figure, (panel,) = panels(1, 1)
    panel.remove()
    figure.text(0.5, 0.5, text, ha="center", va="center")
    return figure


def _caption(figure: Figure, rows: Sequence[Row], *remarks: str) -> None:
    """One legend for all panels, and what its marks mean."""
    keys: Row = {}
    limits: Row = {}
    for panel in figure.axes:
        for handle, label in zip(*panel.get_legend_handles_labels(), strict=True):
            keys.setdefault(label, handle)
        for line in panel.lines:
            if (limit := line.get_gid()) is not None:
                limits[limit] = Line2D([], [], color="0.3", linestyle=line.get_linestyle())
    keys |= limits
    place: Row = {"loc": "outside right center", "ncols": 1 + len(keys) // 20}
    figure.legend(keys.values(), keys.keys(), frameon=False, fontsize="small", **place)
    figure.set_figwidth(figure.get_figwidth() + place["ncols"] * (0.6 + max(map(len, keys)) / 14))
    undecided = [] if all(map(is_decided, rows)) else ["× reached no verdict"]
    charged = [_CHARGED] if any(row["charged"] for row in rows) else []
    figure.suptitle("; ".join([*remarks, *undecided, *charged]), fontsize="small")


def _cactus(panel: Axes, series: Sequence[tuple[list[Row], Row]]) -> None:
    """Each rule's decided runs, from its quickest to its slowest."""
    for rows, style in series:
        times = sorted(max(row["seconds"], _LEAST_SECONDS) for row in rows if is_decided(row))
        panel.plot(range(1, len(times) + 1), times, **style)
    panel.set(xlabel="runs decided", ylabel="seconds for a run", yscale="log")
    panel.set_xlim(0.5, max(len(rows) for rows, _ in series) + 0.5)
    panel.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))


def _is_metered(row: Row) -> bool:
    return row["bits"] is not None and bool(row["handover_bits"])


def _against_handover(panel: Axes, series: Sequence[tuple[list[Row], Row]]) -> None:
    for rows, style in series:
        for decided in (True, False):
            own = [row for row in rows if _is_metered(row) and is_decided(row) == decided]
            points = [row["handover_bits"] for row in own], [max(row["bits"], 1) for row in own]
            if own and decided:
                panel.plot(*points, **unjoined(style))
            elif own:
                panel.plot(*points, "x", color=style["color"])
    span = [panel.dataLim.x0 / 2, panel.dataLim.x1 * 2]
    panel.plot(span, span, color="0.5", linewidth=1, zorder=1, label="equal to a handover")
    zero = any(row["bits"] == 0 for rows, _ in series for row in rows)
    panel.set(xscale="log", yscale="log", xlim=span)
    sent = "bits sent (0 is drawn as 1)" if zero else "bits sent"
    panel.set(xlabel="bits of a handover", ylabel=sent)
    panel.tick_params(axis="x", which="minor", labelbottom=span[1] < 10 * span[0], labelsize=6)


def comparison_figure(rows: Sequence[Row], by: Sequence[str]) -> Figure:
    """A cactus plot of time, and each run's bits against those of a handover."""
    rows = [row for row in rows if row["verdict"] != "skipped"]
    wanted = {_cactus: is_decided, _against_handover: _is_metered}
    drawings = [draw for draw, has_point in wanted.items() if any(map(has_point, rows))]
    if not drawings:
        return _notice("no run reached a verdict")
    series = [
        (own, series_style(place, series_name(own[0], by), own))
        for place, own in enumerate(grouped(rows, by).values())
    ]
    figure, axes = panels(len(drawings), 4)
    for draw, panel in zip(drawings, axes, strict=True):
        draw(panel, series)
    _caption(figure, rows)
    return figure


def _is_number(rows: Sequence[Row], key: str) -> bool:
    return all(isinstance(row[key], int | float) for row in rows)


def _merit(rows: Sequence[Row], key: str) -> tuple[int, ...]:
    """As an x axis. A number that differs only between families, as a default may, has little."""
    values = max(len(grouped(own, [key])) for own in grouped(rows, ["instance"]).values())
    return values > 1 and _is_number(rows, key), key != "solver", values, len(grouped(rows, [key]))


def _series_keys(rows: Sequence[Row], varied: Sequence[str], running: str) -> list[str]:
    """Those of ``varied`` that tell lines apart, where each line runs through ``running``."""
    by = [key for key in varied if key != running]
    for key in [key for key in by if key != "solver"][::-1]:
        rest = [other for other in by if other != key]
        if len(grouped(rows, [running, *rest])) == len(grouped(rows, [running, *by])) and (
            not _is_number(rows, running) or len(grouped(rows, rest)) == len(grouped(rows, by))
        ):
            by = rest  # the others imply it, as a family does its default width
    return by


def _at_medians(rows: Sequence[Row], varied: Sequence[str], x: str) -> Iterator[Row]:
    """A measured ``x`` differs between seeds, so all of a point stand at their median."""
    for own in grouped([row for row in rows if row[x] is not None], varied).values():
        middle = median(row[x] for row in own)
        yield from (row | {x: middle} for row in own)


def _scale_y(panel: Axes, column: str) -> None:
    if column == "seconds" or 0 < 30 * panel.dataLim.y0 < panel.dataLim.y1 < 20:
        panel.set_yscale("log")
    elif column in ("bits_per_variable", "handover_ratio", "lambda"):
        panel.set_ylim(0, None)
    else:
        scale_counts(panel)


def _decay(panel: Axes, rows: Sequence[Row], column: str, style: Row) -> None:
    """A run that has ended counts as 0 in the later rounds."""
    totals, bounds = Counter[int](), defaultdict(list)
    for row in rows:
        for number, entry in enumerate(row["per_round"], 1):
            totals[number] += entry.get(column) or 0
            if (bound := entry.get(f"bound_{column}")) is not None:
                bounds[number].append(bound)
    rounds = sorted(+totals)
    panel.plot(rounds, [totals[number] / len(rows) for number in rounds], **style)
    if bounds:
        limits = sorted((number, mean(own)) for number, own in bounds.items())
        line: Row = {"color": style["color"], "linewidth": 1, "gid": "the theorem's bound"}
        panel.plot(*zip(*limits, strict=True), "--", **line)
    panel.set(xlabel="round", ylabel=column, yscale="log" if rounds else panel.get_yscale())
    panel.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))


def _round_figure(rows: Sequence[Row], columns: Sequence[str]) -> Figure:
    if not (rows := [row for row in rows if row["per_round"]]):
        raise InputError(phrase("no row has its rounds; run them with {per_round=True}"))
    by = _series_keys(rows, [*telling(rows), "seed"], "seed") or ["solver"]
    figure, axes = panels(len(columns))
    for place, own in enumerate(grouped(rows, by).values()):
        for panel, column in zip(axes, columns, strict=True):
            _decay(panel, own, column, series_style(place, series_name(own[0], by), own))
    _caption(figure, rows, "mean over seeds")
    return figure


def sweep_figure(rows: Sequence[Row], x: str | None = None, columns: Sequence[str] = ()) -> Figure:
    """By default against the axis with the most values; the others that vary tell lines apart."""
    rows = [with_ratios(row) for row in rows if row["verdict"] != "skipped"]
    if x == "round":
        return _round_figure(rows, columns or BY_ROUND)
    for name in filter(None, (x, *columns)):
        if rows and all(row[name] is None for row in rows):
            raise InputError(f"no row has a value for {name}, so it cannot be drawn")
    usual = (y for y in ("bits", "rounds", "seconds") if any(row[y] is not None for row in rows))
    if not rows or not (columns := columns or list(usual)):
        return _notice("no run was measured")
    varied = telling(rows)
    candidates = (key for key in varied if all(row[key] is not None for row in rows))
    running = max(candidates, key=lambda key: _merit(rows, key), default="solver")
    if x is None or x in POINT:
        by = _series_keys(rows, varied, x := x or running)
    else:
        by = [*_series_keys(rows, varied, running)]
        if running == "solver":
            by.append("solver")
        if len(grouped(rows, [*by, "problem"])) > len(grouped(rows, by)):
            by.append("problem")
        rows = list(_at_medians(rows, varied, x))
    figure, axes = panels(len(columns))
    for panel, column in zip(axes, columns, strict=True):
        plot_series(panel, rows, x, column, by or ["solver"])
        _scale_y(panel, column)
        panel.set(xlabel=axis_label(x), ylabel=axis_label(column))
    problems = ", ".join(dict.fromkeys(str(row["problem"]) for row in rows))
    _caption(figure, rows, f"{as_text(problems)}: median and range over seeds")
    return figure
