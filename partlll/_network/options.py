"""How a user tells one side to reach the other. This module imports nothing heavy."""

from collections.abc import Callable
from pathlib import Path
from socket import socket as Socket
from typing import Annotated, Any, NamedTuple

from partlll._choices import About, Check, Group, Task, as_given, between, function, seconds


def _link(description: str | None, metavar: str | None = None, check: Check = as_given) -> About:
    return About(description, check, metavar, tasks=Task.LINKED, group=Group.LINK)


def _address(given: Any, _: object) -> str:
    return f"{given[0]}:{given[1]}" if isinstance(given, tuple) and len(given) == 2 else str(given)


def _file(description: str) -> About:
    return _link(description, "FILE", lambda path, _: Path(path))


_LISTEN = _link(
    "Wait for the peer to call. Without a host, only this machine can; port 0 picks a free port.",
    "[HOST:]PORT",
    _address,
)
_CONNECT = _link("Call the peer that listens there.", "[HOST:]PORT", _address)
_STDIO = _link("Talk over standard input and output, for a peer that starts us with {via}.")
_VIA = _link("Start the peer with this command, such as ssh. It must use {stdio=True}.", "CMD")
_PEER_TIMEOUT = _link(
    "How long to wait for the peer to come, and how long it may then be silent. By default both "
    "follow from {timeout}.",
    "SECONDS",
    seconds,
)
_MAX_MESSAGE = _link("Refuse a message of more mebibytes than this.", "MIB", between(1, 511))


class LinkOptions(NamedTuple):
    listen: Annotated[str | None, _LISTEN] = None
    connect: Annotated[str | None, _CONNECT] = None
    via: Annotated[str | None, _VIA] = None
    stdio: Annotated[bool, _STDIO] = False
    socket: Annotated[Socket | None, _link(None)] = None
    cert: Annotated[Path | None, _file("This side's certificate, to talk over TLS.")] = None
    key: Annotated[Path | None, _file("The private key of that certificate.")] = None
    peer_cert: Annotated[Path | None, _file("The peer's certificate; no other is trusted.")] = None
    insecure: Annotated[bool, _link("Allow talking to another machine without TLS.")] = False
    peer_timeout: Annotated[float | None, _PEER_TIMEOUT] = None
    max_message: Annotated[int, _MAX_MESSAGE] = 64
    on_listening: Annotated[Callable[[str, int], object] | None, _link(None, None, function)] = None

    @property
    def has_peer(self) -> bool:
        """Whether any way to reach one is given."""
        ways = self.listen, self.connect, self.via, self.socket
        return self.stdio or any(way is not None for way in ways)
