"""Finding the peer and exchanging greetings. Everything opened is closed by the given stack."""

import asyncio
import os
import socket
import stat
import sys
import time
from collections.abc import Callable
from contextlib import AsyncExitStack
from pathlib import Path
from typing import IO

from partlll._children import ending
from partlll._engine.side import Role
from partlll._engine.versions import PROTOCOL_VERSION
from partlll._errors import InputError, PeerError
from partlll._network import frames
from partlll._network.calling import call, cause_of, resolve
from partlll._network.command import Command
from partlll._network.frames import FrameType, Hello
from partlll._network.openings import misfit, rebuff
from partlll._network.routes import Route, Tls, parse_address
from partlll._network.streams import Stream
from partlll._phrases import phrase

_NUMERIC = socket.NI_NUMERICHOST | socket.NI_NUMERICSERV
_MAX_CALLERS = 64  # that have not yet greeted; beyond this the oldest is dropped
_MAX_NOTICES = 5  # about callers, so that strangers cannot fill a log
_POLL = 0.005
_MOMENT = 0.4  # seconds for a peer to see that we have gone
_CHILD_GRACE = 30.0  # seconds for a peer started by --via to write its files
_USAGE_STATUS = 2
_NORMAL_STATUSES = (0, 3, 10, 20)  # of a party that has reported its verdict


async def _until(condition: Callable[[], bool], seconds: float) -> None:
    deadline = time.monotonic() + seconds
    while not condition() and time.monotonic() < deadline:
        await asyncio.sleep(_POLL)


def _why_no_peer(stream: IO[str] | None) -> str | None:
    """A terminal in raw mode may be a line to one."""
    if stream is None:
        return "is closed"
    if os.isatty(descriptor := stream.fileno()):
        import termios  # not every system has it

        return "is a terminal" if termios.tcgetattr(descriptor)[3] & termios.ICANON else None
    status = os.fstat(descriptor)
    if stat.S_ISFIFO(status.st_mode) or stat.S_ISSOCK(status.st_mode):
        return None
    return f"is {os.devnull}" if os.path.samestat(status, Path(os.devnull).stat()) else "is a file"


class Meeting:
    def __init__(
        self,
        route: Route,
        hello: Hello,
        stack: AsyncExitStack,
        announce: Callable[[str, int], object],
        is_hurried: Callable[[], bool],
        started: Command | None,
    ) -> None:
        """``is_hurried`` says whether the user has pressed Ctrl-C, and so waits for no peer."""
        self._route, self._hello, self._stack, self._announce = route, hello, stack, announce
        self._is_hurried, self._started = is_hurried, started
        self._tls: Tls | None = None
        self._command: Command | None = None
        self.obstacle = ""  # the last thing that went wrong while waiting
        self.notices: list[str] = []  # why callers were turned away
        self.parted = False  # the run ended in good order
        self.failure: str | None = None  # how a peer that we started failed after that

    async def meet(self) -> tuple[Stream, Hello]:
        route = self._route
        # Over a caller's socket nobody listens, so Alice takes that part in TLS.
        server = route.listen is not None or (
            route.connection is not None and self._hello.role is Role.ALICE
        )
        if route.tls is not None:
            self._tls = route.tls.load(server=server)
        if route.listen is not None:
            stream, version, theirs = await self._listen(*parse_address(route.listen))
            stream.write(self._hello.encode())
            self._stack.push_async_callback(self._part, stream)
        else:
            stream = await self._open()
            self._stack.push_async_callback(self._part, stream)
            version, theirs = await self._greet(stream, server=server)
        if theirs is None:
            older = "the peer" if version < PROTOCOL_VERSION else "this side"
            raise PeerError(
                f"the protocol version differs: {PROTOCOL_VERSION} here, {version} there; "
                f"the peer speaks protocol version {version}, so upgrade partlll on {older}"
            )
        self._hello.check(theirs)
        if self._command is not None:
            self._command.note_greeting()
        return stream, theirs

    async def _open(self) -> Stream:
        route = self._route
        if route.connect is not None:
            return await self._connect(route.connect)
        if route.connection is not None:
            return await self._use_socket(route.connection.fileno())
        return await (self._use_stdio() if route.via is None else self._start(route.via))

    async def _wait(self, has_ended: Callable[[], bool], seconds: float) -> None:
        """Until the peer ``has_ended``: ``seconds`` after a good parting, else only a moment."""
        await _until(lambda: has_ended() or not self.parted or self._is_hurried(), seconds)
        await _until(has_ended, _MOMENT)

    async def _part(self, stream: Stream) -> None:
        finishing = asyncio.create_task(stream.finish())
        try:
            await self._wait(finishing.done, 1.5)
        finally:
            finishing.cancel()
            stream.close()

    async def _greet(self, stream: Stream, *, server: bool) -> tuple[int, Hello | None]:
        """The peer's version, and its greeting if we can read it. A listener hears it first."""
        try:
            return await self._exchange(stream, server=server)
        except (EOFError, PeerError) as error:
            if misfit(stream.opening, self._route):
                await stream.complete_opening()
            if cause := misfit(stream.opening, self._route):
                stream.write_raw(rebuff(stream.opening, self._route))
                raise PeerError(cause) from None
            if isinstance(error, PeerError):
                raise
        advice = await self._why_closed(stream)
        raise PeerError("the peer closed the connection before its greeting" + advice)

    async def _exchange(self, stream: Stream, *, server: bool) -> tuple[int, Hello | None]:
        if self._tls is not None:
            await stream.secure(self._tls, server=server)
        if self._route.listen is None:
            stream.write(self._hello.encode())
        for byte in frames.MAGIC:  # one by one, since a prompt may be shorter than all of them
            if (await stream.read(1))[0] != byte:
                raise PeerError("the peer is not a partlll party")
        version = int.from_bytes(await stream.read(len(frames.PREAMBLE) - len(frames.MAGIC)), "big")
        if version != PROTOCOL_VERSION:
            return version, None
        kind, message = await stream.read_frame(0)
        if kind is not FrameType.HELLO:
            raise PeerError("the peer's greeting is garbled")
        return version, Hello.decode(message.data)

    async def _why_closed(self, stream: Stream) -> str:
        if (command := self._command) is not None:
            await _until(command.has_ended, 1)
            status, advice = command.status, "it must run partlll party with --stdio"
            if status not in (None, 0, _USAGE_STATUS):
                advice = "see what it printed to standard error"
            how = "closed its output" if status is None else ending(status)
            return phrase(": the {via} command {}; {}", how, advice)
        if self._route.stdio:
            return ": standard input has ended"
        if self._tls is not None and stream.opening:
            return phrase("; for TLS, each side's {peer_cert} must be the other's certificate")
        return "; if one side uses TLS, both must" if self._route.listen is None else ""

    async def _listen(self, host: str, port: int) -> tuple[Stream, int, Hello | None]:
        """The first caller that greets is the peer. Others do not end the wait, or hold it up."""
        met: asyncio.Future[tuple[Stream, int, Hello | None]] = asyncio.Future()
        callers: list[Stream] = []

        async def receive(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
            callers.append(stream := Stream(reader, writer))
            if len(callers) > _MAX_CALLERS:
                callers[-_MAX_CALLERS - 1].close()
            try:
                greeting = await self._greet(stream, server=True)
                if not met.done():
                    met.set_result((stream, *greeting))
                    return
            except PeerError as error:
                self.obstacle = notice = phrase("a caller was turned away: {}", error)
                is_news = stream.opening and notice not in self.notices
                if is_news and len(self.notices) < _MAX_NOTICES:
                    self.notices.append(notice)
            finally:
                callers.remove(stream)
            await self._part(stream)

        try:
            hosts = [socket.getnameinfo(each, _NUMERIC)[0] for _, each in await resolve(host, port)]
            server = await asyncio.start_server(receive, hosts, port)
        except (OSError, UnicodeError) as error:
            raise InputError(f"cannot listen on {host}:{port}: {cause_of(error)}") from None
        try:
            self._announce(host, server.sockets[0].getsockname()[1])
            return await met
        finally:
            server.close()
            for caller in callers:
                caller.close()

    async def _connect(self, address: str) -> Stream:
        def note(obstacle: str) -> None:
            self.obstacle = obstacle

        connection = await call(*parse_address(address), note)
        note(f"something listens on {address}, but it says nothing")
        return Stream(*await asyncio.open_connection(sock=connection))

    async def _use_socket(self, descriptor: int) -> Stream:
        """Over a copy of someone else's socket, which keeps its blocking mode."""
        self._stack.callback(os.set_blocking, descriptor, os.get_blocking(descriptor))
        return Stream(*await asyncio.open_connection(sock=socket.socket(fileno=os.dup(descriptor))))

    async def _use_stdio(self) -> Stream:
        for name, standard in (("input", sys.__stdin__), ("output", sys.__stdout__)):
            if fault := _why_no_peer(standard):
                raise InputError(
                    phrase("{stdio=True} needs pipes to the peer, but standard {} {}", name, fault)
                    + phrase("; let the peer start this side with {via}, by ssh without -n or -t")
                )
        # Under inetd or socat both are one socket, and a pipe's writer takes input for its end.
        if stat.S_ISSOCK(os.fstat(0).st_mode) and os.path.sameopenfile(0, 1):
            return await self._use_socket(0)
        for descriptor in (0, 1):
            self._stack.callback(os.set_blocking, descriptor, os.get_blocking(descriptor))
        return await self._use_pipes(os.fdopen(os.dup(0), "rb", 0), os.fdopen(os.dup(1), "wb", 0))

    async def _use_pipes(self, source: IO[bytes], sink: IO[bytes]) -> Stream:
        loop, reader = asyncio.get_running_loop(), asyncio.StreamReader()
        transport, _ = await loop.connect_read_pipe(
            lambda: asyncio.StreamReaderProtocol(reader), source
        )
        self._stack.callback(transport.close)
        pipe, protocol = await loop.connect_write_pipe(asyncio.streams.FlowControlMixin, sink)
        return Stream(reader, asyncio.StreamWriter(pipe, protocol, reader, loop))

    async def _start(self, words: str) -> Stream:
        self._command = command = self._stack.enter_context(self._started or Command(words))
        self._stack.push_async_callback(self._see_off, command)
        self.obstacle = phrase("the {via} command may be waiting for a password, or lack --stdio")
        return await self._use_pipes(command.source, command.sink)

    async def _see_off(self, command: Command) -> None:
        if not self.parted:  # it may have an error to print, and a transcript to write
            await _until(lambda: command.has_ended() or self._is_hurried(), 2 * _MOMENT)
        await self._wait(command.has_ended, _CHILD_GRACE)
        if not command.has_ended():
            when = "at Ctrl-C" if self._is_hurried() else f"{_CHILD_GRACE:g} s"
            what = f"was stopped, as it was still running {when}"
        elif (status := command.status or 0) not in _NORMAL_STATUSES:
            what = ending(status)
        else:
            return
        if self.parted:
            self.failure = f"the peer {what} after the run had ended, so its output may be missing"
