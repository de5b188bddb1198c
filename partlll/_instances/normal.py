"""A share in normal form: no variable twice in a constraint, and no tautology."""

import numpy as np

from partlll._jit import int64, kernel
from partlll._rows import Array, Rows

_SPREAD = np.uint64(0x9E3779B97F4A7C15)


@kernel
def _copy(
    offsets: Array, raw: Array, rows: Array, signed: int, seen: Array, ends: Array, items: Array
) -> int:
    """``seen`` is a hash table of rows and their items. Slots of earlier rows count as free."""
    count, size, mask = 0, np.uint64(0), np.uint64(len(seen) - 1)
    for row in rows:
        tautology = False
        for number in raw[offsets[row] : offsets[row + 1]]:
            variable = abs(int64(number)) - signed
            item = (variable << signed) + int64(number < 0)
            slot = (np.uint64(variable) * _SPREAD >> np.uint64(32)) & mask
            while seen[slot, 0] == row and seen[slot, 1] >> signed != variable:
                slot = (slot + np.uint64(1)) & mask
            if seen[slot, 0] == row:
                tautology |= seen[slot, 1] != item
            else:
                seen[slot, 0], seen[slot, 1] = row, item
                items[size], size = item, size + np.uint64(1)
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
    seen = np.full((1 << max(2 * widest, 2047).bit_length(), 2), -1, np.int32)
    # Pages that are never written take no memory, so room for every item costs nothing.
    ends, items = np.zeros(len(rows) + 1, np.int64), np.empty(len(raw.items), np.int32)
    count = _copy(raw.offsets, raw.items, rows, int(signed), seen, ends, items)
    return Rows(ends[: count + 1], items[: ends[count]])
