"""Deciding a formula: clause learning and local search take turns.

Turns are counted in work, so a seed fixes the outcome. A search is built, and so compiled, only
when its first turn comes.
"""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import cycle
from typing import NamedTuple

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
_SAMPLING = 0
# No one rate of decay suits all: 10 is PAWS's usual one, coloring likes 5, and planning 100.
_DECAY_PERIODS = (10, 5, 100)
_FEW_LITERALS = 3000  # clause learning decides even a random formula of this size quickly
_MANY_LITERALS = 2_000_000  # local search needs far less memory, so here it has the first try
_EVEN_GLUE = 24  # at which a turn of clause learning is as long as a local one
_MOST_LEARNING = 16  # times the work of local search


class _Turns(NamedTuple):
    """How local search is to share the time with clause learning."""

    order: tuple[int, ...]  # the local searches in rotation: ``_SAMPLING``, or a decay period
    opening: int  # local turns before clause learning starts
    stretch: int  # local turns between two of clause learning
    least_learning: float  # the shortest turn of clause learning, in local turns


def _with_sampling(turns: int) -> tuple[int, ...]:
    return tuple(each for period in _DECAY_PERIODS for each in [*[_SAMPLING] * turns, period])


_STRUCTURED = _Turns((_DECAY_PERIODS[0], _SAMPLING, *_DECAY_PERIODS[1:]), 0, 1, 2)
_RANDOM = _Turns(_with_sampling(12), 26, 13, 1 / 4)
_COLORING = _Turns(_STRUCTURED.order, 8, 4, 1 / 4)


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
    turns = _turns_for(clauses)
    local_turns = _local_turns(clauses, variable_count, seed, phases, turns.order, checkpoint)

    def search_locally(count: int) -> Array | None:
        for _ in range(count):
            checkpoint()
            if (model := next(local_turns)) is not None:
                return model
        return None

    if (model := search_locally(turns.opening)) is not None:
        return model
    checkpoint()
    solver = Solver(variable_count, one_shot=True)
    solver.add(clauses, checkpoint)
    # Upkeep may overrun a turn, and then the next ones are shorter.
    granted = solver.work_done + int(2 * turns.least_learning * _TURN)
    while (answer := solver.solve(granted - solver.work_done, checkpoint, phases=phases)) is None:
        while granted <= solver.work_done:
            if (model := search_locally(turns.stretch)) is not None:
                return model
            granted += _learning_turn(solver.mean_glue, turns)
    return solver.model() if answer else solver.proof()


def _turns_for(clauses: Rows) -> _Turns:
    size = len(clauses.items)
    turns = _STRUCTURED
    if size > _FEW_LITERALS:
        if _looks_random(clauses):
            turns = _RANDOM
        elif _looks_like_coloring(clauses):
            turns = _COLORING
    if size <= _MANY_LITERALS:
        return turns
    order = turns.order if turns is _RANDOM else _with_sampling(1)
    opening = max(turns.opening, turns.stretch * (1 + size // _MANY_LITERALS))
    return turns._replace(order=order, opening=opening)


def _looks_random(clauses: Rows) -> bool:
    """Formulas of one width mostly are, and on those sampling beats the others by far."""
    counts = np.bincount(clauses.widths, minlength=4)
    return bool(100 * counts[3:].max() > 99 * len(clauses))


def _looks_like_coloring(clauses: Rows) -> bool:
    """Disjoint choices, and pairs that exclude each other. On those, weighting is the best."""
    widths = clauses.widths
    if 2 * np.count_nonzero(widths == 2) < len(clauses):
        return False
    widths, positive = np.repeat(widths, widths), clauses.items & 1 == 0
    choices = clauses.items[positive & (widths > 1)]  # units may fix some colors
    return bool(np.bincount(choices).max(initial=0) <= 1 and positive[widths > 2].all())


def _learning_turn(glue: float, turns: _Turns) -> int:
    """Learning is worth its time as far as its clauses have little glue.

    On application formulas the mean is mostly below 10. On random and coloring formulas that only
    local search can solve it is 20 to 200.
    """
    length = max((_EVEN_GLUE / max(glue, 1)) ** 3, turns.least_learning)
    return int(_TURN * min(length, _MOST_LEARNING * turns.stretch))


def _local_turns(
    clauses: Rows,
    variable_count: int,
    seed: int,
    phases: Array | None,
    order: tuple[int, ...],
    checkpoint: Callable[[], None],
) -> Iterator[Array | None]:
    """For each turn, the model that it found, if any."""
    forced, left = propagate(clauses, variable_count, checkpoint)
    while not left.widths.all():
        yield None  # a contradiction, which clause learning will prove
    checkpoint()
    formula = index(left, variable_count)

    @cache
    def search_with(period: int) -> Sampling | Weighting:
        checkpoint()
        if period == _SAMPLING:
            return Sampling(formula, seed, phases)
        return Weighting(formula, derive_seed(seed, f"weighting {period}"), period, phases)

    for search in map(search_with, cycle(order)):
        if (values := search.advance(_TURN)) is None:
            yield None
            continue
        if phases is not None:
            undo_needless_changes(formula, search.state, phases.astype(np.int32))
        yield np.where(forced[::2] | forced[1::2], forced[::2], values).astype(np.int32)
