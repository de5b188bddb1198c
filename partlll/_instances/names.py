"""The names that a formula's table gives its variables, if it is a table at all."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from partlll._instances.name_table import NameLine
from partlll._rows import Array

# As in c 463 clauses; but among other names, a feature may be called Variables, or 8086.
_THINGS = r"(var(iable)?|clause|lit(eral)?|constraint)"
_COUNT = re.compile(rf"((?i:{_THINGS}s)|{_THINGS})[,:;.]?( .*)?|[-+.\d]+")
_LISTING = 8  # so many lines are no chance remarks


def _is_word(text: str) -> bool:
    return " " not in text and not _COUNT.fullmatch(text)


def _is_title(text: str) -> bool:
    """Like Heated seats, and unlike the remark in ``c 3 pigeons in 2 holes``."""
    return text[0].isupper() and text[-1] != "." and not _COUNT.fullmatch(text)


def _is_table(lines: Sequence[NameLine], occurring: Array) -> bool:
    """Whether they are surely names, however many words each has. A few may be headings."""
    if 2 * sum(line.is_sure or _is_word(line.text) for line in lines) > len(lines):
        return True
    is_listed = np.isin(occurring, [line.number for line in lines])
    if len(lines) >= _LISTING:
        return 2 * int(is_listed.sum()) > len(occurring)
    plain = sum(_is_word(line.text) or _is_title(line.text) for line in lines)
    others = sum(not _COUNT.fullmatch(line.text) for line in lines)
    return bool(is_listed.all()) and (plain > 1 or (len(lines) > 2 and 2 * others > len(lines)))


class Names(NamedTuple):
    """The lines that are names."""

    numbers: dict[str, int]  # of the real names, in their sorted order
    texts: dict[int, str]  # helpers' too
    helper_count: int  # among the variables that occur
    is_full: bool  # most variables that occur have a line, so the file *has names*
    ambiguous: list[str]  # real names that are left out, for sharing a number or having two

    @staticmethod
    def of(lines: Sequence[NameLine], occurring: Array, *, forced: bool = False) -> "Names":
        """``forced``: the user says that the file has names, so any text can be one."""
        is_table = forced or _is_table(lines, occurring)
        kept = [line for line in lines if is_table or _is_word(line.text) or _is_title(line.text)]
        uses = Counter([line.number for line in kept] + [x.text for x in kept if not x.is_helper])
        clear = [x for x in kept if uses[x.number] == 1 and (x.is_helper or uses[x.text] == 1)]
        numbers = dict(sorted((line.text, line.number) for line in clear if not line.is_helper))
        covered = int(np.isin(occurring, [line.number for line in clear]).sum())
        is_most = 2 * covered > len(occurring) or not len(occurring)
        return Names(
            numbers,
            {line.number: line.text for line in clear},
            int(np.count_nonzero(~np.isin(occurring, list(numbers.values())))),
            bool(clear) and is_table and (is_most or clear[0].is_sure),
            sorted({line.text for line in kept if not line.is_helper} - numbers.keys()),
        )
