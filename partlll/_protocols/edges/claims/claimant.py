"""One party's turns after the opening, and when it sees that the claims will not end."""

from partlll._engine.side import Role
from partlll._engine.turns import Move
from partlll._errors import Stall
from partlll._protocols.edges.claims.claimed import Claimed
from partlll._protocols.edges.claims.opening import Opening
from partlll._protocols.edges.claims.planner import Planner
from partlll._rows import Array

_LEAST_PATIENCE, _MOST_PATIENCE = 100, 2000  # a party's turns; in between, one for each edge
_MANY_CLAIMS = 1000  # in one turn; a rise by an eighth is then no chance


class Claimant:
    """If it ``is_patient``, there is no handover to turn to."""

    def __init__(
        self, opening: Opening, claimed: Claimed, planner: Planner, role: Role, *, is_patient: bool
    ) -> None:
        self._opening, self._claimed, self._role = opening, claimed, role
        self._directory, self._walker = planner.directory, planner.walker()
        self._is_patient = is_patient
        self._counts: list[int] = []  # of our claims, in each turn

    @property
    def colors(self) -> Array:
        return self._walker.colors

    def permitted(self, vertices: Array) -> Array:
        return self._walker.permitted(vertices)

    def move(self) -> Move:
        """Give up what the peer has claimed, and color all our edges, with claims if need be."""
        claimed, color_count = self._claimed, self._opening.color_count
        if self._is_hopeless():
            raise Stall("the parties keep undoing each other's repairs")
        if claimed.turns and len(claimed.turns[-1]):
            names, colors = divmod(claimed.turns[-1], color_count)
            places, vertices = self._directory.find(names, claimed.width(len(claimed.turns) - 1))
            self._walker.give_up(vertices * color_count + colors[places])
        vertices, colors = divmod(self._walker.finish(patient=self._is_patient), color_count)
        move = claimed.move(self._directory.identities[vertices], colors)
        self._counts.append(move.resamplings)
        if not self._is_patient and self._is_spreading():
            raise Stall("with no color to spare, each claim leads to further ones")
        return move

    def _is_spreading(self) -> bool:
        """Whether many claims still grow, with only Δ colors. Alice's first turn answers none."""
        counts = self._counts[1:] if self._role is Role.ALICE else self._counts
        if self._opening.color_count > self._opening.degree or len(counts) < 2:
            return False
        return counts[-2] >= _MANY_CLAIMS and 8 * counts[-1] > 9 * counts[-2]

    def _is_hopeless(self) -> bool:
        """Whether a long stretch of our turns brought no fewer claims. Judged once a stretch."""
        counts = self._counts
        stretch = min(max(self._walker.edge_count, _LEAST_PATIENCE), _MOST_PATIENCE)
        if len(counts) % stretch or len(counts) <= stretch:
            return False
        return min(counts[-stretch:]) >= min(counts[1:-stretch])
