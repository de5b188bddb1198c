"""What one party says in the opening. These choices are private, and affect only the cost."""

from math import isqrt

import numpy as np

from partlll._codes.bits import width_below
from partlll._engine.contract import PrivateParameters, Role
from partlll._errors import Stall
from partlll._protocols.edges.announcements import Announcement
from partlll._protocols.edges.budget import BudgetTooSmall
from partlll._protocols.edges.layout import HALF, HALVES, PARTS, Layout, deviations
from partlll._protocols.edges.opening import Note, Opening
from partlll._protocols.edges.probes import NO_PROBES, Probes, highest
from partlll._protocols.edges.quotas import Quotas
from partlll._protocols.edges.shares import EdgeShare, edges_of
from partlll._protocols.edges.walker import Walker
from partlll._rows import Array

_PROBES = 2  # in one note
_FEW_BITS = 32  # no other layout is tried for the sake of these
_NOBODY = np.zeros(0, np.int64)


class Planner:
    def __init__(self, opening: Opening, share: EdgeShare, seed: int, own: PrivateParameters):
        self._opening, self._edges, self._own = opening, edges_of(share), own
        self._quotas = Quotas(opening, share, seed, own.role)
        self.directory, self._degrees = self._quotas.directory, self._quotas.degrees
        self._top = int(self._degrees.max(initial=0))
        self._tried: list[tuple[tuple[int, int], Array, Walker]] = []

    def next_note(self) -> Note | None:
        """What we have to say; None if the opening suits us as it stands."""
        opening, degree = self._opening, self._bound()
        if opening.is_greeting:
            self._quotas.raised.append((_NOBODY, _NOBODY))
            probes = NO_PROBES if opening.is_stated else self._probes(self._degrees)
            return Note(degree, probes, opening.naming.width_for(len(self._degrees), 0))
        layout = self._stated_layout() if opening.is_stated else self._fixed_layout(degree)
        note, vertices, taken = self._proposal(layout, degree)
        if note.layout is None and not len(vertices) and degree == opening.degree:
            return None
        self._quotas.raised.append((vertices, taken))
        return note

    def walker(self) -> Walker:
        """For the opening as it has ended. A trial with the same permissions is carried on."""
        layout = self._opening.layout
        walker = self._walker(layout, self._quotas.under(layout, self._opening.degree))
        self._tried.clear()
        return walker

    def _walker(self, layout: Layout, quotas: Array) -> Walker:
        color_count = self._opening.color_count
        band = layout.band(color_count)
        for other_band, other_quotas, walker in self._tried:
            if band == other_band and np.array_equal(quotas, other_quotas):
                return walker
        walker = Walker(self._edges, color_count, band, self._quotas.draws, quotas, self._own)
        self._tried.append((band, quotas, walker))
        return walker

    def _probes(self, scores: Array) -> Probes:
        return Probes.of(highest(scores, _PROBES), self.directory, self._degrees)

    def _bound(self) -> int:
        """Δ if it is stated; otherwise the most that our share and the peer's probes prove."""
        opening = self._opening
        if opening.is_stated:
            return opening.degree
        probes = opening.notes[-1][1].probes if opening.notes else NO_PROBES
        degree = max(opening.degree, probes.bound(self.directory, self._degrees))
        if degree <= (budget := opening.budget.colors(degree)):
            return degree
        if opening.budget.settings.multigraph or self._top > budget:
            raise BudgetTooSmall(degree, budget)
        # Only a handover can tell whether some of these edges are one and the same.
        raise Stall(
            f"the two shares have {degree:,} edges at one vertex, so a budget of {budget:,} is "
            "too small unless both hold some of the same"
        )

    @property
    def _is_first_proposal(self) -> bool:
        opening = self._opening
        return self._own.role is Role.ALICE and len(opening.notes) == opening.greetings

    def _stated_layout(self) -> Layout:
        """Quotas by degree need no announcement, but starve a vertex of low degree."""
        opening, fixed = self._opening, self._fixed_layout(self._opening.degree)
        if not opening.layout.by_degree:
            return fixed
        by_degree = self._spanning_layout() if self._is_first_proposal else opening.layout
        note = self._proposal(fixed, opening.degree)[0]
        announcing = opening.encode(note).length
        has_hubs = 4 * int(self._degrees.sum()) < self._top * np.count_nonzero(self._degrees)
        if has_hubs and announcing <= _FEW_BITS:
            return fixed
        # The peer is likely to announce as many, but to leave as many edges uncolored too.
        if (cost := self._claim_bits(by_degree)) <= announcing:
            return by_degree
        return by_degree if cost <= announcing + self._claim_bits(fixed) else fixed

    def _claim_bits(self, layout: Layout) -> int:
        """About what our claims would cost under ``layout``, from a trial."""
        degree = self._opening.degree
        quotas = self._quotas.under(layout, degree)
        _, vertices, taken = self._proposal(layout, degree)
        quotas[vertices] = taken
        walker = self._walker(layout, quotas)
        walker.wander()
        pairs = len(quotas) * self._opening.color_count
        return walker.waiting * (width_below(pairs // max(walker.waiting, 1)) + 2)

    def _spanning_layout(self) -> Layout:
        """Quotas by degree, with a band that spans nearly all of Alice's."""
        opening, color_count = self._opening, self._opening.color_count
        quotas = self._quotas.by_degree(opening.degree)[self._degrees > 0]
        if not len(quotas):
            return opening.layout
        count, total = len(quotas), int(quotas.sum())
        squares = count * int(((quotas - total // count) ** 2).sum()) - (total % count) ** 2
        reach = isqrt(deviations(color_count) ** 2 * squares) // (2 * count)
        middle = min((2 * PARTS * total // (count * color_count) + 1) // 2, PARTS - 1)
        layout, usual = Layout(True, middle, 0).reaching(color_count, reach), opening.layout
        is_central = 4 * abs(middle - HALF) * color_count <= PARTS * usual.reach(color_count)
        return usual if is_central and abs(layout.narrowing - usual.narrowing) <= 1 else layout

    def _fixed_layout(self, degree: int) -> Layout:
        """The same quota at every vertex, and a band that reaches as far as we need colors."""
        opening, layout = self._opening, self._opening.layout
        color_count = opening.colors_for(degree)
        if layout.by_degree or self._is_first_proposal:
            layout = HALVES._replace(middle=self._middle(degree))
        needed = int(self._wanted(degree).max(initial=0))
        if self._top <= (quota := layout.fixed_quota(color_count, self._own.role)):
            return layout
        wider = layout.reaching(color_count, needed - quota)
        return wider if wider.narrowing < layout.narrowing else layout

    def _middle(self, degree: int) -> int:
        """Half, unless one party's highest degree is far below the other's."""
        opening, ours = self._opening, self._top + 1
        theirs = max(degree - self._top, self._top)
        if not opening.is_stated:
            theirs = int(opening.notes[-1][1].probes.degrees.max(initial=0))
        parts = min(max(-(-PARTS * ours // (ours + theirs)), 1), PARTS - 1)
        if abs(parts - HALF) <= PARTS // 8:
            return HALF
        return PARTS - parts if self._own.role else parts

    def _wanted(self, degree: int) -> Array:
        """The quota that we would announce at each vertex."""
        fair = self._quotas.by_degree(degree)
        if self._opening.is_stated:
            return fair
        # The less we take, the less it hurts the peer where a fingerprint fits by chance.
        wanted: Array = np.minimum(fair, self._degrees + 1 + self._degrees // 64)
        return wanted

    def _proposal(self, layout: Layout, degree: int) -> tuple[Note, Array, Array]:
        """A note after which our quotas suffice; the vertices that it means; their new quotas."""
        opening, quotas = self._opening, self._quotas.under(layout, degree)
        vertices = np.flatnonzero(quotas < self._degrees)
        taken, probes = self._wanted(degree)[vertices], NO_PROBES
        if not opening.is_stated:
            # Where the peer took back what we had announced, Δ is likely above the bound.
            shortfalls = np.zeros_like(quotas)
            for earlier, _ in self._quotas.raised:
                shortfalls[earlier] = (self._degrees - quotas)[earlier]
            probes = self._probes(shortfalls)
        width = self._width(opening.colors_for(degree) - taken)
        names = opening.naming.names(self.directory.identities[vertices], width)
        announcement = Announcement.of(width, names, None if opening.is_stated else taken)
        changed = None if layout == opening.layout else layout
        return Note(degree, probes, layout=changed, announcement=announcement), vertices, taken

    def _width(self, left: Array) -> int:
        """For the names of vertices at which we leave the peer so many colors.

        A chance match costs bits only at a vertex where the peer needs more than that. We take
        its degrees to be like ours. Each further note has wider names, so that disputes end.
        """
        opening = self._opening
        if opening.naming.listed or not len(left):
            return opening.width
        count = len(self._degrees)
        at_risk = count - np.searchsorted(np.sort(self._degrees), left)
        risk = max(int(at_risk.sum()) // len(left), len(left), count // 32)
        scaled = (risk << max(opening.width - width_below(count), 0)) + 1
        repeats = (len(opening.notes) - opening.greetings) // 2
        return min(opening.naming.width_for(scaled, 4) + 4 * repeats, 62)
