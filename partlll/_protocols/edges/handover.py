"""Handover of edges. The receiver colors the union alone, and answers with a color for each.

Without a list of vertices, the sender numbers its own and adds a fingerprint for each. The receiver
merges the vertices that share a fingerprint, and a coloring of the merged graph is one of the true
graph. If merging may have cost a color, it asks for the rest of each identity instead.

Two edges with the same ends are one, in a simple graph. But where labels are folded they may be
two, so the identities then come with a hash of each label's exact spelling.
"""

import numpy as np

from partlll._codes.bits import Reader, Writer, count_length, digits_length, width_below
from partlll._codes.families import family_length, read_family, write_family
from partlll._codes.subsets import read_subset, write_subset
from partlll._engine.contract import Handover, Ledger
from partlll._engine.script import Named, Outcome, Script
from partlll._engine.side import Checkpoint, PrivateParameters, Side
from partlll._engine.versions import VERSIONS, Kind
from partlll._errors import PeerError, Stop
from partlll._instances.graph import degrees, edge_keys, max_degree
from partlll._instances.identity import composed
from partlll._instances.instance import Facts
from partlll._limits import MAX_CONSTRAINTS, MAX_VARIABLES
from partlll._protocols.edges.budget import Budget, BudgetTooSmall, FalseDegree
from partlll._protocols.edges.probes import MOST_PROBES, NO_PROBES, Probes, highest
from partlll._protocols.edges.shares import (
    FULL_WIDTH,
    Directory,
    EdgeShare,
    Naming,
    hashed,
)
from partlll._rows import Array, Rows, count_distinct
from partlll._solvers.edges.fewest import color_fewest

_SPARE_BITS = 8  # so that about one run in 256 has any false match
_SPELLING_BITS = 32
_LOW_BITS = 8  # of the number of repeats. The rest is unary: a few bits never stand for many edges


def write_repeats(writer: Writer, edges: Array) -> None:
    """How often each distinct edge occurs, in the order of ``edge_keys``."""
    firsts = np.flatnonzero(np.diff(np.sort(edge_keys(edges))))
    repeats = len(edges) - len(firsts) - 1
    writer.bits(np.arange(repeats >> _LOW_BITS, -1, -1) > 0)
    writer.fixed(repeats % (1 << _LOW_BITS), _LOW_BITS)
    write_subset(writer, len(edges) - 1, firsts)


def read_repeats(reader: Reader, distinct: Array) -> Array:
    reader.require(1)
    high = int(np.argmin(reader.rest))
    if reader.bits(high + 1)[-1]:
        raise PeerError("a message ends too early")
    total = len(distinct) + (high << _LOW_BITS | reader.fixed(_LOW_BITS))
    counts = np.diff(
        read_subset(reader, total - 1, len(distinct) - 1), prepend=-1, append=total - 1
    )
    return np.repeat(distinct[np.argsort(edge_keys(distinct))], counts, axis=0)


def _merged(names: Array, received: Array, own_names: Array, edges: Array) -> Array:
    """Our ``edges``, then those ``received``, with a vertex for each of the sender's names."""
    distinct, classes = np.unique(names, return_inverse=True)
    places = np.searchsorted(distinct, own_names)
    matched = np.append(distinct, -1)[places] == own_names
    ours = np.where(matched, places, len(distinct) + np.arange(len(own_names)))
    union = np.concatenate([ours[edges], classes[received]]).astype(np.int32)
    # An edge within one merged vertex needs just one color there, as an edge to a new leaf does.
    loops = np.flatnonzero(union[:, 0] == union[:, 1])
    union[loops, 1] = len(distinct) + len(own_names) + np.arange(len(loops))
    return union


def _without_copies(union: Array, may_be_copy: Array) -> tuple[Array, Array]:
    """The distinct edges, and the place of each among them."""
    places = np.arange(len(union))
    if count_distinct(keys := np.where(may_be_copy, edge_keys(union), -1 - places)) == len(union):
        return union, places
    _, firsts, copies = np.unique(keys, return_index=True, return_inverse=True)
    return union[firsts], copies


class EdgeHandover(Handover[EdgeShare]):
    def __init__(self, naming: Naming, budget: Budget) -> None:
        self._naming, self._budget = naming, budget
        self._multigraph, self._seed = budget.settings.multigraph, naming.public.seed or 0
        self._is_folded = naming.public.is_folded and not self._multigraph
        self._may_repeat = self._multigraph or self._is_folded  # in the union
        self._names_vertex = VERSIONS[naming.public.version].names_busiest_vertex
        self._name_bits = width_below(naming.universe(FULL_WIDTH))
        self._spellings = self._busiest = np.zeros(0, np.int64)
        self.degree = budget.stated or 0  # Δ, or after the answer a lower bound
        self.color_count = 0  # that the answer may use
        self._width = FULL_WIDTH
        self._names, self._probes = np.zeros(0, np.int64), NO_PROBES
        self._received = np.zeros((0, 2), np.int32)
        self._colors = np.zeros(0, np.int32)
        self.least_cost = count_length(0)

    @property
    def is_exact(self) -> bool:
        """Whether the receiver knows which vertices the two shares have in common."""
        return self._width == FULL_WIDTH

    @property
    def is_impossible(self) -> bool:
        return self.degree > self._budget.colors(self.degree)

    def _usual_colors(self, degree: int) -> int:
        return min(degree + 1, self._budget.colors(degree))

    def _directory(self, share: EdgeShare, checkpoint: Checkpoint = lambda: None) -> Directory:
        return Directory(self._naming, self._naming.identities(share, self._seed, checkpoint))

    def _numbered(self, share: EdgeShare, writer: Writer) -> tuple[Array, int]:
        """The edges as they are sent, and the number of vertices; any fingerprints are written."""
        edges, naming = share.edges, self._naming
        if naming.listed:
            return edges, naming.universe(FULL_WIDTH)
        directory = self._directory(share, writer.checkpoint)
        count = len(directory.order)
        width = naming.width_for(count, width_below(count) + _SPARE_BITS)
        writer.count(count)
        naming.write_width(writer, width)
        names = naming.names(directory.identities[directory.order], width)
        write_subset(writer, (1 << width) + count, names + np.arange(count))
        if self._budget.stated is None:
            own = degrees(edges, count)
            Probes.of(highest(own, MOST_PROBES), directory, own).write(writer, naming)
        return np.argsort(directory.order).astype(np.int32)[edges], count

    def cost(self, share: EdgeShare, checkpoint: Checkpoint = lambda: None) -> int:
        """Exact, if Δ is public and one answer with Δ + 1 colors ends the run."""
        extras = Writer(checkpoint)
        edges, vertex_count = self._numbered(share, extras)
        if self._multigraph and len(edges):
            write_repeats(extras, edges)
        degree = self._budget.stated
        if degree is None:
            degree = 2 * max_degree(edges)  # a guess: the peer has as many
            extras.count(degree)
        flags = (not self._naming.listed) + self._may_repeat
        colors = digits_length(len(edges), self._usual_colors(degree))
        family = family_length(Rows.of_matrix(edges), vertex_count)
        return extras.message().length + family + flags + colors

    def exchange(self, ledger: Ledger, again: Script[None]) -> Script[Outcome]:
        message = yield self._write_share
        self._read_share(message)
        message.kind, message.named = Kind.SHARE, self._named
        message.disclosed = len(self._received)
        message = yield self._write_answer
        if not self.is_exact and message.flag():
            message.kind = Kind.REQUEST
            yield from again
            message = yield self._write_identities
            missing, self._width = FULL_WIDTH - self._width, FULL_WIDTH
            self._names = self._names << missing | message.planes(len(self._names), missing)
            if self._is_folded:
                self._spellings = message.planes(len(self._names), _SPELLING_BITS)
            message.kind, message.named = Kind.SHARE, self._named
            message = yield self._write_answer
        message.kind = Kind.ANSWER
        self._read_answer(message)
        ledger.stage = ledger.stage._replace(facts=self._facts)
        return Outcome(self._solution, self._state, self.is_impossible)

    def _write_identities(self, writer: Writer, me: Side[EdgeShare]) -> None:
        directory = self._directory(me.share, writer.checkpoint)
        writer.planes(directory.identities[directory.order], FULL_WIDTH - self._width)
        if self._is_folded:
            writer.planes(self._own_spellings(me.share)[directory.order], _SPELLING_BITS)

    def _own_spellings(self, share: EdgeShare) -> Array:
        exact = hashed((composed(str(label)) for label in share.labels), self._seed)
        return exact >> (FULL_WIDTH - _SPELLING_BITS)

    def _may_be_copies(self, share: EdgeShare, union: Array) -> Array:
        """A mask of the edges of ``union`` that are one with any other that has their ends."""
        if not self._is_folded or self._naming.listed:
            return np.full(len(union), not self._multigraph)
        is_alike = np.zeros(len(share.labels), np.bool_)
        places, vertices = self._directory(share).find(
            self._names[: len(self._spellings)], FULL_WIDTH
        )
        is_alike[vertices] = self._own_spellings(share)[vertices] == self._spellings[places]
        return np.append(is_alike[share.edges].all(axis=1), np.ones(len(self._received), np.bool_))

    def _write_share(self, writer: Writer, me: Side[EdgeShare]) -> None:
        edges, vertex_count = self._numbered(me.share, writer)
        write_family(writer, Rows.of_matrix(edges), vertex_count)
        if self._multigraph and len(edges):
            write_repeats(writer, edges)

    def _read_share(self, reader: Reader) -> None:
        naming = self._naming
        vertex_count = naming.universe(FULL_WIDTH)
        if not naming.listed:
            # Every vertex has an edge, and every edge takes a bit.
            vertex_count = reader.count(min(MAX_VARIABLES, 2 * len(reader.rest)))
            self._width = naming.read_width(reader)
            places = read_subset(reader, (1 << self._width) + vertex_count, vertex_count)
            self._names = places - np.arange(vertex_count)
            if (self._names >> self._width).any():
                raise PeerError("a message names a vertex that is out of range")
            if self._budget.stated is None:
                self._probes = Probes.read(reader, naming)
        self._received = read_family(reader, vertex_count, range(2, 3)).items.reshape(-1, 2)
        if self._multigraph and len(self._received):
            self._received = read_repeats(reader, self._received)

    def _write_answer(self, writer: Writer, me: Side[EdgeShare]) -> None:
        share, own = me.share, me.own
        edges, stated = share.edges, self._budget.stated
        if self._naming.listed:
            union, names = np.concatenate([edges, self._received]), np.zeros(0, np.int64)
        else:
            directory = self._directory(share, own.checkpoint)
            names = self._naming.names(directory.identities, self._width)
            union = _merged(self._names, self._received, names, edges)
        if self.is_exact:
            union, copies = _without_copies(union, self._may_be_copies(share, union))
            degree, colors = self._color_exactly(union, own)
            colors = None if colors is None else colors[copies]
        else:
            proved = self._probes.bound(directory, degrees(edges, len(names)))
            degree = max(proved, max_degree(self._received)) if stated is None else stated
            colors = self._color_merged(union, degree, own)
            writer.flag(colors is None)
            if colors is None:
                return
        if stated is None:
            writer.count(degree)
        if colors is None:
            busiest = int(degrees(union).argmax())
            known = np.concatenate([np.unique(self._names), names])  # as ``_merged`` numbers them
            writer.fixed(busiest if self._naming.listed else int(known[busiest]), self._name_bits)
            return
        radix = max(self._usual_colors(degree), int(colors.max(initial=-1)) + 1)
        if self._may_repeat:
            writer.count(radix - self._usual_colors(degree))
        writer.digits(colors[len(edges) :], radix)
        me.found = colors[: len(edges)]

    def _color_merged(self, union: Array, degree: int, own: PrivateParameters) -> Array | None:
        """Colors that are right, and few enough, whether or not the matches are true."""
        most = self._usual_colors(degree)
        # An edge that both hold counts once, but only exact names can tell that it is one.
        doubled = not self._multigraph and count_distinct(edge_keys(union)) < len(union)
        if doubled or max_degree(union) > degree or degree > most:
            return None
        colors = color_fewest(union, own.checkpoint, most)
        return colors if colors.max(initial=-1) < most else None

    def _color_exactly(self, union: Array, own: PrivateParameters) -> tuple[int, Array | None]:
        """Δ, and the colors unless the budget is below it."""
        budget = self._budget
        degree = max_degree(union)
        if budget.stated is not None and degree > budget.stated:
            raise FalseDegree(degree, budget.stated)
        degree = budget.stated or degree
        most = budget.colors(degree)
        if degree > most:
            return degree, None
        colors = color_fewest(union, own.checkpoint, most)
        if (used := int(colors.max(initial=-1)) + 1) > most and not budget.may_stretch:
            raise Stop(f"no coloring with {most:,} colors was found; {used:,} would do")
        return degree, colors

    def _read_answer(self, reader: Reader) -> None:
        budget = self._budget
        if budget.stated is None:
            self.degree = reader.count(MAX_CONSTRAINTS)
        most, usual = budget.colors(self.degree), self._usual_colors(self.degree)
        if self.is_impossible:
            if self._names_vertex:
                self._busiest = np.array([reader.fixed(self._name_bits)], np.int64)
                self._busiest = self._busiest[self._busiest < self._naming.universe(FULL_WIDTH)]
            return
        self.color_count = usual
        if self._may_repeat:
            highest_count = max(3 * self.degree // 2, usual) if budget.may_stretch else most
            self.color_count += reader.count(highest_count - usual)
        self._colors = reader.digits(len(self._received), self.color_count).astype(np.int32)

    def _solution(self, me: Side[EdgeShare]) -> Array:
        if me.found is not None:
            return me.found
        share = me.share
        if self.is_impossible:
            _, vertices = self._directory(share).find(self._busiest, FULL_WIDTH)
            label = self._naming.own_label(share, vertices)
            raise BudgetTooSmall(self.degree, self._budget.colors(self.degree), label)
        edges, _ = self._numbered(share, Writer())
        colors = np.empty(len(edges), np.int32)
        order = np.argsort(edge_keys(self._received), kind="stable")
        colors[np.argsort(edge_keys(edges), kind="stable")] = self._colors[order]
        return colors

    def _state(self) -> Array:
        """Rows of (u, v, color); without a list, u and v are the sender's own numbers."""
        return np.column_stack([self._received[: len(self._colors)], self._colors])

    def _facts(self) -> Facts:
        return self._budget.facts(self.degree, is_exact=self.is_exact) | {"used": self.color_count}

    def _named(self) -> Named:
        names = self._received if self._naming.listed else self._names[self._received]
        return Named(constraints=[tuple(map(self._naming.label, ends)) for ends in names.tolist()])
