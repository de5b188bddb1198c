"""What both paths tell Numba: the types of a kernel's arguments, and how to count zeros."""

import numba
import numpy as np
from llvmlite import ir
from numba import extending, types

from partlll._jit.signatures import ArrayKind, Kind
from partlll._jit.steps import count_zeros
from partlll._jit.workspace import Workspace
from partlll._jit.workspace_types import workspace_type


def numba_type(kind: Kind) -> types.Type:
    if isinstance(kind, str):
        return types.boolean if kind == "bool" else getattr(types, kind)
    if isinstance(kind, ArrayKind):
        layout = "C" if kind.is_contiguous else "A"
        return types.Array(numba.from_dtype(np.dtype(kind.dtype)), kind.dimensions, layout)
    if issubclass(kind.of, Workspace):
        return workspace_type(kind.of)
    return types.BaseTuple.from_types(list(map(numba_type, kind.fields)), kind.of)


def _count_zeros(_: object, builder: ir.IRBuilder, __: object, words: list[ir.Value]) -> ir.Value:
    return builder.cttz(words[0], ir.IntType(1)(0))


extending.type_callable(count_zeros)(lambda _: lambda word: types.int64)
extending.lower_builtin(count_zeros, types.int64)(_count_zeros)
