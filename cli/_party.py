"""``party``: one side, against a peer in another process."""

from dataclasses import dataclass, replace
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from partlll._choices import Coins
from partlll.cli._finish import finish, prepare
from partlll.cli._options import (
    CoinsChoice,
    InputOptions,
    LineOptions,
    MethodOptions,
    OutputOptions,
    PublicFile,
    Seed,
    SizeOptions,
    StrategyOption,
    Timeout,
    as_usage,
    chosen,
    file_option,
    seconds_option,
)
from partlll.cli._terminal import say
from partlll.formats._text.loading import Reading, load

if TYPE_CHECKING:
    from partlll._instances.instance import Instance
    from partlll._network.routes import Route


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
        from partlll._network.routes import Credentials, Route, checked_route

        files = (self.cert, self.key, self.peer_cert)
        if any(files) and not (self.cert and self.key and self.peer_cert):
            raise typer.BadParameter("TLS needs all of --cert, --key and --peer-cert")
        tls = Credentials(*filter(None, files)) if any(files) else None
        with as_usage():
            route = Route(self.listen, self.connect, self.stdio, self.via, tls)
            return checked_route(route, insecure=self.insecure)


def party(
    side: Annotated[Side, Argument(metavar="alice|bob")],
    share: Annotated[str, Argument(metavar="SHARE", help="This party's constraints.")],
    public_file: PublicFile,
    link: LinkOptions,
    rule: StrategyOption,
    edges: MethodOptions,
    out: OutputOptions,
    inputs: InputOptions,
    lines: LineOptions,
    sizes: SizeOptions,
    disclose: Annotated[bool, Option(help="Whether our constraints may be sent.")] = False,
    coins: CoinsChoice = None,
    seed: Seed = None,
    timeout: Timeout = 60,
) -> int:
    """Play one side against a peer in another process.

    Settings default to those of the public parameters; both sides must end up with the same.
    Exit status: as the matching solving command, and 1 if the peer or the link fails.
    """
    route = link.route()
    files = [out.output, out.report, out.transcript]
    if link.stdio and "-" in (share, public_file, *map(str, files)):
        raise typer.BadParameter("with --stdio, standard input and output carry the protocol")
    keys = [str(path) for path in route.tls or ()]
    terminal = prepare(out, [share, public_file, *keys])

    from partlll._engine.clock import Clock
    from partlll._engine.contract import Role
    from partlll._network.link import Session
    from partlll._protocols.parameters import Settings
    from partlll._runs.remote import run_party
    from partlll.formats._instances.source import parse_share
    from partlll.formats._stored.public import fingerprints, parse_public

    terminal.announce_compiling()
    public = parse_public(load(public_file, Reading(notify=terminal.warn)))
    with as_usage():
        settings = Settings.of(**(public.settings.as_dict(public.problem) | chosen(rule, edges)))
    if coins is Coins.PUBLIC and public.seed is None:
        raise typer.BadParameter(f'--coins public needs a "public_seed" in {public_file}')
    public = replace(
        public, settings=settings, seed=None if coins is Coins.PRIVATE else public.seed
    )
    if link.stdio and out.output is None:
        terminal.warn(f"{side} has no --output, so this side keeps no solution")
    session = Session(
        Role[side.name],
        route,
        fingerprints(public),
        disclose,
        patience=link.peer_timeout or min(timeout, 60),
        max_bytes=link.max_message << 20,
        announce=say,
    )

    def read() -> "Instance":
        return parse_share(load(share, inputs.reading(terminal, lines, sizes)), public)

    clock = Clock(timeout)
    with terminal.watching(clock):
        result, _ = run_party(session, read, public, seed, clock)
    return finish(result, out, terminal, use_stdout=not link.stdio)
