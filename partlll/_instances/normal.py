"""A share in normal form: no variable twice in a constraint, and no tautology."""

import numpy as np

from partlll._jit import int64, kernel, step
from partlll._rows import Array, Rows


@step
def _find(items: Array, variable: int, signed: int) -> int:
    for item in items:
        if item >> signed == variable:
            return int(item)
    return -1


@kernel
def _copy(
    offsets: Array, raw: Array, rows: Array, signed: int, marks: Array, ends: Array, items: Array
) -> int:
    """``marks`` is a small hash table of the last row in which a variable may have been seen."""
    count, size, mask = 0, np.uint64(0), np.uint64(len(marks) - 1)
    for row in rows:
        tautology = False
        for number in raw[offsets[row] : offsets[row + 1]]:
            variable = abs(int64(number)) - signed
            item, slot = (variable << signed) + int64(number < 0), np.uint64(variable) & mask
            if marks[slot] == row:
                earlier = _find(items[ends[count] : size], variable, signed)
                if earlier >= 0:
                    tautology |= earlier != item
                    continue
            marks[slot], items[size], size = row, item, size + np.uint64(1)
        if tautology:
            size = np.uint64(ends[count])
        else:
            count += 1
            ends[count] = size
    return count


def normalize(raw: Rows, keep: Array | None = None, *, signed: bool) -> Rows:
    """The rows in the mask ``keep``, as items. ``raw`` holds DIMACS literals if ``signed``."""
    rows = np.arange(len(raw)) if keep is None else np.flatnonzero(keep)
    widest = int(raw.widths.max(initial=0))
    marks = np.full(1 << min(max(widest * widest, 4095).bit_length(), 24), -1, np.int32)
    # Pages that are never written take no memory, so room for every item costs nothing.
    ends, items = np.zeros(len(rows) + 1, np.int64), np.empty(len(raw.items), np.int32)
    count = _copy(raw.offsets, raw.items, rows, int(signed), marks, ends, items)
    return Rows(ends[: count + 1], items[: ends[count]])
