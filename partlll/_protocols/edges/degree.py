"""Finding Δ exactly, when neither party knows the other's degrees.

If Δ exceeds a known lower bound b, one party has over b/2 edges at a vertex of degree Δ. So:

1. Alice sends her maximum degree.
2. Bob sends the better bound, and his degrees above half of it.
3. Alice adds hers to those; she sends the better bound, and her other degrees above half of it.
4. Bob adds his to those, and sends Δ.

An edge that both hold counts twice, as it must, since each party colors it.
"""

from functools import partial

import numpy as np

from partlll._codes.bits import Writer
from partlll._codes.subsets import read_subset, write_subset
from partlll._engine.script import Named, Script
from partlll._engine.side import Side
from partlll._instances.graph import degrees
from partlll._instances.instance import Labels
from partlll._limits import MAX_COLORS
from partlll._protocols.edges.shares import EdgeShare


def find_degree(labels: Labels) -> Script[int]:
    bound, count = 0, len(labels)
    vertices = theirs = np.zeros(0, np.int64)  # as the last message listed them

    def send(lists_degrees: bool, writer: Writer, me: Side[EdgeShare]) -> None:
        counts = degrees(me.share.edges, count)
        counts[vertices] += theirs
        better = max(bound, int(counts.max(initial=0)))
        writer.count(better - bound)
        if lists_degrees:
            counts[vertices] = 0
            high = np.flatnonzero(counts > better // 2)
            writer.count(len(high))
            write_subset(writer, count, high)
            writer.digits(counts[high] - better // 2 - 1, better - better // 2)

    def named() -> Named:
        return Named([labels[vertex] for vertex in vertices.tolist()])

    for lists_degrees in (False, True, True, False):
        message = yield partial(send, lists_degrees)
        bound += message.count(MAX_COLORS - bound)
        if lists_degrees:
            size, half = message.count(count), bound // 2
            vertices, message.named = read_subset(message, count, size), named
            theirs = message.digits(size, bound - half) + half + 1
    return bound
