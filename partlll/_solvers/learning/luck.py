"""Cheap tries at a model: decide the variables in their order, or its reverse, all with one value.

Encoders tend to number a circuit's inputs first or last, and then propagation does the rest. The
search, which follows its conflicts instead, may take very long to find the same. These are four of
CaDiCaL's "lucky phases". Each try ends at its first conflict.
"""

from collections.abc import Callable
from itertools import product

import numpy as np

from partlll._solvers.learning.loop import PAUSED, SATISFIED, return_to_root, run
from partlll._solvers.learning.order import rebuild_order
from partlll._solvers.learning.state import NEVER, SLICE, SearchState, make_room


def try_luck(search: SearchState, checkpoint: Callable[[], None]) -> None:
    """At the root, in the focused mode. A model that is found becomes the phases to follow."""
    stamps, saved, restart_at = search.stamps.copy(), search.saved.copy(), search.restart_at
    search.restart_at, search.insist_until = NEVER, 0
    for direction, phase in product((-1, 1), (0, 1)):
        search.stamps[:], search.saved[:] = np.arange(len(stamps))[::direction], phase
        rebuild_order(search)
        if is_lucky := _descend(search, checkpoint) == SATISFIED:
            saved[:] = search.target[:] = search.best[:] = search.values[::2] < 0
        return_to_root(search)
        if is_lucky or search.refutation >= 0:
            break
    search.stamps[:], search.saved[:], search.restart_at = stamps, saved, restart_at
    rebuild_order(search)


def _descend(search: SearchState, checkpoint: Callable[[], None]) -> int:
    outcome, limit = PAUSED, search.conflicts + 1
    while outcome == PAUSED and search.conflicts < limit:
        checkpoint()
        make_room(search)
        outcome = run(search, search.work + SLICE, limit)
    return outcome
