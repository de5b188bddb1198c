"""The *terms* of a schedule: barred colors, fixed edges, and the colors of an earlier plan."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from partlll._instances.slots import Slots
from partlll._rows import Array


def no_pairs() -> Array:
    return np.zeros((0, 2), np.int64)


def as_pairs(places: Sequence[int] | Array, colors: Sequence[int] | Array) -> Array:
    return np.column_stack([np.array(places, np.int64), np.array(colors, np.int64)])


def distinct_pairs(pairs: Array) -> Array:
    """In rising order."""
    return as_pairs(*divmod(np.unique(pairs[:, 0] << 32 | pairs[:, 1]), 1 << 32))


def moved_pairs(pairs: Array, places: Array) -> Array:
    """Their vertices or edges have gone to these ``places``, or to -1."""
    moved = as_pairs(places[pairs[:, 0]], pairs[:, 1])
    kept: Array = moved[moved[:, 0] >= 0]
    return kept


def by_edge(pairs: Array, edge_count: int) -> Array:
    """For each edge the first of its colors, or -1."""
    colors = np.full(edge_count, -1, np.int32)
    edges, firsts = np.unique(pairs[:, 0], return_index=True)
    colors[edges] = pairs[firsts, 1]
    return colors


@dataclass(frozen=True, eq=False)
class Terms:
    """Each has rows of a vertex or an edge, and a color.

    Where two rows or two shares list one meeting, its edge keeps the colors of both.
    """

    barred: Array = field(default_factory=no_pairs)
    fixed: Array = field(default_factory=no_pairs)
    kept: Array = field(default_factory=no_pairs)
    has_plan: bool = False  # the user gave one to keep, though it may be empty
    slots: Slots | None = None

    def moved(self, places: Array) -> "Terms":
        """After the edges went to these ``places``, or to -1."""
        return replace(
            self, fixed=moved_pairs(self.fixed, places), kept=moved_pairs(self.kept, places)
        )

    def spell(self, color: int) -> str:
        if self.slots is not None and color < len(self.slots):
            return self.slots.spell(color)
        return f"color {color}"

    def moves(self, solution: Array) -> Array:
        """A mask of the edges that do not have their kept color."""
        kept = by_edge(self.kept, len(solution))
        is_moved: Array = (kept >= 0) & (kept != solution)
        return is_moved


def joined_terms(parts: Sequence[Terms | None], sizes: Sequence[int]) -> Terms | None:
    """Of shares with so many edges, one after another. They have no bars yet."""
    firsts = np.cumsum([0, *sizes])
    given = [(terms, [first, 0]) for terms, first in zip(parts, firsts, strict=False) if terms]
    if not given:
        return None
    return replace(
        given[0][0],
        fixed=np.concatenate([terms.fixed + shift for terms, shift in given]),
        kept=np.concatenate([terms.kept + shift for terms, shift in given]),
    )
