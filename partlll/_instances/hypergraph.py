"""Hypergraphs, to be colored with two colors."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass

import numpy as np

from partlll._choices import ProblemName
from partlll._instances import checker
from partlll._instances.instance import Facts, Instance, Labels
from partlll._instances.normal import normalize
from partlll._phrases import phrase
from partlll._rows import Array, Rows


@dataclass(eq=False)
class Hypergraph(Instance):
    """Hyperedges as places in ``labels``, no vertex twice in one."""

    labels: Labels
    edges: Rows

    name = ProblemName.HYPERCOLOR

    @staticmethod
    def of(labels: Labels, edges: Rows) -> "Hypergraph":
        """From hyperedges that may repeat a vertex."""
        return Hypergraph(labels, normalize(edges, signed=False))

    def __iter__(self) -> Iterator[list[Hashable]]:
        """Each hyperedge by its labels, as a solution has them."""
        return ([self.labels[vertex] for vertex in edge] for edge in self.edges)

    def to_list(self) -> list[list[Hashable]]:
        return list(self)

    def __len__(self) -> int:
        return len(self.edges)

    def scopes(self) -> Rows:
        return self.edges

    def select(self, keep: Array) -> "Hypergraph":
        return Hypergraph(self.labels, self.share(keep))

    def share(self, keep: Array | None = None) -> Rows:
        return self.edges if keep is None else normalize(self.edges, keep, signed=False)

    def with_share(self, share: Rows) -> "Hypergraph":
        return Hypergraph(self.labels, share)

    def obstacle(self, budget: object = None) -> str | None:
        small = np.flatnonzero(self.edges.widths < 2)
        if len(small) == 0:
            return None
        edge = self.edges.row(small[0])
        fault = f"has only the vertex {self.mention(edge)}" if len(edge) else "is empty"
        return phrase("hyperedge {} {}; {min_size=2} ignores such hyperedges", small[0] + 1, fault)

    def violation(self, solution: Array) -> str | None:
        edge = checker.monochromatic_edge(self.edges, solution)
        if edge is None:
            return None
        return f"hyperedge {edge + 1} lacks one of the colors: {self.mention(self.edges.row(edge))}"

    def facts(self, solution: Array | None) -> Facts:
        return {"vertices": len(self.labels), "edges": len(self)}
