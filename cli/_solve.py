"""The four solving commands, with both parties in one process."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated

from typer import BadParameter, Option

from partlll._choices import Drawn, Group, ProblemName, Task
from partlll.cli._finish import Extras, finish, play, prepare
from partlll.cli._groups import Keywords
from partlll.cli._options import (
    BobFile,
    CoreFile,
    File,
    OutputOptions,
    file_option,
    files_in,
    options_from,
)


@dataclass
class Files(OutputOptions):
    file: File = field(kw_only=True)
    bob_file: BobFile = None
    write_public: Annotated[
        Path | None,
        file_option(description="Write what both parties knew beforehand, for replay --public."),
    ] = None
    trace: Annotated[
        Path | None,
        file_option(description="Write every resampling of the paper's rule, as JSON Lines."),
    ] = None
    figure: Annotated[
        Drawn | None,
        Option(
            help="What --plot draws: the rounds, the last resampling's witness tree, or the "
            "quotas of an edge coloring.",
            metavar="NAME",
            rich_help_panel=Group.OUTPUT,
        ),
    ] = None


def _run(
    problem: ProblemName,
    keywords: Keywords,
    files: Files,
    proof: Path | None = None,
    core: Path | None = None,
) -> int:
    paths = [files.file, files.bob_file]
    inputs, outputs = [*paths, *files_in(keywords)], [files.write_public, files.trace, proof, core]
    if files.figure is not None and files.plot is None:
        raise BadParameter("--figure says what --plot draws")
    if files.trace is not None or files.figure not in (None, Drawn.ROUNDS):
        keywords = {**keywords, "trace": True}
    terminal = prepare(files, inputs, *outputs)
    options = options_from(Task.SOLVE, keywords, terminal, paths, problem)
    from partlll._api.inputs import take_in
    from partlll._runs.venue import FrontEnd

    given, options = take_in(files.file, files.bob_file, options)
    merged = None
    if proof is not None and given.instance.apart is not None:
        # A proof needs its formula, which no input is once the shares have numbers of their own.
        is_file = proof.is_file() or not (proof.exists() or str(proof) == "-")
        merged = proof.with_name(f"{proof.name}.merged.cnf") if is_file else Path("merged.cnf")
        prepare(files, inputs, *outputs, merged)
    result = play(given, options, terminal, FrontEnd(wants_proof=bool(proof or core)))
    extras = Extras(proof, merged, core, files.write_public, files.trace, files.figure)
    return finish(result, files, terminal, extras)


def solve(
    keywords: Annotated[Keywords, Task.SOLVE, ProblemName.SAT],
    files: Files,
    proof: Annotated[
        Path | None,
        file_option(description="If there is no solution, write our proof of that, as DRAT."),
    ] = None,
    core: CoreFile = None,
) -> int:
    """Satisfy a DIMACS CNF formula, or refute it.

    Exit status: 10 satisfiable, 20 unsatisfiable, 0 unknown.

    $ partlll solve formula.cnf --split random -o model.txt
    $ partlll solve old.dimacs new.dimacs --core why.cnf
    $ partlll solve alice.cnf bob.cnf --proof proof.drat
    """
    return _run(ProblemName.SAT, keywords, files, proof, core)


def edgecolor(
    keywords: Annotated[Keywords, Task.SOLVE, ProblemName.EDGECOLOR], files: Files
) -> int:
    """Color a graph's edges so that edges that meet differ.

    Exit status: 0 colored, 20 impossible, 3 gave up.

    $ partlll edgecolor graph.txt --eps 0.3 -o colors.tsv
    $ partlll edgecolor games.csv --multigraph --annotate -o schedule.csv
    """
    return _run(ProblemName.EDGECOLOR, keywords, files)


def hypercolor(
    keywords: Annotated[Keywords, Task.SOLVE, ProblemName.HYPERCOLOR], files: Files
) -> int:
    """Color vertices 0 or 1 so that no hyperedge has one color.

    Exit status: 0 colored, 20 impossible, 3 gave up.

    $ partlll hypercolor sets.hgr -o sides.tsv
    """
    return _run(ProblemName.HYPERCOLOR, keywords, files)


def listcolor(
    keywords: Annotated[Keywords, Task.SOLVE, ProblemName.LISTCOLOR], files: Files
) -> int:
    """Color vertices from their lists so that neighbors differ.

    Exit status: 0 colored, 20 impossible, 3 gave up.

    $ partlll listcolor graph.txt --lists lists.txt -o colors.tsv
    $ partlll listcolor graph.col --colors 5
    """
    return _run(ProblemName.LISTCOLOR, keywords, files)
