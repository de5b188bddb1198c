"""The claims so far. They are public.

A claim of the color c at the vertex named v is an increment of the counter v·K + c. The peer gives
that color up at every vertex that the name fits.
"""

from collections.abc import Sequence

import numpy as np

from partlll._codes.bits import width_below
from partlll._codes.update import Update
from partlll._engine.script import Incoming
from partlll._engine.turns import Move, update_in, updating
from partlll._engine.versions import Kind
from partlll._errors import PeerError
from partlll._protocols.edges.claims.opening import Opening
from partlll._protocols.edges.shares import FULL_WIDTH
from partlll._rows import Array, distinct

# Fingerprints in claims widen as the turns go by, so that two vertices do not share one for ever.
_SPARE_BITS, _TURNS_PER_BIT, _MOST_EXTRA_BITS = 2, 4, 16
_NONE = np.zeros(0, np.int64)


def claims_in(turn: Incoming, counter_count: int) -> Array:
    update = update_in(turn, counter_count)
    if (update.counts > 1).any():
        raise PeerError("a message claims one color twice")
    return update.indices


def state_of(announced: Sequence[Array], claimed: Sequence[Array], color_count: int) -> Array:
    """Rows of (name, -1) for each announcement, then (name, color) for each claim."""
    names = distinct(np.concatenate([_NONE, *announced]))
    claims = divmod(np.sort(np.concatenate([_NONE, *claimed])), color_count)
    return np.vstack([np.column_stack([names, np.full_like(names, -1)]), np.column_stack(claims)])


class Claimed:
    def __init__(self, opening: Opening) -> None:
        self._opening = opening
        self.turns: list[Array] = []  # the counters that each has raised

    def width(self, turn: int) -> int:
        """Of the names in the claims of that turn, counted from 0."""
        extra = _SPARE_BITS + min(turn // _TURNS_PER_BIT, _MOST_EXTRA_BITS)
        widest = FULL_WIDTH - 1 - width_below(self._opening.color_count)
        return min(self._opening.width + extra, widest)

    @property
    def _counter_count(self) -> int:
        opening = self._opening
        return opening.naming.universe(self.width(len(self.turns))) * opening.color_count

    def move(self, identities: Array, colors: Array) -> Move:
        """The next turn, if it claims these."""
        names = self._opening.naming.names(identities, self.width(len(self.turns)))
        counters = distinct(names * self._opening.color_count + colors)
        return updating(Update.of_indices(counters), self._counter_count, len(counters))

    def read(self, turn: Incoming) -> Array:
        """Return the names of the vertices at which it claims."""
        if turn.kind is Kind.NOTE:
            raise PeerError("a message changes the quotas after the opening")
        self.turns.append(claims_in(turn, self._counter_count))
        names: Array = self.turns[-1] // self._opening.color_count
        return names

    def state(self) -> Array:
        announced = [note.announcement.names for _, note in self._opening.notes]
        return state_of(announced, self.turns, self._opening.color_count)
