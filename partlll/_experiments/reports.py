"""The rows of a comparison or a sweep, and the tables and figures that they make."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from partlll._choices import choose
from partlll._engine.versions import PROTOCOL_VERSION
from partlll._experiments.axes import plot_axes
from partlll._experiments.columns import completed
from partlll._experiments.rows import AXES, OPTIONS, USUAL, Row, grouped, is_unread, telling
from partlll._experiments.summaries import MEANS, summarize
from partlll.formats._stored.layouts import TableStyle, Tabulation, format_tabulations
from partlll.formats._stored.tables import format_csv, format_json
from partlll.formats._text.loading import counted

_CHARGED = "* One party solves alone, and is charged the bits of a handover."
_TIMED = "Seconds leave out start-up, reading, compile time and the overhead of a first call."
_APART = (
    "Each run has its own process; peak memory is the whole process's, with the same reader for "
    "every row."
)
_PAR2 = "PAR-2 is that mean if a run with no verdict in time counts twice the timeout."
_BOUNDS = (
    "The bounds are the theorem's, on the means of the paper's protocol, where λ < 1. † marks runs "
    "that it does not cover: another rule, or private coins from a short seed."
)
_FLOOR = "No protocol solves nearly all of a family in fewer bits than the floor; ~ is an estimate."


def _shown(value: float | None, form: str = ",") -> str:
    return "-" if value is None else format(value, form)


def _seconds(value: float | None) -> str:
    return _shown(value, ".4f" if (value or 0) < 10 else ".1f")


def _ratio(value: float | None) -> str:
    return "0" if value == 0 else _shown(value, "#.3g").rstrip(".")


def _solver(row: Row) -> str:
    return f"{row['solver']}*" if row["charged"] else str(row["solver"])


def _run_line(row: Row, counts: Sequence[str]) -> list[str]:
    return [
        _solver(row),
        row["verdict"].replace("unsatisfiable", "unsat"),
        {True: "yes", False: "NO", None: "-"}[row["verified"]],
        *(_shown(row[column]) for column in counts),
        _seconds(row["seconds"]),
        _shown(row["peak_mb"], ".0f"),
    ]


def _is_explained(row: Row) -> bool:
    """Whether its note says more than that the run ended, or that it ran out of time."""
    note = row["note"] or "timed out"
    return row["verdict"] != "unsatisfiable" and not note.startswith("timed out")


def _with_spread(column: str, digits: int) -> Callable[[Row], str]:
    def show(record: Row) -> str:
        mean, spread = (_shown(record[key], f",.{digits}f") for key in (column, f"{column}_sd"))
        return mean if spread == "-" else f"{mean} ± {spread}"

    return show


def _bound(column: str, form: str) -> Callable[[Row], str]:
    def show(record: Row) -> str:
        is_loose = record[column] is not None and not record["guaranteed"]
        return _shown(record[column], form) + ("†" if is_loose else "")

    return show


_SUMMARY: dict[str, Callable[[Row], str]] = {
    "decided": lambda r: f"{r['decided']} of {r['runs']}" if r["runs"] else "skipped",
    "bits": _with_spread("bits", 0),
    "rounds": _with_spread("rounds", 1),
    "colors": lambda r: _shown(r["colors"], ",.1f").removesuffix(".0"),
    "of handover": lambda r: _ratio(r["handover_ratio"]),
    "seconds": lambda r: _seconds(r["seconds"]),
    "worst split": lambda r: r["worst_split"] or "-",
    "PAR-2": lambda r: _seconds(r["par2"]),
    "λ": lambda r: _ratio(r["lambda"]),
    "bits bound": _bound("bound_bits", ",.0f"),
    "rounds bound": _bound("bound_rounds", ",.1f"),
    "floor": lambda r: ("~" if r["floor_estimated"] else "") + _shown(r["floor_bits"], ",.0f"),
}


def _summary_sheet(rows: Sequence[Row], keys: Sequence[str], title: str, *more: str) -> Tabulation:
    """A line for each value of ``keys``, with the usual columns and ``more``."""
    records = summarize(rows, keys)
    differ = len({record["colors"] for record in records} - {None}) > 1
    colors = ["colors"] if differ else []
    columns = ["decided", "bits", "rounds", *colors, "of handover", "seconds", *more]
    if any(record["worst_split"] for record in records):
        columns.append("worst split")
    lines = [
        [
            *(_solver(r) if key == "solver" else _shown(r[key], "") for key in keys),
            *(_SUMMARY[column](r) for column in columns),
        ]
        for r in records
    ]
    remarks = {"PAR-2": _PAR2, "λ": _BOUNDS, "floor": _FLOOR}
    notes = [MEANS, *(remarks[column] for column in more if column in remarks)]
    return Tabulation([*map(_heading, keys), *columns], lines, len(keys), title, notes)


def _heading(column: str) -> str:
    return column.replace("_", " ")


def _setting(key: str, value: object) -> str:
    """As a title names it: "eps 0.3", "timeout 10", or for a switch just "unknown degree"."""
    if value is True:
        return _heading(key)
    text = f"{_heading(key)} {value}"
    return text.removesuffix(".0") if key == "timeout" else text


def _described(rows: Sequence[Row], keys: Iterable[str]) -> list[str]:
    """Those of ``keys`` that have one value where they apply, unless that is the usual one."""
    values = {key: {row[key] for row in rows} - {None} for key in keys}
    same = {key: own.pop() for key, own in values.items() if len(own) == 1}
    return [
        _setting(key, value)
        for key, value in same.items()
        if key not in USUAL or value != USUAL[key]
    ]


class Table(list[Row], ABC):
    """A list of plain dictionaries, one for each run. ``pandas.DataFrame`` takes it as it is."""

    _remark = _TIMED

    @abstractmethod
    def summary(self) -> list[Row]:
        """A record for each rule, or each point of a sweep: runs, decided, and their means."""

    @abstractmethod
    def plot(self, x: str | None = None, y: str | Sequence[str] | None = None) -> Any:
        """A matplotlib figure, as ``--plot`` draws it. ``x`` and ``y`` name columns."""

    def _runs(self) -> list[Row]:
        return [row for row in self if not is_unread(row)]

    @abstractmethod
    def _sheets(self) -> list[Tabulation]: ...

    def text(self, layout: str = "table") -> str:
        """As ``--as`` writes it: table, markdown, latex, csv or json."""
        chosen = choose(TableStyle, layout)
        if chosen is TableStyle.CSV:
            return format_csv(self)
        if chosen is TableStyle.JSON:
            return format_json(self, self.summary(), f"{self._remark} {MEANS}")
        *sheets, last = self._sheets() if self._runs() else [Tabulation(["no run"], [], 1)]
        versions = ", ".join(filter(None, dict.fromkeys(row["solver_version"] for row in self)))
        notes = [f"Skipped: {row['note']}" for row in self if is_unread(row)]
        if any(row["charged"] for row in self):
            notes.append(_CHARGED)
        notes += [*last.notes, self._remark]
        if versions:
            notes.append(f"Versions: {versions}.")
        return format_tabulations([*sheets, last._replace(notes=notes)], chosen)

    def _repr_markdown_(self) -> str:
        """What a notebook shows, in place of every dictionary."""
        return self.text(TableStyle.MARKDOWN)


class Comparison(Table):
    _remark = f"{_TIMED} {_APART}"

    def _keys(self) -> list[str]:
        """What tells a summary's lines apart."""
        return telling(self._runs(), ["problem"], ["solver", *OPTIONS, "code"]) or ["solver"]

    def summary(self) -> list[Row]:
        return summarize(self._runs(), list(dict.fromkeys(["problem", *self._keys(), "solver"])))

    def plot(self, x: str | None = None, y: str | Sequence[str] | None = None) -> Any:
        from partlll._experiments.plot_rows import comparison_figure, sweep_figure

        if x is None and y is None:
            return comparison_figure(self._runs(), [k for k in self._keys() if k != "problem"])
        rows = [completed(row | {"instance": row["file"]}) for row in self._runs()]
        return sweep_figure(rows, *plot_axes(x, y))

    def _run_sheets(self, apart: Sequence[str]) -> Iterator[Tabulation]:
        for (file, seed, *_), rows in grouped(self._runs(), ["file", "seed", *apart]).items():
            title = ", ".join([file, *_described(rows, ["problem", *OPTIONS]), f"seed {seed}"])
            if rows[0]["disagreement"]:
                title += "  DISAGREEMENT"
            notes = [f"{row['solver']}: {row['note']}" for row in rows if _is_explained(row)]
            counts = ["bits", "rounds", "disclosed"]
            if any(row["colors"] is not None for row in rows):
                counts.append("colors")
            headings = ["solver", "verdict", "verified", *counts, "seconds", "MB"]
            lines = [_run_line(row, counts) for row in rows]
            for column in ("worst_split", "answers"):
                if any(row.get(column) for row in rows):
                    headings.append(_heading(column))
                    for line, row in zip(lines, rows, strict=True):
                        line.append(row[column] or "-")
            yield Tabulation(headings, lines, 3, title, notes)

    def _sheets(self) -> list[Tabulation]:
        rows, keys = self._runs(), [key for key in self._keys() if key != "solver"]
        sheets = list(self._run_sheets(keys))
        if len(sheets) == 1:
            return sheets
        files, seeds = (len(grouped(rows, [key])) for key in ("file", "seed"))
        title = f"Summary of {counted(files, 'instance')} and {counted(seeds, 'seed')}"
        title = ", ".join([title, *_described(rows, ["problem", "timeout"])])
        return [*sheets, _summary_sheet(rows, [*keys, "solver"], title, "PAR-2")]


class Sweep(Table):
    def _marked(self) -> list[Row]:
        """Rows of another protocol version are never averaged or drawn with today's."""
        return [
            row
            if (version := row["protocol_version"]) == PROTOCOL_VERSION
            else row | {"solver": f"{row['solver']} (protocol {version})"}
            for row in self._runs()
        ]

    def summary(self) -> list[Row]:
        keys = [*AXES, "problem", *telling(self._runs()), "protocol_version"]
        return summarize(self._runs(), list(dict.fromkeys(keys)))

    def plot(self, x: str | None = None, y: str | Sequence[str] | None = None) -> Any:
        from partlll._experiments.plot_rows import sweep_figure

        return sweep_figure(self._marked(), *plot_axes(x, y))

    def _sheets(self) -> list[Tabulation]:
        rows = self._marked()
        keys = [*(key for key in telling(rows, ["problem", *AXES]) if key != "solver"), "solver"]
        fixed = (key for key in dict.fromkeys(["problem", *AXES, *OPTIONS]) if key not in keys)
        more = []
        if any(row["bound_bits"] for row in rows):
            more += ["λ", "bits bound", "rounds bound"]
        if any(row["floor_bits"] is not None for row in rows):
            more.append("floor")
        sheet = _summary_sheet(rows, keys, ", ".join(_described(rows, fixed)), *more)
        notes = {row["solver"]: row["note"] for row in reversed(rows) if _is_explained(row)}
        reasons = [f"{solver}: {note}" for solver, note in notes.items()]
        return [sheet._replace(notes=[*reasons, *sheet.notes])]
