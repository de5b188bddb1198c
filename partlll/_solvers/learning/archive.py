"""The older part of the proof log, which waits in a temporary file until a proof is asked for.

The file has no name (on Windows, it is deleted when closed), so it cannot outlive the process.
Blocks that it cannot take stay in memory: the search goes on, and only its memory grows.
"""

import shutil
import tempfile
import weakref
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from typing import IO, NamedTuple

import numpy as np

from partlll._errors import Stop
from partlll._rows import Array, Rows

_LEFT_FREE = 1 << 30  # bytes of the disk, for the run's own output and for other programs


class Block(NamedTuple):
    """Logged clauses in the order of their numbers, each with its hints."""

    numbers: Array
    clauses: Rows
    hints: Rows

    def select(self, keep: Array) -> "Block":
        return Block(self.numbers[keep], self.clauses.select(keep), self.hints.select(keep))

    def arrays(self) -> tuple[Array, ...]:
        clauses, hints = self.clauses, self.hints
        return self.numbers, clauses.offsets, clauses.items, hints.offsets, hints.items


class _Stored(NamedTuple):
    position: int
    shapes: list[tuple[int, np.dtype[np.generic]]]


class Archive:
    def __init__(self) -> None:
        self._blocks: list[Block | _Stored] = []
        self._size = 0

    @cached_property
    def _file(self) -> IO[bytes]:
        # Unbuffered, so that a failed write leaves nothing to fail again on closing.
        file = tempfile.TemporaryFile(prefix="partlll-proof-", buffering=0)  # noqa: SIM115
        weakref.finalize(self, file.close)
        return file

    def append(self, block: Block) -> None:
        stored = None
        with suppress(OSError):
            if shutil.disk_usage(tempfile.gettempdir()).free > _LEFT_FREE:
                stored = self._write(block)
        self._blocks.append(stored or block)

    def newest_first(self) -> Iterator[Block]:
        for block in reversed(self._blocks):
            try:
                yield self._read(block) if isinstance(block, _Stored) else block
            except OSError as error:
                raise Stop(f"the proof cannot be read from its temporary file: {error}") from None

    def _write(self, block: Block) -> _Stored:
        position = self._file.seek(self._size)
        for array in block.arrays():
            rest = array.view(np.uint8).data
            while rest:
                rest = rest[self._file.write(rest) :]
        self._size = self._file.tell()
        return _Stored(position, [(len(array), array.dtype) for array in block.arrays()])

    def _read(self, stored: _Stored) -> Block:
        self._file.seek(stored.position)
        arrays = [np.fromfile(self._file, kind, length) for length, kind in stored.shapes]
        if [(len(array), array.dtype) for array in arrays] != stored.shapes:
            raise OSError("it is cut short")
        return Block(arrays[0], Rows(*arrays[1:3]), Rows(*arrays[3:]))
