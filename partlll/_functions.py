"""A user's functions: what they are called, and which keywords they take."""

import inspect
from collections.abc import Callable, Iterable
from typing import Any

from partlll._errors import InputError


def name_of(function: object) -> str:
    return str(
        getattr(function, "__name__", None) or name_of(getattr(function, "func", type(function)))
    )


def named_by(
    function: Callable[..., Any], offered: Iterable[str], if_needed: Iterable[str] = ()
) -> list[str]:
    """Those of the ``offered`` keywords for which ``function`` has a parameter.

    Those of ``if_needed`` count only if the parameter has no default.
    """
    try:
        parameters = inspect.signature(function).parameters
    except (TypeError, ValueError):  # some built-in functions tell nothing
        return []
    others = list(parameters.values())[1:]  # the first is passed by position
    needed = {each.name for each in others if each.default is inspect.Parameter.empty}
    return [name for name in offered if name in parameters] + [*needed.intersection(if_needed)]


def module_file(spelling: object) -> str | None:
    """The file that MODULE:NAME or FILE.py:NAME may be loaded from, which no output may replace."""
    if not isinstance(spelling, str) or ":" not in spelling:
        return None
    return f"{spelling.rpartition(':')[0].removesuffix('.py')}.py"


class Imported:
    """A ``function`` that the user named as MODULE:NAME. What it raises becomes bad input."""

    def __init__(self, spelling: str, function: Callable[..., Any]) -> None:
        self.spelling, self.function = spelling, function
        self.__name__, self.__wrapped__ = name_of(function), function

    def __call__(self, *arguments: object, **keywords: object) -> object:
        try:
            return self.function(*arguments, **keywords)
        except Exception as error:
            raise InputError(f"{self.spelling} raised {type(error).__name__}: {error}") from error
