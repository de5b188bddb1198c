"""An *announcement* names vertices at which the sender takes more colors than the layout gives it.

Under a stated Δ the names are enough, since each party then takes its own degree and half of
K − Δ there. Otherwise the sender adds its new quotas, and the peer keeps at most the rest.
"""

from typing import NamedTuple

import numpy as np

from partlll._codes.bits import Reader, Writer
from partlll._codes.subsets import read_subset, write_subset
from partlll._errors import PeerError
from partlll._protocols.edges.shares import FULL_WIDTH, Naming
from partlll._rows import Array

_FEW = 256


class Announcement(NamedTuple):
    width: int  # of the fingerprints
    names: Array  # increasing
    quotas: Array | None

    @staticmethod
    def of(width: int, names: Array, quotas: Array | None) -> "Announcement":
        """Vertices that share a name are announced once, with the highest of their quotas."""
        distinct, places = np.unique(names, return_inverse=True)
        if quotas is None:
            return Announcement(width, distinct, None)
        highest = np.zeros(len(distinct), np.int64)
        np.maximum.at(highest, places, quotas)
        return Announcement(width, distinct, highest)

    def write(self, writer: Writer, naming: Naming) -> None:
        writer.count(count := len(self.names))
        if count == 0:
            return
        naming.write_width(writer, self.width)
        write_subset(writer, naming.universe(self.width), self.names)
        if self.quotas is not None:
            # Most quotas are close to the least, so the running sums of the excesses lie densely.
            writer.count(least := int(self.quotas.min()))
            sums = np.cumsum(self.quotas - least + 1)
            writer.count(int(sums[-1]) - count)
            write_subset(writer, int(sums[-1]) - 1, sums[:-1] - 1)

    @staticmethod
    def read(reader: Reader, naming: Naming, most_quota: int | None) -> "Announcement":
        """``most_quota`` is None if the names come alone."""
        # Fingerprints are sparse among their kind, so each of many takes a bit at least.
        most = naming.universe(FULL_WIDTH) if naming.listed else max(len(reader.rest), _FEW)
        if (count := reader.count(most)) == 0:
            return NO_ANNOUNCEMENT
        width = naming.read_width(reader)
        if count > naming.universe(width):
            raise PeerError("a message names more vertices than there are names")
        names = read_subset(reader, naming.universe(width), count)
        if most_quota is None:
            return Announcement(width, names, None)
        least = reader.count(most_quota)
        total = count + reader.count(count * (most_quota - least))
        sums = read_subset(reader, total - 1, count - 1)
        quotas = np.diff(sums, prepend=-1, append=total - 1) - 1 + least
        if quotas.max() > most_quota:
            raise PeerError("a message takes more colors than there are")
        return Announcement(width, names, quotas)


NO_ANNOUNCEMENT = Announcement(FULL_WIDTH, np.zeros(0, np.int64), None)
