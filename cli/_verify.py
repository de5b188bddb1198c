"""``verify``: the checker, on a stored solution."""

from typing import Annotated

import typer
from typer import Argument, Option

from partlll._choices import Task
from partlll._errors import InputError
from partlll._phrases import with_flags
from partlll.cli._groups import Keywords
from partlll.cli._options import File, Quiet, options_from
from partlll.cli._terminal import Terminal


def verify(
    file: File,
    solutions: Annotated[
        list[str],
        Argument(
            metavar="SOLUTION...",
            help="The solution in one file, or Alice's and Bob's parts of it.",
        ),
    ],
    keywords: Annotated[Keywords, Task.VERIFY],
    bob: Annotated[
        str | None, Option(metavar="FILE", help="Bob's share; FILE is then Alice's.")
    ] = None,
    quiet: Quiet = False,
) -> int:
    """Check a solution, ours or another solver's.

    Give it the options for reading that the run had. Exit status: 0 if the solution is valid; else
    1, naming the first clause or edge that it violates.

    $ partlll verify formula.cnf model.txt
    $ partlll verify old.dimacs ours.txt theirs.txt --bob new.dimacs
    $ partlll verify games.csv alice.csv bob.csv --multigraph --budget delta
    """
    options = options_from(Task.VERIFY, keywords, Terminal(quiet), [file, bob, *solutions])
    from partlll._api.inputs import take_in
    from partlll._api.verifying import check

    given, options = take_in(file, bob, options)
    verdict = check(given.instance, solutions, options)
    if not verdict.valid:
        raise InputError(f"not a solution: {with_flags(verdict.reason)}")
    if not quiet:
        typer.echo("valid" if verdict.colors is None else f"valid, with {verdict.colors:,} colors")
    return 0
