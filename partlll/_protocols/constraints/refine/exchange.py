"""The public state of ``refine``, and the codes of its two kinds of note.

On the wire, variables are places among the shared ones. A counterexample is just a set of them:
the proposal tells its signs, since it violates every literal.
"""

from collections.abc import Iterator

import numpy as np

from partlll._codes.bits import Reader, Writer
from partlll._codes.change_model import ChangeModel
from partlll._codes.set_model import SetModel
from partlll._engine.contract import Disclosures
from partlll._engine.side import Role
from partlll._errors import PeerError
from partlll._protocols.constraints.problem import ConstraintProblem
from partlll._rows import Array, Rows, distinct


class Exchange:
    def __init__(
        self, problem: ConstraintProblem, told: Disclosures, challenger: Role, size: int
    ) -> None:
        """``size`` is the cost of the challenger's share."""
        self._problem, self._variables = problem, problem.variables
        self._shared = self._variables.shared
        self._places = (np.cumsum(self._variables.is_shared) - 1).astype(np.int32)
        self._sizes = self._variables.sizes[self._shared]
        self._is_boolean = problem.public.lists is None
        self._changes = ChangeModel(len(self._shared))
        self._sets = SetModel(len(self._shared), size // 16)
        if self._variables.private is not None:
            self._cores = SetModel(len(self._shared), size // 16)
        self.constraints, self.lemmas = told.constraints[challenger], told.lemmas[challenger]
        self.choices = np.zeros(self._variables.count, np.int64)  # 0 for the private variables
        self.changed = np.zeros(len(self._shared), np.bool_)
        self.proposals = 0
        self._known = Rows.of([])  # clauses that every further proposal satisfies
        self._complaints = Rows.of([])
        self.expect(Rows.of([]))

    @property
    def _values(self) -> Array:
        return self._variables.values(self.choices)[self._shared]

    def shared_values(self) -> Array:
        return self._variables.shared_values(self.choices[self._shared])

    def _by_size(self, changed: Array) -> Iterator[tuple[int, Array]]:
        for size in distinct(self._sizes[changed]).tolist():
            yield size, self._shared[changed & (self._sizes == size)]

    def write_proposal(self, writer: Writer, choices: Array) -> None:
        """Which variables change, and then how far each moves along its list."""
        changed = (choices != self.choices)[self._shared]
        self._changes.write(writer, changed)
        for size, which in self._by_size(changed):
            writer.digits((choices[which] - self.choices[which] - 1) % size, size - 1)

    def read_proposal(self, reader: Reader) -> None:
        self.changed, self.proposals = self._changes.read(reader), self.proposals + 1
        for size, which in self._by_size(self.changed):
            moves = reader.digits(len(which), size - 1) + 1
            self.choices[which] = (self.choices[which] + moves) % size

    def _groups(self) -> Array:
        """Each counterexample has a variable that just changed, and mostly follows the values."""
        groups: Array = self.changed + 2 * (self._values & 3)
        return groups

    def write_counterexamples(self, writer: Writer, violated: Rows, cores: Rows) -> None:
        """``violated`` constraints, and ``cores``: variables that cannot all keep their values.

        Only private variables make cores necessary.
        """
        sets = violated.with_items(self._places[violated.items >> self._variables.signed])
        if self._variables.private is not None:
            cores = cores.with_items(self._places[cores.items])
            self._cores.write(writer, cores, False, self._groups())
        self._sets.write(writer, sets, False, self._groups())

    def read_counterexamples(self, reader: Reader) -> int:
        cores = Rows.of([])
        if self._variables.private is not None:
            cores = self._cores.read(reader, False, self._groups())
        sets = self._sets.read(reader, False, self._groups())
        if len(sets) + len(cores) == 0:
            raise PeerError("a message holds no counterexample")
        violated = sets.with_items(self._shared[sets.items])
        if self._variables.signed:
            violated = violated.with_items(2 * violated.items + self.choices[violated.items])
        self.constraints.append(self._problem.checked(violated))
        lemmas = cores
        if len(cores):
            variables = self._shared[cores.items]
            lemmas = cores.with_items(
                self._problem.clausal.literals(variables, self.choices[variables]) ^ 1
            )
        self.lemmas.append(lemmas)
        self._complaints = Rows.join([sets, cores])
        self.expect(violated, lemmas)
        return len(self._complaints)

    def expect(self, constraints: Rows, lemmas: Rows | None = None) -> None:
        """Tell the code for the next proposal what it must satisfy, beside all that came before."""
        values, states = self._values, self._values & 3
        states[self._complaints.items] |= 4
        if not self._is_boolean:
            self._changes.expect(states, self._complaints.with_items(2 * self._complaints.items))
            return
        clauses = Rows.join([self._problem.clausal.of(constraints), lemmas or Rows.of([])])
        is_shared = self._variables.is_shared[clauses.items >> 1]
        clauses = clauses.select(clauses.reduce(np.logical_and, is_shared, True))
        clauses = clauses.with_items(2 * self._places[clauses.items >> 1] + (clauses.items & 1))
        known = self._known = Rows.join([self._known, clauses])
        self._changes.expect(states, known.with_items(known.items ^ values[known.items >> 1]))
