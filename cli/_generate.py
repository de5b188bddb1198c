"""``generate``: seeded instances, with their parameters recorded in the file."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from partlll._experiments.help import FAMILY_HELP
from partlll._experiments.recipes import Family, Recipe
from partlll._runs.summary import describe_instance
from partlll.cli._options import Output, Quiet, as_usage, file_option
from partlll.cli._terminal import Terminal, write_out
from partlll.formats._text.files import check_outputs


def generate(
    kind: Annotated[Family, Argument(metavar="KIND", help=", ".join(Family))],
    size: Annotated[int, Option("--size", "-n", help=FAMILY_HELP["size"])],
    width: Annotated[int | None, Option("--width", "-k", help=FAMILY_HELP["width"])] = None,
    degree: Annotated[int | None, Option("--degree", "-d", help=FAMILY_HELP["degree"])] = None,
    ratio: Annotated[float | None, Option(help=FAMILY_HELP["ratio"])] = None,
    list_size: Annotated[int | None, Option(help=FAMILY_HELP["list_size"])] = None,
    exponent: Annotated[float | None, Option(help=FAMILY_HELP["exponent"])] = None,
    seed: Annotated[int | None, Option(metavar="N", help="Fixes the instance.")] = None,
    output: Output = None,
    lists: Annotated[
        Path | None, file_option(description="Where the lists go.  [default: OUTPUT, as .lists]")
    ] = None,
    bob: Annotated[
        Path | None,
        file_option(description="Where Bob's share goes, for stars, hubs and clique-partition."),
    ] = None,
    quiet: Quiet = False,
) -> int:
    """Write a random instance.

    By default bounded-sat, hypergraph and lists sit at the edge of the paper's corollaries. The
    file's extension chooses its format.

    $ partlll generate regular -n 1000 -d 16 --seed 1 -o graph.txt
    """
    from partlll._experiments import generate as families
    from partlll._instances.edge_coloring import EdgeColoring
    from partlll._instances.list_coloring import ListColoring
    from partlll._runs.seeds import settle_seed
    from partlll.formats._writers import instance_writer, lists_writer

    if kind is Family.LISTS and lists is None and output is not None and str(output) != "-":
        lists = output.with_suffix(".lists")
    if (lists is None) == (kind is Family.LISTS):
        raise typer.BadParameter("the kind lists, and only it, writes a second file: --lists FILE")
    if (bob is None) == kind.is_paired:
        paired = ", ".join(family for family in Family if family.is_paired)
        raise typer.BadParameter(f"the kinds {paired}, and only they, need --bob FILE")
    if str(bob) == "-" and str(output or "-") == "-":
        raise typer.BadParameter("the two shares cannot both go to standard output")
    check_outputs([output, lists, bob], [])
    recipe = Recipe(kind, size, width, degree, ratio, list_size, exponent)
    format_instance, format_lists = instance_writer(recipe.problem, output), lists_writer(lists)
    format_bobs = instance_writer(recipe.problem, bob)
    terminal = Terminal(quiet)
    terminal.announce_compiling()
    with as_usage():
        seed = settle_seed(seed)
        recipe = recipe.completed()
        if bob is None:
            instance, bobs = families.generate(recipe, seed), None
        else:
            instance, bobs = (
                EdgeColoring(*share) for share in families.generate_pair(recipe, seed)
            )
    comment = recipe.command(seed)
    write_out(format_instance(instance, comment), output)
    if bobs is not None:
        write_out(format_bobs(bobs, comment), bob)
        terminal.tell(f"Bob's {len(bobs):,} edges are in {bob}; Alice has:")
    if isinstance(instance, ListColoring) and instance.lists.rows is not None:
        write_out(format_lists(instance.lists.rows, comment), lists)
        terminal.tell(f"the lists are in {lists}")
    terminal.tell(
        f"{describe_instance({'problem': instance.name, **instance.facts(None)})}; seed {seed}"
    )
    return 0
