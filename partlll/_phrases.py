"""Messages that name options. An option stays data until a front end spells it.

As a string, a ``Phrase`` names Python's keywords. The command line passes it through
``with_flags``. Only a template is searched for options, so a user's own text is never rewritten.
``str``, an f-string or ``str.join`` gives the plain string that Python callers get, so build on
a phrase with ``phrase`` or ``+``.
"""

from string import Formatter
from typing import NamedTuple, Self


class Option(NamedTuple):
    """An option, by its keyword. The ``value`` None only names it, and "" leaves its value open."""

    name: str
    value: object = None

    @property
    def keyword(self) -> str:
        if self.value is None:
            return self.name
        is_word = isinstance(self.value, str) and self.value
        return f'{self.name}="{self.value}"' if is_word else f"{self.name}={self.value}"

    @property
    def flag(self) -> str:
        name, value = self.name.replace("_", "-"), self.value
        if value is None or value == "" or isinstance(value, bool):
            return f"--no-{name}" if value is False else f"--{name}"
        return f"--{name} {','.join(map(str, value)) if isinstance(value, tuple) else value}"


class Phrase(str):
    """Text and options, in order."""

    parts: tuple[str | Option, ...]

    def __new__(cls, *pieces: str | Option) -> Self:
        parts = [part for piece in pieces for part in getattr(piece, "parts", [piece])]
        self = super().__new__(cls, "".join(getattr(part, "keyword", part) for part in parts))
        self.parts = tuple(parts)
        return self

    def __add__(self, other: str) -> "Phrase":
        return Phrase(self, other)

    def __radd__(self, other: str) -> "Phrase":
        return Phrase(other, self)


def _value(text: str) -> object:
    if "," in text:
        return tuple(map(_value, text.split(",")))
    return int(text) if text.isdecimal() else {"True": True, "False": False}.get(text, text)


def _piece(value: object) -> str | Option:
    if isinstance(value, BaseException):
        value = getattr(value, "phrase", value)
    return value if isinstance(value, Phrase | Option) else str(value)


def phrase(template: str, *values: object) -> Phrase:
    """Like ``template.format(*values)``, where a field with a name is an option.

    >>> text = phrase("{!r} has {:,} lines; try {header=False} or {format=}", "a--b", 1000)
    >>> text, with_flags(text)
    ("'a--b' has 1,000 lines; try header=False or format=", \
"'a--b' has 1,000 lines; try --no-header or --format")
    """
    pieces: list[str | Option] = []
    formatter, waiting = Formatter(), iter(values)
    for text, field, spec, conversion in formatter.parse(template):
        pieces.append(text)
        if field:
            name, equals, value = field.partition("=")
            pieces.append(Option(name, _value(value) if equals else None))
        elif field is not None:
            given = formatter.convert_field(next(waiting), conversion)
            pieces.append(format(given, spec) if spec else _piece(given))
    return Phrase(*pieces)


def with_flags(message: object) -> str:
    """A phrase, or an error that holds one, as the command line spells it."""
    return "".join(getattr(part, "flag", part) for part in Phrase(_piece(message)).parts)
