"""One party's run against a peer in another process.

Neither side reports a verdict that rests on the messages until both have checked their own part
and compared a digest of everything that was said.
"""

import hashlib
import secrets
from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from partlll._engine.clock import Clock
from partlll._engine.party import Party
from partlll._engine.side import AS_GIVEN, Role, Side
from partlll._errors import (
    CheckError,
    Impossible,
    OutOfBits,
    OutOfConsent,
    PartlllError,
    PeerError,
    Stall,
    Stop,
)
from partlll._instances.folding import check_foldable
from partlll._instances.instance import Instance
from partlll._instances.origin import blaming
from partlll._instances.proof import Proof
from partlll._network.frames import Ending, Hello
from partlll._network.link import Link, PeerStopped, link_settings
from partlll._protocols.parameters import PublicParameters
from partlll._protocols.problems import build_problem, problem_class
from partlll._rows import Array
from partlll._runs.advice import with_advice
from partlll._runs.options import Options
from partlll._runs.refutation import check_own, refute_again, renumbered
from partlll._runs.seeds import private_seed
from partlll._runs.venue import FrontEnd, Given, Venue, Verdict, verify
from partlll.formats._stored.public import fingerprints
from partlll.formats._stored.transcript import Transcript


def greeting(public: PublicParameters, options: Options, *, wants_core: bool = False) -> Hello:
    parameters = fingerprints(replace(public, is_schedule=False))
    parameters |= {"public": "given"} if public.listed else {}
    role = Role[str(options.role).upper()]
    hello = Hello(role, bool(options.disclose), parameters, options.max_bits)
    return hello._replace(
        max_disclosed=options.max_disclosed, wants_core=wants_core, is_schedule=public.is_schedule
    )


class Remote(Venue):
    instance: Instance
    public: PublicParameters

    def __init__(self, given: Given, options: Options, clock: Clock, front: FrontEnd) -> None:
        super().__init__(options, clock)
        self._salvage = front.salvage
        assert given.public is not None
        self.instance, self.public = given.instance, given.public
        self._hello = greeting(self.public, options, wants_core=front.wants_proof)
        # Faults that one side can see are found before the peer is called.
        problem = build_problem(self.public)
        with blaming(self.instance.origins):
            self._share = problem.own_share(self.instance, self._hello.role)
        self._kind = problem_class(self.public.problem)
        for notice in self._kind.site_notices(self.public, self.instance):
            options.reading.notify(notice)
        self._link = Link(
            link_settings(options.link, clock.timeout, front.peer), self._hello, clock
        )

    def open(self) -> str | None:
        link, ours, clock = self._link, self._hello, self.clock
        self.callback(self._note_link)
        self.enter_context(link)
        self.push(self._fail)
        try:
            theirs = link.greeting(self.options.reading.notify)
        except Stop:
            raise KeyboardInterrupt from None
        if theirs.unicode != ours.unicode and not self.public.listed:
            with blaming(self.instance.origins):
                check_foldable(self.instance, self.public.settings.fold_labels)
        alices, bobs = sorted((ours, theirs), key=lambda hello: hello.role)
        self.public = replace(
            self.public,
            may_disclose=(alices.disclose, bobs.disclose),
            max_disclosed=(alices.max_disclosed, bobs.max_disclosed),
            wants_core=(alices.wants_core, bobs.wants_core),
        )
        if theirs.is_schedule and not ours.is_schedule:  # this side has agreed by show_common
            self.public = replace(self.public, is_schedule=True)
        limits = [hello.max_bits for hello in (ours, theirs) if hello.max_bits is not None]
        if self.seed is None and not self.public.is_sitting:
            self.seed = secrets.randbits(53)  # too long to guess, and JSON holds it exactly
        coins = private_seed(self.seed or 0, ours.role)
        own = self.private(ours.role, coins, min(limits, default=None))
        self._problem = build_problem(self.public)
        self._side = Side(own, self._share, self.instance)
        party = Party(self._problem, self._side)
        self.parties = [party]
        self.is_alice = np.full(len(self.instance), ours.role is Role.ALICE)
        self.endpoints = (party, link) if ours.role is Role.ALICE else (link, party)
        self.talk = party.conversation
        clock.watchers.append(link.check)
        clock.start()
        return self.instance.obstacle(self.public.settings.budget)

    def _fail(self, error: type[BaseException] | None, *_: object) -> None:
        if error is not None:
            self._link.stop(Ending.FAILED if issubclass(error, Exception) else Ending.INTERRUPTED)
            if hasattr(self, "talk") and self._salvage is not None:
                with suppress(PartlllError):  # the first error is the one to report
                    self._salvage(Transcript(self.public, self.clock.meter.messages))

    def _note_link(self) -> None:
        sent, received = self._link.wire_bytes
        self.facts |= {"wire_bytes": sent + received, "wire_bytes_sent": sent}
        self.facts |= {"wire_bytes_received": received}
        self.facts |= {"keep_alive_bytes": self._link.keep_alive_bytes}
        if self._link.peer_failure is not None:
            self.facts |= {"peer_failure": self._link.peer_failure}

    def own_labels(self) -> dict[Hashable, Hashable]:
        return self._side.numbering.own_labels(self._side)

    def _confirm(self, state: Array | None = None) -> None:
        """The digest is of what both sides know, so it tells the peer nothing new."""
        state = self.talk.state() if state is None else state
        digest = hashlib.sha256(np.ascontiguousarray(state, "<i8").tobytes())
        for data, length in self.clock.meter.messages:
            digest.update(length.to_bytes(8, "big") + data)
        if not self._link.confirm(digest.digest()):
            raise self.talk.stage.explain(PeerError("the peer ended with a different shared state"))

    def solution(self) -> Array:
        talk, side = self.talk, self._side
        try:
            found = self.parties[0].solution()
            solution = verify(side.numbering.reported(side), found, talk.facts().get("color_limit"))
        except Impossible:
            self._confirm()
            raise
        except CheckError as error:
            if talk.answerer is side.role.peer:
                raise PeerError(f"the peer's answer is wrong: {error}") from None
            raise
        self._confirm()
        return solution

    def refutation(self) -> Sequence[Proof]:
        side, party = self._side, self.parties[0]
        check_own(side.numbering.renumbered(side), party)
        self._confirm()
        if self.talk.ledger.is_core_told and side.refutation is None:
            with suppress(Stop):  # the verdict stands without a core
                refute_again(party)
                check_own(side.numbering.renumbered(side), party)
                return [renumbered(side.refutation, self.restored)]
            return []
        return [] if side.refutation is None else [renumbered(side.refutation, self.restored)]

    def _ending(self, stop: Stop) -> Ending:
        clock = self.clock
        if isinstance(stop, PeerStopped):
            return stop.ending
        if clock.interrupted:
            return Ending.INTERRUPTED
        if isinstance(stop, OutOfBits):
            return Ending.OUT_OF_BITS
        if isinstance(stop, OutOfConsent):
            return Ending.OUT_OF_CONSENT
        if isinstance(stop, Stall):
            return Ending.STALLED
        return Ending.TIMED_OUT if clock.seconds > clock.timeout else Ending.GAVE_UP

    def _note_side(self) -> None:
        """For the report: what this side has learnt, and what it has to take on trust."""
        side, numbering = self._side, self._side.numbering
        valid_if, guaranteed_if = self._problem.on_trust()
        valid_if += self.talk.stage.valid_if
        self.unchecked = [*valid_if, *guaranteed_if]
        self.facts |= {"party": str(side.role), "valid_if": valid_if, **numbering.facts(side)}
        if self.options.read.is_schedule and not self.options.given.get("show_common"):
            self.facts.pop("peer_lacks", None)
        if not self.public.listed and numbering is AS_GIVEN:
            self.facts |= self._kind.unmatched_facts()
        self.instance = numbering.reported(side)
        for notice in (*self.instance.notices(), *numbering.notices(side)):
            self.options.reading.notify(notice)

    def conclude(self, verdict: Verdict) -> Verdict:
        """Tell the peer of an ending that the messages did not show, or take in the peer's."""
        stop, talk, self.seconds = verdict.stop, self.talk, self.clock.seconds
        self._note_side()
        self.joins_two_inputs = stop is None and talk.bits > 0  # else one share alone is at fault
        if stop is None:
            if not self._link.has_parted:
                self._link.stop(Ending.IMPOSSIBLE)
            return verdict
        self._link.stop(ending := self._ending(stop))
        if ending is Ending.IMPOSSIBLE:
            reason = f"the peer says that {self._problem.peers_obstacle}"
            return Verdict("unsatisfiable", reason=reason)
        if ending is Ending.STALLED and isinstance(stop, PeerStopped):
            return verdict._replace(reason=with_advice(Stall("the peer gave up"), talk))
        return verdict
