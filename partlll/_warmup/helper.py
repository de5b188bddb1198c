"""A process that compiles kernels into the cache, which is all that it shares with its parent.

Its input is lines of the catalog. It passes over each kernel that is in the cache or that another
process has claimed. It keeps to the path that it is given: only its parent decides to fall back.
"""

import gc
import os
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress

from partlll import _children
from partlll._jit import cache
from partlll._jit.fast import FastPathFailed
from partlll._jit.paths import KernelPath
from partlll._warmup.catalog import Entry


class Helper:
    def __init__(self, lines: Sequence[str], path: KernelPath) -> None:
        # Any thread may miss a kernel and start a helper, and that thread may soon end.
        self._process = _children.start(_serve, path, stdin=subprocess.PIPE, outlives_thread=True)
        assert self._process.stdin is not None
        with suppress(OSError), self._process.stdin as pipe:
            pipe.write("\n".join(lines).encode())

    @property
    def is_working(self) -> bool:
        return self._process.poll() is None

    def stop(self) -> None:
        _children.stop(self._process)


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _serve(path_name: str) -> None:
    path = KernelPath(path_name)
    gc.disable()  # little of what the compiler makes is garbage
    sys.modules["scipy"] = None  # type: ignore[assignment]  # Numba would import it, to no end
    for entry in map(Entry.parse, sys.stdin.read().splitlines()):
        name = entry.file_name(path)
        with cache.claim(name) as is_ours, suppress(FastPathFailed):
            if is_ours and cache.read(name) is None:
                entry.kernel.compile(entry.signature, path)
