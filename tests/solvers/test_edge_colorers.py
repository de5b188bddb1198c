"""One party's edge coloring of multigraphs, against the bounds of König, Vizing and Shannon."""

import itertools
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import degree_of, is_proper, make

from partlll._solvers.edges.fewest import color_bound, color_fewest, is_bipartite


def repeated(pairs):
    counts = st.dictionaries(st.sampled_from(list(pairs)), st.integers(1, 7), min_size=1)
    return counts.map(lambda counts: list(Counter(counts).elements())).flatmap(st.permutations)


def colors_used(edges, **options):
    colors = color_fewest(np.array(edges, np.int32), **options).tolist()
    assert is_proper(edges, colors) and min(colors) == 0
    return max(colors) + 1


@given(repeated(itertools.combinations(range(7), 2)))
def test_multigraphs_keep_to_the_bounds(edges):
    degree, bipartite = degree_of(edges), nx.is_bipartite(nx.Graph(edges))
    bound = min(degree + max(Counter(edges).values()), 3 * degree // 2)
    assert is_bipartite(np.array(edges)) == bipartite
    assert colors_used(edges) <= color_bound(np.array(edges)) == (degree if bipartite else bound)


@given(repeated(itertools.combinations(range(7), 2)))
def test_the_fan_alone_keeps_to_the_bounds(edges):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("partlll._solvers.edges.multifan._RETRIES", 0)
        assert colors_used(edges) <= color_bound(np.array(edges))


@given(repeated(itertools.product(range(5), range(5, 9))))
def test_bipartite_multigraphs_take_exactly_their_degree(edges):
    assert colors_used(edges) == degree_of(edges)


@pytest.mark.parametrize("sides", [(1, 1, 1), (2, 2, 2), (3, 3, 2), (400, 400, 400)])
def test_every_edge_of_a_triangle_needs_its_own_color(sides):
    edges = [(0, 1)] * sides[0] + [(1, 2)] * sides[1] + [(2, 0)] * sides[2]
    assert colors_used(edges) == len(edges)


def test_a_simple_graph_gets_its_degree_when_that_is_wanted():
    edges = make("regular", 400, degree=6).edges.tolist()
    assert colors_used(edges, wanted=6) == 6
    assert colors_used(list(nx.petersen_graph().edges), wanted=3) == 4
