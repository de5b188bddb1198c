"""The public state of a rule whose updates change values directly.

A variable with a list of s values has s − 1 counters; the j-th moves it j places along the list,
cyclically. So a Boolean variable has one, which flips it, and net changes are an ordinary update.
"""

import numpy as np

from partlll._codes.bits import Message
from partlll._codes.update import Update
from partlll._engine.script import Incoming
from partlll._engine.turns import Move, update_in, updating
from partlll._errors import PeerError
from partlll._protocols.constraints.variables import Variables
from partlll._rows import Array, offsets_of


class SharedChoices:
    """Each shared variable's choice from its list. A variable goes by its place among those."""

    def __init__(self, variables: Variables) -> None:
        self._variables, self._sizes = variables, variables.sizes[variables.shared]
        self._first_counters = offsets_of(self._sizes - 1)
        self.counter_count = int(self._first_counters[-1])
        self.choices = np.zeros(len(self._sizes), np.int64)
        self.changed = np.zeros(0, np.int64)  # by the last turn

    def move_to(self, choices: Array, resamplings: int, note: Message | None = None) -> Move:
        moved = np.flatnonzero(choices != self.choices)
        shifts = (choices[moved] - self.choices[moved]) % self._sizes[moved]
        update = Update(self._first_counters[moved] + shifts - 1, np.ones_like(moved))
        return updating(update, self.counter_count, resamplings, note)

    def follow(self, turn: Incoming) -> Array:
        """Make the changes that ``turn`` holds. Return their variables, among all."""
        update = update_in(turn, self.counter_count)
        changed = np.searchsorted(self._first_counters, update.indices, side="right") - 1
        if (update.counts > 1).any() or (changed[1:] == changed[:-1]).any():
            raise PeerError("a message changes one variable twice")
        shifts = update.indices - self._first_counters[changed] + 1
        self.choices[changed] = (self.choices[changed] + shifts) % self._sizes[changed]
        self.changed = changed
        variables: Array = self._variables.shared[changed]
        return variables

    def values(self) -> Array:
        return self._variables.shared_values(self.choices)
