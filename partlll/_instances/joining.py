"""Constraints that were numbered apart, over one list of labels."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from partlll._errors import InputError
from partlll._instances.graph import Graph, find_edges, simplify
from partlll._instances.hypergraph import Hypergraph
from partlll._instances.identity import Sided, folded, label_key, look_alikes
from partlll._instances.instance import Labels
from partlll._instances.meetings import Merged, merge_copies
from partlll._instances.terms import joined_terms
from partlll._phrases import phrase
from partlll._rows import Array, Rows

Part: TypeAlias = Hypergraph | Graph
HALF_NAMED = "only one side has the same name in both tables; check which columns were read"


def _renumbered(vertices: Array, own: Labels, labels: Labels) -> Array:
    if isinstance(own, range) and labels[: len(own)] == own:
        return vertices
    known = {label_key(label): place for place, label in enumerate(labels)}
    places = np.array([known.get(label_key(label), -1) for label in own], np.int32)
    renumbered: Array = places[vertices]
    if (renumbered < 0).any():
        label = str(own[vertices[renumbered < 0][0]])
        raise InputError(f"vertex {label[:40]!r} is not among the public vertices")
    return renumbered


def over_labels(part: Part, labels: Labels) -> Any:
    """The same constraints in the same order, over ``labels``, which must cover them."""
    if isinstance(part, Graph):
        return replace(part, labels=labels, edges=_renumbered(part.edges, part.labels, labels))
    vertices = _renumbered(part.edges.items, part.labels, labels)
    moved = Hypergraph(labels, part.edges.with_items(vertices))
    moved.origins = part.origins
    return moved


def all_labels(alice: Labels, bob: Labels) -> Labels:
    """Those of two files, each once, in its first spelling."""
    if isinstance(alice, range) and isinstance(bob, range) and alice.start == bob.start:
        return max(alice, bob, key=len)
    firsts: dict[str, Any] = {}
    for label in (*alice, *bob):
        firsts.setdefault(label_key(label), label if isinstance(label, str | tuple) else str(label))
    return list(firsts.values())


def look_alikes_across(whole: Labels, alices: int) -> list[tuple[str, str]]:
    """Pairs of a label among the first ``alices`` and one after them."""
    groups = (group for group in look_alikes(whole) if group[0] < alices <= group[-1])
    return [(str(whole[group[0]]), str(whole[group[-1]])) for group in groups]


def are_crossed(alice: Sequence[object], bob: Sequence[object]) -> bool | None:
    """Whether two pairs of columns' names stand in opposite orders. None if they do not tell."""
    if len(alice) < 2 or len(bob) < 2:
        return None
    straight, crossed = (
        alice[0] == bob[0] or alice[1] == bob[1],
        alice[0] == bob[1] or alice[1] == bob[0],
    )
    return None if straight == crossed else crossed


def side_names(part: Any) -> list[str]:
    """Of the two columns of a bipartite table, folded; none if it has no header."""
    return list(map(folded, part.sides or ()))


def with_sides_swapped(labels: Labels) -> Labels:
    return [Sided(1 - x.side, x.label) if isinstance(x, Sided) else x for x in labels]


def _aligned(alice: Graph, bob: Graph) -> Graph:
    """Bob's graph, with its sides in the order of Alice's."""
    if alice.bipartite != bob.bipartite:
        cause = "only one of the two files says that it is bipartite"
        raise InputError(phrase("{}; use {bipartite=True}", cause))
    if not are_crossed(side_names(alice), side_names(bob)):
        return bob
    origins = (bob.origins[0].turned(),)
    return replace(
        bob, labels=with_sides_swapped(bob.labels), edges=bob.edges[:, ::-1], origins=origins
    )


def join_edges(alice: Graph, bob: Graph, *, common_edges: bool) -> Merged:
    """Of two graphs over the same labels. In a simple graph, an edge that both hold is one."""
    ids = None if alice.ids is None or bob.ids is None else [*alice.ids, *bob.ids]
    both = replace(alice, edges=np.concatenate([alice.edges, bob.edges]), ids=ids)
    terms = joined_terms([alice.terms, bob.terms], [len(alice.edges), len(bob.edges)])
    both = replace(both, cancelled=alice.cancelled | bob.cancelled, terms=terms)
    whole, places = both, np.arange(len(both.edges))
    if common_edges:
        whole, places = merge_copies(both, places >= len(alice.edges))
    elif not alice.multigraph and len(edges := simplify(both.edges).edges) < len(places):
        places = find_edges(both.edges, edges)
        whole = replace(both, edges=edges, terms=terms and terms.moved(places))
    bobs = (origin.moved(places[len(alice.edges) :]) for origin in bob.origins)
    return Merged(replace(whole, origins=(*alice.origins, *bobs)), places)


def join(alice: Any, bob: Any, *, common_edges: bool = False) -> tuple[Part, Array]:
    """Alice's constraints, then Bob's others; and the place of each that was given."""
    bob = _aligned(alice, bob) if isinstance(alice, Graph) else bob
    labels = all_labels(alice.labels, bob.labels)
    alice, bob = over_labels(alice, labels), over_labels(bob, labels)
    if isinstance(alice, Graph):
        return join_edges(alice, bob, common_edges=common_edges)
    whole = Hypergraph(labels, Rows.join([alice.edges, bob.edges]))
    whole.origins = alice.origins + bob.origins
    return whole, np.arange(len(whole))
