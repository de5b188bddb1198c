"""The one writer behind standard output and standard error, which cannot stop short.

Python's own streams drop the rest of a short write if they are unbuffered, and give up on a full
pipe that does not block. Standard error has only remarks, so a failure there ends nothing.
"""

import errno
import io
import os
import select
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any, TextIO

from partlll._errors import InputError


class _WholeWriter(io.RawIOBase):
    """Writes all that it is given, or raises. It holds nothing back that could fail at exit."""

    def __init__(self, descriptor: int, name: str) -> None:
        self._descriptor, self.name = descriptor, name

    def fileno(self) -> int:
        return self._descriptor

    def isatty(self) -> bool:
        return os.isatty(self._descriptor)

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        view, done = memoryview(data).cast("B"), 0
        while done < len(view):
            try:
                done += os.write(self._descriptor, view[done:])
            except BlockingIOError:
                select.select([], [self._descriptor], [])
            except BrokenPipeError:  # the reader has left, which has a status of its own
                raise
            except OSError as error:
                why = "it is closed" if error.errno == errno.EBADF else error.strerror
                raise InputError(f"{self.name}: cannot write it: {why}") from None
        return done


class _RemarkWriter(_WholeWriter):
    def write(self, data: Any) -> int:
        with suppress(BrokenPipeError, InputError):
            super().write(data)
        return memoryview(data).nbytes


class _ClosedReader(io.RawIOBase):
    def readable(self) -> bool:
        return True

    def readinto(self, _: Any) -> int:
        raise OSError(errno.EBADF, "it is closed")


def _plug_closed_descriptors() -> None:
    """Or the next file or socket that we open would become a standard stream.

    A folder can be neither read nor written, not even anew as /dev/stdout. A process that we start
    inherits our standard error, which must therefore work.
    """
    for descriptor, stand_in in enumerate((os.sep, os.sep, os.devnull)):
        try:
            os.fstat(descriptor)
        except OSError:  # it is the lowest that is free
            os.open(stand_in, os.O_WRONLY if descriptor == 2 else os.O_RDONLY)
            os.set_inheritable(descriptor, descriptor == 2)


def _whole(stream: TextIO | None, name: str, kind: type[_WholeWriter] = _WholeWriter) -> TextIO:
    if stream is None:  # closed when we started; a descriptor for reading makes each write fail
        writer: Any = kind(os.open(os.devnull, os.O_RDONLY), name)
        return io.TextIOWrapper(writer, "utf-8", "backslashreplace", write_through=True)
    stream.flush()
    writer = kind(stream.fileno(), name)
    return io.TextIOWrapper(writer, stream.encoding, stream.errors, write_through=True)


@contextmanager
def whole_streams() -> Iterator[None]:
    """For all that is printed, by Typer too. A stream that a caller has put in place stays."""
    _plug_closed_descriptors()
    with ExitStack() as stack:
        if sys.stdin is None:
            sys.stdin = io.TextIOWrapper(io.BufferedReader(_ClosedReader()), "utf-8")
            stack.callback(setattr, sys, "stdin", None)
        if sys.stdout is sys.__stdout__:
            stack.enter_context(redirect_stdout(_whole(sys.stdout, "standard output")))
        if sys.stderr is sys.__stderr__:
            remarks = _whole(sys.stderr, "standard error", _RemarkWriter)
            stack.enter_context(redirect_stderr(remarks))
        yield
