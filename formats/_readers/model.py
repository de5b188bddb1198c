"""Models as SAT solvers write them. One may be a gigabyte long, so it goes in pieces."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from partlll._errors import InputError
from partlll._instances.assignment import Assignment, highest_variable, truth_values
from partlll._instances.formula import Formula, declared_count, model_literals
from partlll._instances.instance import Labels
from partlll._rows import Array, Rows
from partlll.formats._readers.dimacs import scan_piece
from partlll.formats._text.loading import Text, decode, load, quote
from partlll.formats._text.pieces import pieces
from partlll.formats._text.reading import Reading
from partlll.formats._text.render import number_lines

STATUS_LINES = {
    "solved": b"s SATISFIABLE\n",
    "unsatisfiable": b"s UNSATISFIABLE\n",
    "unknown": b"s UNKNOWN\n",
}
_COLUMNS = 78
_LINES_AT_ONCE = 1 << 14
_BYTES_AT_ONCE = 1 << 21

# These match a line together with the newline before it.
_TAGGED = re.compile(rb"\n[ \t]*v\s")
_NOT_TAGGED = re.compile(rb"\n(?!v |[ \t]*v\s)[^\n]+")
_REMARK = re.compile(rb"\n[ \t]*(?:[cs]|o\s|un|indet)[^\n]*")
_NO_MODEL = re.compile(rb"\s*(s\s+)?(unsat(isfiable)?|unknown|indet(erminate)?)\s*")
_BETWEEN_MODELS = re.compile(rb"\s*([so]\s|sat|un|indet)")
_PROOF_STEP = re.compile(rb"\n(\d+ )?d [-\d]|[1-9] 0\s*\n0\s*\Z")  # a deletion, or the empty clause
_PROOFS = (".drat", ".drup", ".lrat", ".frat")
_PROOF = "this is a proof of unsatisfiability, not a model; drat-trim or cake_lpr checks one"
_NOT_BITS = re.compile(rb"\s*+(?:(?:1[01]*+\s++)++0\s++)*+|\s*[01]\s*")  # as in 1 10 0


def format_model(values: Array, labels: Labels) -> Iterator[bytes]:
    """``v`` lines for every declared variable, but those whose value is not known."""
    total = declared_count(labels)
    per_line = (_COLUMNS - 1) // (len(str(total)) + 2)
    stride = per_line * _LINES_AT_ONCE
    for first in range(1, total + 2, stride):
        literals = model_literals(values, labels, first, min(first + stride - 1, total))
        if first + stride > total + 1:
            literals = np.append(literals, np.int32(0))
        offsets = np.append(np.arange(0, len(literals), per_line), len(literals))
        yield number_lines(Rows(offsets, literals), prefix=b"v ")


def _texts(path: str, reading: Reading) -> Iterator[Text]:
    """A large plain file in stretches of whole lines; any other whole."""
    if path != "-" and Path(path).is_file():
        with Path(path).open("rb") as file:
            start = file.read(_BYTES_AT_ONCE) + file.readline()
            if start[:1] in b"ad" and start[1:2] != b"\0" and b"\0" in start:  # binary DRAT
                raise InputError(f"{path}: {_PROOF}")
            is_large = Path(path).stat().st_size > 4 * _BYTES_AT_ONCE
            if is_large and start.isascii() and b"\0" not in start:
                yield decode(path, start, reading)
                while more := file.read(_BYTES_AT_ONCE):
                    yield decode(path, more + file.readline(), reading)
                return
    yield load(path, reading)


class _ModelReader:
    """Competition output, MiniSat's result file, or bare literals or bits, a stretch at a time."""

    def __init__(self, formula: Formula, first: Text) -> None:
        self._formula, self._tagged, self._lines_before = formula, False, 0
        with first.blamed():
            head = first.data[: max(first.data.find(b"\nv "), 0)]
            self._most = highest_variable(head.decode(), formula)
        self._open: Assignment | None = None

    def _error(self, text: Text, position: int, cause: str) -> InputError:
        return text.error(self._lines_before + text.line_at(position), cause)

    def _numbers_only(self, text: Text) -> bytes:
        """The text with all else blanked out, so that positions stay. A status becomes a NUL."""

        def blank(line: re.Match[bytes]) -> bytes:
            if _NO_MODEL.fullmatch(line[0]) and not self._lines_before and line.start() < first:
                cause = f"it says {quote(line[0].strip().upper())}, and holds no model"
                raise self._error(text, line.start(), cause)
            return (b"\n\0" if _BETWEEN_MODELS.match(line[0]) else b"\n").ljust(len(line[0]))

        data = b"\n" + text.data.lower().replace(b"\0", b"?") + b"\n"
        first = found.start() if (found := re.search(rb"\n[ \tv]*[-\d]", data)) else len(data)
        self._tagged = self._tagged or _TAGGED.search(data) is not None
        if self._tagged:
            return _NOT_TAGGED.sub(blank, data).replace(b"v", b" ")[1:]
        if text.suffix in _PROOFS or (not data.startswith(b"\nsat") and _PROOF_STEP.search(data)):
            raise text.error(None, _PROOF)
        return _REMARK.sub(blank, re.sub(rb"\nsat(?=[ \t]+[-\d])", b"\n\0  ", data))[1:]

    def _of_bits(self, numbers: bytes, is_maxsat: bool) -> list[Array]:
        """A value for each variable, as MaxSAT solvers write; no model if these are literals."""
        rows = numbers.translate(None, b" \t").split()
        rows = rows if set(map(len, rows)) == {self._formula.declared} else [b"".join(rows)]
        is_short = numbers.split() in ([], [b"1", b"0"]) or (rows == [b"0"] and not is_maxsat)
        if is_short or (len(rows[0]) != self._formula.declared and _NOT_BITS.fullmatch(numbers)):
            return []
        return [truth_values(np.frombuffer(row, np.uint8) & 1, self._formula) for row in rows]

    def _of_literals(self, text: Text, start: int, numbers: bytes) -> Iterator[Array]:
        for piece in pieces(numbers):
            stop, literals, ends, _ = scan_piece(piece, self._most)
            if stop is None and (padded := re.search(rb"0(?<!\S0)\d", piece[1].data)):
                stop = piece[0] + padded.start()
            if stop is not None:
                word = text.data[start + stop : start + stop + 60].split()[0]
                cause = f"expected literals, found {quote(word)}"
                if re.fullmatch(rb"-?[1-9]\d*", word):
                    cause = f"the formula has no variable {quote(word.lstrip(b'-'))}"
                raise self._error(text, start + stop, cause)
            for place, part in enumerate(np.split(literals, ends)):
                if len(part) or place < len(ends):
                    self._open = self._open or Assignment(self._formula)
                    with text.blamed():
                        self._open.add(part[np.abs(part) <= self._formula.declared])
                if place < len(ends):
                    yield from self.close()

    def close(self) -> list[Array]:
        last, self._open = self._open, None
        return [] if last is None else [last.values()]

    def models(self, text: Text) -> Iterator[Array]:
        start, is_maxsat = 0, b"s OPTIMUM" in text.data
        for numbers in self._numbers_only(text).split(b"\0"):
            if start > 0:  # a status line ended the model before
                yield from self.close()
            with text.blamed():
                may_be_bits = self._open is None and re.fullmatch(rb"[01\s]*+", numbers)
                models = self._of_bits(numbers, is_maxsat) if may_be_bits else []
            yield from models or self._of_literals(text, start, numbers)
            start += len(numbers) + 1
        self._lines_before += text.data.count(b"\n")


def read_models(path: str, formula: Formula, reading: Reading) -> Iterator[Array]:
    """Each model in the file, with -1 for the variables that it leaves out."""
    reader = None
    for text in _texts(path, reading):
        reader = reader or _ModelReader(formula, text)
        yield from reader.models(text)
    if reader is not None:
        yield from reader.close()
