"""The report's yardstick: what a handover would have cost on the same two shares.

Coding a large share takes seconds. So beside the search both are only estimated, which the run
mostly needs too, and the exact figure waits until someone asks for it.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import partial
from typing import Any

from partlll._engine.clock import Clock
from partlll._engine.contract import Handover
from partlll._engine.conversation import Baseline, baseline
from partlll._engine.side import Checkpoint
from partlll._errors import Stop
from partlll._jit import in_threads, workers
from partlll._runs.venue import Status
from partlll._runs.yardstick import Yardstick

_GRACE = 1.0  # seconds after a timeout or Ctrl-C; enough for all but large shares


def _priced(
    handover: Handover[Any],
    shares: Sequence[Any],
    before: int,
    costs: Sequence[int] = (),
    checkpoint: Checkpoint = lambda: None,
) -> Baseline:
    """``before``: the bits spent on matching the shares, as a handover must too."""
    costs = costs or in_threads(lambda share: handover.cost(share, checkpoint), shares)
    found = baseline(handover, shares, costs)
    return Baseline(before + found.bits, before + found.refuted_bits, found.sender)


def _bits(price: Callable[[], Baseline], status: Status) -> int:
    found = price()
    return found.refuted_bits if status == "unsatisfiable" else found.bits


class PendingBaseline(ExitStack):
    """Starts at once. Leaving its ``with`` block abandons what is still undone."""

    def __init__(self, handover: Handover[Any], shares: Sequence[Any], clock: Clock) -> None:
        super().__init__()
        self._clock, self._timeout, self._give_up_at = clock, clock.timeout, math.inf
        self._handover, self._shares = handover, shares
        self._price = partial(_priced, handover, shares, clock.meter.bits)
        pool = self.enter_context(workers(2))
        self.callback(self._abandon)
        self._costs = [pool.submit(self._rough_cost, share) for share in shares]

    def _rough_cost(self, share: object) -> int:
        handover, checkpoint = self._handover, self._checkpoint
        return handover.estimate(share, checkpoint) or handover.cost(share, checkpoint)

    def _abandon(self) -> None:
        self._give_up_at = -math.inf

    def _checkpoint(self) -> None:
        now = self._clock.seconds
        if self._give_up_at == math.inf and (self._clock.interrupted or now > self._timeout):
            self._give_up_at = now + _GRACE
        if now >= self._give_up_at:
            raise Stop("the run has ended")

    def result(self) -> Baseline:
        costs = [cost.result() for cost in self._costs]
        return self._price(() if self._handover.may_estimate else costs, self._checkpoint)

    def yardstick(self, status: Status) -> Yardstick:
        """The timeout limits the search, and so not the report on a verdict."""
        if status != "unknown":
            self._timeout = math.inf
        try:
            costs = [cost.result() for cost in self._costs]
            is_estimate = self._handover.may_estimate and not all(
                map(self._handover.is_priced, self._shares)
            )
            if status == "unknown" or not is_estimate:
                return Yardstick(_bits(self.result, status))
        except Stop:
            return Yardstick(None)
        estimate = _bits(partial(self._price, costs), status)
        return Yardstick(estimate, partial(_bits, self._price, status))
