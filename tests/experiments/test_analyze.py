"""What ``analyze`` tells a reader, beyond the numbers that the theorem's tests check."""

import pytest
from support import DATA, cli, dimacs, pigeonhole

import partlll

pytestmark = pytest.mark.usefixtures("in_tmp")


def text(*arguments):
    return " ".join(cli("analyze", *arguments, "--seed", 1).stdout.split())


def test_a_missed_condition_is_no_verdict_on_the_instance(write):
    missed = text(write("f.cnf", dimacs(pigeonhole(3))))
    assert "may still take few bits" in missed and "if there is no solution" in missed
    assert "starts with walk, and may switch to refine" in missed
    met = text(DATA / "sparse.cnf")
    assert "under --strategy resample" in met and "no solution" not in met


def test_the_papers_constants_do_not_fit_at_every_larger_degree(write):
    star = write("star.edgelist", " / ".join(f"0 {leaf}" for leaf in range(1, 8001)))
    shown = text(star, "--eps", 0.9)
    assert "do not fit; --fit looks" in shown and "Δ = 8,342 next, and at every" in shown


def test_the_first_rule_is_the_one_that_a_run_starts_with():
    graph = partlll.generate("regular", 300, degree=8, seed=1)
    found = partlll.analyze(graph, colors="delta+1", seed=1)
    run = partlll.listcolor(graph, colors="delta+1", seed=1)
    assert (found["auto"], found["auto_next"]) == (run.per_round[0]["rule"], "walk")
