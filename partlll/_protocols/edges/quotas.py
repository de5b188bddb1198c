"""One party's quotas, as they follow from the opening.

At every vertex the two parties' quotas add up to K at most. The layout starts that way. An
announcement raises the sender's quota only at the vertices that it meant, and lowers the peer's at
all that the names fit. So a fingerprint that fits by chance takes colors away and never adds any.
"""

from typing import NamedTuple

import numpy as np

from partlll._coins import derive_seed, entries
from partlll._engine.contract import PrivateParameters, Role
from partlll._instances.graph import degrees
from partlll._protocols.edges.layout import HALVES, Layout
from partlll._protocols.edges.opening import Opening
from partlll._protocols.edges.shares import Directory, EdgeShare, edges_of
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
        self._opening, self._role = opening, own.role
        identities = opening.naming.identities(share, seed, own.checkpoint)
        self.directory = Directory(opening.naming, identities)
        self.degrees = degrees(edges_of(share), len(identities))
        self.draws = entries(seed, identities)  # the coins that shuffle each band
        self._odd = entries(derive_seed(seed, "odd color"), identities) & 7
        self.raised: list[Raised] = []  # by each of our notes

    def fair(self, degree: int, layout: Layout = HALVES) -> Array:
        """Own degree and half of K − ``degree``. A public coin gives an odd color to one party."""
        color_count = self._opening.colors_for(degree)
        is_ours = (self._odd < layout.odd_eighths(color_count)) != (self._role is Role.BOB)
        if layout.by_degree:
            # A party with few of the edges needs it more, and one with none does not.
            few, rest = layout.few_edges(color_count, degree), degree - self.degrees
            is_ours |= (self.degrees <= few) | (rest == 0)
            is_ours &= ((rest > few) | (rest == 0)) & (self.degrees > 0)
        quotas: Array = self.degrees + (color_count - degree + is_ours) // 2
        return quotas

    def under(self, layout: Layout, degree: int) -> Array:
        """The quotas after all announcements so far, were these the layout and the bound on Δ."""
        color_count, fair = self._opening.colors_for(degree), self.fair(degree, layout)
        if layout.by_degree:
            return fair
        quotas = np.full(len(fair), layout.fixed_quota(color_count, self._role), np.int64)
        raised = iter(self.raised)
        for sender, note in self._opening.notes:
            if sender is self._role:
                vertices, taken = next(raised)
                quotas[vertices] = np.maximum(quotas[vertices], taken)
            else:
                width, names, theirs = note.announcement
                places, vertices = self.directory.find(names, width)
                left = fair[vertices] if theirs is None else color_count - theirs[places]
                quotas[vertices] = np.minimum(quotas[vertices], left)
        return quotas
