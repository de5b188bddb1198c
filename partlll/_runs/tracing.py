"""The referee's view of a run: every resampling, and whose the colors were. No party sees it."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from partlll._engine.meter import Round
from partlll._engine.party import Party
from partlll._engine.side import Described, Role
from partlll._instances.edge_coloring import EdgeColoring
from partlll._instances.graph import degrees
from partlll._instances.instance import Facts, Instance
from partlll._rows import Array

_SHOWN = 24  # vertices
Rename = Callable[[Iterable[Hashable]], list[Hashable]]


class Tracer:
    """A turn counts once it is sent, so the trace agrees with the report."""

    def __init__(self) -> None:
        self._unsent: dict[str, Iterable[Described]] = {}
        self._sent: list[tuple[Round, Iterable[Described]]] = []

    def note(self, role: Role, turn: Iterable[Described]) -> None:
        self._unsent[str(role)] = turn

    def __call__(self, entry: Round) -> None:
        if entry.resamplings and entry.rule == "resample":
            self._sent.append((entry, self._unsent.pop(entry.party)))

    def steps(self, renamed: Rename) -> list[Facts]:
        steps: list[Facts] = []
        for entry, turn in self._sent:
            for event, variables in turn:
                own = tuple(renamed(event)) if type(event) is tuple else renamed([event])[0]
                step = {"step": len(steps), "round": entry.round, "party": entry.party}
                steps.append(step | {"constraint": own, "variables": renamed(variables)})
        return steps


class Quotas(NamedTuple):
    """The masks have an entry for each party, vertex and color."""

    labels: list[Hashable]
    permitted: Array
    used: Array


def final_quotas(
    graph: Instance, is_alice: Array, colors: Array, parties: Sequence[Party], renamed: Rename
) -> Quotas | None:
    """At some vertices, from the busiest to the least busy. None if the rule has no quotas."""
    if not isinstance(graph, EdgeColoring) or not len(graph):
        return None
    counts = degrees(graph.edges)
    order = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
    shown = order[np.linspace(0, len(order) - 1, min(len(order), _SHOWN)).astype(int)]
    labels, permitted = [graph.labels[vertex] for vertex in shown.tolist()], []
    for party in parties:
        places = {label: place for place, label in enumerate(renamed(party.side.share.labels))}
        vertices = np.array([places.get(label, -1) for label in labels], np.int64)
        mask = party.conversation.outcome.permitted(party.side, vertices[vertices >= 0])
        if mask is None:
            return None
        permitted.append(np.zeros((len(labels), mask.shape[1]), np.bool_))
        permitted[-1][vertices >= 0] = mask
    used = np.zeros_like(permitted)
    for row, vertex in enumerate(shown.tolist()):
        edges = np.flatnonzero((graph.edges == vertex).any(axis=1))
        used[np.where(is_alice[edges], Role.ALICE, Role.BOB), row, colors[edges]] = True
    return Quotas(labels, np.array(permitted), used)


def witness_tree(trace: Sequence[Facts], step: int) -> Any:
    """The paper's "Witness trees". Of several deepest nodes, the parent is the earliest step."""
    import networkx as nx

    tree = nx.DiGraph(root=step)
    deepest: dict[Hashable, tuple[int, int]] = {}  # by variable: the depth and the node
    for earlier in range(step, -1, -1):
        variables = trace[earlier]["variables"]
        parents = [deepest[variable] for variable in variables if variable in deepest]
        if not parents and earlier < step:
            continue
        depth, parent = max(parents, key=lambda found: (found[0], -found[1]), default=(-1, step))
        tree.add_node(earlier, **trace[earlier], depth=depth + 1)
        if parents:
            tree.add_edge(parent, earlier)
        deepest |= dict.fromkeys(variables, (depth + 1, earlier))
    return tree
