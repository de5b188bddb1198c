"""What ``compare`` and ``sweep`` share: a progress bar, and how they end."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Option

from partlll._choices import Group
from partlll._experiments.help import RUNS_HELP
from partlll.cli._finish import check_plot
from partlll.cli._options import as_usage, file_option
from partlll.cli._terminal import say, write_out
from partlll.formats._stored.layouts import TableStyle, layout_of

if TYPE_CHECKING:
    from partlll._experiments.reports import Table

StyleChoice = Annotated[
    TableStyle | None,
    Option(
        "--as",
        help="The table's format. By default its file's extension tells.",
        rich_help_panel=Group.OUTPUT,
    ),
]
BobShare = Annotated[
    str | None,
    Option("--bob", metavar="FILE", help=RUNS_HELP["bob"], rich_help_panel=Group.MATCHING),
]


@dataclass
class Drawing:
    plot: Annotated[
        Path | None, file_option(description="Draw a figure of the rows, as .png, .svg or .pdf.")
    ] = None
    x: Annotated[
        str | None,
        Option(
            "--x",
            metavar="COLUMN",
            help="The column for the x axis of --plot, such as delta or size.",
            rich_help_panel=Group.OUTPUT,
        ),
    ] = None
    y: Annotated[
        list[str] | None,
        Option(
            "--y",
            metavar="A,B,...",
            help="The columns that get a panel each in --plot, such as bits_per_variable,rounds.",
            rich_help_panel=Group.OUTPUT,
        ),
    ] = None

    def check(self) -> None:
        from partlll._experiments.axes import plot_axes

        if self.plot is None and (self.x or self.y):
            raise typer.BadParameter("--x and --y are the axes of --plot")
        check_plot(self.plot)
        with as_usage():
            plot_axes(self.x, self.y)

    def write(self, rows: "Table") -> None:
        if self.plot is not None:
            from partlll._figures.panels import render

            write_out(render(rows.plot(self.x, self.y or None), self.plot.suffix), self.plot)


def settle_layout(layout: TableStyle | None, path: Path | None) -> TableStyle:
    with as_usage():
        return layout or (TableStyle.TABLE if path is None else layout_of(path))


@contextmanager
def progress_bar(*, quiet: bool) -> Iterator[Callable[[int, int], None]]:
    """Gives a function of the runs done and all runs. Off a terminal, each tenth gets a line."""
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    live = sys.stderr.isatty() and not quiet
    columns = (BarColumn(), MofNCompleteColumn(), TimeRemainingColumn())
    bar = Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
    task, tenths = bar.add_task(""), None

    def show(done: int, total: int) -> None:
        nonlocal tenths
        bar.update(task, completed=done, total=total)
        reached = 10 * done // total if total else 0  # there is no run if no file can be read
        if not live and not quiet and tenths not in (None, reached):
            sys.stderr.write(f"{done} of {total} runs\n")
        tenths = reached

    with bar if live else nullcontext():
        yield show


def write_table(rows: "Table", layout: TableStyle, path: Path | None) -> None:
    write_out(rows.text(layout).encode(errors="backslashreplace"), path)


def report_faults(rows: "Table", instance_column: str) -> bool:
    """An error for each unread file, and each contender that was wrong or broke down, if any."""
    from partlll._experiments.rows import grouped, is_faulty, is_unread

    for row in (unread := list(filter(is_unread, rows))):
        say(f"error: {row['note']}; the file is skipped", "red")
    faults = grouped(filter(is_faulty, rows), ["solver"])
    for (solver,), (first, *others) in faults.items():
        what = "is wrong" if first["verdict"] == "wrong" else "failed"
        where = f"{first[instance_column]}, seed {first['seed']}"
        more = f" (and in {len(others)} more of its runs)" if others else ""
        say(f"error: {solver} {what} on {where}{more}: {first['note']}", "red")
    return bool(faults or unread)
