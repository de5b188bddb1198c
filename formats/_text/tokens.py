"""A text as rows of words, which every line-based reader but DIMACS CNF starts from.

A word is held as the position of its first byte, and becomes a number or a label only on demand.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from partlll._coins import scramble
from partlll._errors import InputError
from partlll._jit import in_threads, int64, kernel, step
from partlll._rows import Array, Rows, offsets_of, stretches
from partlll.formats._text.loading import Text, quote
from partlll.formats._text.pieces import drain, pieces

_SPACE, _ZERO, _NINE, _HASH, _PERCENT, _NEWLINE, _TAB = b" 09#%\n\t"
_BATCH = 1 << 20
_MANY = 200_000  # words, from which a hash table of labels may outgrow the processor's cache
_SHORT = 7  # bytes: a word this short is its own hash key


@kernel
def _find_words(
    text: Array, first: int, keep_blank: bool, starts: Array, widths: Array
) -> tuple[int, int, int]:
    """Return the numbers of words and rows, and where a control character touches a word, or -1."""
    at = size = rows = width = 0
    comment, control = False, -1
    while at < len(text):
        byte = text[at]
        if byte == _NEWLINE:
            if width > 0 or (keep_blank and not comment):
                widths[rows], rows = width, rows + 1
            at, width, comment = at + 1, 0, False
        elif byte in (_SPACE, _TAB) or comment:
            at += 1
        elif byte < _SPACE:
            if control < 0 and (text[at + 1] > _SPACE or (at > 0 and text[at - 1] > _SPACE)):
                control = first + at
            at += 1
        elif byte in (_HASH, _PERCENT):
            comment = True
        else:
            starts[size], size, width = first + at, size + 1, width + 1
            while text[np.uint64(at)] > _SPACE:
                at += 1
    return size, rows, control


@step
def _word_end(data: Array, at: int, gap: int) -> int:
    while at < len(data) and data[np.uint64(at)] > gap:
        at += 1
    return at


@kernel
def _parse_numbers(data: Array, gap: int, starts: Array, out: Array) -> None:
    """-1 for a word that is not a whole number below 2^31."""
    for word in range(len(starts)):
        at, value = int64(starts[word]), 0
        while at < len(data) and value < 2**31 and _ZERO <= data[np.uint64(at)] <= _NINE:
            at, value = at + 1, 10 * value + (int64(data[np.uint64(at)]) - _ZERO)
        whole = at > starts[word] and (at == len(data) or data[at] <= gap) and value < 2**31
        out[word] = value if whole else -1


@step
def _is_same(data: Array, gap: int, start: int, end: int, other: int) -> bool:
    same = _word_end(data, other, gap) - other == end - start
    for place in range(end - start if same else 0):
        same &= data[start + place] == data[other + place]
    return same


@kernel
def _intern(data: Array, gap: int, starts: Array, table: Array, ids: Array, firsts: Array) -> int:
    """Number distinct words in order of appearance. Return how many, or -1 if over ``firsts``."""
    count, mask = 0, len(table) - 1
    for word in range(len(starts)):
        start = int64(starts[word])
        end, key = _word_end(data, start, gap), int64(1)
        for at in range(start, end):
            key = (key if at - start < _SHORT else scramble(key, at - start) >> 8) << 8 | data[at]
        slot = scramble(key, end - start) & mask
        while table[slot, 1] and not (
            table[slot, 0] == key
            and table[slot, 1] & 1 == (end - start > _SHORT)
            and (
                end - start <= _SHORT
                or _is_same(data, gap, start, end, firsts[(table[slot, 1] >> 1) - 1])
            )
        ):
            slot = (slot + 1) & mask
        if not table[slot, 1]:
            if count == len(firsts):
                return -1
            firsts[count], count = start, count + 1
            table[slot, 0], table[slot, 1] = key, 2 * count + (end - start > _SHORT)
        ids[word] = (table[slot, 1] >> 1) - 1
    return count


@kernel
def _intern_numbers(data: Array, starts: Array, ids: Array, table: Array, firsts: Array) -> int:
    """``_intern`` for words that are the numbers in ``ids``. Return -1 if one is like ``07``."""
    count = 0
    for word in range(len(starts)):
        number, start = int64(ids[word]), int64(starts[word])
        if data[start] == _ZERO and start + 1 < len(data) and _ZERO <= data[start + 1] <= _NINE:
            return -1
        if table[number] == 0:
            firsts[count], count = start, count + 1
            table[number] = count
        ids[word] = table[number] - 1
    return count


@kernel
def _gather(data: Array, gap: int, starts: Array, out: Array) -> int:
    size = 0
    for start in starts:
        for at in range(start, _word_end(data, start, gap)):
            out[size], size = data[at], size + 1
        out[size], size = 0, size + 1
    return size


def _original_lines(origins: tuple[Array, Array], positions: Array | int) -> Array:
    """The lines of the file that ``positions`` in rebuilt data came from."""
    row_starts, lines = origins
    return np.asarray(lines[np.searchsorted(row_starts, positions, side="right") - 1])


@dataclass(frozen=True, eq=False)
class Tokens:
    """``rows`` holds positions in ``data``. A word runs up to the first byte not above ``gap``."""

    text: Text
    data: bytes
    rows: Rows
    gap: int = _SPACE
    origins: tuple[Array, Array] | None = None  # if ``data`` is rebuilt: row positions, and lines
    delimiter: str = " "  # between the fields of the file; a space stands for any white space

    @staticmethod
    def of_words(text: Text, *, keep_blank: bool = False) -> "Tokens":
        """Split at white space. ``#`` or ``%`` at the start of a word begins a comment."""

        def scan(piece: tuple[int, Array]) -> tuple[Array, Array]:
            first, data = piece
            starts, widths = np.empty(len(data) // 2, np.int32), np.empty(len(data), np.int32)
            size, rows, control = _find_words(data, first, keep_blank, starts, widths)
            if control >= 0:
                cause = f"the control character {quote(text.data[control : control + 1])}"
                raise text.error(text.line_at(control), f"{cause}; quote a label that holds one")
            return starts[:size], widths[:rows].copy()

        scanned = in_threads(scan, pieces(text.data))
        starts, widths = [part[0] for part in scanned], [part[1] for part in scanned]
        scanned.clear()
        rows = Rows(offsets_of(drain(widths, np.int32)), drain(starts, np.int32))
        return Tokens(text, text.data, rows)

    @staticmethod
    def of_cells(text: Text, cells: list[list[str]], lines: list[int]) -> "Tokens":
        """From nonempty rows that are already split."""
        data = ("\0".join(map("\0".join, cells)) + "\0").encode() if cells else b""
        ends = np.flatnonzero(np.frombuffer(data, np.uint8) == 0)
        starts = np.append(0, ends + 1)[:-1].astype(np.int32)
        offsets = offsets_of(np.fromiter(map(len, cells), np.int64, len(cells)))
        return Tokens(text, data, Rows(offsets, starts), 0, (starts[offsets[:-1]], np.array(lines)))

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def _bytes(self) -> Array:
        return np.frombuffer(self.data, np.uint8)

    def line(self, row: int) -> int:
        """The line of a row; for a blank one, of the next word."""
        if self.rows.offsets[row] == len(self.rows.items):
            return self.text.last_line
        position = int(self.rows.items[self.rows.offsets[row]])
        if self.origins is None:
            return self.data.count(b"\n", 0, position) + 1
        return int(_original_lines(self.origins, position))

    def lines(self) -> Array:
        """The lines of all rows, none of them blank, in one pass over the text."""
        starts = self.rows.items[self.rows.offsets[:-1]]
        if self.origins is None:
            return np.searchsorted(np.flatnonzero(self._bytes == _NEWLINE), starts) + 1
        return _original_lines(self.origins, starts)

    def error(self, row: int, cause: str) -> InputError:
        return self.text.error(self.line(row), cause)

    def _strings(self, starts: Array) -> list[str]:
        out = np.empty(len(self.data) + len(starts), np.uint8)  # no word is asked for twice
        size = _gather(self._bytes, self.gap, starts.astype(np.int64), out)
        return out[:size].tobytes().decode().split("\0")[:-1]

    def words(self, row: int) -> list[str]:
        return self._strings(self.rows.row(row))

    def cells(self) -> list[list[str]]:
        """The words of every row."""
        words = self._strings(self.rows.items)
        return [words[start:end] for start, end in pairwise(self.rows.offsets.tolist())]

    def column(self, place: int) -> list[str]:
        """A word for each row; an empty one where the row is too short."""
        words = iter(self._strings(self.rows.items[self.rows.columns() == place]))
        return [next(words) if is_wide else "" for is_wide in (self.rows.widths > place).tolist()]

    def first_words(self) -> list[str]:
        """The words of the first row, if there is one."""
        return self.words(0) if len(self) else []

    def between(self, first: int, last: int | None = None) -> "Tokens":
        """The rows from ``first`` up to, but not including, ``last``."""
        if first == 0 and last is None:
            return self
        return replace(self, rows=self.rows.between(min(first, len(self)), last))

    def select(self, keep: Array) -> "Tokens":
        return self if keep.all() else replace(self, rows=self.rows.select(keep))

    def take(self, rows: Array) -> "Tokens":
        """The rows at these places. Unlike ``select``, it takes no time for the others."""
        starts = self.rows.offsets[rows]
        widths = self.rows.offsets[rows + 1] - starts
        return replace(
            self, rows=Rows(offsets_of(widths), self.rows.items[stretches(starts, widths)])
        )

    def filter_words(self, keep: Array) -> "Tokens":
        return replace(self, rows=self.rows.filter_items(keep))

    def filled(self) -> "Tokens":
        """Without empty fields."""
        return self if self.gap else self.filter_words(self._bytes[self.rows.items] != 0)

    def first_bytes(self) -> Array:
        """Of every word; 0 for an empty one."""
        firsts: Array = self._bytes[self.rows.items]
        return firsts

    def last_words(self) -> "Tokens":
        """Of every row, none of them blank."""
        return replace(self, rows=Rows.of_matrix(self.rows.items[self.rows.offsets[1:] - 1, None]))

    def initials(self) -> Array:
        """The first byte of each row, none of them blank, with letters in lower case."""
        initials: Array = self._bytes[self.rows.items[self.rows.offsets[:-1]]] | 32
        return initials

    def columns(self, columns: tuple[int, ...], wanted: str, advice: str = "") -> "Tokens":
        """Only these columns, which every row must fill."""
        widths = self.rows.widths
        if self.gap and columns == tuple(range(len(columns))) and (widths == len(columns)).all():
            return self
        faults = widths <= max(columns)
        if not faults.any():
            starts = self.rows.offsets[:-1]
            matrix = np.column_stack([self.rows.items[starts + column] for column in columns])
            if self.gap or self._bytes[matrix].all():
                return replace(self, rows=Rows.of_matrix(matrix))
            faults = ~self._bytes[matrix].all(axis=1)
        row = int(np.argmax(faults))
        found = (" " if self.gap else ",").join(self.words(row))
        raise self.error(row, f"expected {wanted}, found {quote(found)}" + advice)

    def numbers(self) -> Array:
        """Every word as a whole number, or -1."""
        starts, out = self.rows.items, np.empty(len(self.rows.items), np.int32)

        def parse(first: int) -> None:
            batch = slice(first, first + _BATCH)
            _parse_numbers(self._bytes, self.gap, starts[batch], out[batch])

        in_threads(parse, range(0, len(starts), _BATCH))
        return out

    def ids(self, count: int, what: str = "vertex") -> Rows:
        """Every word as an id from 1 to ``count``, less one."""
        numbers = self.numbers()
        if len(numbers) and (numbers.min() < 1 or numbers.max() > count):
            place = int(np.argmax((numbers < 1) | (numbers > count)))
            word = quote(self._strings(self.rows.items[place : place + 1])[0])
            cause = f"{word} is not a {what} id: ids start at 1 and go up to {count:,}"
            raise self.error(self.rows.row_of(place), cause)
        numbers -= 1
        return self.rows.with_items(numbers)

    def _numbered_labels(self) -> tuple[Rows, list[str]] | None:
        """``labels`` with a plain table for a hash table, if all words are small numbers."""
        starts = self.rows.items
        if self.between(0, 1).numbers().min(initial=0) < 0:
            return None
        ids = self.numbers()
        if ids.min() < 0 or (size := int(ids.max()) + 1) > 2 * len(starts):
            return None
        table, firsts = np.zeros(size, np.int32), np.empty(size, np.int64)
        count = _intern_numbers(self._bytes, starts, ids, table, firsts)
        return None if count < 0 else (self.rows.with_items(ids), self._strings(firsts[:count]))

    def labels(self) -> tuple[Rows, list[str]]:
        """Every word as a place among the distinct words, and those in order of appearance."""
        starts = self.rows.items
        if len(starts) > _MANY and (numbered := self._numbered_labels()) is not None:
            return numbered
        ids, room = np.empty(len(starts), np.int32), 1 << 12
        while True:
            table, firsts = np.zeros((2 * room, 2), np.int64), np.empty(room, np.int64)
            count = _intern(self._bytes, self.gap, starts, table, ids, firsts)
            if count >= 0:
                return self.rows.with_items(ids), self._strings(firsts[:count])
            room *= 4
