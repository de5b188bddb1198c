"""Teaches Numba what a ``Workspace`` and its buffers are, by its low-level extension API."""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numba
import numpy as np
from llvmlite.ir import FunctionType, IRBuilder, Value, VoidType
from numba import extending, types
from numba.core import cgutils
from numba.core.typing import Signature, signature, templates

from partlll._jit.workspace import SLOT, Workspace, prefetch

Context: TypeAlias = Any  # Numba's, for writing code; its class is private


class _WorkspaceType(types.Type):  # type: ignore[misc]
    def __init__(self, name: str, fields: tuple[tuple[str, types.Type], ...]) -> None:
        self.fields = fields
        super().__init__(name)

    @property
    def key(self) -> object:
        return self.name, self.fields


class _BufferType(types.Type):  # type: ignore[misc]
    def __init__(self, stored: types.Type) -> None:
        self.stored = stored
        self.read = types.int64 if isinstance(stored, types.Integer) else stored
        super().__init__(f"buffer({stored})")


class _BufferModel(extending.models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: object, kind: _BufferType) -> None:
        members = [("items", types.CPointer(kind.stored)), ("length", types.int64)]
        super().__init__(manager, kind, members)


def workspace_type(workspace: type[Workspace]) -> types.Type:
    fields = []
    for name, dtype, is_buffer in workspace._layout_:
        stored = numba.from_dtype(np.dtype(dtype))
        fields.append((name, _BufferType(stored) if is_buffer else stored))
    return _WorkspaceType(workspace.__name__, tuple(fields))


class _Fields(templates.AttributeTemplate):  # type: ignore[misc]
    key = _WorkspaceType

    def generic_resolve(self, kind: _WorkspaceType, name: str) -> types.Type | None:
        return dict(kind.fields).get(name)


def _typer(result: Callable[[_BufferType], Signature]) -> type:
    """Type an operation whose first argument is a buffer."""

    def generic(_: object, arguments: tuple[types.Type, ...], __: object) -> Signature | None:
        return result(arguments[0]) if isinstance(arguments[0], _BufferType) else None

    return type("BufferOperation", (templates.AbstractTemplate,), {"generic": generic})


def _unbox(_: object, workspace: Value, unboxer: Any) -> extending.NativeValue:
    address = unboxer.pyapi.object_getattr_string(workspace, "address")
    pointer = unboxer.pyapi.long_as_voidptr(address)
    unboxer.pyapi.decref(address)
    return extending.NativeValue(pointer)


def _field(
    context: Context, builder: IRBuilder, kind: _WorkspaceType, workspace: Value, name: str
) -> Value:
    fields = dict(kind.fields)
    start = builder.gep(workspace, [cgutils.intp_t(8 * SLOT * list(fields).index(name))])
    return builder.bitcast(start, context.get_value_type(fields[name]).as_pointer())


def _get_field(
    context: Context, builder: IRBuilder, kind: _WorkspaceType, workspace: Value, name: str
) -> Value:
    return builder.load(_field(context, builder, kind, workspace, name))


def _set_field(
    context: Context, builder: IRBuilder, call: Signature, arguments: list[Value], name: str
) -> None:
    kind, given = call.args
    value = context.cast(builder, arguments[1], given, dict(kind.fields)[name])
    builder.store(value, _field(context, builder, kind, arguments[0], name))


def _item(context: Context, builder: IRBuilder, items: Value, index: Value) -> Value:
    if context.enable_boundscheck:
        cgutils.do_boundscheck(context, builder, index, builder.extract_value(items, 1))
    return builder.gep(builder.extract_value(items, 0), [index], inbounds=True)


def _get_item(
    context: Context, builder: IRBuilder, call: Signature, arguments: list[Value]
) -> Value:
    value = builder.load(_item(context, builder, *arguments))
    return context.cast(builder, value, call.args[0].stored, call.return_type)


def _set_item(
    context: Context, builder: IRBuilder, call: Signature, arguments: list[Value]
) -> Value:
    value = context.cast(builder, arguments[2], call.args[2], call.args[0].stored)
    builder.store(value, _item(context, builder, *arguments[:2]))
    return context.get_dummy_value()


def _prefetch(context: Context, builder: IRBuilder, _: Signature, arguments: list[Value]) -> Value:
    item = builder.gep(builder.extract_value(arguments[0], 0), [arguments[1]])
    address, word = builder.bitcast(item, cgutils.voidptr_t), cgutils.int32_t
    kind = FunctionType(VoidType(), [address.type, word, word, word])
    function = builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind)
    builder.call(function, [address, word(0), word(3), word(1)])  # to read, to keep, data
    return context.get_dummy_value()


def _length(_: object, builder: IRBuilder, __: object, arguments: list[Value]) -> Value:
    return builder.extract_value(arguments[0], 1)


extending.typeof_impl.register(Workspace)(lambda workspace, _: workspace_type(type(workspace)))
extending.register_model(_WorkspaceType)(extending.models.OpaqueModel)
extending.register_model(_BufferType)(_BufferModel)
extending.unbox(_WorkspaceType)(_unbox)
extending.infer_getattr(_Fields)
extending.lower_getattr_generic(_WorkspaceType)(_get_field)
extending.lower_setattr_generic(_WorkspaceType)(_set_field)
templates.infer_global(len)(_typer(lambda kind: signature(types.int64, kind)))
templates.infer_global(operator.getitem)(
    _typer(lambda kind: signature(kind.read, kind, types.int64))
)
templates.infer_global(operator.setitem)(
    _typer(lambda kind: signature(types.none, kind, types.int64, kind.read))
)
templates.infer_global(prefetch)(_typer(lambda kind: signature(types.none, kind, types.int64)))
extending.lower_builtin(prefetch, _BufferType, types.int64)(_prefetch)
extending.lower_builtin(len, _BufferType)(_length)
extending.lower_builtin(operator.getitem, _BufferType, types.int64)(_get_item)
extending.lower_builtin(operator.setitem, _BufferType, types.int64, types.Number)(_set_item)
