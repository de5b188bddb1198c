"""A name for a kernel's machine code: a digest of all that the compiler reads to make it.

That is the kernel's bytecode, its argument types, and what it refers to in any module: steps,
their steps, and constants by value. Numba itself watches only the kernel's own file. No path, line
number or time goes in, so a kernel survives a reinstall, and an edit to the code around it.
"""

import hashlib
import sys
from collections.abc import Iterator
from enum import Enum
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from partlll._jit.signatures import Signature
from partlll._jit.steps import Step
from partlll._jit.workspace import Workspace

_PLAIN = (int, float, complex, str, bytes, range, np.generic, np.dtype, type(None))
# Their versions name the cache's folder, so a name is enough for anything of theirs.
_LIBRARIES = {"numba", "numpy", *sys.stdlib_module_names}


def kernel_digest(kernel: Step, signature: Signature) -> str:
    description = repr(_Description().of((kernel, signature)))
    return hashlib.blake2b(description.encode(), digest_size=16).hexdigest()


def _is_library(module_name: str) -> bool:
    return module_name.partition(".")[0] in _LIBRARIES


def names_in(code: CodeType) -> Iterator[str]:
    """The globals and attributes that code may look up."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from names_in(constant)


class _Description:
    """Turns values into plain data that is the same in every process."""

    def __init__(self) -> None:
        self._seen: dict[object, int] = {}

    def of(self, value: Any) -> object:
        if isinstance(value, Enum):
            return repr(value)
        if isinstance(value, _PLAIN):
            return value
        if isinstance(value, np.ndarray):
            return value.dtype, value.shape, hashlib.blake2b(value.tobytes()).digest()
        if isinstance(value, tuple | list):
            return getattr(value, "_fields", None), [self.of(item) for item in value]
        if isinstance(value, set | frozenset):
            return sorted(repr(self.of(item)) for item in value)
        if isinstance(value, dict):
            return self.of(list(value.items()))
        if isinstance(value, CodeType):
            arguments = value.co_argcount, value.co_varnames
            return value.co_code, value.co_names, arguments, self.of(value.co_consts)
        if isinstance(value, Step):
            return self.of(value.inlining), self._named(value.py_func)
        return self._named(getattr(value, "__wrapped__", value))

    def _named(self, value: Any) -> object:
        """A class, a function, or any other object."""
        if not hasattr(value, "__qualname__"):
            value = type(value)
        module = getattr(value, "__module__", None) or "builtins"
        name = module, value.__qualname__
        if _is_library(module):
            return name
        if isinstance(value, FunctionType):
            return self._function(value)
        if isinstance(value, type) and issubclass(value, tuple):
            return name, self.of(getattr(value, "_field_defaults", {})), vars(value).get("_fields")
        if isinstance(value, type) and issubclass(value, Enum):
            return name, self.of(list(value))
        if isinstance(value, type) and issubclass(value, Workspace):
            return name, value._layout_
        return name

    def _function(self, function: FunctionType) -> object:
        if function in self._seen:
            return self._seen[function]
        self._seen[function] = len(self._seen)
        code, names = function.__code__, sorted(set(names_in(function.__code__)))
        enclosed = [cell.cell_contents for cell in function.__closure__ or ()]
        own = function.__module__, function.__qualname__, code, function.__defaults__, enclosed
        return self.of(own), self._look_up(names, function.__globals__, ())

    def _look_up(self, names: list[str], scope: dict[str, object], path: tuple[str, ...]) -> object:
        found = []
        for name in filter(scope.__contains__, names):
            value = scope[name]
            if not isinstance(value, ModuleType):
                found.append((name, self.of(value)))
            elif _is_library(value.__name__) or value.__name__ in path:
                found.append((name, value.__name__))
            else:
                found.append((name, self._look_up(names, vars(value), (*path, value.__name__))))
        return found
