"""Time that leaves out the compiler, for timeouts and measurements.

Each thread has a stopwatch, which it shares with the workers that it starts. The stopwatch stands
still while one of them compiles a kernel, loads one, or waits for the compiler. What other
threads compile does not touch it.
"""

import os
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from typing import TypeVar

Item = TypeVar("Item")
Value = TypeVar("Value")


class Stopwatch:
    """Never runs backward. Pauses may nest and overlap; their union is left out."""

    def __init__(self) -> None:
        self._lock = threading.RLock()  # a signal handler may read it
        self._pauses = 0
        self._paused_at = self._left_out = 0.0

    @property
    def pauses(self) -> int:
        """How many pauses have begun and not ended."""
        return self._pauses

    def read(self) -> float:
        with self._lock:
            return (self._paused_at if self._pauses else time.monotonic()) - self._left_out

    def pause(self) -> None:
        with self._lock:
            if not self._pauses:
                self._paused_at = time.monotonic()
            self._pauses += 1

    def resume(self) -> None:
        with self._lock:
            self._pauses -= 1
            if not self._pauses:
                self._left_out += time.monotonic() - self._paused_at


class _Thread(threading.local):
    def __init__(self) -> None:
        self.stopwatch = Stopwatch()


_thread = _Thread()


def stopwatch() -> Stopwatch:
    """The calling thread's stopwatch. Any thread may read it."""
    if "numba" in sys.modules:
        listen_to_numba()
    return _thread.stopwatch


def off_the_clock(function: Callable[[Item], Value]) -> Callable[[Item], Value]:
    def paused(argument: Item) -> Value:
        watch = _thread.stopwatch
        watch.pause()
        try:
            return function(argument)
        finally:
            watch.resume()

    return paused


def for_caller(function: Callable[[Item], Value]) -> Callable[[Item], Value]:
    """``function`` as the whole work of a new thread, which then shares the caller's stopwatch."""
    watch = stopwatch()

    def adopted(argument: Item) -> Value:
        _thread.stopwatch = watch
        return function(argument)

    return adopted


class _Workers(ThreadPoolExecutor):
    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if kind is KeyboardInterrupt:
            compilations.interrupt()
        self.shutdown()


def workers(count: int) -> ThreadPoolExecutor:
    """Threads that work for the caller, whose clock leaves out what they compile."""
    return _Workers(count, initializer=for_caller(lambda _: None), initargs=(None,))


def in_threads(function: Callable[[Item], Value], items: Iterable[Item]) -> list[Value]:
    """Map over ``items`` on several cores. Kernels and NumPy release the interpreter lock."""
    with workers(min(8, os.cpu_count() or 1)) as pool:
        return list(pool.map(function, items))


class _Compilations:
    """All that this process compiles, a user's functions too. Loading is not compiling."""

    def __init__(self) -> None:
        self.seconds = 0.0
        self.announce: Callable[[], None] = lambda: None
        self.on_miss: Callable[[], None] = lambda: None  # a kernel was not in the cache
        self._lock = threading.RLock()  # a signal handler may interrupt
        self._depth = 0
        self._started = 0.0
        self._is_interrupted = False

    def begin(self) -> None:
        _thread.stopwatch.pause()
        with self._lock:
            self._depth += 1
            is_first = self._depth == 1
            if is_first:
                self._started = time.monotonic()
        if is_first:
            self.announce()

    def end(self) -> None:
        with self._lock:
            self._depth -= 1
            if self._depth == 0:
                self.seconds += time.monotonic() - self._started
                self._is_interrupted = False
        _thread.stopwatch.resume()

    @contextmanager
    def one(self) -> Iterator[None]:
        try:
            self.begin()
            yield
        finally:
            self.end()

    def interrupt(self) -> bool:
        """Make each thread that is compiling a kernel raise ``KeyboardInterrupt``; is there one?"""
        with self._lock:
            self._is_interrupted = self._depth > 0
            return self._is_interrupted

    def checkpoint(self) -> None:
        if self._is_interrupted:
            raise KeyboardInterrupt


compilations = _Compilations()


@cache
def listen_to_numba() -> None:
    """For the plain path, and for a user's own compiled functions, which a run may call."""
    import numba  # waits, if another thread is still importing it

    class Listener(numba.core.event.Listener, threading.local):  # type: ignore[misc]
        depth = 0  # it may hear the end of what began before it listened

        def on_start(self, _: object) -> None:
            self.depth += 1
            compilations.begin()
            compilations.checkpoint()  # Numba reports the end even if this raises

        def on_end(self, _: object) -> None:
            if self.depth:
                self.depth -= 1
                compilations.end()

    numba.core.event.register("numba:compile", Listener())
