"""Starting our own code in another Python process, which does not outlive this one.

A child finds the modules that we find, but never imports the user's main script. It has its own
session, so Ctrl-C reaches only the parent, which then stops it. Its standard error is discarded.
"""

import ctypes
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from pkgutil import resolve_name
from typing import IO, TypeAlias

Process: TypeAlias = subprocess.Popen[bytes]

_PR_SET_PDEATHSIG = 1
_GLANCE = 0.2  # seconds between a child's looks at its parent


def start(
    function: Callable[..., object],
    *arguments: str,
    stdin: IO[bytes] | int = subprocess.DEVNULL,
    stdout: IO[bytes] | int = subprocess.DEVNULL,
    descriptors: Sequence[int] = (),
    outlives_thread: bool = False,
) -> Process:
    """Call ``function(*arguments)`` in a child, which inherits the open ``descriptors``.

    The child watches its parent from a thread, but that cannot run while a solver holds the
    interpreter lock. So Linux is also asked to kill the child, and it does so as soon as the
    *thread* that started it ends. With ``outlives_thread``, Linux is not asked.
    """
    name = f"{function.__module__}:{function.__qualname__}"
    owner = "process" if outlives_thread else "thread"
    return subprocess.Popen(
        [sys.executable, "-P", "-m", __name__, str(os.getpid()), owner, name, *arguments],
        stdin=stdin,
        stdout=stdout,
        stderr=subprocess.DEVNULL,
        pass_fds=descriptors,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
        start_new_session=True,
    )


def stop(process: Process) -> None:
    """It may have ended already."""
    process.kill()
    process.wait()


def ending(status: int) -> str:
    """How a process with this return code ended. It completes "the process ..."."""
    return f"was killed by signal {-status}" if status < 0 else f"exited with status {status}"


def _exit_after(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(_GLANCE)
    os._exit(1)


def _main(parent: str, owner: str, name: str, *arguments: str) -> None:
    if owner == "thread" and sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    if os.name == "posix":
        threading.Thread(target=_exit_after, args=[int(parent)], daemon=True).start()
    resolve_name(name)(*arguments)
    os._exit(0)  # tidying up would only keep the parent waiting


if __name__ == "__main__":
    _main(*sys.argv[1:])
