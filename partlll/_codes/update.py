"""The update code (the paper's "Encoding the net update vectors").

A nonempty update is its total U in the Elias delta code, then which of the C(N+U−1, U) vectors
with that sum it is. By stars and bars that is a subset of N+U−1 places: the stars or the bars,
whichever are fewer. The control bit that comes first belongs to the conversation.
"""

from typing import NamedTuple

import numpy as np

from partlll._codes.bits import Reader, Writer
from partlll._codes.subsets import read_subset, write_subset
from partlll._errors import PeerError
from partlll._rows import Array

# Far more than a turn can resample, and far less than would overflow a counter.
MAX_TOTAL = 1 << 40


class Update(NamedTuple):
    """The counters that grew, in increasing order, and by how much: a sparse u^(j)."""

    indices: Array
    counts: Array

    @staticmethod
    def of_vector(increments: Array) -> "Update":
        indices = np.flatnonzero(increments)
        return Update(indices, increments[indices].astype(np.int64))

    @staticmethod
    def of_indices(indices: Array) -> "Update":
        """One increment for each time an index is listed."""
        return Update(*np.unique(indices.astype(np.int64), return_counts=True))

    @property
    def total(self) -> int:
        """U, the number of increments."""
        return int(self.counts.sum())


EMPTY = Update(np.zeros(0, np.int64), np.zeros(0, np.int64))


def write_update(writer: Writer, counter_count: int, update: Update) -> None:
    total = update.total
    writer.positive(total)
    if total < counter_count:
        places = np.repeat(update.indices, update.counts)
    else:
        vector = np.zeros(counter_count, np.int64)
        vector[update.indices] = update.counts
        places = np.cumsum(vector[:-1])
    write_subset(writer, counter_count + total - 1, places + np.arange(len(places)))


def read_update(reader: Reader, counter_count: int) -> Update:
    if counter_count == 0:
        raise PeerError("a message updates counters, but there are none")
    total = reader.positive(MAX_TOTAL)
    size = min(total, counter_count - 1)
    places = read_subset(reader, counter_count + total - 1, size) - np.arange(size)
    if total < counter_count:
        return Update.of_indices(places)
    return Update.of_vector(np.diff(places, prepend=0, append=total))
