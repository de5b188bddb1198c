"""Which edge each line of a coloring is for, where several edges have the same ends."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import cycle
from typing import Any

import numpy as np

from partlll._errors import InputError
from partlll._instances.edge_coloring import EdgeColoring
from partlll._instances.graph import edge_keys, find_edges, occurrences
from partlll._instances.identity import Sided, as_compared, distinct_labels, has_owner
from partlll._instances.meetings import id_numbers
from partlll._rows import Array
from partlll.formats._readers.solution_reader import Entries
from partlll.formats._text.loading import counted, quote
from partlll.formats._text.reading import Reading


def _without_owners(graph: EdgeColoring) -> EdgeColoring:
    """As a solution names its vertices: both sides' own class 7a by one label."""

    def plain(label: Any) -> Any:
        if isinstance(label, Sided):
            return label._replace(label=plain(label.label))
        return label.label if has_owner(label) else label

    if isinstance(graph.labels, range) or not any(map(has_owner, graph.labels)):
        return graph
    labels, places = distinct_labels(map(plain, graph.labels), as_compared)
    named = replace(graph, labels=labels, edges=places[graph.edges])
    named.origins = graph.origins
    return named


def _in_order(pairs: Array, graph: EdgeColoring, edges: Array) -> Array:
    """The k-th line for a pair is for the k-th of these ``edges`` that joins it."""
    own, given = edge_keys(graph.edges[edges]), edge_keys(pairs)
    order = np.argsort(own, kind="stable")
    places = np.searchsorted(own[order], given) + occurrences(given)
    if (extra := places >= np.searchsorted(own[order], given, side="right")).any():
        ends = graph.mention(pairs[extra.argmax()])
        raise InputError(f"edge {ends} is colored more often than the graph has it")
    found: Array = edges[order[places]]
    return found


def _by_id(pairs: Array, colors: Array, ids: Sequence[str], graph: EdgeColoring) -> Array:
    """The edge of each line, by its meeting's id.

    A meeting with k edges takes k lines, in the order of their colors. If both shares list it, the
    next k lines are for the same edges again.
    """
    meetings: dict[str, list[int]] = {}
    for edge, name in enumerate(graph.ids or ()):
        meetings.setdefault(name, []).append(edge)
    for name in ids:
        if name not in meetings:
            raise InputError(f"no meeting has the id {quote(name)}")
    numbers, sizes = id_numbers(ids), np.array([len(meetings[name]) for name in ids], np.int64)
    turns = {name: cycle(own) for name, own in meetings.items()}
    edges = np.zeros(len(ids), np.int64)
    for line in np.lexsort((colors, occurrences(numbers) // sizes)).tolist():
        edges[line] = next(turns[ids[line]])
    if (differs := edge_keys(pairs) != edge_keys(graph.edges[edges])).any():
        line = int(differs.argmax())
        raise InputError(f"meeting {quote(ids[line])} is not {graph.mention(pairs[line])}")
    return edges


def _assigned(entries: Entries, graph: EdgeColoring, listed: Array, may_repeat: bool) -> Array:
    """Rows of an edge and its color. ``listed``: the edges as the instance's files have them."""
    (pairs, colors, ids), named = entries, np.zeros((0, 2), np.int64)
    if ids is not None:
        has_id = np.array(list(map(bool, ids)), np.bool_)
        edges = _by_id(pairs[has_id], colors[has_id], list(filter(None, ids)), graph)
        named = np.column_stack([edges, colors[has_id]])
        pairs, colors = pairs[~has_id], colors[~has_id]
        listed = listed[np.array([not name for name in graph.ids or ()], np.bool_)[listed]]
    elif may_repeat and len(pairs) != len(listed):  # then one line stands for each edge
        listed = listed[occurrences(listed) == 0]
        if len(pairs) > len(listed):
            kinds = np.unique(
                np.column_stack([edge_keys(pairs), colors]), axis=0, return_inverse=True
            )
            is_first = occurrences(kinds[1]) == 0
            pairs, colors = pairs[is_first], colors[is_first]
    return np.vstack([named, np.column_stack([_in_order(pairs, graph, listed), colors])])


def _together(parts: Sequence[Entries]) -> Entries:
    ids = [name for part in parts for name in part.ids or ()]
    places, colors = (np.concatenate([part[field] for part in parts]) for field in (0, 1))
    return Entries(places, colors, ids if all(part.ids is not None for part in parts) else None)


def _meeting_colors(
    parts: Sequence[Entries], graph: EdgeColoring, named: EdgeColoring, reading: Reading
) -> Array:
    listings = [np.arange(len(graph))] if graph.apart is None else list(graph.apart.places)
    if len(parts) != len(listings):
        parts, listings = [_together(parts)], [np.concatenate(listings)]
    may_repeat = reading.common_edges or not graph.multigraph
    rows = [
        _assigned(part, named, listed, may_repeat)
        for part, listed in zip(parts, listings, strict=True)
    ]
    edges, colors = np.concatenate(rows).T
    solution = np.full(len(graph), -1, np.int32)
    solution[edges] = colors
    if (differs := solution[edges] != colors).any():
        edge = int(edges[differs.argmax()])
        name = f" with the id {quote(graph.ids[edge])}" if graph.ids and graph.ids[edge] else ""
        raise InputError(
            f"edge {graph.mention(graph.edges[edge])}{name} is given two different colors"
        )
    return solution


def _simple_colors(parts: Sequence[Entries], graph: EdgeColoring) -> tuple[Array, Entries]:
    """A color for each edge of a simple graph, and the further colors that some were given.

    Parties that both hold an edge need not know it, and each colors it.
    """
    solution = np.full(len(graph), -1, np.int32)
    further, allowed = [], sum(origin.merged for origin in graph.origins)
    for pairs, colors, _ in parts:
        places = find_edges(pairs, graph.edges)
        own = np.full(len(graph), -1, np.int32)
        own[places] = colors
        if np.count_nonzero(twice := own[places] != colors) > allowed:
            cause = f"{graph.mention(pairs[twice.argmax()])} is given two different values"
            raise InputError(f"{cause}; Alice's and Bob's parts go in two files")
        solution = np.where(solution < 0, own, solution)
        further.append(np.column_stack([places, colors])[solution[places] != colors])
    places, colors = np.unique(np.concatenate(further), axis=0).T
    return solution, Entries(graph.edges[places], colors.astype(np.int32))


def edge_values(
    graph: EdgeColoring,
    solutions: Sequence[Any],
    read: Callable[[Any, EdgeColoring], Entries],
    reading: Reading,
) -> tuple[EdgeColoring, Array]:
    """What the ``solutions`` say together, and the graph that the checker holds it to."""
    named = _without_owners(graph)
    views = [named] * len(solutions)
    if len(solutions) == len(graph.origins) == 2:
        # Bob's table may have its columns in another order.
        views[1] = replace(named)
        views[1].origins = graph.origins[::-1]
    parts = list(map(read, solutions, views))
    if graph.multigraph or reading.keeps_apart:
        return graph, _meeting_colors(parts, graph, named, reading)
    colors, further = _simple_colors(parts, graph)
    if count := len(further.colors):
        remark = "an edge that both sides hold is colored by each, and counts as two"
        reading.notify(f"{counted(count, 'second color')} checked too: {remark}")
    edges = np.concatenate([graph.edges, further.places])
    return replace(graph, edges=edges), np.append(colors, further.colors)
