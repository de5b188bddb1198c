"""``Solver`` in one process: PySAT's conventions, limits, and what a sitting costs."""

import inspect
import random
import threading
import tracemalloc
from itertools import combinations

import pytest
from pysat.formula import CNF, CNFPlus
from support import DATA, adder_chain, pigeonhole

import partlll
from partlll import Solver
from partlll._protocols.constraints.sitting import server
from partlll._solvers.learning.mender import Mender


def queens(size):
    cell = {(row, column): row * size + column + 1 for row in range(size) for column in range(size)}
    rows = [[cell[row, column] for column in range(size)] for row in range(size)]
    return rows + [
        [-cell[a], -cell[b]]
        for a, b in combinations(cell, 2)
        if a[0] == b[0] or a[1] == b[1] or abs(a[0] - b[0]) == abs(a[1] - b[1])
    ]


def keeps_the_bound(solver):
    report = solver.report()
    return report["bits"] - report["setup_bits"] <= 2 * report["handover_bits"] + 256


@pytest.mark.parametrize("split", ["random", "halves", "by-vertex", "territory"])
def test_the_92_queens_cost_at_most_two_handovers(split):
    with Solver(bootstrap_with=queens(8), seed=1, split=split) as solver:
        models = set(map(tuple, solver.enum_models()))
    assert len(models) == 92 and keeps_the_bound(solver)
    assert solver.report()["questions"] == 93


def test_a_handover_that_is_shorter_than_one_proposal():
    rng = random.Random(1)
    ours = [[rng.choice([x, -x])] for x in range(3, 3000)]
    with Solver(bootstrap_with=ours, bob=[[1, 2]]) as solver:
        assert solver.solve([-1]) and solver.get_model()[:2] == [-1, 2]
        assert not solver.solve([-1, -2])
        assert solver.bits < 100 and keeps_the_bound(solver)


@pytest.mark.parametrize("size", [3, 30, 300, 6000])
def test_one_long_list_keeps_the_bound_and_later_questions_are_free(size):
    """The largest share is first quoted by an estimate."""
    theirs = [[-x, x + 1] for x in range(1, size)] + [[-x, -x - size] for x in range(1, size)]
    rng = random.Random(size)
    with Solver(bob=theirs) as solver:
        while solver.report()["rule"] != "handover":
            solver.set_phases([rng.choice([x, -x]) for x in range(1, 2 * size)])
            assert solver.solve()
        spent = solver.bits
        assert solver.forced([1])[:size] == list(range(1, size + 1)) and solver.bits == spent
        assert keeps_the_bound(solver)


def test_what_she_knows_already_costs_nothing():
    with Solver(bootstrap_with=[[1, 2]], bob=[[-1, -3]], disclose=False) as solver:
        assert not solver.solve([-1, -2]) and solver.bits == 0
        assert not solver.solve([1, 3]) and solver.solve([1])
        spent = solver.bits
        solver.add_clause([-7, 8])
        assert not solver.solve([3, 1]) and solver.solve([1, 7]) and solver.bits == spent
        assert solver.get_model()[6:] == [7, 8]


def test_variables_that_only_the_server_uses_are_common():
    with Solver(bootstrap_with=[[1]], bob=[[-2]]) as solver:
        assert (solver.solve([2]), solver.get_core(), solver.nof_vars()) == (False, [2], 2)
        assert (solver.forced(), solver.forced(new=True)) == ([1, -2], [-2])


@pytest.mark.parametrize("disclose", [False, True])
def test_a_new_number_never_meets_the_servers_helper(disclose):
    with Solver(bootstrap_with=[[1]], bob=[[-2], [2, 3]], shared=[1], disclose=disclose) as solver:
        assert solver.solve([2, -3]) and solver.get_model() == [1, 2, -3]


@pytest.mark.parametrize("disclose", [False, True])
@pytest.mark.parametrize("theirs", [[[]], [[1], [-1]], [[2], [-2, 3], [-3]]])
@pytest.mark.parametrize("shared", [None, [1]])
def test_a_server_without_a_model(theirs, shared, disclose):
    ours = [[x] for x in range(5, 900, 7)]  # a long proposal, so that his share is asked for
    with Solver(bootstrap_with=ours, bob=theirs, shared=shared, disclose=disclose) as solver:
        assert (solver.solve([4]), solver.get_core(), solver.forced()) == (False, None, None)


def test_pysats_conventions():
    solver = Solver(
        name="g3", bootstrap_with=CNF(from_clauses=[[-1, 2]]), use_timer=True, incr=True
    )
    assert solver.get_status() is solver.get_model() is solver.get_core() is None
    assert solver.add_clause((-2, 3)) is None and solver.append_formula([[4, 5]], no_return=False)
    assert (solver.nof_vars(), solver.nof_clauses(), solver.supports_atmost()) == (5, 3, False)
    assert solver.propagate([1], phase_saving=2) == (True, [1, 2, 3]) and solver.bits == 0
    assert solver.propagate([1, -3])[0] is False
    assert solver.solve(assumptions=iter([1, 1])) is solver.get_status() is True
    assert solver.solve([2, -2]) is False and sorted(solver.get_core()) == [-2, 2]
    assert solver.solve([9]) and len(solver.get_model()) == solver.nof_vars() == 9
    solver.set_phases([-1, 4, 5, 6, -9])
    assert solver.solve() and {-1, 4, 5, 6, -9} <= {*solver.get_model()}
    assert 0 < solver.time() < solver.time_accum()
    assert solver.add_clause([], no_return=False) is solver.get_status() is solver.solve() is False
    solver.delete()
    solver.delete()
    assert solver.get_model() is None and solver.report()["questions"] == 5
    with pytest.raises(partlll.InputError, match="deleted"):
        solver.solve()


def test_an_empty_solver_and_clauses_in_the_first_place():
    assert Solver().solve() and Solver().report()["questions"] == 0
    with Solver([[1], [-1, 2]]) as solver:
        assert list(solver.enum_models()) == [[1, 2]] and not solver.solve()


def test_a_file_beside_values():
    with Solver(bob=DATA / "car-new.dimacs") as solver:
        assert not solver.solve([1])
    with Solver(bootstrap_with=DATA / "car-old.dimacs", bob=DATA / "car-new.dimacs") as solver:
        assert solver.forced(new=True) == [-6] and solver.report()["matched_by"] == "name"


def test_a_huge_header_takes_no_time(write):
    path = write("f", "p cnf 3000000 2 / 7 2999999 0 / -7 0")
    with Solver(bootstrap_with=path, seed=1) as solver:
        assert solver.forced([12]) == [-7, 12, 2999999] and not solver.solve([-2999999])


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: Solver("formula.cnf"), "none of PySAT's solvers"),
        (lambda: Solver().add_clause([1, 0]), "holds 0"),
        (lambda: Solver().add_clause([1.5]), "integers"),
        (lambda: Solver().solve([2**40]), "variables go from 1"),
        (lambda: Solver().solve(3), "integers"),
        (lambda: list(Solver([[1]]).enum_models(projection=[1, 1])), "distinct"),
        (lambda: list(Solver([[1]]).enum_models(projection=[4])), "variable 4"),
        (lambda: Solver(bob=[[1]], connect=7000), "not both"),
        (lambda: Solver(problem="edgecolor"), "about formulas"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(partlll.InputError, match=cause):
        call()


def test_cardinality_constraints_are_not_dropped():
    (formula := CNFPlus()).append([[1, 2, 3], 1], is_atmost=True)
    with pytest.raises(partlll.InputError, match="cardinality"):
        Solver(bootstrap_with=formula)


@pytest.mark.parametrize(
    "option",
    [{"strategy": "walk"}, {"with_proof": True}, {"insecure": True}, {"split": "cut", "bob": []}],
)
def test_an_option_without_effect_warns(option):
    with pytest.warns(UserWarning, match="no effect"):
        Solver(**option)


def test_help_explains_every_keyword():
    named = inspect.signature(Solver).parameters.keys()
    assert {"bob", "connect", "max_disclosed", "shared"} <= named
    assert all(name in Solver.__init__.__doc__ for name in named)


@pytest.mark.parametrize("disclose", [False, True])
def test_a_budget_of_conflicts_leaves_the_solver_usable(disclose):
    hard = [[*clause, -100] for clause in pigeonhole(6)]
    with Solver(bootstrap_with=hard, seed=1, disclose=disclose) as solver:
        solver.conf_budget(10)
        assert solver.solve_limited([100]) is solver.get_status() is solver.get_core() is None
        assert solver.report()["status"] == "unknown"
        solver.conf_budget(-1)
        assert solver.solve_limited([-100]) is True
        solver.conf_budget(10)
        assert solver.solve([100]) is False and solver.get_core() == [100]


@pytest.mark.parametrize("holder", ["asker", "server"])
def test_an_interruption_or_a_timeout_spoils_only_its_question(holder):
    hard = [[x + 1 if x > 0 else x - 1 for x in clause] + [-1] for clause in pigeonhole(13)]
    shares = {"bootstrap_with": hard, "bob": []} if holder == "asker" else {"bob": hard}
    with Solver(**shares, shared=[1], disclose=False) as solver:
        threading.Timer(0.2, solver.interrupt).start()
        assert solver.solve_limited([1], expect_interrupt=True) is None
        with pytest.raises(partlll.Undecided, match="interrupted"):
            solver.solve([-1])
        solver.clear_interrupt()
        assert solver.solve([-1])
    with Solver(**shares, shared=[1], disclose=False, timeout=0.5) as solver:
        with pytest.raises(partlll.Undecided, match="timed out"):
            solver.solve([1])
        assert solver.solve([-1])


@pytest.mark.parametrize("limit", [{"max_bits": 0}, {"max_bits": 60}, {"max_disclosed": 2}])
def test_a_limit_is_never_a_no(limit):
    theirs = [[-x, -x - 1] for x in range(1, 40)]
    with Solver(bootstrap_with=[[41]], bob=theirs, **limit) as solver:
        answers = [solver.solve_limited([x, x + 2, x + 4]) for x in range(1, 30)]
        assert None in answers and False not in answers
        for cut_short in (solver.forced, lambda: list(solver.enum_models())):
            with pytest.raises(partlll.Undecided):
                cut_short()
        assert solver.solve([-41]) is False
        report = solver.report()
    assert report["bits"] <= limit.get("max_bits", 10**6)
    assert report["disclosed"] <= limit.get("max_disclosed", 10**6)


@pytest.mark.parametrize("limit", range(38, 50, 3))
def test_implied_clauses_and_a_handover_stay_within_the_limit_together(limit):
    theirs = [clause for x in range(1, 21) for clause in ([-x, x + 21], [-x - 21, -x - 1])]
    with Solver(bob=theirs, shared="1-21", max_disclosed=limit) as solver:
        assert not any(solver.solve([x, x + 1]) for x in range(1, 21))
        assert solver.report()["disclosed"] <= limit


def test_the_checker_stands_between_a_faulty_search_and_the_answer(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(Mender, "try_only", lambda *_: True)
        with pytest.raises(partlll.CheckError, match="not satisfied"):
            Solver(bootstrap_with=[[1]], bob=[]).solve()
    monkeypatch.setattr(server.Server, "objections", lambda *_: (partlll._rows.Rows.of([]),) * 2)
    with pytest.raises(partlll.CheckError, match="not satisfied"):
        Solver(bob=[[1]]).solve()


@pytest.mark.parametrize("disclose", [False, True])
def test_memory_stays_level(disclose):
    formula, rng = adder_chain(12), random.Random(1)
    with Solver(bootstrap_with=formula, seed=1, disclose=disclose) as solver:

        def held_after(count):
            for _ in range(count):
                solver.solve([rng.choice([x, -x]) for x in rng.sample(range(1, 13), 3)])
            return tracemalloc.get_traced_memory()[0]

        held_after(300)
        tracemalloc.start()
        try:
            growth = -held_after(200) + held_after(1000)
        finally:
            tracemalloc.stop()
    assert growth < 100_000
