"""The checkers that follow a search from question to question."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import pigeonhole

from partlll._errors import CheckError
from partlll._instances.model_follower import ModelFollower
from partlll._instances.proof_follower import ProofFollower
from partlll._rows import GrowingRows, Rows
from partlll._solvers.incremental import IncrementalSolver

CLAUSE = st.lists(st.sampled_from([-4, -3, -2, -1, 1, 2, 3, 4]), min_size=2, max_size=4)
VALUES = st.lists(st.integers(0, 1), min_size=3, max_size=4)


@given(st.lists(st.tuples(st.lists(CLAUSE, max_size=1), VALUES), max_size=20))
def test_a_model_passes_exactly_if_it_satisfies_all_clauses_so_far(steps):
    follower, clauses = ModelFollower(), GrowingRows()
    for added, values in steps:
        clauses.add(Rows.of(added))
        true = {number if value else -number for number, value in enumerate(values, 1)}
        if all(true.intersection(clause) for clause in clauses.rows):
            follower.check(clauses.rows, np.array(values))
        else:
            with pytest.raises(CheckError):
                follower.check(clauses.rows, np.array(values))


PREMISES = [[1, 2], [-1, 2], [-2, 3]]


def following(*steps):
    follower = ProofFollower(3)
    follower.allow(Rows.of(PREMISES))
    follower.follow(Rows.of(PREMISES), Rows.of([[]] * 3))
    for clause, hints in steps:
        follower.follow(Rows.of([clause]), Rows.of([hints]))
    return follower


def test_a_proof_goes_on_after_clauses_are_forgotten():
    follower = following(([2], [0, 1]))
    follower.keep_only(np.array([2, 3]))
    follower.follow(Rows.of([[3]]), Rows.of([[3, 2]]))
    assert [follower.clause(number) for number in (2, 3, 4)] == [[-2, 3], [2], [3]]
    with pytest.raises(CheckError):
        follower.follow(Rows.of([[1, 2]]), Rows.of([[0]]))


@pytest.mark.parametrize(
    "step",
    [
        ([2], [0]),
        ([1], [0, 1]),
        ([2], [3]),
        ([2], [9]),
        ([2], [-1]),
        ([2], []),
        ([7], [0]),
        ([], [0]),
    ],
)
def test_a_false_step_is_rejected(step):
    with pytest.raises(CheckError):
        following(step)


def test_a_long_search_is_followed_to_its_end():
    solver = IncrementalSolver(57, lambda: False)
    solver.add(Rows.of([*clause, -57] for clause in pigeonhole(7)))
    assert solver.solve([57]) is False and solver.core() == [57] and solver.conflicts > 2000
    solver.variable_count = 200
    assert solver.solve([200]) and solver.model()[[56, 199]].tolist() == [0, 1]
