"""Three searches take turns, in slices counted in work, so that a seed fixes the outcome."""

from collections.abc import Callable, Iterator
from typing import Protocol

import numpy as np

from partlll._coins import derive_seed
from partlll._errors import Stop
from partlll._rows import Array, Rows
from partlll._solvers.sat.learning import CONTRADICTION, Learning
from partlll._solvers.sat.occurrences import index
from partlll._solvers.sat.propagation import propagate
from partlll._solvers.sat.sampling import Sampling
from partlll._solvers.sat.weighting import Weighting

_SLICE = 4_000_000  # clause visits: some 20 ms
# No one rate of decay suits all: 10 is PAWS's usual one, planning likes 100, and coloring 5.
_DECAY_PERIODS = (10, 100, 5)


class _Search(Protocol):
    def advance(self, work: int) -> Array | None:
        """Search for about ``work`` clause visits. Return a model if one was found."""


def _schedule(clauses: Rows, variable_count: int, seed: int) -> Iterator[_Search]:
    """Whose slice is next. A search is built, and so compiled, only when its turn comes."""
    formula = index(clauses, variable_count)
    # Formulas of one width are mostly random ones, on which sampling beats the others by far.
    widths = clauses.widths
    favor = 12 if widths.min() == widths.max() else 1
    sampling = Sampling(formula, seed)
    yield from [sampling] * (favor + len(clauses.items) // _SLICE)
    others: list[_Search] = []
    for period in _DECAY_PERIODS:
        others.append(Weighting(formula, derive_seed(seed, f"weighting {period}"), period))
        yield others[-1]
    others += [Learning(clauses, variable_count)] * (1 if favor > 1 else 2)
    while True:
        yield from others
        yield from [sampling] * favor


def find_model(
    clauses: Rows, variable_count: int, seed: int, checkpoint: Callable[[], None]
) -> Array:
    """A 0 or 1 for each variable that satisfies ``clauses``. Runs until ``checkpoint`` stops it."""
    forced, left = propagate(clauses, variable_count)
    if (left.widths == 0).any():
        raise Stop(CONTRADICTION)
    values = None if len(left) else np.zeros(variable_count, np.int32)
    schedule = _schedule(left, variable_count, seed)
    while values is None:
        checkpoint()
        values = next(schedule).advance(_SLICE)
    return np.where(forced[::2] | forced[1::2], forced[::2], values).astype(np.int32)
