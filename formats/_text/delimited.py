"""Files whose fields are labels: split at white space, or at the delimiter that they use."""

import csv
import io
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from partlll.formats._text.loading import LEADING_COMMENTS, Text
from partlll.formats._text.quoting import quoted
from partlll.formats._text.tokens import Tokens

_SAMPLE = 1 << 16
_QUOTED = re.compile(r'"[^"]*"|\{.*\}')  # NetworkX ends a line with an attribute dictionary
_REMARK = re.compile(r"(^|\s)[#%].*")
_SEP_LINE = re.compile(rb'"?sep=([^\w\n"])"?\n', re.IGNORECASE)
_DECIMAL_COMMA = re.compile(r"[^\s,]+\s+[^\s,]+(\s+[^\s,]+)*\s+[-+]?\d+,\d+(\s|$)")
# NetworkX writes a node that is a tuple as Python prints it, such as (0, 1) or ((0, 1), 'a').
_TUPLE = re.compile(
    r'"[^"\n]*"|\{.*\}|(?P<tuple>(?<![^\s,])\((?=[^\n]*?,)'
    r"(?:[^()\n]|\((?:[^()\n]|\([^()\n]*+\))*+\))*+\)(?![^\s,]))"
)
_CONTROL_DELIMITERS = "\x01\x1f"  # as databases export
# Unlike in a file of plain words, "Room #5" is a likely label, so a remark needs a space after.
_CELL_REMARK = re.compile(r'^((?:[^"]|"[^"]*")*?)\s+#\s.*')


def _body_start(data: bytes) -> int:
    comments = re.match(LEADING_COMMENTS, data)
    assert comments is not None
    return data.rfind(b"\n", 0, comments.end()) + 1


def _quote_tuples(source: str) -> str:
    return _TUPLE.sub(
        lambda found: quoted(found[0]) if "," in (found["tuple"] or "") else found[0], source
    )


def _is_everywhere(mark: str, lines: list[str]) -> bool:
    """Whether each line holds it, other than as a decimal comma below a title."""
    is_decimal = mark == "," and all(re.search(r"[;|\t]\d+,\d+$", line) for line in lines[1:])
    return all(mark in line for line in lines) and not is_decimal


def _sniff(sample: str, *, ragged: bool) -> str:
    """The delimiter; a space stands for any white space."""
    is_cut, sample = len(sample.encode()) > _SAMPLE - 4, _QUOTED.sub("q", sample)
    if is_cut:  # perhaps inside a quoted field
        sample = re.sub(r'(?<=[,;|\t])"[^"]*\Z', "q", sample)
    lines = [line.strip() for line in sample.split("\n")]
    lines = [line for line in lines if line and line[0] not in "#%"]
    bare = "\n".join(lines)
    if "#" in bare or "%" in bare:
        lines = [line if re.search("[,;|]", line) else _REMARK.sub("", line) for line in lines]
        bare = "\n".join(re.sub(r"\s[#%]\s.*", "", line) for line in lines)
    lines = re.sub(r"[^\S\n]+(?=[,;|])|(?<=[,;|])[^\S\n]+", "", bare).split("\n")
    for delimiter in _CONTROL_DELIMITERS:
        is_used = len(lines) > 1 and all(delimiter in line for line in lines[:-1])
        if is_used and not any(re.search("[ \t,;|]", line) for line in lines):
            return delimiter
    for delimiter in sorted("\t;|,", key=lambda mark: not _is_everywhere(mark, lines)):
        using = [line for line in lines if delimiter in line]
        # In a ragged file, a line with one field shows no delimiter at all.
        others = sum(delimiter not in line and (not ragged or " " in line) for line in lines)
        if using and len(using) >= others:
            if delimiter == "," and not ragged and all(map(_DECIMAL_COMMA.match, using)):
                break
            return delimiter
    return " "


def _is_plain(body: bytes, delimiter: bytes) -> bool:
    """Whether splitting at white space and at ``delimiter`` gives the fields that CSV would."""
    if b'"' in body and re.search(rb'(^|[\s,;|])"', body):
        return False
    if delimiter == b" ":
        return True
    if delimiter == b"\t" and b" " in body:
        # Columns that are only padded, or numbers set off by both, are still plain words.
        words = re.sub(rb"(?m)(^|\s)[#%]\s.*", b"", body)
        if re.search(rb"[^\s\d.] +[^\s]|[^\s] +[^\s\d.]", words):
            return False
    if delimiter == b"\t":
        return not (b"\t#" in body or b"\t%" in body) or bool(re.search(rb"\t[#%] ", body))
    odd = (b" ", b"\t", b"#", b"%", delimiter * 2, b"\n" + delimiter)
    return not body.startswith(delimiter) and not any(mark in body for mark in odd)


def read_cells(
    text: Text, delimiter: str, *, comments: bool = True
) -> tuple[list[list[str]], list[int]]:
    """Rows of fields by the ``csv`` module, without empty ones at the end; and their lines."""
    source = text.data.decode()
    csv.field_size_limit(max(csv.field_size_limit(), len(source)))
    if delimiter == " ":
        source = source.replace("\t", " ")
    in_row, remarks = False, 0
    # Spaces after a closing quote, which the csv module would refuse.
    padded = re.compile(rf'("(?:[^"]|"")*+(?:"|$))(?: +(?={re.escape(delimiter)}|$))?')

    def prepare(line: str) -> str:
        nonlocal in_row, remarks
        if in_row or not comments:  # a quoted field goes on
            return line
        in_row = True
        if line.lstrip(" ")[:1] in ("#", "%"):
            return ""
        if "#" in line and (kept := _CELL_REMARK.match(line)):
            line, remarks = kept[1], remarks + 1
        return padded.sub(r"\1", line) if '" ' in line else line

    lines = map(prepare, io.StringIO(source, newline="\n"))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    cells, numbers, line = [], [], 1
    try:
        for row in reader:
            row = [cell.strip() for cell in row]
            while row and not row[-1]:
                row.pop()
            if row:
                cells.append(row)
                numbers.append(line)
            in_row, line = False, reader.line_num + 1
    except csv.Error as error:
        raise text.error(line, f"a quoted field is broken: {error}") from None
    if remarks:
        text.notice(
            f"text after ' # ' is taken as a comment on {remarks} lines; quote it to keep it"
        )
    return cells, numbers


def _has_empty_cells(tokens: Tokens, body: bytes) -> bool:
    """Whether two tabs in a row enclose an empty cell, rather than pad a column."""
    if len(tokens) == 0 or not (tokens.text.reading.columns or np.ptp(tokens.rows.widths)):
        return False
    if b"\t\t" not in body and b"\n\t" not in body and not body.startswith(b"\t"):
        return False
    tabs = [line.count(b"\t") for line in body.split(b"\n") if b"\t" in line and line.strip()]
    return len(set(tabs)) == 1


def split_fields(text: Text, delimiter: str | None = None, *, ragged: bool = False) -> Tokens:
    """``ragged``: rows may have any number of fields. The tokens' text is ``text``, unchanged."""
    plain = text
    if text.workbook is not None:
        return replace(Tokens.of_cells(text, *read_cells(text, ",")), delimiter=",")
    if declared := _SEP_LINE.match(text.data):
        delimiter = declared[1].decode("latin-1")
        plain = replace(text, data=text.data[declared.end() - 1 :])
    start = _body_start(plain.data)
    sample = plain.data[start : start + _SAMPLE].decode(errors="ignore")
    whole = _quote_tuples(sample) if "(" in sample else sample
    delimiter = delimiter or _sniff(whole, ragged=ragged)
    if whole != sample and delimiter in " ,":
        plain = replace(
            plain, data=plain.data[:start] + _quote_tuples(plain.data[start:].decode()).encode()
        )
    body, mark = plain.data[start:], delimiter.encode()
    # Hashtags and spreadsheet errors look like comments.
    if (
        delimiter != " "
        and b"#" in body
        and (row := re.search(rb"(?m)^#[^\s#]+" + re.escape(mark), body))
    ):
        text.notice(
            f"line {plain.line_at(start + row.start())} is a comment; quote it if it is data"
        )
    if _is_plain(body, mark):
        spaced = (
            plain if delimiter in " \t" else replace(plain, data=plain.data.replace(mark, b" "))
        )
        tokens = Tokens.of_words(spaced)
        if delimiter != "\t" or not _has_empty_cells(tokens, body):
            return replace(tokens, text=text, delimiter=delimiter)
    tokens = Tokens.of_cells(text, *read_cells(plain, delimiter))
    return replace(tokens, delimiter=delimiter)


class RawRow(NamedTuple):
    """A row as it stands in the file."""

    text: str
    remark: str  # a comment that follows it on its line
    fields: int  # empty ones at its end included
    lines: int


def raw_row(tokens: Tokens, lines: Sequence[str], first: int, width: int) -> RawRow:
    """The row of ``width`` words that starts at ``lines[first]``, among the lines of the file."""
    line, remark, delimiter = lines[first], "", tokens.delimiter
    if "#" in line or "%" in line:
        if tokens.gap and (found := _REMARK.search(line)):
            line, remark = line[: found.start()], line[found.start() :]
        elif not tokens.gap and (found := _CELL_REMARK.match(line)):
            line, remark = found[1], line[found.end(1) :]
    if (delimiter == " " and '"' not in line) or (tokens.gap and delimiter.isspace()):
        return RawRow(line.rstrip(" \t"), remark, width, 1)
    if '"' not in line:
        return RawRow(line, remark, line.count(delimiter) + 1, 1)
    record = chain([line], map(lines.__getitem__, range(first + 1, len(lines))))
    spaced = (part.replace("\t", " ") for part in record) if delimiter == " " else record
    reader = csv.reader(spaced, delimiter=delimiter, skipinitialspace=True)
    fields = len(next(reader))
    text = "\n".join([line, *lines[first + 1 : first + reader.line_num]])
    return RawRow(text, remark, fields, reader.line_num)
