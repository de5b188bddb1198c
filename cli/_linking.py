"""What the commands that talk to a peer have in common."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from partlll._choices import checked
from partlll._network.options import LinkOptions
from partlll.cli._groups import Keywords
from partlll.cli._options import as_usage
from partlll.cli._terminal import say, write_out

if TYPE_CHECKING:
    from partlll._network.command import Command
    from partlll.formats._stored.transcript import Transcript


def link_options(keywords: Keywords) -> LinkOptions:
    with as_usage():
        return LinkOptions(**checked(LinkOptions, keywords))


def announce(host: str, port: int) -> None:
    say(f"listening on {f'[{host}]' if ':' in host else host}:{port}")


def salvage(path: Path | None, transcript: "Transcript") -> None:
    from partlll.formats._stored.transcript import format_transcript

    if path is not None:
        write_out(format_transcript(transcript.messages, transcript.public), path)


@contextmanager
def _unwinding_when_terminated() -> Iterator[None]:
    """By default SIGTERM ends us on the spot, which would leave the command of --via running."""
    is_ours = signal.getsignal(signal.SIGTERM) is signal.SIG_DFL
    if not is_ours or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)


@contextmanager
def started_peer(link: LinkOptions, share: str) -> "Iterator[Command | None]":
    """Check the way to the peer, and start any command of --via. Call it before slow imports."""
    from partlll._network.routes import checked_route

    with as_usage():
        route = checked_route(link)
    if route.via is None:
        yield None
        return
    from partlll._network.command import head_start

    with _unwinding_when_terminated(), head_start(route.via, share) as peer:
        yield peer
