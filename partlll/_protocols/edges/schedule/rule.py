"""The dialogue of a schedule: its opening, and then claims until nobody has any."""

from collections import Counter
from collections.abc import Callable, Hashable
from functools import partial

import numpy as np

from partlll._codes.update import Update
from partlll._engine.contract import Ledger, Patience, Stage
from partlll._engine.script import Named, Outcome, Script
from partlll._engine.turns import Move, Turns, hand_over, updating
from partlll._engine.versions import Kind
from partlll._errors import Stall, Stop
from partlll._instances.instance import Facts
from partlll._protocols.edges.claims.claimed import claims_in, state_of
from partlll._protocols.edges.problem import EdgeProblem
from partlll._protocols.edges.schedule.handover import ScheduleHandover
from partlll._protocols.edges.schedule.opening import Me, Opening
from partlll._protocols.edges.schedule.scheduler import Scheduler
from partlll._rows import Array, distinct

NAME = "schedule"
# A color that changes hands gets dearer each time. After so many, every way round it was tried.
_MOST_CLAIMS = 40


class _Claims:
    """Those so far, as pairs. They are public."""

    def __init__(self, opening: Opening) -> None:
        self._opening, self._times = opening, Counter[int]()
        self.turns: list[Array] = []
        self.is_circling = False

    def record(self, pairs: Array) -> None:
        self.turns.append(pairs)
        self._times.update(listed := pairs.tolist())
        self.is_circling = any(self._times[pair] >= _MOST_CLAIMS for pair in listed)

    def labels(self, pairs: Array) -> list[Hashable]:
        numbers = distinct(pairs // self._opening.color_count).tolist()
        return list(map(self._opening.label, numbers))

    def named(self, pairs: Array) -> Named:
        return Named(self.labels(pairs))

    def facts(self) -> Facts:
        disputed = [pair for pair, times in self._times.items() if 2 * times >= _MOST_CLAIMS]
        return self._opening.facts() | {"disputed": self.labels(np.array(disputed, np.int64))}

    def state(self) -> Array:
        return state_of([], self.turns, self._opening.color_count)


class ScheduleProblem(EdgeProblem):
    peers_obstacle = "its share alone has no schedule"

    def handover(self) -> ScheduleHandover:
        return ScheduleHandover(self.public, self.budget)

    def rule(self, ledger: Ledger) -> Script[Outcome]:
        opening = Opening(self.public, self.allowance)
        if (explain := (yield from opening.run())) is not None:
            ledger.stage = Stage(str(Kind.SETUP), facts=opening.facts)
            return Outcome(partial(_fail, explain), is_impossible=True)
        handover = ScheduleHandover(self.public, opening.color_count, opening.facts)
        if self.rule_name == "handover":
            return (yield from hand_over(self, ledger, handover))
        return (yield from _claim(opening, ledger, handover if any(ledger.may_hand_over) else None))


def _fail(explain: Callable[[Me], Stop], me: Me) -> Array:
    raise explain(me)


def _claim(opening: Opening, ledger: Ledger, handover: ScheduleHandover | None) -> Script[Outcome]:
    claims, count = _Claims(opening), opening.color_count
    turns = Turns(ledger, Stage(NAME, Patience(handover), claims.facts), ledger.kinds(NAME))
    seed = yield from ledger.coins()

    def scheduler(me: Me) -> Scheduler:
        return Scheduler(me.share.edges, opening.terms(me), *opening.permissions(me, seed), me.own)

    def move(me: Me) -> Move:
        if claims.is_circling:
            raise Stall("the parties keep taking the same slots from each other")
        own = me.once(scheduler)
        if claims.turns and len(claims.turns[-1]):
            numbers, colors = divmod(claims.turns[-1], count)
            own.give_up(opening.common(me)[numbers] * count + colors)
        # Nothing moves before both have laid their plans, so Alice's first turn only lays hers.
        if opening.has_plan and not claims.turns:
            own.lay_plan()
        else:
            own.place_all(me.share.labels, patient=handover is None)
        vertices, colors = divmod(own.claim(), count)
        pairs = np.sort(opening.numbers(me)[vertices] * count + colors)
        return updating(Update.of_indices(pairs), opening.count * count, len(pairs))

    def solution(me: Me) -> Array:
        me.once(scheduler).bring_back()  # our last claims have made room
        return me.once(scheduler).colors

    while True:
        turn = yield from turns.next(move)
        claims.record(pairs := claims_in(turn, opening.count * count))
        turn.named = partial(claims.named, pairs)
        if turn.kind is Kind.QUIET and len(claims.turns) > 1 + opening.has_plan:
            return Outcome(lambda me: me.once(solution), claims.state)
