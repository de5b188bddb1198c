"""The public tables and every code, against integers and counting."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import make, seeds

from partlll._codes.bits import Reader, Writer, digits_length, positive_length
from partlll._codes.families import family_length, read_family, write_family
from partlll._codes.subsets import rank, read_subset, unrank, write_subset
from partlll._codes.update import Update, read_update, write_update
from partlll._coins import derive_seed, entries
from partlll._rows import Rows


def log2_choose(total, chosen):
    chosen = min(chosen, total - chosen)
    steps = np.arange(chosen, dtype=float)
    return float(np.log2((total - steps) / (steps + 1)).sum())


def round_trip(write, read):
    """The value read back, and its length. Other bits follow, so the code must delimit itself."""
    writer = Writer()
    write(writer)
    length = writer.message().length
    writer.fixed(0x9E3779B97F4A7C15, 64)
    reader = Reader(writer.message())
    value = read(reader)
    assert reader.fixed(64) == 0x9E3779B97F4A7C15
    reader.finish()
    return value, length


def splitmix(word, index):
    word = (word + (index + 1) * 0x9E3779B97F4A7C15) % 2**64
    word = (word ^ word >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    word = (word ^ word >> 27) * 0x94D049BB133111EB % 2**64
    return word ^ word >> 31


def test_table_vectors():
    assert splitmix(0, 0) == 0xE220A8397B1DCDAF  # SplitMix64's first output for seed 0
    assert entries(0, np.array([0, 1, 10**9]), np.array([0, 5, 2**40])).tolist() == [
        6017775124710473527,
        4725200256892363339,
        199803847719370627,
    ]
    assert derive_seed(1, "public") == 5370282746021817529


@given(st.integers(0, 2**63 - 1), st.integers(0, 2**31), st.integers(0, 2**62))
def test_tables_follow_their_definition(seed, index, counter):
    expected = splitmix(splitmix(seed, index), counter) >> 1
    assert entries(seed, np.array([index]), np.array([counter]))[0] == expected


def test_table_bits_are_fair_along_both_axes():
    many, zeros = np.arange(40_000), np.zeros(40_000, np.int64)
    for words in (entries(1, many), entries(1, zeros, many)):
        pairs = np.bincount(2 * (words[::2] & 1) + (words[1::2] & 1))
        assert (abs(pairs - 5000) < 300).all()


@given(st.integers(1, 2**40))
def test_elias_delta(number):
    read = round_trip(lambda w: w.positive(number), lambda r: r.positive(2**40))
    floor = math.floor(math.log2(number))
    assert read == (number, floor + 2 * math.floor(math.log2(floor + 1)) + 1)


@given(st.integers(1, 10**8), st.integers(0, 200), seeds)
def test_digits(radix, count, seed):
    digits = np.random.default_rng(seed).integers(radix, size=count)
    value, length = round_trip(lambda w: w.digits(digits, radix), lambda r: r.digits(count, radix))
    assert value.tolist() == digits.tolist()
    assert length == digits_length(count, radix) <= 1.025 * count * math.log2(radix) + 1


@pytest.mark.parametrize("counters", range(1, 7))
@pytest.mark.parametrize("total", range(1, 7))
def test_exact_rank_is_a_bijection_on_update_vectors(counters, total):
    vectors = math.comb(counters + total - 1, total)
    width, ranks = math.ceil(math.log2(vectors)), []
    for stars in itertools.combinations_with_replacement(range(counters), total):
        writer, update = Writer(), Update.of_indices(np.array(stars))
        write_update(writer, counters, update)
        decoded, reader = read_update(Reader(writer.message()), counters), Reader(writer.message())
        assert np.repeat(*decoded).tolist() == list(stars)
        assert reader.positive(total) == total
        ranks.append(reader.fixed(width))
        reader.finish()
    assert sorted(ranks) == list(range(vectors))


@given(st.sets(st.integers(0, 10**12), max_size=32))
def test_unrank_inverts_rank(members):
    assert unrank(rank(sorted(members)), 10**12 + 1, len(members)) == sorted(members)


@given(st.integers(1, 400), st.floats(0, 1), seeds)
def test_subsets_of_any_density(universe, density, seed):
    chosen = np.flatnonzero(np.random.default_rng(seed).random(universe) < density)
    value, _ = round_trip(
        lambda w: write_subset(w, universe, chosen), lambda r: read_subset(r, universe, len(chosen))
    )
    assert value.tolist() == chosen.tolist()


@pytest.mark.parametrize("counters", [1, 2, 33, 34, 100, 5000, 10**6, 10**13])
@pytest.mark.parametrize("total", [1, 32, 33, 99, 100, 3000, 200_000])
@pytest.mark.parametrize("shape", ["random", "first", "last", "even"])
def test_every_update_is_within_a_percent_and_32_bits_of_its_rank(counters, total, shape):
    indices = {
        "random": np.random.default_rng(0).integers(counters, size=total),
        "first": np.zeros(total),
        "last": np.full(total, counters - 1),
        "even": np.arange(total) * counters // total,
    }[shape]
    update = Update.of_indices(indices)
    value, length = round_trip(
        lambda w: write_update(w, counters, update), lambda r: read_update(r, counters)
    )
    assert np.array_equal(value, update)
    assert length <= positive_length(total) + 1.01 * log2_choose(counters + total - 1, total) + 32


@given(st.sampled_from([1, 2, 6, 50, 1000, 300_000]), st.data())
def test_families(universe, data):
    members = st.lists(st.integers(0, universe - 1), min_size=1, max_size=40, unique=True)
    sets = data.draw(st.lists(members, max_size=12))
    rows = Rows.of(sets + [row[::-1] for row in sets[:2]])
    value, length = round_trip(
        lambda w: write_family(w, rows, universe), lambda r: read_family(r, universe, range(1, 41))
    )
    assert sorted(value) == sorted(map(list, {tuple(sorted(row)) for row in sets}))
    assert length == family_length(rows, universe)


@pytest.mark.parametrize(("width", "ratio"), [(2, 2), (3, 2), (5, 8), (7, 30), (20, 2), (40, 1)])
def test_a_share_is_close_to_the_counting_bound(width, ratio):
    share = make("random-sat", 5000, width=width, ratio=ratio).share()
    clauses = math.log2(math.comb(5000, width)) + width
    bound = len(share) * clauses - math.lgamma(len(share) + 1) / math.log(2)
    assert bound < family_length(share, 10_000) < (1.07 if width <= 20 else 1.1) * bound
