"""Finding Δ exactly, when neither party knows the other's degrees.

If Δ exceeds a known lower bound b, one party has over b/2 edges at a vertex of degree Δ. So:

1. Alice sends her maximum degree.
2. Bob sends the better bound, and his degrees above half of it.
3. Alice adds hers to those; she sends the better bound, and her other degrees above half of it.
4. Bob adds his to those, and sends Δ.

An edge that both hold counts twice, as it must, since each party colors it.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from partlll._codes.bits import Reader, Writer
from partlll._codes.subsets import read_subset, write_subset
from partlll._engine.contract import Named, PrivateParameters, Problem, Survey
from partlll._instances.graph import degrees
from partlll._instances.instance import Labels
from partlll._limits import MAX_COLORS
from partlll._rows import Array


class DegreeSurvey(Survey[Array]):
    def __init__(self, labels: Labels, complete: Callable[[int], Problem[Any]]) -> None:
        self._labels, self._vertex_count, self._complete = labels, len(labels), complete
        self._messages = self._bound = 0
        self._vertices = self._degrees = np.zeros(0, np.int64)  # of the last message

    @property
    def _lists_degrees(self) -> bool:
        return self._messages in (1, 2)

    def write(self, writer: Writer, share: Array, own: PrivateParameters) -> None:
        counts = degrees(share, self._vertex_count)
        counts[self._vertices] += self._degrees
        bound = max(self._bound, int(counts.max(initial=0)))
        writer.count(bound - self._bound)
        if self._lists_degrees:
            counts[self._vertices] = 0
            high = np.flatnonzero(counts > bound // 2)
            writer.count(len(high))
            write_subset(writer, self._vertex_count, high)
            writer.digits(counts[high] - bound // 2 - 1, bound - bound // 2)

    def read(self, reader: Reader) -> Problem[Any] | None:
        self._bound += reader.count(MAX_COLORS - self._bound)
        if self._lists_degrees:
            size, half = reader.count(self._vertex_count), self._bound // 2
            self._vertices = read_subset(reader, self._vertex_count, size)
            self._degrees = reader.digits(size, self._bound - half) + half + 1
        self._messages += 1
        return self._complete(self._bound) if self._messages == 4 else None

    def named(self) -> Named:
        listed = self._vertices.tolist() if self._messages in (2, 3) else []
        return Named([self._labels[vertex] for vertex in listed])
