"""One party's run against a peer in another process."""

import hashlib
import secrets
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from partlll._engine.clock import Clock
from partlll._engine.contract import Kind, PrivateParameters, Role
from partlll._engine.conversation import Conversation
from partlll._engine.meter import Endpoint, converse
from partlll._engine.party import Party
from partlll._errors import CheckError, PeerError, Stall, Stop
from partlll._instances.instance import Instance
from partlll._network.frames import Ending
from partlll._network.link import Link, PeerStopped, Session
from partlll._protocols.parameters import PublicParameters
from partlll._protocols.problems import build_problem
from partlll._rows import Array
from partlll._runs.outcome import Outcome, make_outcome
from partlll._runs.playing import Status, Verdict, verify, with_advice
from partlll._runs.seeds import private_seed


def _digest(talk: Conversation[Any], clock: Clock) -> bytes:
    """Of public facts only, so it tells the peer nothing new."""
    digest = hashlib.sha256(np.ascontiguousarray(talk.state(), "<i8").tobytes())
    for data, length in clock.meter.messages:
        digest.update(length.to_bytes(8, "big") + data)
    return digest.digest()


def _play(link: Link, party: Party[Any], instance: Instance, clock: Clock) -> Array:
    talk = party.conversation
    endpoints: tuple[Endpoint, Endpoint] = (
        (party, link) if party.role is Role.ALICE else (link, party)
    )
    converse(endpoints, talk, clock.meter, clock.checkpoint)
    try:
        solution = verify(instance, party.solution(), talk.problem.facts().get("color_budget"))
    except CheckError as error:
        if talk.last_kind is Kind.ANSWER and talk.speaker is party.role:
            raise PeerError(f"the peer's answer is wrong: {error}") from None
        raise
    link.confirm(_digest(talk, clock))
    return solution


def _ending(stop: Stop, clock: Clock) -> Ending:
    if clock.interrupted:
        return Ending.INTERRUPTED
    if isinstance(stop, Stall):
        return Ending.STALLED
    return Ending.TIMED_OUT if clock.seconds > clock.timeout else Ending.GAVE_UP


def run_party(
    session: Session,
    read: Callable[[], Instance],
    public: PublicParameters,
    seed: int | None,
    clock: Clock,
) -> tuple[Outcome, Instance]:
    """``read`` gives this party's share. Without a ``seed``, its coins come from the system."""
    role = session.role
    coins = secrets.randbits(63) if seed is None else private_seed(seed, role)
    status: Status = "unknown"
    # A peer that we start reads its share while we read ours. Any other is met once we are ready.
    instance = read() if session.route.via is None else None
    with Link(session, clock) as link:
        instance = read() if instance is None else instance
        share, solution, reason = instance.share(), None, instance.obstacle()
        try:
            flags = {role: session.disclose, role.peer: link.greeting().disclose}
        except Stop:
            raise KeyboardInterrupt from None
        problem = build_problem(replace(public, may_disclose=(flags[Role.ALICE], flags[Role.BOB])))
        party = Party(problem, share, PrivateParameters(role, coins, clock.checkpoint))
        clock.start()
        clock.watchers.append(link.check)
        try:
            if reason is None:
                status, solution = "solved", _play(link, party, instance, clock)
            else:
                status = "unsatisfiable"
                link.stop(Ending.IMPOSSIBLE)
        except PeerStopped as stop:
            reason = str(stop)
            if stop.ending is Ending.IMPOSSIBLE:
                status, reason = (
                    "unsatisfiable",
                    "the peer says that one of its constraints cannot be met",
                )
            elif stop.ending is Ending.STALLED:
                reason = with_advice(Stall("the peer gave up"), party.conversation.problem)
            link.stop(stop.ending)
        except Stop as stop:
            reason = with_advice(stop, party.conversation.problem)
            link.stop(_ending(stop, clock))
        except BaseException:
            link.stop(Ending.FAILED)
            raise
    sent, received = link.wire_bytes
    facts = {
        "party": str(role),
        "wire_bytes": sent + received,
        "wire_bytes_sent": sent,
        "wire_bytes_received": received,
    }
    result = make_outcome(
        Verdict(status, solution, reason),
        party.conversation,
        clock,
        seed=seed,
        instance=instance,
        public=public,
        facts=facts,
    )
    return result, instance
