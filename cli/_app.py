"""The commands, gathered, and how each of them ends."""

import functools
import os
import sys
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, nullcontext
from importlib import import_module
from typing import Annotated, Any

import typer

from partlll import __version__
from partlll._choices import ProblemName
from partlll._errors import PartlllError
from partlll._phrases import with_flags
from partlll.cli._groups import with_groups
from partlll.cli._help import PlainCommand, help_texts
from partlll.cli._shortcut import read_plainly
from partlll.cli._streams import whole_streams
from partlll.cli._terminal import say

_PROBLEMS = {problem.value: problem for problem in ProblemName} | dict.fromkeys(
    ("solve", "ask"), ProblemName.SAT
)

# Each command, and the module that has it.
_COMMANDS = {
    **dict.fromkeys(("solve", "edgecolor", "hypercolor", "listcolor"), "_solve"),
    **{name: f"_{name}" for name in ("analyze", "verify", "generate", "split", "party")},
    **dict.fromkeys(("ask", "serve"), "_sitting"),
    **{name: f"_{name}" for name in ("replay", "compare", "sweep", "compile")},
}


def _print_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"partlll {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Alice and Bob each hold part of a problem, and solve the whole in few bits.

    The first four commands play both parties in one process; party plays one of them against
    another site. ask and serve keep a formula open for many questions. For a command's options and
    examples, run: partlll COMMAND --help
    """


def _compiling_ahead(command: str) -> AbstractContextManager[None]:
    if command not in _PROBLEMS:
        return nullcontext()
    from partlll._warmup.ahead import compiling_ahead

    return compiling_ahead(_PROBLEMS[command])


def _ending_cleanly(command: Callable[..., int]) -> Callable[..., None]:
    """A command returns its exit status. Every foreseeable failure becomes one line."""

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        status = 1
        try:
            with _compiling_ahead(command.__name__):
                status = command(**arguments)
            sys.stdout.flush()
        except BrokenPipeError:  # the reader has seen enough, as `head` does
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            status = 141
        except (PartlllError, OSError) as error:
            say(f"error: {with_flags(error)}", "red")
            status = 1
        except MemoryError:
            say("error: out of memory", "red")
        except KeyboardInterrupt:
            say("interrupted")
            status = 130
        raise typer.Exit(status)

    return run


def _function(name: str) -> Callable[..., int]:
    function: Callable[..., int] = getattr(import_module(f"partlll.cli.{_COMMANDS[name]}"), name)
    return function


def _command(name: str) -> Callable[..., None]:
    return _ending_cleanly(with_groups(_function(name)))


def _title(name: str) -> Callable[..., None]:
    """A command's name and help, without its options: all that the list of commands shows."""

    def listed() -> None: ...

    listed.__name__, listed.__doc__ = name, _function(name).__doc__
    return listed


def _app_of(commands: Iterable[Callable[..., None]]) -> typer.Typer:
    app = typer.Typer(
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.callback()(_root)
    for command in commands:
        app.command(cls=PlainCommand, **help_texts(command))(command)
    return app


def __getattr__(name: str) -> typer.Typer:
    """``app`` has every command. Typer takes longer to build them than a small run takes."""
    if name == "app":
        return _app_of(map(_command, _COMMANDS))
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def _run(words: list[str]) -> None:
    if words in ([], ["-h"], ["--help"]):
        _app_of(map(_title, _COMMANDS))(prog_name="partlll")
        return
    commands = list(map(_command, _COMMANDS.keys() & words[:1] or _COMMANDS))
    is_expanded = os.name != "nt"  # there, Typer does the shell's work
    arguments = read_plainly(commands[0], words[1:]) if is_expanded and len(commands) == 1 else None
    if arguments is not None:
        try:
            commands[0](**arguments)
        except typer.Exit as ending:
            sys.exit(ending.exit_code)
        except typer.BadParameter as error:
            commands = [_raising(error, commands[0])]
    _app_of(commands)(prog_name="partlll")


def _raising(error: Exception, command: Callable[..., None]) -> Callable[..., None]:
    """So that Typer reports the error, under the command's usage."""

    @functools.wraps(command)
    def run(**_: Any) -> None:
        raise error

    return run


def run_app() -> None:
    with whole_streams():
        try:
            _run(sys.argv[1:])
        except PartlllError as error:  # the help or the version could not be written
            say(f"error: {with_flags(error)}", "red")
            sys.exit(1)
