"""When two labels are one vertex.

A label stays as it came, for the output. Everything that matches labels goes by ``label_key``.
"""

import dataclasses
import re
import unicodedata
from collections.abc import Callable, Hashable, Iterable, Sequence
from datetime import UTC, datetime
from decimal import Decimal
from fractions import Fraction
from numbers import Complex
from typing import NamedTuple, Self, TypeGuard

import numpy as np

from partlll._errors import InputError
from partlll._rows import Array

LEFT, RIGHT = 0, 1
_SPACING = re.compile(r"\s+")
# What Unicode says to draw as nothing. It is listed, so that every version of Python agrees.
_INVISIBLE = re.compile(
    "[\xad\u034f\u061c\u115f\u1160\u17b4\u17b5\u180b-\u180f\u200b-\u200f\u202a-\u202e\u2060-\u206f"
    "\u3164\ufe00-\ufe0f\ufeff\uffa0\ufff0-\ufffb\U00013430-\U0001343f\U0001bca0-\U0001bca3"
    "\U0001d173-\U0001d17a\U000e0000-\U000e0fff]"
)
_BETWEEN_DIGITS = re.compile(r"(?<=\d)\s+(?=\d)")


class Sided(NamedTuple):
    """A vertex of a bipartite graph. Teacher 7 and class 7 differ, though both print as 7."""

    side: int  # LEFT or RIGHT: the column of the edges in which it stands
    label: Hashable

    def __str__(self) -> str:
        return str(self.label)


class Owned(NamedTuple):
    """A label that is one party's alone. Both schools have a class 7a, and those are two."""

    owner: str
    label: Hashable

    def __str__(self) -> str:
        return str(self.label)


class Spelled(str):
    """A label that prints as it was written, such as "Ada Lee", but matches others by ``key``."""

    key: str

    def __new__(cls, text: str, key: str = "") -> Self:
        self = super().__new__(cls, text)
        self.key = key
        return self


def label_key(label: Hashable) -> str:
    """The text by which two files, or two sites, match a vertex."""
    if isinstance(label, Sided):
        return f"{'right' if label.side else 'left'}:{label_key(label.label)}"
    if isinstance(label, Owned):
        return f"{label.owner}'s own:{label_key(label.label)}"
    return label.key if isinstance(label, Spelled) else str(label)


def bare(label: Hashable) -> Hashable:
    """The label as the user gave it."""
    while isinstance(label, Sided | Owned):
        label = label.label
    return str(label) if isinstance(label, Spelled) else label


def all_bare(labels: Sequence[Hashable]) -> Sequence[Hashable]:
    """``bare`` of each, which is mostly what they are already."""
    is_bare = isinstance(labels, range) or {Sided, Owned, Spelled}.isdisjoint(map(type, labels))
    return labels if is_bare else list(map(bare, labels))


def as_compared(label: Hashable) -> Hashable:
    """The value to compare with Python's labels: two labels are one vertex if these are equal."""
    if isinstance(label, Sided | Owned):
        return label._replace(label=as_compared(label.label))
    return label.key if isinstance(label, Spelled) else label


def has_owner(label: Hashable) -> bool:
    return isinstance(label.label if isinstance(label, Sided) else label, Owned)


def rewrapped(label: Hashable, change: Callable[[Hashable], Hashable]) -> Hashable:
    """The label with ``change`` applied to its bare value. It keeps its side and its owner."""
    if isinstance(label, Sided | Owned):
        return label._replace(label=rewrapped(label.label, change))
    return change(bare(label))


def composed(text: str) -> str:
    """A file's text in Unicode's NFC form, so that an accent is the same however it is encoded."""
    return text if text.isascii() else unicodedata.normalize("NFC", text)


def whole_number(text: str) -> str:
    """Without the ``.0`` that spreadsheets and data frames give a whole number."""
    return re.sub(r"^([-+]?\d+)\.0+$", r"\1", text) if text.endswith("0") else text


def without_invisibles(text: str) -> str:
    """Such as a soft hyphen, or a mark for the direction of writing."""
    return text if text.isascii() else _INVISIBLE.sub("", text)


def folded(text: str) -> str:
    """Without case, spacing, invisibles and a final ``.0``. Leading zeros count, as does "1 2"."""
    text = composed(composed(without_invisibles(text)).casefold())
    if not text.isalnum():
        text = whole_number(_SPACING.sub("", _BETWEEN_DIGITS.sub("\0", text)))
    return text


def text_key(fold: bool | None) -> Callable[[str], str]:
    """The identity of a file's text."""
    return folded if fold else composed


def _number_text(number: complex) -> str:
    if number.imag or (real := number.real) in (-np.inf, np.inf):
        return str(complex(number))
    exact = Fraction(real.item() if isinstance(real, np.generic) else real)
    return str(float(exact) if exact.denominator > 1 and exact == float(exact) else exact)


def value_key(value: Hashable, *, is_part: bool = False) -> str:
    """A Python label as text that is the same for equal values, such as 7 and 7.0."""
    if isinstance(value, str):
        return repr(str.__str__(value)) if is_part else str.__str__(value)
    if isinstance(value, Complex | Decimal | np.bool_):
        return _number_text(int(value) if isinstance(value, np.bool_) else value)  # type: ignore[arg-type]
    if isinstance(value, datetime) and value.utcoffset() is not None:
        return str(value.astimezone(UTC))
    if isinstance(value, tuple):
        parts = [value_key(part, is_part=True) for part in value]
        return f"({parts[0]},)" if len(parts) == 1 else f"({', '.join(parts)})"
    if isinstance(value, frozenset):
        return f"{{{', '.join(sorted(value_key(part, is_part=True) for part in value))}}}"
    if dataclasses.is_dataclass(value) and type(value).__eq__ is not object.__eq__:
        fields = (
            getattr(value, field.name) for field in dataclasses.fields(value) if field.compare
        )
        return type(value).__name__ + value_key(tuple(fields))
    if type(value).__eq__ is not object.__eq__ and str(value) == object.__repr__(value):
        cause = f"a {type(value).__name__} prints as its address"
        raise InputError(f"two sites match labels by their text, but {cause}")
    return str(value)


def keyed(labels: Iterable[Hashable], key_of: Callable[[Hashable], str]) -> list[Hashable]:
    """The labels as text, to be matched by what ``key_of`` makes of each one's bare value."""

    def spell(given: Hashable) -> str:
        text, key = str(given), key_of(given)
        return text if key == text else Spelled(text, key)

    return [rewrapped(label, spell) for label in labels]


def _are_plain(labels: Sequence[Hashable]) -> TypeGuard[Sequence[str]]:
    return set(map(type, labels)) == {str}


def label_texts(labels: Sequence[Hashable]) -> Sequence[str]:
    """``str`` of each. A file's labels are text already, and there may be millions."""
    return labels if _are_plain(labels) else list(map(str, labels))


def label_keys(labels: Sequence[Hashable]) -> Sequence[str]:
    """``label_key`` of each."""
    if _are_plain(labels):
        return labels
    return list(map(str if set(map(type, labels)) == {int} else label_key, labels))


def are_numbers(labels: Sequence[Hashable]) -> bool:
    """Whether all are digits alone, which have one spelling. Most large files have such labels."""
    if isinstance(labels, range):
        return True
    text = "".join(label_texts(labels))
    return text.isascii() and text.encode().isdigit()


def distinct_labels(
    labels: Iterable[Hashable], key: Callable[[Hashable], Hashable]
) -> tuple[list[Hashable], Array]:
    """The first of the labels with each ``key``, and the place of every label among those."""
    firsts: dict[Hashable, tuple[int, Hashable]] = {}
    places = [firsts.setdefault(key(label), (len(firsts), label))[0] for label in labels]
    return [label for _, label in firsts.values()], np.array(places, np.int32)


def identify(
    labels: Sequence[Hashable], vertices: Array, fold: bool | None
) -> tuple[Sequence[Hashable], Array]:
    """A file's labels, one for each identity in its first spelling, and ``vertices`` among them."""
    if are_numbers(labels) or (not fold and "".join(label_texts(labels)).isascii()):
        return labels, vertices
    key_of = text_key(fold)
    firsts, places = distinct_labels(keyed(labels, lambda given: key_of(str(given))), label_key)
    return firsts, places[vertices]


def _likeness(given: Hashable) -> str:
    plain = folded(unicodedata.normalize("NFKC", str(given))).rstrip(".")
    return re.sub(r"^(\d+)(\.0*)?e\+?0+$", r"\1", plain) if plain[:1].isdigit() else plain


def look_alikes(
    labels: Sequence[Hashable], likeness: Callable[[Hashable], str] = _likeness
) -> list[list[int]]:
    """The places of labels that are different vertices, yet alike, in groups."""
    if are_numbers(labels):
        return []
    if _are_plain(labels) and len(set(map(likeness, labels))) == len(labels):
        return []  # as in most files, at a third of the cost
    groups: dict[Hashable, dict[str, int]] = {}
    for place, label in enumerate(labels):
        groups.setdefault(rewrapped(label, likeness), {}).setdefault(label_key(label), place)
    return [list(group.values()) for group in groups.values() if len(group) > 1]
