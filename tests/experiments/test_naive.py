import numpy as np
import pytest
from hypothesis import given, settings
from support import formulas, is_satisfiable, make, run_instance, satisfies, seeds

import partlll
from partlll._engine.clock import Clock
from partlll._experiments import naive
from partlll._instances.formula import Formula
from partlll._protocols.settings import Settings
from partlll._protocols.user.loading import with_protocol
from partlll._rows import Rows


def run(instance, seed=1, rule=None):
    rule = rule or with_protocol(Settings(), naive.NAIVE)
    is_alice = np.arange(len(instance)) % 2 == 0
    clock = Clock(None)
    return run_instance(instance, is_alice, rule, seed=seed, clock=clock, cross_check=False)


@settings(max_examples=30)
@given(formulas, seeds)
def test_it_satisfies_small_formulas(clauses, seed):
    if is_satisfiable(clauses, 7):
        values = run(Formula.of(7, Rows.of(clauses)), seed).solution
        assert satisfies([(v + 1) * (1 if values[v] else -1) for v in range(7)], clauses)


@pytest.mark.parametrize(
    ("family", "parameters"),
    [
        ("bounded-sat", {"width": 6, "degree": 4}),
        ("hypergraph", {"width": 6, "degree": 3}),
        ("lists", {"degree": 2, "list_size": 8}),
    ],
)
def test_each_resampling_takes_a_message(family, parameters):
    instance = make(family, 1200, **parameters)
    result = run(instance)
    assert result.status == "solved" and result.resamplings > 5
    assert {entry["resamplings"] for entry in result.per_round} == {0, 1}
    assert result.rounds > run(instance, rule=Settings(strategy="resample")).rounds


def test_it_gives_up_where_resampling_cannot_succeed(monkeypatch):
    monkeypatch.setattr(naive, "_LEAST_TURNS", 50)
    result = run(Formula.of(1, Rows.of([[1], [-1]])))
    assert result.status == "unknown" and "keep undoing" in result.reason


def test_it_does_not_color_edges():
    with pytest.raises(partlll.InputError, match="not edgecolor"):
        run(make("regular", 10, degree=3))
