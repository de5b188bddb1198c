"""The peer as an ``Endpoint``.

A thread owns the connection. It sends a sign of life twice a second and reads all the time, so a
long local repair is not taken for silence, and a peer that has gone is noticed during one. The
sign says whether this side is compiling, and comes early when that changes.
"""

import asyncio
import queue
import threading
import time
from collections.abc import Callable
from contextlib import AsyncExitStack, closing, suppress
from typing import NamedTuple, Self

from partlll._codes.bits import Message
from partlll._engine.clock import Clock
from partlll._engine.meter import Said
from partlll._errors import PeerError, Stop
from partlll._jit.timing import stopwatch
from partlll._network import frames
from partlll._network.command import Command
from partlll._network.compiling import ALLOWANCE, Compiling
from partlll._network.frames import Ending, FrameType, Hello
from partlll._network.meeting import Meeting
from partlll._network.options import LinkOptions
from partlll._network.routes import Route, checked_route
from partlll._network.streams import Stream
from partlll._phrases import phrase

_BEAT = 0.5
_LEAST_SILENCE = 3 * _BEAT
_USUAL_PATIENCE = 60
_FIRST_READING = 15  # seconds; a few times what compiling the readers takes
_TICK = 0.05
_MAX_WAITING = 3  # a greeting, a message and DONE; more is out of turn
_ENDINGS = {
    Ending.INTERRUPTED: "was interrupted",
    Ending.OUT_OF_BITS: phrase("stopped, as its next message would go beyond {max_bits}"),
    Ending.OUT_OF_CONSENT: phrase("stopped, as it may disclose no more under its {max_disclosed}"),
}


class LinkSettings(NamedTuple):
    """How one side reaches the other. The peer need not agree with any of it."""

    route: Route
    patience: float  # seconds to wait for the peer to come
    silence: float  # seconds for which it may then send nothing
    max_bytes: int
    announce: Callable[[str, int], object]  # takes the host and port on which we listen
    started: Command | None = None  # the command of ``via``, if it runs already


def _usual_patience(route: Route, timeout: float) -> float:
    """Before its greeting, a peer cannot say that it is compiling to read its share."""
    if route.stdio:  # the peer has started us and is still reading; our input ends if it fails
        return ALLOWANCE
    if route.listen is None and route.connect is None:  # we know that it has started
        return _USUAL_PATIENCE
    return min(timeout + _FIRST_READING, _USUAL_PATIENCE)


def link_settings(
    link: LinkOptions, timeout: float, started: Command | None = None
) -> LinkSettings:
    """``timeout`` is that of the search."""
    route = checked_route(link)
    announce = link.on_listening or (lambda *_: None)
    patience = link.peer_timeout or _usual_patience(route, timeout)
    silence = max(link.peer_timeout or min(timeout, _USUAL_PATIENCE), _LEAST_SILENCE)
    return LinkSettings(route, patience, silence, link.max_message << 20, announce, started)


class PeerStopped(Stop):
    def __init__(self, ending: Ending) -> None:
        what = _ENDINGS.get(ending, ending.name.lower().replace("_", " "))
        super().__init__("the peer " + what)
        self.ending = ending


class Farewell(Exception):
    """The asker of a sitting has no more questions, and waits for ``confirm``."""


class Link:
    """Use it in a ``with`` block. All its methods are for the party's thread."""

    def __init__(self, settings: LinkSettings, hello: Hello, clock: Clock) -> None:
        self._settings, self._hello, self._clock = settings, hello, clock
        self.keep_alive_bytes = 0  # the part of ``wire_bytes`` that only said so, TLS aside
        self._inbox: queue.SimpleQueue[tuple[FrameType, Message] | Hello] = queue.SimpleQueue()
        self._ending: Exception | None = None
        self._stream: Stream | None = None
        self._last_frame = time.monotonic()
        self._compiling = Compiling(stopwatch())
        self._notices: list[str] = []
        self._is_hurried = False
        self._closed = threading.Event()
        self._loop = asyncio.new_event_loop()
        self._loop.set_exception_handler(lambda *_: None)  # about callers that were dropped
        self._closing = asyncio.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self.has_parted = False
        self.peer_failure: str | None = None  # after parting; known once the link is closed

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._loop.call_soon_threadsafe(self._closing.set)
        try:
            self._closed.wait()
        except BaseException:  # Ctrl-C, which must not leave the peer's processes behind
            self._is_hurried = True
            self._closed.wait()
            raise

    @property
    def wire_bytes(self) -> tuple[int, int]:
        """Sent and received."""
        return (0, 0) if self._stream is None else (self._stream.sent, self._stream.received)

    def greeting(self, warn: Callable[[str], None] = lambda _: None) -> Hello:
        """``warn`` hears of callers that are turned away meanwhile."""
        told: list[str] = []

        def tell() -> None:
            for notice in self._notices[len(told) :]:
                told.append(notice)
                warn(notice)

        hello = self._next(tell, timed=False)
        tell()
        assert isinstance(hello, Hello)
        return hello

    def hear(self, message: Message) -> None:
        if self._hello.is_sitting:  # its answers cannot wait for the digest, so each has a checksum
            self._send(frames.encode_frame(FrameType.MESSAGE, *message))
        else:
            self._send(frames.encode_message(message))

    def speak(self) -> Said:
        return Said(self._expect(FrameType.MESSAGE))

    def confirm(self, digest: bytes) -> bool:
        """Exchange digests of the final shared state. Return whether they are the same."""
        self._send(frames.encode_frame(FrameType.DONE, digest))
        self.has_parted = self._expect(FrameType.DONE).data == digest
        return self.has_parted

    def stop(self, ending: Ending) -> None:
        self._send(frames.encode_frame(FrameType.STOP, bytes([ending])))
        self.has_parted = ending is not Ending.FAILED
        is_peers = isinstance(self._ending, PeerStopped) and not self._clock.interrupted
        self._is_hurried = ending is Ending.INTERRUPTED and not is_peers

    def check(self) -> None:
        """Raise if the peer has ended the run, or failed."""
        if self._ending is not None and self._inbox.empty():
            if self._clock.interrupted:  # the same Ctrl-C may have ended the command of `via`
                self._clock.checkpoint()
            raise self._ending

    def _send(self, frame: bytes) -> None:
        if self._stream is not None:
            self._loop.call_soon_threadsafe(self._stream.write, frame)

    def _expect(self, wanted: FrameType) -> Message:
        is_serving = self._hello.command == "serve"  # the asker may take any time
        frame = self._next(self._clock.notify, timed=not is_serving)
        if is_serving and frame[0] is FrameType.DONE and wanted is FrameType.MESSAGE:
            self._inbox.put(frame)
            raise Farewell
        if isinstance(frame, Hello) or frame[0] is not wanted:
            raise PeerError("the peer sent a frame out of turn")
        return frame[1]

    def _next(
        self, meanwhile: Callable[[], None], *, timed: bool
    ) -> tuple[FrameType, Message] | Hello:
        """A peer that is alive when time is up has timed out. One that is not has failed."""
        clock, overdue = self._clock, None
        while True:
            with suppress(queue.Empty):
                return self._inbox.get(timeout=_TICK)
            self.check()
            if clock.interrupted or (overdue is not None and self._last_frame > overdue):
                clock.checkpoint()
            if overdue is not None and time.monotonic() - overdue > self._settings.silence:
                raise PeerError("the peer went silent")
            meanwhile()
            if timed and overdue is None and clock.seconds > clock.timeout:
                overdue = time.monotonic()

    # The rest runs in the link's thread.

    def _run(self) -> None:
        try:
            with closing(self._loop):
                self._loop.run_until_complete(self._serve())
        finally:
            self._closed.set()

    async def _serve(self) -> None:
        async with AsyncExitStack() as stack:
            meeting = Meeting(
                self._settings.route,
                self._hello,
                stack,
                self._settings.announce,
                lambda: self._is_hurried or self._clock.interrupted,
                self._settings.started,
            )
            self._notices = meeting.notices
            work = asyncio.create_task(self._converse(meeting))
            await self._closing.wait()
            # After Ctrl-C in mid-run the peer has no solution to lose, and may have had it too.
            meeting.parted = self.has_parted and not self._is_hurried
            work.cancel()
            await asyncio.wait([work])
        self.peer_failure = meeting.failure
        for task in asyncio.all_tasks() - {asyncio.current_task()}:
            task.cancel()
        await asyncio.sleep(0)

    async def _converse(self, meeting: Meeting) -> None:
        patience = self._settings.patience
        try:
            try:
                async with asyncio.timeout(min(patience, 2**30)):
                    self._stream, hello = await meeting.meet()
            except TimeoutError:
                why = phrase(" ({})", meeting.obstacle) if meeting.obstacle else ""
                cause = f"no peer greeted us within {patience:g} s" + why
                raise PeerError(cause + phrase("; {peer_timeout=} sets that wait")) from None
            self._inbox.put(hello)
            reading = asyncio.create_task(self._read(self._stream))
            try:
                await self._keep_alive(self._stream, reading)
            finally:
                reading.cancel()
                self._compiling.note_peer(is_compiling=False)
        except Exception as error:  # raised again in the party's thread
            self._ending = error

    async def _keep_alive(self, stream: Stream, reading: asyncio.Task[None]) -> None:
        """Silence is counted in ticks, so that a pause of our own is not held against the peer."""
        silent_ticks, heard, said = 0, stream.received, FrameType.ALIVE
        said_at = time.monotonic()
        while True:
            sign = FrameType.COMPILING if self._compiling.is_ours() else FrameType.ALIVE
            if sign is not said or time.monotonic() - said_at >= _BEAT:
                said, said_at = sign, time.monotonic()
                stream.write(bytes([sign]))
                self.keep_alive_bytes += 1
            self._compiling.charge()
            if reading.done():  # the peer has failed; or it is done, and waits for us to be
                reading.result()
                self._compiling.note_peer(is_compiling=False)
                await asyncio.sleep(_TICK)
            elif not (await asyncio.wait([reading], timeout=_TICK))[0]:
                silent_ticks = silent_ticks + 1 if stream.received == heard else 0
                heard = stream.received
                if silent_ticks * _TICK > self._settings.silence:
                    raise PeerError(f"the peer went silent for {self._settings.silence:g} s")

    async def _read(self, stream: Stream) -> None:
        while True:
            try:
                kind, message = await stream.read_frame(self._settings.max_bytes)
            except EOFError:
                raise PeerError(
                    "the peer closed the connection before the end of the run"
                ) from None
            self._last_frame = time.monotonic()
            if kind is FrameType.STOP:
                if not message.data or message.data[0] not in set(Ending) - {Ending.FAILED}:
                    raise PeerError("the peer stopped with an error of its own")
                raise PeerStopped(Ending(message.data[0]))
            if kind in frames.SIGNS_OF_LIFE:
                self.keep_alive_bytes += 1
                self._compiling.note_peer(is_compiling=kind is FrameType.COMPILING)
            elif self._inbox.qsize() >= _MAX_WAITING:
                raise PeerError("the peer sent a frame out of turn")
            else:
                self._inbox.put((kind, message))
            if kind is FrameType.DONE:
                return
