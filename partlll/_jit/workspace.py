"""A mutable struct of numbers and arrays that Python and kernels share.

Numba passes a ``NamedTuple`` by value, seven words for each array. With the forty arrays of a
clause-learning search that makes every call slow, and slower still to compile. A ``Workspace`` is
passed as one pointer. In Python its array fields are NumPy arrays. In a kernel they offer only
``len`` and indexing from 0 up; integers of any width are read as int64, so that a routine
compiles once. ``NUMBA_BOUNDSCHECK=1`` checks these indices as it does any others.
"""

from typing import Any, ClassVar

import numpy as np

from partlll._jit.interpreted import widened
from partlll._jit.settings import IS_DISABLED
from partlll._rows import Array

SLOT = 2  # words for a field: a number, or an array's address and length


class _Number:
    def __init__(self, dtype: type, code: str) -> None:
        self.dtype, self._code, self.slot = dtype, code, 0

    def __get__(self, workspace: "Workspace", _: object) -> Any:
        return workspace.views[self._code][self.slot]

    def __set__(self, workspace: "Workspace", value: float) -> None:
        workspace.views[self._code][self.slot] = value


class _Buffer:
    def __init__(self, dtype: type) -> None:
        self.dtype, self.slot = dtype, 0

    def __get__(self, workspace: "Workspace", _: object) -> Array:
        return workspace.arrays[self.slot]

    def __set__(self, workspace: "Workspace", value: Array) -> None:
        array: Array = np.require(value, self.dtype, ["C", "W"])
        workspace.arrays[self.slot] = widened(array) if IS_DISABLED else array
        workspace.table[self.slot : self.slot + SLOT] = array.ctypes.data, len(array)


def integer() -> Any:
    return _Number(np.int64, "q")


def real() -> Any:
    return _Number(np.float64, "d")


def buffer(dtype: type) -> Any:
    return _Buffer(dtype)


def prefetch(items: Array, index: int) -> None:
    """In a kernel: start to bring a buffer's item from memory. Any index is safe."""


class Workspace:
    """Subclasses declare fields with ``integer``, ``real`` and ``buffer``. Numbers start at 0."""

    _layout_: ClassVar[tuple[tuple[str, str, bool], ...]]  # name, dtype, and whether it is a buffer

    def __init_subclass__(cls) -> None:
        fields = [item for item in vars(cls).items() if isinstance(item[1], _Number | _Buffer)]
        for place, (_, field) in enumerate(fields):
            field.slot = SLOT * place
        cls._layout_ = tuple(
            (name, np.dtype(field.dtype).name, isinstance(field, _Buffer)) for name, field in fields
        )

    def __init__(self) -> None:
        self.table = np.zeros(SLOT * len(self._layout_), np.int64)
        self.address = self.table.ctypes.data
        self.views: dict[str, Any] = {"q": self.table.data, "d": self.table.view(float).data}
        self.arrays: dict[int, Array] = {}
