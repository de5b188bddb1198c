"""All that one party holds and the other must not see."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from enum import IntEnum
from itertools import islice
from typing import Any, Generic, NamedTuple, TypeAlias, TypeVar

from partlll._instances.instance import Facts, Instance
from partlll._instances.proof import Proof
from partlll._rows import Array, Rows

Share = TypeVar("Share")
Derived = TypeVar("Derived")
Item = TypeVar("Item")
Held = TypeVar("Held", bound=Instance)
Checkpoint: TypeAlias = Callable[[], None]
Described: TypeAlias = tuple[Hashable, list[Hashable]]  # a bad event, and its variables

_BATCH = 1 << 16  # items between checkpoints


class Role(IntEnum):
    ALICE = 0
    BOB = 1

    @property
    def peer(self) -> "Role":
        return Role(1 - self)

    def __str__(self) -> str:
        return self.name.lower()


class PrivateParameters(NamedTuple):
    """What only one party knows, beside its share.

    Long computations call ``checkpoint``, which may raise ``Stop``. The party stops rather than
    take the run beyond ``max_bits``. A sitting outlasts its questions, so there a search asks
    whether the question ``is_overdue``, and then pauses. A referee who traces the run gets each
    turn's resamplings through ``trace``, which gives nothing back.
    """

    role: Role
    seed: int
    checkpoint: Checkpoint = lambda: None
    max_bits: int | None = None
    is_overdue: Callable[[], bool] = lambda: False
    trace: Callable[[Iterable[Described]], None] | None = None


class Side(Generic[Share]):
    """One party's share with its numbering, and all that the party works out from them.

    A site has an ``instance``: its constraints by its own labels. If the two sites have no common
    list of variables, ``share`` is None at first, and set-up finds the numbering that makes one.
    """

    def __init__(
        self, own: PrivateParameters, share: Share | None, instance: Instance | None = None
    ) -> None:
        self.own, self.role = own, own.role
        self.numbering = AS_GIVEN
        self._share, self._instance = share, instance
        self._derived: dict[object, Any] = {}
        self.is_speaking = False
        self.resamplings = 0  # behind the message that it is writing
        self.found: Array | None = None  # what it found, if it has solved both shares
        self.refutation: Proof | None = None
        self.guessed: list[Rows] = []  # constraints of the peer's, which a digest has confirmed
        # That the share implies the lemmas which this party has sent.
        self.prove_lemmas: Callable[[], Proof] = Proof.empty

    @property
    def share(self) -> Share:
        """Its constraints as the rules take them, in the numbering that both parties use."""
        if self._share is None:
            self._share = self.numbering.share(self)
        return self._share

    @property
    def instance(self) -> Instance:
        assert self._instance is not None, "a share that was dealt has no labels of its own"
        return self._instance

    def held(self, kind: type[Held]) -> Held:
        """``instance``, for set-up that is made for one ``kind``."""
        instance = self.instance
        assert isinstance(instance, kind)
        return instance

    def renumber(self, numbering: "Numbering") -> None:
        if numbering is not self.numbering:
            self.numbering, self._share = numbering, None

    def once(self, derive: Callable[["Side[Share]"], Derived]) -> Derived:
        """``derive(self)``, which is kept. This is how a script gives a party private state."""
        if derive not in self._derived:
            self._derived[derive] = derive(self)
        derived: Derived = self._derived[derive]
        return derived

    def pace(self) -> None:
        """A checkpoint for work that the report may need too, when the time is already up."""
        if self.is_speaking:
            self.own.checkpoint()

    def paced(self, items: Iterable[Item]) -> Iterator[Item]:
        rest = iter(items)
        while batch := list(islice(rest, _BATCH)):
            self.pace()
            yield from batch


AnySide: TypeAlias = Side[Any]


class Numbering:
    """How a side's own labels relate to those in the messages. In this class they are the same.

    Set-up between two sites ends with a subclass. It is public, and takes a side as an argument.
    """

    def renumbered(self, side: AnySide) -> Instance:
        """The side's constraints, in their order, over the variables of the messages."""
        return side.instance

    def share(self, side: AnySide) -> Any:
        return self.renumbered(side).share()

    def restore(self, side: AnySide, solution: Array) -> Array:
        """A solution for the side's share, as one for ``reported``."""
        return solution

    def reported(self, side: AnySide) -> Instance:
        """The instance that a site reports on."""
        return side.instance

    def own_labels(self, side: AnySide) -> dict[Hashable, Hashable]:
        """The side's own labels by those of the messages, where they differ."""
        return {}

    def merged_labels(self, side: AnySide, merged: Array) -> dict[Hashable, Hashable]:
        """The like for both shares together, where the side's variables stand at ``merged``."""
        return {}

    def facts(self, side: AnySide) -> Facts:
        """What the side has learnt in set-up, for its report."""
        return {}

    def notices(self, side: AnySide) -> Iterable[str]:
        return ()


AS_GIVEN = Numbering()
