"""A process that compiles kernels into the cache, which is all that it shares with its parent.

Its input is lines of the catalog, and then an empty one. It passes over each kernel that is in the
cache or that another process has claimed. When its input ends, so has its parent, and it stops.
"""

import gc
import os
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress

from partlll._jit import cache
from partlll._warmup.catalog import Entry

_START = f"from {__name__} import serve; serve()"


class Helper:
    def __init__(self, lines: Sequence[str]) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            start_new_session=True,  # Ctrl-C is for its parent to answer
        )
        assert self._process.stdin is not None
        self._input = self._process.stdin
        with suppress(OSError):
            self._input.write("\n".join([*lines, "\n"]).encode())
            self._input.flush()

    @property
    def is_working(self) -> bool:
        return self._process.poll() is None

    def stop(self) -> None:
        self._process.kill()
        self._process.wait()
        with suppress(OSError):
            self._input.close()


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def serve() -> None:
    gc.disable()  # little of what the compiler makes is garbage
    sys.modules["scipy"] = None  # type: ignore[assignment]  # Numba would import it, to no end
    lines = list(iter(lambda: sys.stdin.readline().strip(), ""))
    threading.Thread(target=_end_with_parent, daemon=True).start()
    for entry in map(Entry.parse, lines):
        name = entry.file_name
        with cache.claim(name) as is_ours:
            if is_ours and cache.read(name) is None:
                entry.kernel.compile(entry.signature, name)
    os._exit(0)


def _end_with_parent() -> None:
    sys.stdin.read()
    os._exit(0)
