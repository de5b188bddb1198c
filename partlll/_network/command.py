"""The command of ``via``, and every process that it starts.

It stays in our process group, since only the terminal's foreground group may ask for a password.
So no signal to a group can end it, and its processes are found one by one: by descent, or by a
mark in their environment if their parent has gone. One that has left our session is a daemon, such
as the master of a shared ssh connection, and is left alone.
"""

import os
import secrets
import subprocess
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext, suppress
from pathlib import Path
from typing import Any, Self

import psutil  # type: ignore[import-untyped]

from partlll._errors import PeerError
from partlll._network.routes import command_words

_POLL = 0.01
_TO_TIDY_UP = 0.3  # seconds after SIGTERM, in which ssh turns the terminal's echo on again


def _is_alive(process: Any) -> bool:
    with suppress(psutil.Error):
        return bool(process.is_running() and process.status() != psutil.STATUS_ZOMBIE)
    return False


def _briefly_await(condition: Callable[[], bool]) -> None:
    deadline = time.monotonic() + _TO_TIDY_UP
    while not condition() and time.monotonic() < deadline:
        time.sleep(_POLL)


class Command:
    """Use it in a ``with`` block. It reads from ``sink`` and writes to ``source``."""

    def __init__(self, command: str) -> None:
        words, pipe = command_words(command), subprocess.PIPE
        self._mark = f"PARTLLL_VIA_{secrets.token_hex(8)}"
        environment = {**os.environ, self._mark: "1"}
        try:
            self._process = subprocess.Popen(words, 0, stdin=pipe, stdout=pipe, env=environment)
        except OSError as error:
            raise PeerError(f"cannot start {words[0]}: {error.strerror}") from None
        assert self._process.stdout is not None and self._process.stdin is not None
        self.source, self.sink = self._process.stdout, self._process.stdin
        self._awaited: list[Any] = []
        self._is_stopped = False

    @property
    def status(self) -> int | None:
        return self._process.poll()

    def note_greeting(self) -> None:
        """A command that ended before the peer greeted has left the peer in the background."""
        if self.status is not None:
            self._awaited = self._family()

    def has_ended(self) -> bool:
        return self.status is not None and not any(map(_is_alive, self._awaited))

    def _family(self) -> list[Any]:
        session, candidates, family = os.getsid(0), [], set()
        for pid in psutil.pids():
            with suppress(OSError, psutil.Error):
                if pid and os.getsid(pid) == session:
                    candidates.append(psutil.Process(pid))
        own = self._process.pid if self.status is None else None
        for process in candidates:
            with suppress(OSError, psutil.Error):
                if process not in family and (
                    process.pid == own or self._mark in process.environ()
                ):
                    family |= {process, *process.children(recursive=True)}
        return [process for process in candidates if process in family]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        """Its pipes close last, so that a peer does not complain of them."""
        if self._is_stopped:
            return
        if family := self._family():
            for process in family:
                with suppress(psutil.Error):
                    process.terminate()
            _briefly_await(lambda: not any(map(_is_alive, family)))
            for process in {*family, *self._family()}:
                with suppress(psutil.Error):
                    process.kill()
        with suppress(PermissionError):  # it may run as another user
            self._process.kill()
        _briefly_await(lambda: self.status is not None)
        self.source.close()
        self.sink.close()
        self._is_stopped = True


def head_start(command: str, share: str | Path | None) -> AbstractContextManager[Command | None]:
    """Start the peer now, so that it reads its share while we read ours.

    Not if ``share`` names no plain file: that is a mistake, or a pipe that may take any time.
    """
    return Command(command) if share is None or Path(share).is_file() else nullcontext()
