"""One party's run against a peer in another process.

Neither side reports a verdict that rests on the messages until both have checked their own part
and compared a digest of everything that was said.
"""

import hashlib
import secrets
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from partlll._choices import ProblemName
from partlll._engine.clock import Clock
from partlll._engine.contract import Kind, PrivateParameters, Role
from partlll._engine.meter import Endpoint
from partlll._engine.party import Party
from partlll._errors import (
    CheckError,
    InputError,
    OutOfBits,
    PartlllError,
    PeerError,
    ProtocolError,
    Stall,
    Stop,
)
from partlll._instances.instance import Instance
from partlll._instances.proof import Proof
from partlll._network.frames import Ending, Hello
from partlll._network.link import Link, LinkSettings, PeerStopped
from partlll._protocols.agreement.problem import Agreement, NoCommonColor, own_share
from partlll._protocols.edges.outcome import color_facts
from partlll._protocols.parameters import PublicParameters
from partlll._protocols.problems import build_problem
from partlll._protocols.table import EDGES, flag_for, offers
from partlll._protocols.user_turns import Turns
from partlll._rows import Array
from partlll._runs.advice import with_advice
from partlll._runs.outcome import Outcome, make_outcome
from partlll._runs.playing import Verdict, obstructed, play, verify
from partlll._runs.refutation import check_own
from partlll._runs.replay import relabeled
from partlll._runs.seeds import private_seed
from partlll._runs.watching import UNWATCHED, Watch
from partlll.formats._stored.public import fingerprints
from partlll.formats._stored.transcript import Transcript


class OwnChoices(NamedTuple):
    """What one side decides for itself. Without a ``seed``, its coins come from the system."""

    role: Role
    disclose: bool = False
    seed: int | None = None
    max_bits: int | None = None


def greeting(public: PublicParameters, own: OwnChoices) -> Hello:
    parameters = fingerprints(public)
    if public.listed:
        parameters["--public"] = "given"
    return Hello(own.role, own.disclose, parameters, own.max_bits)


def _check_permissions(public: PublicParameters) -> None:
    """Both sides can tell from the greetings, so both name the cause and spend nothing."""
    offer = offers(public.problem).get(public.settings.rule_name(public.problem))
    if offer is not None and offer.discloses and not any(public.may_disclose):
        flag = f"--{flag_for(public.problem)}"
        raise InputError(f"{flag} {offer.name} sends constraints, so one side needs --disclose")


class _Side:
    """A party that has met its peer."""

    def __init__(
        self,
        link: Link,
        instance: Instance,
        public: PublicParameters,
        own: OwnChoices,
        clock: Clock,
    ) -> None:
        try:
            theirs = link.greeting()
        except Stop:
            raise KeyboardInterrupt from None
        flags = {own.role: own.disclose, theirs.role: theirs.disclose}
        self.public = replace(public, may_disclose=(flags[Role.ALICE], flags[Role.BOB]))
        _check_permissions(self.public)
        self._link, self._instance, self._clock = link, instance, clock
        self._share = own_share(instance, self.public, own.role)
        limits = [limit for limit in (own.max_bits, theirs.max_bits) if limit is not None]
        coins = secrets.randbits(63) if own.seed is None else private_seed(own.seed, own.role)
        private = PrivateParameters(own.role, coins, clock.checkpoint, min(limits, default=None))
        self._party = Party(build_problem(self.public), self._share, private)
        self.talk = self._party.conversation

    @property
    def _agreement(self) -> Agreement | None:
        """The set-up that numbered the variables, if one has ended."""
        return next((done for done in self.talk.surveys if isinstance(done, Agreement)), None)

    def renumbered(self) -> Instance:
        """This side's constraints, as the messages number their variables."""
        agreed = self._agreement
        return self._instance if agreed is None else agreed.renumbered(self._share)

    def _by_own_labels(self, watch: Watch) -> Watch:
        """Messages know a vertex by its agreed number, and a watcher by this side's label."""
        tell, labels = watch.on_message, cache(lambda agreed: agreed.own_labels(self._share))

        def relabel(record: dict[str, Any]) -> object:
            assert tell is not None
            agreed = self._agreement
            return tell(record if agreed is None else relabeled(record, labels(agreed)))

        return watch if tell is None else watch._replace(on_message=relabel)

    def reported(self) -> Instance:
        """What the solution is for. A formula's is a model over the variables of both sides."""
        return self.renumbered() if self._instance.name is ProblemName.SAT else self._instance

    def _confirm(self) -> None:
        """The digest is of public facts only, so it tells the peer nothing new."""
        digest = hashlib.sha256(np.ascontiguousarray(self.talk.state(), "<i8").tobytes())
        for data, length in self._clock.meter.messages:
            digest.update(length.to_bytes(8, "big") + data)
        if self._link.confirm(digest.digest()):
            return
        if isinstance(self.talk.rule, Turns):
            raise ProtocolError(
                f"the two functions of {self.talk.rule.title} returned different values"
            )
        raise PeerError("the peer ended with a different shared state")

    def _solution(self) -> Array:
        talk = self.talk
        try:
            found = self._party.solution()
            solution = verify(self.reported(), found, color_facts(talk).get("color_limit"))
        except NoCommonColor:
            self._confirm()
            raise
        except CheckError as error:
            if talk.last_kind is Kind.ANSWER and talk.speaker is self._party.role:
                raise PeerError(f"the peer's answer is wrong: {error}") from None
            raise
        self._confirm()
        return solution

    def _refutation(self) -> Sequence[Proof]:
        check_own(self.renumbered(), self._party)
        self._confirm()
        return []

    def _ending(self, stop: Stop) -> Ending:
        clock = self._clock
        if isinstance(stop, PeerStopped):
            return stop.ending
        if clock.interrupted:
            return Ending.INTERRUPTED
        if isinstance(stop, OutOfBits):
            return Ending.OUT_OF_BITS
        if isinstance(stop, Stall):
            return Ending.STALLED
        return Ending.TIMED_OUT if clock.seconds > clock.timeout else Ending.GAVE_UP

    def play(self, watch: Watch) -> Verdict:
        link, party = self._link, self._party
        if (verdict := obstructed(self._instance, self.public)) is not None:
            link.stop(Ending.IMPOSSIBLE)
            return verdict
        endpoints: tuple[Endpoint, Endpoint] = (
            (party, link) if party.role is Role.ALICE else (link, party)
        )
        self._clock.watchers.append(link.check)
        verdict = play(
            endpoints,
            self.talk,
            self._clock,
            solution=self._solution,
            refutation=self._refutation,
            watch=self._by_own_labels(watch),
        )
        return self._part(verdict)

    def _part(self, verdict: Verdict) -> Verdict:
        """Tell the peer of an ending that the messages did not show, or take in the peer's."""
        stop = verdict.stop
        if isinstance(stop, NoCommonColor):
            return Verdict("unsatisfiable", reason=str(stop))
        if stop is None:
            if verdict.status == "unsatisfiable" and self.talk.refuter is None:
                self._link.stop(Ending.IMPOSSIBLE)  # a vertex has more edges than the budget
            return verdict
        self._link.stop(ending := self._ending(stop))
        if ending is Ending.IMPOSSIBLE:
            return Verdict("unsatisfiable", reason=_impossible_for_peer(self.public))
        if ending is Ending.STALLED and isinstance(stop, PeerStopped):
            reason = with_advice(Stall("the peer gave up"), self.talk.problem)
            return verdict._replace(reason=reason)
        return verdict


def _impossible_for_peer(public: PublicParameters) -> str:
    if public.problem in EDGES:
        return "the peer says that a vertex has more edges than the budget has colors"
    return "the peer says that its share alone has no solution"


def _on_trust(public: PublicParameters) -> tuple[list[str], list[str]]:
    """What no party can check: conditions for the solution, and further ones for the guarantee."""
    degree, bounds = public.max_degree, public.bounds
    return (
        [f"the stated max_degree = {degree} holds for both shares together"] * (degree is not None),
        []
        if bounds is None
        else [f"the stated bounds (D = {bounds.dependency_degree}) hold for both shares together"],
    )


def run_party(
    instance: Instance,
    public: PublicParameters,
    own: OwnChoices,
    settings: LinkSettings,
    clock: Clock,
    *,
    watch: Watch = UNWATCHED,
    salvage: Callable[[Transcript], object] = lambda _: None,
) -> Outcome:
    """``instance`` is this side's share. ``salvage`` gets the transcript of a run that fails."""
    with Link(settings, greeting(public, own), clock) as link:
        side = None
        try:
            side = _Side(link, instance, public, own, clock)
            clock.start()
            verdict = side.play(watch)
        except BaseException:
            link.stop(Ending.FAILED)
            if side is not None:
                with suppress(PartlllError):  # the first error is the one to report
                    salvage(Transcript(side.public, clock.meter.messages))
            raise
        valid_if, guaranteed_if = _on_trust(public)
        if isinstance(side.talk.rule, Turns):
            valid_if += side.talk.rule.unchecked
        facts: dict[str, Any] = {"party": str(own.role), "valid_if": valid_if}
        outcome = make_outcome(
            verdict,
            side.talk,
            clock,
            seed=own.seed,
            instance=side.reported(),
            public=side.public,
            facts=facts,
            unchecked=[*valid_if, *guaranteed_if],
        )
    sent, received = link.wire_bytes
    wire = {"wire_bytes": sent + received, "wire_bytes_sent": sent, "wire_bytes_received": received}
    wire["keep_alive_bytes"] = link.keep_alive_bytes
    return replace(outcome, _facts=outcome._facts | wire)
