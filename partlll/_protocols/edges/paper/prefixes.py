"""Prefixes of a vertex's random order, kept as one number each.

An order is given by distinct keys. Bob's keys are Alice's mirrored, so his prefix is her suffix.
A prefix is then the keys below a *limit*, and membership takes O(1) time and no table.
"""

from collections.abc import Callable

import numpy as np

from partlll._jit import step
from partlll._rows import Array

KEY_BITS = 59
_BATCH = 1 << 20  # keys


@step
def as_seen_by(role: int, key: int) -> int:
    return key ^ (((1 << KEY_BITS) - 1) * role)


def prefix_limits(
    vertices: Array,
    lengths: Array,
    key_count: int,
    fill_keys: Callable[[Array, Array], None],
    checkpoint: Callable[[], None],
) -> Array:
    """The limits for prefixes of ``lengths`` ≥ 1. ``fill_keys`` writes a row for each vertex."""
    limits = np.empty(len(vertices), np.int64)
    rows = max(1, _BATCH // key_count)
    for first in range(0, len(vertices), rows):
        checkpoint()
        batch = slice(first, first + rows)
        keys = np.empty((len(vertices[batch]), key_count), np.int64)
        fill_keys(vertices[batch], keys)
        if len(keys) == 1:  # one row may be long, and selecting takes linear time
            keys.partition(lengths[first] - 1, axis=1)
        else:
            keys.sort(axis=1)
        limits[batch] = keys[np.arange(len(keys)), lengths[batch] - 1] + 1
    return limits
