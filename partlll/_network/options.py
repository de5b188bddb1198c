"""How a user tells one side to reach the other. This module imports nothing heavy."""

from collections.abc import Callable
from pathlib import Path
from socket import socket as Socket
from typing import Annotated, Any, NamedTuple

from partlll._choices import About, Check, Task, as_given, between, function, seconds


def _link(description: str | None, metavar: str | None = None, check: Check = as_given) -> About:
    return About(description, check, metavar, tasks=Task.PARTY)


def _address(given: Any, _: object) -> str:
    return f"{given[0]}:{given[1]}" if isinstance(given, tuple) and len(given) == 2 else str(given)


def _file(description: str) -> About:
    return _link(description, "FILE", lambda path, _: Path(path))


class LinkOptions(NamedTuple):
    listen: Annotated[
        str | None, _link("Wait for the peer; port 0 picks one.", "[HOST:]PORT", _address)
    ] = None
    connect: Annotated[str | None, _link("Call the peer.", "[HOST:]PORT", _address)] = None
    stdio: Annotated[bool, _link("Talk over standard input and output.")] = False
    via: Annotated[str | None, _link("Start the peer, which must use --stdio.", "CMD")] = None
    socket: Annotated[Socket | None, _link(None)] = None
    cert: Annotated[Path | None, _file("Our TLS certificate.")] = None
    key: Annotated[Path | None, _file("Its private key.")] = None
    peer_cert: Annotated[Path | None, _file("The peer's certificate.")] = None
    insecure: Annotated[bool, _link("Allow plain TCP beyond loopback.")] = False
    peer_timeout: Annotated[
        float | None, _link("Limit on waiting for the peer, and on silence.", "SECONDS", seconds)
    ] = None
    max_message: Annotated[int, _link("Refuse longer messages.", "MIB", between(1, 511))] = 64
    on_listening: Annotated[Callable[[str, int], object] | None, _link(None, None, function)] = None
