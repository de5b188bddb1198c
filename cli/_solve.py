"""The four solving commands, with both parties in one process."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated

import typer

from partlll._choices import Coins, ProblemName
from partlll._protocols.table import flag_for, offers
from partlll.cli._finish import finish, prepare
from partlll.cli._options import (
    Annotate,
    BobFile,
    ColorOptions,
    ConstraintOptions,
    CrossCheck,
    EdgeOptions,
    File,
    GraphOptions,
    InputOptions,
    LineOptions,
    OutputOptions,
    ProofFile,
    RunOptions,
    SizeOptions,
    TableOptions,
    columns_option,
    format_option,
    settings_from,
)
from partlll.formats._instances.detect import FORMATS_OF


@dataclass
class Files(InputOptions):
    file: File = field(kw_only=True)
    bob_file: BobFile = None


@dataclass
class FormulaFiles(Files):
    format: Annotated[str | None, format_option(FORMATS_OF[ProblemName.SAT])] = None


@dataclass
class EdgeFiles(GraphOptions, Files):
    format: Annotated[str | None, format_option(FORMATS_OF[ProblemName.EDGECOLOR])] = None
    annotate: Annotate = False


@dataclass
class HypergraphFiles(SizeOptions, LineOptions, Files):
    columns: Annotated[
        str | None, columns_option("A,B,...", "A table's columns for the vertices of a hyperedge")
    ] = None
    format: Annotated[str | None, format_option(FORMATS_OF[ProblemName.HYPERCOLOR])] = None


@dataclass
class ListFiles(ColorOptions, TableOptions, Files):
    format: Annotated[str | None, format_option(FORMATS_OF[ProblemName.LISTCOLOR])] = None


def _run(
    problem: ProblemName,
    files: Files,
    rule: ConstraintOptions | EdgeOptions,
    run: RunOptions,
    out: OutputOptions,
    cross_check: bool | None = None,
    proof: Path | None = None,
) -> int:
    colors = files if isinstance(files, ColorOptions) else ColorOptions()
    paths = [files.file, files.bob_file]
    terminal = prepare(out, [*paths, colors.lists], run.write_public, proof)
    settings, source = settings_from(rule), colors.source(paths, files.reading(terminal), problem)
    offer = offers(problem).get(settings.rule_name(problem))
    if offer is not None and offer.discloses and not run.disclose:
        raise typer.BadParameter(
            f"--{flag_for(problem)} {offer.name} sends constraints, so it needs --disclose"
        )

    from partlll._api.inputs import read_source
    from partlll._api.running import run_given
    from partlll._runs.watching import Watch

    terminal.announce_compiling()
    outcome = run_given(
        read_source(source),
        settings,
        split=run.split,
        alice_share=run.alice_share,
        seed=run.seed,
        coins=run.coins or Coins.PUBLIC,
        disclose=run.disclose,
        timeout=run.timeout,
        max_bits=run.max_bits,
        cross_check=cross_check,
        prove=proof is not None,
        watch=Watch(terminal.warn),
        timing=terminal.watching,
    )
    return finish(outcome, out, terminal, proof=proof, public=run.write_public)


def solve(
    rule: ConstraintOptions,
    run: RunOptions,
    out: OutputOptions,
    files: FormulaFiles,
    cross_check: CrossCheck = None,
    proof: ProofFile = None,
) -> int:
    """Satisfy a DIMACS CNF formula, or refute it.

    Exit status: 10 satisfiable, 20 unsatisfiable, 0 unknown.

    $ partlll solve formula.cnf --split random -o model.txt
    $ partlll solve alice.cnf bob.cnf --proof proof.drat
    """
    return _run(ProblemName.SAT, files, rule, run, out, cross_check, proof)


def edgecolor(rule: EdgeOptions, run: RunOptions, out: OutputOptions, files: EdgeFiles) -> int:
    """Color a graph's edges so that edges that meet differ.

    With Δ the most edges at one vertex, it may use (1 + eps)·Δ colors, and always Δ + 1. Exit
    status: 0 colored, 20 impossible, 3 gave up.

    $ partlll edgecolor graph.txt --eps 0.3 -o colors.tsv
    $ partlll edgecolor games.csv --multigraph --annotate -o schedule.csv
    """
    return _run(ProblemName.EDGECOLOR, files, rule, run, out)


def hypercolor(
    rule: ConstraintOptions,
    run: RunOptions,
    out: OutputOptions,
    files: HypergraphFiles,
    cross_check: CrossCheck = None,
) -> int:
    """Color vertices 0 or 1 so that no hyperedge has one color.

    Exit status: 0 colored, 20 impossible, 3 gave up.

    $ partlll hypercolor sets.hgr -o sides.tsv
    """
    return _run(ProblemName.HYPERCOLOR, files, rule, run, out, cross_check)


def listcolor(
    rule: ConstraintOptions,
    files: ListFiles,
    run: RunOptions,
    out: OutputOptions,
    cross_check: CrossCheck = None,
) -> int:
    """Color vertices from their lists so that neighbors differ.

    Exit status: 0 colored, 20 impossible, 3 gave up.

    $ partlll listcolor graph.txt --lists lists.txt -o colors.tsv
    $ partlll listcolor graph.col --colors 5
    """
    return _run(ProblemName.LISTCOLOR, files, rule, run, out, cross_check)
