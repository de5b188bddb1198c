"""Handover of constraints. The answer is the choice of every variable that the sender needs."""

from collections.abc import Callable, Iterator
from typing import Protocol

import numpy as np

from partlll._codes.bits import Reader, Writer, digits_length
from partlll._codes.families import read_family
from partlll._codes.ordering import without
from partlll._codes.shares import read_share, share_length, write_share
from partlll._engine.contract import Handover, Kind, Named, PrivateParameters
from partlll._protocols.constraints.variables import Variables
from partlll._rows import Array, Rows


class Solvable(Protocol):
    """What a handover needs of a problem."""

    version: int

    @property
    def variables(self) -> Variables: ...

    def checked(self, constraints: Rows) -> Rows: ...

    def solve(self, constraints: Rows, own: PrivateParameters, start: Array | None) -> Array: ...

    def named(self, variables: Array | None = None, constraints: Rows | None = None) -> Named: ...


class Disclosures:
    """What each party has sent: its own constraints, and clauses that its share implies."""

    def __init__(self) -> None:
        self.constraints: tuple[list[Rows], list[Rows]] = ([], [])
        self.lemmas: tuple[list[Rows], list[Rows]] = ([], [])


class ConstraintHandover(Handover[Rows]):
    """Sends what is not among the ``told`` constraints yet, and adds it to them."""

    def __init__(self, problem: Solvable, told: Disclosures | None = None) -> None:
        self._problem, self._variables = problem, problem.variables
        self.told = told or Disclosures()
        self.refutes = problem.version > 1
        self._choices = np.zeros(self._variables.count, np.int64)
        self.least_cost, self.least_answer = 2, self.answer_length(Rows.of([]))

    def _by_size(self, wanted: Array) -> Iterator[tuple[int, Array]]:
        """The mask ``wanted``, cut into one for each size of list."""
        for size in np.unique(np.diff(self._variables.domains.offsets)).tolist():
            yield size, wanted & (self._variables.sizes == size)

    def _choices_length(self, wanted: Array) -> int:
        groups = self._by_size(wanted)
        return sum(digits_length(int(np.count_nonzero(mask)), size) for size, mask in groups)

    def _write_choices(self, writer: Writer, choices: Array, wanted: Array) -> None:
        for size, mask in self._by_size(wanted):
            writer.digits(choices[mask], size)

    def _read_choices(self, reader: Reader, wanted: Array) -> None:
        for size, mask in self._by_size(wanted):
            self._choices[mask] = reader.digits(int(np.count_nonzero(mask)), size)

    @property
    def _wanted(self) -> Array:
        """The variables of the answer."""
        return self._variables.known(self.told.constraints[self.sender][-1])

    def _start(self) -> Array | None:
        """Choices that the solution should be close to."""
        return None

    def prepare(self, share: Rows, checkpoint: Callable[[], None]) -> None:
        share_length(share, self._variables.count, self._variables.signed, checkpoint)

    def cost(self, share: Rows) -> int:
        return share_length(share, self._variables.count, self._variables.signed)

    def answer_length(self, share: Rows) -> int:
        return self._choices_length(self._variables.known(share))

    def write_share(self, writer: Writer, share: Rows) -> None:
        variables = self._variables
        if told := self.told.constraints[self.sender]:
            rest = without(share, Rows.join(told), variables.signed)
            self.prepare(rest, writer.checkpoint)
            share = min(rest, share, key=self.cost)
        write_share(writer, share, variables.count, variables.signed)

    def read_share(self, reader: Reader) -> int:
        variables = self._variables
        if self._problem.version == 1:
            rest = read_family(reader, variables.universe, range(1, variables.count + 1))
        else:
            rest = read_share(reader, variables.count, variables.signed)
        self.told.constraints[self.sender].append(self._problem.checked(rest))
        return len(rest)

    def write_answer(self, writer: Writer, share: Rows, own: PrivateParameters) -> Array:
        constraints = Rows.join([share, *self.told.constraints[self.sender]])
        # The sender's lemmas follow from these, and would only hinder eliminating variables.
        choices = self._problem.solve(constraints, own, self._start())
        self._write_choices(writer, choices, self._wanted)
        return self._variables.restrict(self._variables.values(choices), share)

    def read_answer(self, reader: Reader) -> None:
        self._read_choices(reader, self._wanted)

    def solution(self, share: Rows) -> Array:
        return self._variables.restrict(self._variables.values(self._choices), share)

    def state(self) -> Array:
        return self._variables.shared_values(self._choices[self._variables.is_shared])

    def named(self, kind: Kind) -> Named:
        if kind is Kind.SHARE:
            return self._problem.named(constraints=self.told.constraints[self.sender][-1])
        return self._problem.named(np.flatnonzero(self._wanted))
