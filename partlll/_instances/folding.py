"""The texts of an instance that two sites fold, and whether every Python folds them alike."""

import unicodedata
from collections.abc import Iterable, Iterator

from partlll._errors import InputError
from partlll._instances.formula import Formula
from partlll._instances.identity import are_numbers, without_invisibles
from partlll._instances.instance import Instance, Labels
from partlll._instances.list_coloring import ListColoring
from partlll._phrases import phrase

_PICTOGRAPHS = range(0x1F000, 0x20000)  # which will never have a case


def label_kinds(instance: Instance) -> Iterator[Labels]:
    """Its vertices, and any colors that have names."""
    yield instance.labels
    if isinstance(instance, ListColoring) and instance.lists.rows is not None:
        yield instance.lists.names


def _folded_texts(instance: Instance, fold_labels: bool | None) -> Iterable[str]:
    if isinstance(instance, Formula):
        return [line.text for line in instance.lines] if fold_labels else []
    if fold_labels is False or not instance.origins:
        return []
    return (str(x) for kind in label_kinds(instance) if not are_numbers(kind) for x in kind)


def _is_unknown(sign: str) -> bool:
    return unicodedata.category(sign) == "Cn" and ord(sign) not in _PICTOGRAPHS


def check_foldable(instance: Instance, fold_labels: bool | None) -> None:
    """For a peer with another version of Unicode, which may know a letter that we do not.

    Unicode never changes how a character folds, once it has it.
    """
    for text in _folded_texts(instance, fold_labels):
        if not text.isascii() and any(map(_is_unknown, without_invisibles(text))):
            cause = (
                "{!r} has a character that is newer than this Python, so the peer's might fold it "
                "otherwise; use one version of Python on both sides, or {exact_labels=True}"
            )
            raise InputError(phrase(cause, text[:40]))
