"""Reads a plainly written command line without Typer's help.

To convert values Typer imports Pydantic, which takes a quarter of a small run's time. Typer still
defines the language: whatever is wrong, unusual or in doubt is left to it, so that it gives every
message, and the tests hold all that is read here to be what it would read.
"""

import inspect
import re
from collections.abc import Callable, Iterator, Sequence
from enum import StrEnum
from pathlib import Path
from typing import Any, get_args

from typer import Argument, Option
from typer.models import OptionInfo

_NUMBERS: dict[object, str] = {int: r"[0-9]{1,18}", float: r"[0-9]{1,18}(\.[0-9]{1,18})?"}
_NO_CHECKS = {"default", "param_decls", "help", "metavar", "show_default", "rich_help_panel"}
_USUAL_OPTION, _USUAL_ARGUMENT = vars(Option()), vars(Argument())


class _Doubt(Exception):
    pass


def read_plainly(command: Callable[..., object], words: Sequence[str]) -> dict[str, Any] | None:
    """The arguments that Typer would call ``command`` with, or None if it must be asked."""
    parameters = list(inspect.signature(command).parameters.values())
    try:
        given = list(_given(parameters, iter(words)))
    except _Doubt:
        return None
    arguments = {parameter.name: parameter.default for parameter in parameters} | dict(given)
    is_whole = all(value is not inspect.Parameter.empty for value in arguments.values())
    return arguments if is_whole and len(dict(given)) == len(given) else None


def _given(parameters: list[inspect.Parameter], words: Iterator[str]) -> Iterator[tuple[str, Any]]:
    places, flags = [], {}
    for parameter in parameters:
        about = _about(parameter)
        names = [about.default, *about.param_decls] if isinstance(about.default, str) else []
        if isinstance(about, OptionInfo):
            for name in names or [f"--{parameter.name.replace('_', '-')}"]:
                for flag, meaning in zip(name.split("/"), (True, False), strict=False):
                    flags[flag] = parameter, meaning
        else:
            places.append(parameter)
    for word in words:
        if word in flags:
            parameter, meaning = flags[word]
            is_switch = _kind(parameter) is bool
            yield parameter.name, meaning if is_switch else _value(parameter, next(words, ""))
        elif places:
            yield places[0].name, _value(places.pop(0), word)
        else:
            raise _Doubt


def _about(parameter: inspect.Parameter) -> Any:
    """Typer's record of it, if that asks for no check or conversion."""
    about = get_args(parameter.annotation)[1]
    usual = _USUAL_OPTION if isinstance(about, OptionInfo) else _USUAL_ARGUMENT
    differing = {key for key, value in vars(about).items() if value != usual.get(key)}
    # Without ``readable``, a path is not looked at.
    if differing - _NO_CHECKS - {"readable"} or (_kind(parameter) is Path and about.readable):
        raise _Doubt
    return about


def _kind(parameter: inspect.Parameter) -> Any:
    kind = get_args(parameter.annotation)[0]
    return get_args(kind)[0] if get_args(kind)[1:] == (type(None),) else kind


def _value(parameter: inspect.Parameter, word: str) -> object:
    kind = _kind(parameter)
    if not word or not word.isprintable() or (word.startswith("-") and word != "-"):
        raise _Doubt
    is_choice = isinstance(kind, type) and issubclass(kind, StrEnum) and word in list(kind)
    if kind in (str, Path) or is_choice or re.fullmatch(_NUMBERS.get(kind, ""), word):
        return kind(word)
    raise _Doubt
