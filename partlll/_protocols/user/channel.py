"""One party's function, in a thread of its own, and the channel through which it talks.

The thread and the engine take turns; they never run at once. The function sees a stream of bits.
It says how many it wants and gets exactly those, or else it never goes on: not even an exception
tells it that a message ended, that a turn was empty or that the peer has returned. So all that
it learns is in the bits, and the meter can charge those and nothing more.
"""

import ctypes
import sys
import sysconfig
import threading
import traceback
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any, NoReturn

import numpy as np

from partlll._choices import whole
from partlll._codes.bits import Message, Reader
from partlll._engine.side import Role
from partlll._errors import PeerError, ProtocolError, Stop
from partlll._jit.timing import for_caller
from partlll._protocols.user.values import Code, bit_string, to_array, to_text
from partlll._rows import Array

_POLL = 0.05  # seconds between checkpoints, while the function computes
_PACKAGE = str(Path(__file__).parents[2])
_LIBRARIES = (_PACKAGE, "<frozen", *map(sysconfig.get_path, ("stdlib", "purelib", "platlib")))


def place_in(frames: Iterable[traceback.FrameSummary]) -> str:
    """File and line of the innermost frame that is the user's, or at least is not ours."""
    frames = list(frames)
    theirs = [frame for frame in frames if not frame.filename.startswith(_LIBRARIES)]
    theirs = theirs or [frame for frame in frames if not frame.filename.startswith(_PACKAGE)]
    return f"{theirs[-1].filename}, line {theirs[-1].lineno}" if theirs else "an unknown line"


def describe(error: BaseException) -> str:
    """What a user's code raised, and where."""
    text, place = "", place_in(traceback.extract_tb(error.__traceback__))
    with suppress(Exception):  # even ``__str__`` may be theirs
        text = str(error)
    if isinstance(error, SyntaxError):
        text, place = error.msg, f"{error.filename}, line {error.lineno}"
    what = ": ".join(filter(None, [type(error).__name__, " ".join(str(text).split())[:300]]))
    return f"{what} ({place})"


class _Ended(BaseException):
    """Unwinds a function whose run is over."""


class _Inbox(Reader):
    """A reader that waits for the bits that it lacks."""

    def __init__(self, wait: Callable[[int], None]) -> None:
        super().__init__(Message(b"", 0))
        self._wait = wait

    def require(self, count: int) -> None:
        while count > len(self.rest):
            self._wait(count - len(self.rest))


class Coroutine:
    """Runs ``call(channel)`` piece by piece. ``title`` names it in errors."""

    def __init__(self, title: str, role: Role, call: Callable[["Channel"], object]) -> None:
        self.title, self.role = title, role
        self.inbox = _Inbox(self._wait)
        self.outbox: list[str] = []
        self.resamplings = 0
        self.returned = False
        self.result: object = None
        self._lacks = 0  # bits that it waits for
        self._ended = False
        self._resumed: SimpleQueue[None] = SimpleQueue()
        self._paused: SimpleQueue[Exception | None] = SimpleQueue()
        self._thread = threading.Thread(target=for_caller(self._run), args=[call], daemon=True)

    def advance(self, heard: Array, checkpoint: Callable[[], None]) -> Array:
        """Give it the peer's bits, and let it run until it waits or returns. Return its bits."""
        self.inbox.rest = np.concatenate([self.inbox.rest, heard])
        if not self.returned:
            try:
                self._resume(checkpoint)
            except BaseException:
                self.end()
                raise
        sent, self.outbox = "".join(self.outbox), []
        return to_array(sent)

    def deadlock(self) -> ProtocolError:
        bits = f"{self._lacks:,} more bit{'s' * (self._lacks != 1)}"
        peer, place = self.role.peer.name.title(), self._place()
        self.end()
        return ProtocolError(
            f"deadlock: {self.title} waits for {bits} ({place}), "
            f"but {peer}'s has returned or is waiting too"
        )

    def end(self) -> None:
        """Let the thread go, whether it waits or computes. A call into C is not cut short."""
        if not self._ended and self._thread.is_alive() and not self.returned:
            self._ended = True
            self._resumed.put(None)
            if not self._lacks:
                thread = ctypes.c_ulong(self._thread.ident or 0)
                ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(_Ended))

    def _resume(self, checkpoint: Callable[[], None]) -> None:
        self._lacks = 0
        if self._thread.ident is None:
            self._thread.start()
        else:
            self._resumed.put(None)
        while True:
            try:
                failure = self._paused.get(timeout=_POLL)
                break
            except Empty:
                pass
            try:
                checkpoint()
            except Stop as stop:
                stop.args = (f"{stop}, while {self.title} was running ({self._place()})",)
                raise
        if failure is not None:
            raise failure

    def _place(self) -> str:
        frame = sys._current_frames().get(self._thread.ident or 0)
        return place_in(traceback.extract_stack(frame) if frame else [])

    # The rest runs in the function's thread.

    def _run(self, call: Callable[["Channel"], object]) -> None:
        try:
            try:
                self.result = call(Channel(self))
                self.returned = True
                self._paused.put(None)
            except BaseException as error:
                if not self._ended:
                    failure = ProtocolError(f"{self.title} raised {describe(error)}")
                    failure.__cause__, self.returned = error, True
                    self._paused.put(failure)
        except _Ended:  # it came just as the function finished
            pass

    def _wait(self, lacks: int, failure: Exception | None = None) -> None:
        if not self._ended:
            self._lacks = lacks
            self._paused.put(failure)
            self._resumed.get()
        if self._ended:
            raise _Ended

    def fail(self, failure: Exception) -> NoReturn:
        """End the run, in a way that the function cannot catch and go on from."""
        self._wait(1, failure)
        raise _Ended


class Channel:
    """A party's line to its peer. ``role`` is ``"alice"`` or ``"bob"``."""

    def __init__(self, coroutine: Coroutine) -> None:
        self._coroutine, self.role = coroutine, str(coroutine.role)

    def send(self, value: Any, code: Code | None = None) -> None:
        """Send a string of 0s and 1s; or any ``value``, in a ``code`` of ``partlll.codes``."""
        if code is not None and not isinstance(code, Code):
            raise TypeError("send takes a value and then a code, as in send(5, codes.Integer())")
        self._coroutine.outbox.append(bit_string(value) if code is None else code.encode(value))

    def receive(self, what: int | Code | None = None) -> Any:
        """The peer's next ``what`` bits, as a string; or its next value in the code ``what``."""
        coroutine = self._coroutine
        if what is None:
            raise TypeError(
                "receive needs a number of bits or a code, since a message's length is not free; "
                "codes.Bitmap() sends a length and then that many bits"
            )
        if not isinstance(what, Code):
            return to_text(coroutine.inbox.bits(whole(what, "the number of bits", 0, 2**62)))
        try:
            return what._read(coroutine.inbox)
        except PeerError as error:
            place = place_in(traceback.extract_stack())
            fault = f"cannot read the peer's bits as {type(what).__name__} ({place}): {error}"
            coroutine.fail(ProtocolError(f"{coroutine.title} {fault}"))

    def count_resampling(self, count: int = 1) -> None:
        """Add to the report's ``resamplings``. The peer learns nothing of it."""
        self._coroutine.resamplings += whole(count, "the count", 0, 2**62)

    def give_up(self, reason: str = "") -> NoReturn:
        """End the run with the status ``unknown``."""
        because = f": {reason}" if reason else ""
        self._coroutine.fail(Stop(f"{self._coroutine.title} gave up{because}"))
