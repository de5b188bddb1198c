"""The clause-learning search against PySAT, with every refutation checked."""

import random

import numpy as np
import pytest
from cnf_samples import (
    carry_on,
    coded,
    codes,
    decoded,
    random_circuit,
    random_clauses,
    true_literals,
)
from hypothesis import given
from hypothesis import strategies as st
from pysat.solvers import Solver as Oracle
from support import pigeonhole

from partlll._instances.proof_checker import first_flaw
from partlll._rows import Rows
from partlll._solvers.learning import clauses as database
from partlll._solvers.learning import history, schedule
from partlll._solvers.learning.solver import Solver

PLENTY = 10**10
VARIABLES = 8
literals = st.integers(-VARIABLES, VARIABLES).filter(bool)
batches = st.lists(st.lists(literals, min_size=1, max_size=4, unique_by=abs), max_size=14)


@pytest.fixture
def frequent_upkeep(monkeypatch):
    """Even a tiny search is simplified, takes its clauses in batches, and shortens its log."""
    monkeypatch.setattr(schedule, "_INTERVAL", 5)
    monkeypatch.setattr(schedule, "_SMALL_SEARCH", 0)
    monkeypatch.setattr(database, "_BATCH", 100)
    monkeypatch.setattr(history, "_LONGEST_LOG", 0)


def loaded(clauses, variables, **options):
    solver = Solver(variables, **options)
    solver.add(coded(clauses))
    return solver


def follow(variables, calls, work=PLENTY, **options):
    """Add each batch and solve under its assumptions. Compare with PySAT, and check the proof."""
    solver, clauses, goals = Solver(variables, **options), [], []
    with Oracle() as oracle:
        for batch, assumptions in calls:
            clauses += batch
            solver.add(coded(batch))
            oracle.append_formula(batch)
            while (answer := solver.solve(work, carry_on, assumptions=codes(assumptions))) is None:
                pass
            assert answer == oracle.solve(assumptions)
            if answer:
                true = true_literals(solver.model())
                assert len(true) == variables and true.issuperset(assumptions)
                assert all(true.intersection(clause) for clause in clauses)
            else:
                goals.append(decoded(solver.failed()))
                assert {-literal for literal in goals[-1]} <= set(assumptions)
    assert first_flaw(Rows.of(clauses), solver.proof(), Rows.of(goals)) is None


@given(st.lists(st.tuples(batches, st.lists(literals, max_size=12)), max_size=6))
def test_small_incremental_runs_agree_with_pysat(calls):
    follow(VARIABLES, calls)


@pytest.mark.parametrize("seed", range(25))
@pytest.mark.usefixtures("frequent_upkeep")
def test_runs_with_frequent_upkeep_agree_with_pysat(seed):
    coins, calls, assumptions = random.Random(seed), [], []
    for size in [250] + [0, 10] * 13:
        kept = assumptions[: coins.randint(0, 6)]
        assumptions = kept + random_clauses(coins, 90, 1, (0, 1, 4))[0]
        calls.append((random_clauses(coins, 90, size, [2] + [3] * 15), assumptions))
    follow(90, calls, work=coins.choice([100, 5000, PLENTY]))


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.usefixtures("frequent_upkeep")
def test_simplified_circuits_agree_with_pysat(seed, monkeypatch):
    monkeypatch.setattr(schedule, "_INTERVAL", 1 + seed % 3)
    monkeypatch.setattr(schedule, "_VIVIFICATION_PERCENT", 2000 if seed % 2 else 20)
    follow(200, [(random_circuit(random.Random(seed), 50, 150), [])], one_shot=True)


@pytest.mark.usefixtures("frequent_upkeep")
@pytest.mark.parametrize("passes", range(0, 40, 3))
def test_a_search_stopped_at_any_checkpoint_gives_no_answer(passes):
    solver, left = Solver(42, one_shot=True), list(range(passes))
    with pytest.raises(IndexError, match="pop"):
        solver.add(coded(pigeonhole(6)), left.pop)
        solver.solve(PLENTY, left.pop)
    with pytest.raises(RuntimeError, match="stopped"):
        solver.solve(PLENTY, carry_on)


def test_a_checkpoint_can_stop_the_cutting_of_a_proof():
    solver, left = loaded(pigeonhole(3), 12), list(range(100))
    assert solver.solve(PLENTY, left.pop) is False
    left.clear()
    with pytest.raises(IndexError, match="pop"):
        solver.proof()


@pytest.mark.usefixtures("frequent_upkeep")
def test_a_variable_with_many_clauses_of_one_sign_is_eliminated():
    coins = random.Random(0)
    guarded = [[*clause, 201] for clause in random_clauses(coins, 200, 400, (5,))]
    solver = loaded([*random_clauses(coins, 200, 900), *guarded, [-201, 1]], 201, one_shot=True)
    assert solver.solve(500_000, carry_on) is None
    with pytest.raises(ValueError, match="eliminated"):
        solver.add(coded([[201]]))


def test_a_small_search_is_not_simplified(monkeypatch):
    for name in ("eliminate", "vivify_learned", "vivify_given"):
        monkeypatch.delattr(schedule, name)
    monkeypatch.setattr(schedule, "_INTERVAL", 50)
    follow(42, [(pigeonhole(6), [])], one_shot=True)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("backward", [False, True])
def test_a_lucky_model_is_found_at_once(sign, backward):
    """A hard random formula, whose planted model has one value throughout its first or last half.

    The other half is the opposite, and follows by propagation.
    """
    coins, half = random.Random(1), 1000
    lucky, others = range(1, half + 1), range(half + 1, 2 * half + 1)
    lucky, others = (others, lucky) if backward else (lucky, others)
    model = {sign * each for each in lucky} | {-sign * each for each in others}
    clauses = [[-sign * a, -sign * b] for a, b in zip(lucky, others, strict=True)]
    for clause in random_clauses(coins, 2 * half, 16 * half):
        clauses += [clause] * (len(model.intersection(clause)) % 2)
    solver = loaded(clauses, 2 * half, one_shot=True)
    assert solver.solve(5_000_000, carry_on, phases=np.arange(2 * half) % 2)
    assert all(map(true_literals(solver.model()).intersection, clauses))


def test_a_long_refutation():
    follow(72, [(pigeonhole(7), [])])


def test_no_variables_and_the_empty_clause():
    solver = Solver(0)
    assert solver.solve(PLENTY, carry_on) and len(solver.model()) == 0
    solver.add(Rows.of([[]]))
    assert solver.solve(PLENTY, carry_on) is False and len(solver.failed()) == 0
    assert first_flaw(Rows.of([[]]), solver.proof(), Rows.of([[]])) is None


def test_the_proof_and_the_failed_clause_name_only_what_is_needed():
    solver = loaded([[-1, 2], [5, 6], [-2, -3], [-4, 7]], 7)
    assert solver.solve(PLENTY, carry_on, assumptions=codes([4, 1, 5, 3])) is False
    assert sorted(solver.failed()) == sorted(codes([-1, -3]))
    assert list(solver.proof().inputs) == [[-1, 2], [-2, -3]]


@pytest.mark.parametrize("seed", range(10))
def test_no_change_of_a_phase_is_needless(seed):
    coins = random.Random(seed)
    clauses = random_clauses(coins, 150, 590)
    phases = np.array([coins.randint(0, 1) for _ in range(150)])
    solver = loaded(clauses, 150)
    assert solver.solve(PLENTY, carry_on, phases=phases)
    true, wanted = true_literals(solver.model()), true_literals(phases)
    with Oracle(bootstrap_with=[*clauses, list(wanted - true)]) as oracle:
        assert not oracle.solve(list(wanted & true))


def test_phases_start_false_and_then_from_the_last_model():
    solver = loaded([[1], [-1, 2]], 4)
    assert solver.solve(PLENTY, carry_on) and solver.model().tolist() == [1, 1, 0, 0]
    assert solver.solve(PLENTY, carry_on, phases=np.array([0, 0, 1, 0]))
    assert solver.solve(PLENTY, carry_on) and solver.model().tolist() == [1, 1, 1, 0]


def test_work_is_bounded_and_repeats():
    solvers = [loaded(pigeonhole(10), 110) for _ in range(2)]
    assert [solver.solve(3_000_000, carry_on) for solver in solvers] == [None, None]
    assert 3_000_000 <= solvers[0].work_done == solvers[1].work_done < 4_000_000


def test_a_checkpoint_can_stop_the_search():
    def stop():
        raise TimeoutError

    with pytest.raises(TimeoutError):
        loaded(pigeonhole(12), 156).solve(PLENTY, stop)


def test_literals_out_of_range_never_reach_a_kernel():
    with pytest.raises(ValueError, match="2 variables"):
        loaded([[1, 3]], 2)
    with pytest.raises(ValueError, match="2 variables"):
        Solver(2).solve(PLENTY, carry_on, assumptions=np.array([-1]))
    with pytest.raises(ValueError, match="one phase"):
        Solver(2).solve(PLENTY, carry_on, phases=np.zeros(3))
