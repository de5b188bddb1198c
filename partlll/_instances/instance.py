"""What all whole instances do alike.

Only the splitter, the checker and the report hold an ``Instance`` of both shares. A party gets the
public parameters and its own ``share``.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, ClassVar, NamedTuple, Self, TypeAlias

import numpy as np

from partlll._choices import ProblemName
from partlll._errors import CheckError
from partlll._instances.origin import Origin
from partlll._instances.slots import Slots
from partlll._rows import Array, Rows

Labels: TypeAlias = Sequence[Hashable]
Facts: TypeAlias = dict[str, Any]  # keys of the report


def first_dozen(words: Iterable[object]) -> tuple[str, ...]:
    """The first dozen of ``words``, then an ellipsis if there are more."""
    first = tuple(str(word) for word in islice(words, 13))
    return first if len(first) <= 12 else (*first[:12], "...")


def excerpt(words: Iterable[object]) -> str:
    """The first dozen of ``words``, for a message."""
    return " ".join(first_dozen(words))


class Apart(NamedTuple):
    """Two shares as their files have them, and where in a whole solution each value goes, or -1."""

    parts: "tuple[Instance, Instance]"
    places: tuple[Array, Array]


class Instance(ABC):
    """Constraints over labeled variables. Solutions are arrays, with -1 for "not known"."""

    name: ClassVar[ProblemName]
    labels: Labels
    origins: tuple[Origin, ...] = ()  # one for each file that it was read from
    apart: Apart | None = None  # if the parties must find out which variables or edges are the same

    @property
    def suits_sat(self) -> bool:
        """Whether PySAT should cross-check it."""
        return True

    @property
    def traits(self) -> dict[str, bool]:
        """The settings that its file or type implies, whatever the user chose."""
        return {}

    @property
    def slots(self) -> Slots | None:
        """What the colors of a schedule stand for, if the user has said."""
        return None

    @property
    def solution_size(self) -> int:
        return len(self.labels)

    @abstractmethod
    def __len__(self) -> int:
        """The number of constraints."""

    @abstractmethod
    def scopes(self) -> Rows:
        """The variables of each constraint, by their places among the labels."""

    def constraints(self) -> Iterator[tuple[Hashable, ...]]:
        """Each as a user knows it: the literals of a clause, or the labels of an edge."""
        edges = getattr(self, "edges")  # noqa: B009
        rows = edges if isinstance(edges, Rows) else edges.tolist()
        return (tuple(self.labels[vertex] for vertex in row) for row in rows)

    @abstractmethod
    def select(self, keep: Array) -> Self:
        """The constraints in the mask ``keep``, over the same variables."""

    @abstractmethod
    def share(self, keep: Array | None = None) -> Any:
        """The constraints in the mask ``keep``, as a party holds them."""

    def with_share(self, share: Rows) -> "Instance":
        """Other constraints over the same variables, given as a party holds them."""
        raise TypeError("these constraints are never part of a refutation")

    def merge(self, is_alice: Array, alice: Array, bob: Array) -> Array:
        """The whole solution from the parties' parts."""
        if ((alice != bob) & (alice >= 0) & (bob >= 0)).any():
            raise CheckError("Alice and Bob ended with different shared values")
        merged: Array = np.maximum(alice, bob)
        return merged

    @abstractmethod
    def violation(self, solution: Array) -> str | None:
        """The checker's verdict: the first violated constraint, in words."""

    @abstractmethod
    def facts(self, solution: Array | None) -> Facts:
        """Sizes, for the report."""

    def obstacle(self, budget: object = None) -> str | None:
        """Why there is plainly no solution, in words. ``budget`` is the user's, for edges."""
        return None

    def mention(self, variables: Array) -> str:
        """Some variables, by label, for a message."""
        return excerpt(self.labels[variable] for variable in variables)

    def called(self, label: Hashable) -> Hashable:
        """What a person knows a variable by."""
        return label

    def notices(self) -> list[str]:
        """Warnings about how two shares were matched."""
        return []

    def doubt(self, joints: Callable[[], Array]) -> str:
        """What to add to "unsatisfiable", if the variables that join the shares may be two."""
        return ""

    def as_formula(self) -> Any:
        """Itself, if its constraints are clauses that a core can list."""
        return None
