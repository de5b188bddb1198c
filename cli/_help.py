"""How ``--help`` looks. Typer's own layout shows Python's types, and differs between versions."""

import inspect
import re
from collections.abc import Callable
from typing import Any

from typer.core import TyperCommand

from partlll._choices import Group

_TYPE = re.compile(r"<(int|float|path|str)[^>]*>$|\b(INT|FLOAT)(?:EGER)?(?: RANGE)?$")
_UNNAMED = {"int": "N", "float": "X", "path": "FILE"}  # values of options without a metavar
_NAME_WIDTH = 22


def help_texts(command: Callable[..., object]) -> dict[str, Any]:
    """From a command's docstring, in which lines that start with ``$`` are examples."""
    lines = (inspect.getdoc(command) or "").splitlines()
    examples = [f"  {line[2:]}" for line in lines if line.startswith("$ ")]
    text = "\n".join(line for line in lines if not line.startswith("$ ")).strip()
    heading = "Examples:" if len(examples) > 1 else "Example:"
    shown = "\n".join(["\n\n\b", heading, *examples]) if examples else ""  # \b: do not rewrap
    return {"help": text + shown, "short_help": " ".join(text.split("\n\n")[0].split())}


class PlainCommand(TyperCommand):
    """Names each value by its metavar or its choices, and gives defaults but no ranges.

    An option stands under the ``Group`` that is its ``rich_help_panel``, or else among the common.
    """

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return ["[OPTIONS]"] + [
            _name(argument) if argument.required else f"[{_name(argument).strip('[]')}]"
            for argument in self._of_kind("argument", ctx)
        ]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = {name: [] for name in ("Arguments", *Group)}
        for argument in self._of_kind("argument", ctx):
            sections["Arguments"].append((_name(argument), argument.help or ""))
        for option in self._of_kind("option", ctx):
            group = getattr(option, "rich_help_panel", None) or Group.COMMON
            sections[group].append(_option_row(option, ctx))
        for heading, rows in sections.items():
            if rows:
                with formatter.section(heading):
                    # Padded, so that the texts of all groups start in one column.
                    padded = [(name.ljust(_NAME_WIDTH), text) for name, text in rows]
                    formatter.write_dl(padded, col_max=_NAME_WIDTH)

    def _of_kind(self, kind: str, ctx: Any) -> list[Any]:
        return [each for each in self.get_params(ctx) if each.param_type_name == kind]


def _name(argument: Any) -> str:
    return str(argument.metavar or argument.name.upper())


def _option_row(option: Any, ctx: Any) -> tuple[str, str]:
    name, text = option.get_help_record(ctx)
    name = _TYPE.sub(lambda kind: _UNNAMED.get((kind[1] or kind[2]).lower(), "TEXT"), name)
    text = re.sub(r"\[(?:(default: [^;\]]*); )?[^\[\]]*x[<>]=?[^\[\]]*\]$", _default_only, text)
    return re.sub(r"[<\[](\S+\|\S+)[>\]]$", r"\1", name), text.rstrip()


def _default_only(remarks: re.Match[str]) -> str:
    return f"[{remarks[1]}]" if remarks[1] else ""
