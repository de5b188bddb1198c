"""One party's quotas, as they follow from the opening.

At every vertex the two parties' quotas add up to K at most. The layout starts that way. An
announcement raises the sender's quota only at the vertices that it meant, and lowers the peer's at
all that the names fit. So a fingerprint that fits by chance takes colors away and never adds any.
"""

import numpy as np

from partlll._coins import derive_seed, entries
from partlll._engine.contract import Role
from partlll._instances.graph import degrees
from partlll._protocols.edges.layout import Layout
from partlll._protocols.edges.opening import Opening
from partlll._protocols.edges.shares import Directory, EdgeShare, edges_of
from partlll._rows import Array


class Quotas:
    def __init__(self, opening: Opening, share: EdgeShare, seed: int, role: Role) -> None:
        self._opening, self._role = opening, role
        identities = opening.naming.identities(share, seed)
        self.directory = Directory(opening.naming, identities)
        self.degrees = degrees(edges_of(share), len(identities))
        self.draws = entries(seed, identities)  # the coins that shuffle each band
        self._odd = (entries(derive_seed(seed, "odd color"), identities) & 1) ^ role
        self.raised: list[tuple[Array, Array]] = []  # by each own note: vertices and their quotas

    def by_degree(self, degree: int) -> Array:
        """Own degree and half of K − ``degree``. A public coin gives an odd color to one party."""
        spare = self._opening.colors_for(degree) - degree
        quotas: Array = self.degrees + (spare + self._odd) // 2
        return quotas

    def under(self, layout: Layout, degree: int) -> Array:
        """The quotas after all announcements so far, were these the layout and the bound on Δ."""
        color_count, fair = self._opening.colors_for(degree), self.by_degree(degree)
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
