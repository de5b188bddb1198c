"""What a run starts from, where it takes place, and how it ends."""

from abc import abstractmethod
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from contextlib import ExitStack
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeAlias

import numpy as np

from partlll._engine.clock import Clock
from partlll._engine.conversation import Conversation
from partlll._engine.meter import Endpoint
from partlll._engine.party import Party
from partlll._engine.side import PrivateParameters, Role
from partlll._errors import CheckError, Stop
from partlll._instances.instance import Facts, Instance
from partlll._instances.proof import Proof
from partlll._protocols.parameters import PublicParameters
from partlll._rows import Array, Rows
from partlll._runs.cores import Conflict
from partlll._runs.options import Options
from partlll._runs.tracing import Quotas
from partlll._runs.yardstick import Yardstick
from partlll.formats._stored.transcript import Transcript

if TYPE_CHECKING:
    from partlll._network.command import Command

Status: TypeAlias = Literal["solved", "unsatisfiable", "unknown"]


class Given(NamedTuple):
    """An instance as it was given: whole, as two shares, or as one side's share."""

    instance: Instance
    is_alice: Array | None = None  # of two shares: a mask of Alice's constraints
    # A solution for an instance, in the form that suits what was given.
    present: Callable[[Instance, Array], object] = lambda _, solution: solution
    public: PublicParameters | None = None  # of one side: what it knows before it meets the peer


class FrontEnd(NamedTuple):
    """What a command or a function adds to the user's options."""

    # PySAT's "unsatisfiable" then ends no search, and a peer that refutes is asked for its core.
    wants_proof: bool = False
    salvage: Callable[[Transcript], object] | None = None  # gets a failed run's messages
    peer: "Command | None" = None  # the command of ``via``, if it runs already


class Verdict(NamedTuple):
    """How a run ended. A checker has accepted the ``solution``, or the ``proofs``."""

    status: Status
    solution: Array | None = None
    reason: str | None = None  # why there is no solution
    proofs: Sequence[Proof] | None = None  # where the parties refuted the instance themselves
    stop: Stop | None = None  # what cut the run short
    conflict: Conflict | None = None  # behind a refutation of a formula


class Venue(ExitStack):
    """Both parties in this process, or one and the link to its peer. Use it in a ``with`` block."""

    endpoints: tuple[Endpoint, Endpoint]
    parties: Sequence[Party]  # those in this process
    talk: Conversation  # that of the first
    joins_two_inputs = False  # rather than one that was dealt out
    # A problem given by Python functions has none of these.
    instance: Instance | None = None  # as far as it is known here
    is_alice: Array  # a mask of its constraints
    public: PublicParameters | None = None

    def __init__(self, options: Options, clock: Clock) -> None:
        super().__init__()
        self.options, self.clock, self.seed = options, clock, options.seed
        self.seconds = 0.0  # on the clock when the verdict came
        self.yardstick = Yardstick(None)
        self.unchecked: list[str] = []  # what a guarantee rests on that nobody could check
        self.facts: Facts = {}
        self.trace: list[Facts] | None = None
        self.quotas: Quotas | None = None
        self._renaming: tuple[object, Mapping[Hashable, Hashable]] = None, {}

    @abstractmethod
    def open(self) -> str | None:
        """Get the parties ready. Return why there is plainly no solution, if that is so."""

    @abstractmethod
    def solution(self) -> Array:
        """What the parties found, once the checker accepts it; else it raises ``CheckError``."""

    @abstractmethod
    def refutation(self) -> Sequence[Proof]:
        """The like of ``solution``."""

    @abstractmethod
    def conclude(self, verdict: Verdict) -> Verdict:
        """The last word, with that of PySAT or of the peer."""

    @abstractmethod
    def own_labels(self) -> Mapping[Hashable, Hashable]:
        """The user's labels and literals by those of the messages, where set-up changed them."""

    def private(self, role: Role, coins: int, max_bits: int | None) -> PrivateParameters:
        return PrivateParameters(role, coins, self.clock.checkpoint, max_bits)

    @property
    def _labels(self) -> Mapping[Hashable, Hashable]:
        if self._renaming[0] is not self.talk.ledger.numbering:
            self._renaming = self.talk.ledger.numbering, self.own_labels()
        return self._renaming[1]

    def renamed(self, labels: Iterable[Hashable]) -> list[Hashable]:
        own = self._labels
        return [own.get(label, label) for label in labels]

    def restored(self, clauses: Rows) -> Rows:
        """Clauses of the messages, by the user's numbers."""
        if not self._labels:
            return clauses
        literals, places = np.unique(clauses.items, return_inverse=True)
        return clauses.with_items(np.array(self.renamed(literals.tolist()), np.int32)[places])

    def labeled(self, record: Facts) -> Facts:
        """A message's record, by the user's labels."""
        constraints = [tuple(self.renamed(constraint)) for constraint in record["constraints"]]
        return record | {"variables": self.renamed(record["variables"]), "constraints": constraints}


def verify(instance: Instance, solution: Array, budget: int | None) -> Array:
    """Return ``solution`` if the checker accepts it, and it keeps to any color ``budget``."""
    fault = instance.violation(solution)
    if fault is None and budget is not None and solution.max(initial=-1) >= budget:
        fault = f"it goes beyond the {budget} colors allowed"
    if fault is not None:
        raise CheckError(f"the checker rejects the solution: {fault}")
    return solution
