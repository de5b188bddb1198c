"""Two parties hold nearly equal sets, and each learns which of its items the other has too.

The cost follows the difference, not the sets. A *pass* orders the items by a keyed hash, and halves
the range of hashes again and again. Alice sends a short checksum of each left half, and Bob says
which halves differ. Where one party has nothing, the other sets its items aside. So an item that
both have is never set aside, whatever the checksums do.

Passes go on, with new keys, until the remaining items have the same digest. Only that decides: a
checksum that matches by chance costs another pass. If the sets have little in common, a pass turns
to a list of the smaller set's fingerprints instead.
"""

import hashlib
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import partial
from itertools import count, groupby
from typing import NamedTuple

import numpy as np

from partlll._codes.bits import Reader, Writer
from partlll._coins import derive_seed, entries
from partlll._engine.script import Script, Speech, say_nothing
from partlll._engine.side import AnySide, Checkpoint, Role
from partlll._engine.versions import Version
from partlll._errors import PeerError, Stop
from partlll._limits import MAX_CONSTRAINTS
from partlll._protocols.sets import (
    hash_words,
    is_among,
    read_near,
    read_set,
    write_near,
    write_set,
)
from partlll._rows import Array, distinct

CHECKSUM_BITS = 3
_DIGEST_BITS, _HASH_BITS = 64, 48
_GLANCE_BITS = 6  # of the digest, which go first
_MOST_IDLE_PASSES = 100  # in a row; even with checksums of one bit, each has a fair chance
_SPARE_BITS = 3  # of a fingerprint, so that one item in eight matches by chance
# A list takes some 6 bits an item, and halving some 24 for each range that is still open.
_ITEMS_PER_RANGE, _FEW_RANGES = 6, 8
_FIRST_WIDTH, _MOST_SWEEPS = 4, 60
_FEW_ITEMS, _ODDS = 32, 128  # two sets with nothing in common pass ``may_share`` once in so many


class Items:
    """One party's distinct items. It never leaves that party.

    Each is hashed once, to 128 bits. A pass only mixes those with its key, which is far quicker.
    """

    def __init__(self, items: Iterable[bytes], checkpoint: Checkpoint = lambda: None) -> None:
        self._names = hash_words(items, 2, checkpoint=checkpoint).astype(np.int64)

    def __len__(self) -> int:
        return len(self._names)

    def hashes(self, key: bytes, places: Array) -> Array:
        """63 bits for the items there. The highest place one, and the others make its checksum."""
        first, second = self._names[places].T.copy()
        return entries(derive_seed(0, key.decode()), first, second)

    def digest(self, key: bytes, places: Array) -> int:
        names = self._names[places]
        whole = names[np.lexsort(names.T)].astype(">i8").tobytes()
        return int.from_bytes(hashlib.blake2b(whole, digest_size=8, key=key).digest(), "big")


class _Sieve(NamedTuple):
    """The items of ``roles`` whose hashes start with one of ``prefixes`` stay, or else go."""

    key: bytes
    roles: tuple[Role, ...]
    width: int
    prefixes: Array  # increasing
    stay: bool


class Common:
    """What the messages have shown: how many items both have, and for each party which."""

    def __init__(self, sizes: Sequence[int]) -> None:
        self.sizes, self.count, self.sieves = sizes, 0, list[_Sieve]()
        self._sifted: dict[Items, tuple[int, Array]] = {}  # what so many sieves have left

    def remaining(self, items: Items, role: Role) -> Array:
        """The places of a party's ``items`` that were not set aside."""
        done, places = self._sifted.get(items) or (0, np.arange(len(items)))
        for key, sieves in groupby(self.sieves[done:], lambda sieve: sieve.key):
            hashes, stays = items.hashes(key, places), np.ones(len(places), np.bool_)
            order = np.argsort(hashes)  # in which they are looked up many times faster
            places, hashes = places[order], hashes[order]
            for _, roles, width, prefixes, stay in sieves:
                if role in roles:
                    stays &= is_among(hashes >> (63 - width), prefixes) == stay
            places = places[stays]
        self._sifted[items] = len(self.sieves), places
        return places

    def mask(self, items: Items, role: Role) -> Array:
        """Which of a party's ``items`` its peer has too."""
        if len(places := self.remaining(items, role)) != self.count:
            raise PeerError("the peer miscounted what both sides have")
        mask = np.zeros(len(items), np.bool_)
        mask[places] = True
        return mask


class _Ordered:
    """A party's remaining items, in the order of one pass."""

    def __init__(self, hashes: Array, bits: int) -> None:
        self.hashes = np.sort(hashes)
        # No checksum is 0, so a single difference always shows.
        checksums = 1 + (self.hashes & 0x7FFF) % ((1 << bits) - 1)
        self._sums = np.bitwise_xor.accumulate(np.append(0, checksums))

    def _bounds(self, prefixes: Array, width: int) -> tuple[Array, Array]:
        lows = prefixes << (63 - width)
        highs = lows + ((1 << (63 - width)) - 1)
        return np.searchsorted(self.hashes, lows), np.searchsorted(self.hashes, highs, side="right")

    def is_empty(self, prefixes: Array, width: int) -> Array:
        empty: Array = np.equal(*self._bounds(prefixes, width))
        return empty

    def checksums(self, prefixes: Array, width: int) -> Array:
        first, last = self._bounds(prefixes, width)
        sums: Array = self._sums[first] ^ self._sums[last]
        return sums


class _Pass:
    def __init__(
        self, common: Common, items_of: Callable[[AnySide], Items], key: bytes, bits: int
    ) -> None:
        self._common, self._items_of, self._key, self._bits = common, items_of, key, bits
        self._ranges, self._width = np.zeros(1, np.int64), 0  # the prefixes that differ
        self._alices = np.zeros(1, np.int64)  # her checksum of each

    def _kept(self, me: AnySide) -> Array:
        return self._common.remaining(self._items_of(me), me.own.role)

    def _ordered(self, me: AnySide) -> _Ordered:
        return _Ordered(self._items_of(me).hashes(self._key, self._kept(me)), self._bits)

    def _own(self, me: AnySide) -> _Ordered:
        return me.once(self._ordered)

    def _digest(self, me: AnySide) -> int:
        return self._items_of(me).digest(self._key, self._kept(me))

    def are_equal(self, version: Version) -> Script[bool]:
        """The checksum of everything mostly spares the digest where they are not."""

        def checksum(me: AnySide) -> int:
            return int(self._own(me).checksums(self._ranges, 0)[0])

        def part(shift: int, bits: int, me: AnySide) -> int:
            return me.once(self._digest) >> shift & (1 << bits) - 1

        self._alices[0], may_be = yield from compare(checksum, CHECKSUM_BITS)
        first = _GLANCE_BITS if version.spares_digests else 0
        for shift, bits in (0, first), (first, _DIGEST_BITS - first):
            if may_be and bits:
                may_be = (yield from compare(partial(part, shift, bits), bits))[1]
        return may_be

    def locate(self, sizes: Sequence[int], version: Version) -> Script[Sequence[int]]:
        """Set aside what differs. ``sizes`` bound the remaining items, as does what is returned."""
        unseen = Fraction(1)  # ranges that differ, for each that was seen to
        while (before := len(self._ranges)) and self._width < _HASH_BITS:
            differences = max(int(before * unseen), max(sizes) - min(sizes))
            if differences > max(_FEW_RANGES, min(sizes) // _ITEMS_PER_RANGE):
                return (yield from self._list(sizes))
            # Higher up, a range is hardly ever empty, and flags would be wasted.
            yield from self._halve(with_flags=min(sizes) >> self._width < 4)
            if version.counts_missed_ranges and (split := len(self._ranges) - before) > 0:
                # Where both halves differ, the checksums of one cancel in two cases of eight.
                unseen *= 1 + Fraction(split, 3 * len(self._ranges))
        return sizes

    def sweep(self, width: int) -> Script[int]:
        """Start from all ranges of this ``width``. Return in how many there was a difference."""
        every = np.arange(1 << width)

        def compared(writer: Writer, me: AnySide) -> None:
            write_set(writer, len(every), every[self._own(me).checksums(every, width) != sums])

        message = yield lambda writer, me: writer.planes(
            self._own(me).checksums(every, width), self._bits
        )
        sums = message.planes(len(every), self._bits)
        self._ranges, self._width = (found := read_set((yield compared), len(every))), width
        self._alices = sums[found]
        while len(self._ranges) and self._width < _HASH_BITS:
            yield from self._halve(with_flags=min(self._common.sizes) >> self._width < 2)
        return len(found)

    def _halve(self, *, with_flags: bool) -> Script[None]:
        def flags(writer: Writer, me: AnySide) -> Array:
            if not with_flags:
                return np.ones(len(self._ranges), np.bool_)
            writer.bits(is_open := ~self._own(me).is_empty(self._ranges, self._width))
            return is_open

        def drop_empty(message: Reader, role: Role) -> None:
            if with_flags and not (is_open := message.bits(len(self._ranges)) == 1).all():
                empty = _Sieve(self._key, (role.peer,), self._width, self._ranges[~is_open], False)
                self._common.sieves.append(empty)
                self._ranges, self._alices = self._ranges[is_open], self._alices[is_open]

        def send_lefts(writer: Writer, me: AnySide) -> None:
            lefts = 2 * self._ranges[flags(writer, me)]
            writer.planes(self._own(me).checksums(lefts, self._width + 1), self._bits)

        def halves() -> Array:
            return np.column_stack([2 * self._ranges, 2 * self._ranges + 1])

        def say_which_differ(writer: Writer, me: AnySide) -> None:
            is_open, ours = flags(writer, me), self._own(me).checksums(halves(), self._width + 1)
            left, right = (ours != self._alices)[is_open].T
            writer.bits(left)
            # If the left half agrees, the right one is taken to differ. Parities need no bit.
            writer.bits(right[left & (self._bits > 1)])

        drop_empty(message := (yield send_lefts), Role.ALICE)
        lefts = message.planes(len(self._ranges), self._bits)
        self._alices = np.column_stack([lefts, lefts ^ self._alices])
        drop_empty(message := (yield say_which_differ), Role.BOB)
        differ = np.ones((len(self._ranges), 2), np.bool_)
        differ[:, 0] = left = message.bits(len(self._ranges)) == 1
        differ[left, 1] = message.bits(int(np.count_nonzero(left))) if self._bits > 1 else False
        self._ranges, self._alices = halves()[differ], self._alices[differ]
        self._width += 1

    def _list(self, sizes: Sequence[int]) -> Script[Sequence[int]]:
        width = min(max(sizes).bit_length() + _SPARE_BITS, _HASH_BITS)

        def prints(me: AnySide) -> Array:
            return distinct(self._own(me).hashes >> (63 - width))

        def say_which_match(writer: Writer, me: AnySide) -> None:
            write_set(writer, len(listed), np.flatnonzero(is_among(listed, prints(me))))

        if is_bobs := sizes[Role.BOB] < sizes[Role.ALICE]:
            yield say_nothing
        message = yield lambda writer, me: write_set(writer, 1 << width, prints(me))
        listed = read_set(message, 1 << width, self._common.sizes[is_bobs])
        matched = listed[read_set((yield say_which_match), len(listed))]
        if is_bobs:
            yield say_nothing
        self._common.sieves.append(_Sieve(self._key, tuple(Role), width, matched, True))
        return len(matched), len(matched)


def compare(number: Callable[[AnySide], int], bits: int) -> Script[tuple[int, bool]]:
    """The first speaker's ``number``, and whether the second has the same."""
    first = (yield lambda writer, me: writer.fixed(number(me), bits)).fixed(bits)
    return first, (yield lambda writer, me: writer.flag(number(me) == first)).flag()


def may_share(
    items_of: Callable[[AnySide], Items], salt: str, sizes: Sequence[int]
) -> Script[bool]:
    """False only if two sets of at most these ``sizes`` have no item in common.

    Where one is small, its fingerprints tell that for less than ``find_common`` would take. It
    starts with Alice and ends with Bob.
    """
    if min(sizes) > _FEW_ITEMS:
        return True
    universe = _ODDS * sizes[Role.ALICE] * sizes[Role.BOB]

    def prints(me: AnySide) -> Array:
        items = items_of(me)
        return distinct(items.hashes(f"{salt}?".encode(), np.arange(len(items))) % universe)

    if is_bobs := sizes[Role.BOB] < sizes[Role.ALICE]:
        yield say_nothing
    message = yield lambda writer, me: write_set(writer, universe, prints(me))
    listed = read_set(message, universe, min(sizes))
    message = yield lambda writer, me: writer.flag(bool(is_among(listed, prints(me)).any()))
    has_match = message.flag()
    if is_bobs:
        yield say_nothing
    return has_match


def exchange_counts(count_of: Callable[[AnySide], int], most: int) -> Script[tuple[int, int]]:
    """Alice's and Bob's, which are likely to be close."""
    alices = (yield lambda writer, me: writer.count(count_of(me))).count(most)
    message = yield lambda writer, me: write_near(writer, count_of(me), alices)
    return alices, read_near(message, alices, most)


def _sweeps(common: Common, items_of: Callable[[AnySide], Items], salt: str) -> Script[None]:
    """Find most differences by parities alone, in ranges that hold about one each."""
    width, least = _FIRST_WIDTH, min(common.sizes)
    for number in range(_MOST_SWEEPS):
        found = yield from _Pass(common, items_of, f"{salt}/{number}".encode(), 1).sweep(width)
        # Where nearly half of the ranges are odd, most hold several differences.
        width = width + 1 if 5 * found > 2 << width else found.bit_length()
        if found <= 2 or _ITEMS_PER_RANGE << width > least:
            return


def find_common(
    items_of: Callable[[AnySide], Items], salt: str, version: Version, *, sweeps: bool = False
) -> Script[Common]:
    """It starts with Alice and ends with Bob. ``items_of`` gives the same object for a side.

    ``sweeps`` suit large sets that differ in many items.
    """
    common = Common((yield from exchange_counts(lambda own: len(items_of(own)), MAX_CONSTRAINTS)))
    sizes, idle = common.sizes, 0
    if not all(sizes):
        common.sieves.append(_Sieve(b"", tuple(Role), 0, np.zeros(0, np.int64), True))
        return common
    if sweeps:
        yield from _sweeps(common, items_of, salt)
    for number in count():
        current, before = (
            _Pass(common, items_of, f"{salt}:{number}".encode(), CHECKSUM_BITS),
            len(common.sieves),
        )
        if (yield from current.are_equal(version)):
            break
        sizes = yield from current.locate(sizes, version)
        if version.spares_digests and not any(sizes):  # no fingerprint matched
            break
        idle = idle + 1 if len(common.sieves) == before else 0
        if idle > _MOST_IDLE_PASSES:
            raise Stop("the two sides could not tell what they have in common")

    def send_loss(writer: Writer, me: AnySide) -> None:
        writer.count(len(items_of(me)) - len(common.remaining(items_of(me), me.role)))

    common.count = common.sizes[Role.ALICE]
    if common.sieves:
        common.count -= (yield send_loss).count(common.count)
        yield say_nothing
    if common.count > common.sizes[Role.BOB]:
        raise PeerError("a message holds a count that is out of range")
    return common


def find_common_within(
    items_of: Callable[[AnySide], Items], salt: str, version: Version, bits_left: Callable[[], int]
) -> Script[Common | None]:
    """``find_common``, unless a side's next message would take more bits than are left.

    A flag before each message tells. It starts with Alice and ends with Bob all the same.
    """

    def within(speech: Speech, writer: Writer, me: AnySide) -> None:
        speech(draft := Writer(writer.checkpoint), me)
        writer.flag(fits := (message := draft.message()).length + 2 < bits_left())
        if fits:
            writer.extend(message)

    script = find_common(items_of, salt, version, sweeps=True)
    speech = next(script)
    for turn in count():
        if not (message := (yield partial(within, speech))).flag():
            if turn % 2 == Role.ALICE:
                yield say_nothing
            break
        try:
            speech = script.send(message)
        except StopIteration as end:
            found: Common = end.value
            return found
    return None
