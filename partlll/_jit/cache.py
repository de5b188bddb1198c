"""Compiled kernels on disk. Nothing that happens to the cache can change or end a run.

A kernel has one file for each signature and path, named by ``kernel_digest``, in a folder for this
compiler and this CPU. There is no index to fall out of step. A file appears whole, by renaming, and
opens with a checksum of its name and content; anything else is a miss, and is replaced.

Files are written to the first of ``_folders`` that takes them, and read from it and those before.
"""

import hashlib
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

import llvmlite
import numpy as np
from llvmlite import binding

from partlll._jit.settings import SETTINGS_FILE, numba_version

# Numba's settings that change the machine code.
_SETTINGS = (
    *("CPU_NAME", "CPU_FEATURES", "ENABLE_AVX", "OPT", "LOOP_VECTORIZE", "SLP_VECTORIZE"),
    *("BOUNDSCHECK", "DEBUGINFO"),
)
# Our own part of the compiler.
_SOURCES = (
    *("compiler", "entry", "layout", "loader", "lowering", "numba_types", "plain"),
    *("signatures", "steps", "workspace", "workspace_types"),
)
_CHECKSUM_BYTES = 16
_ROOM = 1 << 20  # more than the largest kernel takes
_HERE = Path(__file__).parent


def read(name: str) -> bytes | None:
    for folder in _folders():
        if (content := read_from(folder, name)) is not None or folder == own_folder():
            return content
    return None


def read_from(folder: Path, name: str) -> bytes | None:
    try:
        data = (folder / name).read_bytes()
    except OSError:
        return None
    checksum, content = data[:_CHECKSUM_BYTES], data[_CHECKSUM_BYTES:]
    return content if checksum == _checksum(name, content) else None


def write(name: str, content: bytes) -> None:
    if (folder := own_folder()) is None:
        return
    draft = folder / f"{name}.{os.urandom(6).hex()}.tmp"
    with suppress(OSError):
        try:
            folder.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(_checksum(name, content) + content)
            draft.replace(folder / name)
        finally:
            draft.unlink(missing_ok=True)


@contextmanager
def claim(name: str) -> Iterator[bool]:
    """Tell other processes that we are compiling ``name``. False if one of them already is.

    It only saves work, so where files cannot be locked every claim succeeds.
    """
    folder, lock, is_ours = own_folder(), None, True
    try:
        if folder is not None and sys.platform != "win32":
            import fcntl

            lock = (folder / f"{name}.lock").open("ab")
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        is_ours = not isinstance(error, BlockingIOError)
    try:
        yield is_ours
    finally:
        if lock is not None:
            with lock, suppress(OSError):
                if is_ours:
                    Path(lock.name).unlink()


def keeps_kernels() -> bool:
    """Whether a kernel compiled now will be there for later runs. It tries a write to find out."""
    folder = own_folder()
    return folder is not None and fault(folder) is None


def fault(folder: Path, byte_count: int = _ROOM) -> OSError | None:
    """Why ``folder`` takes no file of that size."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=folder) as probe:
            probe.write(bytes(byte_count))
    except OSError as error:
        return error
    return None


def first_folder() -> Path:
    """The one that the user chose, or else the usual one."""
    return next(_folders())


@cache
def own_folder() -> Path | None:
    """The first that is writable. Without one, every process compiles for itself."""
    return next((folder for folder in _folders() if fault(folder, 0) is None), None)


def _folders() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen).absolute() / _folder_name()
    import platformdirs

    yield platformdirs.user_cache_path("partlll") / _folder_name()
    yield _HERE / "__pycache__" / _folder_name()


@cache
def _folder_name() -> str:
    settings = {name: os.environ.get(f"NUMBA_{name}") for name in _SETTINGS}
    facts: list[object] = [sys.implementation.cache_tag, getattr(sys, "abiflags", ""), settings]
    facts += [binding.get_process_triple(), np.__version__, llvmlite.__version__, numba_version()]
    if settings["CPU_NAME"] != "generic":  # which is Numba's word for code that any CPU runs
        facts.append(binding.get_host_cpu_name())
        with suppress(RuntimeError):  # LLVM cannot tell on every system
            facts.append(binding.get_host_cpu_features().flatten())
    for path in (SETTINGS_FILE, *(_HERE / f"{name}.py" for name in _SOURCES)):
        with suppress(OSError):
            facts.append(path.read_bytes())
    return "kernels-" + hashlib.blake2b(repr(facts).encode(), digest_size=8).hexdigest()


def _checksum(name: str, content: bytes) -> bytes:
    return hashlib.blake2b(name.encode() + content, digest_size=_CHECKSUM_BYTES).digest()
