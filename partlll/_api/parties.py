"""One side of a run, against a peer in another process."""

import os
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from pathlib import Path
from socket import socket as Socket
from typing import Any, Literal, TypeAlias, TypedDict, Unpack

from partlll._api.inputs import is_path, python_reading
from partlll._api.labeling import labeled
from partlll._api.result import Result, as_result
from partlll._api.running import checked_max_bits
from partlll._api.sides import load_public, read_side, settle_coins, settle_settings
from partlll._api.solving import OnMessage, python_watch
from partlll._choices import Coins, ProblemName, choose, whole
from partlll._engine.clock import Clock
from partlll._engine.contract import Role
from partlll._errors import InputError, PeerError
from partlll._network.link import link_settings
from partlll._network.routes import Route, checked_route, credentials
from partlll._protocols.table import EDGES
from partlll._runs.remote import OwnChoices, run_party
from partlll._runs.seeds import settle_seed
from partlll.formats._text.files import check_outputs
from partlll.formats._text.reading import as_keywords

File: TypeAlias = str | os.PathLike[str]


class _Settings(TypedDict, total=False):
    strategy: Any
    private_variables: bool
    method: Any
    eps: float | str | Fraction | None
    budget: int | Literal["delta"] | None
    palettes: int | None
    xi: float | str | Fraction | None
    load: int | None
    max_degree: int | None
    multigraph: bool
    bipartite: bool


def _address(address: int | str | tuple[str, int] | None) -> str | None:
    if isinstance(address, tuple) and len(address) == 2:
        return f"{address[0]}:{address[1]}"
    return None if address is None else str(address)


def party(
    role: Literal["alice", "bob"],
    share: Any,
    *,
    public: File | None = None,
    problem: str | None = None,
    listen: int | str | tuple[str, int] | None = None,
    connect: int | str | tuple[str, int] | None = None,
    via: str | None = None,
    stdio: bool = False,
    socket: Socket | None = None,
    cert: File | None = None,
    key: File | None = None,
    peer_cert: File | None = None,
    insecure: bool = False,
    on_listening: Callable[[str, int], object] | None = None,
    peer_timeout: float | None = None,
    max_message: int = 64,
    lists: Any = None,
    variables: int | None = None,
    columns: str | Sequence[str | int] | None = None,
    disclose: bool = False,
    coins: str | None = None,
    seed: int | None = None,
    timeout: float | None = 60,
    max_bits: int | None = None,
    on_message: OnMessage | None = None,
    transcript: File | None = None,
    **settings: Unpack[_Settings],
) -> Result:
    """Play ``role`` with ``share``, against a peer that holds the rest.

    ``share`` is a file, or a value that the matching solving function takes; a value needs
    ``problem``, unless ``public`` or ``lists`` tells. The peer is reached by one of ``listen``,
    ``connect``, ``via``, ``stdio`` and ``socket``. A ``socket`` is connected already; the run uses
    up its connection, and the caller closes it. ``on_listening`` is told the host and the port.
    The other keywords are the flags of ``partlll party``.

    The solution covers this side's share. ``PeerError`` is raised if the peer or the link fails,
    or the settings differ; a ``transcript`` file is written even if the run breaks off so.

    >>> import socket
    >>> from concurrent.futures import ThreadPoolExecutor
    >>> one, other = socket.socketpair()
    >>> with one, other, ThreadPoolExecutor() as pool:
    ...     bob = pool.submit(party, "bob", [[-1]], problem="sat", socket=other)
    ...     alice = party("alice", [[1, 2]], problem="sat", socket=one)
    >>> alice.solution, bob.result().solution
    ([-1, 2], [-1, 2])
    """
    for name in settings.keys() - _Settings.__annotations__.keys():
        raise TypeError(f"party() got an unexpected keyword argument {name!r}")
    if role not in ("alice", "bob"):
        raise InputError(f'the role is "alice" or "bob", not {role!r}')
    clock, reading = Clock(timeout), python_reading(columns=columns)
    seed = None if seed is None else settle_seed(seed)
    own = OwnChoices(Role[role.upper()], bool(disclose), seed, checked_max_bits(max_bits))
    chosen = {name: value for name, value in settings.items() if value is not None}
    files: list[Any] = [share, public, lists, cert, key, peer_cert]
    inputs = [os.fspath(file) for file in files if is_path(file)]
    check_outputs([None if transcript is None else Path(transcript)], inputs)
    try:
        tls = credentials(cert, key, peer_cert)
        route = Route(_address(listen), _address(connect), bool(stdio), via, tls, socket)
        link = link_settings(
            checked_route(route, insecure=insecure),
            Clock(peer_timeout).timeout if peer_timeout is not None else None,
            clock.timeout,
            whole(max_message, "max_message", 1, 511),
            on_listening or (lambda host, port: None),
        )
        stated = load_public(None if public is None else os.fspath(public), reading)
        given, parameters = read_side(
            share,
            stated,
            settle_settings(stated, chosen),
            own,
            seed=settle_coins(stated, None if coins is None else choose(Coins, coins), seed),
            problem=None if problem is None else choose(ProblemName, problem),
            lists=lists,
            variables=variables,
            reading=reading,
        )
        outcome = run_party(
            given.instance,
            parameters,
            own,
            link,
            clock,
            watch=python_watch(on_message),
            salvage=lambda stored: None if transcript is None else stored.save(transcript),
        )
    except (InputError, PeerError) as error:
        error.args = (as_keywords(str(error)),)
        raise
    assert outcome._instance is not None
    is_edges = parameters.problem in EDGES
    result = as_result(outcome, given.present if is_edges else partial(labeled, outcome._instance))
    if transcript is not None:
        result.transcript().save(transcript)
    return result
