"""Deciding a formula: clause learning and local search take turns.

Turns are counted in work, so a seed fixes the outcome. A search is built, and so compiled, only
when its first turn comes.
"""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import cycle

import numpy as np

from partlll._coins import derive_seed
from partlll._instances.proof import Proof
from partlll._rows import Array, Rows
from partlll._solvers.learning.solver import Solver
from partlll._solvers.sat.flips import undo_needless_changes
from partlll._solvers.sat.occurrences import index
from partlll._solvers.sat.propagation import propagate
from partlll._solvers.sat.sampling import Sampling
from partlll._solvers.sat.weighting import Weighting

_TURN = 4_000_000  # work: some 30 ms of any of the searches
_SAMPLING_TURNS = 12  # for each other one, on a formula that looks random
_SAMPLING = 0
# No one rate of decay suits all: 10 is PAWS's usual one, coloring likes 5, and planning 100.
_DECAY_PERIODS = (10, 5, 100)
_FEW_VARIABLES = 200  # clause learning decides even a random formula of this size quickly
_MANY_LITERALS = 2_000_000  # local search needs far less memory, so here it has the first try
_EVEN_GLUE = 24


def decide(
    clauses: Rows,
    variable_count: int,
    seed: int,
    checkpoint: Callable[[], None],
    *,
    phases: Array | None = None,
) -> Array | Proof:
    """A 0 or 1 for each variable that satisfies ``clauses``, or a proof that there is none.

    The model stays close to ``phases``. Only ``checkpoint`` ends the search early, by raising.
    """
    looks_random = _looks_random(clauses)
    local_turns = _local_turns(clauses, variable_count, seed, phases, looks_random)
    stretch = _SAMPLING_TURNS + 1 if looks_random else 1

    def search_locally(turns: int) -> Array | None:
        for _ in range(turns):
            checkpoint()
            if (model := next(local_turns)) is not None:
                return model
        return None

    if (looks_random and variable_count > _FEW_VARIABLES) or len(clauses.items) > _MANY_LITERALS:
        turns = stretch * (1 + len(clauses.items) // _MANY_LITERALS)
        if (model := search_locally(turns)) is not None:
            return model
    solver = Solver(variable_count, one_shot=True)
    solver.add(clauses)
    work = 2 * _TURN
    while (answer := solver.solve(work, checkpoint, phases=phases)) is None:
        if (model := search_locally(stretch)) is not None:
            return model
        work = _learning_turn(solver.mean_glue)
    return solver.model() if answer else solver.proof()


def _looks_random(clauses: Rows) -> bool:
    """Formulas of one width mostly are, and on those sampling beats the others by far."""
    counts = np.bincount(clauses.widths, minlength=4)
    return bool(100 * counts[3:].max() > 99 * len(clauses))


def _learning_turn(glue: float) -> int:
    """Learning is worth its time as far as its clauses have little glue.

    On application formulas the mean is mostly below 10. On random and coloring formulas that only
    local search can solve it is 20 to 200.
    """
    return int(_TURN * min(max((_EVEN_GLUE / max(glue, 1)) ** 3, 1 / 4), 16))


def _local_turns(
    clauses: Rows, variable_count: int, seed: int, phases: Array | None, looks_random: bool
) -> Iterator[Array | None]:
    """For each turn, the model that it found, if any."""
    forced, left = propagate(clauses, variable_count)
    while not left.widths.all():
        yield None  # a contradiction, which clause learning will prove
    formula = index(left, variable_count)

    @cache
    def search_with(period: int) -> Sampling | Weighting:
        if period == _SAMPLING:
            return Sampling(formula, seed, phases)
        return Weighting(formula, derive_seed(seed, f"weighting {period}"), period, phases)

    if looks_random or len(clauses.items) > _MANY_LITERALS:
        turns = _SAMPLING_TURNS if looks_random else 1
        order = [each for period in _DECAY_PERIODS for each in [*[_SAMPLING] * turns, period]]
    else:
        order = [_DECAY_PERIODS[0], _SAMPLING, *_DECAY_PERIODS[1:]]
    for search in map(search_with, cycle(order)):
        if (values := search.advance(_TURN)) is None:
            yield None
            continue
        if phases is not None:
            undo_needless_changes(formula, search.state, phases.astype(np.int32))
        yield np.where(forced[::2] | forced[1::2], forced[::2], values).astype(np.int32)
