"""A party's share of a graph, and the names by which messages refer to its vertices.

With a public list of vertices, a vertex's name is its place in the list. Without one, a share has
only the party's own labels. A vertex's *identity* is then a seeded hash of its label, and a name is
a *fingerprint*: the identity's first few bits. One name may fit several vertices, so whoever hears
it applies the message to all that it fits.
"""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from partlll._codes.bits import Reader, Writer, width_below
from partlll._coins import derive_seed
from partlll._engine.script import Named
from partlll._engine.side import Checkpoint
from partlll._errors import PeerError
from partlll._instances.edge_coloring import EdgeColoring
from partlll._instances.graph import degrees
from partlll._instances.identity import label_keys
from partlll._instances.instance import Labels
from partlll._instances.terms import Terms
from partlll._protocols.parameters import PublicParameters
from partlll._protocols.sets import keyed_hashes
from partlll._protocols.table import Needs
from partlll._rows import Array, stretches

FULL_WIDTH = 62  # bits of an identity


@dataclass(frozen=True, eq=False)
class EdgeShare:
    labels: Labels
    edges: Array  # a row for each, with the places of its ends among the labels
    terms: Terms | None = None  # of a schedule
    common: Array | None = None  # the vertices that the peer has too, if set-up has found them

    def __len__(self) -> int:
        return len(self.edges)


def own_share(
    graph: EdgeColoring, public: PublicParameters, edges: Array | None = None
) -> EdgeShare:
    """The share that holds ``edges`` of ``graph``, by default all."""
    edges = graph.edges if edges is None else edges
    if public.listed:
        return EdgeShare(public.labels, edges, graph.terms)
    if public.is_schedule:  # a vertex without edges may have bars
        return EdgeShare(graph.labels, edges, graph.terms)
    used = degrees(edges) > 0
    labels = [graph.labels[vertex] for vertex in np.flatnonzero(used).tolist()]
    return EdgeShare(labels, (np.cumsum(used, dtype=np.int32) - 1)[edges])


def needs_vertex_list(public: PublicParameters) -> bool:
    """Whether the chosen method cannot name vertices by fingerprints."""
    must_find_degree = Needs.DEGREE in public.needs and public.max_degree is None
    return Needs.VERTEX_LIST in public.needs or must_find_degree


def common_label(number: int) -> str:
    """What a schedule's messages call a vertex, if there is no list."""
    return f"#{number}"


def hashed(texts: Iterable[str], seed: int, checkpoint: Checkpoint = lambda: None) -> Array:
    """``FULL_WIDTH`` bits for each."""
    key = derive_seed(seed, "labels").to_bytes(8, "big")
    encoded = (text.encode(errors="surrogatepass") for text in texts)
    words: Array = keyed_hashes(encoded, key, checkpoint) >> np.uint64(64 - FULL_WIDTH)
    return words.astype(np.int64)


class Naming(NamedTuple):
    """The public way to name vertices. With a list, every width gives the exact name."""

    public: PublicParameters

    @property
    def listed(self) -> bool:
        return self.public.listed

    def identities(
        self, share: EdgeShare, seed: int, checkpoint: Checkpoint = lambda: None
    ) -> Array:
        if self.listed:
            return np.arange(len(self.public.labels), dtype=np.int64)
        return hashed(label_keys(share.labels), seed, checkpoint)

    def width_for(self, vertex_count: int, spare_bits: int, extra_bits: int = 0) -> int:
        """A width at which one name in 2^spare_bits fits one of ``vertex_count`` by chance.

        ``extra_bits`` are added after earlier names did.
        """
        return min(max(width_below(vertex_count) + spare_bits, 1) + extra_bits, FULL_WIDTH)

    def universe(self, width: int) -> int:
        return len(self.public.labels) if self.listed else 1 << width

    def names(self, identities: Array, width: int) -> Array:
        return identities if self.listed else identities >> (FULL_WIDTH - width)

    def label(self, name: int) -> Hashable:
        """For those who watch a run."""
        return self.public.labels[name] if self.listed else f"#{name:x}"

    def named(self, names: Array) -> Named:
        return Named([self.label(name) for name in dict.fromkeys(names.tolist())])

    def own_label(self, share: EdgeShare, vertices: Array) -> Hashable | None:
        """Of the first of a party's ``vertices``, if there is one."""
        return share.labels[int(vertices[0])] if len(vertices) else None

    def write_width(self, writer: Writer, width: int) -> None:
        if not self.listed:
            writer.fixed(width, FULL_WIDTH.bit_length())

    def read_width(self, reader: Reader) -> int:
        width = FULL_WIDTH if self.listed else reader.fixed(FULL_WIDTH.bit_length())
        if not 0 < width <= FULL_WIDTH:
            raise PeerError("a message holds fingerprints of an impossible width")
        return width


class Directory:
    """Finds a party's own vertices by name."""

    def __init__(self, naming: Naming, identities: Array) -> None:
        self._naming, self.identities = naming, identities
        self.order = np.argsort(identities, kind="stable")
        self._sorted = identities[self.order]

    def find(self, names: Array, width: int) -> tuple[Array, Array]:
        """Every match: the places among ``names``, and the vertices that those names fit."""
        if self._naming.listed:
            return np.arange(len(names)), names
        starts = np.searchsorted(self._sorted, names << (FULL_WIDTH - width))
        counts = np.searchsorted(self._sorted, (names + 1) << (FULL_WIDTH - width)) - starts
        return np.repeat(np.arange(len(names)), counts), self.order[stretches(starts, counts)]
