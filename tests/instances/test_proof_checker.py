"""The proof checker and the DRAT writer, against a plain checker and against brute force."""

import itertools

import numpy as np
import pytest
from drat import is_refutation
from hypothesis import given
from hypothesis import strategies as st
from support import pigeonhole

from partlll._instances import proof_checker
from partlll._instances.formula import Formula
from partlll._instances.proof import Proof
from partlll._instances.proof_checker import first_flaw
from partlll._rows import Rows
from partlll._solvers.learning.solver import Solver
from partlll.formats import _drat
from partlll.formats._drat import format_drat

SQUARE = [[1, 2], [-1, 2], [1, -2], [-1, -2]]
LEMMAS, HINTS = [[2], []], [[0, 1], [4, 2, 3]]
INT32 = st.integers(-(2**31), 2**31 - 1)
clause_lists = st.lists(st.lists(st.sampled_from([-3, -2, -1, 1, 2, 3]), max_size=3), max_size=6)


def proof_of(*parts):
    return Proof(*map(Rows.of, parts))


def flaw(premises=SQUARE, inputs=SQUARE, lemmas=LEMMAS, hints=HINTS, goals=((),)):
    return first_flaw(Rows.of(premises), proof_of(inputs, lemmas, hints), Rows.of(goals))


def searched(clauses, assumptions=()):
    """A refutation by the search, and the failed clause."""

    def codes(literals):
        return np.array([2 * abs(each) - 2 + (each < 0) for each in literals], np.int32)

    solver = Solver(max(abs(literal) for clause in clauses for literal in clause))
    solver.add(Rows.of(map(codes, clauses)))
    assert solver.solve(10**9, lambda: None, assumptions=codes(assumptions)) is False
    return solver.proof(), [-(c // 2 + 1) if c % 2 else c // 2 + 1 for c in solver.failed()]


def drat_of(proofs):
    return format_drat(proofs, Formula.of(0, Rows.of([])))


def test_a_refutation_is_accepted_however_the_premises_are_written():
    assert flaw() is None
    assert flaw(premises=[[5, -5], [-2, -1, -2], [2, 1], [-2, 1], [2, 2, -1], [2, 1]]) is None
    assert flaw(inputs=[[2, 1, 1], *SQUARE[1:]]) is None


@pytest.mark.parametrize(
    ("damage", "named"),
    [
        ({"premises": SQUARE[:3]}, "input 4"),
        ({"premises": [[1, 2, 3], *SQUARE[1:]]}, "input 1"),
        ({"premises": [[1], *SQUARE[1:]]}, "input 1"),
        ({"lemmas": [[-2], []]}, "lemma 1"),
        ({"lemmas": [[0], []]}, "lemmas are malformed"),
        ({"lemmas": [[2]], "hints": HINTS[:1]}, "goal 1"),
        ({"hints": HINTS[:1]}, "differ in number"),
        ({"hints": [[0], [4, 2, 3]]}, "lemma 1"),
        ({"hints": [[4], [4, 2, 3]]}, "lemma 1"),  # itself
        ({"hints": [[5], [4, 2, 3]]}, "lemma 1"),  # a later one
        ({"hints": [[0, 1], [2, 4, 3]]}, "lemma 2"),
        ({"hints": [[0, 1], [-2, 2, 3]]}, "lemma 2"),
        ({"hints": [[0, 1], []]}, "lemma 2"),
        ({"goals": [[2], [1]]}, "goal 2"),
    ],
)
def test_damage_is_named(damage, named):
    assert named in flaw(**damage)


@pytest.mark.parametrize("offsets", [[], [1, 2, 5], [0, 2, 9], [0, 7, 5], [0, -1, 5], [0.0, 2, 5]])
def test_rows_that_point_outside_themselves_are_refused(offsets):
    proof = proof_of(SQUARE, LEMMAS, HINTS)
    proof = proof._replace(hints=Rows(np.array(offsets), proof.hints.items))
    assert first_flaw(Rows.of(SQUARE), proof, Rows.of([[]])) == "the hints are malformed"


def test_checking_goes_in_slices_with_a_checkpoint_before_each(monkeypatch):
    monkeypatch.setattr(proof_checker, "_SLICE", 3)
    clauses, passed = pigeonhole(4), []
    proof, _ = searched(clauses)
    assert first_flaw(Rows.of(clauses), proof, Rows.of([[]]), lambda: passed.append(1)) is None
    assert len(passed) > len(proof.hints.items) // 3
    proof.hints.items[-1] = proof.hints.items[-2]
    assert f"lemma {len(proof.lemmas)} " in first_flaw(Rows.of(clauses), proof, Rows.of([[]]))


def test_huge_variables_need_no_huge_arrays():
    big = [[literal * (2**30 - 1) for literal in clause] for clause in SQUARE]
    assert flaw(big, big, [[2**31 - 2], []]) is None
    assert "lemma 1" in flaw(big, big, [[-(2**31)], []])


@given(clause_lists, clause_lists, st.booleans())
def test_membership_is_exact_even_if_all_hashes_collide(premises, goals, collide):
    with pytest.MonkeyPatch.context() as patch:
        if collide:
            patch.setattr(proof_checker.secrets, "token_bytes", bytes)
        found = first_flaw(Rows.of(premises), Proof.empty(), Rows.of(goals))
    assert (found is None) == all(set(goal) in list(map(set, premises)) for goal in goals)


@given(clause_lists, clause_lists, st.data())
def test_whatever_is_accepted_is_true(premises, lemmas, data):
    hints = [data.draw(st.lists(st.integers(-1, 8), max_size=4)) for _ in lemmas]
    models = [set(signs) for signs in itertools.product((1, -1), (2, -2), (3, -3))]
    models = [model for model in models if all(model.intersection(each) for each in premises)]
    for count in range(len(lemmas) + 1):
        goals = lemmas[:count]
        if flaw(premises, premises, goals, hints[:count], goals) is None:
            assert all(model.intersection(goal) for model in models for goal in goals)


@given(st.data())
def test_no_mutation_of_a_real_proof_refutes_a_satisfiable_formula(data):
    clauses = pigeonhole(3)
    proof, _ = searched(clauses)
    dropped = data.draw(st.integers(0, len(proof.inputs) - 1))
    inputs = list(proof.inputs)
    inputs[dropped] = inputs[dropped - 1]  # every clause of this formula is needed
    proof = proof._replace(inputs=Rows.of(inputs))
    for rows in data.draw(st.lists(st.sampled_from(proof[1:]), max_size=4)):
        array = data.draw(st.sampled_from([rows.items, rows.offsets]))
        array[data.draw(st.integers(0, len(array) - 1))] = data.draw(st.integers(-20, 40) | INT32)
    assert first_flaw(Rows.of(clauses), proof, Rows.of([[]])) is not None


@pytest.mark.parametrize("clauses", [pigeonhole(4), SQUARE, [[1], [-1]]])
def test_drat_passes_a_plain_checker(clauses):
    text = drat_of([searched(clauses)[0]])
    assert is_refutation(text, clauses) and not is_refutation(text, clauses[1:])


def test_drat_deletes_each_lemma_after_its_last_use():
    inputs = [[1, 2, 3], [1, 2, -3], [1, -2], [-1, 4, 5], [-1, 4, -5], [-1, -4]]
    lemmas = [[1, 2], [1, 2, 4], [1], [-1, 4], []]
    hints = [[0, 1], [6], [6, 2], [3, 4], [8, 9, 5]]
    lines = ["1 2 0", "1 2 4 0", "d 1 2 4 0", "1 0", "d 1 2 0", "-1 4 0", "0"]
    assert flaw(inputs, inputs, lemmas, hints) is None
    assert drat_of([proof_of(inputs, lemmas, hints)]).splitlines() == lines


def test_drat_does_not_depend_on_its_batches(monkeypatch):
    proof, _ = searched(pigeonhole(4))
    whole = drat_of([proof])
    monkeypatch.setattr(_drat, "_BATCH", 1)
    assert drat_of([proof]) == whole and whole.count("d ") > 5


@pytest.mark.parametrize("link", [[30], [31, 30]])
def test_drat_of_two_proofs_of_which_the_second_rests_on_the_first(link):
    first = [[*clause, *link] for clause in pigeonhole(3)]
    second = [[*clause, -each] for clause in pigeonhole(4) for each in link]
    helping, failed = searched(first, [-each for each in link])
    closing, _ = searched([*second, failed[::-1]])
    assert is_refutation(drat_of([helping, closing]), first + second)
    assert not is_refutation(drat_of([closing]), first + second)


def test_drat_of_a_formula_with_the_empty_clause():
    assert drat_of([]) == drat_of([Proof.empty()]) == "0\n"
