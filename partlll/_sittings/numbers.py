"""The asker's numbers for variables, and those of her solver.

The solver's begin with the variables of the messages, the server's private ones among them. Any
other number of hers gets a new variable behind these. So it can never meet one of his.
"""

import numpy as np

from partlll._engine.side import AnySide
from partlll._instances.formula import Formula, Occurring, declared_count
from partlll._instances.instance import Labels
from partlll._protocols.agreement.variables import VariableAgreement
from partlll._rows import Array, Rows, distinct, with_room


def agreed_places(side: AnySide) -> Array | None:
    """For each of a side's numbers, the variable of the messages or -1; None if they are alike."""
    numbering = side.numbering
    return numbering.places(side) if isinstance(numbering, VariableAgreement) else None


class Numbers:
    """*Outer* literals are the user's, and *inner* ones the solver's. Both count from 1."""

    def __init__(self, labels: Labels, places: Array | None = None) -> None:
        """``labels`` are the variables of the messages."""
        self.count = len(labels)  # of inner variables
        self.declared = declared_count(labels) if places is None else len(places)
        self._inner = np.zeros(self.declared + 1, np.int32)  # by number; 0 if it has none yet
        if places is not None:
            self._inner[1:] = places + 1
        elif isinstance(labels, Occurring):
            self._inner[labels.numbers] = np.arange(1, self.count + 1)
        else:
            self._inner[:] = np.arange(self.count + 1)

    @staticmethod
    def of(side: AnySide, public_labels: Labels | None) -> "Numbers":
        """Without ``public_labels``, set-up has broken off, and she has only her own."""
        if public_labels is None:
            return Numbers(side.held(Formula).labels)
        return Numbers(public_labels, agreed_places(side))

    def _admit(self, numbers: Array) -> None:
        self.declared = max(self.declared, int(numbers.max(initial=0)))
        self._inner = with_room(self._inner, self.declared + 1)
        new = distinct(numbers[self._inner[numbers] == 0])
        self._inner[new] = self.count + 1 + np.arange(len(new))
        self.count += len(new)

    def inner(self, literals: Array) -> Array:
        numbers = np.abs(literals)
        self._admit(numbers)
        inner: Array = np.sign(literals) * self._inner[numbers]
        return inner

    def inner_list(self, literals: list[int]) -> list[int]:
        """The same, and quicker for a few that are known."""
        variable, declared = self._inner.item, self.declared
        found = [
            0 if abs(x) > declared else variable(x) if x > 0 else -variable(-x) for x in literals
        ]
        return found if all(found) else list(self.inner(np.array(literals, np.int32)).tolist())

    def inner_rows(self, clauses: Rows) -> Rows:
        return clauses.with_items(self.inner(clauses.items))

    def own_variables(self) -> Array:
        """The inner variables that have a number of hers, in the order of those."""
        inner: Array = self._inner[self._inner > 0]
        return inner

    def all_variables(self) -> Array:
        """The same, once each of her numbers has one."""
        return self.inner(np.arange(1, self.declared + 1))

    def outer(self, literals: Array) -> Array:
        """The server's private variables are numbered after all of hers."""
        numbers, known = np.zeros(self.count + 1, np.int64), np.flatnonzero(self._inner)
        numbers[self._inner[known]] = known
        his = np.flatnonzero(numbers[1:] == 0) + 1
        numbers[his] = self.declared + 1 + np.arange(len(his))
        outer: Array = np.sign(literals) * numbers[np.abs(literals)]
        return outer

    def values(self, model: Array, declared: int) -> Array:
        """A 0 or 1 for each of her first numbers. One that the ``model`` lacks is false."""
        padded = np.zeros(self.count + 1, np.int8)
        padded[1 : len(model) + 1] = model
        values: Array = padded[self._inner[1 : declared + 1]]
        return values
