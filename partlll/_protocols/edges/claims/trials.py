"""Trying permissions out on a party's own share, to see what its claims would cost."""

import numpy as np

from partlll._codes.bits import width_below
from partlll._engine.side import PrivateParameters
from partlll._protocols.edges.claims.walker import Permissions, Walker
from partlll._rows import Array

_KEPT = 3


class Trials:
    """The best walks are kept, so that the run carries on with one rather than start again."""

    def __init__(self, edges: Array, draws: Array, own: PrivateParameters) -> None:
        self._edges, self._draws, self._own = edges, draws, own
        self._left: dict[object, int] = {}  # the edges that each finished trial left uncolored
        self._kept: list[tuple[Permissions, Walker]] = []

    def walker(self, permissions: Permissions) -> Walker:
        for other, walker in self._kept:
            if other[:2] == permissions[:2] and np.array_equal(other.quotas, permissions.quotas):
                return walker
        self._kept.sort(key=lambda trial: trial[1].waiting)
        walker = Walker(self._edges, permissions, self._draws, self._own)
        self._kept[_KEPT - 1 :] = [(permissions, walker)]
        return walker

    def forget(self) -> None:
        self._kept.clear()

    def left(self, permissions: Permissions) -> int:
        """The edges that stay uncolored without claims."""
        key = (*permissions[:2], hash(permissions.quotas.tobytes()))
        if key not in self._left:
            walker = self.walker(permissions)
            walker.wander()
            self._left[key] = walker.waiting
        return self._left[key]

    def claim_bits(self, permissions: Permissions) -> int:
        """An edge left over leads to about two claims, since each displaces another."""
        left, pairs = self.left(permissions), len(self._draws) * permissions.color_count
        return 2 * left * (width_below(pairs // max(left, 1)) + 1)
