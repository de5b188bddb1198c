"""What a party does alone: splitting its share in three, and greedy coloring from a few colors."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from partlll._instances.graph import degrees
from partlll._jit import kernel
from partlll._rows import Array
from partlll._solvers.edges.vizing import color_edges


class Parts(NamedTuple):
    """A share as three sets of edges, by their places in it."""

    deferred: Array  # at most two meet at a vertex, which then has degree Δ − 1 or more
    matched: Array  # a matching; each has one end of degree Δ, its hub
    hubs: Array
    colored: Array  # all others
    colors: Array  # of those, below Δ − 1


@kernel
def _defer(edges: Array, counts: Array, least: int, deferred: Array) -> None:
    for edge in range(len(edges)):
        first, second = edges[edge, 0], edges[edge, 1]
        if counts[first] >= least and counts[second] >= least:
            counts[first] -= 1
            counts[second] -= 1
            deferred[edge] = True


def _color_tightly(edges: Array, color_count: int, checkpoint: Callable[[], None]) -> Array:
    """Fournier's theorem: Δ colors do if no two vertices of degree Δ are adjacent."""
    counts = degrees(edges)
    is_full = counts == color_count
    edges = np.where(is_full[edges[:, 1:]], edges[:, ::-1], edges)
    order = np.argsort(is_full[edges[:, 0]], kind="stable")
    colors = np.empty(len(edges), np.int32)
    # More than twice the degree would not make it any quicker.
    enough = min(color_count, 2 * int(counts.max(initial=1)))
    colors[order] = color_edges(edges[order], enough, checkpoint)
    return colors


def split_share(share: Array, max_degree: int, checkpoint: Callable[[], None]) -> Parts:
    """Color all of a simple graph with Δ − 1 colors, but for a matching and some paths and cycles.

    1. Defer each edge whose ends both still have Δ − 1 edges or more. Degrees only fall, so after
       one pass no two such vertices are adjacent. None falls below Δ − 2, so none loses three.
    2. In particular, no two vertices that still have degree Δ are adjacent. So their edges can be
       colored with Δ colors. Each of them then has every color, and one color class is a matching
       that covers them all.
    3. Without it, degrees are at most Δ − 1. The vertices that reach that were not adjacent after
       the first step, so Δ − 1 colors do.
    """
    counts, is_deferred = degrees(share), np.zeros(len(share), np.bool_)
    _defer(share, counts, max_degree - 1, is_deferred)
    is_hub = counts == max_degree
    spokes = np.flatnonzero(is_hub[share].any(axis=1))
    matched = spokes[_color_tightly(share[spokes], max_degree, checkpoint) == 0]
    is_colored = ~is_deferred
    is_colored[matched] = False
    colored = np.flatnonzero(is_colored)
    colors = _color_tightly(share[colored], max_degree - 1, checkpoint)
    ends = share[matched]
    return Parts(np.flatnonzero(is_deferred), matched, ends[is_hub[ends]], colored, colors)


@kernel
def _first_fit(edges: Array, used: Array, color_count: int, colors: Array) -> bool:
    for edge in range(len(edges)):
        first, second = edges[edge, 0], edges[edge, 1]
        taken, color = used[first] | used[second], 0
        while (taken >> color) & 1:
            color += 1
        if color >= color_count:
            return False
        used[first] |= 1 << color
        used[second] |= 1 << color
        colors[edge] = color
    return True


def color_greedily(edges: Array, used: Array) -> Array | None:
    """Give each edge the lowest color that is free at both ends; None if one finds no color.

    ``used`` has a row for each vertex and a column for each of a few colors.
    """
    color_count, colors = used.shape[1], np.empty(len(edges), np.int32)
    masks = used @ (1 << np.arange(color_count, dtype=np.int64))
    return colors if _first_fit(edges, masks, color_count, colors) else None


def usage(edges: Array, colors: Array, vertex_count: int, color_count: int) -> Array:
    """Which of the colors below ``color_count`` occur at each vertex, as ``used`` above."""
    used, low = np.zeros((vertex_count, color_count), np.bool_), colors < color_count
    used[edges[low], colors[low, None]] = True
    return used
