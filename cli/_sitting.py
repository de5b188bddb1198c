"""``ask`` and ``serve``: the two sides of a sitting."""

import re
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from partlll._choices import Group, ProblemName, Task
from partlll._errors import PeerError, Stop
from partlll._phrases import Option as Named
from partlll._phrases import with_flags
from partlll._runs.options import Options
from partlll.cli._finish import warn_unwritten, write_report
from partlll.cli._groups import Keywords
from partlll.cli._linking import announce, link_options, salvage, started_peer
from partlll.cli._options import (
    Output,
    Quiet,
    as_usage,
    check_inputs,
    file_option,
    files_in,
    load_named_files,
)
from partlll.cli._terminal import Terminal, aligned, write_out
from partlll.formats._text.files import check_outputs

if TYPE_CHECKING:
    from partlll._instances.formula import Formula
    from partlll._runs.cores import Conflict
    from partlll._runs.result import Result
    from partlll._sittings.asking import Sitting
    from partlll.cli._answers import Answers

_STATUS = {"solved": 10, "unsatisfiable": 20, "unknown": 3}
_QUICK_WORK = 20_000_000  # for a reason that only the summary shows: a fifth of a second


def _question(*names: str, metavar: str | None = None, description: str) -> object:
    return Option(*names, metavar=metavar, help=description, rich_help_panel=Group.QUESTIONS)


@dataclass
class Records:
    report: Annotated[
        Path | None, file_option(description="Write all figures of the sitting, as JSON.")
    ] = None
    transcript: Annotated[
        Path | None, file_option(description="Write every message of the sitting, for replay.")
    ] = None
    quiet: Quiet = False

    def write(self, result: "Result", terminal: Terminal) -> None:
        """The files, and then the summary."""
        if self.report is not None:
            write_report(result, self.report)
        salvage(self.transcript, result.transcript())
        for line in [] if self.quiet else aligned(result._summary()):
            terminal.tell(line)


@dataclass
class Questions:
    assume: Annotated[
        list[str] | None,
        _question(
            metavar="LIST",
            description="Ask for a model with these values, by name or by number, as in "
            "TOWBAR,-DIESEL,7; or @FILE for a file of them. It also applies to the two lists.",
        ),
    ] = None
    forced: Annotated[
        bool,
        _question("--forced", description="List the values that all models have; mark the new."),
    ] = False
    models: Annotated[
        str | None, _question(metavar="N|all", description="List so many models, or all.")
    ] = None
    project: Annotated[
        str | None,
        _question(
            metavar="LIST",
            description="The variables that --forced lists, or by which --models tells models "
            "apart. By default they are all of the asker's.",
        ),
    ] = None

    @property
    def files(self) -> list[str]:
        return [x[1:] for x in (*(self.assume or ()), self.project or "") if x.startswith("@")]

    def check(self) -> None:
        if self.forced and self.models is not None:
            raise typer.BadParameter("--forced and --models exclude each other")
        if self.models is not None and not re.fullmatch(r"all|0*[1-9][0-9]{0,17}", self.models):
            raise typer.BadParameter("--models takes a number from 1, or all")
        if self.project is not None and not self.forced and self.models is None:
            raise typer.BadParameter("--project needs --forced or --models")

    def read(self, formula: "Formula", options: Options) -> tuple[list[int], list[int] | None]:
        """The assumptions and the projection, by the asker's numbers."""
        from partlll._sittings.reasons import names_of
        from partlll.formats._readers.literals import LiteralReader

        if formula.questions and self != Questions():
            raise typer.BadParameter("a file in iCNF has its own questions, and takes no other")
        names = names_of(formula)
        if formula.apart is None:  # a name that the user types is surely one
            names = formula.names(forced=True).texts
        reader = LiteralReader(names, options.reading)
        assumed = [x for given in self.assume or () for x in reader.read(given, Named("assume"))]
        if self.assume and not assumed:
            options.reading.notify("--assume lists nothing, so nothing is assumed")
        if self.project is None:
            return assumed, None
        return assumed, sorted(set(map(abs, reader.read(self.project, Named("project")))))

    def answered(
        self, answers: "Answers", sitting: "Sitting", assumed: list[int], kept: list[int] | None
    ) -> Iterator[bytes]:
        import numpy as np

        numbers, notify = sitting.numbers, sitting.venue.options.reading.notify
        if (highest := max(map(abs, assumed + (kept or [])), default=0)) > numbers.declared:
            notify(f"the asker has {numbers.declared:,} variables, so nothing binds {highest}")
        assumptions = numbers.inner_list(assumed)
        variables = None if kept is None else np.array(numbers.inner_list(kept), np.int32)
        if self.forced:
            return answers.forced(assumptions, variables)
        if self.models is not None:
            most = None if self.models == "all" else int(self.models)
            return answers.models(assumptions, variables, most)
        return answers.single(assumptions, has_assumptions=self.assume is not None)


def _options(task: Task, keywords: Keywords, terminal: Terminal) -> Options:
    from partlll._api.sittings import sitting_options

    terminal.announce_compiling()
    load_named_files(keywords, terminal)
    with as_usage():
        return sitting_options(task, keywords | {"on_listening": announce}, terminal.warn)


def _explain(
    sitting: "Sitting", answers: "Answers", path: Path | None, terminal: Terminal
) -> "Conflict | None":
    """Find the clauses behind the last no, and write them to any ``path``."""
    from partlll._runs.cores import format_core
    from partlll._sittings.reasons import conflict_behind, explain
    from partlll._solvers.learning.state import NEVER

    conflict, why = None, "no question was answered with a no"
    if answers.core is not None:
        sitting.clock.start()
        try:
            work = _QUICK_WORK if path is None else NEVER
            conflict = conflict_behind(sitting, answers.core, work, sitting.clock.checkpoint)
        except Stop as stop:
            why = f"the search for it stopped: {stop}"
    explain(sitting, conflict)
    if path is not None and conflict is not None:
        write_out(format_core(conflict.core()), path)
    elif path is not None:
        warn_unwritten(path, why, terminal)
    return conflict


def ask(
    file: Annotated[
        str,
        Argument(metavar="FILE", help="The asker's clauses, in DIMACS or with questions in iCNF."),
    ],
    keywords: Annotated[Keywords, Task.ASK, ProblemName.SAT],
    questions: Questions,
    records: Records,
    bob_file: Annotated[
        str | None,
        Argument(
            metavar="BOB_FILE",
            help="The server's clauses. With neither it nor a peer, FILE is dealt out.",
        ),
    ] = None,
    output: Output = None,
    core: Annotated[
        Path | None,
        file_option(description="If the answer is no, write a few clauses that conflict."),
    ] = None,
) -> int:
    """Ask questions about two formulas, and pay for each thing once.

    The server's formula is a second file, or is held by a peer that runs serve. Exit status: 10 if
    there is a model, 20 if there is none, 3 if an answer is unknown or a list is incomplete.

    $ partlll ask ours.dimacs theirs.dimacs --forced
    $ partlll ask ours.dimacs --connect 7000 --assume TOWBAR,-DIESEL
    $ partlll ask questions.icnf theirs.dimacs
    """
    questions.check()
    inputs = [file, bob_file, *questions.files]
    outputs, link = [output, core, records.report, records.transcript], link_options(keywords)
    if link.has_peer and bob_file is not None:
        raise typer.BadParameter("the server's clauses are either BOB_FILE or a peer's, not both")
    if link.stdio and (output is None or "-" in map(str, (*inputs, *outputs))):
        raise typer.BadParameter("with --stdio, standard output carries the protocol; give -o FILE")
    check_inputs(inputs)
    check_outputs(outputs, [*inputs, *files_in(keywords)])
    terminal = Terminal(records.quiet)
    with ExitStack() as stack:
        peer = stack.enter_context(started_peer(link, file)) if link.has_peer else None
        options = _options(Task.ASK, keywords, terminal)

        from partlll._api.sittings import askers_input
        from partlll._engine.clock import Clock
        from partlll._runs.venue import FrontEnd
        from partlll._sittings.asking import Sitting
        from partlll._sittings.reasons import names_of
        from partlll.cli._answers import Answers

        given, options = askers_input(file, bob_file, options)
        formula, clock = given.instance.as_formula(), Clock(options.timeout)
        assumed, kept = questions.read(formula, options)
        stack.enter_context(terminal.watching(clock))
        front = FrontEnd(salvage=partial(salvage, records.transcript), peer=peer)
        with Sitting(given, options, clock, front) as sitting:
            answers = Answers(sitting, names_of(formula))
            terminal.describe_progress(answers.progress)
            if formula.questions:
                text = answers.series(formula.questions)
            else:
                text = questions.answered(answers, sitting, assumed, kept)
            terminal.write_answers(text, output)
        sitting.venue.take_stock()
        conflict = _explain(sitting, answers, core, terminal)
    result = sitting.result()
    if isinstance(sitting.failure, PeerError) and result.status != "unknown":
        terminal.warn(f"{with_flags(sitting.failure)}; the answers are complete")
    elif result.status == "unknown" and records.quiet:
        terminal.warn(with_flags(result._reason))
    is_no = result.status == "unsatisfiable"
    records.write(replace(result, _conflict=conflict if is_no else None), terminal)
    return _STATUS[result.status]


def serve(
    file: Annotated[str, Argument(metavar="FILE", help="This side's clauses, in DIMACS.")],
    keywords: Annotated[Keywords, Task.SERVE, ProblemName.SAT],
    records: Records,
) -> int:
    """Answer one asker's questions about a formula, until she is done.

    Give one of --listen, --connect, --via and --stdio. To serve is to allow sending the clauses
    that her proposals violate, and many questions can reveal them all. Exit status: 0, and 1 if the
    peer or the link fails.

    $ partlll serve theirs.dimacs --listen 7000 --max-disclosed 50
    """
    outputs, link = [records.report, records.transcript], link_options(keywords)
    if link.stdio and "-" in map(str, (file, *outputs)):
        raise typer.BadParameter("with --stdio, standard input and output carry the protocol")
    check_outputs(outputs, [file, *files_in(keywords)])
    terminal = Terminal(records.quiet)
    with started_peer(link, file) as peer:
        options = _options(Task.SERVE, keywords, terminal)

        from partlll._api.sides import read_side
        from partlll._engine.clock import Clock
        from partlll._runs.venue import FrontEnd
        from partlll._sittings.serving import serve_sitting

        given, options = read_side(file, None, options)
        front = FrontEnd(salvage=partial(salvage, records.transcript), peer=peer)
        with terminal.watching(clock := Clock(options.timeout), shows_progress=False):
            result = serve_sitting(given, options, clock, front)
    records.write(result, terminal)
    return 0
