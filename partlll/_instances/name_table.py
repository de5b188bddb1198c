"""A formula's table of names: which comments belong to it, and what each one says.

A file has one *form* of names, the one that most of its comments have. The table is the shortest
stretch of those comments that holds all their numbers. Any before or after it are remarks.

A *helper* is a variable of the encoding rather than of the model. Two exports mean different things
by one helper's label, so it never matches.
"""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from partlll._rows import Array

_COMMENT = re.compile(r"(?m)^[ \t]*([cC][ \t][^\n]*)")
_NUMBER = r"(?P<number>[0-9]{1,9})"
_KCONFIG_TYPE = r"(?:(?:hidden_|choice_)?bool|(?:ghost_bool|nonbool|string|int|tristate)(?: .*)?)"
_KCLAUSE = re.compile(rf"(?:kconfig_variable )?{_NUMBER} (?P<name>\S+) {_KCONFIG_TYPE}")
_CNFGEN = re.compile(rf"varname {_NUMBER} (?P<name>.+)")
_YOSYS = re.compile(rf"{_NUMBER}: (?P<name>.+)")
_PLAIN = re.compile(rf"{_NUMBER}(?P<mark>\$)? (?P<name>.+)")  # FeatureIDE, kconfigreader and Z3
_FORMS = _KCLAUSE, _CNFGEN, _YOSYS, _PLAIN
# The stems are few and in lower case, since F_123, X86_64 and AUX1 are real features. Yosys labels
# a gate with a negative number.
_COUNTER = re.compile(r"_*(k!|z3name!|(aux|tseitin|fresh|helper|tmp)[_!.$-]?)\d+|-\d+")
# Z3 labels the variable for a subformula with that formula's operator.
OPERATORS = re.compile(
    r"and|or|not|xor|if|ite|iff|distinct|at-most|at-least|pb(le|ge|eq)|bv[us][lg][et]|bit2bool"
    r"|=|=>|[<>]=?"
)
_COUNTS = re.compile(r"(?i)\b(var(iable)?s|clauses|lit(eral)?s|constraints|features)\b")
_CLAUSE = re.compile(r"([-+.\d]+ )+[-+.\d]+|0")
_DIGITS = re.compile(r"(?<![0-9])[0-9]{1,9}(?![0-9])")


class NameLine(NamedTuple):
    """A comment that may name a variable."""

    number: int
    text: str
    is_marked: bool  # with a $, as a helper
    is_helper: bool
    is_sure: bool = False  # no remark has its form


def find_comments(text: str) -> list[str]:
    """Each with its ``c``."""
    return _COMMENT.findall(text)


def _plainly(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).split())


def _line(found: re.Match[str], *, is_sure: bool) -> NameLine:
    name, is_marked = _plainly(found["name"]), bool(found.groupdict().get("mark"))
    is_helper = is_marked or bool(_COUNTER.fullmatch(name) or OPERATORS.fullmatch(name))
    return NameLine(int(found["number"]), name, is_marked, is_helper, is_sure)


def _in_form(form: re.Pattern[str], texts: Sequence[str], declared: int) -> list[NameLine]:
    is_sure = form in (_KCLAUSE, _CNFGEN)
    lines = (_line(found, is_sure=is_sure) for found in map(form.fullmatch, texts) if found)
    return [x for x in lines if 0 < x.number <= declared and not _CLAUSE.fullmatch(x.text)]


def _shortest_stretches(numbers: Sequence[int]) -> list[slice]:
    """Those that hold each of the ``numbers`` at least once."""
    wanted, held, start, found = len(set(numbers)), Counter[int](), 0, []
    for end, number in enumerate(numbers, 1):
        held[number] += 1
        while held[numbers[start]] > 1:
            held[numbers[start]] -= 1
            start += 1
        if len(held) == wanted:
            found.append(slice(start, end))
    least = min(stretch.stop - stretch.start for stretch in found)
    return [stretch for stretch in found if stretch.stop - stretch.start == least]


def _without_counts(lines: list[NameLine]) -> list[NameLine]:
    """``c 463 clauses`` is a remark at either end, unless it continues the table's numbering."""

    is_count = [re.match(_COUNTS, line.text) and line.text.islower() for line in lines]
    steps = [other.number - one.number for one, other in pairwise(lines)]
    start, end = 0, len(lines)
    while end - start > 1 and is_count[start] and steps[start] != 1:
        start += 1
    while end - start > 1 and is_count[end - 1] and steps[end - 2] != 1:
        end -= 1
    return lines[start:end]


def _table(lines: list[NameLine]) -> list[NameLine]:
    """Where several stretches would do, the one in order is taken, or else the least like remarks.

    If that leaves several, all their lines stay, and the names in dispute will match nothing.
    """
    stretches = _shortest_stretches([line.number for line in lines])
    descents = np.cumsum([0, *(one.number >= other.number for one, other in pairwise(lines))])
    counts = np.cumsum([0, *(_COUNTS.search(line.text) is not None for line in lines)])
    phrases = np.cumsum([0, *(" " in line.text and line.text[0].islower() for line in lines)])

    def oddness(stretch: slice) -> tuple[bool, int, int]:
        first, end = stretch.start, stretch.stop
        is_unordered = bool(descents[end - 1] > descents[first])
        return is_unordered, counts[end] - counts[first], phrases[end] - phrases[first]

    least = min(map(oddness, stretches))
    best = [stretch for stretch in stretches if oddness(stretch) == least]
    return _without_counts(lines[best[0].start : best[-1].stop])


def find_lines(comments: Sequence[str], declared: int) -> tuple[NameLine, ...]:
    """The table among the ``comments``, for variables up to ``declared``."""
    texts = list(dict.fromkeys(" ".join(comment[1:].split()) for comment in comments))
    typed, *others = (_in_form(form, texts, declared) for form in _FORMS)
    lines = max(others, key=lambda found: len({line.number for line in found}))
    if 2 * len(typed) > len(lines):  # the plain form fits KClause's lines too, types and all
        has_type = {line.number for line in typed}
        lines = typed + [x for x in lines if x.number not in has_type and " " not in x.text]
    return tuple(_table(lines)) if lines else ()


def lines_by_pattern(comments: Sequence[str], declared: int, pattern: str) -> tuple[NameLine, ...]:
    """The user's ``pattern`` may leave out a comment's ``c``, and may fit only a part of it."""
    form, whole = re.compile(pattern), [comment.strip() for comment in comments]
    bare = [comment[1:].strip() for comment in whole]
    for fit in (form.fullmatch, form.search):
        for texts in (bare, whole):
            fitting = (
                found
                for found in map(fit, texts)
                if found and _DIGITS.fullmatch(found["number"] or "") and found["name"]
            )
            lines = (_line(found, is_sure=True) for found in fitting)
            if table := [x for x in dict.fromkeys(lines) if 0 < x.number <= declared and x.text]:
                return tuple(table)
    return ()


def with_helpers(lines: Sequence[NameLine], pattern: str) -> tuple[NameLine, ...]:
    """``pattern`` is for a whole name, unless it has an anchor of its own."""
    is_anchored = pattern.startswith("^") or pattern.endswith("$")
    fits = re.compile(pattern).search if is_anchored else re.compile(pattern).fullmatch
    return tuple(line._replace(is_helper=line.is_marked or bool(fits(line.text))) for line in lines)


def _shapes(text: str) -> Iterator[tuple[tuple[str, str], int]]:
    """What stands before its first number, and what after its last; each with that number."""
    numbers = list(_DIGITS.finditer(text))
    if numbers and not text.endswith(" 0"):  # as do lists of variables, such as c ind 1 2 0
        yield (text[: numbers[0].start()], "..."), int(numbers[0][0])
        yield ("...", text[numbers[-1].end() :]), int(numbers[-1][0])


def unread_table(comments: Sequence[str], occurring: Array) -> list[str]:
    """Comments of one shape that are about most variables, and yet have no form that we know."""
    by_shape: defaultdict[object, dict[int, str]] = defaultdict(dict)
    for comment in comments:
        text = " ".join(comment[1:].split())
        is_known = any(form.fullmatch(text) for form in _FORMS)
        if not is_known and not _COUNTS.search(text) and any(map(str.isalpha, text)):
            for shape, number in _shapes(text):
                by_shape[shape][number] = f"c {text}"
    table: dict[int, str] = max(by_shape.values(), key=len, default={})
    covered = np.count_nonzero(np.isin(occurring, list(table)))
    return list(table.values()) if len(table) > 1 and 2 * covered > len(occurring) else []
