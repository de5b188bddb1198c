"""Series of rows, as lines or markers. Needs matplotlib, an optional extra."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from partlll._experiments.rows import Row, grouped, is_decided
from partlll._figures.panels import as_text

_MARKERS = "osD^v<>ph"  # none like the × of a run without a verdict
# Text that, like a number, needs its column's name.
_UNCLEAR_ALONE = ("budget", "allowed_colors", "coins", "code", "digest")


def series_name(row: Row, by: Sequence[str]) -> str:
    known = ((key, row[key]) for key in by if row[key] is not None)
    return ", ".join(
        value
        if isinstance(value, str) and key not in _UNCLEAR_ALONE
        else f"{key.replace('_', ' ')} {value}"
        for key, value in known
    )


def series_style(place: int, name: str, rows: Sequence[Row]) -> Row:
    """Rows that are only charged a handover get a star, hollow markers and a dotted line."""
    charged = any(row.get("charged") for row in rows)
    return {
        "label": as_text(name) + (" *" if charged else ""),
        "color": f"C{place % 10}",
        "marker": _MARKERS[place % len(_MARKERS)],
        "markersize": 6 if charged else 4,
        "fillstyle": "none" if charged else "full",
        "linestyle": ":" if charged else "-",
    }


def unjoined(style: Row) -> Row:
    return style | {"linestyle": ""}


def _scale_x(panel: Axes, points: Sequence[float]) -> None:
    if 0 < 10 * points[0] <= points[-1]:
        panel.set_xscale("log")
        panel.set_xticks([], minor=True)
    if len(points) <= (12 if panel.get_xscale() == "log" else 4):
        panel.set_xticks(points, [f"{point:,.10g}" for point in points])


def _draw_limits(panel: Axes, cells: dict[float, list[Row]], y: str, color: str) -> None:
    """What is proved of the mean, and what no protocol can beat. A legend knows them by ``gid``."""
    is_estimate = any(row.get("floor_estimated") for cell in cells.values() for row in cell)
    for column, name, dashes in (
        (f"bound_{y}", "the theorem's bound", "--"),
        (f"floor_{y}", *(("estimated floor", ":") if is_estimate else ("counting floor", "-."))),
    ):
        known = [
            [row[column] for row in cell if row.get(column) is not None] for cell in cells.values()
        ]
        if any(known):
            heights = [np.mean(values) if values else np.nan for values in known]
            style: Row = {"color": color, "linewidth": 1, "marker": "_", "alpha": 0.8}
            panel.plot(list(cells), heights, linestyle=dashes, gid=name, **style)


def plot_series(panel: Axes, rows: Sequence[Row], x: str, y: str, by: Sequence[str]) -> None:
    """A line of medians for each value of ``by``, in a band from the least seed to the greatest.

    Where ``x`` is not a number, a bar takes the place of the band, and no line joins the medians.
    """
    rows = [row for row in rows if row[x] is not None]
    values = list(dict.fromkeys(row[x] for row in rows))
    named = any(isinstance(value, str) for value in values)
    series = sorted(grouped(rows, by).values(), key=lambda own: _order(own[0], by))
    for place, own in enumerate(series):
        style = series_style(place, series_name(own[0], by), own)
        shift = 0.5 * ((place + 0.5) / len(series) - 0.5) if x not in by else 0
        at = {value: values.index(value) + shift if named else value for value in values}
        own = sorted((row for row in own if row[y] is not None), key=lambda row: at[row[x]])
        cells = grouped(own, [x])
        if not cells:
            continue
        xs = [at[value] for (value,) in cells]
        decided = [[row[y] for row in cell if is_decided(row)] for cell in cells.values()]
        low, middle, high = np.array(
            [np.percentile(ys or [np.nan], [0, 50, 100]) for ys in decided]
        ).T
        panel.plot(xs, middle, **(unjoined(style) if named else style))
        if named or len(xs) == 1:
            panel.vlines(xs, low, high, color=style["color"], alpha=0.4)
        else:
            panel.fill_between(xs, low, high, color=style["color"], alpha=0.2, linewidth=0)
        _draw_limits(panel, dict(zip(xs, cells.values(), strict=True)), y, style["color"])
        if failed := [(at[row[x]], row[y]) for row in own if not is_decided(row)]:
            panel.plot(*zip(*failed, strict=True), "x", color=style["color"], alpha=0.7)
    if named:
        labels = [as_text(value if len(value) < 24 else f"…{value[-22:]}") for value in values]
        panel.set_xticks(range(len(values)), labels, rotation=30, ha="right", fontsize="small")
        panel.set_xlim(-0.5, len(values) - 0.5)
    elif values:
        _scale_x(panel, sorted(values))
    panel.set(xlabel=x, ylabel=y)


def _order(row: Row, by: Sequence[str]) -> list[tuple[str, float]]:
    return [(v, 0) if isinstance(v := row[key], str) else ("", v or 0) for key in by]
