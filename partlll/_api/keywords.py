"""Python's keywords: as ``Options``, and as ``help`` shows them."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any

from partlll._choices import VARIED, Declaration, Function, Group, ProblemName, Task, with_help
from partlll._protocols.settings import plain
from partlll._runs.options import Options, options_of
from partlll.formats._text.reading import warn

BOB = "Bob's share. The first argument is then Alice's; otherwise it is dealt out between the two."


def python_options(
    task: Task, keywords: Mapping[str, Any], problem: ProblemName | None = None
) -> Options:
    """Its notices are warnings."""
    return Options.of(task, keywords, warn, problem)


def _explanation(name: str, option: Declaration, task: Task, problem: ProblemName | None) -> str:
    sentences: list[str] = [option.help(task, problem, in_python=True)]
    if task is Task.MEASURE and name in VARIED:
        sentences.append("With a list of values, each one runs.")
    if (default := option.shown_default(task)) is not None:
        shown = f'"{default}"' if isinstance(default, str) else plain(default)
        sentences.append(f"The default is {shown}.")
    return " ".join(sentences)


def explains(**texts: str) -> Callable[[Function], Function]:
    """Add these keywords to the docstring of a function that takes no declared options."""
    return lambda function: with_help(function, {"Keywords": texts})


def takes(
    task: Task, problem: ProblemName | None = None, /, **own: str
) -> Callable[[Function], Function]:
    """Spell out a function's ``**options`` in its signature, and explain each in its docstring.

    ``own`` explains the function's other keywords, or replaces the help of a declared option.
    """
    options = options_of(task, problem)
    # A stated eps would exclude a budget.
    shown: dict[str, object] = {"eps": None, "disclose": None if task & Task.SITTING else True}
    if task is Task.PARTY:
        shown["disclose"] = False
    sections: dict[str, dict[str, str]] = {heading: {} for heading in ("Keywords", *Group)}
    sections["Keywords"] = {name: text for name, text in own.items() if name not in options}
    for name, option in options.items():
        text = own.get(name) or _explanation(name, option, task, problem)
        sections[option.about.group][name] = text

    def decorate(function: Function) -> Function:
        signature = inspect.signature(function)
        *parameters, _ = signature.parameters.values()
        parameters += (
            inspect.Parameter(
                name, inspect.Parameter.KEYWORD_ONLY, default=shown.get(name, option.default)
            )
            for name, option in options.items()
            if name not in signature.parameters
        )
        function.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
        return with_help(function, sections)

    return decorate
