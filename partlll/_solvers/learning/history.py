"""Keeping the proof log short, and cutting a proof from all that was ever logged.

When the log has grown long, its clauses move to an archive, except for those that nothing still in
use rests on. Numbers never change, so a hint may name a clause of any earlier block.
"""

from collections.abc import Callable
from itertools import chain

import numpy as np

from partlll._instances.formula import as_dimacs
from partlll._instances.proof import Proof
from partlll._jit import kernel
from partlll._rows import Array, Rows
from partlll._solvers.learning.archive import Archive, Block
from partlll._solvers.learning.reduction import live_clauses
from partlll._solvers.learning.state import NUMBER, SearchState

_LONGEST_LOG = 1 << 20  # hints; more with a very large arena, which shortening has to read


@kernel
def _mark_ancestors(numbers: Array, offsets: Array, hints: Array, needed: Array) -> None:
    for row in range(len(numbers) - 1, -1, -1):
        if needed[numbers[row]]:
            for place in range(offsets[row], offsets[row + 1]):
                needed[hints[place]] = True


def _needed_part(block: Block, needed: Array) -> Block:
    """A copy of the ``needed`` clauses. All that they rest on becomes needed too."""
    _mark_ancestors(block.numbers, block.hints.offsets, block.hints.items, needed)
    return block.select(needed[block.numbers])


class History:
    def __init__(self, search: SearchState) -> None:
        self._search, self._archive = search, Archive()
        self.goals: list[int] = []  # numbers of the clauses that a proof has to show

    def note_goal(self, number: int) -> None:
        self.goals.append(number)

    def shorten_log(self) -> None:
        """If it is long. No deleted clause may be the reason of an assignment."""
        search = self._search
        if search.hint_top < max(_LONGEST_LOG, search.arena_top // 4) or search.refutation >= 0:
            return
        needed = self._needed(self.goals)
        needed[search.arena[live_clauses(search) + NUMBER]] = True
        needed[search.units[search.units >= 0]] = True
        self._archive.append(_needed_part(self._log(), needed))
        search.archived += search.logged
        search.logged = search.hint_top = 0

    def proof(self, checkpoint: Callable[[], None]) -> Proof:
        """The goals, the empty clause if it was derived, and all that they rest on."""
        refutation = self._search.refutation
        needed = self._needed([*self.goals, refutation] if refutation >= 0 else self.goals)
        given, derived = list[Block](), list[Block]()
        for block in chain([self._log()], self._archive.newest_first()):
            checkpoint()
            part = _needed_part(block, needed)
            is_given = part.hints.widths == 0
            given.insert(0, part.select(is_given))
            derived.insert(0, part.select(~is_given) if is_given.any() else part)
        numbers = np.concatenate([part.numbers for part in given + derived])
        places = np.zeros(len(needed), np.int32)
        places[numbers] = np.arange(len(numbers))
        for part in derived:
            checkpoint()
            part.clauses.items[:] = as_dimacs(part.clauses).items
            part.hints.items[:] = places[part.hints.items]
        return Proof(
            as_dimacs(Rows.join([part.clauses for part in given])),
            Rows.join([part.clauses for part in derived]),
            Rows.join([part.hints for part in derived]),
        )

    def _needed(self, numbers: list[int]) -> Array:
        needed = np.zeros(self._search.archived + self._search.logged, np.bool_)
        needed[numbers] = True
        return needed

    def _log(self) -> Block:
        search = self._search
        offsets = search.literal_offsets[: search.logged + 1]
        hint_offsets = search.hint_offsets[: search.logged + 1]
        return Block(
            np.arange(search.archived, search.archived + search.logged, dtype=np.int32),
            Rows(offsets, search.log_literals[: offsets[-1]]),
            Rows(hint_offsets, search.log_hints[: hint_offsets[-1]]),
        )
