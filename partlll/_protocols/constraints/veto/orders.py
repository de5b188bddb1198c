"""The public order in which each vertex tries its colors."""

from typing import NamedTuple

import numpy as np

from partlll._coins import entries
from partlll._protocols.constraints.variables import Variables
from partlll._rows import Array


class Orders(NamedTuple):
    """At counter t a vertex has the choice (start + t·stride) mod size.

    The stride is coprime to the size, so any ``size`` counters in a row give the whole list. With
    one stride for all, neighbors would crowd into the same stretches of colors.
    """

    starts: Array
    strides: Array
    sizes: Array

    @staticmethod
    def draw(variables: Variables, seed: int) -> "Orders":
        every, sizes = np.arange(variables.count), variables.sizes.astype(np.int64)
        strides, left, counter = np.zeros_like(sizes), every, 0
        while len(left):
            counter += 1
            strides[left] = entries(seed, left, np.full(len(left), counter)) % sizes[left]
            left = left[np.gcd(strides[left], sizes[left]) != 1]
        return Orders(variables.table_choices(seed, every), strides, sizes)

    def choices(self, vertices: Array, counters: Array | int) -> Array:
        steps = counters * self.strides[vertices]
        choices: Array = (self.starts[vertices] + steps) % self.sizes[vertices]
        return choices
