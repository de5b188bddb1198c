"""Which of the two paths turns this process's kernels into machine code.

A process starts on the fast path where that is tested, and may leave it for the plain one at any
time. It never goes back. Kernels that it has already loaded stay in use: both paths compute the
same, on the same arrays.
"""

import os
import platform
import re
import sys
import threading
import warnings
from collections.abc import Callable
from enum import StrEnum

from partlll._errors import PartlllError
from partlll._jit import layout
from partlll._jit.settings import numba_version

VARIABLE = "PARTLLL_KERNELS"
# Where the fast path has passed the tests.
OLDEST_NUMBA, NEWEST_NUMBA = (0, 61), (0, 68)
PLATFORMS = ("linux on x86_64",)


class KernelPath(StrEnum):
    FAST = "fast"
    PLAIN = "plain"


def _asked_for() -> KernelPath | None:
    given = os.environ.get(VARIABLE, "")
    if given not in ("", *KernelPath):
        raise PartlllError(f"{VARIABLE} must be fast or plain, not {given!r}")
    return KernelPath(given) if given else None


def _what_is_untested() -> str | None:
    version = numba_version()
    release = tuple(map(int, re.findall(r"\d+", version)[:2]))
    if not OLDEST_NUMBA <= release <= NEWEST_NUMBA:
        return f"is not tested with Numba {version}"
    if (here := f"{sys.platform} on {platform.machine()}") not in PLATFORMS:
        return f"is not tested for {here}"
    return None


def _obstacle(*, is_insisted_on: bool) -> str | None:
    """Why the fast path should not even be tried."""
    if not is_insisted_on and (untested := _what_is_untested()):
        return untested
    return None if layout.is_right() else "does not know how this NumPy lays out an array"


def _warn(notice: str) -> None:
    warnings.warn(notice, RuntimeWarning, stacklevel=1)  # no line of the caller's is at fault


class Choice:
    def __init__(self) -> None:
        self.warn: Callable[[str], None] = _warn
        self.reason: str | None = None  # why we left; it completes "the fast path ..."
        self._path: KernelPath | None = None
        self._lock = threading.RLock()

    def path(self) -> KernelPath:
        """It is chosen when the first kernel is needed."""
        with self._lock:
            if self._path is None:
                asked = _asked_for()
                if asked is KernelPath.PLAIN:
                    self._path = KernelPath.PLAIN
                elif obstacle := _obstacle(is_insisted_on=asked is KernelPath.FAST):
                    self.fall_back(obstacle)
                else:
                    self._path = KernelPath.FAST
            assert self._path is not None
            return self._path

    def fall_back(self, reason: str) -> None:
        """Take the plain path from now on. Only the first call gives a notice."""
        with self._lock:
            if self._path is not KernelPath.PLAIN:
                self._path, self.reason = KernelPath.PLAIN, reason
                self.warn(
                    f"using plain Numba, since partlll's fast path {reason}. Results are the same, "
                    f"but runs start more slowly. {VARIABLE}=plain hides this warning"
                )


choice = Choice()
