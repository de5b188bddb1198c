"""Reaching a host that may have several addresses, and may not be listening yet."""

import asyncio
import os
import socket
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from partlll._errors import PeerError

_RETRY = 0.05  # seconds between calls to an address where nothing listens yet
_HEAD_START = 0.25  # of each address over the next, as RFC 8305 advises


async def resolve(host: str, port: int) -> list[tuple[int, Any]]:
    """Families and addresses. In asyncio's own thread, a slow look-up would hold up our exit."""
    answer: Future[list[Any]] = Future()

    def look_up() -> None:
        if answer.set_running_or_notify_cancel():
            try:
                answer.set_result(socket.getaddrinfo(host, port, 0, socket.SOCK_STREAM))
            except Exception as error:
                answer.set_exception(error)

    threading.Thread(target=look_up, daemon=True).start()
    return list(dict.fromkeys((each[0], each[4]) for each in await asyncio.wrap_future(answer)))


def cause_of(error: Exception) -> str:
    """Without the number and the address that Python adds."""
    if not isinstance(error, OSError):
        return "that is no host name"
    if isinstance(error, socket.gaierror):
        return f"the name cannot be resolved ({error.strerror})"
    return os.strerror(error.errno) if error.errno else str(error)


async def _call_once(family: int, address: Any) -> socket.socket:
    connection = socket.socket(family, socket.SOCK_STREAM, socket.IPPROTO_TCP)
    try:
        connection.setblocking(False)
        await asyncio.get_running_loop().sock_connect(connection, address)
        # The system may pick the very port that we call, and TCP then joins the socket to itself.
        if connection.getsockname() == connection.getpeername():
            raise ConnectionRefusedError
    except BaseException:
        connection.close()
        raise
    return connection


async def call(host: str, port: int, note: Callable[[str], None]) -> socket.socket:
    """Call all addresses side by side, each for as long as it refuses. ``note`` hears why we wait.

    An address that never answers holds up no other. It fails when all have failed otherwise.
    """
    where = f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
    note(f"the name {host} is not resolved yet")
    try:
        addresses = await resolve(host, port)
    except (OSError, UnicodeError) as error:
        raise PeerError(f"cannot connect to {where}: {cause_of(error)}") from None
    note(f"{where} does not answer; a firewall may be in the way")
    answered: asyncio.Future[socket.socket] = asyncio.Future()
    causes: list[str] = []

    async def keep_calling(place: int) -> None:
        await asyncio.sleep(place * _HEAD_START)
        while not answered.done():
            try:
                connection = await _call_once(*addresses[place])
            except ConnectionRefusedError:
                note(f"nothing listens on {where}")
                await asyncio.sleep(_RETRY)
            except OSError as error:
                causes.append(cause_of(error))
                if len(causes) == len(addresses) and not answered.done():
                    why = "; ".join(dict.fromkeys(causes))
                    answered.set_exception(PeerError(f"cannot connect to {where}: {why}"))
                return
            else:
                (socket.socket.close if answered.done() else answered.set_result)(connection)

    calls = [asyncio.create_task(keep_calling(place)) for place in range(len(addresses))]
    try:
        return await answered
    finally:
        for each in calls:
            each.cancel()
        await asyncio.gather(*calls, return_exceptions=True)
