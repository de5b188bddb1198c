"""Two sites' edges: which vertices are the same, and if the users ask, which edges.

Bob leaves a common edge to Alice. When all else is colored, she tells him its color.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from partlll._codes.bits import Writer
from partlll._engine.contract import Ledger
from partlll._engine.script import Script, say_nothing
from partlll._engine.side import AnySide, Numbering, Role
from partlll._engine.versions import VERSIONS, Kind
from partlll._errors import InputError
from partlll._instances.edge_coloring import EdgeColoring
from partlll._instances.graph import degrees, edge_keys, occurrences
from partlll._instances.identity import bare, has_owner, label_keys
from partlll._instances.instance import Facts, Labels
from partlll._instances.meetings import different_meetings, id_numbers
from partlll._instances.terms import Terms, as_pairs, by_edge
from partlll._limits import MAX_COLORS
from partlll._phrases import phrase
from partlll._protocols.agreement.spelling import Spelling, compares_spelling
from partlll._protocols.agreement.vertices import DeadEnd, VertexAgreement
from partlll._protocols.difference import Common, Items, find_common
from partlll._protocols.edges.shares import EdgeShare, common_label, needs_vertex_list, own_share
from partlll._protocols.parameters import PublicParameters
from partlll._protocols.sets import read_set, write_set
from partlll._rows import Array, distinct

_CROSSED = phrase(
    "the two tables have their columns in opposite orders; with a public list, give {columns=} in "
    "the order of its left and right"
)


def _item(*parts: object) -> bytes:
    return repr(parts).encode(errors="surrogatepass")


def _ids(own: AnySide) -> Sequence[str]:
    return own.held(EdgeColoring).ids or ()


class _Cancelled(NamedTuple):
    """The ids that count 0 for one ``role``, against those that have edges at its peer."""

    role: Role

    def _ids(self, own: AnySide) -> list[str]:
        is_ours = own.role is self.role
        return sorted(own.held(EdgeColoring).cancelled if is_ours else set(_ids(own)) - {""})

    def items(self, own: AnySide) -> Items:
        return Items(map(_item, self._ids(own)), own.pace)

    def error(self, common: Common, own: AnySide) -> Exception:
        first = int(common.mask(own.once(self.items), own.role).argmax())
        return InputError(different_meetings(self._ids(own)[first], "counts"))


class EdgeAgreement(Numbering):
    def __init__(self, public: PublicParameters) -> None:
        self._public, self._settings, self._is_listed = public, public.settings, public.listed
        self._spelling = Spelling(public)
        self._numbering: VertexAgreement | None = None
        self._vertices: Common | None = None
        self._edges: Common | None = None
        self._colors = np.zeros(0, np.int32)  # of the common edges, in the order of their names
        self._bobs: Terms | None = None  # for the common edges, in that order

    def agree(self) -> Script[PublicParameters | DeadEnd]:
        public = self._public
        if compares_spelling(public):
            yield from self._spelling.agree()
            self._public = public = replace(public, is_folded=self._spelling.folds)
            if public.listed and self._spelling.crossed:
                return DeadEnd(public, _CROSSED, lambda _: InputError(_CROSSED))
        if self._settings.show_common:
            self._vertices = yield from self._find(self._vertex_items, "vertices")
            if public.is_schedule:
                self._public = public = replace(public, common_vertices=self._vertices.count)
        if self._settings.common_edges:
            self._edges = yield from self._find(self._edge_items, "edges")
            if self._public.by_id and self._edges.count:
                same = yield from self._find(self._meetings, "meetings")
                if same.count < self._edges.count:
                    return DeadEnd(public, different_meetings("", "ends"), partial(self._odd, same))
            if public.is_schedule and self._edges.count:
                yield from self._pass_colors(self._edges.count)
        compares_cancelled = public.by_id and VERSIONS[public.version].compares_cancelled
        if compares_cancelled and (dead_end := (yield from self._compare_cancelled())):
            return dead_end
        if not public.listed and needs_vertex_list(public):
            self._numbering = VertexAgreement(public, self._spelling)
            self._public = yield from self._numbering.number_vertices()
        return self._public

    def _find(self, items: Callable[[AnySide], Items], what: str) -> Script[Common]:
        salt = f"{what}:{self._public.seed}"
        return find_common(lambda own: own.once(items), salt, VERSIONS[self._public.version])

    def _pass_colors(self, count: int) -> Script[None]:
        """Bob tells Alice the fixed and the kept colors that he has for the common edges."""

        def send(writer: Writer, me: AnySide) -> None:
            terms = me.held(EdgeColoring).terms or Terms()
            for pairs in (terms.fixed, terms.kept):
                colors = by_edge(pairs, len(me.instance))[self._common(me)]
                write_set(writer, count, np.flatnonzero(colors >= 0))
                writer.count(highest := int(colors.max(initial=0)))
                writer.digits(colors[colors >= 0], highest + 1)

        def colored() -> Array:
            places = read_set(message, count)
            return as_pairs(places, message.digits(len(places), message.count(MAX_COLORS) + 1))

        yield say_nothing
        message = yield send
        self._bobs = Terms(fixed=colored(), kept=colored())

    def _compare_cancelled(self) -> Script[DeadEnd | None]:
        """A row that counts 0 has no edge, yet the peer must not have one with its id."""
        counting = []
        for role in Role:
            if (yield lambda out, me: out.flag(bool(me.held(EdgeColoring).cancelled))).flag():
                counting.append(role)
        for role in counting:
            clash = _Cancelled(role)
            if (common := (yield from self._find(clash.items, "cancelled"))).count:
                reason = different_meetings("", "counts")
                return DeadEnd(self._public, reason, partial(clash.error, common))
        return None

    def _keys(self, labels: Labels) -> Sequence[str]:
        """With a list, a vertex goes by its place there."""
        return label_keys(range(len(labels)) if self._is_listed else labels)

    def _ends(self, own: AnySide, labels: Labels, edges: Array) -> list[list[str]]:
        keys = self._keys(labels)
        pairs = zip(*own.held(EdgeColoring).edges[edges].T.tolist(), strict=True)
        return [sorted((keys[u], keys[v])) for u, v in own.paced(pairs)]

    def _shown(self, own: AnySide) -> list[int]:
        """The vertices that the peer could have too."""
        graph = own.held(EdgeColoring)
        used = np.flatnonzero(degrees(graph.edges))
        if graph.terms is not None:
            used = distinct(np.append(used, graph.terms.barred[:, 0]))
        return [
            vertex
            for vertex in own.paced(used.tolist())
            if not has_owner(own.held(EdgeColoring).labels[vertex])
        ]

    def _vertex_items(self, own: AnySide) -> Items:
        keys = self._keys(own.once(self._spelling.vertices))
        shown = own.paced(own.once(self._shown))
        return Items([_item(keys[vertex]) for vertex in shown], own.pace)

    def _named_edges(self, own: AnySide) -> dict[bytes, int]:
        """By its id, or else by its exact ends: folding could make two edges one."""
        graph, edges = own.held(EdgeColoring), np.arange(len(own.held(EdgeColoring)))
        names: Sequence[object]
        if self._public.by_id:
            names, kinds = _ids(own), id_numbers(_ids(own))
        else:
            names, kinds = self._ends(own, self._spelling.exact(own), edges), edge_keys(graph.edges)
        copies = occurrences(kinds).tolist()
        places = own.paced(range(len(graph)))
        named = {_item(names[edge], copies[edge]): edge for edge in places if names[edge]}
        return {name: named[name] for name in own.paced(sorted(named))}

    def _edge_items(self, own: AnySide) -> Items:
        return Items(list(own.once(self._named_edges)), own.pace)

    def _common(self, own: AnySide) -> Array:
        """The edges that the peer holds too, in an order on which both agree."""
        return np.zeros(0, np.int64) if self._edges is None else own.once(self._find_common)

    def _find_common(self, own: AnySide) -> Array:
        assert self._edges is not None
        edges = np.array(list(own.once(self._named_edges).values()), np.int64)
        return edges[self._edges.mask(own.once(self._edge_items), own.role)]

    def _meetings(self, own: AnySide) -> Items:
        """All that two edges with one id must agree in."""
        ids, common = _ids(own), self._common(own)
        numbers = id_numbers(ids)
        counts, copies = np.bincount(numbers)[numbers].tolist(), occurrences(numbers).tolist()
        ends = self._ends(own, own.once(self._spelling.vertices), common)
        pairs = own.paced(zip(common.tolist(), ends, strict=True))
        items = [_item(ids[edge], copies[edge], counts[edge], pair) for edge, pair in pairs]
        return Items(items, own.pace)

    def _odd(self, same: Common, own: AnySide) -> Exception:
        edge = self._common(own)[~same.mask(own.once(self._meetings), own.role)][0]
        here = f"; here it is {own.held(EdgeColoring).mention(own.held(EdgeColoring).edges[edge])}"
        return InputError(different_meetings(_ids(own)[edge], "ends or counts") + here)

    def _kept(self, own: AnySide) -> Array:
        """A mask of the edges that this party colors."""
        kept = np.ones(len(own.held(EdgeColoring)), np.bool_)
        kept[self._common(own)] = own.role is Role.ALICE
        return kept

    def renumbered(self, own: AnySide) -> EdgeColoring:
        graph = own.instance if self._numbering is None else self._numbering.renumbered(own)
        assert isinstance(graph, EdgeColoring)
        if not self._public.listed:
            graph = replace(graph, labels=own.once(self._spelling.vertices))
        if self._bobs is not None and own.role is Role.ALICE:
            ours, theirs = graph.terms or Terms(), self._bobs.moved(self._common(own))
            fixed, kept = np.vstack([ours.fixed, theirs.fixed]), np.vstack([ours.kept, theirs.kept])
            graph = replace(graph, terms=replace(ours, fixed=fixed, kept=kept))
        return graph if self._edges is None else graph.select(self._kept(own))

    def _common_vertices(self, own: AnySide) -> Array:
        """In an order on which both agree."""
        assert self._vertices is not None
        is_common = self._vertices.mask(own.once(self._vertex_items), own.role)
        common = np.array(own.once(self._shown), np.int64)[is_common]
        keys = self._keys(own.once(self._spelling.vertices))
        return np.array(sorted(common.tolist(), key=keys.__getitem__), np.int64)

    def share(self, own: AnySide) -> EdgeShare:
        share = own_share(self.renumbered(own), self._public)
        if self._public.common_vertices is None:
            return share
        return replace(share, common=own.once(self._common_vertices))

    def own_labels(self, own: AnySide) -> dict[Hashable, Hashable]:
        if self._public.common_vertices is not None:
            labels, common = own.instance.labels, own.once(self._common_vertices).tolist()
            return {common_label(number): bare(labels[x]) for number, x in enumerate(common)}
        return {} if self._numbering is None else self._numbering.own_labels(own)

    def closing(self, ledger: Ledger, solution: Callable[[AnySide], Array]) -> Script[None]:
        """Alice sends the colors of the common edges."""

        def send_colors(writer: Writer, me: AnySide) -> None:
            colors = solution(me)[self._common(me)]
            writer.count(highest := int(colors.max()))
            writer.digits(colors, highest + 1)

        if self._edges is not None and self._edges.count:
            if ledger.speaker is Role.ALICE:
                (yield say_nothing).kind = Kind.CLOSING
            (message := (yield send_colors)).kind = Kind.CLOSING
            self._colors = message.digits(self._edges.count, message.count(MAX_COLORS) + 1)

    def restore(self, own: AnySide, solution: Array) -> Array:
        if self._edges is None or own.role is Role.ALICE:
            return solution
        colors = np.empty(len(own.instance), np.int32)
        colors[self._kept(own)], colors[self._common(own)] = solution, self._colors
        return colors

    def facts(self, own: AnySide) -> Facts:
        facts = self._spelling.facts()
        if self._edges is not None:
            facts["common_edges"] = self._edges.count
        if self._vertices is not None:
            is_common = self._vertices.mask(own.once(self._vertex_items), own.role)
            lacking = np.array(own.once(self._shown), np.int64)[~is_common].tolist()
            facts["common_vertices"] = self._vertices.count
            if self._public.is_schedule:
                facts["is_schedule"] = True
            facts["peer_lacks"] = [
                str(bare(own.held(EdgeColoring).labels[vertex])) for vertex in lacking
            ]
        return facts

    def notices(self, own: AnySide) -> Iterator[str]:
        return self._spelling.notices(own)
