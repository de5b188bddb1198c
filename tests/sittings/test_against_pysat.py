"""``Solver`` gives PySAT's answers, and serves PySAT's own programs."""

import random
import warnings
from contextlib import contextmanager
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pysat import solvers
from pysat.examples import lbx, musx, rc2
from pysat.formula import CNF, WCNF
from support import satisfies
from two_sites import sitting

import partlll

COMMON, HELPERS, NEW = 5, 3, 3  # variables; each side numbers its helpers after the common ones
OWN = COMMON + HELPERS


def literals(count):
    return st.builds(lambda x, sign: x * sign, st.integers(1, count), st.sampled_from([1, -1]))


def clauses(count, most=10):
    return st.lists(st.lists(literals(count), min_size=1, max_size=4), max_size=most)


STEPS = st.lists(
    st.tuples(
        st.sampled_from(["solve", "solve", "solve", "add", "forced", "propagate", "phases"]),
        st.lists(literals(OWN + NEW), max_size=3),
    ),
    min_size=1,
    max_size=12,
)


def renamed(formula, numbers):
    return [[numbers.get(abs(x), abs(x)) * (1 if x > 0 else -1) for x in c] for c in formula]


def with_names(formula, numbers):
    cnf = CNF(from_clauses=formula)
    cnf.nv = OWN
    cnf.comments = [f"c {numbers[x]} FEATURE_{x}" for x in range(1, COMMON + 1)]
    cnf.comments += [f"c {numbers[x]}$ aux{x}" for x in range(COMMON + 1, OWN + 1)]
    return cnf


@contextmanager
def opened(ours, theirs, matching, place, disclose):
    """The solver, and all clauses by the asker's numbers, the server's helpers far behind hers."""
    options, apart = {}, {x: 100 + x for x in range(COMMON + 1, OWN + 1)}
    union = ours + (theirs if matching == "number" else renamed(theirs, apart))
    if matching == "shared":
        options["shared"] = list(range(1, COMMON + 1))
    elif matching == "name":
        turned = {x: OWN + 1 - x for x in range(1, OWN + 1)}
        ours = with_names(ours, {x: x for x in turned})
        theirs, options["match_names"] = with_names(renamed(theirs, turned), turned), True
    if place == "sites":
        with sitting(ours, theirs, disclose=disclose, **options) as (solver, server):
            yield solver, union
        assert server.result().bits == solver.bits
        return
    if place == "dealt":
        ours, theirs, options = union, None, {"seed": 1}
        ours = [clause for clause in ours if max(map(abs, clause)) < 100]
        union = list(ours)
    with partlll.Solver(bootstrap_with=ours, bob=theirs, disclose=disclose, **options) as solver:
        yield solver, union


def fits(formula, assumptions=()):
    with solvers.Solver(bootstrap_with=formula) as oracle:
        return oracle.solve(assumptions=assumptions)


@given(
    clauses(OWN, 6),
    clauses(OWN, 14),
    STEPS,
    st.sampled_from(["number", "shared", "name"]),
    st.sampled_from(["together", "together", "dealt", "sites"]),
    st.booleans(),
)
def test_any_series_of_clauses_and_questions(ours, theirs, steps, matching, place, disclose):
    with opened(ours, theirs, matching, place, disclose) as (solver, union):
        for step, given_ in steps:
            if step == "add" and given_:
                solver.add_clause(given_)
                union.append(given_)
            elif step == "phases":
                solver.set_phases(given_)
            elif step == "propagate":
                is_possible, implied = solver.propagate(given_)
                assert is_possible or not fits(union, given_)
                assert not any(fits(union, [*given_, -literal]) for literal in implied)
            elif step == "forced":
                found, every = solver.forced(given_), range(1, solver.nof_vars() + 1)
                wanted = [
                    x * s for x in every for s in (1, -1) if not fits(union, [*given_, -x * s])
                ]
                assert found == (wanted if fits(union, given_) else None)
            elif solver.solve(given_):
                model = solver.get_model()
                assert list(map(abs, model)) == list(range(1, solver.nof_vars() + 1))
                assert {*given_} <= {*model} and fits(union, model) and solver.get_core() is None
            else:
                core = solver.get_core() or []
                assert {*core} <= {*given_} and not fits(union, core) and solver.get_model() is None
        assert sum(record["bits"] for record in partlll.replay(solver.transcript())) == solver.bits


@given(clauses(OWN, 5), clauses(OWN, 10), st.sampled_from(["number", "shared"]), st.booleans())
def test_models_are_told_apart_by_the_askers_variables(ours, theirs, matching, disclose):
    ours = [*ours, [COMMON, -COMMON]]
    with opened(ours, theirs, matching, "together", disclose) as (solver, union):
        kept = list(range(1, COMMON + 1))
        found = list(solver.enum_models(projection=kept))
        every = map(list, product(*([x, -x] for x in kept)))
        assert sorted(found) == sorted(model for model in every if fits(union, model))


def random_clauses(rng, variables, count, width=3):
    return [
        [x * rng.choice([1, -1]) for x in rng.sample(range(1, variables + 1), width)]
        for _ in range(count)
    ]


@pytest.mark.parametrize("disclose", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_many_questions_on_a_server_with_helpers(seed, disclose):
    """Long enough for a handover, and for the checker to forget old lemmas."""
    rng = random.Random(seed)
    ours, theirs = random_clauses(rng, 40, 60), random_clauses(rng, 110, 400)
    with (
        partlll.Solver(bootstrap_with=ours, bob=theirs, shared="1-40", disclose=disclose) as solver,
        solvers.Solver(bootstrap_with=ours + theirs) as oracle,
    ):
        for (question,) in (random_clauses(rng, 40, 1, rng.randint(1, 5)) for _ in range(150)):
            assert solver.solve(question) == oracle.solve(question)
        assert (solver.report()["rule"] == "handover") == disclose


def weighted(seed):
    rng, formula = random.Random(seed), WCNF()
    formula.extend(random_clauses(rng, 12, 25))
    for clause in random_clauses(rng, 12, 14, 1) + random_clauses(rng, 12, 12, 2):
        formula.append(clause, weight=rng.randint(1, 5))
    return formula


def ours_in_place(monkeypatch, module):
    monkeypatch.setattr(module, "Solver", partlll.Solver)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("program", ["RC2", "RC2Stratified"])
@pytest.mark.parametrize("is_tuned", [False, True])
def test_rc2_finds_the_same_optimum(monkeypatch, seed, program, is_tuned):
    def optimum():
        tuning = {"adapt": True, "exhaust": True, "minz": True, "trim": 2} if is_tuned else {}
        with getattr(rc2, program)(weighted(seed), **tuning) as search:
            return search.compute(), search.cost

    wanted = optimum()[1]
    ours_in_place(monkeypatch, rc2)
    with warnings.catch_warnings(action="error"):
        model, cost = optimum()
    assert cost == wanted and satisfies(model, weighted(seed).hard)


@pytest.mark.parametrize("seed", range(4))
def test_musx_finds_a_minimal_core(monkeypatch, seed):
    ours_in_place(monkeypatch, musx)
    formula = weighted(seed)
    with musx.MUSX(formula, verbosity=0) as search:
        core = [formula.soft[number - 1] for number in search.compute()]
    assert not fits(formula.hard + core)
    assert all(fits(formula.hard + core[:out] + core[out + 1 :]) for out in range(len(core)))


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("use_cld", [False, True])
def test_lbx_finds_the_same_sets(monkeypatch, seed, use_cld):
    def corrections():
        with lbx.LBX(weighted(seed), use_cld=use_cld) as search:
            for each in search.enumerate():
                search.block(each)
                yield frozenset(each)

    wanted = set(corrections())
    ours_in_place(monkeypatch, lbx)
    assert len(wanted) > 1 and set(corrections()) == wanted
