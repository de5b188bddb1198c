"""What happens between stretches of search, and when. All intervals grow as the search goes on."""

from math import isqrt

from partlll._solvers.learning.loop import return_to_root
from partlll._solvers.learning.order import rebuild_order
from partlll._solvers.learning.phases import rephase
from partlll._solvers.learning.reduction import compact, forget, watch_all
from partlll._solvers.learning.restarts import reset_restarts
from partlll._solvers.learning.state import Search

_INTERVAL = 1000  # conflicts


class Schedule:
    def __init__(self, search: Search) -> None:
        self._search = search
        self._reductions = self._rephasings = self._switches = 0
        self._reduce_at = self._rephase_at = _INTERVAL
        self._switch_at_work = self._first_mode_work = 0
        rebuild_order(search)

    @property
    def conflict_limit(self) -> int:
        return min(self._reduce_at, self._rephase_at)

    def attend(self) -> None:
        """Do all that is due."""
        search = self._search
        switch = 0 < self._switch_at_work <= search.work
        if search.conflicts < self.conflict_limit and not switch:
            return
        return_to_root(search)
        if search.refutation >= 0:
            return
        if switch or not self._switches:
            self._switch_mode()
        if search.conflicts >= self._rephase_at:
            self._rephasings += 1
            self._rephase_at = search.conflicts + _INTERVAL * (self._rephasings + 1)
            if search.stable:
                rephase(search, self._rephasings)
        if search.conflicts >= self._reduce_at:
            self._reductions += 1
            self._reduce_at = search.conflicts + isqrt(_INTERVAL**2 * self._reductions)
            forget(search)
            compact(search)
            watch_all(search)

    def _switch_mode(self) -> None:
        """The two modes get equal work, in turns that grow quadratically."""
        search = self._search
        self._first_mode_work = self._first_mode_work or search.work
        self._switches += 1
        self._switch_at_work = search.work + self._first_mode_work * (self._switches // 2 + 1) ** 2
        search.stable ^= 1
        rebuild_order(search)
        reset_restarts(search)
