"""Sets of numbers in set-up messages. A set is an increasing array; no array spans the universe."""

import hashlib
from collections.abc import Callable, Iterable
from functools import partial
from itertools import islice

import numpy as np

from partlll._codes.bits import Reader, Writer
from partlll._codes.subsets import read_subset, write_subset
from partlll._engine.script import Script
from partlll._engine.side import AnySide, Checkpoint
from partlll._errors import PeerError
from partlll._rows import Array, stretches

# Equal digests are taken for equal sets. At this length that is as safe as the link's own digest.
DIGEST_BITS = 128
_BATCH = 1 << 17  # items hashed between checkpoints


def digest(data: bytes) -> int:
    return int.from_bytes(hashlib.blake2b(data, digest_size=DIGEST_BITS // 8).digest(), "big")


def hash_words(
    items: Iterable[bytes], words: int, key: bytes = b"", checkpoint: Checkpoint = lambda: None
) -> Array:
    """For each, a row of so many ``words`` of 64 bits."""
    hashed, rest, parts = partial(hashlib.blake2b, digest_size=8 * words, key=key), iter(items), []
    while part := b"".join([hashed(item).digest() for item in islice(rest, _BATCH)]):
        checkpoint()
        parts.append(part)
    return np.frombuffer(b"".join(parts), ">u8").reshape(-1, words)


def keyed_hashes(
    items: Iterable[bytes], key: bytes, checkpoint: Checkpoint = lambda: None
) -> Array:
    """64 bits for each."""
    return hash_words(items, 1, key, checkpoint)[:, 0]


def is_among(numbers: Array, others: Array) -> Array:
    """``np.isin`` for increasing ``others``. That is far slower on numbers as sparse as hashes."""
    if not len(others):
        return np.zeros(len(numbers), np.bool_)
    found: Array = others.take(np.searchsorted(others, numbers), mode="clip") == numbers
    return found


def _coded(universe: int, numbers: Array, *, as_runs: bool) -> Writer:
    writer = Writer()
    writer.flag(as_runs)
    if as_runs:  # where each run of consecutive numbers starts, and where it has ended
        numbers, universe = np.setxor1d(numbers, numbers + 1, assume_unique=True), universe + 1
    writer.count(len(numbers) >> as_runs)
    write_subset(writer, universe, numbers)
    return writer


def write_set(writer: Writer, universe: int, numbers: Array) -> None:
    """As a subset or by its runs, whichever is shorter."""
    numbers = numbers.astype(np.int64, copy=False)
    codes = [_coded(universe, numbers, as_runs=as_runs).message() for as_runs in (False, True)]
    writer.extend(min(codes, key=lambda code: code.length))


def read_set(reader: Reader, universe: int, most: int | None = None) -> Array:
    """A set of up to ``most`` numbers below ``universe``."""
    most = universe if most is None else min(most, universe)
    if not reader.flag():
        return read_subset(reader, universe, reader.count(most))
    ends = read_subset(reader, universe + 1, 2 * reader.count(min(most, (universe + 1) // 2)))
    lengths = ends[1::2] - ends[::2]
    if lengths.sum() > most:
        raise PeerError("a message holds a set that is too large")
    return stretches(ends[::2], lengths)


def write_near(writer: Writer, number: int, known: int) -> None:
    """A number that is likely to be close to a ``known`` one. The same takes one bit."""
    writer.count(abs(number - known))
    if number != known:
        writer.flag(number < known)


def read_near(reader: Reader, known: int, most: int) -> int:
    distance = reader.count(most)
    if not 0 <= (number := known + (-distance if distance and reader.flag() else distance)) <= most:
        raise PeerError("a message holds a count that is out of range")
    return number


def exchange_sets(
    universe: int, own_set: Callable[[AnySide], Array]
) -> Script[tuple[Array, Array]]:
    """Make both parties' sets public. Bob says which of Alice's he has, and then what else."""
    reader = yield lambda writer, me: write_set(writer, universe, own_set(me))
    alice = read_set(reader, universe)

    def reply(writer: Writer, me: AnySide) -> None:
        own = own_set(me)
        rest = np.setdiff1d(own, alice, assume_unique=True)
        write_set(writer, len(alice), np.flatnonzero(np.isin(alice, own)))
        write_set(writer, universe - len(alice), rest - np.searchsorted(alice, rest))

    reader = yield reply
    common, ranks = alice[read_set(reader, len(alice))], read_set(reader, universe - len(alice))
    rest = ranks + np.searchsorted(alice - np.arange(len(alice)), ranks, side="right")
    return alice, np.sort(np.concatenate([common, rest]))
