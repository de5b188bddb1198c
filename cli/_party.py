"""``party``: one side, against a peer in another process."""

from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from partlll._choices import Coins, ProblemName
from partlll._limits import MAX_VARIABLES
from partlll._protocols.table import EDGES, flag_for
from partlll.cli._finish import finish, prepare
from partlll.cli._options import (
    Annotate,
    AnyInputOptions,
    ConstraintOptions,
    MaxBits,
    MethodOptions,
    OutputOptions,
    Timeout,
    as_usage,
    chosen,
    file_option,
    seconds_option,
)
from partlll.cli._terminal import Terminal, say, write_out

if TYPE_CHECKING:
    from partlll._network.routes import Route
    from partlll.formats._stored.transcript import Transcript


class Side(StrEnum):
    ALICE = "alice"
    BOB = "bob"


@dataclass
class LinkOptions:
    listen: Annotated[
        str | None, Option(metavar="[HOST:]PORT", help="Wait for the peer; port 0 picks one.")
    ] = None
    connect: Annotated[str | None, Option(metavar="[HOST:]PORT", help="Call the peer.")] = None
    stdio: Annotated[bool, Option("--stdio", help="Talk over standard input and output.")] = False
    via: Annotated[
        str | None, Option(metavar="CMD", help="Start the peer, which must use --stdio.")
    ] = None
    cert: Annotated[Path | None, file_option(description="Our TLS certificate.")] = None
    key: Annotated[Path | None, file_option(description="Its private key.")] = None
    peer_cert: Annotated[Path | None, file_option(description="The peer's certificate.")] = None
    insecure: Annotated[bool, Option("--insecure", help="Allow plain TCP beyond loopback.")] = False
    peer_timeout: Annotated[
        float | None, seconds_option("Limit on waiting for the peer, and on its silence.")
    ] = None
    max_message: Annotated[
        int, Option(min=1, max=511, metavar="MIB", help="Refuse longer messages.")
    ] = 64

    def route(self) -> "Route":
        from partlll._network.routes import Route, checked_route, credentials

        with as_usage():
            tls = credentials(self.cert, self.key, self.peer_cert)
            route = Route(self.listen, self.connect, self.stdio, self.via, tls)
            return checked_route(route, insecure=self.insecure)


@dataclass
class ShareOptions(AnyInputOptions):
    annotate: Annotate = False


@dataclass
class PartyMethodOptions(MethodOptions):
    max_degree: Annotated[
        int | None,
        Option(min=0, max=MAX_VARIABLES, metavar="D", help="Δ of both shares, taken on trust."),
    ] = None


@dataclass
class OwnOptions:
    disclose: Annotated[bool, Option(help="Whether our constraints may be sent.")] = False
    coins: Annotated[
        Coins | None,
        Option(
            help="public: from the public file or a common --seed. private: Alice sends a seed."
        ),
    ] = None
    seed: Annotated[
        int | None, Option(min=0, max=2**64 - 1, metavar="N", help="Fixes this side's coins.")
    ] = None
    timeout: Timeout = 60
    max_bits: MaxBits = None


def _announce(host: str, port: int) -> None:
    say(f"listening on {f'[{host}]' if ':' in host else host}:{port}")


def _warn_of_unused(
    problem: ProblemName, rule: ConstraintOptions, edges: MethodOptions, terminal: Terminal
) -> None:
    """The file decides the problem, which may not be the one that the user had in mind."""
    for name in chosen(rule if problem in EDGES else edges):
        terminal.warn(
            f"--{name.replace('_', '-')} is ignored: the problem is {problem}, whose rule "
            f"--{flag_for(problem)} picks; --problem names another"
        )


def party(
    side: Annotated[Side, Argument(metavar="alice|bob", help="Each side plays one.")],
    share: Annotated[str, Argument(metavar="SHARE", help="This party's constraints.")],
    link: LinkOptions,
    own: OwnOptions,
    rule: ConstraintOptions,
    edges: PartyMethodOptions,
    out: OutputOptions,
    inputs: ShareOptions,
    public_file: Annotated[
        str | None,
        Option("--public", metavar="FILE", help="What both sides agreed beforehand, if anything."),
    ] = None,
) -> int:
    """Play one side against a peer in another process.

    The file tells the problem, and both sides must choose the same settings. Exit status: as the
    matching solving command, and 1 if the peer or the link fails.

    $ partlll party alice ours.csv --listen 7000 -o schedule.tsv
    $ partlll party bob theirs.csv --connect 7000 -o schedule.tsv
    """
    route = link.route()
    inputs_named = [share, public_file, inputs.lists]
    if link.stdio and "-" in map(str, (*inputs_named, out.output, out.report, out.transcript)):
        raise typer.BadParameter("with --stdio, standard input and output carry the protocol")
    terminal = prepare(out, [*inputs_named, *map(str, route.tls or ())])
    reading = inputs.reading(terminal)
    inputs.source([share, public_file], reading, None if public_file else inputs.problem)

    from partlll._api.sides import load_public, read_side, settle_coins, settle_settings
    from partlll._engine.clock import Clock
    from partlll._engine.contract import Role
    from partlll._network.link import link_settings
    from partlll._runs.remote import OwnChoices, run_party
    from partlll._runs.watching import Watch
    from partlll.formats._stored.transcript import format_transcript

    terminal.announce_compiling()
    stated = load_public(public_file, reading)
    with as_usage():
        settings = settle_settings(stated, chosen(rule, edges, inputs))
        seed = settle_coins(stated, own.coins, own.seed)
    choices = OwnChoices(Role[side.name], own.disclose, own.seed, own.max_bits)
    given, public = read_side(
        share,
        stated,
        settings,
        choices,
        seed=seed,
        problem=inputs.problem,
        lists=inputs.colors or inputs.lists,
        reading=reading,
    )
    _warn_of_unused(public.problem, rule, edges, terminal)
    if link.stdio and out.output is None:
        terminal.warn(f"{side} has no --output, so this side keeps no solution")

    def salvage(transcript: "Transcript") -> None:
        if out.transcript is not None:
            write_out(format_transcript(transcript.messages, transcript.public), out.transcript)

    clock, watch = Clock(own.timeout), Watch(terminal.warn)
    reach = link_settings(route, link.peer_timeout, own.timeout, link.max_message, _announce)
    with terminal.watching(clock):
        outcome = run_party(
            given.instance, public, choices, reach, clock, watch=watch, salvage=salvage
        )
    return finish(outcome, out, terminal, use_stdout=not link.stdio)
