"""``decide`` and the local searches, against PySAT."""

import random

import numpy as np
import pytest
from cnf_samples import (
    carry_on,
    coded,
    random_circuit,
    random_clauses,
    random_coloring,
    true_literals,
)
from hypothesis import given
from hypothesis import strategies as st
from pysat.solvers import Solver as Oracle
from support import is_satisfiable, pigeonhole

from partlll._instances.proof import Proof
from partlll._instances.proof_checker import first_flaw
from partlll._rows import Rows
from partlll._solvers.sat import portfolio
from partlll._solvers.sat.occurrences import index
from partlll._solvers.sat.portfolio import decide
from partlll._solvers.sat.sampling import Sampling
from partlll._solvers.sat.weighting import Weighting

literals = st.integers(-6, 6).filter(bool)


def is_model(values, clauses):
    true = true_literals(values)
    return all(true.intersection(clause) for clause in clauses)


def decided(clauses, variables, checkpoint=carry_on, **options):
    """The verdict, once its model or proof has been checked."""
    answer = decide(coded(clauses), variables, 1, checkpoint, **options)
    if isinstance(answer, Proof):
        assert first_flaw(Rows.of(clauses), answer, Rows.of([[]])) is None
        return False
    assert len(answer) == variables and is_model(answer, clauses)
    return True


def at_most(count):
    """A checkpoint that may be passed only so often, which bounds the work."""
    return iter(range(count)).__next__


def oracle_says(clauses):
    with Oracle(bootstrap_with=clauses) as oracle:
        return oracle.solve()


@given(st.lists(st.lists(literals, max_size=4, unique_by=abs), max_size=25), st.booleans())
def test_small_formulas_agree_with_brute_force(clauses, local_first):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(portfolio, "_TURN", 100)
        if local_first:
            patch.setattr(portfolio, "_MANY_LITERALS", 10)
        assert decided(clauses, 6) == is_satisfiable(clauses, 6)


@pytest.mark.parametrize("seed", range(30))
def test_short_turns_agree_with_pysat(seed, monkeypatch):
    monkeypatch.setattr(portfolio, "_TURN", 500)
    coins = random.Random(seed)
    clauses = random_circuit(coins, 30, 50) if seed % 2 else random_clauses(coins, 80, 345)
    phases = np.array([coins.randint(0, 1) for _ in range(80)]) if seed % 3 else None
    assert decided(clauses, 80, phases=phases) == oracle_says(clauses)


@pytest.mark.parametrize("seed", range(12))
def test_formulas_that_favor_local_search_are_refuted_too(seed, monkeypatch):
    monkeypatch.setattr(portfolio, "_TURN", 500)
    monkeypatch.setattr(portfolio, "_FEW_LITERALS", 0)
    coins = random.Random(seed)
    clauses = random_clauses(coins, 60, 300) if seed % 2 else random_coloring(coins, 20, 60, 3)
    assert not oracle_says(clauses) and not decided(clauses, 60)


@pytest.mark.parametrize("seed", range(10))
def test_each_local_search_finds_a_model(seed):
    coins = random.Random(seed)
    while not oracle_says(clauses := random_clauses(coins, 60, 258)):
        pass
    formula = index(coded(clauses), 60)
    for search in (Sampling(formula, seed), Weighting(formula, seed, 10)):
        assert is_model(search.advance(10**8), clauses)


def test_a_large_random_formula_needs_no_clause_learning(monkeypatch):
    monkeypatch.delattr(portfolio, "Solver")
    assert decided(random_clauses(random.Random(1), 3000, 12_000), 3000)


def test_a_hard_coloring_needs_no_clause_learning(monkeypatch):
    monkeypatch.delattr(portfolio, "Solver")
    clauses = random_coloring(random.Random(1), 400, 2300, 5)
    assert decided([*clauses, [1]], 2000)


@pytest.mark.parametrize("variables", [100, 2000])  # for clause learning, and for local search
def test_the_model_stays_close_to_the_phases_and_repeats(variables):
    clauses = coded(random_clauses(random.Random(2), variables, variables))
    phases = np.arange(variables) % 2
    first, second = (decide(clauses, variables, 5, carry_on, phases=phases) for _ in range(2))
    assert np.array_equal(first, second) and np.mean(first != phases) < 0.2


def test_a_checkpoint_ends_a_hopeless_search():
    with pytest.raises(StopIteration):
        decide(coded(pigeonhole(14)), 210, 1, at_most(8))
