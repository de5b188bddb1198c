"""The kinds of a kernel's arguments. It is compiled once for each combination, or *signature*.

There are fewer kinds than Numba has types, so that few signatures arise. Every integer but NumPy's
``uint64`` is an ``int64``, and an array is the same whether or not it may be written to.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from partlll._jit.workspace import Workspace

# In the order in which they are tried: a bool is also an int.
SCALARS: dict[str, tuple[type, ...]] = {
    "bool": (bool, np.bool_),
    "int64": (int, np.signedinteger, np.uint8, np.uint16, np.uint32),
    "uint64": (np.uint64,),
    "float64": (float, np.float32),
    "none": (type(None),),
}


class ArrayKind(NamedTuple):
    dtype: str
    dimensions: int
    is_contiguous: bool


class Record(NamedTuple):
    """A tuple, named or not, or a ``Workspace``, whose class says all."""

    of: type
    fields: "Signature"


Kind: TypeAlias = str | ArrayKind | Record
Signature: TypeAlias = tuple[Kind, ...]


def kind_of(value: Any) -> Kind:
    if isinstance(value, np.ndarray) and value.dtype.kind in "biuf" and value.dtype.isnative:
        return ArrayKind(value.dtype.name, value.ndim, value.flags.c_contiguous)
    if isinstance(value, tuple):
        return Record(type(value), tuple(map(kind_of, value)))
    if isinstance(value, Workspace):
        return Record(type(value), ())
    if isinstance(value, int) and not -(1 << 63) <= value < 1 << 63:
        raise OverflowError(f"a kernel takes integers of 64 bits, not {value}")
    for name, classes in SCALARS.items():
        if isinstance(value, classes):
            return name
    raise TypeError(f"a kernel cannot take {getattr(value, 'dtype', type(value))}")


def records(signature: Signature) -> Iterator[Record]:
    for kind in signature:
        if isinstance(kind, Record):
            yield kind
            yield from records(kind.fields)


def classes(signature: Signature) -> tuple[object, ...]:
    """What machine code compares its arguments with. It finds each by its place here."""
    return np.ndarray, bool, *SCALARS.values(), *(record.of for record in records(signature))
