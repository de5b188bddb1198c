"""Fills the cache with every kernel, on all cores."""

import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import NamedTuple

from partlll._errors import PartlllError
from partlll._jit import cache
from partlll._jit.settings import IS_DISABLED
from partlll._warmup import catalog
from partlll._warmup.helper import Helper, usable_cores

_MOST_HELPERS = 8  # each takes a quarter of a gigabyte, and more would wait for the largest kernel
_GLANCE = 0.1  # seconds


class Filled(NamedTuple):
    folder: Path
    kernel_count: int
    compiled_count: int  # the others were there


def compile_everything(show: Callable[[int, int], None]) -> Filled:
    """``show`` is told often how many kernels are ready, and of how many."""
    if IS_DISABLED:
        raise PartlllError("nothing is compiled while NUMBA_DISABLE_JIT is set")
    folder = cache.first_folder()
    entries = {entry.file_name: entry for entry in map(catalog.Entry.parse, catalog.lines())}
    missing = [name for name in entries if cache.read_from(folder, name) is None]
    filled = Filled(folder, len(entries), len(missing))
    if not missing:
        return filled
    _require_room(folder)
    with ExitStack() as stack:
        helpers, lines = [], [str(entries[name]) for name in missing]
        count = min(usable_cores(), _MOST_HELPERS, len(lines))
        with suppress(OSError):
            # Neighbors in the list share steps, so each helper starts at a place of its own.
            for start in (len(lines) * place // count for place in range(count)):
                helpers.append(Helper(lines[start:] + lines[:start]))
                stack.callback(helpers[-1].stop)
        while missing:
            show(len(entries) - len(missing), len(entries))
            if any(helper.is_working for helper in helpers):
                time.sleep(_GLANCE)
            else:  # what they left is tried here, where a failure can say why
                _compile_here(entries[missing[0]], folder)
            missing = [name for name in missing if cache.read_from(folder, name) is None]
    show(len(entries), len(entries))
    return filled


def _compile_here(entry: catalog.Entry, folder: Path) -> None:
    entry.kernel.obtain(entry.signature, entry.file_name)
    if cache.read_from(folder, entry.file_name) is None:
        _require_room(folder)
        raise PartlllError(f"cannot write {folder / entry.file_name}")


def _require_room(folder: Path) -> None:
    if (fault := cache.fault(folder)) is not None:
        raise PartlllError(
            f"cannot write to the cache in {folder.parent}: {fault.strerror or fault}; "
            "NUMBA_CACHE_DIR can name another folder"
        )
