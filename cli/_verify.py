"""``verify``: the checker, on a stored solution."""

from typing import Annotated

import typer
from typer import Argument, Option

from partlll._choices import exact
from partlll._errors import InputError
from partlll.cli._options import AnyInputOptions, File, Quiet, as_usage
from partlll.cli._terminal import Terminal
from partlll.formats._text.loading import load


def verify(
    file: File,
    solutions: Annotated[
        list[str], Argument(metavar="SOLUTION...", help="One file, or Alice's and Bob's parts.")
    ],
    inputs: AnyInputOptions,
    eps: Annotated[
        str | None, Option(metavar="X", help="Also hold an edge coloring to this budget.")
    ] = None,
    quiet: Quiet = False,
) -> int:
    """Check a solution, ours or another solver's.

    Exit status: 0 if it is one; else 1, naming the first violated constraint.
    """
    from partlll._instances.edge_coloring import EdgeColoring, color_budget
    from partlll._instances.formula import Formula
    from partlll._instances.graph import max_degree
    from partlll.formats._instances.solution_reader import parse_solution

    with as_usage():
        slack = None if eps is None else exact(eps, "eps")
    terminal = Terminal(quiet)
    source = inputs.any_source([file], terminal)
    terminal.announce_compiling()
    instance = source.read()
    solution = parse_solution([load(path, source.reading) for path in solutions], instance)
    fault, missing = instance.violation(solution), solution < 0
    if fault is None and isinstance(instance, EdgeColoring) and slack is not None:
        fault = instance.excess(solution, color_budget(slack, max_degree(instance.edges)))
    if fault is None and missing.any():
        if not isinstance(instance, Formula):
            fault = f"vertex {instance.labels[int(missing.argmax())]} has no color"
        else:
            terminal.warn(f"{missing.sum():,} variables have no value; any will do")
    if fault is not None:
        raise InputError(f"not a solution: {fault}")
    colors = instance.facts(solution).get("colors")
    if not quiet:
        typer.echo("valid" if colors is None else f"valid, with {colors:,} colors")
    return 0
