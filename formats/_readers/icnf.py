"""Incremental CNF: after ``p inccnf``, clauses and questions in any order.

A question is a line of ``a``, its assumptions and ``0``. It is about the clauses before it.
"""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from partlll._instances.formula import Formula, Question
from partlll._instances.name_table import find_lines, lines_by_pattern
from partlll._limits import MAX_VARIABLES
from partlll._rows import Rows
from partlll.formats._readers.dimacs import comments_of, header_start, read_body
from partlll.formats._text.loading import Text, counted, quote

_HEADER = re.compile(rb"(?i)p[ \t]+inccnf\b[^\n]*")
_QUESTION = re.compile(rb"(?m)^[ \t]*[aA](?=[\s-])([^\n]*)")
_ASSUMPTIONS = re.compile(rb"(?:[ \t]*+-?0*+[1-9]\d{0,17}+(?=\s))*+[ \t]*+0[ \t\r]*(?:[cC].*)?")


def is_incremental(text: Text) -> bool:
    return _HEADER.match(text.data, header_start(text)) is not None


def _assumptions(text: Text, line: re.Match[bytes]) -> list[int]:
    if not _ASSUMPTIONS.fullmatch(line[1]):
        cause = f"expected 'a', the assumptions and a closing 0, found {quote(line[0].strip())}"
        raise text.error(text.line_at(line.start()), cause)
    literals = list(map(int, re.split(rb"[cC]", line[1])[0].split()))[:-1]
    if (highest := max(map(abs, literals), default=0)) > MAX_VARIABLES:
        cause = f"variable {highest} is over the limit of {MAX_VARIABLES:,}"
        raise text.error(text.line_at(line.start()), cause)
    return literals


def _closed_clauses(text: Text, start: int, end: int) -> int:
    """How many clauses stand between two questions."""
    words = re.sub(rb"[cC][^\n]*", b"", text.data[start:end]).split()
    if words and words[-1].strip(b"0"):
        raise text.error(text.line_at(end), "the clause before this question lacks its closing 0")
    return sum(not word.strip(b"0") for word in words)


def parse_icnf(text: Text) -> Formula:
    """The clauses before the first question. All that follows is in its ``questions``."""
    header = _HEADER.match(text.data, header_start(text))
    assert header is not None
    lines = list(_QUESTION.finditer(text.data, header.end()))
    assumptions = [_assumptions(text, line) for line in lines]
    # The questions are blanked out, so that any error in the clauses has its true line.
    body = _QUESTION.sub(lambda line: b" " * len(line[0]), text.data)
    clauses, highest = read_body(replace(text, data=body), header.end(), MAX_VARIABLES, 0)
    starts = [header.end(), *(line.end() for line in lines)]
    counts = [
        _closed_clauses(text, at, line.start()) for at, line in zip(starts, lines, strict=False)
    ]
    ends = np.cumsum(counts).tolist() if lines else [len(clauses)]
    if ends[-1] > len(clauses):
        raise text.error(None, "a question follows the '%' that ends the file")
    if not lines:
        text.notice("it has no question, so one without assumptions is asked")
    elif idle := len(clauses) - ends[-1]:
        text.notice(f"no question follows its last {counted(idle, 'clause')}")
    first, *later = (clauses.between(*pair) for pair in pairwise([0, *ends]))

    # There is no count of variables. Those with a name are known from the start.
    comments, pattern = comments_of(text), text.reading.names
    highest = max([highest, *(abs(literal) for each in assumptions for literal in each)])
    names = find_lines(comments, highest)
    named = [*names, *(lines_by_pattern(comments, highest, pattern) if pattern else ())]
    declared = max([int(np.abs(first.items).max(initial=0)), *(line.number for line in named)])
    questions = list(map(Question, [Rows.of([]), *later], assumptions or [[]]))
    return Formula(range(1, declared + 1), first, names, None, comments, questions)
