"""The incremental solver behind ``refine``, against a table of all assignments."""

import numpy as np
from hypothesis import given
from support import seeds

from partlll._rows import Rows
from partlll._solvers.learning.mender import Mender

COUNT, WORK = 10, 1 << 40
ALL = np.arange(1 << COUNT)[:, None] >> np.arange(COUNT) & 1


def literals(coins, size):
    return np.sort(2 * coins.permutation(COUNT)[:size] + coins.integers(2, size=size))


def truths(values, some):
    return values[..., some >> 1] != some & 1


@given(seeds)
def test_any_series_of_clauses_and_demands_is_answered_rightly(seed):
    coins = np.random.default_rng(seed)
    last = coins.integers(2, size=COUNT)
    solver, models, held = Mender(last), ALL, literals(coins, 0)
    for _ in range(40):
        clauses = [literals(coins, coins.integers(2, 5)) for _ in range(coins.integers(3))]
        solver.add(Rows.of([clause.tolist() for clause in clauses]))
        for clause in clauses:
            models = models[truths(models, clause).any(axis=1)]
        if coins.random() < 0.5:
            solver.release(held)
            solver.hold(held := literals(coins, coins.integers(5)))
        if coins.random() < 0.7:
            demands, found = held, solver.mend(WORK, lambda: None)
        else:
            demands = literals(coins, coins.integers(5))
            found = solver.try_only(demands, WORK, lambda: None)
        fitting = models[truths(models, demands).all(axis=1)]
        assert found == bool(len(fitting))
        if found:
            assert solver.model().tolist() in fitting.tolist()
            assert solver.changed.tolist() == np.flatnonzero(solver.model() != last).tolist()
            last = solver.model().copy()
        else:
            core = solver.failed() ^ 1
            assert set(core) <= set(demands) and not truths(models, core).all(axis=1).any()
