"""What one party says in the opening. These choices are private, and affect only the cost.

A party tries layouts on its own share, which costs no bits, and proposes the cheapest. Its trials
cannot show what a layout costs the peer. So a party that changes the layout says how much that
saves it, and the peer goes back only if it would lose more.
"""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from partlll._codes.bits import width_below
from partlll._engine.side import PrivateParameters, Role
from partlll._errors import Stall
from partlll._protocols.edges.claims.announcements import Announcement
from partlll._protocols.edges.claims.layout import (
    HALF,
    NARROWEST,
    Banded,
    ByDegree,
    Fixed,
    Layout,
    Shuffled,
    fixed_layout,
    spanning_layout,
)
from partlll._protocols.edges.claims.opening import Note, Opening
from partlll._protocols.edges.claims.quotas import NOTHING_RAISED, Quotas, Raised
from partlll._protocols.edges.claims.regular import Census
from partlll._protocols.edges.claims.trials import Trials
from partlll._protocols.edges.claims.walker import Permissions, Walker
from partlll._protocols.edges.probes import NO_PROBES, Probes, highest
from partlll._protocols.edges.shares import EdgeShare
from partlll._rows import Array

_PROBES = 2  # in one note
# No further layout is tried for the sake of so few bits, and one more for so many edges.
_FEW_BITS, _EDGES_PER_BIT = 32, 1000
# A trial takes as long as coloring the share. So above this many edges no band is tuned, and quotas
# by degree are taken as they are unless they leave this part of the edges uncolored.
_SMALL_SHARE, _BAD_TRIAL = 50_000, Fraction(1, 20)
# A degree above so many times the mean is a hub's. Most vertices then lie far below Δ, where quotas
# by degree would starve them, so fixed quotas are tried first.
_HUB_RATIO = 4
_SEARCHES = 2  # turns in which a party seeks new layouts. In its next it may still go back
_MOST_PROPOSALS = 50  # long before, fingerprints are at their full width
_SPARE_BITS, _DISPUTE_BITS = 4, 4  # of a fingerprint in an announcement
# Without a stated Δ we take one spare color, and another for so many edges: the less we take,
# the less it hurts the peer where a fingerprint fits by chance.
_EDGES_PER_SPARE_COLOR = 64
# We only guess the peer's degrees, so we take at least one vertex in so many to be at risk.
_VERTICES_PER_RISK = 32


class _Proposal(NamedTuple):
    layout: Layout
    note: Note
    raised: Raised
    permissions: Permissions  # ours, after the note


class Planner:
    def __init__(
        self, opening: Opening, share: EdgeShare, seed: int, own: PrivateParameters
    ) -> None:
        self._opening, self._role, self._size = opening, own.role, len(share.edges)
        self._quotas = Quotas(opening, share, seed, own)
        self._trials = Trials(share.edges, self._quotas.draws, own)
        self.directory, self._degrees = self._quotas.directory, self._quotas.degrees
        self._top = int(self._degrees.max(initial=0))
        self._degree = opening.degree  # the bound that our next note will give
        self._proposals = 0  # turns in which we could have made one

    def next_note(self) -> Note | None:
        """What we have to say; None if the opening suits us as it stands."""
        opening, self._degree = self._opening, self._bound()
        if self._degree > opening.budget.colors(self._degree):
            busiest = opening.probes[self._role.peer].busiest(self.directory, self._degrees)
            return Note(self._degree, Probes.of(busiest, self.directory, self._degrees))
        if opening.is_greeting:
            self._quotas.raised.append(NOTHING_RAISED)
            probes = NO_PROBES if opening.is_stated else self._probes(self._degrees)
            return Note(self._degree, probes, opening.naming.width_for(len(self._degrees), 0))
        if self._proposals == _MOST_PROPOSALS:
            raise Stall("the parties keep taking colors back from each other")
        proposal = self._choose()
        self._proposals += 1
        if self._length(proposal) == 0:
            return None
        self._quotas.raised.append(proposal.raised)
        return proposal.note

    def census(self) -> Census:
        """Our side of the test for a regular graph."""
        opening = self._opening
        bound = max(
            opening.degree, opening.probes[self._role.peer].bound(self.directory, self._degrees)
        )
        quota = self._fixed_layout().quota(opening.colors_for(bound), self._role)
        return Census(
            self.directory, self._degrees, bound, int(np.count_nonzero(self._degrees > quota))
        )

    def rehearse(self) -> None:
        """Make the trial that Alice's first proposal will most likely call for."""
        layout = self._opening.layout
        if self._size > _SMALL_SHARE and not self._opening.is_greeting:
            if self._has_hubs and not isinstance(layout, Shuffled):
                layout = self._fixed_layout()
            self._trials.left(self._propose(layout).permissions)

    def walker(self) -> Walker:
        """For the opening as it has ended."""
        walker = self._trials.walker(self._propose(self._opening.layout).permissions)
        self._trials.forget()
        return walker

    def _probes(self, scores: Array) -> Probes:
        return Probes.of(highest(scores, _PROBES), self.directory, self._degrees)

    def _bound(self) -> int:
        """Δ if it is stated; otherwise the most that our share and the peer's probes prove."""
        opening = self._opening
        if opening.is_stated:
            return opening.degree
        probes = opening.probes[self._role.peer]
        degree = max(opening.degree, probes.bound(self.directory, self._degrees))
        if degree <= (budget := opening.budget.colors(degree)):
            return degree
        settings = opening.budget.settings
        if settings.multigraph or settings.common_edges or self._top > budget:
            return degree
        # Only a handover can tell whether some of these edges are one and the same.
        raise Stall(
            f"the two shares have {degree:,} edges at one vertex, so a budget of {budget:,} is "
            "too small unless both hold some of the same"
        )

    @property
    def _opens(self) -> bool:
        return self._role is Role.ALICE and self._proposals == 0

    def _choose(self) -> _Proposal:
        opening, current = self._opening, self._propose(self._opening.layout)
        if isinstance(current.layout, Fixed) and (not self._proposals or self._length(current)):
            current = self._propose(self._fixed_layout())
        if not opening.is_stated:
            return current if self._proposals else self._tuned(current)
        # Only the peer's announcements show what fixed quotas really cost us.
        if self._proposals > _SEARCHES and not len(opening.notes[-1][1].announcement.names):
            return current
        best = self._cheapest(current)
        if self._opens or best.layout == current.layout:
            return best
        # A change invites another in reply, so it must gain more than such notes cost.
        if self._cost(current) - self._joint_cost(best) <= 2 * _FEW_BITS:
            return current
        return best._replace(note=best.note._replace(saving=self._cost(current) - self._cost(best)))

    def _cheapest(self, current: _Proposal) -> _Proposal:
        best: _Proposal | None = None
        for candidate in self._candidates(current):
            if best is None:
                best = self._tuned(candidate)
            elif self._length(candidate) + self._peers_loss(candidate) < self._cost(best):
                best = min(best, self._tuned(candidate), key=self._joint_cost)
            if self._is_good_enough(best):
                break
        assert best is not None
        return best

    def _candidates(self, current: _Proposal) -> Iterator[_Proposal]:
        """The most promising first."""
        if not self._opens or isinstance(current.layout, Shuffled):
            yield current
        for left in self._opening.left:
            yield from map(self._propose, left)
        if self._proposals < _SEARCHES:
            fixed = self._propose(self._fixed_layout())
            by_degree = self._propose(self._spanning_layout())
            # Fixed quotas may make the peer announce, above all if its share is the larger.
            is_even = self._fixed_layout().middle == HALF
            is_fixed_first = is_even and (self._has_hubs or not len(fixed.raised.vertices))
            yield from (fixed, by_degree) if is_fixed_first else (by_degree, fixed)
            yield self._propose(Shuffled())

    def _peers_loss(self, proposal: _Proposal) -> int:
        """What the peer has saved by leaving this layout. Fixed quotas are all alike to it."""
        left, ours = self._opening.left[self._role.peer], proposal.layout
        if isinstance(ours, Fixed) and not isinstance(self._opening.layout, Fixed):
            return max((bits for each, bits in left.items() if isinstance(each, Fixed)), default=0)
        return 0 if ours == self._opening.layout else left.get(ours, 0)

    def _joint_cost(self, proposal: _Proposal) -> int:
        return self._cost(proposal) + self._peers_loss(proposal)

    def _is_good_enough(self, proposal: _Proposal) -> bool:
        if self._cost(proposal) <= _FEW_BITS + self._size // _EDGES_PER_BIT:
            return True
        if (
            self._size <= _SMALL_SHARE
            or self._has_hubs
            or not isinstance(proposal.layout, ByDegree)
        ):
            return False
        return self._trials.left(proposal.permissions) < _BAD_TRIAL * self._size

    @property
    def _has_hubs(self) -> bool:
        used = int(np.count_nonzero(self._degrees))
        return _HUB_RATIO * int(self._degrees.sum()) < self._top * used

    def _spanning_layout(self) -> ByDegree:
        opening, degrees = self._opening, self._degrees[self._degrees > 0]
        alices = opening.degree - degrees if self._role else degrees
        return spanning_layout(opening.color_count, opening.degree, alices)

    def _fixed_layout(self) -> Fixed:
        """The same quota at every vertex, and a band that reaches as far as we need colors."""
        opening, layout = self._opening, self._opening.layout
        if not isinstance(layout, Fixed) or self._opens:
            theirs = max(self._degree - self._top, self._top)
            if not opening.is_stated:
                theirs = int(opening.probes[self._role.peer].degrees.max(initial=0))
            tops = (theirs, self._top) if self._role else (self._top, theirs)
            layout = fixed_layout(*tops)
        color_count = opening.colors_for(self._degree)
        if self._top <= (quota := layout.quota(color_count, self._role)):
            return layout
        wider = layout.reaching(color_count, int(self._wanted().max()) - quota)
        return wider if wider.narrowing < layout.narrowing else layout

    def _tuned(self, best: _Proposal) -> _Proposal:
        """Narrow the band while that helps, or else widen it."""
        layout, current = best.layout, self._opening.layout
        if not isinstance(layout, Banded) or self._size > _SMALL_SHARE:
            return best
        if self._proposals >= _SEARCHES:
            return best
        narrowest = NARROWEST
        if not self._opens and isinstance(layout, Fixed) and isinstance(current, Fixed):
            narrowest = current.narrowing  # Alice's announcements may need her band
        for steps in (range(layout.narrowing + 1, narrowest + 1), range(layout.narrowing)[::-1]):
            for narrowing in steps:
                if self._trials.claim_bits(best.permissions) == 0:
                    return best
                other = self._propose(replace(layout, narrowing=narrowing))
                if other.permissions.band == best.permissions.band:
                    continue
                if self._joint_cost(other) >= self._joint_cost(best):
                    break
                best = other
            if best.layout != layout:
                break
        return best

    def _length(self, proposal: _Proposal) -> int:
        """The bits of its note; 0 if it changes nothing and need not be sent."""
        note = proposal.note
        changes = note.layout is not None or note.degree > self._opening.degree
        return (
            self._opening.encode(self._role, note).length
            if changes or len(note.announcement.names)
            else 0
        )

    def _cost(self, proposal: _Proposal) -> int:
        return self._length(proposal) + self._trials.claim_bits(proposal.permissions)

    def _wanted(self) -> Array:
        """The quota that we would announce at each vertex."""
        fair = self._quotas.fair(self._degree)
        if self._opening.is_stated:
            return fair
        spare = 1 + self._degrees // _EDGES_PER_SPARE_COLOR
        wanted: Array = np.minimum(fair, self._degrees + spare)
        return wanted

    def _propose(self, layout: Layout) -> _Proposal:
        """With ``layout``, announce the vertices where our quota is below our degree."""
        opening, quotas = self._opening, self._quotas.under(layout, self._degree)
        color_count, probes = opening.colors_for(self._degree), NO_PROBES
        if not opening.is_stated:
            # Where the peer took back what we had announced, Δ is likely above the bound.
            shortfalls = np.zeros_like(quotas)
            for earlier, _ in self._quotas.raised:
                shortfalls[earlier] = self._degrees[earlier] - quotas[earlier]
            probes = self._probes(shortfalls)
        vertices = np.flatnonzero(quotas < self._degrees)
        quotas[vertices] = taken = self._wanted()[vertices]
        width = self._width(color_count - taken)
        names = opening.naming.names(self.directory.identities[vertices], width)
        announcement = Announcement.of(width, names, None if opening.is_stated else taken)
        changed = None if layout == opening.layout else layout
        note = Note(self._degree, probes, layout=changed, announcement=announcement)
        permissions = Permissions(color_count, layout.band(color_count, self._degree), quotas)
        return _Proposal(layout, note, Raised(vertices, taken), permissions)

    def _width(self, left: Array) -> int:
        """For the names of vertices at which we leave the peer so many colors.

        A chance match costs bits only at a vertex where the peer needs more than that. We take
        its degrees to be like ours. Each further note has wider names, so that disputes end.
        """
        opening, count = self._opening, len(self._degrees)
        if opening.naming.listed or not len(left):
            return opening.width
        at_risk = count - np.searchsorted(np.sort(self._degrees), left)
        risk = max(int(at_risk.sum()) // len(left), len(left), count // _VERTICES_PER_RISK)
        risk <<= max(opening.width - width_below(count), 0)  # the peer may have more vertices
        return opening.naming.width_for(risk, _SPARE_BITS, _DISPUTE_BITS * self._proposals)
