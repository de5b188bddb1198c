"""``compare``: our rules beside the baselines, the user's protocols and other solvers."""

from typing import Annotated

from typer import Argument, Option

from partlll._choices import COMPARE_TIMEOUT, Group, Task
from partlll._experiments.help import RUNS_HELP
from partlll.cli._batch import (
    BobShare,
    Drawing,
    StyleChoice,
    progress_bar,
    report_faults,
    settle_layout,
    write_table,
)
from partlll.cli._groups import Keywords
from partlll.cli._options import Output, Quiet, as_usage, check_colors
from partlll.cli._terminal import Terminal, say
from partlll.formats._text.files import check_outputs


def compare(
    files: Annotated[list[str], Argument(metavar="FILE...", help="Instances, or folders of them.")],
    *,
    rules: Annotated[
        list[str] | None,
        Option(metavar="NAMES", help=RUNS_HELP["rules"] + "  [default: all of ours]"),
    ] = None,
    solvers: Annotated[
        list[str] | None,
        Option(
            metavar="NAMES",
            help=RUNS_HELP["solvers"]
            + " The name none leaves them out.  [default: cadical,glucose,minisat]",
        ),
    ] = None,
    seeds: Annotated[int, Option(metavar="N", help=RUNS_HELP["seeds"])] = 1,
    output: Output = None,
    keywords: Annotated[Keywords, Task.MEASURE],
    drawing: Drawing,
    bob: BobShare = None,
    timeout: Annotated[
        float, Option(metavar="SECONDS", help=RUNS_HELP["timeout"])
    ] = COMPARE_TIMEOUT,
    jobs: Annotated[
        int, Option(min=1, metavar="N", help=RUNS_HELP["jobs"], rich_help_panel=Group.RUNNING)
    ] = 1,
    layout: StyleChoice = None,
    quiet: Quiet = False,
) -> int:
    """Run our rules, yours, the baselines and other solvers side by side.

    Where an option takes A,B,..., every combination of the values runs. Ctrl-C keeps the finished
    rows. Exit status 1 means that verdicts disagree, that a rule was wrong or failed, or that a
    file could not be read.

    $ partlll compare data/sparse.cnf --rules auto,naive --seeds 3 -o table.tex
    """
    from partlll._api.experiments_inputs import subjects_of
    from partlll._experiments.comparison import comparison_grid, run_comparison
    from partlll._experiments.grid import Interrupted
    from partlll._experiments.rows import contradict, grouped
    from partlll._experiments.subjects import find_files

    layout, terminal = settle_layout(layout, output), Terminal(quiet)
    drawing.check()
    with as_usage():
        grid = comparison_grid(
            rules, solvers, keywords | {"timeout": timeout}, seeds, terminal.warn
        )
    paths, interrupted = find_files(files), False
    check_outputs([output, drawing.plot], [*paths, bob, *grid.files])
    check_colors(grid.variants[0])
    terminal.announce_compiling()
    subjects, unread, grid = subjects_of(paths, bob, grid)
    try:
        with progress_bar(quiet=quiet) as progress:
            rows = run_comparison(subjects, unread, grid, jobs, progress, terminal.warn)
    except Interrupted as interruption:
        if not interruption.rows:
            raise
        rows, interrupted = interruption.rows, True
    write_table(rows, layout, output)
    drawing.write(rows)
    faulty = report_faults(rows, "file")
    disputed = grouped((row for row in rows if row["disagreement"]), ["file"])
    for (path,), own in disputed.items():
        if contradict(own):
            say(f"error: the verdicts on {path} disagree", "red")
    if interrupted:
        say("interrupted; the finished rows are kept")
    return 130 if interrupted else int(faulty or bool(disputed))
