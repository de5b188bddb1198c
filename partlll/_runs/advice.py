"""What would help a run that gets nowhere. This is for the user, and decides no bit."""

from collections.abc import Callable, Sequence, Sized
from functools import cached_property
from typing import Any

from partlll._engine.contract import Problem, Rule
from partlll._engine.conversation import Conversation
from partlll._engine.party import Party
from partlll._errors import Stall, Stop
from partlll._protocols.user_turns import Turns

_FEW_BITS = 1000  # nobody minds these, whatever a handover costs


def _remedy(problem: Problem[Any], rule: Rule[Any] | None) -> str | None:
    if isinstance(rule, Turns) or problem.handover() is None:
        return None
    may_disclose = any(problem.may_disclose)
    if rule is not None and not rule.fallback:
        return "the default rule, auto, goes further" + " with --disclose" * (not may_disclose)
    return None if may_disclose else "--disclose would allow sending constraints"


def with_advice(stop: Stop, problem: Problem[Any]) -> str:
    """Why the run stopped, and after a stall what would help."""
    if not isinstance(stop, Stall):
        return str(stop)
    remedy = _remedy(problem, problem.rule() if problem.survey() is None else None)
    return str(stop) if remedy is None else f"stalled: {stop}; {remedy}"


class Overspending:
    """Warns, once, when a run with no handover to turn to has cost more than one would."""

    def __init__(
        self, talk: Conversation[Any], parties: Sequence[Party[Any]], warn: Callable[[str], None]
    ) -> None:
        self._talk, self._parties, self._warn = talk, parties, warn
        self._done = False

    @cached_property
    def _handover_cost(self) -> int:
        handover = self._talk.problem.handover()
        assert handover is not None
        return min(handover.cost(party.share) for party in self._parties)

    def __call__(self, *_: object) -> None:
        talk, rule = self._talk, self._talk.rule
        if self._done or talk.finished or talk.handover or rule is None or rule.guaranteed:
            return
        # Pricing a share takes time. Under a bit for each constraint, a run is cheap anyway.
        sizes = [len(party.share) for party in self._parties if isinstance(party.share, Sized)]
        if talk.spent <= max(_FEW_BITS, min(sizes, default=0)):
            return
        if (remedy := _remedy(talk.problem, rule)) is None:
            self._done = True
        elif talk.spent > self._handover_cost:
            self._done = True
            self._warn(
                f"{talk.bits:,} bits so far, where sending a whole share takes about "
                f"{self._handover_cost:,}, and the run may yet give up; {remedy}, "
                "and --max-bits sets a limit"
            )
