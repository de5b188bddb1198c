"""Edge coloring on splits that are not a coin's."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import SPLITS, degree_of, is_proper, make

import partlll
from benchmarks.hard_splits import HARD_SPLITS, mixed, small_stars, stars
from partlll._engine import stall


def colored(shares, most, **options):
    result = partlll.edgecolor(*shares, seed=1, **options)
    assert is_proper(np.concatenate(shares).tolist(), result.solution.tolist())
    assert result.solution.max() < most
    assert sum(record["bits"] for record in partlll.replay(result.transcript())) == result.bits
    return result


@pytest.mark.parametrize("split", SPLITS)
def test_enough_spare_colors_cost_three_bits_on_every_built_in_split(split):
    assert partlll.edgecolor(make("regular", 1000, degree=64).edges, split=split, seed=1).bits == 3


@pytest.mark.parametrize("degree", [64, 128])
@pytest.mark.parametrize("name", HARD_SPLITS)
def test_enough_spare_colors_cost_few_bits_on_shares_built_against_the_layouts(name, degree):
    shares = HARD_SPLITS[name](1100, degree, 1)
    assert degree_of(np.concatenate(shares)) == degree
    result = colored(shares, int(1.3 * degree), eps=0.3)
    assert result.bits <= (256 if HARD_SPLITS[name] is mixed and degree == 64 else 32)


def test_a_vast_degree_beside_sparse_vertices_needs_no_other_layout():
    def forest(sizes, first):
        centers = np.repeat(np.arange(len(sizes)), sizes)
        return first + np.column_stack([centers, len(sizes) + np.arange(len(centers))])

    shares = forest([5000, *[500] * 40], 0), forest([5000, *[300] * 40], 10**5)
    assert colored(shares, 6500).bits == 3


@pytest.mark.parametrize("thin", [0, 1])
def test_a_layout_that_suits_one_share_is_not_forced_on_the_other(thin):
    """One party would gain a little from a narrow band, and the other would lose much."""
    (small, dense), (large, _) = small_stars(1500, 64, 1), stars(3000, 64, 2)
    shares = [small, np.concatenate([dense, large + 10**4])]
    assert colored(shares[:: 1 - 2 * thin], 83).bits < 500


@pytest.mark.parametrize("name", HARD_SPLITS)
def test_too_few_colors_cost_little_more_than_a_handover(name):
    result = colored(HARD_SPLITS[name](300, 32, 1), 33, budget="delta+1")
    assert result.bits <= 1.25 * result.handover_bits + 256


@given(st.integers(1, 10**6), st.lists(st.integers(257, 10**5), min_size=1, max_size=30))
def test_long_turns_never_pass_a_quarter_of_a_handover(handover, lengths):
    for count in range(1, len(lengths) + 1):
        if stall.is_unpromising(total := sum(lengths[:count]), lengths[:count], handover):
            break
        assert total <= handover / 4 + 128


def test_short_turns_that_shrink_fast_may_pass_it():
    assert not stall.is_unpromising(1140, [400, 380, 200, 100, 40, 20], 4000)
    assert stall.is_unpromising(1200, [200] * 6, 4000)
