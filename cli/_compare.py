"""``compare``: our rules beside the baselines and PySAT's solvers."""

import textwrap
from collections.abc import Iterator
from enum import StrEnum
from itertools import groupby
from operator import itemgetter
from typing import Annotated, Any

from typer import Argument, Option

from partlll.cli._batch import find_files, listed, progress_bar
from partlll.cli._finish import check_plot
from partlll.cli._options import (
    AnyInputOptions,
    Output,
    Plot,
    Quiet,
    SplitOptions,
    as_usage,
    seconds_option,
)
from partlll.cli._terminal import Terminal, printable, say, write_out
from partlll.formats._text.files import check_outputs

_REMARK = (
    "Each run has its own process. Seconds leave out start-up, reading and compile time; "
    "peak memory is the whole process's, with the same reader for every row."
)
_LINE = "{:<10} {:<8} {:<8} {:>11} {:>7} {:>9} {:>6} {:>7} {:>5}"
_HEADINGS = (
    "solver",
    "verdict",
    "verified",
    "bits ",
    "rounds",
    "disclosed",
    "colors",
    "seconds",
    "MB",
)


class Layout(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


def _shown(value: float | None, form: str = ",") -> str:
    return "-" if value is None else format(value, form)


def _table_line(row: dict[str, Any]) -> str:
    return _LINE.format(
        row["solver"],
        row["verdict"].replace("unsatisfiable", "unsat"),
        {True: "yes", False: "NO", None: "-"}[row["verified"]],
        _shown(row["bits"]) + ("*" if row["charged"] else " "),
        *(_shown(row[column]) for column in ("rounds", "disclosed", "colors")),
        _shown(row["seconds"], ".3f"),
        _shown(row["peak_mb"], ".0f"),
    )


def _table(rows: list[dict[str, Any]]) -> Iterator[str]:
    for (file, seed), group in groupby(rows, itemgetter("file", "seed")):
        own = list(group)
        flag = "  DISAGREEMENT" if own[0]["disagreement"] else ""
        yield from textwrap.wrap(
            f"{printable(file)}, seed {seed}{flag}", 80, break_on_hyphens=False
        )
        yield _LINE.format(*_HEADINGS)
        yield from map(_table_line, own)
        for row in own:
            if row["verdict"] in ("skipped", "wrong"):
                yield from textwrap.wrap(f"{row['solver']}: {printable(row['note'])}", 80)
        yield ""
    charged = "* One party solves alone, and is charged the bits of a handover."
    yield from textwrap.wrap(f"{charged} {_REMARK}", 80)


def compare(
    files: Annotated[list[str], Argument(metavar="FILE...", help="Instances, or folders of them.")],
    split: SplitOptions,
    inputs: AnyInputOptions,
    solvers: Annotated[
        list[str] | None,
        Option(metavar="NAMES", help="PySAT's, or none.  [default: cadical,glucose,minisat]"),
    ] = None,
    rules: Annotated[
        list[str] | None, Option(metavar="NAMES", help="Only these of our own rows.")
    ] = None,
    eps: Annotated[str, Option(metavar="X", help="For edge coloring.")] = "0.3",
    seeds: Annotated[int, Option(min=1, help="Repeat with this many seeds, from --seed.")] = 1,
    timeout: Annotated[float, seconds_option("For each run.")] = 10,
    layout: Annotated[
        Layout | None, Option("--as", help="[default: by the extension of --output, or table]")
    ] = None,
    output: Output = None,
    plot: Plot = None,
    quiet: Quiet = False,
) -> int:
    """Run our rules, the baselines and PySAT's solvers side by side.

    Exit status: 1 if verdicts disagree.
    """
    from partlll._experiments.baselines import SHORT_NAMES, check_solver
    from partlll._experiments.trials import (
        Trial,
        check_rules,
        contenders,
        disagree,
        measure_apart,
        peers,
    )
    from partlll._protocols.parameters import Settings
    from partlll._runs.local import settle_seed
    from partlll.formats._stored.tables import format_comparison, format_csv

    with as_usage():
        settings, wanted = Settings.of(eps=eps), check_rules(listed(rules))
        theirs = [check_solver(name) for name in listed(solvers) or SHORT_NAMES if name != "none"]
    paths, terminal, first_seed = find_files(files), Terminal(quiet), settle_seed(split.seed)
    check_plot(plot)
    check_outputs([output, plot], [*paths, inputs.lists])
    terminal.announce_compiling()
    keys, trials = [], []
    for path in paths:
        problem = inputs.any_source([path], terminal).read().name
        names = [name for name in contenders(problem) if name in (wanted or [name])]
        for seed in range(first_seed, first_seed + seeds):
            for name in [*names, *theirs, *peers(problem)]:
                keys.append({"file": path, "problem": str(problem), "seed": seed, "solver": name})
                load = inputs.any_source([path], None).read
                trials.append(
                    Trial(load, name, settings, split.split, split.alice_share, seed, timeout)
                )
    rows: list[dict[str, Any]] = []
    with progress_bar(len(trials), 0, quiet=quiet) as advance:
        for key, trial in zip(keys, trials, strict=True):
            rows.append(key | measure_apart(trial))
            advance()
    disputed = [path for path in paths if disagree([row for row in rows if row["file"] == path])]
    rows = [row | {"disagreement": row["file"] in disputed} for row in rows]
    match layout or (output.suffix[1:].lower() if output else None):
        case Layout.CSV:
            write_out(format_csv(rows), output)
        case Layout.JSON:
            write_out(format_comparison(rows, _REMARK), output)
        case _:
            write_out("".join(f"{line}\n" for line in _table(rows)).encode(), output)
    if plot is not None:
        from partlll._experiments import plots

        write_out(plots.render(plots.comparison_figure(rows), plot.suffix), plot)
    for path in disputed:
        say(f"error: the verdicts on {path} disagree", "red")
    return int(bool(disputed))
