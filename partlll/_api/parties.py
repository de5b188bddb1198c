"""One side of a run, against a peer in another process."""

import os
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from partlll._api.inputs import is_path
from partlll._api.keywords import takes
from partlll._api.sides import load_public, read_side, side_options
from partlll._choices import Task
from partlll._errors import PeerError
from partlll._network.options import LinkOptions
from partlll._runs.options import PUBLIC_HELP
from partlll._runs.result import Result
from partlll._runs.running import run
from partlll._runs.venue import FrontEnd
from partlll.formats._stored.transcript import Transcript
from partlll.formats._text.files import check_outputs
from partlll.formats._text.reading import warn

if TYPE_CHECKING:
    from partlll._network.command import Command

File: TypeAlias = str | os.PathLike[str]
LINK_HELP = {
    "socket": "A stream socket that is connected to the peer. The run uses up its connection, and "
    "the caller closes it.",
    "on_listening": "A function to call with the host and the port, once this side listens.",
}


class LatePeerError(PeerError):
    """The peer that ``via`` started failed after the run had ended. This side's result stands."""

    result: Result


def started(link: LinkOptions, share: Any) -> "AbstractContextManager[Command | None]":
    if link.via is None:
        return nullcontext()
    from partlll._network.command import head_start
    from partlll._network.routes import checked_route

    checked_route(link)
    return head_start(link.via, share if is_path(share) else None)


@takes(
    Task.PARTY,
    public=PUBLIC_HELP,
    transcript="A file to write every message to, for replay, even if the run breaks off.",
    core="Ask for ``Result.core`` even if it is the peer that refutes a formula. The peer sends "
    "its part if both sides may disclose.",
    **LINK_HELP,
)
def party(
    role: Literal["alice", "bob"],
    share: Any,
    *,
    public: File | None = None,
    transcript: File | None = None,
    core: bool = False,
    **options: Any,
) -> Result:
    """Play ``role`` with ``share``, against a peer that holds the rest.

    ``share`` is a file, or a value that the matching solving function takes; a value needs
    ``problem``, unless ``public`` or ``lists`` tells. The peer is reached by one of ``listen``,
    ``connect``, ``via``, ``stdio`` and ``socket``.

    The solution covers this side's share. ``PeerError`` is raised if the peer or the link fails,
    or the settings differ. If the peer that ``via`` started fails after the run, the error has this
    side's ``result``.

    >>> import socket
    >>> from concurrent.futures import ThreadPoolExecutor
    >>> one, other = socket.socketpair()
    >>> with one, other, ThreadPoolExecutor() as pool:
    ...     bob = pool.submit(party, "bob", [[-1]], problem="sat", socket=other)
    ...     alice = party("alice", [[1, 2]], problem="sat", socket=one)
    >>> alice.solution, bob.result().solution
    ([-1, 2], [-1, 2])
    """
    stated = load_public(public, warn)
    chosen = side_options(role, options, stated, warn)
    salvage = None
    if transcript is not None:
        check_outputs([Path(transcript)], filter(is_path, (share, public, *chosen.files)))
        salvage = partial(Transcript.save, path=transcript)
    with started(chosen.link, share) as peer:
        front = FrontEnd(wants_proof=core, salvage=salvage, peer=peer)
        result = run(*read_side(share, stated, chosen), front=front)
    if transcript is not None:
        result.transcript().save(transcript)
    if failure := result.report().get("peer_failure"):
        error = LatePeerError(f"{failure}; this side's is the error's result")
        error.result = result
        raise error
    return result
