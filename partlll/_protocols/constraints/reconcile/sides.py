"""What each side of ``reconcile`` decides alone. These choices affect only the cost."""

from functools import cached_property

import numpy as np

from partlll._codes.ordering import mirrored
from partlll._codes.share_draft import Adaptive
from partlll._engine.side import Checkpoint
from partlll._protocols.constraints.reconcile.groups import Groups, hashes_of
from partlll._protocols.constraints.reconcile.guesser import Guesser
from partlll._rows import Array, Rows, count_distinct, offsets_of

_LEAST_BATCH, _BATCH_BITS = 1500, 200  # bits in a batch; and what each costs by itself
_FIRST_PART, _LARGEST_PART = 100, 16  # a batch is between these parts of the share
_WRONG_BITS = 15  # to find one wrong guess
_GROUP_BITS = 2  # saved by a right guess, beside its constraints
_FLAG_BITS = 0.3  # for each group of a batch that has any flags
_LEAST_GAIN = 0.05  # a batch that promises to save less than this part is idle
# Idle batches may cost this part of a handover, and reach so far. A long period shows late.
_MOST_WASTE, _LATEST = 0.03, 0.6
# The first batches teach the receiver, and lose a few percent even where guessing then pays.
_MOST_LOSS, _MOST_STAKED, _FREE_BITS = 0.05, 0.07, 64
STAKE_PART, STAKE_BITS = 50, 2  # a batch's checks may take one to four such parts of a handover
_RECURRING, _LARGEST_GROUP = 0.28, 10  # constraints that recur when shifted; in a typical group


def _lumpiness(constraints: Rows, signed: bool, operation: np.ufunc) -> float:
    """Low if the groups are many and alike in size, as gates are."""
    sizes = np.bincount(constraints.reduce(operation, constraints.items >> signed, 0))
    return float(sizes @ np.log2(sizes + 1))


class Sender:
    """It keeps an account of what guessing has gained, against the ``plain`` code of its share."""

    def __init__(self, rest: Rows, count: int, signed: bool, plain: Adaptive) -> None:
        lowest, highest = (_lumpiness(rest, signed, way) for way in (np.minimum, np.maximum))
        # A share that is mirrored for its quote must be so in batches, or they cost more.
        self.flip = lowest < highest and not plain.is_mirrored
        self.is_in_plain_order = self.flip != plain.is_mirrored
        self.groups = Groups(mirrored(rest, count, signed) if self.flip else rest, count, signed)
        self._signed, self._cost = signed, plain.message.length
        self._least = int(max(len(rest) / _FIRST_PART, _LEAST_BATCH * len(rest) / self._cost)) + 1
        sets = mirrored(plain.sets, count, signed) if self.flip else plain.sets
        heads = sets.reduce(np.maximum, sets.items >> signed, 0)
        self._plain_costs = offsets_of(np.bincount(heads, plain.costs, count).astype(np.int64))

    def _loss(self, spent: int, done: int) -> float:
        """The part of a handover that is lost, if ``spent`` bits have settled so many groups."""
        return float((spent - _FREE_BITS - self._plain_costs[done]) / self._cost)

    def can_afford(self, spent: int, done: int) -> bool:
        return self._loss(spent, done) <= _MOST_LOSS

    def stake(self, spent: int, done: int) -> int:
        """The parts of a handover that it would risk on the checks of the next batch."""
        parts = int((_MOST_STAKED - self._loss(spent, done)) * STAKE_PART)
        return min(max(parts, 1), 1 << STAKE_BITS)

    def may_be_guessed(self) -> bool:
        """Large groups are never guessed whole, and in a shuffled share nothing recurs."""
        rows, heads, signed = self.groups.rows, self.groups.heads, self._signed
        shifted = rows.with_items(rows.items - np.repeat(heads << signed, rows.widths))
        recurs = count_distinct(hashes_of(shifted)) < (1 - _RECURRING) * len(rows)
        return recurs and bool(np.median(np.bincount(heads)[heads]) <= _LARGEST_GROUP)

    def batch_end(self, spent: int, done: int) -> int:
        """Batches double, so that the receiver learns as it goes.

        A sender that is behind keeps them short, so that their checks fit its ``stake``.
        """
        starts = self.groups.starts
        part = min(1 / _LARGEST_PART, _MOST_STAKED - self._loss(spent, done))
        size = max(min(starts[done], int(part * starts[-1])), self._least)
        return min(int(np.searchsorted(starts, starts[done] + size)), len(starts) - 1)


class Receiver:
    """Its guesses stay here, apart from what it was told, until a digest confirms them."""

    def __init__(
        self, own: Rows, count: int, signed: bool, flip: bool, checkpoint: Checkpoint
    ) -> None:
        self._count, self._signed, self._flip = count, signed, flip
        self._own = Groups(own, count, signed)
        self._guesser, self._batch = Guesser(self._own, signed, checkpoint), range(0)
        self._guesses: list[Rows] = []  # of all flagged groups
        self._idle = 0  # batches in a row that promised no gain
        self.guessed, self.has_hope = Groups(Rows.of([]), count, signed), True

    def flag(self, batch: range, right: Array, sent: Rows, bits: float) -> tuple[Array, int]:
        """The groups worth guessing, and about how many of them will be wrong.

        Of the last batch, the guesses for ``right`` stood, and ``sent`` came. A constraint takes
        about so many ``bits``.
        """
        sent = mirrored(sent, self._count, self._signed) if self._flip else sent
        theirs = Groups(Rows.join([sent, self.guessed.of(right)]), self._count, self._signed)
        self._guesser.learn(self._batch, theirs)
        self._batch, (chances, sizes, constraints) = batch, self._guesser.guess(batch)
        savings = chances * (bits * sizes + _GROUP_BITS) - (1 - chances) * _WRONG_BITS
        gain = float(savings[savings > 0].sum())
        is_flagged = (savings > 0) & (gain >= len(batch) * _FLAG_BITS)
        size = int(self._own.starts[batch.stop] - self._own.starts[batch.start])
        self._idle = self._idle + 1 if gain < _LEAST_GAIN * bits * size else 0
        total = len(self._own.rows)
        is_late = self._idle > 2 and self._own.starts[batch.start] > _LATEST * total
        self.has_hope = not is_late and (self._idle - 2) * _BATCH_BITS < _MOST_WASTE * bits * total
        self._guesses.append(constraints.select(np.repeat(is_flagged, sizes)))
        self.guessed = Groups(self._guesses[-1], self._count, self._signed)
        return batch.start + np.flatnonzero(is_flagged), round((1 - chances)[is_flagged].sum())

    @cached_property
    def all_guessed(self) -> Groups:
        """Of all batches, once the last is over."""
        return Groups(Rows.join(self._guesses), self._count, self._signed)
