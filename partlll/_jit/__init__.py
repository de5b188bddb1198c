"""How hot loops are compiled.

Kernels allocate nothing: callers pass every array. That lets Numba drop reference counting,
which would otherwise dominate small steps over a ``NamedTuple`` of arrays. Kernels check no
bounds and see no signals, so callers validate first and give long loops a work budget.

Under ``NUMBA_DISABLE_JIT=1`` they run as plain Python, with the same results.

There are two ways to machine code, and ``paths`` chooses. Both keep their results in ``cache``.

- The ``fast`` path is ``lowering`` (to LLVM's language), ``entry`` (a way in from Python),
  ``compiler`` (to an object file) and ``loader``. Numba takes longer to import than most runs take,
  and a run that finds its kernels in the cache needs only ``loader``, which does not import it. The
  other three rely on Numba's insides, which any release may change.
- The ``plain`` path leaves all of that to ``numba.njit``. It is slower to start, and is taken
  wherever the fast path is untested or fails.

Only this package imports Numba or llvmlite.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np

from partlll._jit.cache import keeps_kernels
from partlll._jit.interpreted import interpret
from partlll._jit.kernels import Kernel
from partlll._jit.settings import IS_DISABLED
from partlll._jit.steps import Inlining, Step, count_zeros
from partlll._jit.timing import compilations, in_threads, workers
from partlll._jit.workspace import prefetch

__all__ = [
    "compilations",
    "in_threads",
    "int64",
    "keeps_kernels",
    "kernel",
    "prefetch",
    "routine",
    "step",
    "trailing_zeros",
    "view",
    "workers",
]

Function = TypeVar("Function", bound=Callable[..., Any])

# In a kernel: gives a narrow or literal integer the usual type, so that a step compiles once.
int64 = cast(Callable[[Any], int], np.int64)


def _inlined(function: Function, inlining: Inlining) -> Function:
    return function if IS_DISABLED else cast(Function, Step(function, inlining))


def step(function: Function) -> Function:
    """Compile a small function that only kernels call; it is inlined into them."""
    return _inlined(function, Inlining.ALWAYS)


def view(function: Function) -> Function:
    """A step that returns a slice. With no reference counts, it must be inlined before typing."""
    return _inlined(function, Inlining.BEFORE_TYPING)


def routine(function: Function) -> Function:
    """A step that is inlined only where LLVM sees a gain."""
    return _inlined(function, Inlining.WHERE_IT_GAINS)


def kernel(function: Function) -> Function:
    """Compile, on first call, a function that Python calls; keep the result on disk."""
    return cast(Function, interpret(function) if IS_DISABLED else Kernel(function))


@step
def trailing_zeros(word: int) -> int:
    """The place of the lowest 1 in a 64-bit word; 64 if there is none."""
    return count_zeros(int64(word))
