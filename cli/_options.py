"""The arguments that several commands take, beside a run's declared options."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from partlll._choices import Group, ProblemName, Task
from partlll._errors import InputError
from partlll._functions import module_file
from partlll._phrases import with_flags
from partlll._runs.options import Options, read_shared, read_side_tables, shared_file
from partlll.cli._groups import Keywords
from partlll.cli._terminal import Terminal


@contextmanager
def as_usage() -> Iterator[None]:
    """A bad value met in this block is bad usage, status 2, rather than bad input."""
    try:
        yield
    except InputError as error:
        raise typer.BadParameter(with_flags(error)) from None


def side_inputs(keywords: Keywords) -> list[str | None]:
    """The files that the options name and that are read with the instance."""
    return [keywords.get(name) for name in ("lists", "slots", "barred")]


def files_in(keywords: Keywords) -> list[str | None]:
    """The inputs that the options name, which no output may replace."""
    modules = [module_file(keywords.get(name)) for name in ("strategy", "method", "split")]
    for_tls = map(keywords.get, ("cert", "key", "peer_cert"))
    return [*modules, shared_file(keywords.get("shared")), *side_inputs(keywords), *for_tls]


def load_named_files(keywords: Keywords, terminal: Terminal) -> None:
    """Ahead of the other options, since a file that does not load is bad input, not usage."""
    read_side_tables(keywords, terminal.warn)
    if shared_file(keywords.get("shared")) is not None:
        keywords["shared"] = read_shared(keywords["shared"])
    for name in ("strategy", "method"):
        if ":" in keywords.get(name, ""):
            from partlll._protocols.user.loading import load_protocol

            keywords[name] = load_protocol(keywords[name])
    if ":" in keywords.get("split", ""):
        from partlll._protocols.user.loading import load_function

        keywords["split"] = load_function(keywords["split"])


def check_inputs(files: Sequence[object]) -> None:
    if files.count("-") > 1:
        raise typer.BadParameter("only one file can be standard input")


def check_colors(options: Options) -> None:
    has_colors = options.lists is not None or options.colors is not None
    if options.problem is not None and has_colors != (options.problem is ProblemName.LISTCOLOR):
        raise typer.BadParameter("list coloring, and only it, takes one of --lists and --colors")


def options_from(
    task: Task,
    keywords: Keywords,
    terminal: Terminal,
    files: Sequence[str | None] = (),
    problem: ProblemName | None = None,
) -> Options:
    """``files`` are the inputs that the arguments name."""
    check_inputs([*files, *side_inputs(keywords)])
    load_named_files(keywords, terminal)
    with as_usage():
        options = Options.of(task, keywords, terminal.warn, problem)
    check_colors(options)
    terminal.announce_compiling()
    return options


def file_option(*names: str, description: str, group: Group = Group.OUTPUT) -> Any:
    return Option(*names, metavar="FILE", readable=False, help=description, rich_help_panel=group)


File = Annotated[
    str, Argument(metavar="FILE", help="The whole instance, or Alice's share; - is standard input.")
]
BobFile = Annotated[
    str | None,
    Argument(
        metavar="BOB_FILE", help="Bob's share. Without it, FILE is dealt out between the two."
    ),
]
Quiet = Annotated[bool, Option("--quiet", "-q", help="No summary or progress; warnings remain.")]
Output = Annotated[
    Path | None,
    file_option(
        "--output",
        "-o",
        description="Write the result here, and not to standard output.",
        group=Group.COMMON,
    ),
]
CoreFile = Annotated[
    Path | None,
    file_option(description="If a formula has no solution, write a few clauses that conflict."),
]


@dataclass
class OutputOptions:
    output: Output = None
    report: Annotated[
        Path | None,
        file_option(description="Write the verdict and all figures of the run, as JSON."),
    ] = None
    transcript: Annotated[
        Path | None, file_option(description="Write every message of the run, for replay.")
    ] = None
    plot: Annotated[
        Path | None,
        file_option(description="Draw the rounds or the schedule, as .png, .svg or .pdf."),
    ] = None
    quiet: Quiet = False
