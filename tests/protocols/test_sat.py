import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pysat.formula import CNF, WCNF
from support import SPLITS, formulas, is_satisfiable, make, pigeonhole, satisfies, seeds

import partlll
from partlll._choices import Split
from partlll._instances.splitting import deal
from partlll._rows import Rows
from partlll._runs.child import Child
from partlll._solvers.sat import portfolio


@given(formulas, st.sampled_from(SPLITS), st.floats(0, 1), st.booleans(), st.booleans(), seeds)
def test_auto_agrees_with_brute_force(clauses, split, share, private, own_coins, seed):
    options = {"split": split, "alice_share": share, "seed": seed, "cross_check": False}
    options |= {"private_variables": private, "coins": "private" if own_coins else "public"}
    result = partlll.solve(clauses, variables=7, **options)
    assert result.status == ("solved" if is_satisfiable(clauses, 7) else "unsatisfiable")
    assert result.bits <= 2 * result.handover_bits + 256
    if result.solution:
        assert list(map(abs, result.solution)) == list(range(1, 8))
        assert satisfies(result.solution, clauses)
        handover = partlll.solve(clauses, variables=7, strategy="handover", **options)
        assert handover.bits == result.handover_bits


@pytest.mark.parametrize("strategy", ["resample", "walk", "refine", "handover"])
@pytest.mark.parametrize("private", [False, True])
def test_each_rule_solves_and_repeats(strategy, private):
    clauses = list(make("random-sat", 400, ratio=1.5).clauses)
    first, again, other = (
        partlll.solve(clauses, strategy=strategy, seed=seed, private_variables=private)
        for seed in (1, 1, 2)
    )
    assert first.rule == strategy and satisfies(first.solution, clauses)
    assert (first.solution, first.per_round) == (again.solution, again.per_round)
    assert (first.solution, first.per_round) != (other.solution, other.per_round)
    assert (first.disclosed > 0) == (strategy in ("refine", "handover"))


@pytest.mark.parametrize(
    ("width", "ratio", "most"),
    [(3, 2, 0.15), (3, 3, 0.5), (5, 8, 0.04), (7, 30, 0.01), (3, 3.9, 1.25)],
)
@pytest.mark.parametrize("seed", range(3))
def test_share_of_handover_on_random_formulas(width, ratio, most, seed):
    formula = make("random-sat", 5000, seed, width=width, ratio=ratio)
    result = partlll.solve(formula, seed=seed, cross_check=False)
    assert result.status == "solved" and result.bits <= most * result.handover_bits


@pytest.mark.parametrize("share", [0, 0.01, 0.1, 0.9, 1])
@pytest.mark.parametrize("family", ["random-sat", "bounded-sat"])
def test_lopsided_splits_keep_the_promise(share, family):
    formula = make(family, 1000, **({"ratio": 3.8} if family == "random-sat" else {}))
    result = partlll.solve(formula, alice_share=share, seed=1, cross_check=False)
    assert result.status == "solved" and result.bits <= 2 * result.handover_bits + 256


def test_handover_is_near_the_counting_bound_and_sends_the_smaller_share():
    clauses = list(make("random-sat", 5000, ratio=2.5).clauses)
    bound = math.log2(math.comb(8 * math.comb(5000, 3), 5000))
    for shares in [(clauses[:5000], clauses[5000:]), (clauses[5000:], clauses[:5000])]:
        result = partlll.solve(*shares, strategy="handover", seed=1)
        assert result.disclosed == 5000 and bound < result.bits < 1.1 * bound


def test_without_disclosure_nothing_is_sent_and_a_stall_is_unknown():
    formula = make("random-sat", 1000, ratio=4)
    result = partlll.solve(formula, disclose=False, seed=1, cross_check=False)
    assert (result.status, result.disclosed, result.solution) == ("unknown", 0, None)
    assert {entry["kind"] for entry in result.per_round} == {"update"}
    assert "disclose=True" in result.reason
    assert partlll.solve(formula, seed=1).status == "solved"


def test_private_variables_cost_nothing():
    alice = list(make("bounded-sat", 800, width=8).clauses)
    bob = [[literal + 800 * np.sign(literal) for literal in clause] for clause in alice]
    result = partlll.solve(alice, bob, strategy="resample", private_variables=True, seed=3)
    assert (result.bits, result.lll["N"], result.lll["h"]) == (2, 0, 0) and result.resamplings > 0
    assert result.report()["shared_set_is_public"] and satisfies(result.solution, alice + bob)


def test_a_first_message_depends_on_no_other_share():
    clauses = list(make("random-sat", 300, ratio=3).clauses)
    first, second = (
        partlll.solve(clauses[:300], bob, variables=300, strategy="walk", seed=1)._messages[0]
        for bob in (clauses[300:600], clauses[600:])
    )
    assert first == second


def test_the_checker_stops_a_wrong_model(monkeypatch):
    monkeypatch.setattr(portfolio, "decide", lambda _, count, *a, **k: np.zeros(count, np.int32))
    with pytest.raises(partlll.CheckError, match="clause 2"):
        partlll.solve([[-1], [1, 2]], strategy="handover")


def test_a_refutation_is_credited_to_whoever_found_it():
    ours, theirs = (partlll.solve(pigeonhole(4), seed=1, disclose=may) for may in (True, False))
    assert (ours.status, ours.proof) == ("unsatisfiable", "checked") and "PySAT" not in ours.reason
    assert (theirs.status, theirs.proof) == ("unsatisfiable", None) and "PySAT" in theirs.reason


def test_a_disagreement_is_an_error(monkeypatch):
    def misinformed(function, clauses, seconds):
        return Child(function, Rows.of([[1], [-1]]), seconds)

    monkeypatch.setattr("partlll._runs.crosscheck.Child", misinformed)
    monkeypatch.setattr("partlll._runs.crosscheck.CrossCheck._watch", lambda _: None)
    with pytest.raises(partlll.CheckError, match="DISAGREEMENT"):
        partlll.solve([[1]], cross_check=True)


def test_pysat_supplies_no_model():
    result = partlll.solve(
        make("random-sat", 300, ratio=3.5), strategy="resample", seed=1, cross_check=True
    )
    assert (result.status, result.solution) == ("unknown", None)
    assert "PySAT found the instance satisfiable" in result.reason


def test_cross_check_runs_only_if_asked_or_slow():
    verdicts = [
        partlll.solve([[1]], cross_check=wish).report()["cross_check"] for wish in (None, True)
    ]
    assert verdicts == ["not run", "satisfiable"]


def test_accepted_forms():
    assert partlll.solve(np.array([[1, 1], [-2, -2]])).solution == [1, -2]
    assert partlll.solve(CNF(from_clauses=[[1], [-2]])).solution == [1, -2]
    assert partlll.solve(iter([(1,), {-2}])).solution == [1, -2]
    assert partlll.solve([]).solution == []
    assert partlll.solve([[1], []]).status == "unsatisfiable"


@pytest.mark.parametrize(
    "clauses",
    [[[0]], [[1.5]], [["1"]], [1], [[2**40]], [[-(2**31)]], np.array([[0.5]]), WCNF(), None],
)
def test_bad_clauses(clauses):
    with pytest.raises(partlll.InputError):
        partlll.solve(clauses)


@pytest.mark.parametrize(
    "option",
    [
        {"strategy": "x"},
        {"split": "x"},
        {"alice_share": 2},
        {"seed": -1},
        {"timeout": 0},
        {"variables": 1},
    ],
)
def test_bad_options(option):
    with pytest.raises(partlll.InputError):
        partlll.solve([[1, 2]], **option)


def test_splits():
    formula = make("random-sat", 500, ratio=8)
    assert deal(formula, Split.ALTERNATE, 0.5, 0)[:4].tolist() == [True, False, True, False]
    assert deal(formula, Split.HALVES, 0.25, 0).tolist() == [True] * 1000 + [False] * 3000
    lowest = [min(map(abs, clause)) for clause in formula.clauses]
    owners = set(zip(lowest, deal(formula, Split.BY_VERTEX, 0.5, 0), strict=True))
    assert len(owners) == len(set(lowest))
    for split in Split:
        assert deal(formula, split, 0.1, 0).mean() == pytest.approx(0.1, abs=0.05)
        assert deal(formula, split, 1, 0).all() and not deal(formula, split, 0, 0).any()


def test_runs_in_threads_repeat_the_same_runs_made_alone():
    rng = np.random.default_rng(1)
    clauses = rng.integers(1, 2001, (6600, 3)) * rng.choice([-1, 1], (6600, 3))

    def outcome(seed):
        result = partlll.solve(clauses, seed=seed, cross_check=False)
        return result.bits, result.solution

    alone = list(map(outcome, range(8)))
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(outcome, range(8))) == alone
