"""The plain path: ``numba.njit`` compiles a kernel and its steps, and Numba calls the result.

The result is kept in our cache, not by ``cache=True``. Numba's cache misses an edit to a step in
another file, runs a damaged file, and raises where it cannot write. Saving and restoring a result
takes three private names: ``_cache``, ``_reduce`` and ``_rebuild``. If a release changes them,
every run compiles, and nothing worse happens.
"""

import pickle
import threading
from collections.abc import Callable
from contextlib import suppress
from types import CellType, FunctionType, ModuleType
from typing import Any

import numba

from partlll._jit.digest import names_in
from partlll._jit.numba_types import numba_type
from partlll._jit.signatures import Signature, kind_of
from partlll._jit.steps import Inlining, Step
from partlll._jit.timing import listen_to_numba

_OPTIONS = {"_nrt": False, "error_model": "numpy"}
_INLINING: dict[Inlining, dict[str, object]] = {
    Inlining.BEFORE_TYPING: {"inline": "always"},
    Inlining.ALWAYS: {"forceinline": True},
    Inlining.WHERE_IT_GAINS: {},
}
_lock = threading.Lock()
_jitted_steps: dict[Step, Any] = {}
_just_compiled: dict[tuple[Step, Signature], Callable[..., Any]] = {}


def _copy_of(step: Step) -> FunctionType:
    """Its function, with globals and cells that we may change."""
    function: Any = step.py_func
    cells = tuple(CellType(cell.cell_contents) for cell in function.__closure__ or ())
    return FunctionType(
        function.__code__, dict(function.__globals__), None, function.__defaults__, cells
    )


def _replace_steps_in(copy: FunctionType) -> None:
    """Numba knows nothing of a ``Step``, so a copy must call Numba's own functions instead."""
    names = set(names_in(copy.__code__))
    copy.__globals__.update(_replaced(copy.__globals__, names))
    for cell in copy.__closure__ or ():
        cell.cell_contents = _for_numba(cell.cell_contents, names)


def _jitted_kernel(kernel: Step) -> Any:
    copy = _copy_of(kernel)
    with _lock:
        _replace_steps_in(copy)
    return numba.njit(copy, nogil=True, **_OPTIONS)


def _jitted_step(step: Step) -> Any:
    if step not in _jitted_steps:
        copy, options = _copy_of(step), _OPTIONS | _INLINING[step.inlining]
        _jitted_steps[step] = numba.njit(copy, no_cpython_wrapper=True, **options)
        _replace_steps_in(copy)  # last, since it may lead back to this step
    return _jitted_steps[step]


def _replaced(scope: dict[str, Any], names: set[str]) -> dict[str, Any]:
    return {name: _for_numba(scope[name], names - {name}) for name in names & scope.keys()}


def _for_numba(value: object, names: set[str]) -> object:
    """``names`` are those that the code looks up, perhaps as in ``module.step(...)``."""
    if isinstance(value, Step):
        return _jitted_step(value)
    if isinstance(value, ModuleType):
        replaced = _replaced(vars(value), names)
        if any(new is not vars(value)[name] for name, new in replaced.items()):
            copy = ModuleType(value.__name__)
            vars(copy).update(replaced)
            return copy
    return value


class _Slot:
    """Stands in for the cache of one Numba function with one signature."""

    def __init__(self, content: bytes = b"") -> None:
        self.content = content

    def load_overload(self, _: object, context: Any) -> Any:
        with suppress(Exception):
            kind, parts = pickle.loads(self.content)
            context.refresh()
            return kind._rebuild(context, *parts)
        return None

    def save_overload(self, _: object, result: Any) -> None:
        with suppress(Exception):
            if not result.library.has_dynamic_globals:  # addresses, valid only in this process
                self.content = pickle.dumps((type(result), result._reduce()))


def _entry(kernel: Step, signature: Signature, slot: _Slot) -> Callable[..., Any]:
    """Like the fast path's, it returns ``NotImplemented`` for arguments of another signature."""
    listen_to_numba()
    jitted = _jitted_kernel(kernel)
    jitted._cache = slot
    unchecked = jitted.compile(tuple(map(numba_type, signature)))

    def entry(*arguments: object) -> Any:
        if tuple(map(kind_of, arguments)) != signature:
            return NotImplemented
        return unchecked(*arguments)

    return entry


def compile_kernel(kernel: Step, signature: Signature, _: str) -> bytes:
    """What the cache should keep. It is empty if the result cannot be saved."""
    slot = _Slot()
    _just_compiled[kernel, signature] = _entry(kernel, signature, slot)
    return slot.content


def load(kernel: Step, signature: Signature, content: bytes) -> Callable[..., Any]:
    return _just_compiled.get((kernel, signature)) or _entry(kernel, signature, _Slot(content))
