"""Fast output: rows of numbers or of words, one row a line."""

from collections.abc import Sequence

import numpy as np

from partlll._errors import InputError
from partlll._jit import in_threads, int64, kernel, step
from partlll._rows import Array, Rows, offsets_of

_MINUS, _ZERO, _NEWLINE = b"-0\n"
_BATCH = 1 << 17  # rows


def _as_array(data: bytes) -> Array:
    return np.frombuffer(data, np.uint8)


@step
def _put(out: Array, at: int, data: Array) -> int:
    for place in range(len(data)):
        out[at + place] = data[place]
    return at + len(data)


@kernel
def _put_numbers(
    offsets: Array, numbers: Array, prefix: Array, gap: int, suffix: Array, out: Array
) -> int:
    at = int64(0)
    for row in range(len(offsets) - 1):
        at = _put(out, at, prefix)
        for number in numbers[offsets[row] : offsets[row + 1]]:
            out[at] = _MINUS
            at += int64(number < 0)
            rest, digits, power = abs(int64(number)), 1, 10
            while power <= rest:
                digits, power = digits + 1, power * 10
            for place in range(at + digits - 1, at - 1, -1):
                out[place], rest = _ZERO + rest % 10, rest // 10
            out[at + digits] = gap
            at += digits + 1
        at = _put(out, at, suffix) - (len(suffix) == 0 and offsets[row + 1] > offsets[row])
        out[at] = _NEWLINE
        at += 1
    return int(at)


def number_lines(rows: Rows, prefix: bytes = b"", gap: bytes = b" ", suffix: bytes = b"") -> bytes:
    size = 12 * len(rows.items) + len(rows) * (len(prefix) + len(suffix) + 1)
    out = np.empty(size, np.uint8)
    end = _put_numbers(rows.offsets, rows.items, _as_array(prefix), gap[0], _as_array(suffix), out)
    return out[:end].tobytes()


@kernel
def _put_words(starts: Array, ends: Array, letters: Array, out: Array) -> None:
    """Copy from each of ``starts`` in ``letters``, so that the word ``ends`` there in ``out``."""
    at = np.uint64(0)  # unsigned indices are faster
    for word in range(len(starts)):
        shift = np.uint64(starts[word]) - at
        while at < np.uint64(ends[word]):
            out[at] = letters[at + shift]
            at += np.uint64(1)


def word_lines(rows: Rows, words: Sequence[str], gap: str) -> bytes:
    """Nonempty ``rows`` of places in ``words``."""
    try:
        letters = (gap.join(words) + gap).encode()
    except UnicodeEncodeError as error:
        word = error.object[: error.end].rpartition(gap)[2][-40:]
        raise InputError(f"no file can hold the label {word!r}: it has half a character") from None
    plain = len(letters) == sum(map(len, words)) + len(words)
    sizes = map(len, words) if plain else (len(word.encode()) for word in words)
    widths = np.fromiter(sizes, np.int64, len(words)) + 1
    spans = np.column_stack([offsets_of(widths)[:-1], widths])

    def render(first: int) -> bytes:
        offsets = rows.offsets[first : first + _BATCH + 1]
        # Looked up all at once: one by one, each word would wait for memory.
        starts, sizes = spans.take(rows.items[offsets[0] : offsets[-1]], axis=0).T.copy()
        ends = np.cumsum(sizes)
        out = np.empty(ends[-1], np.uint8)
        _put_words(starts, ends, _as_array(letters), out)
        out[ends[offsets[1:] - offsets[0] - 1] - 1] = _NEWLINE
        return out.tobytes()

    return b"".join(in_threads(render, range(0, len(rows), _BATCH)))
