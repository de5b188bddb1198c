"""What a party tells of its own Δ − 1 colors, in under 15 bits a vertex.

1. For each vertex, one of five states: it has no edge here; or it is *light*, with at most Δ/2,
   or heavy, and is matched or not. That is 2.34 bits.
2. For each vertex with an edge, which of the first seven colors it has.
3. For each light vertex, a color that it lacks. The message names the color that most of those
   left lack, and marks them in a bitmap over those left; and again, until none is left.

A light vertex lacks at least 3/7 of the colors, since Δ ≥ 8. So does the average color miss 3/7
of the vertices left, and the bitmaps take at most 7/3 bits a vertex in all. No vertex has n edges,
so the first 2n colors serve as well where Δ is larger. Naming 1 + log n / log(7/4) of those takes
under 3 bits a vertex.
"""

from typing import NamedTuple

import numpy as np

from partlll._codes.bits import Reader, Writer, width_below
from partlll._errors import PeerError
from partlll._instances.graph import degrees
from partlll._protocols.edges.deterministic.local import Parts, usage
from partlll._rows import Array

LENT = 7  # colors; so this needs Δ − 1 ≥ 7
_ABSENT, _LIGHT, _HEAVY = 0, 1, 3  # and one more if matched
_STATES = 5


class Summary(NamedTuple):
    """Each array has an entry for every vertex. Colors count from the sender's first."""

    is_present: Array
    is_matched: Array
    used: Array  # a column for each of the first seven colors
    free: Array  # -1 unless the vertex is light


def _candidates(vertex_count: int, max_degree: int) -> int:
    return min(max_degree - 1, 2 * vertex_count)


def _is_light(states: Array) -> Array:
    is_light: Array = (states >= _LIGHT) & (states < _HEAVY)
    return is_light


def write_summary(
    writer: Writer, share: Array, parts: Parts, vertex_count: int, max_degree: int
) -> None:
    counts = degrees(share, vertex_count)
    states = np.select([counts == 0, 2 * counts <= max_degree], [_ABSENT, _LIGHT], _HEAVY)
    states[share[parts.matched]] += 1
    writer.digits(states, _STATES)
    edges = share[parts.colored]
    writer.bits(usage(edges, parts.colors, vertex_count, LENT)[counts > 0])
    candidates, is_left = _candidates(vertex_count, max_degree), _is_light(states)
    vertices, colors = edges.reshape(-1), np.repeat(parts.colors, 2)
    while is_left.any():
        relevant = is_left[vertices]
        vertices, colors = vertices[relevant], colors[relevant]
        color = int(np.bincount(colors, minlength=candidates)[:candidates].argmin())
        has_it = np.zeros(vertex_count, np.bool_)
        has_it[vertices[colors == color]] = True
        writer.fixed(color, width_below(candidates))
        writer.bits(~has_it[is_left])
        is_left = has_it


def read_summary(reader: Reader, vertex_count: int, max_degree: int) -> Summary:
    states = reader.digits(vertex_count, _STATES)
    is_present, used = states != _ABSENT, np.zeros((vertex_count, LENT), np.bool_)
    used[is_present] = reader.bits(LENT * int(is_present.sum())).reshape(-1, LENT)
    candidates, left = _candidates(vertex_count, max_degree), np.flatnonzero(_is_light(states))
    free = np.full(vertex_count, -1, np.int32)
    while len(left):
        color, lacks_it = reader.fixed(width_below(candidates)), reader.bits(len(left)) == 1
        if color >= candidates or 7 * int(lacks_it.sum()) < 3 * len(left):
            raise PeerError("a message offers a color that is out of range or too seldom free")
        free[left[lacks_it]], left = color, left[~lacks_it]
    return Summary(is_present, is_present & (states % 2 == 0), used, free)
