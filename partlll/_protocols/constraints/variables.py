"""The public variables: their domains, and which of them are shared."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from partlll._coins import entries
from partlll._engine.side import PrivateParameters
from partlll._rows import Array, Rows
from partlll._solvers.walk.domains import Domains


@dataclass(frozen=True, eq=False)
class Variables:
    count: int
    domains: Domains
    signed: bool
    private: Array | None = None  # the variables that occur in one share only, if they are public

    @property
    def universe(self) -> int:
        """The number of distinct items."""
        return self.count << self.signed

    @cached_property
    def is_shared(self) -> Array:
        mask = np.ones(self.count, np.bool_)
        if self.private is not None:
            mask[self.private] = False
        return mask

    @cached_property
    def shared(self) -> Array:
        return np.flatnonzero(self.is_shared)

    @cached_property
    def sizes(self) -> Array:
        return np.broadcast_to(np.diff(self.domains.offsets), self.count)

    def values(self, choices: Array, which: Array | slice = slice(-1)) -> Array:
        """The values that ``choices`` give to the variables ``which``; by default, to all."""
        domains = self.domains
        values = domains.values[domains.offsets[which] + choices] if domains.stride else choices
        return values.astype(np.int32)

    def shared_values(self, choices: Array) -> Array:
        """The values of the shared variables, given their choices, and -1 for the others."""
        every = np.zeros(self.count, np.int64)
        every[self.shared] = choices
        return np.where(self.is_shared, self.values(every), np.int32(-1))

    def table_choices(self, seed: int, which: Array, counters: Array | None = None) -> Array:
        choices: Array = entries(seed, which, counters) % self.sizes[which]
        return choices

    def first_choices(self, public_seed: int, own: PrivateParameters) -> Array:
        """Where a party starts: the first entry of every table, public or its own."""
        choices = self.table_choices(public_seed, np.arange(self.count))
        if self.private is not None:
            choices[self.private] = self.table_choices(own.seed, self.private)
        return choices

    def mentioned(self, constraints: Rows) -> Array:
        """A mask of the variables in ``constraints``."""
        mask = np.zeros(self.count, np.bool_)
        mask[constraints.items >> self.signed] = True
        return mask

    def known(self, constraints: Rows) -> Array:
        """A mask of the variables whose values the owner of ``constraints`` must learn."""
        if self.private is None:
            return self.is_shared
        known: Array = self.is_shared | self.mentioned(constraints)
        return known

    def restrict(self, values: Array, constraints: Rows) -> Array:
        """A party's solution: ``values``, with -1 for the peer's private variables."""
        return np.where(self.known(constraints), values, np.int32(-1))
