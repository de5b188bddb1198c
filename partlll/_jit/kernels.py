"""A function that Python calls and that runs as machine code: from the cache, or compiled now."""

import inspect
import time
from collections.abc import Callable
from typing import Any

from partlll._jit import cache, loader
from partlll._jit.digest import kernel_digest
from partlll._jit.loader import MachineCode
from partlll._jit.signatures import Signature, kind_of
from partlll._jit.steps import Inlining, Step
from partlll._jit.timing import compilations, off_the_clock

_PATIENCE = 30  # seconds for another process to finish a kernel; it may have been suspended
_GLANCE = 0.01


class Kernel(Step):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function, Inlining.WHERE_IT_GAINS)
        self.entries: dict[Signature, Callable[..., Any]] = {}  # replaced, so threads may read it

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        if not named:
            for entry in self.entries.values():
                if (result := entry(*arguments)) is not NotImplemented:
                    return result
        bound = inspect.signature(self.py_func).bind(*arguments, **named)
        bound.apply_defaults()
        signature = tuple(map(kind_of, bound.args))
        entry = self.entries.get(signature) or off_the_clock(self._load)(signature)
        if (result := entry(*bound.args)) is NotImplemented:
            raise TypeError(f"{self.__qualname__} cannot read its arguments as {signature}")
        return result

    def file_name(self, signature: Signature) -> str:
        return f"{self.py_func.__name__}-{kernel_digest(self, signature)}"

    def compile(self, signature: Signature, name: str) -> bytes:
        """Into the cache, under its ``file_name``."""
        from partlll._jit.compiler import compile_kernel

        content = compile_kernel(self, signature, name).pack()
        cache.write(name, content)
        return content

    def _load(self, signature: Signature) -> Callable[..., Any]:
        name = self.file_name(signature)
        code = MachineCode.unpack(cache.read(name) or self.obtain(signature, name))
        if not loader.can_link(code):
            from partlll._jit.compiler import offer_helpers

            offer_helpers()
        entry = loader.load(code, signature)
        self.entries = self.entries | {signature: entry}
        return entry

    def obtain(self, signature: Signature, name: str) -> bytes:
        """Compile it, unless another thread or process is at it."""
        with compilations.one():
            compilations.on_miss()
            deadline = time.monotonic() + _PATIENCE
            while True:
                with cache.claim(name) as is_ours:
                    if is_ours or time.monotonic() > deadline:
                        return cache.read(name) or self.compile(signature, name)
                compilations.checkpoint()
                time.sleep(_GLANCE)
