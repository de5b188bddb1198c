"""How many colors a run may use, and the two ways in which Δ can turn out too large."""

from collections.abc import Hashable
from typing import NamedTuple

from partlll._errors import Impossible, InputError, PeerError
from partlll._instances.edge_coloring import color_budget, too_many_edges
from partlll._instances.instance import Facts
from partlll._palette import count_at
from partlll._protocols.settings import Settings


class BudgetTooSmall(Impossible):
    """A vertex has more edges than there are colors, so no coloring exists."""

    def __init__(self, degree: int, budget: int, label: Hashable | None) -> None:
        super().__init__(too_many_edges(degree, budget, label))


class FalseDegree(InputError, PeerError):
    """The messages contradict the stated Δ. Either the promise or the peer is at fault."""

    def __init__(self, degree: int, stated: int) -> None:
        super().__init__(
            f"the two shares together exceed the public maximum degree: a vertex has {degree:,} "
            f"edges, but max_degree is {stated:,}; correct it, or leave it out"
        )


class Budget(NamedTuple):
    """The users' settings, and the public Δ if the run is to rely on one."""

    settings: Settings
    stated: int | None

    @property
    def fixed(self) -> int | None:
        """The number of colors, if the users named it."""
        return self.settings.budget if isinstance(self.settings.budget, int) else None

    @property
    def may_stretch(self) -> bool:
        """Whether a handover may use more colors than the budget, where it finds no other way."""
        return self.settings.multigraph and self.settings.budget is None

    def colors(self, degree: int) -> int:
        """The budget if Δ is ``degree``. It never falls as that grows."""
        if self.settings.budget is None:
            return color_budget(self.settings.eps, degree)
        return count_at(self.settings.budget, degree)

    def facts(self, degree: int, *, is_exact: bool = False) -> Facts:
        """For the report, where the parties have found Δ or a lower bound."""
        key = "max_degree" if is_exact else "degree_at_least"
        return {key: degree, "color_budget": self.colors(degree)}
