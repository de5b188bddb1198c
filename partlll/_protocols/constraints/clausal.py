"""Constraints as the clauses that clause learning takes: literal 2·x is x, and 2·x + 1 is not x."""

import numpy as np

from partlll._errors import Stall
from partlll._protocols.constraints.variables import Variables
from partlll._rows import Array, Rows, offsets_of, stretches

_MAX_LITERALS = 20_000_000  # of a list coloring's clauses


class BooleanClauses:
    """For clauses and hyperedges, whose variables are Boolean already."""

    def __init__(self, variables: Variables) -> None:
        self.count, self._signed = variables.count, variables.signed

    def of(self, constraints: Rows) -> Rows:
        """The clauses of ``constraints``."""
        if self._signed:
            return constraints
        return Rows.join([constraints.with_items(2 * constraints.items + sign) for sign in (0, 1)])

    def axioms(self) -> Rows:
        """The clauses that hold whatever the constraints."""
        return Rows.of([])

    def literals(self, variables: Array, choices: Array) -> Array:
        """For each variable, the literal that says that it has its choice."""
        literals: Array = (2 * variables + 1 - choices).astype(np.int32)
        return literals

    def variables(self, literals: Array) -> Array:
        return literals >> 1

    def phases(self, choices: Array) -> Array:
        return choices

    def choices(self, model: Array, last: Array, variables: Array | None = None) -> Array:
        """What ``model`` chooses, keeping to the ``last`` choices where it allows several.

        If some ``variables`` are given, both are for those alone.
        """
        return model if variables is None else model[variables]


class ListClauses(BooleanClauses):
    """A Boolean for each vertex and color of its list. A vertex has one at least."""

    def __init__(self, variables: Variables) -> None:
        self._variables, self._sizes = variables, variables.sizes.astype(np.int64)
        self._starts = offsets_of(self._sizes)
        self.count = int(self._starts[-1])
        self._check_size(self.count)
        self._owners = np.repeat(np.arange(variables.count), self._sizes)
        self._places = np.arange(self.count) - self._starts[self._owners]
        self._colors = variables.values(self._places, self._owners)
        self._order = np.argsort(self._owners << 32 | self._colors)
        self._keys = np.append((self._owners << 32 | self._colors)[self._order], 2**62)

    @staticmethod
    def _check_size(literals: int) -> None:
        if literals > _MAX_LITERALS:
            raise Stall("the lists are too long for clause learning")

    def of(self, constraints: Rows) -> Rows:
        first, second = constraints.items.reshape(-1, 2).astype(np.int64).T
        self._check_size(2 * int(self._sizes[first].sum()))
        ours = stretches(self._starts[first], self._sizes[first])
        wanted = np.repeat(second, self._sizes[first]) << 32 | self._colors[ours]
        places = np.searchsorted(self._keys, wanted)
        common = self._keys[places] == wanted
        return Rows.of_matrix(2 * np.column_stack([ours[common], self._order[places[common]]]) + 1)

    def axioms(self) -> Rows:
        return Rows(self._starts, 2 * np.arange(self.count, dtype=np.int32))

    def literals(self, variables: Array, choices: Array) -> Array:
        literals: Array = (2 * (self._starts[variables] + choices)).astype(np.int32)
        return literals

    def variables(self, literals: Array) -> Array:
        owners: Array = self._owners[literals >> 1]
        return owners

    def phases(self, choices: Array) -> Array:
        phases: Array = (self._places == choices[self._owners]).astype(np.int32)
        return phases

    def choices(self, model: Array, last: Array, variables: Array | None = None) -> Array:
        variables = np.arange(len(last)) if variables is None else variables
        starts, sizes = self._starts[variables], self._sizes[variables]
        lists = Rows(offsets_of(sizes), stretches(starts, sizes))
        some = lists.reduce(np.maximum, np.where(model[lists.items], lists.columns(), -1), -1)
        return np.where(model[starts + last], last, some)
