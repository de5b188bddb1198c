"""The four solving commands, with both parties in one process."""

from dataclasses import dataclass, field

import typer

from partlll._choices import Coins, ProblemName
from partlll._protocols.table import find_offer
from partlll.cli._finish import finish, prepare
from partlll.cli._options import (
    BobFile,
    ColorOptions,
    ConstraintOptions,
    CrossCheck,
    EdgeOptions,
    File,
    InputOptions,
    LineOptions,
    OutputOptions,
    RunOptions,
    SizeOptions,
    settings_from,
)
from partlll.cli._reading import read_and_deal
from partlll.cli._terminal import write_out


@dataclass
class Files(InputOptions):
    file: File = field(kw_only=True)
    bob_file: BobFile = None


def _run(
    problem: ProblemName,
    files: Files,
    rule: ConstraintOptions | EdgeOptions,
    run: RunOptions,
    out: OutputOptions,
    *more: LineOptions | SizeOptions,
    colors: ColorOptions | None = None,
    cross_check: bool | None = None,
) -> int:
    colors, paths = colors or ColorOptions(), [files.file, files.bob_file]
    terminal = prepare(out, [*paths, colors.lists], run.write_public)
    settings, source = (
        settings_from(rule),
        colors.source(paths, files.reading(terminal, *more), problem),
    )
    if not run.disclose and find_offer(problem, settings.rule_name(problem)).discloses:
        raise typer.BadParameter("a handover sends a whole share, so it needs --disclose")

    from partlll._engine.clock import Clock
    from partlll._runs.local import run_instance
    from partlll.formats._stored.public import format_public

    instance, is_alice, seed = read_and_deal(source, run, terminal)
    clock = Clock(run.timeout)
    with terminal.watching(clock):
        result, public = run_instance(
            instance,
            is_alice,
            settings,
            seed=seed,
            clock=clock,
            coins=run.coins or Coins.PUBLIC,
            disclose=run.disclose,
            cross_check=cross_check,
        )
    if run.write_public is not None:
        write_out(format_public(public), run.write_public)
    return finish(result, instance, public, out, terminal)


def solve(
    rule: ConstraintOptions,
    run: RunOptions,
    out: OutputOptions,
    files: Files,
    cross_check: CrossCheck = None,
) -> int:
    """Satisfy a DIMACS CNF formula.

    Exit status: 10 satisfiable, 20 unsatisfiable, 0 unknown.
    """
    return _run(ProblemName.SAT, files, rule, run, out, cross_check=cross_check)


def edgecolor(
    rule: EdgeOptions, run: RunOptions, out: OutputOptions, files: Files, lines: LineOptions
) -> int:
    """Color a graph's edges with at most (1 + eps)·Δ colors.

    Δ + 1 colors are always allowed. Exit status: 0 colored, 3 gave up.
    """
    return _run(ProblemName.EDGECOLOR, files, rule, run, out, lines)


def hypercolor(
    rule: ConstraintOptions,
    sizes: SizeOptions,
    run: RunOptions,
    out: OutputOptions,
    files: Files,
    lines: LineOptions,
    cross_check: CrossCheck = None,
) -> int:
    """Color vertices 0 or 1 so that no hyperedge has one color.

    Exit status: 0 colored, 20 impossible, 3 gave up.
    """
    return _run(
        ProblemName.HYPERCOLOR, files, rule, run, out, lines, sizes, cross_check=cross_check
    )


def listcolor(
    colors: ColorOptions,
    rule: ConstraintOptions,
    run: RunOptions,
    out: OutputOptions,
    files: Files,
    lines: LineOptions,
    cross_check: CrossCheck = None,
) -> int:
    """Color vertices from their lists so that neighbors differ.

    Exit status: 0 colored, 20 impossible, 3 gave up.
    """
    return _run(
        ProblemName.LISTCOLOR, files, rule, run, out, lines, colors=colors, cross_check=cross_check
    )
