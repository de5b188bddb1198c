"""Several labels in one cell, as Python, NumPy and R print them, or as people type them."""

import re
from collections.abc import Sequence
from itertools import pairwise

from partlll.formats._readers.words import is_number

_BRACKETED = re.compile(
    r"(?:c|list|array|frozenset|set)?(?:\(([\[{].*[\]}])\)|[\[({](.*)[\])}])", re.S
)
_NUMPY_SCALAR = re.compile(r"\b(?:np|numpy)\.\w+\(([^()]*)\)")
_STRING = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_BETWEEN_COMMAS = re.compile(rf"(?:{_STRING}|[^,;])+")
_BETWEEN_SPACES = re.compile(rf"{_STRING}|\S+")
# A line that is a label, if any, and then one group.
GROUP_LINE = re.compile(
    r"""(?:("[^"]*"|'[^']*'|[^\s"'\[({][^\t,;:=\[({]*?)[ \t]*(?:[\t ,;:=]|->)[ \t]*)?"""
    r"([\[({][^\[\](){}]*[\])}])[ \t,;]*"
)
SEPARATORS = re.compile(r"[,;|\t\n]")

_HUES = (
    "red|green|blue|yellow|orange|purple|violet|pink|brown|black|white|gr[ae]y|cyan|magenta|indigo"
    "|gold|silver|teal|beige|maroon|turquoise"
)
_WHOLE_WORD = re.compile(
    rf"{_HUES}|[^\W\d_]|#[0-9a-f]+|[^\W\d]+\d+|(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?",
    re.IGNORECASE,
)
_SHADE = re.compile(
    r"light|dark|pale|bright|deep|medium|hot|sky|royal|navy|forest|sea|lime|olive|baby|steel|off",
    re.IGNORECASE,
)


def unquoted(word: str) -> str:
    if not re.fullmatch(_STRING, word := word.strip()):
        return word
    return re.sub(r"""\\(['"\\])""", r"\1", word[1:-1])


def members(cell: str) -> list[str] | None:
    """What a printed list, tuple, set, array or R vector holds; None if the cell is not one."""
    found = _BRACKETED.fullmatch(_NUMPY_SCALAR.sub(r"\1", cell))
    if found is None:
        return None
    inside = found[1][1:-1] if found[1] else found[2]
    has_commas = re.search("[,;]", re.sub(_STRING, "", inside))
    words = (_BETWEEN_COMMAS if has_commas else _BETWEEN_SPACES).findall(inside)
    return [unquoted(word) for word in words if word.strip()]


def shade_among(words: Sequence[str]) -> str | None:
    """A word such as "light" with the hue that follows it."""
    for word, after in pairwise(words):
        if _SHADE.fullmatch(word) and re.fullmatch(_HUES, after, re.IGNORECASE):
            return f"{word} {after}"
    return None


def do_spaces_separate(cells: Sequence[str]) -> bool | None:
    """Whether "red blue" is two colors, or like "light blue" one. None if the cells do not tell."""
    rows = [words for cell in set(cells) if (words := cell.split())]
    leading = {word for words in rows for word in words[:-1]}
    if not leading or any(map(shade_among, rows)):
        return False
    spaced = {word for words in rows if len(words) > 1 for word in words}
    if all(is_number(word) or _WHOLE_WORD.fullmatch(word) for word in spaced):
        return True
    if all(len(words) == 2 and words[1][0].isdigit() for words in rows if len(words) > 1):
        return False  # as in "Room 1"
    # The first word of a name does not also end one.
    both = leading & {words[-1] for words in rows}
    return True if 2 * len(both) >= len(leading) or (both and max(map(len, rows)) > 2) else None
