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
from partlll._phrases import with_flags
from partlll._protocols.settings import plain
from partlll._runs.options import options_of

Keywords: TypeAlias = dict[str, Any]


def _kind(option: Declaration) -> Any:
    """The type that Typer converts a value to. Text is left for the option's own check to read."""
    members = [kind for kind in get_args(option.type) if get_origin(kind) is not Callable]
    kinds = {*members} - {type(None)} or {option.type}
    kind = kinds.pop() if len(kinds) == 1 else str
    is_plain = isinstance(kind, type) and issubclass(kind, int | float | StrEnum | Path)
    return kind if is_plain else str


def _flag(
    name: str, option: Declaration, task: Task, problem: ProblemName | None
) -> inspect.Parameter:
    kind, metavar = _kind(option), option.about.metavar
    if task is Task.MEASURE and name in VARIED:
        kind, metavar = list[str], "A,B,..."
    elif get_origin(option.type) is Sequence:  # a flag that may be repeated
        kind = list[str]
    flag = f"--{name.replace('_', '-')}"
    if kind is bool and option.default is None:
        flag += f"/--no-{flag[2:]}"
    text = with_flags(option.help(task, problem))
    if (default := option.shown_default(task)) is not None:
        text += f"  [default: {plain(default)}]"
    described = Option(
        flag,
        metavar=metavar,
        help=text,
        readable=False,
        show_default=False,
        rich_help_panel=option.about.group,
    )
    hint = Annotated[kind | None, described]  # type: ignore[valid-type]
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=hint)


def _flags(task: Task, problem: ProblemName | None = None) -> Iterator[inspect.Parameter]:
    for name, option in options_of(task, problem).items():
        if option.about.help:
            yield _flag(name, option, task, problem)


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
