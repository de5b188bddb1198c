"""What happens between stretches of search, and when. All intervals grow as the search goes on."""

from collections.abc import Callable
from math import isqrt

from partlll._solvers.learning.elimination import MOST_SLACK, eliminate
from partlll._solvers.learning.loop import return_to_root
from partlll._solvers.learning.luck import try_luck
from partlll._solvers.learning.order import order_for_few_changes, rebuild_order
from partlll._solvers.learning.phases import rephase
from partlll._solvers.learning.reduction import compact, forget, watch_all
from partlll._solvers.learning.restarts import reset_restarts
from partlll._solvers.learning.state import NEVER, SearchState
from partlll._solvers.learning.vivification import vivify_given, vivify_learned

_INTERVAL = 1000  # conflicts
_VIVIFICATION_PERCENT = 20  # of the work of searching, for learned clauses and again for given
_LEAST_ELIMINATION = 10_000_000  # work
# A search of less work is not simplified: that would save less time than compiling it takes.
_SMALL_SEARCH = 5_000_000
# Where conflicts are dear, elimination does not wait for their count: it is due after this much
# search for each word of the arena, which is about what it costs.
_WORK_PER_WORD = 10


class Schedule:
    def __init__(self, search: SearchState, one_shot: bool) -> None:
        self._search, self._one_shot = search, one_shot
        self._reductions = self._rephasings = self._switches = self._eliminations = 0
        self._reduce_at = self._rephase_at = _INTERVAL
        self._eliminate_at = 2 * _INTERVAL
        self._switch_at_work = self._first_mode_work = self._work_at_start = 0
        self._first_switch_at = _INTERVAL
        self._work_at_reduction = self._work_at_elimination = self._slack = 0
        self._has_tried_luck = False
        rebuild_order(search)

    @property
    def conflict_limit(self) -> int:
        return min(self._reduce_at, self._rephase_at, self._first_switch_at)

    @property
    def _may_eliminate(self) -> bool:
        """Even a one-shot search has assumptions at its end, when it undoes needless changes."""
        return self._one_shot and self._search.assumed == 0

    def refocus(self) -> None:
        """At the root, start the modes' turns anew, with a queue that makes for few changes."""
        search = self._search
        self._switches = self._switch_at_work = search.stable = 0
        self._first_switch_at, self._work_at_start = search.conflicts + _INTERVAL, search.work
        order_for_few_changes(search)
        reset_restarts(search)

    def attend(self, checkpoint: Callable[[], None]) -> None:
        """Do all that is due."""
        search = self._search
        switch = 0 < self._switch_at_work <= search.work
        overdue = self._is_elimination_overdue()
        if search.conflicts < self.conflict_limit and not switch and not overdue:
            return
        return_to_root(search)
        if self._may_eliminate and not self._has_tried_luck and search.refutation < 0:
            try_luck(search, checkpoint)
            self._has_tried_luck = True
        if search.refutation >= 0:
            return
        if switch or search.conflicts >= self._first_switch_at:
            self._switch_mode()
        if search.conflicts >= self._rephase_at:
            self._rephasings += 1
            self._rephase_at = search.conflicts + _INTERVAL * (self._rephasings + 1)
            if search.stable:
                rephase(search, self._rephasings)
        if overdue:
            self._eliminate_at = search.conflicts
        if search.conflicts >= self._reduce_at or overdue:
            self._reduce(checkpoint)

    def _is_elimination_overdue(self) -> bool:
        search = self._search
        allowed = _SMALL_SEARCH + _WORK_PER_WORD * search.arena_top * (self._eliminations + 1) ** 2
        return self._may_eliminate and search.work - self._work_at_elimination > allowed

    def _switch_mode(self) -> None:
        """The two modes get equal work, in turns that grow quadratically."""
        search = self._search
        if self._switches == 0:
            self._first_mode_work, self._first_switch_at = search.work - self._work_at_start, NEVER
        self._switches += 1
        self._switch_at_work = search.work + self._first_mode_work * (self._switches // 2 + 1) ** 2
        search.stable ^= 1
        rebuild_order(search)
        reset_restarts(search)

    def _reduce(self, checkpoint: Callable[[], None]) -> None:
        search = self._search
        self._reductions += 1
        self._reduce_at = search.conflicts + isqrt(_INTERVAL**2 * self._reductions)
        forget(search)
        work = (search.work - self._work_at_reduction) * _VIVIFICATION_PERCENT // 100
        is_long = search.work >= _SMALL_SEARCH
        if is_long:
            vivify_learned(search, work, checkpoint)
        if self._eliminations:
            vivify_given(search, work, checkpoint)
        compact(search)
        if is_long and self._may_eliminate and search.conflicts >= self._eliminate_at:
            self._eliminate(checkpoint)
        checkpoint()
        watch_all(search)
        self._work_at_reduction = search.work

    def _eliminate(self, checkpoint: Callable[[], None]) -> None:
        """Each time that all variables have been tried, the formula may grow a little more."""
        search = self._search
        work = search.work - self._work_at_elimination + _LEAST_ELIMINATION
        if eliminate(search, self._slack, work, checkpoint) and self._slack < MOST_SLACK:
            self._slack = max(1, 2 * self._slack)
            search.touched[:] = 1
        compact(search)
        rebuild_order(search)
        self._eliminations += 1
        self._eliminate_at = search.conflicts + 2 * _INTERVAL * (self._eliminations + 1)
        self._work_at_elimination = search.work
