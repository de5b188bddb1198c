"""The report's yardstick: what a handover would have cost on the same two shares.

Coding a large share takes seconds. So both are coded at once, beside the search, which mostly needs
their costs too. That is given up soon after the run is cut short.
"""

import math
from collections.abc import Sequence
from contextlib import ExitStack
from typing import Any

from partlll._engine.clock import Clock
from partlll._engine.contract import Handover
from partlll._engine.conversation import Baseline, baseline
from partlll._engine.side import Role
from partlll._errors import Stop
from partlll._jit import workers
from partlll._runs.venue import Status

_GRACE = 1.0  # seconds after a timeout or Ctrl-C; enough for all but large shares


class PendingBaseline(ExitStack):
    """Starts at once. Leaving its ``with`` block abandons what is still undone."""

    def __init__(self, handover: Handover[Any], shares: Sequence[Any], clock: Clock) -> None:
        super().__init__()
        self._clock, self._timeout, self._give_up_at = clock, clock.timeout, math.inf
        self._handover, self._shares = handover, shares
        self._before = clock.meter.bits  # spent on matching the shares, as a handover must too
        pool = self.enter_context(workers(2))
        self.callback(self._abandon)
        self._costs = [pool.submit(self._cost, role) for role in Role]

    def _cost(self, role: Role) -> int:
        return self._handover.cost(self._shares[role], self._checkpoint)

    def _abandon(self) -> None:
        self._give_up_at = -math.inf

    def _checkpoint(self) -> None:
        now = self._clock.seconds
        if self._give_up_at == math.inf and (self._clock.interrupted or now > self._timeout):
            self._give_up_at = now + _GRACE
        if now >= self._give_up_at:
            raise Stop("the run has ended")

    def result(self) -> Baseline:
        found = baseline(self._handover, self._shares, [cost.result() for cost in self._costs])
        return Baseline(self._before + found.bits, self._before + found.refuted_bits, found.sender)

    def bits(self, status: Status) -> int | None:
        """The timeout limits the search, and so not the report on a verdict."""
        if status != "unknown":
            self._timeout = math.inf
        try:
            found = self.result()
        except Stop:
            return None
        return found.refuted_bits if status == "unsatisfiable" else found.bits
