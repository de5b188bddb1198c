"""Finding the wrong guesses. Both sides know which groups were guessed, so they go by place.

A *pass* shuffles the groups into blocks that hold about one wrong guess each. The sender gives a
short checksum of every block, and they halve those that differ. A checksum only ever finds a true
difference, and what it misses is left for another pass. A digest of all that remains ends it.
"""

from collections.abc import Callable
from functools import partial
from itertools import count

import numpy as np

from partlll._codes.bits import Reader, Writer
from partlll._coins import entries
from partlll._engine.script import Script
from partlll._engine.side import Side
from partlll._protocols.constraints.reconcile.groups import Groups
from partlll._protocols.difference import compare
from partlll._protocols.sets import read_set, write_set
from partlll._rows import Array, Rows

CHECKSUM_BITS = 2
_FEW = 48  # flags, which are sent as they are


def _write_flags(writer: Writer, flags: Array) -> None:
    if len(flags) <= _FEW:
        writer.bits(flags)
    else:
        write_set(writer, len(flags), np.flatnonzero(flags))


def _read_flags(reader: Reader, size: int) -> Array:
    if size <= _FEW:
        return np.asarray(reader.bits(size) == 1)
    flags = np.zeros(size, np.bool_)
    flags[read_set(reader, size)] = True
    return flags


def _most_bits(blocks: int) -> int:
    """Of their checksums and the reply."""
    return (CHECKSUM_BITS + 2) * blocks + 64


def _one_pass(
    groups: Array,
    blocks: int,
    key: int,
    side: Callable[[Side[Rows]], Groups],
    bits_left: Callable[[], int],
) -> Script[Array | None]:
    """Some of the ``groups`` in which the two sides differ; None if the bits run out."""
    groups = groups[np.argsort(entries(key, groups), kind="stable")]

    def running_checksums(me: Side[Rows]) -> Array:
        each = entries(key, side(me).hashes(groups)) % (1 << CHECKSUM_BITS)
        return np.bitwise_xor.accumulate(np.append(0, each))

    def checksums(me: Side[Rows], starts: Array, ends: Array) -> Array:
        running = me.once(running_checksums)
        sums: Array = running[starts] ^ running[ends]
        return sums

    def send(starts: Array, ends: Array, writer: Writer, me: Side[Rows]) -> None:
        writer.planes(checksums(me, starts, ends), CHECKSUM_BITS)

    def reply(writer: Writer, me: Side[Rows]) -> None:
        _write_flags(writer, checksums(me, starts, ends) != sums)

    def reply_halves(writer: Writer, me: Side[Rows]) -> None:
        writer.bits(left := checksums(me, starts, middles) != lefts)
        _write_flags(writer, (checksums(me, middles, ends) != sums ^ lefts)[left])

    if _most_bits(blocks) > bits_left():
        return None
    cuts = np.arange(blocks + 1) * len(groups) // blocks
    starts, ends, wrong = cuts[:-1], cuts[1:], []
    sums = (yield partial(send, starts, ends)).planes(blocks, CHECKSUM_BITS)
    differ = _read_flags((yield reply), blocks)
    while True:
        wrong.append(groups[starts[differ & (ends - starts == 1)]])
        if not (differ := differ & (ends - starts > 1)).any():
            return np.concatenate(wrong)
        starts, ends, sums = starts[differ], ends[differ], sums[differ]
        if _most_bits(len(starts)) > bits_left():
            return None
        middles = (starts + ends) // 2
        lefts = (yield partial(send, starts, middles)).planes(len(starts), CHECKSUM_BITS)
        left = (message := (yield reply_halves)).bits(len(starts)) == 1
        right = ~left
        right[left] = _read_flags(message, int(np.count_nonzero(left)))
        starts, ends = np.concatenate([starts, middles]), np.concatenate([middles, ends])
        sums, differ = np.concatenate([lefts, sums ^ lefts]), np.concatenate([left, right])


def find_wrong(
    groups: Array,
    expected: int,
    digest_bits: int,
    side: Callable[[Side[Rows]], Groups],
    bits_left: Callable[[], int],
) -> Script[Array | None]:
    """The sender starts, and the receiver ends. None if that would take more bits than are left."""
    remaining = groups

    def digest(key: int, me: Side[Rows]) -> int:
        return side(me).digest(remaining, key) >> (64 - digest_bits)

    for key in count(len(groups) << 20):
        if digest_bits >= bits_left():
            return None
        if not len(remaining) or (
            not expected and (yield from compare(partial(digest, key), digest_bits))[1]
        ):
            break
        blocks = min(max(expected, 2), len(remaining))
        if (wrong := (yield from _one_pass(remaining, blocks, key, side, bits_left))) is None:
            return None
        remaining = np.setdiff1d(remaining, wrong, assume_unique=True)
        expected = len(wrong) // ((1 << CHECKSUM_BITS) - 1)
    return np.setdiff1d(groups, remaining, assume_unique=True)
