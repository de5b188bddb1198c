"""Finding a free color by counts, after Flin and Mittal, *(Δ+1) Vertex Coloring in O(n)
Communication*.

A *window* is a stretch of a vertex's order. It *passes* if the colors in it that Alice's neighbors
have, and those that Bob's have, are together fewer than its length; then one is free. If a window
passes, so does one of its halves. Windows of doubling length are tested until one passes, and that
one is halved down to a single color.
"""

from typing import NamedTuple

import numpy as np

from partlll._rows import Array

FIRST_WINDOW = 32


class Windows(NamedTuple):
    vertices: Array
    starts: Array  # counters
    lengths: Array


class Search(NamedTuple):
    """For several vertices at once. A length of 0 means that no window of the list has passed."""

    vertices: Array
    starts: Array
    lengths: Array
    has_passed: Array
    ends: Array  # the counters at which the whole list has been tested

    @staticmethod
    def begin(vertices: Array, counters: Array, sizes: Array) -> "Search":
        lengths = np.minimum(FIRST_WINDOW, sizes)
        return Search(vertices, counters, lengths, np.zeros(len(sizes), np.bool_), counters + sizes)

    @property
    def _tested(self) -> Array:
        """The length of each vertex's next window; 0 once its search has ended."""
        return np.where(self.has_passed, self.lengths // 2, self.lengths)

    @property
    def is_over(self) -> bool:
        return not self._tested.any()

    def windows(self) -> Windows:
        tested = self._tested
        return Windows(self.vertices[tested > 0], self.starts[tested > 0], tested[tested > 0])

    def after(self, verdicts: Array) -> "Search":
        """``verdicts`` tell which of the ``windows`` passed."""
        tested, passes = self._tested, np.zeros_like(self.has_passed)
        passes[tested > 0] = verdicts
        starts = np.where(passes, self.starts, self.starts + tested)
        onward = np.where(
            self.has_passed, self.lengths - tested, np.minimum(2 * tested, self.ends - starts)
        )
        lengths = np.where(passes, tested, onward)
        return self._replace(starts=starts, lengths=lengths, has_passed=self.has_passed | passes)
