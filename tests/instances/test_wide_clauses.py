"""Repeats and tautologies, against Python's sets, and at a width that needs linear time."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from partlll._instances.checker import false_clause
from partlll._instances.normal import normalize
from partlll._rows import Rows

literals = st.integers(-6, 6).filter(bool)
formulas = st.lists(st.lists(literals, max_size=8), max_size=8)


def is_tautology(clause):
    return any(-literal in clause for literal in clause)


@given(formulas)
def test_normal_form_drops_repeats_and_tautologies(clauses):
    kept = [dict.fromkeys(clause) for clause in clauses if not is_tautology(clause)]
    expected = [[2 * abs(literal) - 2 + (literal < 0) for literal in clause] for clause in kept]
    assert list(normalize(Rows.of(clauses), signed=True)) == expected


@given(formulas, st.lists(st.integers(-1, 1), min_size=6, max_size=6))
def test_a_clause_holds_by_a_value_or_as_a_tautology(clauses, values):
    def holds(clause):
        return is_tautology(clause) or any(values[abs(x) - 1] == (x > 0) for x in clause)

    expected = next((place for place, clause in enumerate(clauses) if not holds(clause)), None)
    assert false_clause(Rows.of(clauses), np.array(values)) == expected


def test_a_clause_of_two_million_literals():
    count = 1_000_000
    twice = Rows.of_matrix(np.tile(np.arange(1, count + 1), (1, 2)))
    assert len(normalize(twice, signed=True).items) == count
    assert false_clause(twice, np.full(count, -1)) == 0
