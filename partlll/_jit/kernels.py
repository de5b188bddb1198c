"""A function that Python calls and that runs as machine code: from the cache, or compiled now."""

import inspect
import time
from collections.abc import Callable
from types import ModuleType
from typing import Any

from partlll._errors import PartlllError
from partlll._jit import cache, fast
from partlll._jit.digest import kernel_digest
from partlll._jit.fast import FastPathFailed
from partlll._jit.paths import NEWEST_NUMBA, KernelPath, choice
from partlll._jit.signatures import Signature, kind_of
from partlll._jit.steps import Inlining, Step
from partlll._jit.timing import compilations, off_the_clock

_PATIENCE = 30  # seconds for another process to finish a kernel; it may have been suspended
_GLANCE = 0.01


def _module_of(path: KernelPath) -> ModuleType:
    """Each has the functions ``compile_kernel`` and ``load``."""
    if path is KernelPath.FAST:
        return fast
    try:
        from partlll._jit import plain
    except (ImportError, AttributeError) as error:
        version = "{}.{}".format(*NEWEST_NUMBA)
        raise PartlllError(f"Numba cannot be used ({error}); install Numba {version}") from error
    return plain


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
        entry = self.entries.get(signature) or off_the_clock(self.load)(signature)
        if (result := entry(*bound.args)) is NotImplemented:
            raise TypeError(f"{self.__qualname__} cannot read its arguments as {signature}")
        return result

    def file_name(self, signature: Signature, path: KernelPath) -> str:
        return f"{self.py_func.__name__}-{path}-{kernel_digest(self, signature)}"

    def compile(self, signature: Signature, path: KernelPath) -> bytes:
        """Into the cache."""
        name = self.file_name(signature, path)
        content: bytes = _module_of(path).compile_kernel(self, signature, name)
        if content:
            cache.write(name, content)
        return content

    def load(self, signature: Signature) -> Callable[..., Any]:
        try:
            entry = self._load_by(choice.path(), signature)
        except FastPathFailed as failure:
            # If the kernel itself is at fault, this raises, and other kernels keep the fast path.
            entry = self._load_by(KernelPath.PLAIN, signature)
            choice.fall_back(str(failure))
        self.entries = self.entries | {signature: entry}
        return entry

    def _load_by(self, path: KernelPath, signature: Signature) -> Callable[..., Any]:
        content = cache.read(self.file_name(signature, path)) or self._obtain(signature, path)
        entry: Callable[..., Any] = _module_of(path).load(self, signature, content)
        return entry

    def has_needed_plain_path(self, signature: Signature) -> bool:
        """In an earlier run. The fast path will then probably fail again."""
        return cache.read(self.file_name(signature, KernelPath.PLAIN)) is not None

    def _obtain(self, signature: Signature, path: KernelPath) -> bytes:
        """Compile it, unless another thread or process is at it."""
        is_doubtful = path is KernelPath.FAST and self.has_needed_plain_path(signature)
        if is_doubtful:  # fail, if we can, before saying that we compile and starting helpers
            fast.import_compiler()
        name = self.file_name(signature, path)
        with compilations.one():
            if path is choice.path() and not is_doubtful:
                compilations.on_miss()
            deadline = time.monotonic() + _PATIENCE
            while True:
                with cache.claim(name) as is_ours:
                    if is_ours or time.monotonic() > deadline:
                        return cache.read(name) or self.compile(signature, path)
                compilations.checkpoint()
                time.sleep(_GLANCE)
