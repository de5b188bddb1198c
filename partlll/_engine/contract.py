"""What a problem gives the engine, and what the engine gives a rule.

A ``Problem`` holds public parameters only. A *rule* is a function of a problem and a ``Ledger``,
and returns the script of all that follows set-up.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from copy import copy
from typing import Any, Generic, NamedTuple, Self, TypeAlias

from partlll._codes.bits import Writer
from partlll._coins import derive_seed
from partlll._engine import stall
from partlll._engine.lll import Bounds
from partlll._engine.quotes import Quotes
from partlll._engine.script import Outcome, Script
from partlll._engine.side import AS_GIVEN, AnySide, Checkpoint, Role, Share
from partlll._engine.versions import PROTOCOL_VERSION, VERSIONS, Kind
from partlll._errors import CheckError, PeerError, Stop
from partlll._instances.instance import Facts
from partlll._instances.proof import Proof
from partlll._rows import Array, Rows

SEED_BITS = 32

Fault: TypeAlias = Stop | CheckError | PeerError
# What is said once there is a solution. It takes the way in which a side gets its part of that.
Closing: TypeAlias = Callable[[Callable[[AnySide], Array]], Script[None]]


class Contradiction(Exception):
    """A party's share and what it was told cannot both hold. The run's checker gets the proof."""

    def __init__(self, proof: Proof) -> None:
        self.proof = proof


class Disclosures:
    """What each party has sent: its own constraints, and *lemmas*, which its share implies."""

    def __init__(self) -> None:
        self.constraints: tuple[list[Rows], list[Rows]] = ([], [])
        self.lemmas: tuple[list[Rows], list[Rows]] = ([], [])


class Handover(ABC, Generic[Share]):
    """One party sends its share; the other solves the union and answers."""

    name = "handover"
    least_cost: int  # of any share, the empty one too
    least_answer = 0
    may_estimate = False
    favored: Role | None = None  # it has sent a part of its share, and so should send the rest

    @abstractmethod
    def cost(self, share: Share, checkpoint: Checkpoint = lambda: None) -> int:
        """The bits that sending ``share`` is sure to cost; with the answer, if one must come."""

    def estimate(self, share: Share, checkpoint: Checkpoint) -> int | None:
        """About the ``cost``, and at most ``PROVED_PART`` times it. None if that is no quicker."""
        return None

    def is_priced(self, share: Share) -> bool:
        """Whether the ``cost`` is at hand. No message may depend on that."""
        return False

    def answer_length(self, share: Share, *, refuted: bool) -> int:
        """Bits of the answer to ``share`` that its ``cost`` leaves out."""
        return 0

    @abstractmethod
    def exchange(self, ledger: "Ledger", again: Script[None]) -> Script[Outcome]:
        """From the speaker's share, whose tag is sent, to the answer.

        ``again`` sends the tag of a further share.
        """


class Switch(NamedTuple):
    """A party may ask to go on with another rule: before the first turn, or when it is stuck."""

    to: str
    at_once: Callable[[AnySide], bool] = lambda me: False
    when_stuck: Callable[[AnySide], bool] = lambda me: True


class Patience(NamedTuple):
    """When a party gives a rule up, and what it turns to. By default it goes on to the timeout."""

    handover: Handover[Any] | None = None
    # Whether the handover has become the better buy. It takes the run's bits, the lengths of the
    # rule's turns, and the handover's bits. The first two include the turn about to be sent.
    is_stalled: Callable[[int, list[int], int], bool] = stall.is_stalled
    switch: Switch | None = None
    stretch: int | None = None  # with no handover, so many turns must bring a shorter message


class Stage(NamedTuple):
    """The part of a run that is under way: set-up, a rule, or a handover."""

    name: str
    patience: Patience = Patience()
    facts: Callable[[], Facts] = dict  # what its messages have shown so far, for the report
    guaranteed: bool = False  # a theorem bounds its cost,
    guaranteed_if: tuple[str, ...] = ()  # under these conditions, which nobody checks
    valid_if: tuple[str, ...] = ()  # what a party that holds one share has to take on trust
    # For a user's protocol, whose messages we cannot read: what to say when it goes wrong.
    blame: Callable[[Fault], Exception] | None = None

    def explain(self, fault: Fault) -> Exception:
        return fault if self.blame is None else self.blame(fault)


SETTING_UP = Stage(str(Kind.SETUP))


def _send_seed(writer: Writer, me: AnySide) -> None:
    writer.fixed(derive_seed(me.own.seed, "sent") % (1 << SEED_BITS), SEED_BITS)


class Ledger:
    """What the messages so far have settled, and what one part of a run leaves to the next."""

    def __init__(self, problem: "Problem[Any]") -> None:
        self.version, self.may_hand_over = problem.version, problem.may_hand_over
        self.max_disclosed = problem.max_disclosed
        self.speaker = Role.ALICE  # for a script, the sender of the message that it last got
        self.spent = 0  # bits, set-up and seed aside
        self.seed = problem.seed  # of the public coins
        self.stage = SETTING_UP
        self.numbering = AS_GIVEN
        self.closing: Closing | None = None
        self.quotes = Quotes()
        # Work that the listener can do during the next message. It changes none, only their speed.
        self.meanwhile: Callable[[AnySide], object] | None = None
        self.told = Disclosures()
        self.is_core_told = False  # after a refutation, to the party that did not find it
        self.disclosed = [0, 0]  # constraints, by each party
        # While a sitting waits for its next question, and may end: the kind of the last reply.
        self.rest: Kind | None = None
        self.shares_overlap: bool | None = None  # once that was asked

    def kinds(self, rule: str) -> Sequence[Kind]:
        """Of the turns of ``rule``, in the order of their tags."""
        if rule not in self.version.turns:
            raise PeerError(f"this version of the protocol has no rule {rule}")
        return self.version.turns[rule]

    def consent_left(self, role: Role) -> int | None:
        """How many more constraints a party may disclose; None if it has set no limit."""
        limit = self.max_disclosed[role]
        return None if limit is None else limit - self.disclosed[role]

    def coins(self) -> Script[int]:
        """The public seed. If there is none yet, the next message starts with one."""
        if self.seed is None:
            message = yield _send_seed
            self.seed, message.goes_on = derive_seed(message.fixed(SEED_BITS), "tables"), True
        return self.seed


class Problem(ABC, Generic[Share]):
    """The public parameters of a run, as the engine sees them."""

    seed: int | None  # of the public coins
    may_disclose: tuple[bool, bool] = (False, False)
    max_disclosed: tuple[int | None, int | None] = (None, None)
    may_hand_over: tuple[bool, bool] = (False, False)  # it may disclose, and all of its share
    version = VERSIONS[PROTOCOL_VERSION]
    bounds: Bounds | None = None

    def setup(self, ledger: Ledger) -> "Script[Problem[Any]] | None":
        """An even number of messages that find what is missing. The result may need more."""
        return None

    @abstractmethod
    def rule(self, ledger: Ledger) -> Script[Outcome]:
        """The script of the chosen rule."""

    def epilogue(self, ledger: Ledger) -> Script[None]:
        """What is said after a refutation."""
        yield from ()

    def handed_over_by(self, may_hand_over: tuple[bool, bool]) -> Self:
        """The same problem, once it is known whose share is within its ``max_disclosed``."""
        settled = copy(self)
        settled.may_hand_over = may_hand_over
        return settled

    def handover(self) -> Handover[Share] | None:
        return None

    def fallback(self) -> Handover[Share] | None:
        """The handover, if a party may send its share."""
        return self.handover() if any(self.may_hand_over) else None

    def facts(self, found: Facts | None = None) -> Facts:
        """For the report, beside ``bounds``: public parameters, and what a run has ``found``."""
        return found or {}
