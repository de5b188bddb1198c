"""``party``: one side, against a peer in another process."""

from enum import StrEnum
from functools import partial
from typing import Annotated

import typer
from typer import Argument, Option

from partlll._choices import Group, Task
from partlll._errors import InputError, PeerError
from partlll._runs.options import PUBLIC_HELP
from partlll.cli._finish import Extras, finish, play, prepare
from partlll.cli._groups import Keywords
from partlll.cli._linking import announce, link_options, salvage, started_peer
from partlll.cli._options import (
    CoreFile,
    OutputOptions,
    as_usage,
    check_colors,
    check_inputs,
    files_in,
    load_named_files,
    side_inputs,
)


class Side(StrEnum):
    ALICE = "alice"
    BOB = "bob"


def party(
    side: Annotated[
        Side,
        Argument(
            metavar="alice|bob", help="Which party this side plays; the peer plays the other."
        ),
    ],
    share: Annotated[
        str, Argument(metavar="SHARE", help="The file with this side's clauses or edges.")
    ],
    keywords: Annotated[Keywords, Task.PARTY],
    out: OutputOptions,
    public_file: Annotated[
        str | None,
        Option("--public", metavar="FILE", help=PUBLIC_HELP, rich_help_panel=Group.KNOWLEDGE),
    ] = None,
    core: CoreFile = None,
) -> int:
    """Play one side against a peer in another process.

    Give one of --listen, --connect, --via and --stdio. The file tells the problem, and both sides
    must choose the same settings, such as --eps. Exit status: as the matching solving command, and
    1 if the peer or the link fails.

    $ partlll party alice ours.csv --listen 7000 -o schedule.tsv
    $ partlll party bob theirs.csv --connect 7000 -o schedule.tsv
    """
    inputs = [share, public_file, *side_inputs(keywords)]
    stdio = keywords.get("stdio")
    if stdio and "-" in map(str, (*inputs, out.output, out.report, out.transcript, core)):
        raise typer.BadParameter("with --stdio, standard input and output carry the protocol")
    check_inputs(inputs)
    terminal = prepare(out, [*inputs, *files_in(keywords)], core)
    with started_peer(link_options(keywords), share) as started:
        terminal.announce_compiling()

        from partlll._api.sides import load_public, read_side, side_options
        from partlll._runs.venue import FrontEnd

        load_named_files(keywords, terminal)
        stated, keywords["on_listening"] = load_public(public_file, terminal.warn), announce
        with as_usage():
            options = side_options(str(side), keywords, stated, terminal.warn)
        if stated is None:
            check_colors(options)
        given, options = read_side(share, stated, options)
        if core is not None and given.instance.as_formula() is None:
            raise InputError(f"--core belongs to formulas, but this is {given.instance.name}")
        if stdio and out.output is None:
            terminal.warn(f"{side} has no --output, so this side keeps no solution")
        front = FrontEnd(core is not None, partial(salvage, out.transcript), started)
        result = play(given, options, terminal, front)
    status = finish(result, out, terminal, Extras(core=core), use_stdout=not stdio)
    if failure := result.report().get("peer_failure"):
        raise PeerError(f"{failure}; this side's is complete")
    return status
