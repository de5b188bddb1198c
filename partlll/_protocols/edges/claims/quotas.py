"""One party's quotas, as they follow from the opening.

At every vertex the two parties' quotas add up to K at most. The layout starts that way. An
announcement raises the sender's quota only at the vertices that it meant, and lowers the peer's at
all that the names fit. So a fingerprint that fits by chance takes colors away and never adds any.
"""

from typing import NamedTuple

import numpy as np

from partlll._coins import derive_seed, entries
from partlll._engine.side import PrivateParameters, Role
from partlll._instances.graph import degrees
from partlll._protocols.edges.claims.layout import Layout
from partlll._protocols.edges.claims.opening import Opening
from partlll._protocols.edges.shares import Directory, EdgeShare
from partlll._rows import Array


class Raised(NamedTuple):
    """What the sender meant by an announcement."""

    vertices: Array
    quotas: Array


NOTHING_RAISED = Raised(np.zeros(0, np.int64), np.zeros(0, np.int64))


class Quotas:
    def __init__(
        self, opening: Opening, share: EdgeShare, seed: int, own: PrivateParameters
    ) -> None:
        self._opening, self.role = opening, own.role
        identities = opening.naming.identities(share, seed, own.checkpoint)
        self.directory = Directory(opening.naming, identities)
        self.degrees = degrees(share.edges, len(identities))
        self.draws = entries(seed, identities)  # the coins that shuffle each band
        self._odd = entries(derive_seed(seed, "odd color"), identities) & 7
        self.raised: list[Raised] = []  # by each of our notes

    def coins(self, eighths: int) -> Array:
        is_alices: Array = self._odd < eighths
        return ~is_alices if self.role is Role.BOB else is_alices

    def fair(self, degree: int) -> Array:
        """Own degree and half of K − ``degree``. A public coin gives an odd color to one party."""
        spare = self._opening.colors_for(degree) - degree
        quotas: Array = self.degrees + (spare + self.coins(4)) // 2
        return quotas

    def under(self, layout: Layout, degree: int) -> Array:
        """The quotas, were these the layout and the bound on Δ."""
        return layout.quotas(self, self._opening.colors_for(degree), degree)

    def after_announcements(self, quotas: Array, degree: int) -> Array:
        color_count, fair = self._opening.colors_for(degree), self.fair(degree)
        raised = iter(self.raised)
        for sender, note in self._opening.notes:
            if sender is self.role:
                vertices, taken = next(raised)
                quotas[vertices] = np.maximum(quotas[vertices], taken)
            else:
                width, names, theirs = note.announcement
                places, vertices = self.directory.find(names, width)
                left = fair[vertices] if theirs is None else color_count - theirs[places]
                quotas[vertices] = np.minimum(quotas[vertices], left)
        return quotas
