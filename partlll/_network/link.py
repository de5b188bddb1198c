"""The peer as an ``Endpoint``.

A thread owns the connection. It sends a sign of life twice a second and reads all the time, so a
long local repair is not taken for silence, and a peer that has gone is noticed during one.
"""

import asyncio
import queue
import threading
import time
from collections.abc import Callable
from contextlib import AsyncExitStack, suppress
from typing import NamedTuple, Self

from partlll._codes.bits import Message
from partlll._engine.clock import Clock
from partlll._engine.contract import Role
from partlll._engine.meter import Said
from partlll._errors import PeerError, Stop
from partlll._network import frames
from partlll._network.frames import Ending, FrameType, Hello
from partlll._network.meeting import Meeting
from partlll._network.routes import Route
from partlll._network.streams import Stream

_BEAT = 0.5
_LEAST_SILENCE = 3 * _BEAT
_TICK = 0.05
_MAX_WAITING = 3  # a greeting, a message and DONE; more is out of turn


class Session(NamedTuple):
    role: Role
    route: Route
    parameters: dict[str, str]
    disclose: bool
    patience: float  # seconds to wait for the peer to come, or to break its silence
    max_bytes: int
    announce: Callable[[str], None]


class PeerStopped(Stop):
    def __init__(self, ending: Ending) -> None:
        what = ending.name.lower().replace("_", " ").replace("interrupted", "was interrupted")
        super().__init__(f"the peer {what}")
        self.ending = ending


class Link:
    """Use it in a ``with`` block. All its methods are for the party's thread."""

    def __init__(self, session: Session, clock: Clock) -> None:
        self._session, self._clock = session, clock
        self._inbox: queue.SimpleQueue[tuple[FrameType, Message] | Hello] = queue.SimpleQueue()
        self._ending: Exception | None = None
        self._stream: Stream | None = None
        self._last_frame = time.monotonic()
        self._loop = asyncio.new_event_loop()
        self._loop.set_exception_handler(lambda *_: None)  # about callers that were dropped
        self._closing = asyncio.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._parted = False

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._loop.call_soon_threadsafe(self._closing.set)
        self._thread.join()
        self._loop.close()

    @property
    def wire_bytes(self) -> tuple[int, int]:
        """Sent and received."""
        return (0, 0) if self._stream is None else (self._stream.sent, self._stream.received)

    def greeting(self) -> Hello:
        hello = self._next(timed=False)
        assert isinstance(hello, Hello)
        return hello

    def hear(self, message: Message) -> None:
        self._send(frames.encode_frame(FrameType.MESSAGE, *message))

    def speak(self) -> Said:
        return Said(self._expect(FrameType.MESSAGE))

    def confirm(self, digest: bytes) -> None:
        """Exchange digests of the final shared state."""
        self._send(frames.encode_frame(FrameType.DONE, digest))
        if self._expect(FrameType.DONE).data != digest:
            raise PeerError("the peer ended with a different shared state")
        self._parted = True

    def stop(self, ending: Ending) -> None:
        self._send(frames.encode_frame(FrameType.STOP, bytes([ending])))
        self._parted = ending is not Ending.FAILED

    def check(self) -> None:
        """Raise if the peer has ended the run, or failed."""
        if self._ending is not None and self._inbox.empty():
            raise self._ending

    def _send(self, frame: bytes) -> None:
        if self._stream is not None:
            self._loop.call_soon_threadsafe(self._stream.write, frame)

    def _expect(self, wanted: FrameType) -> Message:
        frame = self._next(timed=True)
        if isinstance(frame, Hello) or frame[0] is not wanted:
            raise PeerError("the peer sent a frame out of turn")
        return frame[1]

    def _next(self, *, timed: bool) -> tuple[FrameType, Message] | Hello:
        """A peer that is alive when time is up has timed out. One that is not has failed."""
        clock, overdue = self._clock, None
        while True:
            with suppress(queue.Empty):
                return self._inbox.get(timeout=_TICK)
            self.check()
            if clock.interrupted or (overdue is not None and self._last_frame > overdue):
                clock.checkpoint()
            if overdue is not None and time.monotonic() - overdue > _LEAST_SILENCE:
                raise PeerError("the peer went silent")
            if timed:
                clock.notify()
                overdue = overdue or (time.monotonic() if clock.seconds > clock.timeout else None)

    # The rest runs in the link's thread.

    def _run(self) -> None:
        self._loop.run_until_complete(self._serve())

    async def _serve(self) -> None:
        async with AsyncExitStack() as stack:
            session = self._session
            hello = Hello(session.role, session.disclose, session.parameters)
            meeting = Meeting(session.route, hello, stack, session.announce)
            work = asyncio.create_task(self._converse(meeting))
            await self._closing.wait()
            meeting.parted = self._parted
            work.cancel()
            await asyncio.wait([work])
        for task in asyncio.all_tasks() - {asyncio.current_task()}:
            task.cancel()
        await asyncio.sleep(0)

    async def _converse(self, meeting: Meeting) -> None:
        patience = self._session.patience
        try:
            try:
                async with asyncio.timeout(min(patience, 2**30)):
                    self._stream, hello = await meeting.meet()
            except TimeoutError:
                why = f" ({meeting.obstacle})" if meeting.obstacle else ""
                raise PeerError(f"no peer greeted us within {patience:g} s{why}") from None
            self._inbox.put(hello)
            reading = asyncio.create_task(self._read(self._stream))
            try:
                while not (await asyncio.wait([reading], timeout=_BEAT))[0]:
                    if time.monotonic() - self._stream.last_heard > max(patience, _LEAST_SILENCE):
                        raise PeerError(f"the peer went silent for {patience:g} s")
                    self._stream.write(frames.encode_frame(FrameType.ALIVE))
                reading.result()
                while True:  # the peer is done, and waits for us to be
                    await asyncio.sleep(_BEAT)
                    self._stream.write(frames.encode_frame(FrameType.ALIVE))
            finally:
                reading.cancel()
        except Exception as error:  # raised again in the party's thread
            self._ending = error

    async def _read(self, stream: Stream) -> None:
        while True:
            header = b""
            try:
                header = await stream.read(frames.HEADER.size)
                body = await stream.read(frames.body_size(header, self._session.max_bytes))
            except EOFError:
                where = "in the middle of a frame" if header else "before the end of the run"
                raise PeerError(f"the peer closed the connection {where}") from None
            kind, message = frames.decode_frame(header, body)
            self._last_frame = time.monotonic()
            if kind is FrameType.STOP:
                if not message.data or message.data[0] not in set(Ending) - {Ending.FAILED}:
                    raise PeerError("the peer stopped with an error of its own")
                raise PeerStopped(Ending(message.data[0]))
            if kind is not FrameType.ALIVE:
                if self._inbox.qsize() >= _MAX_WAITING:
                    raise PeerError("the peer sent a frame out of turn")
                self._inbox.put((kind, message))
            if kind is FrameType.DONE:
                return
