import warnings

import pytest

import partlll


def test_the_truth_of_a_result_warns_unless_it_is_solved():
    solved, refuted = partlll.solve([[1]]), partlll.solve([[1], [-1]])
    unknown = partlll.solve([[1, 2], [-1]], max_bits=0, cross_check=False)
    with warnings.catch_warnings(action="error"):
        assert solved
    for result, status in ((refuted, "unsatisfiable"), (unknown, "unknown")):
        with pytest.warns(UserWarning, match=f"status is '{status}'; test result.status") as seen:
            assert result
        assert seen[0].filename == __file__
