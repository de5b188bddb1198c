"""Lets commands share options: one parameter stands for many flags.

A dataclass stands for its fields. ``Annotated[Keywords, task, problem]`` stands for the declared
options of that task, and holds those that the user gave.
"""

import dataclasses
import functools
import inspect
from collections.abc import Callable, Iterator, Sequence
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any, TypeAlias, get_args, get_origin

from typer import Option

from partlll._choices import VARIED, Declaration, ProblemName, Task
from partlll._protocols.settings import plain
from partlll._runs.options import options_of
from partlll.formats._text.names import FORMATS, FORMATS_OF

Keywords: TypeAlias = dict[str, Any]


def _choices(kind: Any) -> list[str]:
    return list(kind) if issubclass(kind, StrEnum) else []


def _flag(
    name: str, option: Declaration, problem: ProblemName | None, many: bool
) -> inspect.Parameter:
    about, annotation, default = option
    members = [kind for kind in get_args(annotation) if get_origin(kind) is not Callable]
    kinds, text = {*members} - {type(None)} or {annotation}, str(about.help)
    kind = kinds.pop() if len(kinds) == 1 else str
    if not isinstance(kind, type) or not issubclass(kind, int | float | StrEnum | Path):
        kind = str  # the option's own check reads it
    metavar = about.metavar
    if many:
        text += f" Of {', '.join(choices)}." if (choices := _choices(kind)) else ""
        metavar = "A,B,..."
    if many or get_origin(annotation) is Sequence:  # a flag that may be repeated
        kind = list[str]
    flag = f"--{name.replace('_', '-')}"
    if kind is bool and default is None:
        flag += f"/--no-{flag[2:]}"
    if name == "format":
        text += f": {', '.join(FORMATS if problem is None else FORMATS_OF[problem])}."
    text += f"  [default: {plain(default)}]" if default else ""
    described = Option(flag, metavar=metavar, help=text, readable=False, show_default=False)
    hint = Annotated[kind | None, described]  # type: ignore[valid-type]
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=hint)


def _flags(task: Task, problem: ProblemName | None = None) -> Iterator[inspect.Parameter]:
    for name, option in options_of(task, problem).items():
        if option.about.help:
            yield _flag(name, option, problem, task is Task.MEASURE and name in VARIED)


def _given(**values: object) -> Keywords:
    return {name: value for name, value in values.items() if value is not None and value != []}


def with_groups(command: Callable[..., int]) -> Callable[..., int]:
    """``command``, with the flat signature that Typer reads. Its parameters override options."""
    groups: dict[str, tuple[Callable[..., object], list[str]]] = {}
    flat: list[inspect.Parameter] = []
    parameters = inspect.signature(command).parameters
    for name, parameter in parameters.items():
        kind, members = parameter.annotation, [parameter]
        if get_args(kind)[:1] == (Keywords,):
            members = [flag for flag in _flags(*get_args(kind)[1:]) if flag.name not in parameters]
            groups[name] = _given, [member.name for member in members]
        elif isinstance(kind, type) and dataclasses.is_dataclass(kind):
            members = list(inspect.signature(kind).parameters.values())
            groups[name] = kind, [member.name for member in members]
        flat += members

    @functools.wraps(command)
    def run(**arguments: Any) -> int:
        built = {
            name: make(**{field: arguments.pop(field) for field in fields})
            for name, (make, fields) in groups.items()
        }
        return command(**arguments, **built)

    flat.sort(key=lambda parameter: parameter.default is not parameter.empty)  # required first
    flat = [parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY) for parameter in flat]
    run.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return run
