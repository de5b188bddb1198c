"""Whether two shares overlap, by a few bits of their least hashes."""

from collections.abc import Sequence

import numpy as np

from partlll._codes.bits import Writer
from partlll._engine.contract import Ledger
from partlll._engine.script import Script
from partlll._engine.side import Checkpoint, Side
from partlll._engine.versions import Kind
from partlll._protocols.constraints.reconcile.groups import hashes_of
from partlll._protocols.difference import Items
from partlll._rows import Array, Rows, distinct

_PROBES, _PROBE_BITS = 6, 4


class Constraints(Items):
    """Distinct ones, whose items are in order."""

    def __init__(self, rows: Rows, checkpoint: Checkpoint) -> None:
        super().__init__((b"%a" % row for row in rows), checkpoint)
        self.rows = rows


def _probes(share: Rows, count: int) -> Array:
    least = distinct(hashes_of(share))[:count] % (1 << _PROBE_BITS)
    return np.pad(least, (0, count - len(least)))


def _common_length(ours: Sequence[int], theirs: Sequence[int]) -> int:
    """Of the longest sequence that both hold in order."""
    lengths = np.zeros(len(ours) + 1, np.int64)
    for probe in theirs:
        lengths[1:] = np.maximum(lengths[1:], (lengths[:-1] + 1) * (np.array(ours) == probe))
        lengths = np.maximum.accumulate(lengths)
    return int(lengths[-1])


def overlaps(ledger: Ledger) -> Script[bool]:
    """Two messages, the first time. Shares that overlap have mostly the same least hashes."""
    if ledger.shares_overlap is not None and ledger.version.has_lean_batches:
        return ledger.shares_overlap

    def judge(writer: Writer, me: Side[Rows]) -> None:
        ours = _probes(me.share, _PROBES + 2).tolist()
        writer.flag(_common_length(ours, theirs.tolist()) >= _PROBES - 1)

    message = yield lambda writer, me: writer.planes(_probes(me.share, _PROBES), _PROBE_BITS)
    theirs, message.kind = message.planes(_PROBES, _PROBE_BITS), Kind.CHECK
    (message := (yield judge)).kind = Kind.CHECK
    ledger.shares_overlap = message.flag()
    return ledger.shares_overlap
