"""The options that several commands take, in groups."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

from partlll._choices import Coins, ProblemName, Split, exact
from partlll._errors import InputError
from partlll._limits import MAX_COLORS, MAX_VARIABLES
from partlll._protocols.table import offers
from partlll.cli._terminal import Terminal
from partlll.formats._instances.detect import FORMATS
from partlll.formats._text.loading import Reading

if TYPE_CHECKING:
    from partlll._protocols.parameters import Settings
    from partlll.formats._instances.source import Source

    Strategy = str
    Method = str
else:
    Strategy = StrEnum("Strategy", {name: name for name in offers(ProblemName.SAT)})
    Method = StrEnum("Method", {name: name for name in offers(ProblemName.EDGECOLOR)})


@contextmanager
def as_usage() -> Iterator[None]:
    """A bad value met in this block is bad usage, status 2, rather than bad input."""
    try:
        yield
    except InputError as error:
        raise typer.BadParameter(str(error)) from None


def _above_zero(seconds: float | None) -> float | None:
    if seconds is not None and not seconds > 0:
        raise typer.BadParameter("must be above 0")
    return seconds


def _fraction(share: float) -> float:
    with as_usage():
        exact(share, "it", 1)
    return share


def _known_format(name: str | None) -> str | None:
    aliases = {"hgr": "hmetis", "snap": "edgelist", "konect": "edgelist"}
    if name == "dimacs":  # whether a formula or a graph, its header tells
        return None
    name = name and aliases.get(name.lower(), name.lower())
    if name not in (None, *FORMATS):
        raise typer.BadParameter(f"use one of {', '.join(FORMATS)}")
    return name


def seconds_option(description: str) -> Any:
    return Option(callback=_above_zero, metavar="SECONDS", help=description)


def file_option(*names: str, description: str) -> Any:
    return Option(*names, metavar="FILE", readable=False, help=description)


File = Annotated[str, Argument(metavar="FILE", help="The instance; - is standard input.")]
BobFile = Annotated[
    str | None, Argument(metavar="BOB_FILE", help="Bob's share; FILE is then Alice's.")
]
PublicFile = Annotated[str, Option("--public", metavar="FILE", help="The public parameters.")]
Problem = Annotated[ProblemName | None, Option(help="Where the file leaves it open.")]
Quiet = Annotated[bool, Option("--quiet", "-q", help="No summary or progress.")]
Output = Annotated[Path | None, file_option("--output", "-o", description="Write the result here.")]
Plot = Annotated[Path | None, file_option(description="Draw a figure: .png, .svg or .pdf.")]
Timeout = Annotated[float, seconds_option("Limit on the search; inf for none.")]
Seed = Annotated[
    int | None,
    Option(min=0, max=2**64 - 1, metavar="N", help="Fixes the split and all coins."),
]
AliceShare = Annotated[float, Option(callback=_fraction, help="Alice's expected fraction.")]
CoinsChoice = Annotated[Coins | None, Option(help="private: Alice sends a short seed, metered.")]
CrossCheck = Annotated[
    bool | None,
    Option(
        "--cross-check/--no-cross-check",
        help="Run PySAT always, or never. By default it runs once the search is slow or fails.",
    ),
]


@dataclass
class InputOptions:
    format: Annotated[
        str | None, Option(callback=_known_format, metavar="NAME", help=", ".join(FORMATS))
    ] = None
    relaxed: Annotated[bool, Option("--relaxed", help="Accept header counts that disagree.")] = (
        False
    )
    encoding: Annotated[str | None, Option(metavar="NAME", help="If not UTF-8 or UTF-16.")] = None

    def reading(self, terminal: Terminal | None, *more: "LineOptions | SizeOptions") -> Reading:
        extras = {name: value for group in more for name, value in asdict(group).items()}
        reading = Reading(self.format, self.relaxed, self.encoding, **extras)
        return reading if terminal is None else reading._replace(notify=terminal.warn)


@dataclass
class LineOptions:
    header: Annotated[
        bool | None,
        Option("--header/--no-header", help="Whether a list's first line names its columns."),
    ] = None


@dataclass
class SizeOptions:
    min_size: Annotated[int, Option(min=0, metavar="K", help="Ignore smaller hyperedges.")] = 0


@dataclass
class ColorOptions:
    lists: Annotated[str | None, Option(metavar="FILE", help="Each vertex's colors.")] = None
    colors: Annotated[
        int | None,
        Option(min=1, max=MAX_COLORS, metavar="Q", help="Every vertex has colors 0 to Q - 1."),
    ] = None

    def source(
        self, paths: Sequence[str | None], reading: Reading, problem: ProblemName | None
    ) -> "Source":
        from partlll.formats._instances.source import Source

        given = (self.lists is not None) + (self.colors is not None)
        if given > 1 or (problem is not None and given != (problem is ProblemName.LISTCOLOR)):
            raise typer.BadParameter(
                "list coloring, and only it, takes one of --lists and --colors"
            )
        files = [path for path in paths if path is not None]
        if [*files, self.lists].count("-") > 1:
            raise typer.BadParameter("only one file can be standard input")
        return Source(files, reading, problem, self.lists, self.colors)


@dataclass
class AnyInputOptions(ColorOptions, SizeOptions, LineOptions, InputOptions):
    """For commands that take any of the four problems."""

    problem: Problem = None

    def any_source(self, paths: Sequence[str | None], terminal: Terminal | None) -> "Source":
        reading = self.reading(terminal, LineOptions(self.header), SizeOptions(self.min_size))
        return self.source(paths, reading, self.problem)


@dataclass
class SplitOptions:
    split: Annotated[Split, Option(help="How one file is dealt out.")] = Split.RANDOM
    alice_share: AliceShare = 0.5
    seed: Seed = None


@dataclass
class StrategyOption:
    strategy: Annotated[Strategy | None, Option(help="The repair rule.  [default: auto]")] = None


@dataclass
class ConstraintOptions(StrategyOption):
    private_variables: Annotated[
        bool, Option("--private-variables", help="Variables of one share only cost nothing.")
    ] = False


@dataclass
class MethodOptions:
    eps: Annotated[
        str | None, Option(metavar="X", help="Use at most (1 + eps)·Δ colors.  [default: 0.3]")
    ] = None
    method: Annotated[Method | None, Option(help="How edges are colored.  [default: auto]")] = None
    palettes: Annotated[int | None, Option(metavar="Q", help="The paper's q.")] = None
    xi: Annotated[str | None, Option(metavar="X", help="The paper's ξ.")] = None
    load: Annotated[int | None, Option(metavar="L", help="The paper's L.")] = None


@dataclass
class EdgeOptions(MethodOptions):
    fit: Annotated[bool, Option("--fit", help="Choose q, ξ and L from Δ and eps.")] = False
    max_degree: Annotated[
        int | None,
        Option(min=0, max=MAX_VARIABLES, metavar="D", help="A public bound to use as Δ."),
    ] = None


def chosen(*groups: StrategyOption | MethodOptions) -> dict[str, Any]:
    """The options that the user gave, by name."""
    return {k: v for group in groups for k, v in asdict(group).items() if v is not None}


def settings_from(*groups: StrategyOption | MethodOptions) -> "Settings":
    from partlll._protocols.parameters import Settings

    values = chosen(*groups)
    if values.get("fit"):
        values.setdefault("method", "paper")
    with as_usage():
        return Settings.of(**values)


@dataclass
class OutputOptions:
    output: Output = None
    report: Annotated[Path | None, file_option(description="Write the JSON report.")] = None
    transcript: Annotated[Path | None, file_option(description="Write the messages.")] = None
    plot: Plot = None
    quiet: Quiet = False


@dataclass
class RunOptions(SplitOptions):
    coins: CoinsChoice = Coins.PUBLIC
    disclose: Annotated[bool, Option(help="Whether constraints may be sent.")] = True
    timeout: Timeout = 60
    write_public: Annotated[
        Path | None, file_option(description="Write the public parameters, for replay.")
    ] = None
