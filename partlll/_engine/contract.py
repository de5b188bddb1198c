"""What a problem gives the engine.

A ``Problem`` holds public parameters only. The ``Rule``, ``Handover`` and scripts that it makes
hold public state only: they change by decoding messages and in no other way, so each party, and
anyone with the transcript, has an equal copy. A share reaches them as an argument, from its party.

A *script* is an exchange of several messages, written as a generator. For each message it yields a
*speech*, which writes that message for the party whose turn it is, and gets back what was sent.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Hashable, Sequence
from enum import IntEnum
from functools import cached_property
from typing import Any, Generic, NamedTuple, Protocol, TypeAlias, TypeVar

import numpy as np

from partlll._codes.bits import Message, Reader, Writer
from partlll._codes.update import EMPTY, Update
from partlll._engine import stall
from partlll._engine.lll import Bounds
from partlll._engine.versions import PROTOCOL_VERSION, VERSIONS, Kind, Version
from partlll._errors import CheckError, PeerError, Stop
from partlll._instances.instance import Facts
from partlll._instances.proof import Proof
from partlll._rows import Array, Rows

Share = TypeVar("Share")
Found = TypeVar("Found")
Checkpoint: TypeAlias = Callable[[], None]


class Role(IntEnum):
    ALICE = 0
    BOB = 1

    @property
    def peer(self) -> "Role":
        return Role(1 - self)

    def __str__(self) -> str:
        return self.name.lower()


class Contradiction(Exception):
    """A party's share and what it was told cannot both hold. The run's checker gets the proof."""

    def __init__(self, proof: Proof) -> None:
        self.proof = proof


class PrivateParameters(NamedTuple):
    """What only one party knows, beside its share.

    Long computations call ``checkpoint``, which may raise ``Stop``. The party stops rather than
    take the run beyond ``max_bits``.
    """

    role: Role
    seed: int
    checkpoint: Checkpoint = lambda: None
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


class Incoming(Reader):
    """A message. The script that decodes it also says here what it was."""

    kind = Kind.SETUP
    increments = disclosed = 0
    named: Callable[[], Named] = staticmethod(Named)  # only those who watch a run ask


class Speaker(Protocol):
    """The party whose turn it is, as a speech sees it."""

    own: PrivateParameters
    given: Any  # its share, before any set-up
    found: Array | None  # its part of the solution, if it has solved both shares
    refutation: Proof | None
    guessed: list[Rows]  # constraints of the peer's that it has guessed, and a digest confirmed

    @property
    def share(self) -> Any:
        """In the form that the present problem takes."""

    @property
    def repairer(self) -> "Repairer": ...

    def solution(self) -> Array: ...

    def take_turn(self, writer: Writer) -> None: ...

    def answer_quote(self, writer: Writer) -> None: ...

    def quote(self, writer: Writer) -> None: ...


Speech: TypeAlias = Callable[[Writer, Speaker], None]
Script: TypeAlias = Generator[Speech, Incoming, Found]


def say_nothing(writer: Writer, me: Speaker) -> None:
    """It only passes the turn, at a point that both know."""


class Disclosures:
    """What each party has sent: its own constraints, and clauses that its share implies."""

    def __init__(self) -> None:
        self.constraints: tuple[list[Rows], list[Rows]] = ([], [])
        self.lemmas: tuple[list[Rows], list[Rows]] = ([], [])


class Repairer(ABC):
    """One party's private side of a rule."""

    @abstractmethod
    def repair(self, peer_update: Update) -> Move:
        """Take in the peer's last update, then repair until no own bad event occurs.

        It may raise ``Stall``, or ``Contradiction`` if the rule's kinds include a refutation.
        """

    @abstractmethod
    def solution(self) -> Array:
        """This party's part of the solution, once the run has ended."""

    def think_ahead(self) -> None:
        """Use the time of the peer's first turn. That may change no later move, only its speed."""
        return

    def proof(self) -> Proof | None:
        """That the share implies what this party disclosed, beyond constraints of its own."""
        return None


class Stage:
    """What can end a run: a rule, or a handover."""

    @property
    def is_impossible(self) -> bool:
        """Whether its messages have shown that there is no solution."""
        return False

    def state(self) -> Array:
        """The shared state, on which both parties must agree."""
        return np.zeros(0, np.int64)

    def facts(self) -> Facts:
        """What its messages have shown, for the report."""
        return {}

    def explain(self, fault: Stop | CheckError | PeerError) -> Exception:
        """What to tell the user of a run that was stopped, or whose result is rejected."""
        return fault


class Handover(Stage, ABC, Generic[Share]):
    """One party sends its share; the other solves the union and answers."""

    name = "handover"
    spent = 0  # the run's bits before it, set-up aside
    least_cost: int  # of any share, the empty one too
    least_answer = 0
    sender: Role | None = None  # if the rule has settled that; else the cheaper share is sent

    @abstractmethod
    def cost(self, share: Share, checkpoint: Checkpoint = lambda: None) -> int:
        """The bits that sending ``share`` is sure to cost; with the answer, if one must come."""

    def answer_length(self, share: Share, *, refuted: bool) -> int:
        """Bits of the answer to ``share`` that its ``cost`` leaves out."""
        return 0

    @abstractmethod
    def exchange(self, sender: Role, again: Script[None]) -> Script[None]:
        """From the share, whose tag is sent, to the answer. ``again`` tags a further share."""

    @abstractmethod
    def solution(self, share: Share) -> Array:
        """The part of the solution that belongs to the sender of ``share``."""


class Rule(Stage, ABC, Generic[Share]):
    """How the parties proceed, and the public state that their turns build."""

    name: str
    counter_count = 0
    uses_coins = True  # without public coins, Alice's first turn then starts with a seed
    fallback = False  # a stall leads to a handover
    guaranteed = False  # the theorem applies, so nobody gives up
    gives_up = True  # a long stretch of turns with no shorter message is a stall
    thinks_ahead = False  # Bob has work to do during Alice's first turn
    is_opaque = False  # we cannot read its messages, so we neither count disclosures nor advise
    unchecked: tuple[str, ...] = ()  # what a party that holds one share has to take on trust

    @cached_property
    def told(self) -> Disclosures:
        return Disclosures()

    def kinds(self, version: Version) -> Sequence[Kind]:
        """Of its turns, in the order of their tags."""
        if (kinds := version.turns.get(self.name.partition("/")[0])) is None:
            raise PeerError(f"this version of the protocol has no rule {self.name}")
        return kinds

    def start(self, seed: int) -> None:
        """Take the public coins, before the first turn. Work that is not cheap belongs here."""

    def prelude(self, quotes: Script[dict[Role, int]]) -> Script[Handover[Share] | None]:
        """An exchange before the first turn. It may run ``quotes``, and return its own handover."""
        yield from ()
        return None

    def interlude(self) -> Script[None]:
        """An even number of messages after a turn."""
        yield from ()

    def apply(self, sender: Role, update: Update) -> None:
        """Follow the update of a turn; it comes after the turn's note, and may be empty."""

    def read_note(self, sender: Role, reader: Reader) -> int:
        """Decode and apply a note. Return the number of constraints it disclosed."""
        raise TypeError("this rule sends no notes")

    def increments(self, update: Update) -> int:
        """The steps that counters took in the turn just read."""
        return update.total

    def is_stalled(self, total: int, lengths: list[int], handover: int) -> bool:
        """Whether to hand over rather than send the last of the turns with these ``lengths``."""
        return stall.is_stalled(total, lengths, handover)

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
    def repairer(self, share: Share, own: PrivateParameters) -> Repairer: ...


class Silent(Rule[Share]):
    """A rule with no turns: ``solve`` gives a party's part from its share alone."""

    uses_coins = False

    def __init__(
        self,
        name: str,
        solve: Callable[[Share, PrivateParameters], Array],
        state: Array | None = None,
        *,
        guaranteed: bool = False,
    ) -> None:
        self.name, self.guaranteed = name, guaranteed
        self._solve, self._state = solve, state

    def kinds(self, version: Version) -> Sequence[Kind]:
        return ()

    def state(self) -> Array:
        return super().state() if self._state is None else self._state

    def repairer(self, share: Share, own: PrivateParameters) -> Repairer:
        return _Solved(self._solve(share, own))


class _Solved(Repairer):
    def __init__(self, solution: Array) -> None:
        self._solution = solution

    def repair(self, peer_update: Update) -> Move:
        return Move(EMPTY, 0)

    def solution(self) -> Array:
        return self._solution


class HandoverOnly(Silent[Share]):
    """The baseline: no turns, and the problem's handover at once."""

    name, fallback = "handover", True

    def __init__(self, problem: "Problem[Share]") -> None:
        super().__init__(self.name, lambda share, own: self.state())


class Renumbering:
    """How a party's own numbering relates to the one that set-up found. By default it is that."""

    def localize(self, share: Any) -> Any:
        """``share`` as the problem that came of the set-up takes it."""
        return share

    def restore(self, share: Any, solution: Array) -> Array:
        """A solution for the localized ``share``, as one for ``share`` itself."""
        return solution

    def closing(self, speaker: Role) -> Script[None]:
        """What ``restore`` must be told, once there is a solution. ``speaker`` is next."""
        yield from ()


class Problem(ABC, Generic[Share]):
    """The public parameters of a run, as the engine sees them."""

    seed: int | None  # of the public coins; without one, Alice draws a seed and sends it
    may_disclose: tuple[bool, bool] = (False, False)
    version = VERSIONS[PROTOCOL_VERSION]
    bounds: Bounds | None = None
    renumbering: Renumbering | None = None  # if the set-up that made this problem found one

    def setup(self) -> "Script[Problem[Any]] | None":
        """An even number of messages that find what is missing. The result may need more."""
        return None

    @abstractmethod
    def rule(self) -> Rule[Share]:
        """A fresh copy of the chosen rule."""

    def handover(self, told: Disclosures | None = None) -> Handover[Share] | None:
        """One that builds on what the parties have ``told`` each other."""
        return None

    def facts(self, found: Facts | None = None) -> Facts:
        """For the report, beside ``bounds``: public parameters, and what a run has ``found``."""
        return found or {}
