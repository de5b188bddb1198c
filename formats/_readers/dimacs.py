"""DIMACS CNF. ``c`` starts a comment. Only ``0`` ends a clause; SATLIB's ``%`` ends the file."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from partlll._errors import InputError
from partlll._instances.formula import Formula
from partlll._instances.name_table import NameLine, find_comments, find_lines
from partlll._jit import in_threads, int64, kernel
from partlll._limits import MAX_CONSTRAINTS, MAX_VARIABLES
from partlll._phrases import phrase
from partlll._rows import Array, Rows
from partlll.formats._text.loading import Text, counted, quote
from partlll.formats._text.pieces import drain, pieces
from partlll.formats._text.render import number_lines

_PREAMBLE = re.compile(rb"(?:\s+|[cC][^\n]*)*+")
_OPEN_LINE = re.compile(rb"(?m)^(?:[ \t]*+-?\d++)++(?<!\b0)[ \t]*+(?=\n|[cC])")
_OTHER_HEADERS = {
    b"wcnf": "weighted MaxSAT (wcnf)",
    b"inccnf": "incremental CNF (inccnf; give it to partlll ask, as the first file)",
    b"knf": "cardinality CNF (knf)",
    b"gcnf": "group CNF (gcnf)",
    b"cnf+": "cardinality CNF (cnf+)",
    b"edge": "a DIMACS graph (try partlll edgecolor)",
    b"col": "a DIMACS graph (try partlll edgecolor)",
    b"hs": "a PACE hypergraph (try partlll hypercolor)",
}
_OTHER_LINES = {
    b"x": "an XOR clause (XOR-CNF)",
    b"a": "a quantifier (QDIMACS, QBF)",
    b"e": "a quantifier (QDIMACS, QBF)",
    b"h": "a hard clause (weighted MaxSAT, wcnf)",
    b"w": "a literal's weight (weighted model counting)",
    b"k": "a cardinality constraint (knf)",
}
_SPACE, _MINUS, _ZERO, _NINE, _COMMENT, _NEWLINE = b" -09c\n"


@kernel
def _scan(text: Array, most: int, literals: Array, ends: Array) -> tuple[int, int, int, int]:
    """Read up to the first word that is no literal within ``most``. ``text`` ends in a newline.

    Return where it stopped, the literals and clause ends read, and the highest variable.
    """
    one = np.uint64(1)
    at, size, count, highest = np.uint64(0), np.uint64(0), 0, 0  # unsigned indices are faster
    while at < np.uint64(len(text)):
        byte = text[at]
        if byte <= _SPACE:
            at += one
        elif byte | 32 == _COMMENT:
            while text[at] != _NEWLINE:
                at += one
        else:
            negative = int64(byte == _MINUS)
            first = end = at + np.uint64(negative)
            value = 0
            while _ZERO <= text[end] <= _NINE:
                value, end = 10 * value + (int64(text[end]) - _ZERO), end + one
            glued = text[end] > _SPACE and text[end] | 32 != _COMMENT
            if end - first - one > np.uint64(17) or glued or not negative <= value <= most:
                break
            if value:
                literals[size], size = (value ^ -negative) + negative, size + one
                highest = max(highest, value)
            else:
                ends[count], count = size, count + 1
            at = end + np.uint64(text[end] == _SPACE)
    return int64(at), int64(size), count, highest


class _Piece(NamedTuple):
    stop: int | None
    literals: Array
    ends: Array
    highest: int


class _Header(NamedTuple):
    line: int
    variables: int
    clauses: int
    end: int


def header_start(text: Text) -> int:
    """Where the header stands, if there is one."""
    preamble = _PREAMBLE.match(text.data)
    assert preamble is not None
    return preamble.end()


def _read_header(text: Text) -> _Header | None:
    start = header_start(text)
    if text.data[start : start + 1] not in (b"p", b"P"):
        return None
    end = text.data.find(b"\n", start) + 1 or len(text.data)
    line, words = text.line_at(start), text.data[start:end].lower().split()
    if len(words) > 1 and words[1] in _OTHER_HEADERS:
        raise text.error(line, f"this is {_OTHER_HEADERS[words[1]]}, not plain DIMACS CNF")
    if words[:2] != [b"p", b"cnf"] or len(words) < 4 or words[4:5] not in ([], [b"c"]):
        found = quote(text.data[start:end].strip())
        raise text.error(line, f"expected 'p cnf VARIABLES CLAUSES', found {found}")
    variables = text.header_number(line, words[2], "variables", MAX_VARIABLES)
    return _Header(
        line, variables, text.header_number(line, words[3], "clauses", MAX_CONSTRAINTS), end
    )


def _bad_word(text: Text, position: int, most: int) -> InputError:
    word, line = text.data[position : position + 60].split()[0], text.line_at(position)
    if re.fullmatch(rb"-?0*[1-9]\d*", word):
        if abs(int(word)) > MAX_VARIABLES or abs(int(word)) <= most:
            return text.error(
                line, f"variable {quote(word)} is over the limit of {MAX_VARIABLES:,}"
            )
        cause = f"variable {abs(int(word))} is beyond the {most} that the header declares"
        return text.error(line, phrase("{}; {relaxed=True} reads the file as it is", cause))
    starts_line = not text.data[text.data.rfind(b"\n", 0, position) + 1 : position].strip()
    letter = word.lower().rstrip(b"-0123456789")
    if starts_line and letter in _OTHER_LINES:
        return text.error(line, f"this is {_OTHER_LINES[letter]}, not plain DIMACS CNF")
    if starts_line and letter == b"p":
        return text.error(line, "a header must come before all clauses, and only once")
    has_header = re.search(rb"(?mi)^\s*p\s", text.data[: min(position, 1 << 20)])
    advice = "" if has_header else "; if this is a graph, try partlll edgecolor"
    return text.error(line, f"expected a literal or 0, found {quote(word)}{advice}")


def scan_piece(piece: tuple[int, Array], most: int) -> _Piece:
    """One of a text's ``pieces``, up to the first word that is no literal within ``most``."""
    first, data = piece
    literals, ends = np.empty(len(data) // 2, np.int32), np.empty(len(data) // 2, np.int32)
    stop, size, count, highest = _scan(data, most, literals, ends)
    stopped = first + stop if stop < len(data) else None
    return _Piece(stopped, literals[:size], ends[:count].astype(np.int64), highest)


def read_body(text: Text, start: int, most: int, declared: int | None = None) -> tuple[Rows, int]:
    """The clauses, a last one without its 0 among them, and the highest variable."""
    scanned = in_threads(lambda piece: scan_piece(piece, most), pieces(text.data, start))[::-1]
    literals, ends, size, highest, stop = [], [np.zeros(1, np.int64)], 0, 0, None
    while scanned and stop is None:
        stop, more, more_ends, top = scanned.pop()
        literals.append(more)
        ends.append(more_ends + size)
        size, highest = size + len(more), max(highest, top)
    if stop is not None:
        if text.data[stop : stop + 1] != b"%":
            raise _bad_word(text, stop, most)
        if text.data[stop + 1 :].strip() not in (b"", b"0"):
            text.notice(f"line {text.line_at(stop)}: '%' ends the file; what follows is ignored")
    offsets = drain(ends, np.int64)
    found = len(offsets) if offsets[-1] < size else len(offsets) - 1  # the last may lack its 0
    if found < (2 if declared is None else declared):  # then each line may be a clause
        opens = [line.end() for line in _OPEN_LINE.finditer(text.data[start:stop].rstrip())]
        if opens and (len(offsets) == 1 or found + len(opens) == declared):
            line, cause = text.line_at(start + opens[0]), "the closing zeros are missing"
            if len(opens) >= found - 1:  # of most lines, so this is hardly DIMACS
                raise text.error(line, cause)
            # Only some lines lack theirs, as in dubois100, and the header counts those too.
            counts = f"the header declares {declared} clauses but the file has {found}"
            if not text.reading.relaxed:
                raise text.error(line, phrase("{}, so {}; {relaxed=True} adds them", cause, counts))
            text.notice(f"line {line}: {cause}, and are added to {counted(len(opens), 'line')}")
            closed = text.data[:start] + _OPEN_LINE.sub(rb"\g<0> 0 ", text.data[start:stop])
            return read_body(replace(text, data=closed), start, most, declared)
    if offsets[-1] < size:
        text.notice("the last clause lacks its closing 0")
        offsets = np.append(offsets, size)
    return Rows(offsets, drain(literals, np.int32)), highest


def comments_of(text: Text) -> Sequence[str]:
    """They mostly come first, and a large file is not searched beyond the last."""
    end = text.data.find(b"\n", max(map(text.data.rfind, (b"c", b"C")))) + 1 or len(text.data)
    return find_comments(text.data[:end].decode())


def parse_cnf(text: Text) -> Formula:
    formula = _parse_clauses(text)
    formula.comments = comments_of(text)
    formula.lines = find_lines(formula.comments, formula.declared)
    return formula


def _parse_clauses(text: Text) -> Formula:
    header = _read_header(text)
    if header is None:
        if text.suffix == ".wcnf" and text.reading.format is None:
            raise text.error(None, f"its name says {_OTHER_HEADERS[b'wcnf']}, not plain DIMACS CNF")
        clauses, highest = read_body(text, 0, MAX_VARIABLES)
        if len(clauses) == 0:
            raise text.error(text.last_line, "no 'p cnf' header and no clauses")
        if clauses.widths[-1] == 0:
            cause = "with no 'p cnf' header, the last 0 could be stray or an empty clause"
            raise text.error(text.last_line, f"{cause}; add a header")
        text.notice(f"no 'p cnf' header; found {highest} variables and {len(clauses)} clauses")
        return Formula.of(highest, clauses)
    most = MAX_VARIABLES if text.reading.relaxed else header.variables
    clauses, highest = read_body(text, header.end, most, header.clauses)
    if len(clauses) > header.clauses:
        last_filled = clauses.row_of(len(clauses.items) - 1) + 1 if len(clauses.items) else 0
        if (kept := max(last_filled, header.clauses)) < len(clauses):
            text.notice("a stray 0 after the declared clauses is ignored")
            clauses = Rows(clauses.offsets[: kept + 1], clauses.items)
    text.check_count(header.line, "clauses", header.clauses, len(clauses))
    if highest > header.variables:
        text.check_count(header.line, "variables", header.variables, highest)
    return Formula.of(max(highest, header.variables), clauses)


def format_names(lines: Iterable[NameLine]) -> str:
    return "".join(
        f"c {line.number}{'$' if line.is_marked else ''} {line.text}\n" for line in lines
    )


def format_cnf(formula: Formula, comment: str) -> bytes:
    head = f"c {comment}\n{format_names(formula.lines)}p cnf {formula.declared} {len(formula)}\n"
    return head.encode() + number_lines(formula.given_clauses(), suffix=b"0")
