"""What every solving command does before and after its run."""

import json
from collections.abc import Iterable
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import typer

from partlll._choices import Drawn, ProblemName
from partlll._errors import InputError
from partlll._phrases import with_flags
from partlll._runs.options import Options
from partlll.cli._options import OutputOptions
from partlll.cli._terminal import Terminal, aligned, printable, write_out
from partlll.formats._text.files import check_outputs

if TYPE_CHECKING:
    from partlll._runs.result import Result
    from partlll._runs.venue import FrontEnd, Given

_SAT_STATUS = {"solved": 10, "unsatisfiable": 20, "unknown": 0}
_OTHER_STATUS = {"solved": 0, "unsatisfiable": 20, "unknown": 3}
_WHY_NO_PROOF = {
    "solved": "the formula is satisfiable",
    "unsatisfiable": "we have no proof of our own",
    "unknown": "the run reached no verdict",
}
_COLORS = {"solved": "green", "unsatisfiable": "yellow", "unknown": "yellow"}


class Extras(NamedTuple):
    """Files that only some commands write."""

    proof: Path | None = None
    merged: Path | None = None  # the formula that the proof is for
    core: Path | None = None
    public: Path | None = None
    trace: Path | None = None
    figure: Drawn | None = None  # for the plot


def require_extra(module: str, extra: str, flag: str) -> None:
    try:
        import_module(module)
    except ImportError:
        raise InputError(
            f"{flag} needs {module}. In partlll's checkout, run: pip install '.[{extra}]'"
        ) from None


def check_plot(path: Path | None) -> None:
    if path is not None:
        if path.suffix.lower() not in (".png", ".svg", ".pdf"):
            raise typer.BadParameter("--plot takes a name ending in .png, .svg or .pdf")
        require_extra("matplotlib", "plot", "--plot")


def prepare(out: OutputOptions, inputs: Iterable[str | None], *more: Path | None) -> Terminal:
    check_plot(out.plot)
    if out.output is not None and out.output.suffix.lower() == ".xlsx":
        require_extra("openpyxl", "xlsx", "a workbook")
    check_outputs([out.output, out.report, out.transcript, out.plot, *more], inputs)
    return Terminal(out.quiet)


def play(given: "Given", options: Options, terminal: Terminal, front: "FrontEnd") -> "Result":
    """With progress, and without the solution's labels, which only its text needs."""
    from partlll._engine.clock import Clock
    from partlll._runs.running import run

    with terminal.watching(clock := Clock(options.timeout)):
        return run(given._replace(present=lambda _, solution: solution), options, clock, front)


def write_report(result: "Result", path: Path) -> None:
    report = result.report() | {"reason": result._reason and with_flags(result._reason)}
    write_out(json.dumps(report, indent=1).encode() + b"\n", path)


def warn_unwritten(path: Path, why: str, terminal: Terminal) -> None:
    kept = "; the file there is not from this run" if path.is_file() else ""
    terminal.warn(f"{path} is not written: {why}{kept}")


def _write_refutation(result: "Result", extras: Extras, terminal: Terminal) -> None:
    from partlll._runs.cores import format_core

    def skip(path: Path) -> None:
        why = _WHY_NO_PROOF[result.status]
        if result.status == "unsatisfiable" and "party" in result._facts:
            why = (
                "the peer met the contradiction; it sends its part of the core only if both sides "
                "may disclose, and within its --max-disclosed"
            )
        warn_unwritten(path, why, terminal)

    if extras.proof is not None and (drat := result.drat()) is not None:
        write_out(drat.encode(), extras.proof)
        if extras.merged is not None:
            write_out(str(result.dimacs()).encode(), extras.merged)
            terminal.warn(
                f"the files have numbers of their own, so the proof is for {extras.merged}"
            )
    elif extras.proof is not None:
        skip(extras.proof)
    if extras.core is not None and (core := result.core) is not None:
        write_out(format_core(core), extras.core)
    elif extras.core is not None:
        skip(extras.core)


def _write_records(
    result: "Result", out: OutputOptions, extras: Extras, terminal: Terminal
) -> None:
    from partlll.formats._stored.public import format_public
    from partlll.formats._stored.transcript import format_transcript

    transcript = result.transcript()
    if out.report is not None:
        write_report(result, out.report)
    if out.transcript is not None:
        write_out(format_transcript(transcript.messages, transcript.public), out.transcript)
    if extras.public is not None:
        write_out(format_public(transcript.public), extras.public)
    if extras.trace is not None:
        lines = (json.dumps(step, default=str).encode() + b"\n" for step in result.trace or ())
        write_out(lines, extras.trace)
        if result._quotas is not None and result.rule != "resample":
            terminal.warn("the trace is empty: only --method paper resamples")
    if out.plot is not None:
        from partlll._figures.panels import render

        try:
            figure = result.plot(extras.figure or Drawn.ROUNDS)
        except InputError as error:
            terminal.warn(f"{out.plot} is not written: {with_flags(error)}")
        else:
            write_out(render(figure, out.plot.suffix), out.plot)


def finish(
    result: "Result",
    out: OutputOptions,
    terminal: Terminal,
    extras: Extras,
    *,
    use_stdout: bool = True,
) -> int:
    """Write the files, then the solution, then the summary. Return the exit status."""
    from partlll.formats._readers.model import STATUS_LINES

    is_sat = result._facts["problem"] == ProblemName.SAT
    solution = None if result.solution is None else result._pieces(out.output)
    to_file = out.output is not None and str(out.output) != "-"
    if solution is not None and to_file:
        write_out(solution, out.output)
    _write_refutation(result, extras, terminal)
    _write_records(result, out, extras, terminal)
    if use_stdout and solution is not None and not to_file:
        terminal.write_solution(solution, out.output)
    elif use_stdout and is_sat:
        remark = "" if result._reason is None else f"c {printable(result._reason)}\n"
        write_out(remark.encode() + STATUS_LINES[result.status])
    for place, line in enumerate(aligned(result._summary())):
        terminal.tell(line, None if place else _COLORS[result.status])
    return (_SAT_STATUS if is_sat else _OTHER_STATUS)[result.status]
