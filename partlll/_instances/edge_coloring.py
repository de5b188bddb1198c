"""Graphs whose edges are to be colored."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from partlll._choices import ProblemName
from partlll._instances import checker
from partlll._instances.graph import Graph, degrees
from partlll._instances.instance import Apart, Facts, Instance, Labels
from partlll._instances.obstacles import schedule_obstacle
from partlll._instances.slots import Slots
from partlll._instances.terms import Terms, distinct_pairs
from partlll._rows import Array, Rows, count_distinct


def color_budget(eps: Fraction, degree: int) -> int:
    return max(math.floor((1 + eps) * degree), degree + 1)


def too_many_edges(degree: int, budget: int, label: Hashable | None) -> str:
    vertex = "a vertex" if label is None else f"vertex {str(label)[:40]!r}"
    return f"{vertex} has {degree:,} edges or more, but the budget is {budget:,}"


@dataclass(eq=False)
class EdgeColoring(Instance):
    """The fields are those of a ``Graph``. A solution has a color for each edge, in order."""

    labels: Labels
    edges: Array
    multigraph: bool = False
    bipartite: bool = False
    ids: Sequence[str] | None = None
    sides: tuple[str, str] | None = None
    cancelled: frozenset[str] = frozenset()
    terms: Terms | None = None

    name = ProblemName.EDGECOLOR

    @property
    def suits_sat(self) -> bool:
        """Without terms it has theorems for its budgets. And its encoding is vast."""
        return self.terms is not None

    @property
    def slots(self) -> Slots | None:
        return None if self.terms is None else self.terms.slots

    @staticmethod
    def of(graph: Graph) -> "EdgeColoring":
        instance = EdgeColoring(
            graph.labels,
            graph.edges,
            graph.multigraph,
            graph.bipartite,
            graph.ids,
            graph.sides,
            graph.cancelled,
            graph.terms,
        )
        instance.origins = graph.origins
        return instance

    @property
    def graph(self) -> Graph:
        return Graph(
            self.labels,
            self.edges,
            self.multigraph,
            self.bipartite,
            self.origins,
            self.ids,
            self.sides,
            self.cancelled,
            self.terms,
        )

    @property
    def traits(self) -> dict[str, bool]:
        return {"multigraph": self.multigraph, "bipartite": self.bipartite}

    @property
    def solution_size(self) -> int:
        return len(self.edges)

    def __len__(self) -> int:
        return len(self.edges)

    def scopes(self) -> Rows:
        return Rows.of_matrix(self.edges)

    def select(self, keep: Array) -> "EdgeColoring":
        return self.take(np.flatnonzero(keep))

    def take(self, places: Array) -> "EdgeColoring":
        ids = None if self.ids is None else [self.ids[edge] for edge in places.tolist()]
        taken = replace(self, edges=self.edges[places], ids=ids)
        if self.terms is not None:
            after = np.full(len(self), -1)
            after[places] = np.arange(len(places))
            taken.terms = self.terms.moved(after)
        return taken

    def dealt(self, alices: Array, bobs: Array) -> "tuple[EdgeColoring, EdgeColoring]":
        """The shares with the edges at these places. A bar is Alice's if she has an edge there."""
        alice, bob = self.take(alices), self.take(bobs)
        if alice.terms is not None and bob.terms is not None:
            barred = alice.terms.barred
            is_hers = degrees(alice.edges, len(self.labels))[barred[:, 0]] > 0
            alice.terms = replace(alice.terms, barred=barred[is_hers])
            bob.terms = replace(bob.terms, barred=barred[~is_hers])
        return alice, bob

    def keep_apart(self, places: Array, alices: int) -> None:
        """The first ``alices`` of the edges at ``places`` are Alice's, and the others Bob's."""
        alice, bob = places[:alices], places[alices:]
        self.apart = Apart(self.dealt(alice, bob), (alice, bob))

    def share(self, keep: Array | None = None) -> Array:
        return self.edges if keep is None else self.edges.compress(keep, axis=0)

    def merge(self, is_alice: Array, alice: Array, bob: Array) -> Array:
        if self.apart is not None:
            return super().merge(is_alice, alice, bob)
        colors = np.empty(len(self), np.int32)
        colors[np.flatnonzero(is_alice)], colors[np.flatnonzero(~is_alice)] = alice, bob
        return colors

    def obstacle(self, budget: object = None) -> str | None:
        if self.terms is not None:
            count = budget if isinstance(budget, int) else None
            return schedule_obstacle(self.labels, self.edges, self.terms, count)
        if isinstance(budget, int) and (counts := degrees(self.edges)).max(initial=0) > budget:
            return too_many_edges(int(counts.max()), budget, self.labels[int(counts.argmax())])
        return None

    def violation(self, solution: Array) -> str | None:
        if (solution < 0).any():
            return f"edge {self.mention(self.edges[np.argmax(solution < 0)])} has no color"
        clash = checker.clashing_edges(self.edges, solution)
        if clash is None:
            return None if self.terms is None else self._breach(self.terms, solution)
        first, second = (self.mention(self.edges[edge]) for edge in clash)
        color = (self.terms or Terms()).spell(solution[clash[0]])
        return f"edges {first} and {second} meet and both have {color}"

    def _breach(self, terms: Terms, solution: Array) -> str | None:
        if (row := checker.unfixed_edge(terms.fixed, solution)) is not None:
            edge, color = terms.fixed[row]
            ends, has = self.mention(self.edges[edge]), terms.spell(solution[edge])
            return f"edge {ends} is fixed at {terms.spell(color)}, but has {has}"
        if (found := checker.barred_edge(self.edges, terms.barred, solution)) is not None:
            ends, has = self.mention(self.edges[found[0]]), terms.spell(solution[found[0]])
            return f"edge {ends} has {has}, which is barred for {self.labels[found[1]]}"
        return None

    def excess(self, solution: Array, budget: int) -> str | None:
        """The first edge whose color is not below ``budget``, in words."""
        if solution.max(initial=-1) < budget:
            return None
        edge = np.argmax(solution >= budget)
        ends = self.mention(self.edges[edge])
        return f"edge {ends} has color {solution[edge]}, but only 0 to {budget - 1} are allowed"

    def facts(self, solution: Array | None) -> Facts:
        colors = None if solution is None else count_distinct(solution)
        facts: Facts = {"vertices": len(self.labels), "edges": len(self), "colors": colors}
        if (terms := self.terms) is not None:
            facts["barred"] = len(distinct_pairs(terms.barred))
            facts["fixed"] = count_distinct(terms.fixed[:, 0])
            facts["kept"] = count_distinct(terms.kept[:, 0]) if terms.has_plan else None
            is_known = terms.has_plan and solution is not None
            facts["moved"] = int(terms.moves(np.asarray(solution)).sum()) if is_known else None
        return facts
