"""The adaptive codes for families of sets and for changes."""

import lzma
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import adder_chain, make, seeds

from partlll._codes.bits import Message, Reader, Writer
from partlll._codes.change_model import ChangeModel
from partlll._codes.families import family_length
from partlll._codes.ordering import without
from partlll._codes.set_model import SetModel
from partlll._codes.shape import looks_random
from partlll._codes.shares import ShareCode
from partlll._errors import PeerError, Stop
from partlll._instances.formula import Formula
from partlll._rows import Rows

COUNT = 40
signed_sets = st.dictionaries(st.integers(0, COUNT - 1), st.booleans(), min_size=1, max_size=20)
families = st.lists(signed_sets.map(lambda s: [2 * v + s[v] for v in sorted(s)]), max_size=30)


def as_sets(rows):
    return {frozenset(row) for row in rows}


def share_of(clauses):
    count = max(abs(literal) for clause in clauses for literal in clause)
    return Formula.of(count, Rows.of(clauses)).share(np.ones(len(clauses), bool)), count


@given(st.lists(families, min_size=1, max_size=3), st.booleans(), st.booleans(), seeds)
def test_families_come_back_one_after_another(batches, signed, grouped, seed):
    models = [SetModel(COUNT, 100, signed, 4 if grouped else 1) for _ in range(2)]
    coins = np.random.default_rng(seed)
    for batch in batches:
        sets = [[item >> (not signed) for item in row] for row in batch]
        moved = coins.permutation(COUNT)[: grouped * coins.integers(COUNT)]
        groups = coins.integers(4, size=len(moved))
        for model in models:
            model.regroup(moved, groups)
        models[0].write(writer := Writer(), Rows.of(sets))
        writer.fixed(seed % 8, 3)
        for model in models:
            reader = Reader(writer.message())
            assert as_sets(model.read(reader)) == as_sets(sets)
            assert reader.fixed(3) == seed % 8
            reader.finish()


@given(st.lists(st.sets(st.integers(0, COUNT - 1)), max_size=12), families, st.booleans())
def test_changes_come_back_whatever_was_expected(turns, known, skips):
    models = [ChangeModel(COUNT, skips=skips) for _ in range(2)]
    for turn, changed in enumerate(map(sorted, turns)):
        for model in models:
            states = np.arange(COUNT) % 8
            model.expect(np.arange(COUNT), states, Rows.of(known[turn::4]), alone=turn == 5)
        models[0].write(writer := Writer(), np.array(changed, np.int64))
        for model in models:
            reader = Reader(writer.message())
            assert model.read(reader).tolist() == changed
            reader.finish()


def test_one_change_among_a_million_variables_costs_little_more_than_its_name():
    ChangeModel(1 << 20).write(writer := Writer(), np.array([777_777]))
    assert writer.message().length <= 32


@given(families, families)
def test_without(sets, known):
    rest = without(Rows.of(sets), Rows.of(known), True)
    assert as_sets(rest) == as_sets(sets) - as_sets(known) and len(rest) == len(as_sets(rest))


@given(st.integers(1, 60), seeds)
def test_a_share_costs_what_was_quoted_and_at_most_a_bit_more_than_counting(length, seed):
    share, count = share_of(adder_chain(length))
    share = share.select(np.random.default_rng(seed).random(len(share)) < 0.5)
    ShareCode(count, True).write(writer := Writer(), share)
    assert writer.message().length == ShareCode(count, True).length(share)
    assert writer.message().length <= 1 + family_length(share, 2 * count)
    assert as_sets(ShareCode(count, True).read(Reader(writer.message()))) == as_sets(share)


def test_a_circuit_costs_less_than_xz_and_a_tenth_of_counting():
    clauses = adder_chain(500)
    share, count = share_of(clauses)
    assert not looks_random(share, count, True)
    assert ShareCode(count, True).length(share) < 8 * len(lzma.compress(str(clauses).encode()))
    assert ShareCode(count, True).length(share) < family_length(share, 2 * count) / 10


@pytest.mark.parametrize(("size", "width", "ratio"), [(200, 3, 4), (5000, 3, 1), (300, 7, 40)])
def test_uniform_formulas_look_random(size, width, ratio):
    share, _ = share_of(list(make("random-sat", size, width=width, ratio=ratio).clauses))
    assert looks_random(share, size, True)


def test_pricing_a_share_can_be_stopped_and_begun_again():
    def stop():
        raise Stop("timed out")

    share, count = share_of(adder_chain(50))
    with pytest.raises(Stop):
        ShareCode(count, True).length(share, stop)
    assert ShareCode(count, True).length(share) == ShareCode(count, 1).length(
        share_of(adder_chain(50))[0]
    )


@given(seeds, st.booleans())
def test_random_and_mutated_bits_give_valid_sets_or_an_error(seed, mutated):
    coins, (share, count) = np.random.default_rng(seed), share_of(adder_chain(12))
    ShareCode(count, True).write(writer := Writer(), share)
    bits = writer.message().unpack()[: writer.message().length].copy()
    if mutated:
        bits[coins.integers(1, len(bits), 2)] ^= 1
    else:
        bits[coins.integers(1, 40) :] = coins.integers(2, size=len(bits))[0]
        bits[40:] = coins.integers(2, size=len(bits) - 40)
    with suppress(PeerError):
        sets = ShareCode(count, True).read(Reader(Message(np.packbits(bits).tobytes(), len(bits))))
        for row in sets:
            assert len({item >> 1 for item in row}) == len(row) > 0
            assert 0 <= min(row) <= max(row) < 2 * count


@given(families, families, families)
def test_a_sender_that_follows_itself_stays_equal_to_one_that_decodes(unsent, first, second):
    sender, receiver = SetModel(COUNT, 100, True), SetModel(COUNT, 100, True)
    sender.draft(Rows.of(unsent), lambda: None)
    for sets, author in ((first, receiver), (second, sender), (first, sender), (second, receiver)):
        author.write(writer := Writer(), Rows.of(sets))
        ours, theirs = (model.read(Reader(writer.message())) for model in (sender, receiver))
        assert list(ours) == list(theirs) and as_sets(ours) == as_sets(sets)


@pytest.mark.parametrize("noise", [0, 300, 20_000])
def test_an_estimate_is_never_five_times_too_high(noise):
    """Even if all that is dear to code lies where the sample is taken, or all that is cheap."""
    coins, clauses = np.random.default_rng(1), adder_chain(1500)
    count = share_of(clauses)[1]
    for place in (count // 16, count // 8):
        near = place + coins.permuted(np.tile(np.arange(90), (noise, 1)), axis=1)[:, :3]
        share, _ = share_of(clauses + (near * coins.choice([-1, 1], near.shape)).tolist())
        code = ShareCode(count, True)
        estimate = code.estimate(share, 5, lambda: None)
        assert estimate is None or estimate <= 5 * code.length(share)
        assert code.estimate(share, 5, lambda: None) == estimate
