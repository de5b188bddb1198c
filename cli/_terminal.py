"""Standard error: notices, progress and summaries. Users' text is never markup or escapes."""

import io
import os
import re
import signal
import sys
import textwrap
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from partlll._phrases import with_flags
from partlll.formats._text.files import write_file

if TYPE_CHECKING:
    from partlll._engine.clock import Clock

_CONTROL = re.compile(r"[\x00-\x08\x0a-\x1f\x7f-\x9f\ud800-\udfff]")
_CLEAR = "\r\x1b[K"
_SHOWN_LINES = 40
# A run compiles only what it uses, so another command, input or seed may compile more.
_COMPILING_ONCE = "compiling inner loops that are not in the cache yet"
_COMPILING_ALWAYS = (
    "compiling inner loops, as each run will: NUMBA_CACHE_DIR can name a cache folder"
)
_COLUMNS = 80  # where there is no terminal to ask


def printable(text: object) -> str:
    return _CONTROL.sub(lambda found: repr(found[0])[1:-1], with_flags(text))


def _columns() -> int:
    with suppress(OSError, ValueError):
        return os.get_terminal_size(sys.stderr.fileno()).columns or _COLUMNS
    return _COLUMNS


def _wrapped(text: str, width: int) -> list[str]:
    width = max(width, 20)
    return textwrap.wrap(text, width, break_long_words=False, break_on_hyphens=False) or [""]


def say(line: str, color: str | None = None) -> None:
    """In a log, a notice stays one line. A terminal would break it inside a word."""
    line = printable(line)
    if sys.stderr.isatty():
        sys.stderr.write(_CLEAR)
        line = "\n".join(_wrapped(line, _columns()))
    typer.secho(line, fg=color, err=True)


def aligned(rows: Iterable[tuple[str, str]]) -> list[str]:
    """Headings and their texts in two columns, with long texts wrapped between words."""
    rows = list(rows)
    indent = max(len(name) for name, _ in rows) + 2
    return [
        f"{'' if place else name:<{indent}}{line}"
        for name, text in rows
        for place, line in enumerate(_wrapped(printable(text), _columns() - indent))
    ]


def _pieces(data: bytes | Iterable[bytes]) -> Iterable[bytes]:
    return [data] if isinstance(data, bytes) else data


def write_out(data: bytes | Iterable[bytes], path: Path | None = None) -> None:
    """To ``path``, or to standard output."""
    if path is not None and str(path) != "-":
        write_file(path, data)
        return
    sys.stdout.flush()
    sys.stdout.buffer.writelines(_pieces(data))
    sys.stdout.flush()


class Terminal:
    def __init__(self, quiet: bool) -> None:
        self.quiet = quiet
        self._shown = time.monotonic()
        self._compiling = False
        self._describe: Callable[[], str] | None = None
        self._begun = self._shown

    def warn(self, notice: str) -> None:
        say("warning: " + notice, "yellow")

    def tell(self, line: str, color: str | None = None) -> None:
        if not self.quiet:
            say(line, color)

    def warn_of_plain_path(self) -> None:
        """If the kernels fall back on plain Numba, say so here and not in a Python warning."""
        from partlll._jit.paths import choice

        choice.warn = self.warn

    def announce_compiling(self) -> None:
        from partlll._jit import compilations, keeps_kernels

        def announce() -> None:
            if not self._compiling:
                self._compiling = True
                self.tell(_COMPILING_ONCE if keeps_kernels() else _COMPILING_ALWAYS)

        compilations.announce = announce
        self.warn_of_plain_path()

    def write_solution(self, data: bytes | Iterable[bytes], path: Path | None) -> None:
        """On a terminal, only the start of a long solution, unless ``-o -`` asks for all."""
        if path is not None or not sys.stdout.isatty():
            write_out(data, path)
            return
        lines = (line for piece in _pieces(data) for line in io.BytesIO(piece))
        start = [] if self.quiet else list(islice(lines, 2 * _SHOWN_LINES + 1))
        is_long = len(start) > 2 * _SHOWN_LINES
        shown = start[:_SHOWN_LINES] if is_long else chain(start, lines)
        texts = (line.decode(errors="replace").rstrip("\r\n") for line in shown)
        write_out(f"{printable(text)}\n".encode() for text in texts)
        if is_long:
            say("... and more lines; -o FILE saves all, -o - prints all")

    def write_answers(self, pieces: Iterable[bytes], path: Path | None) -> None:
        """Standard output gets each piece at once, since the next may take long."""
        if path is not None and str(path) != "-":
            write_out(pieces, path)
            return
        for piece in pieces:
            if sys.stdout.isatty() and sys.stderr.isatty():
                sys.stderr.write(_CLEAR)
                sys.stderr.flush()
            write_out(piece)

    def describe_progress(self, describe: Callable[[], str]) -> None:
        """For a sitting, whose clock starts again with each question."""
        self._describe, self._begun = describe, time.monotonic()

    def _progress(self, clock: "Clock") -> None:
        if (pause := time.monotonic() - self._shown) < 0.2:
            return
        live = sys.stderr.isatty()
        seconds = clock.seconds if self._describe is None else time.monotonic() - self._begun
        if seconds < 1 or (not live and pause < 5):
            return
        self._shown, meter = time.monotonic(), clock.meter
        rule = "first turn" if meter.last is None else meter.last.rule
        state = rule if self._describe is None else self._describe()
        line = f"{seconds:.0f} s: {state}, {meter.round_count:,} rounds, {meter.bits:,} bits"
        sys.stderr.write(_CLEAR + line if live else f"{line}\n")
        sys.stderr.flush()

    @contextmanager
    def watching(self, clock: "Clock", *, shows_progress: bool = True) -> Iterator[None]:
        """Show progress. One Ctrl-C ends only the search, and a second one the report too."""
        from partlll._jit import compilations

        def interrupt(*_: object) -> None:
            if clock.interrupted or compilations.interrupt():  # a report would compile still more
                raise KeyboardInterrupt
            clock.interrupted = True

        if shows_progress and not self.quiet:
            clock.watchers.append(lambda: self._progress(clock))
        if threading.current_thread() is not threading.main_thread():
            yield
            return
        before = signal.signal(signal.SIGINT, interrupt)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, before)
            if sys.stderr.isatty():
                sys.stderr.write(_CLEAR)
