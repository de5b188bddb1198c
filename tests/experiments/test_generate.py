from collections import Counter

import networkx as nx
import pytest
from support import DATA, cli, degree_of, make


@pytest.mark.parametrize("size", [100, 103])
def test_bounded_families(size):
    for rows in (
        make("bounded-sat", size, width=5, degree=4).clauses,
        make("hypergraph", size, width=5, degree=4).edges,
    ):
        sets = [set(map(abs, row)) for row in rows]
        assert {len(members) for members in sets} == {5} and len(sets) >= size * 4 // 5 - 3
        assert max(Counter(member for members in sets for member in members).values()) == 4


@pytest.mark.parametrize("size", [6, 200])
def test_random_formulas(size):
    clauses = list(make("random-sat", size, width=6, ratio=20).clauses)
    assert len(clauses) == 20 * size and {len(set(map(abs, clause))) for clause in clauses} == {6}
    assert 0.45 < sum(literal > 0 for clause in clauses for literal in clause) / (120 * size) < 0.55


@pytest.mark.parametrize("degree", [0, 1, 3, 7, 8, 14, 15, 28, 29])
def test_regular_graphs(degree):
    edges = make("regular", 30, degree=degree).edges.tolist()
    graph = nx.Graph(edges)
    assert len(edges) == len(graph.edges) == 15 * degree and not nx.number_of_selfloops(graph)
    assert {count for _, count in graph.degree} <= {degree}


def test_power_law_and_complete_graphs():
    edges = make("power-law", 3000).edges
    assert len(nx.Graph(edges.tolist()).edges) == 15_000 and degree_of(edges) > 300
    assert len(nx.Graph(make("complete", 9).edges.tolist()).edges) == 36


def test_lists_have_bounded_color_degree():
    instance = make("lists", 300, degree=3)
    lists, graph = [set(row) for row in instance.lists.rows], nx.Graph(instance.edges.tolist())
    assert {len(colors) for colors in lists} == {24} and degree_of(instance.edges) > 3
    assert max(sum(c in lists[u] for u in graph[v]) for v in graph for c in lists[v]) == 3


SAMPLES = sorted(path for path in DATA.glob("*.*") if b"partlll generate" in path.read_bytes()[:30])


@pytest.mark.parametrize("path", [p for p in SAMPLES if p.suffix != ".lists"], ids=lambda p: p.name)
def test_a_sample_records_the_command_that_makes_it(in_tmp, path):
    command = path.read_text().partition("\n")[0].split()[2:]
    assert cli(*command, "-o", path.name).exit_code == 0
    for made in in_tmp.iterdir():
        assert made.read_bytes() == (DATA / made.name).read_bytes()
