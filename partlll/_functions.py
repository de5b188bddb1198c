"""Calling a user's function with just the keywords that it names."""

import inspect
from collections.abc import Callable, Iterable
from typing import Any


def name_of(function: object) -> str:
    return str(
        getattr(function, "__name__", None) or name_of(getattr(function, "func", type(function)))
    )


def named_by(function: Callable[..., Any], offered: Iterable[str]) -> list[str]:
    """Those of the ``offered`` keywords for which ``function`` has a parameter."""
    try:
        parameters = inspect.signature(function).parameters
    except (TypeError, ValueError):  # some built-in functions tell nothing
        return []
    return [name for name in offered if name in parameters]
