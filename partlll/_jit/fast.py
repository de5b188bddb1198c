"""The way into the fast path. Whatever goes wrong behind it comes out as ``FastPathFailed``.

Each function imports what it needs, since importing may fail too, and since loading a kernel must
not import Numba.
"""

import ctypes
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from partlll._jit.signatures import Signature
from partlll._jit.steps import Step
from partlll._jit.timing import compilations


class FastPathFailed(Exception):
    """Its text completes "the fast path ...". The fault may still be the kernel's own."""


def _stems_from_ctrl_c(error: BaseException | None, earlier: BaseException | None) -> bool:
    """Libraries may turn a ``KeyboardInterrupt`` into another error. ctypes keeps only its name.

    ``earlier`` is what our caller was already handling, which does not count.
    """
    while error is not None and error is not earlier:
        if isinstance(error, KeyboardInterrupt):
            return True
        if isinstance(error, ctypes.ArgumentError) and "KeyboardInterrupt" in str(error):
            return True
        error = error.__context__
    return False


@contextmanager
def _trying(action: str) -> Iterator[None]:
    earlier = sys.exception()
    try:
        yield
    except MemoryError:  # the plain path would need still more
        raise
    except Exception as error:
        compilations.checkpoint()
        if _stems_from_ctrl_c(error, earlier):
            raise KeyboardInterrupt from None
        first_line = str(error).strip().partition("\n")[0]
        cause = f"{type(error).__name__}: {first_line}"
        raise FastPathFailed(f"could not {action} ({cause})") from error


def import_compiler() -> None:
    with _trying("be imported"):
        import_module("partlll._jit.compiler")


def compile_kernel(kernel: Step, signature: Signature, name: str) -> bytes:
    """What the cache should keep under ``name``."""
    import_compiler()
    from partlll._jit import compiler

    with _trying(f"compile {kernel.__qualname__}"):
        return compiler.compile_kernel(kernel, signature, name).pack()


def load(kernel: Step, signature: Signature, content: bytes) -> Callable[..., Any]:
    with _trying(f"link {kernel.__qualname__}"):
        from partlll._jit import loader

        code = loader.MachineCode.unpack(content)
        if loader.missing_symbols(code):
            from partlll._jit.compiler import offer_helpers

            offer_helpers()
        return loader.load(code, signature)
