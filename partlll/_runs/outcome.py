"""A finished or broken-off run as data, and its JSON report."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from partlll._codes.bits import Message
from partlll._engine.clock import Clock
from partlll._engine.contract import HandoverOnly, Kind
from partlll._engine.conversation import Conversation
from partlll._instances.instance import Instance
from partlll._instances.proof import Proof
from partlll._protocols.edges.outcome import color_facts
from partlll._protocols.parameters import PublicParameters
from partlll._protocols.user_turns import is_own
from partlll._runs.playing import Status, Verdict

REPORT_VERSION = 1
_REPORTED = (
    "status",
    "reason",
    "proof",
    "rule",
    "bits",
    "rounds",
    "resamplings",
    "disclosed",
    "handover_bits",
    "guaranteed",
    "seed",
    "seconds",
)
_PRIVATE_COINS = "a short seed serves as well as public coins, which is not proved"


@dataclass(frozen=True, kw_only=True, eq=False)
class Outcome:
    """What a run came to. Its ``solution`` is the checker's array; a ``Result`` adds the labels."""

    status: Status
    solution: Any = field(repr=False)
    """Verified by the checker; None unless solved. Each function says which form it takes."""
    rule: str
    """The rule that ended the run."""
    bits: int
    rounds: int
    resamplings: int
    disclosed: int | None
    """Constraints sent to the peer; None for your own protocol, whose bits we cannot read."""
    handover_bits: int | None
    """What a handover would cost on this split, where someone knows both shares."""
    guaranteed: bool
    """Whether a theorem bounds this run's cost, with nothing left to be taken on trust."""
    reason: str | None
    """Why there is no solution."""
    seed: int | None
    seconds: float
    per_round: list[dict[str, Any]] = field(repr=False)
    lll: dict[str, Any] | None = field(repr=False)
    _facts: dict[str, Any] = field(repr=False)
    _messages: list[Message] = field(repr=False)
    _proofs: Sequence[Proof] | None = field(repr=False)
    # A problem given by Python functions has neither of these.
    _instance: Instance | None = field(repr=False)
    _public: PublicParameters | None = field(repr=False)

    @property
    def proof(self) -> str | None:
        """``"checked"`` if we showed ourselves that there is no solution."""
        return None if self._proofs is None else "checked"

    def report(self) -> dict[str, Any]:
        """The JSON report, as a dictionary."""
        return {
            "version": REPORT_VERSION,
            **{name: getattr(self, name) for name in _REPORTED},
            **self._facts,
            "lll": self.lll,
            "per_round": self.per_round,
        }


def _last_rule(talk: Conversation[Any], clock: Clock) -> tuple[str, bool]:
    """The rule that ended the run, and whether a theorem covers it given the public parameters."""
    if talk.rule is None:
        return "setup", False
    if any(entry.rule == HandoverOnly.name for entry in clock.meter.rounds):
        return HandoverOnly.name, False
    return talk.rule.name, talk.rule.guaranteed


def make_outcome(
    verdict: Verdict,
    talk: Conversation[Any],
    clock: Clock,
    *,
    seed: int | None,
    instance: Instance | None,
    public: PublicParameters | None,
    seconds: float | None = None,
    handover_bits: int | None = None,
    facts: Mapping[str, Any] | None = None,
    unchecked: Sequence[str] = (),
) -> Outcome:
    """``unchecked``: what a guarantee rests on that nobody could check, as clauses of prose."""
    meter, problem, bounds = clock.meter, talk.problem, talk.problem.bounds
    rule, covered = _last_rule(talk, clock)
    conditions = list(unchecked) if covered else []
    if covered and problem.seed is None and talk.rule is not None and talk.rule.uses_coins:
        conditions.append(_PRIVATE_COINS)
    guaranteed = covered and not conditions
    described: dict[str, Any] = {"problem": "custom"}
    if instance is not None and public is not None:
        settings = replace(public.settings, maker=None)  # a user's functions may not pickle
        public = replace(public, settings=settings, may_disclose=problem.may_disclose)
        described = {"problem": str(instance.name)}
        described |= {"settings": public.settings.as_dict(instance.name)}
        described |= {"inputs": [origin.as_dict() for origin in instance.origins]}
        described |= instance.facts(verdict.solution)
    return Outcome(
        status=verdict.status,
        solution=verdict.solution,
        rule=rule,
        bits=meter.bits,
        rounds=len(meter.rounds),
        resamplings=sum(entry.resamplings or 0 for entry in meter.rounds),
        disclosed=None if is_own(rule) else sum(talk.disclosed),
        handover_bits=handover_bits,
        guaranteed=guaranteed,
        reason=verdict.reason,
        seed=seed,
        seconds=round(clock.seconds if seconds is None else seconds, 4),
        per_round=[entry._asdict() for entry in meter.rounds],
        lll=None if bounds is None else {**bounds.as_dict(), "guaranteed": guaranteed},
        _facts={
            "guaranteed_if": conditions,
            **described,
            **problem.facts(),
            **{key: value for key, value in color_facts(talk).items() if key != "color_limit"},
            **(facts or {}),
            "coins": "private" if problem.seed is None else "public",
            "public_seed": problem.seed,
            "may_disclose": list(problem.may_disclose),
            "setup_bits": sum(entry.bits for entry in meter.rounds if entry.kind == Kind.SETUP),
        },
        _messages=meter.messages,
        _proofs=verdict.proofs,
        _instance=instance,
        _public=public,
    )
