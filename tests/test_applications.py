"""Application formulas, kept outside the repository. The benchmarks run the large ones too."""

import re
from statistics import geometric_mean

import pytest
from pysat.solvers import Solver
from support import corpus, satisfies

import partlll
from partlll.formats import read_cnf

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
FILES = corpus("applications")


def fact(facts, name):
    return int(re.search(rf"\b{name}=(\d+)", facts)[1])


def chosen(pattern):
    if FILES[0].values[0] is None:
        pytest.skip("no corpus")
    return [(path, facts) for path, _, facts in (f.values for f in FILES) if pattern(path, facts)]


def test_small_files_get_the_right_verdict_in_a_part_of_a_handover():
    ratios = []
    for path, facts in chosen(lambda _, facts: fact(facts, "clauses") < 8000):
        formula = read_cnf(path)
        result = partlll.solve(formula, seed=1, cross_check=False)
        with Solver(name="cadical195", bootstrap_with=list(formula.clauses)) as solver:
            assert result.status == ("solved" if solver.solve() else "unsatisfiable"), path
        assert result.proof == "checked" or satisfies(result.solution, formula.clauses)
        assert result.handover_bits <= fact(facts, "counting_handover") + 16
        assert result.bits < 1.4 * result.handover_bits
        ratios.append(max(result.bits / result.handover_bits, 0.01))
    assert geometric_mean(ratios) < 0.6


def test_configuration_costs_a_tenth_of_counting():
    for path, facts in chosen(lambda path, _: path.parent.name in ("featuremodel", "prodconfig")):
        result = partlll.solve(read_cnf(path), seed=1, cross_check=False)
        assert result.status != "unknown" and result.bits <= fact(facts, "counting_handover") / 10


def test_a_narrow_interface_costs_a_tenth_of_counting():
    for path, facts in chosen(lambda path, _: path.name.startswith(("s13207a", "ProjectService"))):
        options = {"split": "halves", "private_variables": True, "cross_check": False}
        result = partlll.solve(read_cnf(path), seed=1, **options)
        assert result.status == "solved" and result.bits <= fact(facts, "counting_handover") / 10
