"""Makes a Python function of a kernel's machine code, without Numba.

The code is an object file whose one public symbol is a function in CPython's own convention, as
``entry.py`` describes. LLVM's linker puts it in memory.
"""

import ctypes
import pickle
import threading
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple, NoReturn

from llvmlite import binding

from partlll._jit.signatures import Signature, classes

_METH_FASTCALL = 0x80
_lock = threading.Lock()


class MachineCode(NamedTuple):
    symbol: str
    imports: list[str]  # the symbols that it needs
    object_file: bytes

    def pack(self) -> bytes:
        return " ".join([self.symbol, *self.imports]).encode() + b"\n" + self.object_file

    @staticmethod
    def unpack(content: bytes) -> "MachineCode":
        heading, _, object_file = content.partition(b"\n")
        symbol, *imports = heading.decode().split()
        return MachineCode(symbol, imports, object_file)


class _MethodDefinition(ctypes.Structure):
    _fields_ = (
        ("name", ctypes.c_char_p),
        ("function", ctypes.c_void_p),
        ("flags", ctypes.c_int),
        ("doc", ctypes.c_char_p),
    )


_new_function = ctypes.PYFUNCTYPE(
    ctypes.py_object, ctypes.POINTER(_MethodDefinition), ctypes.py_object, ctypes.c_void_p
)(("PyCFunction_NewEx", ctypes.pythonapi))


@cache
def _linker() -> Any:
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    machine = binding.Target.from_triple(binding.get_process_triple()).create_target_machine(
        jit=True
    )
    return binding.create_mcjit_compiler(binding.parse_assembly(""), machine)


def missing_symbols(code: MachineCode) -> list[str]:
    """Most kernels need only CPython and the C library, which are there without Numba."""
    with _lock:
        _linker()
    return [name for name in code.imports if not binding.address_of_symbol(name)]


def _raise(pickled: bytes) -> NoReturn:
    kind, arguments, _ = pickle.loads(pickled)
    raise kind(*arguments or ())


def load(code: MachineCode, signature: Signature) -> Callable[..., Any]:
    """The function returns ``NotImplemented`` for arguments that have another signature."""
    if missing := missing_symbols(code):  # LLVM would abort the process
        raise RuntimeError(f"the symbol {missing[0]} is missing")
    with _lock:
        linker = _linker()
        if not linker.get_function_address(code.symbol):
            linker.add_object_file(binding.ObjectFileRef.from_data(code.object_file))
            linker.finalize_object()
        address = linker.get_function_address(code.symbol)
    if not address:
        raise RuntimeError(f"LLVM could not link {code.symbol}")
    definition = _MethodDefinition(b"kernel", address, _METH_FASTCALL, None)
    # The function points to its definition, so its own constants keep that alive.
    constants = (NotImplemented, _raise, *classes(signature), definition)
    function: Callable[..., Any] = _new_function(definition, constants, None)
    return function
