"""Checking a proof while it is being written, for a search that answers many questions.

Like the proof checker, whose steps it takes, it shares nothing with the search and trusts nothing.
"""

import numpy as np

from partlll._errors import CheckError
from partlll._instances.proof import Proof
from partlll._instances.proof_checker import first_flaw, first_unfounded
from partlll._rows import Array, GrowingRows, Rows, with_room

_NO_ROWS = Rows.of([])


def require_among(clauses: Rows, premises: Rows) -> None:
    """Each of the ``clauses`` must be one of the ``premises``. Both hold DIMACS literals."""
    if (
        np.array_equal(clauses.offsets, premises.offsets)
        and (clauses.items == premises.items).all()
    ):
        return
    if (flaw := first_flaw(premises, Proof(clauses, _NO_ROWS, _NO_ROWS), _NO_ROWS)) is not None:
        raise CheckError(f"the checker rejects a clause: {flaw}")


class ProofFollower:
    """Every clause that it holds is a premise, or follows from the premises.

    The search numbers its clauses from 0. A wrong number can only name another clause that was
    checked, so it cannot make a false step pass.
    """

    def __init__(self, variable_count: int) -> None:
        self._variable_count = variable_count
        self._premises: list[Rows] = []
        self._start_from(np.zeros(0, np.int64), _NO_ROWS, next_number=0)

    def _start_from(self, numbers: Array, clauses: Rows, next_number: int) -> None:
        self._old_numbers, self._first_new = numbers, next_number
        self._clauses = GrowingRows()  # with 2·variable + negated for a literal
        self._clauses.add(clauses)
        self._hint_offsets = np.zeros(1, np.int64)
        self._false_for = np.full(2 * self._variable_count + 2, -1, np.int64)

    @property
    def next_number(self) -> int:
        return self._first_new + len(self._clauses.rows) - len(self._old_numbers)

    def _places(self, numbers: Array) -> Array:
        olds = self._old_numbers
        if not self._first_new:
            return numbers
        news = numbers - self._first_new + len(olds)
        return np.where(numbers < self._first_new, np.searchsorted(olds, numbers), news)

    def allow(self, premises: Rows) -> None:
        """The next steps may take these for granted."""
        self._premises.append(premises)

    def follow(self, clauses: Rows, hints: Rows) -> None:
        """Check the next steps, as ``Proof`` describes them. A premise has no hints."""
        variables = np.abs(clauses.items)
        if len(hints) != len(clauses) or not 0 <= variables.max(initial=0) <= self._variable_count:
            raise CheckError("the checker rejects a proof: it is malformed")
        runs = [[0, len(clauses)]]  # of lemmas
        if (is_given := hints.widths == 0).any():
            require_among(clauses.select(is_given), Rows.join(self._premises))
            self._premises.clear()
            changes = np.flatnonzero(np.diff(~is_given, prepend=False, append=False))
            runs = changes.reshape(-1, 2).tolist()
        first = len(self._clauses.rows)
        self._clauses.add(clauses.with_items(2 * variables + (clauses.items < 0)))
        known, end = self._clauses.rows, first + len(clauses) + 1
        self._hint_offsets = with_room(self._hint_offsets, end)
        self._hint_offsets[first:end] = hints.offsets
        places = self._places(hints.items).astype(np.int32, copy=False)
        arrays = known.offsets, known.items.view(np.uint32), self._hint_offsets, places
        for start, stop in runs:
            if first_unfounded(*arrays, 0, self._false_for, first + start, first + stop) >= 0:
                raise CheckError("the checker rejects a proof: a lemma does not follow")

    def clause(self, number: int) -> list[int]:
        """By DIMACS literals."""
        items = self._clauses.rows.row(int(self._places(np.array(number)))).tolist()
        return [-(item >> 1) if item & 1 else item >> 1 for item in items]

    def keep_only(self, numbers: Array) -> None:
        """Forget the other clauses. The ``numbers`` rise."""
        kept = self._clauses.rows.take(self._places(numbers))
        self._start_from(numbers, kept, self.next_number)
