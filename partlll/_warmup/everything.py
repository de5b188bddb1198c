"""Fills the cache with every kernel, on all cores."""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from partlll._errors import PartlllError
from partlll._jit import cache
from partlll._jit.paths import KernelPath, choice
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
    entries = list(map(catalog.Entry.parse, catalog.lines()))
    if choice.path() is KernelPath.FAST:
        compiled_count = _fill(folder, entries, KernelPath.FAST, show)
        # If one of them cannot be linked, later runs will fall back, and must not have to compile.
        for entry in entries:
            if choice.path() is KernelPath.FAST:
                entry.kernel.load(entry.signature)
    if choice.path() is KernelPath.PLAIN:
        compiled_count = _fill(folder, entries, KernelPath.PLAIN, show)
    return Filled(folder, len(entries), compiled_count)


def _fill(
    folder: Path, entries: list[catalog.Entry], path: KernelPath, show: Callable[[int, int], None]
) -> int:
    """Return how many were missing. It stops early if this process leaves ``path``."""
    named = {entry.file_name(path): entry for entry in entries}
    missing = [name for name in named if cache.read_from(folder, name) is None]
    missing_count = len(missing)
    if not missing:
        return 0
    _require_room(folder)
    first = named[missing[0]]
    if path is KernelPath.FAST and first.kernel.has_needed_plain_path(first.signature):
        _compile_here(first, folder)  # if it fails again, helpers would be of no use
        if choice.path() is not path:
            return missing_count
    with _helpers([str(named[name]) for name in missing], path) as helpers:
        while missing and choice.path() is path:
            show(len(named) - len(missing), len(named))
            if any(helper.is_working for helper in helpers):
                time.sleep(_GLANCE)
            else:  # what they left is tried here, where a failure can say why
                _compile_here(named[missing[0]], folder)
            missing = [name for name in missing if cache.read_from(folder, name) is None]
    show(len(named) - len(missing), len(named))
    return missing_count


@contextmanager
def _helpers(lines: list[str], path: KernelPath) -> Iterator[list[Helper]]:
    helpers, count = [], min(usable_cores(), _MOST_HELPERS, len(lines))
    with ExitStack() as stack:
        with suppress(OSError):
            # Neighbors in the list share steps, so each helper starts at a place of its own.
            for start in (len(lines) * place // count for place in range(count)):
                helpers.append(Helper(lines[start:] + lines[:start], path))
                stack.callback(helpers[-1].stop)
        yield helpers


def _compile_here(entry: catalog.Entry, folder: Path) -> None:
    entry.kernel.load(entry.signature)
    name = entry.file_name(choice.path())
    if cache.read_from(folder, name) is None:
        _require_room(folder)
        raise PartlllError(f"cannot save the compiled code as {folder / name}")


def _require_room(folder: Path) -> None:
    if (fault := cache.fault(folder)) is not None:
        raise PartlllError(
            f"cannot write to the cache in {folder.parent}: {fault.strerror or fault}; "
            "NUMBA_CACHE_DIR can name another folder"
        )
