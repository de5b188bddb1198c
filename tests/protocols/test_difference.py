"""The dialogue for the difference of two sets, against Python's own sets."""

import contextlib
from itertools import compress, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import seeds

from partlll._codes.bits import Message, Writer
from partlll._engine.script import Incoming
from partlll._engine.side import PrivateParameters, Role, Side
from partlll._engine.versions import PROTOCOL_VERSION, VERSIONS
from partlll._errors import PeerError, Stop
from partlll._protocols import difference
from partlll._protocols.difference import Items, find_common

NEWEST = VERSIONS[PROTOCOL_VERSION]


def talk(alice, bob, salt=0):
    """What each side takes for common, and the bits. A third script only listens."""
    lists = [[b"%d" % item for item in sorted(items)] for items in (alice, bob)]
    sides = [Side(PrivateParameters(r, 0), Items(lists[r])) for r in Role]
    scripts = [find_common(lambda me: me.share, str(salt), NEWEST) for _ in range(3)]
    speeches, results, bits, turn = [next(script) for script in scripts], [], 0, 0
    while not results:
        speeches[turn % 2](writer := Writer(), sides[turn % 2])
        message, turn = writer.message(), turn + 1
        bits += message.length
        for place, script in enumerate(scripts):
            try:
                speeches[place] = script.send(incoming := Incoming(message))
            except StopIteration as end:
                results.append(end.value)
            incoming.finish()
    assert turn % 2 == 0 and {result.count for result in results} == {len(alice & bob)}
    masks = [results[role].mask(sides[role].share, role) for role in Role]
    return [set(map(int, compress(lists[role], masks[role]))) for role in Role], bits


few = st.sets(st.integers(0, 600), max_size=40)


@pytest.mark.parametrize("width", [1, 3])
@given(st.integers(0, 500), few, few, seeds)
def test_short_checksums_never_give_a_wrong_difference(width, size, ours, theirs, salt):
    alice, bob = set(range(size)) ^ ours, set(range(size)) ^ theirs
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(difference, "CHECKSUM_BITS", width)
        assert talk(alice, bob, salt)[0] == [alice & bob] * 2


def test_the_cost_follows_the_difference_and_not_the_sets():
    def bits(size, missing):
        everything = set(range(size))
        return np.median([talk(everything, everything - missing, salt)[1] for salt in range(9)])

    assert bits(20_000, set()) < 110
    assert bits(500, {7}) < 200 and bits(20_000, {7}) < 260
    assert bits(20_000, set(range(10))) < 1500


def test_sets_with_little_in_common_cost_a_few_bits_for_each_of_the_smaller():
    for size, salt in product((2000, 20_000), range(4)):
        assert talk(set(range(size)), set(range(size - 10, 2 * size)), salt)[1] < 12 * size
    assert talk(set(range(20_000)), {5, 6, -1})[1] < 1500


@given(seeds)
def test_random_bits_are_refused_or_survived(seed):
    coins, script = np.random.default_rng(seed), find_common(None, "", NEWEST)
    next(script)
    with contextlib.suppress(PeerError, Stop, StopIteration):
        for _ in range(300):
            script.send(Incoming(Message(coins.bytes(40), 320)))
