"""Constraints in *groups*, by their highest variable. In a circuit's formula, a group is a gate."""

import hashlib
from functools import cached_property

import numpy as np

from partlll._codes.ordering import in_order
from partlll._coins import entries
from partlll._rows import Array, Rows, offsets_of, stretches


def hashes_of(constraints: Rows) -> Array:
    """63 bits for each, whatever the order of its items."""
    return entries(1, constraints.reduce(np.bitwise_xor, entries(0, constraints.items), 0))


class Groups:
    """Distinct constraints, in the order of their groups."""

    def __init__(self, constraints: Rows, count: int, signed: bool) -> None:
        self.rows = in_order(constraints, signed)
        self.heads = self.rows.items[self.rows.offsets[:-1]] >> signed
        self.starts = offsets_of(np.bincount(self.heads, minlength=count))

    def of(self, groups: Array) -> Rows:
        return self.rows.take(stretches(self.starts[groups], self.sizes(groups)))

    def sizes(self, groups: Array) -> Array:
        sizes: Array = self.starts[groups + 1] - self.starts[groups]
        return sizes

    @cached_property
    def _sums(self) -> Array:
        return np.bitwise_xor.accumulate(np.append(0, hashes_of(self.rows)))

    def hashes(self, groups: Array) -> Array:
        """They only locate differences."""
        hashes: Array = self._sums[self.starts[groups]] ^ self._sums[self.starts[groups + 1]]
        return hashes

    def digest(self, groups: Array, key: int) -> int:
        """64 bits that decide whether two sides have the same in these ``groups``."""
        rows = self.of(np.sort(groups))
        data = rows.offsets.astype("<i8").tobytes() + b":" + rows.items.astype("<i4").tobytes()
        return int.from_bytes(hashlib.blake2b(data, digest_size=8, key=b"%d" % key).digest(), "big")
