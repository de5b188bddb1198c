"""The public state of ``veto``: which vertices are settled, and which are to be judged next.

A *sweep* gives each unsettled vertex one try, batch by batch, always in the same public order.
The first vertex of a sweep has nobody before it, so only a settled neighbor can cause its veto.
If it is refused its whole list while it is first, it has no free color, and the rule is stuck.
That cannot happen to a vertex whose list is longer than its degree.
"""

import copy

import numpy as np

from partlll._coins import derive_seed, entries
from partlll._protocols.constraints.variables import Variables
from partlll._protocols.constraints.veto.orders import Orders
from partlll._protocols.constraints.veto.search import FIRST_WINDOW, Search
from partlll._rows import Array

UNSETTLED = -1
_SWEEPS_BEFORE_SEARCH = 24  # a search costs about as many bits as so many vetoes
_SEARCH_PARTS = 3  # neighbors that search at the same time may find the same color


class Agenda:
    """Either a ``search`` is under way, or a ``batch`` is judged; or neither, at the end."""

    def __init__(self, variables: Variables, seed: int, batch_size: int) -> None:
        self.variables, self.orders = variables, Orders(variables, seed)
        self.counters = np.zeros(variables.count, np.int64)
        self.colors = np.full(variables.count, UNSETTLED, np.int32)
        self.search: Search | None = None
        self.is_stuck = False
        # Files often list neighbors together. A byte mixes them enough, and sorts in linear time.
        keys = entries(derive_seed(seed, "sweep"), variables.shared).astype(np.uint8)
        self._unsettled = variables.shared[np.argsort(keys, kind="stable")]  # when the sweep began
        self.batch = self._waiting = self._no_search = self._unsettled[:0]
        self._batch_size, self._sweeps = batch_size, 0
        self._first, self._first_tries = -1, 0
        self._go_on()

    def copy(self) -> "Agenda":
        """Only these two arrays ever change in place."""
        twin = copy.copy(self)
        twin.counters, twin.colors = self.counters.copy(), self.colors.copy()
        return twin

    @property
    def is_open(self) -> bool:
        return self.search is not None or len(self.batch) > 0

    def choices(self, vertices: Array) -> Array:
        return self.orders.choices(vertices, self.counters[vertices])

    def tried(self, vertices: Array) -> Array:
        """The colors that ``vertices`` have at their present counters."""
        return self.variables.values(self.choices(vertices), vertices)

    def veto(self, is_vetoed: Array) -> None:
        self.counters[self.batch[is_vetoed]] += 1
        self.batch = self.batch[~is_vetoed]

    def settle(self) -> None:
        """Both parties have judged the batch."""
        self.colors[self.batch] = self.tried(self.batch)
        self._go_on()

    def narrow(self, verdicts: Array) -> None:
        assert self.search is not None
        self.search = search = self.search.after(verdicts)
        if search.is_over:
            self.search, self.batch = None, search.vertices[search.has_passed]
            self.counters[self.batch] = search.starts[search.has_passed]
            # The first is sure to be settled. Should a faulty peer refuse it, this still ends.
            ended = (self._no_search, search.vertices[~search.has_passed], self.batch[:1])
            self._no_search = np.concatenate(ended)
            if not len(self.batch):
                self._go_on()

    def _go_on(self) -> None:
        if not len(self._waiting):
            self._unsettled = self._unsettled[self.colors[self._unsettled] == UNSETTLED]
            if len(self._unsettled) and not self._begin_search():
                self._begin_sweep()
        batches = max(-(-len(self._waiting) // self._batch_size), 1)
        self.batch, self._waiting = np.split(self._waiting, [len(self._waiting) // batches])

    def _begin_search(self) -> bool:
        if self._sweeps < _SWEEPS_BEFORE_SEARCH:
            return False
        left, sizes = self._unsettled, self.variables.sizes
        left = left[(sizes[left] > 2 * FIRST_WINDOW) & ~np.isin(left, self._no_search)]
        if len(group := left[: -(-len(left) // _SEARCH_PARTS)]):
            self.search = Search.begin(group, self.counters[group], sizes[group])
        return self.search is not None

    def _begin_sweep(self) -> None:
        first = int(self._unsettled[0])
        self._first_tries = self._first_tries + 1 if first == self._first else 1
        self._first, self._sweeps = first, self._sweeps + 1
        self.is_stuck = bool(self._first_tries > self.variables.sizes[first])
        if not self.is_stuck:
            self._waiting = self._unsettled
