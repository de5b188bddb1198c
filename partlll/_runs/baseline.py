"""The report's yardstick: what a handover would have cost on the same two shares.

Coding a large share takes seconds. So it is done beside the search, on the core that the search
leaves idle, and is given up soon after the run is cut short.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from typing import Any

from partlll._engine.clock import Clock
from partlll._engine.contract import Handover, Problem, Role
from partlll._engine.conversation import Baseline, baseline
from partlll._errors import Stop
from partlll._jit import workers
from partlll._runs.playing import Status

_GRACE = 1.0  # seconds after a timeout or Ctrl-C; enough for all but large shares


def _handover(problem: Problem[Any]) -> Handover[Any] | None:
    return None if problem.survey() else problem.handover()


def baseline_of(
    problem: Problem[Any], shares: Sequence[Any], checkpoint: Callable[[], None] = lambda: None
) -> Baseline | None:
    """None if no handover is possible, or the public parameters do not tell its cost."""
    if (handover := _handover(problem)) is None:
        return None
    for share in reversed(shares):  # Alice speaks first, and may be pricing hers already
        handover.prepare(share, checkpoint)
    return baseline(handover, shares)


class PendingBaseline(ExitStack):
    """Starts at once. Leaving its ``with`` block abandons what is still undone."""

    def __init__(self, problem: Problem[Any], shares: Sequence[Any], clock: Clock) -> None:
        super().__init__()
        self._clock, self._timeout, self._give_up_at = clock, clock.timeout, math.inf
        self._problem, self._shares = problem, shares
        pool = self.enter_context(workers(1))
        self.callback(self._abandon)
        self._pending = pool.submit(baseline_of, problem, shares, self._checkpoint)

    def _abandon(self) -> None:
        self._give_up_at = -math.inf

    def _checkpoint(self) -> None:
        now = self._clock.seconds
        if self._give_up_at == math.inf and (self._clock.interrupted or now > self._timeout):
            self._give_up_at = now + _GRACE
        if now >= self._give_up_at:
            raise Stop("the run has ended")

    def bits(self, status: Status) -> int | None:
        """Wait for the cost. The timeout limits the search, and so not the report on a verdict."""
        if status != "unknown":
            self._timeout = math.inf
        try:
            # Now this core is idle too. The worker has begun with Bob's share.
            if not self._pending.done() and (handover := _handover(self._problem)) is not None:
                handover.prepare(self._shares[Role.ALICE], self._checkpoint)
            found = self._pending.result()
        except Stop:
            return None
        return found and (found.refuted_bits if status == "unsatisfiable" else found.bits)
