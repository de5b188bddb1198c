"""Graphs whose vertices take colors from lists."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from partlll._choices import ProblemName
from partlll._instances import checker
from partlll._instances.graph import Graph, max_degree
from partlll._instances.instance import Facts, Instance, Labels
from partlll._palette import ColorCount, OfDegree, vertex_colors
from partlll._rows import Array, Rows, count_distinct


class ColorLists(NamedTuple):
    """For each vertex, its colors as places in ``names``. Without ``rows``, each has them all."""

    names: Labels
    rows: Rows | None = None

    @staticmethod
    def of_count(colors: ColorCount, edges: Array) -> "ColorLists":
        """The same colors for all."""
        count = vertex_colors(colors, max_degree(edges)) if isinstance(colors, OfDegree) else colors
        return ColorLists(range(count))


@dataclass(eq=False)
class ListColoring(Instance):
    """A simple graph with a nonempty list of distinct colors at each vertex."""

    labels: Labels
    edges: Array
    lists: ColorLists

    name = ProblemName.LISTCOLOR

    @staticmethod
    def of(graph: Graph, lists: ColorLists) -> "ListColoring":
        instance = ListColoring(graph.labels, graph.edges, lists)
        instance.origins = graph.origins
        return instance

    def __len__(self) -> int:
        return len(self.edges)

    def scopes(self) -> Rows:
        return Rows.of_matrix(self.edges)

    def select(self, keep: Array) -> "ListColoring":
        return replace(self, edges=self.edges[keep])

    def share(self, keep: Array | None = None) -> Rows:
        return Rows.of_matrix(self.edges if keep is None else self.edges[keep])

    def with_share(self, share: Rows) -> "ListColoring":
        return replace(self, edges=share.items.reshape(-1, 2))

    def violation(self, solution: Array) -> str | None:
        vertex = checker.off_list(self.lists.rows, len(self.lists.names), solution)
        if vertex is not None:
            return f"vertex {self.labels[vertex]} has a color that is not on its list"
        edge = checker.equal_ends(self.edges, solution)
        if edge is None:
            return None
        return f"the ends of edge {self.mention(self.edges[edge])} do not have different colors"

    def facts(self, solution: Array | None) -> Facts:
        return {
            "vertices": len(self.labels),
            "edges": len(self),
            "max_degree": max_degree(self.edges),
            "colors": None if solution is None else count_distinct(solution[solution >= 0]),
            "color_budget": len(self.lists.names),
        }


def with_colors(labels: Labels, edges: Array, colors: ColorCount) -> ListColoring:
    """Every vertex has the same ``colors``; Δ is that of ``edges``."""
    return ListColoring(labels, edges, ColorLists.of_count(colors, edges))
