"""The paper's rule: exhaustive Moser–Tardos turns, told to the peer as counter increments.

A problem supplies its ``Events``: one party's bad events, with a counter for each variable.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import Any

import numpy as np

from partlll._codes.update import EMPTY, Update
from partlll._engine import stall
from partlll._engine.contract import Handover, Ledger, Patience, Stage
from partlll._engine.script import Named, Outcome, Script
from partlll._engine.side import AnySide, Described
from partlll._engine.turns import Move, Turns, update_in, updating
from partlll._engine.versions import Kind
from partlll._errors import Stall
from partlll._rows import Array

_SENT_SEED = "a short seed serves as well as public coins, which is not proved"
# Outside the LLL condition a turn may never end; one this many slices long is a stall. A slice
# is some 20 ms of work, and a turn gets one more for each 1,000 events.
_SLICES = 200
_EVENTS_PER_SLICE = 1000


class Events(ABC):
    """One party's bad events over its shared and private variables."""

    event_count: int
    log: list[int] | None = None  # if the run is traced: ``resample`` adds each event to it

    @abstractmethod
    def shared_counters(self) -> Array:
        """A copy of the shared variables' counters."""

    @abstractmethod
    def advance(self, update: Update) -> None:
        """Move shared variables along their tables, as the peer did."""

    @abstractmethod
    def resample(self) -> tuple[int, bool]:
        """Resample occurring events for one slice. Return how many, and whether none is left."""

    @abstractmethod
    def describe(self, event: int) -> Described: ...

    @abstractmethod
    def solution(self) -> Array: ...

    def permitted(self, vertices: Array) -> Array | None:
        """See ``Outcome``."""
        return None


def resampling(
    ledger: Ledger,
    labels: Sequence[Hashable],
    events_of: Callable[[int, AnySide], Events],
    *,
    guaranteed: bool,
    values: Callable[[int, Array], Array] = lambda seed, counters: counters.copy(),
    fallback: Handover[Any] | None = None,
) -> Script[Outcome]:
    """The parties take turns until, after the first, one of them has nothing to resample.

    ``labels`` has a label for each counter. From the public seed, ``events_of`` builds a party's
    events, and ``values`` the shared state.
    """
    counters, update = np.zeros(len(labels), np.int64), EMPTY
    patience = Patience(fallback, stretch=None if guaranteed else stall.stretch_for(len(labels)))
    conditions = (_SENT_SEED,) if ledger.seed is None else ()
    stage = Stage("resample", patience, guaranteed=guaranteed, guaranteed_if=conditions)
    turns = Turns(ledger, stage, ledger.kinds("resample"))
    seed = yield from ledger.coins()
    own_events = partial(events_of, seed)

    def move(me: AnySide) -> Move:
        events = me.once(own_events)
        events.advance(update)
        log = events.log = None if me.own.trace is None else []
        resamplings = _exhaust(events, me, guaranteed)
        if me.own.trace is not None:
            me.own.trace(map(events.describe, log or ()))
        increments = Update.of_vector(events.shared_counters() - counters)
        return updating(increments, len(labels), resamplings)

    while True:
        turn = yield from turns.next(move)
        update = update_in(turn, len(labels))
        counters[update.indices] += update.counts
        turn.named = partial(_named, labels, update)
        if turn.kind is Kind.QUIET and len(turns.lengths) > 1:
            return Outcome(
                lambda me: me.once(own_events).solution(),
                lambda: values(seed, counters),
                permitted=lambda me, vertices: me.once(own_events).permitted(vertices),
            )


def _exhaust(events: Events, me: AnySide, guaranteed: bool) -> int:
    """Resample until none of the ``events`` occurs. Return how often."""
    resamplings, slices, done = 0, 0, False
    limit = _SLICES + events.event_count // _EVENTS_PER_SLICE
    while not done:
        if slices > limit and not guaranteed:
            raise Stall(f"resampling does not settle {me.role.name.title()}'s share")
        me.own.checkpoint()
        count, done = events.resample()
        resamplings, slices = resamplings + count, slices + 1
    return resamplings


def _named(labels: Sequence[Hashable], update: Update) -> Named:
    return Named([labels[index] for index in update.indices.tolist()])
