"""The public order in which each vertex tries its colors."""

from typing import NamedTuple

import numpy as np

from partlll._protocols.constraints.variables import Variables
from partlll._rows import Array


class Orders(NamedTuple):
    """At counter t a vertex has the choice (start + t·stride) mod size.

    The stride is coprime to the size, so any ``size`` counters in a row give the whole list. With
    one stride for all, neighbors would crowd into the same stretches of colors.
    """

    variables: Variables
    seed: int

    def choices(self, vertices: Array, counters: Array) -> Array:
        choices = self.variables.table_choices(self.seed, vertices)
        moved = np.flatnonzero(counters)  # most are never vetoed, and need no stride
        choices[moved] += counters[moved] * self._strides(vertices[moved])
        choices[moved] %= self.variables.sizes[vertices[moved]]
        return choices

    def _strides(self, vertices: Array) -> Array:
        """The first further entry of each vertex's table that will do."""
        strides, left, row = np.zeros(len(vertices), np.int64), np.arange(len(vertices)), 0
        while len(left):
            row, which = row + 1, vertices[left]
            strides[left] = self.variables.table_choices(self.seed, which, np.full(len(left), row))
            left = left[np.gcd(strides[left], self.variables.sizes[which]) != 1]
        return strides
