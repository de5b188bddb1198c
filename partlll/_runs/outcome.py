"""From a finished or broken-off conversation to a ``Result``."""

from typing import Any

from partlll._engine.clock import Clock
from partlll._engine.contract import HandoverOnly, Kind
from partlll._engine.conversation import Conversation
from partlll._instances.instance import Instance
from partlll._protocols.parameters import PublicParameters
from partlll._rows import Array
from partlll._runs.result import Result, Status


def report_facts(
    instance: Instance, public: PublicParameters, solution: Array | None
) -> dict[str, Any]:
    settings = public.settings.as_dict(instance.name)
    return {"problem": str(instance.name), "settings": settings, **instance.facts(solution)}


def make_result(
    talk: Conversation[Any],
    clock: Clock,
    *,
    status: Status,
    solution: Any,
    reason: str | None,
    seed: int | None,
    handover_bits: int | None,
    facts: dict[str, Any],
) -> Result:
    meter, bounds = clock.meter, talk.problem.bounds
    if talk.rule is None:
        rule, guaranteed = "setup", False
    elif any(entry.rule == HandoverOnly.name for entry in meter.rounds):
        rule, guaranteed = HandoverOnly.name, False
    else:
        rule, guaranteed = talk.rule.name, talk.rule.guaranteed
    return Result(
        status=status,
        solution=solution,
        rule=rule,
        bits=meter.bits,
        rounds=len(meter.rounds),
        resamplings=sum(entry.resamplings or 0 for entry in meter.rounds),
        disclosed=sum(talk.disclosed),
        handover_bits=handover_bits,
        guaranteed=guaranteed,
        reason=reason,
        seed=seed,
        seconds=round(clock.seconds, 4),
        per_round=[entry._asdict() for entry in meter.rounds],
        lll=None if bounds is None else {**bounds.as_dict(), "guaranteed": guaranteed},
        _facts={
            **facts,
            **talk.problem.facts(),
            "coins": "private" if talk.problem.seed is None else "public",
            "public_seed": talk.problem.seed,
            "may_disclose": list(talk.problem.may_disclose),
            "setup_bits": sum(entry.bits for entry in meter.rounds if entry.kind == Kind.SETUP),
        },
        _messages=meter.messages,
    )
