"""Showing that no vertex has more than L edges, where nearly every vertex has exactly L.

In general that is as hard as telling whether two sets meet. But in a regular graph, Alice's pairs
(v, own degree) are Bob's pairs (v, L − own degree), and a hash tells that two sets are equal.

The vertices that this leaves open are *loose*: those whose pair the peer lacks, and those with L
edges in one share. A vertex with too many edges is loose on both sides. So Alice lists hers with
their degrees, by fingerprints, and Bob adds his. A chance match can only raise a false alarm, which
the full names then clear.
"""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from partlll._codes.bits import Writer, width_below
from partlll._engine.script import Script, say_nothing
from partlll._engine.side import AnySide, Role
from partlll._limits import MAX_CONSTRAINTS, MAX_VARIABLES
from partlll._protocols.difference import Common, Items, find_common
from partlll._protocols.edges.claims.announcements import Announcement
from partlll._protocols.edges.claims.opening import Opening
from partlll._protocols.edges.shares import FULL_WIDTH, Directory
from partlll._protocols.sets import read_set, write_set
from partlll._rows import Array, distinct

SPARE_BITS = 1  # of a fingerprint, so that every other list raises a false alarm
_MEAN_BITS = 5
_MOST_ALARMS = 6  # more are hardly all false
# What the test costs, counted in announced vertices: at least, and for each exception.
_LEAST_COST, _EXCEPTION_COST = 24, 10


class Census(NamedTuple):
    """One party's vertices. It never leaves that party."""

    directory: Directory
    degrees: Array
    bound: int  # the best on Δ that it knows
    announced: int  # vertices, if the test is not made


class _Vertices:
    """A party's vertices under the bound ``limit``."""

    def __init__(self, census: Census, role: Role, limit: int) -> None:
        self.census, self._role, degrees = census, role, census.degrees
        self.full = np.flatnonzero(degrees == limit)
        self.partial = np.flatnonzero((degrees > 0) & (degrees < limit))
        self.alices = limit - degrees[self.partial] if role else degrees[self.partial]
        self.mean = (int(self.alices.sum()) << _MEAN_BITS) // max(len(self.partial) * limit, 1)

    @cached_property
    def items(self) -> Items:
        pairs = np.column_stack([self.census.directory.identities[self.partial], self.alices])
        return Items([b"%d:%d" % (name, degree) for name, degree in pairs.tolist()])

    def loose(self, common: Common) -> Array:
        return np.concatenate([self.full, self.partial[~common.mask(self.items, self._role)]])


def _is_worth_it(opening: Opening, side: Callable[[AnySide], _Vertices]) -> Script[int | None]:
    """Bob's number of full vertices, if sums show that the test may pass and would pay."""

    def offer(writer: Writer, me: AnySide) -> None:
        own = side(me).census
        writer.count(own.bound - opening.degree)
        writer.count(own.announced.bit_length())
        writer.fixed(side(me).mean, _MEAN_BITS)

    def reply(writer: Writer, me: AnySide) -> None:
        own = side(me)
        writer.flag(
            is_close := abs(own.mean - mean) <= 1 and hers + own.census.announced > _LEAST_COST
        )
        if is_close:
            for number in (len(own.partial), int(own.alices.sum()), len(own.full)):
                writer.count(number)
            writer.count(own.census.announced.bit_length())

    def decide(writer: Writer, me: AnySide) -> None:
        own = side(me)
        missing, lacking = abs(len(own.partial) - count), abs(int(own.alices.sum()) - total)
        exceptions = missing + max(lacking - missing * limit, 0)
        cost = _LEAST_COST + _EXCEPTION_COST * exceptions + (len(own.full) if full else 0)
        writer.flag(cost < own.census.announced + his)

    message = yield offer
    limit = opening.degree + message.count(MAX_CONSTRAINTS - opening.degree)
    hers, mean = (3 << message.count(32)) // 4, message.fixed(_MEAN_BITS)
    if limit > opening.budget.colors(limit):  # Alice's next note will name the vertex
        yield say_nothing
        return None
    opening.degree = limit
    if not (message := (yield reply)).flag():
        return None
    count, total, full = (
        message.count(most) for most in (MAX_VARIABLES, 2 * MAX_CONSTRAINTS, MAX_VARIABLES)
    )
    his = (3 << message.count(32)) // 4
    goes_on = (yield decide).flag()
    yield say_nothing
    return full if goes_on else None


def prove_bound(
    opening: Opening, census_of: Callable[[AnySide], Census], salt: int
) -> Script[None]:
    """Settle the opening if its bound proves to be Δ. It may raise that bound first."""
    if (yield from _is_bounded(opening, census_of, salt)):
        opening.settle()


def _is_bounded(
    opening: Opening, census_of: Callable[[AnySide], Census], salt: int
) -> Script[bool]:
    def own_vertices(me: AnySide) -> _Vertices:
        """Alice's limit is the bound that she offers, and Bob's the one that he has heard."""
        census = census_of(me)
        return _Vertices(census, me.role, opening.degree if me.role else census.bound)

    def side(me: AnySide) -> _Vertices:
        return me.once(own_vertices)

    if (full := (yield from _is_worth_it(opening, side))) is None:
        return False
    common = yield from find_common(lambda me: side(me).items, f"regular:{salt}", opening.version)
    bobs = full + common.sizes[Role.BOB] - common.count
    if bobs == 0:
        return True
    naming, alarms = opening.naming, np.zeros(0, np.int64)
    listed: Announcement | None = None

    def list_loose(writer: Writer, me: AnySide) -> None:
        (directory, degrees, *_), loose = side(me).census, side(me).loose(common)
        width = naming.width_for(len(loose), width_below(bobs) + SPARE_BITS)
        if listed is not None:
            names = naming.names(directory.identities[loose], listed.width)
            loose, width = loose[np.isin(names, listed.names[alarms])], FULL_WIDTH
        names = naming.names(directory.identities[loose], width)
        Announcement.of(width, names, degrees[loose]).write(writer, naming)

    def raise_alarms(writer: Writer, me: AnySide) -> None:
        assert listed is not None
        directory, degrees, *_ = side(me).census
        places, vertices = directory.find(listed.names, listed.width)
        theirs = np.zeros(0, np.int64) if listed.quotas is None else listed.quotas[places]
        is_over = np.isin(vertices, side(me).loose(common)) & (
            theirs + degrees[vertices] > opening.degree
        )
        write_set(writer, len(listed.names), distinct(places[is_over])[: _MOST_ALARMS + 1])

    while True:
        listed = Announcement.read((yield list_loose), naming, opening.degree)
        alarms = read_set((yield raise_alarms), len(listed.names))
        if not 0 < len(alarms) <= _MOST_ALARMS or listed.width == FULL_WIDTH:
            return len(alarms) == 0
