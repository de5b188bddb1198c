"""Playing a conversation to a checked verdict, in one process or against a peer alike."""

from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple, TypeAlias

from partlll._engine.clock import Clock
from partlll._engine.conversation import Conversation
from partlll._engine.meter import Endpoint, converse
from partlll._engine.party import Party
from partlll._errors import CheckError, Stop
from partlll._instances.instance import Instance
from partlll._instances.proof import Proof
from partlll._jit import workers
from partlll._protocols.edges.budget import BudgetTooSmall, budget_obstacle
from partlll._protocols.parameters import PublicParameters
from partlll._protocols.user_turns import Turns, blame
from partlll._rows import Array
from partlll._runs.advice import Overspending, with_advice
from partlll._runs.watching import UNWATCHED, Watch

Status: TypeAlias = Literal["solved", "unsatisfiable", "unknown"]


class Verdict(NamedTuple):
    """How a run ended. A checker has accepted the ``solution``, or the ``proofs``."""

    status: Status
    solution: Any = None
    reason: str | None = None  # why there is no solution
    proofs: Sequence[Proof] | None = None  # where the parties refuted the instance themselves
    stop: Stop | None = None  # what cut the run short


def obstructed(instance: Instance, public: PublicParameters) -> Verdict | None:
    """The verdict on an instance, or a share, that is impossible at sight and needs no lemma."""
    obstacle = instance.obstacle() or budget_obstacle(instance, public.settings)
    return None if obstacle is None else Verdict("unsatisfiable", reason=obstacle, proofs=[])


def play(
    endpoints: tuple[Endpoint, Endpoint],
    talk: Conversation[Any],
    clock: Clock,
    *,
    solution: Callable[[], Any],
    refutation: Callable[[], Sequence[Proof]],
    watch: Watch = UNWATCHED,
) -> Verdict:
    """Pass messages until ``talk``, a local party's conversation, ends or is stopped.

    Then ``solution`` or ``refutation`` hands over what the parties found, or raises ``CheckError``.
    """
    watch.listen_to(clock.meter)
    parties = [endpoint for endpoint in endpoints if isinstance(endpoint, Party)]
    if watch.warn is not None:
        clock.meter.listeners.append(Overspending(talk, parties, watch.warn))
    try:
        with workers(1) as pool:
            for party in parties:
                party.think_ahead(lambda work: pool.submit(clock.work_aside, work))
            converse(endpoints, talk, clock.meter, clock.checkpoint)
        if talk.refuter is None:
            return Verdict("solved", solution())
        reason = f"{talk.refuter.name.title()} found a contradiction, and our checker confirms it"
        return Verdict("unsatisfiable", reason=reason, proofs=refutation())
    except BudgetTooSmall as stop:
        return Verdict("unsatisfiable", reason=str(stop), proofs=[])
    except Stop as stop:
        reason = with_advice(stop, talk.problem)
        if isinstance(talk.rule, Turns) and talk.rule.title not in reason:
            reason += f"; {talk.rule.title} had not ended"
        return Verdict("unknown", reason=reason, stop=stop)
    except CheckError as error:
        raise blame(talk.rule, error) from None


def verify(instance: Instance, solution: Array, budget: int | None) -> Array:
    """Return ``solution`` if the checker accepts it, and it keeps to any color ``budget``."""
    fault = instance.violation(solution)
    if fault is None and budget is not None and solution.max(initial=-1) >= budget:
        fault = f"it goes beyond the {budget} colors allowed"
    if fault is not None:
        raise CheckError(f"the checker rejects the solution: {fault}")
    return solution
