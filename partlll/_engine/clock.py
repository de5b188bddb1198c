"""The one thing outside a party that can end its search: a timeout, Ctrl-C or a watcher."""

import math
import threading
from collections.abc import Callable

from partlll._engine.meter import Meter
from partlll._errors import Stop
from partlll._jit.timing import stopwatch


class Clock:
    """Times one run, compilation aside, and holds its meter for those who watch."""

    def __init__(self, timeout: float | None) -> None:
        self.timeout = math.inf if timeout is None else timeout
        self.meter = Meter()
        self.watchers: list[Callable[[], None]] = []
        self.interrupted = False  # may be set by a signal handler
        self._side_threads: set[threading.Thread] = set()
        self.start()

    def start(self) -> None:
        """Call it in the thread that makes the run: only that thread's compiling is left out."""
        self._stopwatch = stopwatch()
        self._started = self._stopwatch.read()

    @property
    def seconds(self) -> float:
        return self._stopwatch.read() - self._started

    def is_overdue(self) -> bool:
        """Like ``checkpoint``, for work that can be taken up again."""
        self.notify()
        return self.interrupted or self.seconds > self.timeout

    def checkpoint(self) -> None:
        if self.interrupted:
            raise Stop("interrupted")
        if self.seconds > self.timeout:
            raise Stop(f"timed out after {self.timeout:g} s")
        if threading.current_thread() not in self._side_threads:
            self.notify()

    def work_aside(self, work: Callable[[], object]) -> None:
        """Do ``work`` in a further thread, whose checkpoints leave the watchers to the first."""
        self._side_threads.add(threading.current_thread())
        work()

    def notify(self) -> None:
        for watcher in self.watchers:
            watcher()
