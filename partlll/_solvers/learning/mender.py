"""A solver for a long series of models that differ little. A search takes time for what changes."""

from collections.abc import Callable

import numpy as np

from partlll._rows import Array, Rows, distinct
from partlll._solvers.learning import loop
from partlll._solvers.learning.mending import (
    GIVEN_HEADER,
    begin_mending,
    end_mending,
    note_given,
    note_model,
)
from partlll._solvers.learning.solver import INSISTENCE, NO_LITERALS, Solver, carry_on
from partlll._solvers.learning.state import SLICE, grown, make_room


class Mender(Solver):
    """Search with ``mend``, ``try_only`` and ``steer`` alone. Each model is close to the last."""

    def __init__(self, start: Array) -> None:
        """``start`` has a 0 or 1 for each variable, and takes the place of the first last model."""
        super().__init__(count := len(start))
        search, self._model = self._search, start.astype(np.int32)
        search.wanted[:] = start == 0
        search.given = search.loose = NO_LITERALS
        search.witnessed, search.players = np.zeros((2, count), np.int32)
        search.held, search.in_play = np.zeros((2, count), np.int8)
        search.heap_places[:] = -1
        self.changed: Array = NO_LITERALS  # after True: the variables that differ from before
        self._clause_count = 0
        self._whole_work = 0  # of the last search of all variables that found a model
        self._demands = np.zeros(count, np.int32)  # the literal that is held, if one is
        self._doubtful: list[Array] = []  # variables that may be held against their last value
        self._has_held = False

    def add(self, clauses: Rows, checkpoint: Callable[[], None] = carry_on) -> None:
        super().add(clauses, checkpoint)
        search, self._clause_count = self._search, self._clause_count + len(clauses)
        words = search.given_top + len(clauses.items) + GIVEN_HEADER * len(clauses)
        if words >= 2**31:
            raise MemoryError("the search has more clauses than it can number")
        if words > len(search.given):
            search.given = grown(search.given, search.given_top, words)
        if self._clause_count > len(search.loose):
            search.loose = grown(search.loose, search.loose_count, self._clause_count)
        note_given(search, clauses.offsets, clauses.items)

    def hold(self, literals: Array) -> None:
        """``mend`` assumes these from now on. One that the last model has costs no time."""
        self._check(literals)
        variables = literals >> 1
        self._search.held[variables], self._demands[variables] = 1, literals
        self._doubtful.append(variables)
        self._has_held = True

    def release(self, literals: Array) -> None:
        self._search.held[literals >> 1] = 0

    def mend(self, work: int, checkpoint: Callable[[], None]) -> bool | None:
        """Like ``solve``, under all that is held."""
        search, astray = self._search, NO_LITERALS
        if self._doubtful:
            variables = distinct(np.concatenate(self._doubtful))
            literals = self._demands[variables[search.held[variables] == 1]]
            astray = literals[literals & 1 != search.wanted[literals >> 1]]
            self._doubtful = [astray >> 1] if len(astray) else []
        search.holds = 1
        return self._search_near(astray, work, checkpoint)

    def try_only(
        self, assumptions: Array, work: int, checkpoint: Callable[[], None]
    ) -> bool | None:
        """Like ``solve``, whatever is held."""
        self._check(assumptions)
        self._search.holds = 0
        if found := self._search_near(assumptions.astype(np.int32), work, checkpoint):
            self._note_changes()
        return found

    def steer(
        self, assumptions: Array, phases: Array, work: int, checkpoint: Callable[[], None]
    ) -> bool | None:
        """Like ``try_only``, but the model is close to ``phases``. It takes time for each."""
        self._search.holds = 0
        if found := self._search_all(assumptions.astype(np.int32), work, checkpoint, phases):
            self._note_changes()
        else:
            self._search.wanted[:], self._interrupted = self._model == 0, False
        return found

    def _note_changes(self) -> None:
        """Those that a search has made regardless of what is held."""
        if self._has_held:
            self._doubtful.append(self.changed)

    def _search_near(
        self, assumptions: Array, work: int, checkpoint: Callable[[], None]
    ) -> bool | None:
        search, self._checkpoint = self._search, checkpoint
        if search.refutation < 0 and self._whole_work:
            with self._working():
                if (found := self._search_locally(assumptions, work)) is not None:
                    return found
        if search.holds:
            assumptions = self._demands[search.held == 1]
        return self._search_all(assumptions, work, checkpoint)

    def _search_all(
        self,
        assumptions: Array,
        work: int,
        checkpoint: Callable[[], None],
        phases: Array | None = None,
    ) -> bool | None:
        search, last, before = self._search, self._model, self._search.work
        if found := self.solve(work, checkpoint, assumptions=assumptions, phases=phases):
            self.changed = np.flatnonzero(self._model != last).astype(np.int32)
            self._whole_work = search.work - before
            note_model(search, self.changed)
        return found

    def _search_locally(self, assumptions: Array, work: int) -> bool | None:
        """None if that takes as long as a search of all variables, or meets many conflicts."""
        search = self._search
        self._reserve(len(assumptions) + search.variable_count)
        make_room(search)
        begin_mending(search, assumptions)
        self._interrupted, search.insist_until = False, search.conflicts + INSISTENCE
        until = search.work + min(work, self._whole_work, SLICE)
        outcome = loop.run(search, until, min(search.insist_until, self.conflict_limit))
        if outcome not in (loop.PAUSED, loop.SATISFIED):
            self._note_failure(outcome)
        changes = end_mending(search, outcome == loop.SATISFIED)
        if outcome == loop.SATISFIED:
            self.changed = np.sort(search.players[:changes])
            self._model[self.changed] ^= 1
            note_model(search, self.changed)
        if search.refutation < 0:
            self._attend()
        return None if outcome == loop.PAUSED else outcome == loop.SATISFIED
