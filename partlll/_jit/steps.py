"""A function that kernels may call. Numba first sees it when one of them is compiled."""

from collections.abc import Callable
from enum import Enum
from functools import update_wrapper
from typing import Any


class Inlining(Enum):
    BEFORE_TYPING = 0
    ALWAYS = 1
    WHERE_IT_GAINS = 2


class Step:
    """Called from Python, it runs as Python."""

    __qualname__: str

    def __init__(self, function: Callable[..., Any], inlining: Inlining) -> None:
        update_wrapper(self, function)
        self.inlining = inlining
        # Numba's inliner asks for these two by name.
        self.py_func = function
        self.targetoptions = {"inline": "always" if inlining is Inlining.BEFORE_TYPING else "never"}

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        return self.py_func(*arguments, **named)

    def __reduce__(self) -> str:
        return self.__qualname__


def count_zeros(word: int) -> int:
    """Compiled, it is one instruction."""
    return (int(word) & -int(word)).bit_length() - 1 if word else 64
