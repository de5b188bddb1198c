"""The function by which Python enters a kernel, written in LLVM's language.

Numba's own needs Numba at run time: to choose among signatures, and to unpack arrays. This one
calls only CPython. It checks the arguments against its signature, and returns ``NotImplemented``
if they differ; else it runs the kernel without the interpreter lock, and returns its result.

Its ``self`` is a tuple: ``NotImplemented``, a function that raises a pickled exception, and then
``signatures.classes``.
"""

import ctypes
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.np.arrayobj import populate_array

from partlll._jit.layout import C_CONTIGUOUS, ArrayFields, DtypeFields, ObjectFields
from partlll._jit.numba_types import numba_type
from partlll._jit.signatures import SCALARS, ArrayKind, Kind, Record, Signature, classes
from partlll._jit.workspace import Workspace

_BYTE, _INT, _LONG, _SIZE = ir.IntType(8), ir.IntType(32), ir.IntType(64), cgutils.intp_t
_POINTER = _BYTE.as_pointer()
_FOREIGN_ORDER = ord(np.dtype(np.int16).newbyteorder().byteorder)


def entry_module(symbol: str, signature: Signature, compiled: Any) -> ir.Module:
    """``compiled`` is Numba's result for the kernel's body, which the module only declares."""
    module = compiled.target_context.create_module(symbol)
    _Entry(module, symbol, signature, compiled.target_context).call(compiled.fndesc)
    return module


class _Writer:
    """Writes one function."""

    def __init__(self, module: ir.Module, name: str, result: ir.Type, *parameters: ir.Type) -> None:
        self.function = ir.Function(module, ir.FunctionType(result, parameters), name)
        self.builder = ir.IRBuilder(self.function.append_basic_block())

    def python(self, result: ir.Type, name: str, *arguments: ir.Value) -> ir.Value:
        kind = ir.FunctionType(result, [argument.type for argument in arguments])
        function = cgutils.get_or_insert_function(self.function.module, kind, name)
        return self.builder.call(function, arguments)

    def field(self, owner: ir.Value, layout: Any, name: str) -> ir.Value:
        """``layout`` is one of the structures in ``layout.py``."""
        field, is_address = getattr(layout, name), dict(layout._fields_)[name] is ctypes.c_void_p
        kind = _POINTER if is_address else ir.IntType(8 * field.size)
        place = self.builder.gep(owner, [_SIZE(field.offset)])
        return self.builder.load(self.builder.bitcast(place, kind.as_pointer()))

    def class_of(self, value: ir.Value) -> ir.Value:
        return self.field(value, ObjectFields, "class")

    def require(self, left: ir.Value, relation: str, right: ir.Value) -> None:
        """Go on if it holds, and else to the block ``mismatch``."""
        onward = self.function.append_basic_block()
        holds = self.builder.icmp_unsigned(relation, left, right)
        self.builder.cbranch(holds, onward, self.mismatch)
        self.builder.position_at_end(onward)

    mismatch: ir.Block


class _ArrayCheck(_Writer):
    """Whether an object is an array of some kind. It is a function so that it is compiled once."""

    def __init__(self, module: ir.Module) -> None:
        super().__init__(module, "is_array", _INT, _POINTER, _POINTER, _BYTE, _SIZE, _INT, _INT)
        self.function.attributes.add("noinline")
        self.mismatch = self.function.append_basic_block()
        ir.IRBuilder(self.mismatch).ret(_INT(0))
        array, ndarray, kind, size, dimensions, contiguous = self.function.args
        is_array = self.python(_INT, "PyType_IsSubtype", self.class_of(array), ndarray)
        self.require(is_array, "!=", _INT(0))
        dtype = self.field(array, ArrayFields, "dtype")
        flags = self.field(array, ArrayFields, "flags")
        self.require(self.field(dtype, DtypeFields, "kind"), "==", kind)
        self.require(self.field(dtype, DtypeFields, "size"), "==", size)
        self.require(self.field(dtype, DtypeFields, "order"), "!=", _BYTE(_FOREIGN_ORDER))
        self.require(self.field(array, ArrayFields, "dimensions"), "==", dimensions)
        self.require(self.builder.and_(flags, _INT(C_CONTIGUOUS)), "==", contiguous)
        self.builder.ret(_INT(1))


class _Entry(_Writer):
    def __init__(self, module: ir.Module, symbol: str, signature: Signature, context: Any) -> None:
        super().__init__(module, symbol, _POINTER, _POINTER, _POINTER.as_pointer(), _SIZE)
        self._signature, self._context = signature, context
        self._api = context.get_python_api(self.builder)
        self._is_array = _ArrayCheck(module).function
        self._constants: dict[int, ir.Value] = {}
        self.mismatch = self.function.append_basic_block()
        with self.builder.goto_block(self.mismatch):
            refusal = self._item(self.function.args[0], 0)
            self._api.incref(refusal)
            self.builder.ret(refusal)

    def call(self, description: Any) -> None:
        builder, convention = self.builder, self._context.call_conv
        _, given, count = self.function.args
        self.require(count, "==", _SIZE(len(self._signature)))
        arguments = [
            self._unpack(builder.load(builder.gep(given, [_SIZE(place)])), kind)
            for place, kind in enumerate(self._signature)
        ]
        body = self._context.declare_function(self.function.module, description)
        thread = self._api.save_thread()
        status, result = convention.call_function(
            builder, body, description.restype, description.argtypes, arguments, attrs=("noinline",)
        )
        self._api.restore_thread(thread)
        with builder.if_then(status.is_error):
            self._raise(builder.load(status.excinfoptr))
        with builder.if_then(status.is_none):
            self._api.return_none()
        kind = description.restype
        kind = kind.type if isinstance(kind, types.Optional) else kind
        builder.ret(self._api.from_native_return(kind, result, None))

    def _raise(self, exception: ir.Value) -> None:
        start, length = (self.builder.extract_value(exception, place) for place in range(2))
        pickled = self._api.bytes_from_string_and_size(start, self.builder.sext(length, _SIZE))
        self._api.call_function_objargs(self._item(self.function.args[0], 1), [pickled])
        self._api.decref(pickled)
        self.builder.ret(_POINTER(None))

    def _item(self, items: ir.Value, place: int) -> ir.Value:
        return self.python(_POINTER, "PyTuple_GetItem", items, _SIZE(place))

    def _constant(self, value: object) -> ir.Value:
        place = 2 + classes(self._signature).index(value)
        if place not in self._constants:  # checks form a chain, so the first use precedes all
            self._constants[place] = self._item(self.function.args[0], place)
        return self._constants[place]

    def _unpack(self, value: ir.Value, kind: Kind) -> ir.Value:
        if isinstance(kind, ArrayKind):
            return self._array(value, kind)
        return self._record(value, kind) if isinstance(kind, Record) else self._scalar(value, kind)

    def _scalar(self, value: ir.Value, kind: str) -> ir.Value:
        is_one = self.python(_INT, "PyObject_IsInstance", value, self._constant(SCALARS[kind]))
        self.require(is_one, "==", _INT(1))
        if kind == "int64":
            self.require(self.class_of(value), "!=", self._constant(bool))
            overflow = cgutils.alloca_once(self.builder, _INT)
            number = self.python(_LONG, "PyLong_AsLongLongAndOverflow", value, overflow)
            self.require(self.builder.load(overflow), "==", _INT(0))
            return number
        return self._api.to_native_value(numba_type(kind), value).value

    def _record(self, value: ir.Value, kind: Record) -> ir.Value:
        self.require(self.class_of(value), "==", self._constant(kind.of))
        if issubclass(kind.of, Workspace):
            return self._api.to_native_value(numba_type(kind), value).value
        self.require(self.python(_SIZE, "PyTuple_Size", value), "==", _SIZE(len(kind.fields)))
        fields = [self._unpack(self._item(value, i), field) for i, field in enumerate(kind.fields)]
        return self._context.make_tuple(self.builder, numba_type(kind), fields)

    def _array(self, value: ir.Value, kind: ArrayKind) -> ir.Value:
        builder, dtype = self.builder, np.dtype(kind.dtype)
        wanted = _BYTE(ord(dtype.kind)), _SIZE(dtype.itemsize), _INT(kind.dimensions)
        arguments = value, self._constant(np.ndarray), *wanted, _INT(int(kind.is_contiguous))
        self.require(builder.call(self._is_array, arguments), "==", _INT(1))
        shape = self._sizes(self.field(value, ArrayFields, "shape"), kind.dimensions)
        strides = self._sizes(self.field(value, ArrayFields, "strides"), kind.dimensions)
        array = self._context.make_array(numba_type(kind))(self._context, builder)
        data = builder.bitcast(self.field(value, ArrayFields, "data"), array.data.type)
        populate_array(array, data, shape, strides, dtype.itemsize, meminfo=None, parent=value)
        return array._getvalue()

    def _sizes(self, address: ir.Value, count: int) -> list[ir.Value]:
        start = self.builder.bitcast(address, _SIZE.as_pointer())
        return [self.builder.load(self.builder.gep(start, [_SIZE(axis)])) for axis in range(count)]
