"""``verify``: the checker, on a stored solution."""

from typing import Annotated

import typer
from typer import Argument, Option

from partlll._errors import InputError
from partlll.cli._options import AnyInputOptions, Budget, File, Quiet, as_usage, parse_budget
from partlll.cli._terminal import Terminal


def verify(
    file: File,
    solutions: Annotated[
        list[str], Argument(metavar="SOLUTION...", help="One file, or Alice's and Bob's parts.")
    ],
    inputs: AnyInputOptions,
    eps: Annotated[
        str | None, Option(metavar="X", help="Also hold an edge coloring to (1 + eps)·Δ colors.")
    ] = None,
    budget: Budget = None,
    annotate: Annotated[
        bool, Option("--annotate", help="Not needed: an annotated table is recognized.")
    ] = False,
    quiet: Quiet = False,
) -> int:
    """Check a solution, ours or another solver's.

    Exit status: 0 if it is one; else 1, naming the first violated constraint.

    $ partlll verify formula.cnf model.txt
    $ partlll verify games.csv alice.csv bob.csv --multigraph --budget delta
    """
    from partlll._api.inputs import read_source
    from partlll._api.settings import make_settings
    from partlll._api.verifying import check

    limit = parse_budget(budget)
    with as_usage():
        make_settings(eps=eps, budget=limit)
    terminal = Terminal(quiet)
    source = inputs.any_source([file], terminal)
    terminal.announce_compiling()
    verdict = check(read_source(source).instance, solutions, source.reading, eps, limit)
    if not verdict.valid:
        raise InputError(f"not a solution: {verdict.reason}")
    if not quiet:
        typer.echo("valid" if verdict.colors is None else f"valid, with {verdict.colors:,} colors")
    return 0
