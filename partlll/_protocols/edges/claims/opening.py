"""The opening of ``--method auto``: notes that settle who may use which colors. All is public.

Without a list of vertices or a stated Δ, each party first sends a *greeting*. It gives the width
of the fingerprints that its share needs, or probes for a lower bound on Δ, or both. Every later
note is a *proposal*: perhaps a new layout, and an announcement. Without a stated Δ it may raise the
bound and probe again. The opening ends when a party answers a proposal with no note.
"""

from typing import NamedTuple

from partlll._codes.bits import Message, Reader, Writer
from partlll._engine.side import Role
from partlll._engine.versions import VERSIONS
from partlll._errors import PeerError
from partlll._instances.instance import Facts
from partlll._limits import MAX_CONSTRAINTS
from partlll._protocols.edges.budget import Budget
from partlll._protocols.edges.claims.announcements import NO_ANNOUNCEMENT, Announcement
from partlll._protocols.edges.claims.layout import (
    HALVES,
    Layout,
    Shuffled,
    read_layout,
    usual_layout,
)
from partlll._protocols.edges.probes import NO_PROBES, Probes
from partlll._protocols.edges.shares import Naming

# With four times Δ, each party has enough to color greedily. A color must fit 30 bits.
_MOST_PER_DEGREE, _MOST_COLORS = 4, 1 << 30
# With fewer spare colors than this, the shuffled layout leaves claims on many splits.
_ENOUGH_SPARE = 18
_SAVING_BITS = 5  # they hold a saving's length in binary


class Note(NamedTuple):
    degree: int  # Δ, or the best lower bound so far
    probes: Probes = NO_PROBES
    width: int = 1
    layout: Layout | None = None
    announcement: Announcement = NO_ANNOUNCEMENT
    saving: int = 0  # about the bits that the change of layout saves the sender


class Opening:
    def __init__(self, naming: Naming, budget: Budget) -> None:
        self.naming, self.budget = naming, budget
        self.version = VERSIONS[naming.public.version]
        self.is_stated = budget.stated is not None  # or proved since
        self.greetings = 0 if self.is_stated and naming.listed else 2
        self.degree = budget.stated or 0
        self.layout: Layout = HALVES
        if self.is_stated:
            self.settle()
        self.width = 1  # enough to tell apart the vertices of either share
        self.probes = [NO_PROBES, NO_PROBES]  # Alice's last, and Bob's
        self.notes: list[tuple[Role, Note]] = []
        # The layouts that Alice has left, and Bob, each with the bits that this saved.
        self.left: tuple[dict[Layout, int], dict[Layout, int]] = ({}, {})

    def colors_for(self, degree: int) -> int:
        """K, the number of colors in play, if ``degree`` is the bound."""
        return max(min(self.budget.colors(degree), _MOST_PER_DEGREE * degree, _MOST_COLORS), 1)

    @property
    def color_count(self) -> int:
        return self.colors_for(self.degree)

    @property
    def is_exceeded(self) -> bool:
        """Whether a vertex has more edges than the budget. The last note's probe names it."""
        return self.degree > self.budget.colors(self.degree)

    def settle(self) -> None:
        """Δ is stated, or the bound has proved to be Δ. That allows quotas by degree."""
        self.is_stated, self.layout = True, usual_layout(self.color_count, self.degree)
        is_roomy = self.color_count - self.degree >= _ENOUGH_SPARE
        if self.version.has_shuffled_layout and is_roomy and not self.budget.settings.multigraph:
            self.layout = Shuffled()

    def _has_saving(self, sender: Role) -> bool:
        """Alice's first proposal has none, since Bob has yet to show what he wants."""
        is_first = sender is Role.ALICE and len(self.notes) == self.greetings
        return self.version.has_shuffled_layout and self.is_stated and not is_first

    def facts(self) -> Facts:
        facts = self.budget.facts(self.degree)
        is_proved = self.is_stated and self.budget.stated is None
        return facts | self.budget.facts(self.degree, is_exact=True) if is_proved else facts

    @property
    def is_greeting(self) -> bool:
        return len(self.notes) < self.greetings

    def encode(self, sender: Role, note: Note) -> Message:
        writer = Writer()
        if not self.is_stated:
            writer.count(note.degree - self.degree)
            note.probes.write(writer, self.naming)
        if self.is_greeting:
            self.naming.write_width(writer, note.width)
        else:
            writer.flag(note.layout is not None)
            if note.layout is not None:
                note.layout.write(writer)
                if self._has_saving(sender):
                    writer.fixed(min(note.saving, 1 << 30).bit_length(), _SAVING_BITS)
            note.announcement.write(writer, self.naming)
        return writer.message()

    def read(self, sender: Role, reader: Reader) -> Note:
        probes = NO_PROBES
        if not self.is_stated:
            self.degree += reader.count(MAX_CONSTRAINTS - self.degree)
            probes = self.probes[sender] = Probes.read(reader, self.naming)
        note = Note(self.degree, probes)
        if self.is_greeting:
            self.width = max(self.width, self.naming.read_width(reader))
        else:
            if reader.flag():
                left, self.layout = self.layout, read_layout(reader, self.version)
                if self._has_saving(sender):  # the middle of the numbers of that length
                    self.left[sender][left] = (3 << reader.fixed(_SAVING_BITS)) // 4
            if self.layout.needs_degree and not self.is_stated:
                raise PeerError("a message relies on a maximum degree that nobody stated")
            most_quota = None if self.is_stated else self.color_count
            note = note._replace(announcement=Announcement.read(reader, self.naming, most_quota))
        self.notes.append((sender, note))
        return note
