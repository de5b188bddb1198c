"""One party's solver for any number of questions, over a formula and variables that grow.

All literals here are DIMACS literals, and every answer is checked before it is given out.
"""

from collections.abc import Callable

import numpy as np

from partlll._errors import CheckError
from partlll._instances.model_follower import ModelFollower
from partlll._instances.normal import normalize
from partlll._rows import Array, GrowingRows, Rows
from partlll._solvers.learning.checked import CheckedMender, as_codes
from partlll._solvers.learning.solver import carry_on
from partlll._solvers.learning.state import NEVER

_SPARE_VARIABLES = 64


class IncrementalSolver:
    """Its owner raises ``variable_count`` before it uses a further variable."""

    def __init__(self, variable_count: int, must_pause: Callable[[], bool]) -> None:
        self.variable_count, self._must_pause = variable_count, must_pause
        self.conflicts = 0
        self._clauses, self._taken = GrowingRows(), 0  # the search has taken so many of them
        self._mender: CheckedMender | None = None
        self._checker = ModelFollower()
        self._assumptions: list[int] = []
        self._clash: list[int] = []

    @property
    def clauses(self) -> Rows:
        return self._clauses.rows

    def add(self, clauses: Rows) -> None:
        self._clauses.add(clauses)

    def _search(self) -> CheckedMender:
        """A search cannot take further variables, so it starts anew with room for half as many."""
        mender, count = self._mender, self.variable_count
        if mender is None or mender.is_spoilt or len(mender.model()) < count:
            last = np.zeros(0, np.int32) if mender is None else mender.model()
            if mender is not None and len(last) < count:
                count += count // 2 + _SPARE_VARIABLES
            mender = self._mender = CheckedMender(np.pad(last, (0, max(count - len(last), 0))))
            mender.must_pause, self._taken = self._must_pause, 0
        if self._taken < len(self.clauses):
            mender.follower.allow(news := self._clauses.rows.between(self._taken))
            mender.add(normalize(news, signed=True))
            self._taken = len(self.clauses)
        return mender

    def solve(
        self,
        assumptions: list[int],
        *,
        preferred: Array | None = None,
        work: int = NEVER,
        conflicts: int | None = None,
    ) -> bool | None:
        """Whether the ``assumptions`` fit. None if it had to pause, or ran out of either limit.

        The model has the ``preferred`` literals where it can, and else stays close to the last.
        """
        self._assumptions, distinct = assumptions, dict.fromkeys(assumptions)
        self._clash = next(([x, -x] for x in distinct if -x in distinct), [])
        if self._clash:
            return False
        mender, codes = self._search(), as_codes(list(distinct))
        before = mender.conflicts
        mender.conflict_limit = NEVER if conflicts is None else before + conflicts
        if preferred is None:
            found = mender.try_only(codes, work, carry_on)
        else:
            phases = mender.model().copy()
            phases[np.abs(preferred) - 1] = preferred > 0
            found = mender.steer(codes, phases, work, carry_on)
        self.conflicts += mender.conflicts - before
        return found

    def draft(self) -> Array:
        """After True: a 0 or 1 for each variable, not yet checked. The next search changes it."""
        assert self._mender is not None
        return self._mender.model()[: self.variable_count]

    def model(self) -> Array:
        """After True: a checked copy of the ``draft``."""
        values = self.draft().astype(np.int8)
        self._checker.check(self.clauses, values)
        if any(values[abs(x) - 1] != (x > 0) for x in self._assumptions):
            raise CheckError("the checker rejects a model: an assumption does not hold")
        return values

    def core(self) -> list[int]:
        """After False: assumptions that cannot all hold; none if the clauses alone cannot."""
        if self._clash:
            return self._clash
        assert self._mender is not None
        core = {-literal for literal in self._mender.lemma()}
        if not core.issubset(self._assumptions):
            raise CheckError("the checker rejects a core: it is not among the assumptions")
        return [literal for literal in dict.fromkeys(self._assumptions) if literal in core]

    def implied(self, assumptions: list[int]) -> tuple[bool, list[int]]:
        """Whether unit propagation meets no conflict, and the literals that it adds."""
        is_possible, codes = self._search().implied(as_codes(assumptions))
        return is_possible, (((codes >> 1) + 1) * (1 - 2 * (codes & 1))).tolist()
