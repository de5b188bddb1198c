"""``sweep``: a grid of instances, settings and seeds, stored row by row."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from partlll._choices import Group, Task
from partlll._experiments.help import FAMILY_HELP, RUNS_HELP
from partlll._experiments.recipes import recipes
from partlll.cli._batch import (
    BobShare,
    Drawing,
    StyleChoice,
    progress_bar,
    report_faults,
    settle_layout,
    write_table,
)
from partlll.cli._finish import require_extra
from partlll.cli._groups import Keywords
from partlll.cli._options import Quiet, as_usage, check_colors, file_option
from partlll.cli._terminal import Terminal, say
from partlll.formats._stored.layouts import EXTENSIONS, TableStyle
from partlll.formats._text.files import check_outputs

Values = list[str] | None


def _of_family(parameter: str, *flags: str) -> Any:
    text = FAMILY_HELP[parameter]
    return Option(*flags, metavar="A,B,...", help=text, rich_help_panel=Group.FAMILY)


@dataclass
class FamilyOptions:
    family: Annotated[Values, _of_family("family")] = None
    size: Annotated[Values, _of_family("size", "--size", "-n")] = None
    width: Annotated[Values, _of_family("width", "--width", "-k")] = None
    degree: Annotated[Values, _of_family("degree", "--degree", "-d")] = None
    ratio: Annotated[Values, _of_family("ratio")] = None
    list_size: Annotated[Values, _of_family("list_size")] = None
    exponent: Annotated[Values, _of_family("exponent")] = None


@dataclass
class Destinations:
    output: Annotated[
        Path | None,
        file_option(
            "--output",
            "-o",
            description="Store the rows here, as JSON Lines; an existing sweep is resumed. "
            "A .md or .tex file gets the table, and the rows go beside it, as .jsonl.",
            group=Group.COMMON,
        ),
    ] = None
    table: Annotated[
        Path | None, file_option(description="Write a table of the means over seeds.")
    ] = None
    layout: StyleChoice = None
    csv: Annotated[Path | None, file_option(description="Also write the rows as CSV.")] = None

    def settle(self, terminal: Terminal) -> None:
        """Afterward ``output`` is the store, and ``layout`` is None only if no table is wanted."""
        from partlll.formats._stored.tables import holds_sweep

        output = self.output
        if str(output) == "-":
            raise typer.BadParameter("rows are stored in a file; --csv - prints them")
        if output is not None and not holds_sweep(output):
            named = EXTENSIONS.get(output.suffix.lower())
            if named in (TableStyle.MARKDOWN, TableStyle.LATEX):
                if self.table is not None:
                    raise typer.BadParameter("--output and --table both name a table")
                self.table, self.output = output, output.with_suffix(".jsonl")
            elif output.suffix.lower() not in ("", ".jsonl", ".ndjson"):
                terminal.warn(f"{output} will hold JSON Lines; for a table, see --table and --csv")
        if self.layout or self.table or not (output or self.csv):
            self.layout = settle_layout(self.layout, self.table)


def sweep(
    *,
    files: Annotated[
        Values, Argument(metavar="FILE...", help="Instances, or folders of them.")
    ] = None,
    families: FamilyOptions,
    rules: Annotated[
        Values,
        Option(
            "--rules",
            "--solvers",
            metavar="A,B,...",
            help=RUNS_HELP["rules"] + " PySAT's solvers may be named too.  [default: auto]",
        ),
    ] = None,
    seeds: Annotated[int, Option(metavar="N", help=RUNS_HELP["seeds"])] = 3,
    out: Destinations,
    keywords: Annotated[Keywords, Task.MEASURE],
    drawing: Drawing,
    bob: BobShare = None,
    jobs: Annotated[
        int | None,
        Option(
            min=1,
            metavar="N",
            help=RUNS_HELP["jobs"] + "  [default: one for each core]",
            rich_help_panel=Group.RUNNING,
        ),
    ] = None,
    scheduler: Annotated[
        str | None,
        Option(metavar="ADDRESS", help=RUNS_HELP["scheduler"], rich_help_panel=Group.RUNNING),
    ] = None,
    quiet: Quiet = False,
) -> int:
    """Run a grid of instances, settings and seeds.

    Where an option takes A,B,..., every combination of the values runs. Rows are stored as they
    finish, so the same command resumes a sweep that was killed. With no files or family, it
    tabulates or draws all the rows stored in --output.

    $ partlll sweep --family regular -n 500 -d 4,16 -o rows.jsonl --plot d.png
    $ partlll sweep --family regular -n 500 -d 4,16 --colors delta+1,2delta
    """
    from partlll._api.experiments_inputs import subjects_of
    from partlll._experiments.grid import Grid, Interrupted
    from partlll._experiments.rows import is_decided, is_unread
    from partlll._experiments.subjects import find_files
    from partlll._experiments.sweep import open_sweep, run_sweep
    from partlll.formats._text.loading import counted

    terminal, interrupted, counts = Terminal(quiet), False, []
    out.settle(terminal)
    drawing.check()
    if drawing.x == "round" and (files or families.family):
        keywords = {**keywords, "per_round": True}
    with as_usage():
        generated = recipes(**vars(families))
        grid = Grid.of(rules, [], keywords, seeds, terminal.warn)
    if paths := find_files(files or []):
        check_colors(grid.variants[0])
    if scheduler is not None:
        require_extra("distributed", "cluster", "--scheduler")
    check_outputs([out.output, out.table, out.csv, drawing.plot], [*paths, bob, *grid.files])
    terminal.announce_compiling()
    subjects, unread, grid = subjects_of(paths, bob, grid, generated)
    if subjects or unread:
        try:
            with progress_bar(quiet=quiet) as show:

                def progress(done: int, total: int) -> None:
                    counts.append(done)
                    show(done, total)

                where = (out.output, jobs, scheduler)
                rows = run_sweep(subjects, unread, grid, *where, progress, terminal.warn)
        except Interrupted as interruption:
            rows, interrupted = interruption.rows, True
    elif out.output is not None and out.output.is_file():
        others = {"rules": rules, "jobs": jobs, "scheduler": scheduler}
        rows = open_sweep(out.output, keywords | others, terminal.warn)
        if not (out.layout or out.csv or drawing.plot):
            out.layout = TableStyle.TABLE
    else:
        raise typer.BadParameter("give files, --family and --size, or a stored sweep as --output")
    if rows:
        if out.layout is not None:
            write_table(rows, out.layout, out.table)
        if out.csv is not None:
            write_table(rows, TableStyle.CSV, out.csv)
        drawing.write(rows)
    runs = [row for row in rows if not is_unread(row)]
    new = max(counts, default=0) - min(counts, default=0)
    undecided = len(runs) - sum(map(is_decided, runs))
    stored = "" if out.output is None else f" in {out.output}"
    terminal.tell(f"{counted(len(runs), 'row')}{stored}: {new} new, {undecided} without a verdict")
    faulty = report_faults(rows, "instance")
    if interrupted:
        advice = "" if out.output is None else "; run the same command again to resume"
        say(f"interrupted{advice}")
    return 130 if interrupted else int(faulty)
