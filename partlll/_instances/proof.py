"""A clausal proof as plain data: what a search hands to the proof checker."""

from typing import NamedTuple

from partlll._rows import Rows


class Proof(NamedTuple):
    """Lemmas that follow from the inputs by unit propagation. Clauses hold DIMACS literals.

    Clauses are numbered from 0, the inputs first and then the lemmas. ``hints`` has a row of such
    numbers for each lemma, as in LRAT (Cruz-Filipe et al., "Efficient Certified RAT
    Verification"). Suppose that the lemma is false. Then each hinted clause in turn has one
    literal left that is not false, which is therefore true, and the last has none.
    """

    inputs: Rows
    lemmas: Rows
    hints: Rows

    @staticmethod
    def empty() -> "Proof":
        return Proof(Rows.of([]), Rows.of([]), Rows.of([]))
