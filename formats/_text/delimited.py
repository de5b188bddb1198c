"""Files whose fields are labels: split at white space, or at the delimiter that they use."""

import csv
import io
import re
from dataclasses import replace

from partlll.formats._instances.detect import LEADING_COMMENTS
from partlll.formats._text.loading import Text
from partlll.formats._text.tokens import Tokens

_SAMPLE = 1 << 16
_QUOTED = re.compile(r'"[^"]*"|\{.*\}')  # NetworkX ends a line with an attribute dictionary
_REMARK = re.compile(r"(^|\s)[#%].*")
_SEP_LINE = re.compile(rb'"?sep=([^\w\n"])"?\n', re.IGNORECASE)
_DECIMAL_COMMA = re.compile(r"[^\s,]+\s+[^\s,]+(\s+[^\s,]+)*\s+[-+]?\d+,\d+(\s|$)")
# Unlike in a file of plain words, "Room #5" is a likely label, so a remark needs a space after.
_CELL_REMARK = re.compile(r'^((?:[^"]|"[^"]*")*?)\s+#\s.*')


def _body_start(data: bytes) -> int:
    comments = re.match(LEADING_COMMENTS, data)
    assert comments is not None
    return data.rfind(b"\n", 0, comments.end()) + 1


def _sniff(data: bytes, start: int, *, ragged: bool) -> str:
    """The delimiter; a space stands for any white space."""
    sample = _QUOTED.sub("q", data[start : start + _SAMPLE].decode(errors="ignore"))
    lines = [line.strip() for line in sample.split("\n")]
    lines = [line for line in lines if line and line[0] not in "#%"]
    lines = [line if re.search("[,;|]", line) else _REMARK.sub("", line) for line in lines]
    bare = [re.sub(r"\s*([,;|])\s*", r"\1", re.sub(r"\s[#%]\s.*", "", line)) for line in lines]
    for delimiter in "\t;|,":
        using = [line for line in bare if delimiter in line]
        # In a ragged file, a line with one field shows no delimiter at all.
        others = sum(delimiter not in line and (not ragged or " " in line) for line in bare)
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


def split_fields(text: Text, delimiter: str | None = None, *, ragged: bool = False) -> Tokens:
    """``ragged``: rows may have any number of fields."""
    if declared := _SEP_LINE.match(text.data):
        delimiter = declared[1].decode("latin-1")
        text = replace(text, data=text.data[declared.end() - 1 :])
    start = _body_start(text.data)
    delimiter = delimiter or _sniff(text.data, start, ragged=ragged)
    body, mark = text.data[start:], re.escape(delimiter).encode()
    # Hashtags and spreadsheet errors look like comments.
    if b"\n#" in body and (row := re.search(rb"(?m)^#[^\s#]+" + mark, body)) and delimiter != " ":
        text.notice(
            f"line {text.line_at(start + row.start())} is a comment; quote it if it is data"
        )
    if not _is_plain(body, delimiter.encode()):
        return Tokens.of_cells(text, *read_cells(text, delimiter))
    if not delimiter.isspace():
        text = replace(text, data=text.data.replace(delimiter.encode(), b" "))
    return Tokens.of_words(text)
