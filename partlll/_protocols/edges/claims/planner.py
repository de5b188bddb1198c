"""What one party says in the opening. These choices are private, and affect only the cost.

The ratios below are rules of thumb. The peer need not use the same ones.
"""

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
    PARTS,
    Fixed,
    Layout,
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
# A share with hubs tries no other layout for the sake of so few bits.
_FEW_BITS, _EDGES_PER_BIT = 32, 64
_SMALL_SHARE = 50_000  # edges, up to which other bands are tried
_MOST_PROPOSALS = 50  # long before, fingerprints are at their full width
_SPARE_BITS, _DISPUTE_BITS = 4, 4  # of a fingerprint in an announcement
# A degree above so many times the mean is a hub's. Most vertices then lie far below Δ.
_HUB_RATIO = 4
# Our trials cannot show what a layout costs the peer, so we overrule its choice only to save
# more than this part of our bits.
_CLEAR_GAIN = Fraction(1, 2)
# To announce more than this part of our vertices takes few bits, but leaves the peer quotas by
# degree anyway, in a band that does not suit them. So we count further bits for each vertex.
_SWEEPING, _SWEEPING_BITS = Fraction(3, 4), 2
# If we announce more than this part, so will the peer, and our trial cannot show that. Fixed
# quotas must then be so many times cheaper.
_CROWDED, _CROWDED_FACTOR = Fraction(1, 16), 4
# With the band's middle above this, Bob's share is much the smaller. Fixed quotas would suit it,
# but Alice would then announce most vertices.
_LOPSIDED = 3 * PARTS // 4
# A second trial of a large share is worth its time only if the first left this part uncolored.
_BAD_TRIAL = Fraction(1, 20)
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
        """Make the trials that we would if Alice accepted the opening as it stands."""
        if self._size > _SMALL_SHARE and not self._opening.is_greeting:
            self._choose()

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
        if self._proposals == 0:
            fixed = self._propose(self._fixed_layout())
            return self._by_degree_or(fixed) if opening.is_stated else self._tuned(fixed)
        if not opening.layout.needs_degree:
            return self._propose(self._fixed_layout()) if self._length(current) else current
        if self._proposals == 1 and self._role is Role.ALICE and opening.layout.middle != HALF:
            ours = self._propose(self._spanning_layout())  # Bob had to guess our degrees
            return ours if self._cost(ours) < (1 - _CLEAR_GAIN) * self._cost(current) else current
        return current

    def _by_degree_or(self, fixed: _Proposal) -> _Proposal:
        """Quotas by degree need no announcement, but starve a vertex of low degree."""
        layout, count = self._opening.layout, int(np.count_nonzero(self._degrees))
        has_hubs = _HUB_RATIO * int(self._degrees.sum()) < self._top * count
        is_sweeping = not has_hubs and len(fixed.raised.vertices) > _SWEEPING * count
        announcing = self._length(fixed) + (_SWEEPING_BITS * count if is_sweeping else 0)
        is_cheap = has_hubs and announcing <= max(_FEW_BITS, self._size // _EDGES_PER_BIT)
        if is_cheap or not (layout.needs_degree or is_sweeping):
            return self._tuned(fixed)
        is_kept = layout.needs_degree and not self._opens
        by_degree = self._propose(layout if is_kept else self._spanning_layout())
        if not has_hubs:
            by_degree = self._tuned(by_degree)
        is_minor = is_kept and not has_hubs and layout.middle > _LOPSIDED
        if is_minor or self._cost(by_degree) <= announcing:
            return by_degree
        left = self._trials.walker(by_degree.permissions).waiting
        if self._size > _SMALL_SHARE and not has_hubs and left < _BAD_TRIAL * self._size:
            return by_degree
        fixed = self._tuned(fixed)
        is_crowded = not has_hubs and len(fixed.raised.vertices) > _CROWDED * count
        factor = _CROWDED_FACTOR if is_crowded else 1
        return fixed if factor * self._cost(fixed) < self._cost(by_degree) else by_degree

    def _spanning_layout(self) -> Layout:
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
        """Narrow or widen the band while that helps. Only a party's first proposal does."""
        layout, current = best.layout, self._opening.layout
        if self._proposals or self._size > _SMALL_SHARE:
            return best
        if layout.needs_degree and (layout.middle > HALF if self._opens else layout.middle < HALF):
            return best  # the peer has the smaller share, on which the band matters more
        # Alice may need the band that she chose for fixed quotas.
        is_kept = not (self._opens or layout.needs_degree or current.needs_degree)
        narrowest = current.narrowing if is_kept else NARROWEST
        if layout.needs_degree and not self._opens:
            narrowest = self._spanning_layout().narrowing
        for steps in (range(layout.narrowing + 1, narrowest + 1), range(layout.narrowing)[::-1]):
            for narrowing in steps:
                claims = self._trials.claim_bits(best.permissions)
                if claims == 0:
                    return best
                other = self._propose(replace(layout, narrowing=narrowing))
                if other.permissions.band == best.permissions.band:
                    continue
                gain = self._cost(best) - self._cost(other)
                if gain <= (0 if self._opens or is_kept else _CLEAR_GAIN * claims):
                    break
                best = other
            if best.layout != layout:
                break
        return best

    def _length(self, proposal: _Proposal) -> int:
        """The bits of its note; 0 if it changes nothing and need not be sent."""
        note = proposal.note
        changes = note.layout is not None or note.degree > self._opening.degree
        return self._opening.encode(note).length if changes or len(note.announcement.names) else 0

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
        permissions = Permissions(color_count, layout.band(color_count), quotas)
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
