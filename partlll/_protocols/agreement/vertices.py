"""Two sites' graphs or hypergraphs: which vertices are the same."""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from partlll._choices import EDGES, ProblemName
from partlll._engine.contract import Ledger, Stage
from partlll._engine.script import Outcome, Script
from partlll._engine.side import AnySide, Numbering
from partlll._engine.turns import silently
from partlll._errors import Impossible
from partlll._instances.edge_coloring import EdgeColoring
from partlll._instances.hypergraph import Hypergraph
from partlll._instances.identity import label_keys
from partlll._instances.instance import Facts, Instance
from partlll._instances.list_coloring import ColorLists, ListColoring
from partlll._protocols.agreement.lists import exchange_lists
from partlll._protocols.agreement.names import NameOrder, OwnNames, match_names
from partlll._protocols.agreement.spelling import Spelling, compares_spelling
from partlll._protocols.parameters import PublicParameters, PublicProblem
from partlll._rows import Array


class NoCommonColor(Impossible):
    """The two sites' lists for one vertex have no color in common, so there is no coloring."""

    is_checked = False


class DeadEnd(PublicProblem[Any]):
    """Set-up has shown both parties that there is nothing to solve.

    The run ends at once. In place of a solution, a party raises what ``explain`` gives it.
    """

    def __init__(
        self, public: PublicParameters, reason: str, explain: Callable[[AnySide], Exception]
    ) -> None:
        super().__init__(public)
        self.dead_end, self._explain = reason, explain

    def rule(self, ledger: Ledger) -> Script[Outcome]:
        def fail(me: AnySide) -> Array:
            raise self._explain(me)

        return silently(ledger, Stage("setup"), fail)


class VertexAgreement(Numbering):
    """Vertices match by their labels, and then any lists are exchanged."""

    def __init__(self, public: PublicParameters, spelling: Spelling | None = None) -> None:
        self._public, self._spelling = public, spelling or Spelling(public)
        self._vertices: NameOrder | None = None
        self._colors: NameOrder | None = None

    def _vertex_names(self, own: AnySide) -> OwnNames:
        return OwnNames(label_keys(own.once(self._spelling.vertices)))

    def _color_names(self, own: AnySide) -> OwnNames:
        return OwnNames(label_keys(self._spelling.colors(own)))

    def number_vertices(self) -> Script[PublicParameters]:
        public = self._public
        self._vertices = yield from match_names(
            lambda own: own.once(self._vertex_names),
            public.seed,
            send_numbers=public.problem not in EDGES,
        )
        self._public = replace(
            public, labels=self._vertices.labels, listed=True, is_folded=self._spelling.folds
        )
        return self._public

    def agree(self) -> Script["PublicParameters | DeadEnd"]:
        if compares_spelling(self._public):
            yield from self._spelling.agree()
        public = yield from self.number_vertices()
        assert self._vertices is not None
        if public.problem is ProblemName.LISTCOLOR and public.lists is None:
            self._colors = colors = yield from match_names(
                lambda own: own.once(self._color_names), public.seed
            )
            rows = yield from exchange_lists(self._vertices, len(colors.labels), self._entries)
            if not rows.widths.all():
                return self._dead_end(int(np.argmin(rows.widths)))
            self._public = public = replace(public, lists=ColorLists(colors.labels, rows))
        return public

    @property
    def listed_by_both(self) -> Array | None:
        """A site that gives a vertex a list expects its color, even with no edge there."""
        assert self._vertices is not None
        return None if self._colors is None else np.intersect1d(*self._vertices.held)

    def _dead_end(self, vertex: int) -> DeadEnd:
        def reason(label: object) -> str:
            return f"the two sides' lists for vertex {str(label)[:40]!r} have no color in common"

        def explain(own: AnySide) -> Exception:
            return NoCommonColor(reason(self.own_labels(own).get(agreed, agreed)))

        agreed = self._public.labels[vertex]
        return DeadEnd(self._public, reason(agreed), explain)

    def _vertex_places(self, own: AnySide) -> Array:
        return own.once(self._find_vertices)

    def _find_vertices(self, own: AnySide) -> Array:
        assert self._vertices is not None
        return self._vertices.places(own.once(self._vertex_names), own.role)

    def _color_places(self, own: AnySide) -> Array:
        assert self._colors is not None
        return self._colors.places(own.once(self._color_names), own.role)

    def _entries(self, own: AnySide) -> Array:
        assert self._colors is not None
        rows = own.held(ListColoring).lists.rows
        assert rows is not None
        owners = np.repeat(self._vertex_places(own), rows.widths)
        return np.sort(owners * len(self._colors.labels) + self._color_places(own)[rows.items])

    def own_labels(self, own: AnySide) -> dict[Hashable, Hashable]:
        agreed = map(self._public.labels.__getitem__, self._vertex_places(own).tolist())
        return dict(zip(agreed, own.instance.labels, strict=True))

    def renumbered(self, own: AnySide) -> Instance:
        labels, instance = self._public.labels, own.instance
        if isinstance(instance, Hypergraph):
            edges = instance.edges.with_items(self._vertex_places(own)[instance.edges.items])
            instance = Hypergraph(labels, edges)
        else:
            assert isinstance(instance, EdgeColoring | ListColoring)
            ends = self._vertex_places(own).astype(np.int32)[instance.edges]
            instance = replace(instance, labels=labels, edges=ends)
            if isinstance(instance, ListColoring) and self._public.lists is not None:
                instance = replace(instance, lists=self._public.lists)
        instance.origins = own.instance.origins
        return instance

    def restore(self, own: AnySide, solution: Array) -> Array:
        values: Array = solution[self._vertex_places(own)]
        if self._colors is not None:
            own_colors = np.full(len(self._colors.labels) + 1, -1, np.int32)  # -1 stays -1
            own_colors[self._color_places(own)] = np.arange(len(own.once(self._color_names)))
            values = own_colors[values]
        return values

    def facts(self, own: AnySide) -> Facts:
        return self._spelling.facts()

    def notices(self, own: AnySide) -> Iterator[str]:
        return self._spelling.notices(own)
