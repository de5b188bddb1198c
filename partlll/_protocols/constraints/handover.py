"""Handover of constraints. The answer is the choice of every variable that the sender needs."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from partlll._codes.bits import Reader, Writer, digits_length
from partlll._codes.families import family_length, read_family, write_family
from partlll._engine.contract import Handover, PrivateParameters
from partlll._errors import PeerError
from partlll._protocols.constraints.variables import Variables
from partlll._rows import Array, Rows


class Codec(NamedTuple):
    """Reads constraints over ``variables`` whose sizes lie in ``widths``."""

    variables: Variables
    widths: range

    def read(self, reader: Reader) -> Rows:
        constraints = read_family(reader, self.variables.universe, self.widths)
        repeats = np.flatnonzero(np.diff(constraints.items >> self.variables.signed) == 0) + 1
        if not np.isin(repeats, constraints.offsets).all():
            raise PeerError("a message holds a clause with a variable and its negation")
        return constraints


class ConstraintHandover(Handover[Rows]):
    """``solve`` returns a choice for every variable that satisfies the constraints it is given."""

    def __init__(self, codec: Codec, solve: Callable[[Rows, PrivateParameters], Array]) -> None:
        self._codec, self._variables, self._solve = codec, codec.variables, solve
        self._received = Rows.of([])
        self._choices = np.zeros(self._variables.count, np.int64)
        self.least_cost = self.cost(self._received)

    def _answer_groups(self, share: Rows) -> Iterator[tuple[int, Array]]:
        """The variables of the answer to ``share``, as a mask for each size of list."""
        known, sizes = self._variables.known(share), self._variables.sizes
        for size in np.unique(np.diff(self._variables.domains.offsets)).tolist():
            yield size, known & (sizes == size)

    def cost(self, share: Rows) -> int:
        groups = self._answer_groups(share)
        answer = sum(digits_length(int(np.count_nonzero(mask)), size) for size, mask in groups)
        return family_length(share, self._variables.universe) + answer

    def write_share(self, writer: Writer, share: Rows) -> None:
        write_family(writer, share, self._variables.universe)

    def read_share(self, reader: Reader) -> int:
        self._received = self._codec.read(reader)
        return len(self._received)

    def write_answer(self, writer: Writer, share: Rows, own: PrivateParameters) -> Array:
        choices = self._solve(Rows.join([share, self._received]), own)
        for size, mask in self._answer_groups(self._received):
            writer.digits(choices[mask], size)
        return self._variables.restrict(self._variables.values(choices), share)

    def read_answer(self, reader: Reader) -> None:
        for size, mask in self._answer_groups(self._received):
            self._choices[mask] = reader.digits(int(np.count_nonzero(mask)), size)

    def solution(self, share: Rows) -> Array:
        return self._variables.restrict(self._variables.values(self._choices), share)

    def state(self) -> Array:
        return self._variables.shared_values(self._choices[self._variables.is_shared])
