"""One numbering of two parties' names (of vertices, or of colors), found without sending a name.

A *fingerprint* is a few bits of a salted hash of a name. Every name starts as a *candidate* for
being common. Then, until both parties' candidates have the same digest:

1. Alice sends the fingerprints of her candidates, and Bob says which of them his have too.
2. Each drops the candidates whose fingerprint the other lacks. A common name is never dropped.

A collision only keeps a false candidate for another pass, with a new hash and more bits. So no two
names are ever merged, and a refutation over the numbering holds for the names.

Names that are small whole numbers are their own fingerprints, at a bit or so each.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import compress
from typing import NamedTuple

import numpy as np

from partlll._codes.bits import Writer
from partlll._coins import derive_seed
from partlll._engine.script import Script
from partlll._engine.side import AnySide, Checkpoint, Role
from partlll._errors import PeerError, Stop
from partlll._instances.instance import Labels
from partlll._instances.ordering import label_order
from partlll._limits import MAX_VARIABLES
from partlll._protocols.sets import (
    DIGEST_BITS,
    digest,
    exchange_sets,
    is_among,
    keyed_hashes,
    read_set,
    write_set,
)
from partlll._rows import Array, distinct

_SALT_BITS = 32
_MOST_PASSES = 64
_POWERS = 10 ** np.arange(1, 9)  # a number has at most eight digits
# Numbers are sent as such while about one in this many, up to the highest, is in use.
_SPARSEST, _SMALL_NUMBERS = 16, 1024


class NameOrder(NamedTuple):
    """``held``: the places of Alice's names, and of Bob's. ``places`` finds a party's own."""

    labels: Labels  # the names where they were sent, else #1, #2, ...
    held: tuple[Array, Array]
    places: Callable[["OwnNames", Role], Array]


class _Pass(NamedTuple):
    salt: str
    width: int
    matched: Array  # the fingerprints that both parties have


def fingerprint_bits(pairs: int, passes: int) -> int:
    """Enough that, of ``pairs`` pairs of names, most likely none collides."""
    return min(pairs.bit_length() + 3 + 2 * passes, 56)


class OwnNames:
    """One party's distinct names, and what it has worked out about them. It is never sent."""

    def __init__(self, texts: Sequence[str]) -> None:
        self.texts, self._prints = texts, dict[str, Array]()

    def __len__(self) -> int:
        return len(self.texts)

    @cached_property
    def numbers(self) -> Array | None:
        """What they spell, if all are small whole numbers with no leading zero."""
        digits = "".join(self.texts)
        if not digits:
            return None if self.texts else np.zeros(0, np.int64)
        if not (digits.isascii() and digits.encode().isdigit()):
            return None
        numbers = np.fromstring(" ".join(self.texts), np.int64, sep=" ")
        if len(numbers) < len(self.texts) or numbers.max() >= _POWERS[-1]:
            return None
        needed = len(numbers) + int(np.searchsorted(_POWERS, numbers, side="right").sum())
        return numbers if needed == len(digits) else None

    @property
    def number_bound(self) -> int:
        """One more than the highest, if they are numbers that are cheap to send; else 0."""
        bound = 0 if self.numbers is None else int(self.numbers.max(initial=0)) + 1
        return bound if bound <= _SPARSEST * len(self) + _SMALL_NUMBERS else 0

    def are_candidates(self, passes: Sequence[_Pass]) -> Array:
        mask = np.ones(len(self), np.bool_)
        for salt, _, matched in passes:
            mask[mask] = is_among(self._prints[salt], matched)
        return mask

    def _candidates(self, passes: Sequence[_Pass]) -> Iterator[bytes]:
        texts = compress(self.texts, self.are_candidates(passes).tolist())
        return (text.encode(errors="surrogatepass") for text in texts)

    def fingerprints(
        self, passes: Sequence[_Pass], salt: str, width: int, checkpoint: Checkpoint
    ) -> Array:
        """Of the candidates, for the pass after ``passes``."""
        words = keyed_hashes(self._candidates(passes), salt.encode(), checkpoint)
        self._prints[salt] = (words >> np.uint64(64 - width)).astype(np.int64)
        return self._prints[salt]

    def digest(self, passes: Sequence[_Pass]) -> int:
        """Of the candidates."""
        ordered = sorted(self._candidates(passes))
        return digest(b"".join([b"%d:%s" % (len(name), name) for name in ordered]))


_NamesOf = Callable[[AnySide], OwnNames]  # for a side, always the same object


def _confirm(names_of: _NamesOf, passes: Sequence[_Pass]) -> Script[bool]:
    """Whether both parties have the same candidates."""
    reader = yield lambda writer, me: writer.fixed(names_of(me).digest(passes), DIGEST_BITS)
    theirs = reader.fixed(DIGEST_BITS)
    reader = yield lambda writer, me: writer.flag(names_of(me).digest(passes) == theirs)
    return reader.flag()


def _filter(
    names_of: _NamesOf, passes: Sequence[_Pass], most: int, salt: str, width: int
) -> Script[tuple[_Pass, int]]:
    """One pass over up to ``most`` candidates of Alice's, and how many of Bob's it drops."""

    def prints(me: AnySide) -> Array:
        return names_of(me).fingerprints(passes, salt, width, me.own.checkpoint)

    reader = yield lambda writer, me: write_set(writer, 1 << width, distinct(prints(me)))
    theirs = read_set(reader, 1 << width, most)

    def reply(writer: Writer, me: AnySide) -> None:
        own = np.sort(prints(me))
        write_set(writer, len(theirs), np.flatnonzero(is_among(theirs, own)))
        writer.count(int(np.count_nonzero(~is_among(own, theirs))))

    reader = yield reply
    matched = theirs[read_set(reader, len(theirs))]
    return _Pass(salt, width, matched), reader.count(MAX_VARIABLES)


def _match_by_fingerprints(
    names_of: _NamesOf, counts: Sequence[int], salt: int
) -> Script[NameOrder]:
    passes: list[_Pass] = []
    alice_count, bob_count = counts
    common = bob_count

    while common > alice_count or not (yield from _confirm(names_of, passes)):
        if len(passes) == _MOST_PASSES:
            raise Stop("the two sides could not tell their common names from the others")
        width = fingerprint_bits(alice_count * bob_count, len(passes))
        key = f"{salt}:{len(passes)}"
        found, dropped = yield from _filter(names_of, passes, alice_count, key, width)
        passes.append(found)
        if (common := common - dropped) < 0:
            raise PeerError("a message holds a count that is out of range")
    total = alice_count + bob_count - common
    held = (np.arange(alice_count), np.r_[:common, alice_count:total])

    def places(names: OwnNames, role: Role) -> Array:
        """The common names come first, then Alice's others, then Bob's, each in their order."""
        order, is_common = label_order(names.texts), names.are_candidates(passes)
        if np.count_nonzero(is_common) != common:
            raise PeerError("the peer miscounted the names that both sides have")
        result = np.empty(len(names), np.int64)
        result[order[np.argsort(~is_common[order], kind="stable")]] = held[role]
        return result

    return NameOrder([f"#{place + 1}" for place in range(total)], held, places)


def _match_numbers(names_of: _NamesOf, bound: int) -> Script[NameOrder]:
    def numbers(names: OwnNames) -> Array:
        assert names.numbers is not None
        return names.numbers

    sets = yield from exchange_sets(bound, lambda me: np.sort(numbers(names_of(me))))
    union = distinct(np.concatenate(sets))
    alice, bob = (np.searchsorted(union, held) for held in sets)
    return NameOrder(
        union.tolist(), (alice, bob), lambda names, _: np.searchsorted(union, numbers(names))
    )


def match_names(
    names_of: _NamesOf, seed: int | None, *, send_numbers: bool = True
) -> Script[NameOrder]:
    """Without a public ``seed``, Bob sends a salt.

    Without ``send_numbers``, names that are numbers get fingerprints like any others.
    """
    counts: list[int] = []
    bounds: list[int] = []

    def describe(writer: Writer, me: AnySide) -> None:
        names, own = names_of(me), me.own
        bound = names.number_bound if send_numbers else 0
        writer.count(len(names))
        writer.count(bound)
        if own.role is Role.BOB and seed is None and not (bound and bounds[0]):
            writer.fixed(derive_seed(own.seed, "salt") % (1 << _SALT_BITS), _SALT_BITS)

    for _ in Role:
        reader = yield describe
        counts.append(reader.count(MAX_VARIABLES))
        bounds.append(reader.count(_SPARSEST * counts[-1] + _SMALL_NUMBERS))
    if all(bounds):
        return (yield from _match_numbers(names_of, max(bounds)))
    salt = reader.fixed(_SALT_BITS) if seed is None else derive_seed(seed, "salt")
    return (yield from _match_by_fingerprints(names_of, counts, salt))
