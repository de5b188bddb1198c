"""Names of two formulas that look alike, though neither file has the other's spelling.

A name's *form* is what is left without case, punctuation and a prefix that nearly all names of its
file have. The files compare the forms of their unmatched names, once for each choice of prefixes.
Two names may be merged only if each is the only one of that form in its file.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable
from typing import NamedTuple

from partlll._instances.identity import without_invisibles

EXAMPLES, LONGEST_EXAMPLE = 3, 60  # pairs that a warning names; characters of each name
MOST_PREFIXES = 3
_NEARLY_ALL = 0.8
_PREFIX_END = re.compile(r"(?<=[\W_])(?=[^\W_])")


def form_of(name: str, prefix: str = "") -> str:
    """Accents count, and so do the vowel signs of other scripts."""
    text = unicodedata.normalize("NFKC", without_invisibles(name.removeprefix(prefix))).casefold()
    return "".join(sign for sign in text if unicodedata.category(sign)[0] not in "PSZ") or text


def prefixes_of(names: Collection[str]) -> list[str]:
    """No prefix; then the shortest and the longest that nearly all have, such as ``CONFIG_``."""
    uses = Counter(name[: end.start()] for name in names for end in _PREFIX_END.finditer(name))
    usual = sorted((x for x, count in uses.items() if count >= _NEARLY_ALL * len(names)), key=len)
    return list(dict.fromkeys(["", *usual[:1], *usual[-1:]]))


class LookAlikes(NamedTuple):
    """What the comparison has found."""

    merged: int = 0
    apart: int = 0
    examples: tuple[tuple[str, str], ...] = ()  # of those kept apart: Alice's name, and Bob's

    def plus(self, merged: int, apart: int, examples: Iterable[tuple[str, str]]) -> "LookAlikes":
        cut = ((hers[:LONGEST_EXAMPLE], his[:LONGEST_EXAMPLE]) for hers, his in examples)
        shown = (*self.examples, *cut)[:EXAMPLES]
        return LookAlikes(self.merged + merged, self.apart + apart, shown)


class Forms(NamedTuple):
    """Of one file's unmatched names, under one prefix."""

    names: dict[str, list[str]]  # by form, in the sorted order of the forms
    repeated: set[str]  # the forms that several of the file's names have, matched or not


class Unmatched:
    """One file's names that the other lacks. ``fewest``: the names in the file with fewer."""

    def __init__(self, names: Collection[str], common: Collection[str], fewest: int) -> None:
        self._names, self._left = names, set(names).difference(common)
        # A prefix that most names of both files have cannot be what keeps them apart.
        self.prefixes = [
            prefix
            for prefix in prefixes_of(names)
            if not prefix or 2 * sum(name.startswith(prefix) for name in common) < fewest
        ]

    def forms(self, prefix: str) -> Forms:
        pairs = sorted((form_of(name, prefix), name) for name in self._names)
        names: dict[str, list[str]] = {}
        for form, name in pairs:
            if name in self._left:
                names.setdefault(form, []).append(name)
        uses = Counter(form for form, _ in pairs)
        return Forms(names, {form for form in names if uses[form] > 1})

    def settle(self, forms: Forms, found: Iterable[str]) -> None:
        """The other file has the forms ``found`` too, so their names are not compared again."""
        self._left.difference_update(name for form in found for name in forms.names[form])
