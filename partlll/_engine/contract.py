"""What a problem gives the engine.

A ``Problem`` holds public parameters only. The ``Survey``, ``Rule`` and ``Handover`` it makes hold
public state only: they change by decoding messages and in no other way, so each party, and anyone
with the transcript, has an equal copy. A share reaches them as an argument, from its own party.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from enum import IntEnum, StrEnum
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from partlll._codes.bits import Message, Reader, Writer
from partlll._codes.update import EMPTY, Update
from partlll._engine import stall
from partlll._engine.lll import Bounds
from partlll._rows import Array

Share = TypeVar("Share")

# Raised whenever a message would be decoded differently. Transcripts of every version replay.
PROTOCOL_VERSION = 2


class Role(IntEnum):
    ALICE = 0
    BOB = 1

    @property
    def peer(self) -> "Role":
        return Role(1 - self)

    def __str__(self) -> str:
        return self.name.lower()


class Kind(StrEnum):
    """What a message is."""

    QUIET = "quiet"  # an empty update
    UPDATE = "update"
    NOTE = "note"  # in the rule's own code; then, if the rule has updates, a control bit and one
    SWITCH = "switch"  # "let us go on with the other rule"
    QUOTE = "quote"  # what the sender's handover would cost; 0 if it may not disclose
    REQUEST = "request"  # "send me your share"
    SHARE = "share"
    REFUTED = "refuted"  # "what I hold and was told is contradictory"
    SETUP = "setup"
    ANSWER = "answer"


class Contradiction(Exception):
    """A party's share and what it was told cannot both hold. The run's checker gets the proof."""

    def __init__(self, proof: Any) -> None:
        self.proof = proof


class PrivateParameters(NamedTuple):
    """What only one party knows, beside its share.

    Long computations call ``checkpoint``, which may raise ``Stop``. The party stops rather than
    take the run beyond ``max_bits``.
    """

    role: Role
    seed: int
    checkpoint: Callable[[], None] = lambda: None
    max_bits: int | None = None


class Move(NamedTuple):
    """The outcome of one turn: the net update, the repairs behind it, and perhaps a note."""

    update: Update
    resamplings: int
    note: Message | None = None


class Named(NamedTuple):
    """What a message named, by the user's labels. A clause is a tuple of DIMACS literals."""

    variables: Sequence[Hashable] = ()
    constraints: Sequence[tuple[Hashable, ...]] = ()


class Repairer(ABC):
    """One party's private side of a rule."""

    @abstractmethod
    def repair(self, peer_update: Update) -> Move:
        """Take in the peer's last update, then repair until no own bad event occurs."""

    @abstractmethod
    def solution(self) -> Any:
        """This party's part of the solution, once the run has ended."""

    def think_ahead(self) -> None:
        """Use the time of the peer's first turn. That may change no later move, only its speed."""
        return

    def proof(self) -> Any:
        """That the share implies what this party disclosed, beyond constraints of its own."""
        return None


class Rule(ABC, Generic[Share]):
    """How the parties proceed, and the public state that their turns build."""

    name: str
    # The kinds of its turns. Without any, the rule is a handover or needs no message at all.
    kinds: tuple[Kind, ...] = (Kind.QUIET, Kind.UPDATE)
    counter_count = 0
    uses_coins = True  # without public coins, Alice's first turn then starts with a seed
    fallback = False  # a stall leads to a handover
    guaranteed = False  # the theorem applies, so nobody gives up
    gives_up = True  # a long stretch of turns with no shorter message is a stall
    opens_with_quotes = False  # both parties quote before the first turn
    thinks_ahead = False  # Bob has work to do during Alice's first turn
    discloser: Role | None = None  # who hands over on a stall; by default the cheaper one

    def start(self, seed: int) -> None:
        """Take the public coins, before the first turn. Work that is not cheap belongs here."""

    def apply(self, sender: Role, update: Update) -> None:
        """Follow the update of a turn; it comes after the turn's note, and may be empty."""

    def read_note(self, sender: Role, reader: Reader) -> int:
        """Decode and apply a note. Return the number of constraints it disclosed."""
        raise TypeError("this rule sends no notes")

    def hear_quotes(self, quotes: tuple[int, int]) -> None:
        """Learn what Alice's and Bob's handover would cost, once both have said."""

    def is_stalled(self, total: int, lengths: list[int], handover: int) -> bool:
        """Whether to hand over rather than send the last of the turns with these ``lengths``."""
        return stall.is_stalled(total, lengths, handover)

    def handover(self) -> "Handover[Share] | None":
        """A handover that builds on this rule's turns, in place of the problem's."""
        return None

    def successor(self) -> "Rule[Share]":
        """The rule that takes over after a switch, if that is among the ``kinds``."""
        raise TypeError("this rule has no successor")

    def should_switch(self, share: Share, *, stalled: bool) -> bool:
        """Whether the owner of ``share`` wants the successor: before any turn, or on a stall."""
        return False

    def is_over(self, kind: Kind, turns: int) -> bool:
        """Whether the run ends with the turn just read, the ``turns``-th."""
        return kind is Kind.QUIET and turns > 1

    def named(self, kind: Kind, update: Update) -> Named:
        """What the turn just read named. Only those who watch a run ask."""
        return Named()

    @abstractmethod
    def state(self) -> Array:
        """The shared state, on which both parties must agree."""

    @abstractmethod
    def repairer(self, share: Share, own: PrivateParameters) -> Repairer: ...


class Silent(Rule[Share]):
    """A rule with no messages: ``solve`` gives a party's part from its share alone."""

    kinds, uses_coins = (), False

    def __init__(
        self,
        name: str,
        solve: Callable[[Share, PrivateParameters], Any],
        state: Array,
        *,
        guaranteed: bool = False,
    ) -> None:
        self.name, self.guaranteed = name, guaranteed
        self._solve, self._state = solve, state

    def state(self) -> Array:
        return self._state

    def repairer(self, share: Share, own: PrivateParameters) -> Repairer:
        return _Solved(self._solve(share, own))


class _Solved(Repairer):
    def __init__(self, solution: Any) -> None:
        self._solution = solution

    def repair(self, peer_update: Update) -> Move:
        return Move(EMPTY, 0)

    def solution(self) -> Any:
        return self._solution


class HandoverOnly(Rule[Share]):
    """The baseline: no turns, and the problem's handover at once."""

    name, kinds, uses_coins, fallback = "handover", (), False, True

    def __init__(self, problem: "Problem[Share]") -> None:
        """Every problem that has a handover can use it."""

    def state(self) -> Array:
        return np.zeros(0, np.int64)

    def repairer(self, share: Share, own: PrivateParameters) -> Repairer:
        raise TypeError("a handover has no turns")


class Handover(ABC, Generic[Share]):
    """One party sends its share; the other solves the union and answers."""

    least_cost: int  # of any share, the empty one too
    least_answer = 0
    wants_more = False  # set by ``read_answer``: the answer only asks for a further share message
    sender = Role.ALICE  # the engine sets it before a share is written or read
    refutes = False  # a bit before the answer says whether a contradiction takes its place

    def prepare(self, share: Share, checkpoint: Callable[[], None]) -> None:
        """Do the slow part of ``cost`` and ``write_share``, where ``checkpoint`` can stop it."""

    @abstractmethod
    def cost(self, share: Share) -> int:
        """The bits that sending ``share`` is sure to cost; with the answer, if one must come."""

    def answer_length(self, share: Share) -> int:
        """Bits of the answer to ``share`` that its ``cost`` leaves out."""
        return 0

    @abstractmethod
    def write_share(self, writer: Writer, share: Share) -> None: ...

    @abstractmethod
    def read_share(self, reader: Reader) -> int:
        """Decode the share and keep it. Return its number of constraints."""

    @abstractmethod
    def write_answer(self, writer: Writer, share: Share, own: PrivateParameters) -> Any:
        """Solve ``share`` with the one received. Return the solver's part of the solution."""

    @abstractmethod
    def read_answer(self, reader: Reader) -> None: ...

    @abstractmethod
    def solution(self, share: Share) -> Any:
        """The part of the solution that belongs to the sender of ``share``."""

    @abstractmethod
    def state(self) -> Array: ...

    def named(self, kind: Kind) -> Named:
        """What the share or the answer just read named."""
        return Named()


class Survey(ABC, Generic[Share]):
    """A set-up exchange that finds missing public parameters, in an even number of messages."""

    @abstractmethod
    def write(self, writer: Writer, share: Share, own: PrivateParameters) -> None: ...

    @abstractmethod
    def read(self, reader: Reader) -> "Problem[Any] | None":
        """Decode the next message. After the last, return the problem, which may survey again."""

    def localize(self, share: Share) -> Any:
        """``share`` as the problem that came of this survey takes it, should that renumber it."""
        return share

    def restore(self, share: Share, solution: Any) -> Any:
        """A solution for the localized ``share``, as one for ``share`` itself."""
        return solution

    def named(self) -> Named:
        """What the message just read named."""
        return Named()


class Problem(ABC, Generic[Share]):
    """The public parameters of a run, as the engine sees them."""

    seed: int | None  # of the public coins; without one, Alice draws a seed and sends it
    may_disclose: tuple[bool, bool] = (False, False)
    version = PROTOCOL_VERSION
    bounds: Bounds | None = None

    def survey(self) -> Survey[Share] | None:
        return None

    @abstractmethod
    def rule(self) -> Rule[Share]:
        """A fresh copy of the chosen rule."""

    def handover(self) -> Handover[Share] | None:
        return None

    def facts(self) -> dict[str, Any]:
        """Public parameters that the report lists beside ``bounds``."""
        return {}
