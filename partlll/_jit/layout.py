"""Where NumPy keeps the fields of an array and of its dtype, and a check that this is true.

The fast path's machine code reads these fields straight from memory. With a wrong offset it would
take some other number for an address, so ``is_right`` must hold before any of that code runs.
"""

import ctypes
from ctypes import c_int, c_size_t, c_ssize_t, c_uint8, c_uint64, c_void_p
from typing import Any

import numpy as np

_WORD = ctypes.sizeof(c_void_p)
C_CONTIGUOUS = 1  # a bit of an array's flags


class ObjectFields(ctypes.Structure):
    """Every Python object starts so."""

    _fields_ = (("counts", c_uint8 * (object.__basicsize__ - _WORD)), ("class", c_void_p))


class ArrayFields(ctypes.Structure):
    """As NumPy 2's C interface fixes them."""

    _fields_ = (
        ("header", ObjectFields),
        ("data", c_void_p),
        ("dimensions", c_int),
        ("shape", c_void_p),
        ("strides", c_void_p),
        ("base", c_void_p),
        ("dtype", c_void_p),
        ("flags", c_int),
    )


class DtypeFields(ctypes.Structure):
    _fields_ = (
        ("header", ObjectFields),
        ("scalar_class", c_void_p),
        ("kind", c_uint8),
        ("code", c_uint8),
        ("order", c_uint8),
        ("unused", c_uint8),
        ("number", c_int),
        ("flags", c_uint64),
        ("size", c_size_t),
    )


def is_right() -> bool:
    """Whether the fields of some sample arrays hold what NumPy says of those arrays."""
    table = np.zeros((3, 5), np.int32)
    swapped = np.zeros(7, np.dtype(np.uint16).newbyteorder())
    wide = np.zeros((2, 3, 4), np.complex128)  # its size differs from its alignment, the next field
    samples = table, table.T, table[1:, ::2], swapped, wide
    return all(_array_is_right(array) and _dtype_is_right(array.dtype) for array in samples)


def _holds(value: object, layout: type[ctypes.Structure], wanted: dict[str, int]) -> bool:
    """It reads nothing beyond the end of ``value``."""
    if ctypes.sizeof(layout) > type(value).__basicsize__:
        return False
    fields = layout.from_address(id(value))
    return all(getattr(fields, name) == number for name, number in wanted.items())


def _array_is_right(array: np.ndarray[Any, Any]) -> bool:
    wanted = {"data": array.ctypes.data, "dimensions": array.ndim, "dtype": id(array.dtype)}
    if not _holds(array, ObjectFields, {"class": id(np.ndarray)}):
        return False
    if not _holds(array, ArrayFields, wanted):
        return False
    fields = ArrayFields.from_address(id(array))
    if bool(fields.flags & C_CONTIGUOUS) != array.flags.c_contiguous:
        return False
    # NumPy stores the strides right after the shape. Two fields that differ by just that much are
    # those two addresses, and only then is it safe to follow them.
    if not fields.shape or fields.strides != fields.shape + _WORD * array.ndim:
        return False
    numbers = (c_ssize_t * (2 * array.ndim)).from_address(fields.shape)
    return tuple(numbers) == (*array.shape, *array.strides)


def _dtype_is_right(dtype: np.dtype[Any]) -> bool:
    wanted = {"kind": ord(dtype.kind), "order": ord(dtype.byteorder), "size": dtype.itemsize}
    return _holds(dtype, DtypeFields, wanted)
