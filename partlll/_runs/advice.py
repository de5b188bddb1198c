"""What would help a run that gets nowhere. This is for the user, and decides no bit."""

from collections.abc import Callable, Sequence
from functools import cached_property

from partlll._engine.contract import SETTING_UP
from partlll._engine.conversation import Conversation
from partlll._engine.party import Party
from partlll._errors import Stall, Stop
from partlll._phrases import phrase
from partlll._protocols.parameters import PublicProblem

_FEW_BITS = 1000  # nobody minds these, whatever a handover costs
_AUTO = "the default rule, auto, goes further"
_DISCLOSE = phrase("{disclose=True} would allow sending constraints")


def _remedy(talk: Conversation) -> str | None:
    problem, stage = talk.problem, talk.stage
    if stage is SETTING_UP or stage.blame or stage.patience.handover:
        return None
    if not isinstance(problem, PublicProblem):
        return None
    if any(problem.may_disclose) and not any(problem.may_hand_over):
        return phrase("a higher {max_disclosed} would allow sending more")
    if problem.rule_name == "auto":
        return None if any(problem.may_disclose) else _DISCLOSE
    return _AUTO if any(problem.may_disclose) else _AUTO + phrase(" with {disclose=True}")


def with_advice(stop: Stop, talk: Conversation) -> str:
    """Why the run stopped, and after a stall what would help."""
    if isinstance(stop, Stall) and (remedy := _remedy(talk)) is not None:
        return phrase("stalled: {}; {}", stop, remedy)
    return phrase("{}", talk.stage.explain(stop))


class Overspending:
    """Warns, once, when a run with no handover to turn to has cost more than one would."""

    def __init__(
        self, talk: Conversation, parties: Sequence[Party], warn: Callable[[str], None]
    ) -> None:
        self._talk, self._parties, self._warn = talk, parties, warn
        self._done = False

    @cached_property
    def _handover_cost(self) -> int:
        handover = self._talk.problem.handover()
        assert handover is not None
        shares = [party.side.share for party in self._parties]
        return min(handover.estimate(s, lambda: None) or handover.cost(s) for s in shares)

    def __call__(self, *_: object) -> None:
        talk, stage, spent = self._talk, self._talk.stage, self._talk.ledger.spent
        if self._done or talk.finished or spent <= _FEW_BITS:
            return
        if stage.patience.handover or stage.guaranteed:
            return
        # Pricing a share takes time. Under a bit for each constraint, a run is cheap anyway.
        if spent <= min(len(party.side.share) for party in self._parties):
            return
        if (remedy := _remedy(talk)) is None:
            self._done = True
        elif spent > self._handover_cost:
            self._done = True
            self._warn(
                f"{talk.bits:,} bits so far, where sending a whole share takes about "
                f"{self._handover_cost:,}, and the run may yet give up; "
                + phrase("{}, and {max_bits=} sets a limit", remedy)
            )
