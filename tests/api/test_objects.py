"""Python objects are read as what they are, or refused."""

import copy
import dataclasses
import itertools
import pickle
import socket
from collections import namedtuple
from concurrent.futures import ThreadPoolExecutor

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import rustworkx
from hypothesis import given
from hypothesis import strategies as st
from pysat.formula import CNF, PYSAT_FALSE, And, Atom, Equals, Implies, Neg, Or, XOr
from scipy import sparse
from support import is_proper

import partlll
from partlll._api.convert import to_formula, to_graph, to_hypergraph
from partlll.formats import read_cnf, read_graph, read_hypergraph
from partlll.formats._text.reading import Reading

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
PATH = nx.path_graph("abc")
Game = namedtuple("Game", "day home away")


def edges_of(value, **keywords):
    labels, edges = to_graph([value], Reading(**keywords))[0].graph
    return " ".join(sorted("".join(sorted(str(labels[end]) for end in edge)) for edge in edges))


def test_a_pysat_formula():
    a, b = Atom("a"), Atom("b")
    assert partlll.solve(a & ~a).status == "unsatisfiable"
    assert partlll.solve(a & PYSAT_FALSE).status == "unsatisfiable"
    assert partlll.solve(CNF(from_clauses=[[1], [-1]])).status == "unsatisfiable"
    model = partlll.solve(~a & (a | b)).solution
    assert -a.name in model and b.name in model


CONNECTIVES = {
    And: lambda p, q: p and q,
    Or: lambda p, q: p or q,
    XOr: lambda p, q: p != q,
    Equals: lambda p, q: p == q,
    Implies: lambda p, q: q or not p,
}
trees = st.recursive(
    st.sampled_from("pq"),
    lambda inner: (
        st.tuples(st.just(Neg), inner) | st.tuples(st.sampled_from(list(CONNECTIVES)), inner, inner)
    ),
    max_leaves=5,
)


@given(trees)
def test_any_pysat_formula_keeps_its_verdict(tree):
    def build(tree):
        return Atom(tree) if isinstance(tree, str) else tree[0](*map(build, tree[1:]))

    def value(tree, true):
        if isinstance(tree, str):
            return tree in true
        return CONNECTIVES.get(tree[0], lambda p: not p)(*(value(part, true) for part in tree[1:]))

    clauses = list(to_formula([build(tree)], None)[0].clauses)
    choices = [(v, -v) for v in {abs(literal) for clause in clauses for literal in clause}]
    models = map(set, itertools.product(*choices))
    is_satisfiable = any(all(map(model.intersection, clauses)) for model in models)
    assert is_satisfiable == any(value(tree, true) for true in ("", "p", "q", "pq"))


@pytest.mark.parametrize(
    ("value", "edges"),
    [
        ({"WA": ["OR", "ID"]}, "IDWA ORWA"),
        ({"a": {"b"}, "b": {"a", "c"}, "c": {"b"}}, "ab bc"),
        (nx.to_dict_of_dicts(PATH), "ab bc"),
        (PATH.adj, "ab bc"),
        (PATH.edges, "ab bc"),
        (PATH.edges(data=True), "ab bc"),
        ({("a", "b"): 1.5, ("b", "c"): 2}, "ab bc"),
        ({(0, 0): [(0, 1)]}, "(0, 0)(0, 1)"),
        ({"source": ["a", "b"], "target": ["b", "c"]}, "ab bc"),
        ([{"source": "a", "target": "b", "weight": 3}], "ab"),
        ([{"a", "b"}, frozenset("bc")], "ab bc"),
        (pd.DataFrame([("a", "b"), ("b", "c")]), "ab bc"),
        (pd.DataFrame([(0, 1), (1, 2)]), "01 12"),
        (pd.DataFrame({"id": [7, 8], "source": [1, 2], "target": [2, 3]}), "12 23"),
        (nx.to_pandas_edgelist(PATH), "ab bc"),
        (nx.to_pandas_adjacency(PATH), "ab bc"),
        (nx.to_pandas_adjacency(nx.path_graph(3)), "01 12"),
        (nx.to_scipy_sparse_array(PATH), "01 12"),
        (sparse.triu(nx.to_scipy_sparse_array(PATH)).tolil(), "01 12"),
        (sparse.dok_matrix(nx.to_numpy_array(PATH)), "01 12"),
        (sparse.coo_array(([1, 0], ([0, 1], [1, 2])), shape=(3, 3)), "01"),
        (rustworkx.generators.path_graph(3), "01 12"),
        (igraph.Graph([(0, 1), (1, 2)]), "01 12"),
        (igraph.Graph.TupleList(PATH.edges), "ab bc"),
    ],
)
def test_graphs(value, edges):
    assert edges_of(value) == edges


def test_columns():
    games = [Game("Mon", "a", "b"), Game("Tue", "b", "c")]
    for table in (games, pd.DataFrame(games), pd.DataFrame(games).to_dict("list")):
        assert edges_of(table, columns=("home", "away")) == edges_of(table, columns=(2, 3))
        assert set(partlll.edgecolor(table, columns="home,away").solution) == set(PATH.edges)


@pytest.mark.parametrize(
    ("function", "value", "cause"),
    [
        (partlll.edgecolor, pd.DataFrame({"a": [1], "b": [2], "c": [3]}), "3 'c'.*columns="),
        (partlll.edgecolor, pd.DataFrame([(1, 2), (2, None)]), "row 2 .*missing"),
        (partlll.edgecolor, [(1, float("nan"))], "missing"),
        (partlll.edgecolor, sparse.eye(2, 3), "bipartite=True"),
        (partlll.edgecolor, nx.to_numpy_array(PATH, dtype=int), "two vertices"),
        (partlll.edgecolor, {"WA": "OR"}, "list of its neighbors"),
        (partlll.edgecolor, {"a": [("b", 3)]}, "weight"),
        (partlll.edgecolor, {"nodes": [1, 2], "links": [(1, 2)]}, "node-link"),
        (partlll.edgecolor, [(1, 2), (1, 2)], "multigraph=True"),
        (partlll.edgecolor, [{"u": 1, "v": 2}, {"u": 2, "v": 3, "w": 1}], "same keys"),
        (partlll.edgecolor, {1: 2}, "list of its neighbors"),
        (partlll.edgecolor, 5, "collections"),
        (partlll.hypercolor, pd.DataFrame([(1, 2)]), "list of them"),
        (partlll.hypercolor, {"e1": ["a", "b"], "e2": None}, "collections"),
        (partlll.hypercolor, [{"edge": 1, "node": 2}, {"edge": 1, "node": 3}], "records"),
        (partlll.solve, [{1: True, 2: False}], "negate"),
        (partlll.solve, [{1: np.False_}], "negate"),
        (partlll.solve, [{1: 1, 2: -1}], "negate"),
        (partlll.solve, {"c1": [1, 2]}, "give its values"),
        (partlll.solve, [b"1 -2 0\n"], "text in bytes"),
        (partlll.solve, pd.DataFrame([(1, 2)]), "no formula"),
        (partlll.solve, ["1 2"], "integers"),
    ],
)
def test_refused(function, value, cause):
    with pytest.raises(partlll.InputError, match=cause):
        function(value)


def test_named_hyperedges():
    assert partlll.hypercolor({"e1": ["a", "b"]}).solution in ({"a": 0, "b": 1}, {"a": 1, "b": 0})
    assert to_hypergraph([{frozenset("ab"): 2.5}])[0].labels == ["a", "b"]


@pytest.mark.parametrize(
    "call",
    [
        lambda: partlll.edgecolor(["ab", "bc"]),
        lambda: partlll.edgecolor({"a": "bc"}),
        lambda: partlll.hypercolor(["abc"]),
        lambda: partlll.hypercolor({"e1": "abc"}),
        lambda: partlll.listcolor([(1, 2)], lists={1: "red", 2: "blue"}),
    ],
)
def test_a_string_taken_letter_by_letter(call):
    with pytest.warns(UserWarning, match="letter by letter"):
        assert call().status == "solved"


def test_a_table_is_merged_as_a_file_is():
    frame = pd.DataFrame([("a", "b"), ("b", "a"), ("c", "c")])
    with pytest.warns(UserWarning, match="merged 1 .*dropped 1 loop; multigraph=True"):
        assert edges_of(frame) == "ab"
    assert edges_of(frame[:2], multigraph=True) == "ab ab"
    assert edges_of(sparse.csr_array([[0, 2], [2, 0]]), multigraph=True) == "01 01"


@pytest.mark.parametrize("kind", [nx.MultiGraph, nx.MultiDiGraph])
def test_a_networkx_multigraph_is_colored_by_key(kind):
    graph = kind([(1, 2), (2, 1), (2, 3), (1, 2)])
    graph.add_edge(3, 1, key="final")
    for colors in (partlll.edgecolor(graph, seed=1).solution, partlll.vizing(graph)):
        assert list(colors) == list(graph.edges(keys=True))
        assert is_proper([edge[:2] for edge in colors], colors.values())


def test_two_shares_of_a_multigraph_keep_every_meeting():
    colors = partlll.edgecolor(nx.MultiGraph([(1, 2)]), nx.MultiGraph([(1, 2)])).solution
    assert list(colors) == [(1, 2, 0), (1, 2, 1)] and len(set(colors.values())) == 2


@given(st.lists(st.permutations(range(4)), max_size=7), st.booleans())
def test_an_edge_that_does_not_repeat_needs_no_key(orders, is_directed):
    graph = (nx.MultiDiGraph if is_directed else nx.MultiGraph)([order[:2] for order in orders])
    colors = partlll.vizing(graph)
    assert isinstance(colors, dict) and list(colors) == list(graph.edges(keys=True))
    for copied in (colors, pickle.loads(pickle.dumps(colors)), copy.deepcopy(colors)):
        assert copied == dict(colors) and (7, 8) not in copied and None not in copied
        for u, v, key in graph.edges(keys=True):
            assert (u, v, key) in copied and copied.get((u, v, key)) == colors[u, v, key]
            if graph.number_of_edges(u, v) == 1:
                assert (u, v) in copied and copied[u, v] == copied.get((u, v)) == colors[u, v, key]
            else:
                assert (u, v) not in copied and copied.get((u, v), "none") == "none"
                with pytest.raises(KeyError):
                    copied[u, v]


def test_keyed_colors_serve_as_a_dictionary():
    graph = nx.MultiGraph([(1, 2, "x"), (2, 3, "y")])
    result = partlll.edgecolor(graph, seed=1)
    nx.set_edge_attributes(graph, colors := result.solution, "color")
    assert graph[1][2]["x"]["color"] == colors[1, 2] and partlll.verify(graph, colors)
    assert not partlll.verify(graph, dict.fromkeys(colors, 0))
    assert dataclasses.asdict(result)["solution"] == colors
    del colors[1, 2, "x"]
    assert (1, 2) not in colors and colors.get((1, 2)) is None


@pytest.mark.parametrize("options", [{"method": "disjoint"}, {"fit": True, "eps": 2}, {"eps": 2}])
def test_a_multigraph_without_repeats_runs_as_a_simple_graph(options):
    simple = nx.complete_bipartite_graph(30, 30)
    plain, keyed = (
        partlll.edgecolor(graph, seed=1, **options) for graph in (simple, nx.MultiGraph(simple))
    )
    assert keyed.bits == plain.bits
    assert keyed.solution == {(*edge, 0): color for edge, color in plain.solution.items()}


def test_a_multigraph_by_its_repeats_or_by_request():
    one = nx.MultiGraph([(1, 2)])
    for parts, multigraph in (([one], True), ([one, nx.MultiGraph([(2, 1)])], False)):
        with pytest.raises(partlll.InputError, match="needs a simple graph"):
            partlll.edgecolor(*parts, multigraph=multigraph, method="disjoint")
    assert (1, 2) not in partlll.edgecolor(one, nx.MultiGraph([(2, 1)])).solution


def test_a_share_without_repeats_meets_one_with_repeats():
    shares = nx.MultiGraph([(1, 2)]), nx.MultiGraph([(1, 2), (2, 3), (2, 3)])
    one, other = socket.socketpair()
    with one, other, ThreadPoolExecutor() as pool:
        bob = pool.submit(partlll.party, "bob", shares[1], problem="edgecolor", socket=other)
        alice = partlll.party("alice", shares[0], problem="edgecolor", socket=one)
    assert len({alice.solution[1, 2], *bob.result().solution.values()}) == 4


def test_sides():
    assert set(partlll.vizing([(1, 2), (2, 1), (3, 3)], bipartite=True).values()) == {0}
    assert set(partlll.vizing(np.array([(1, 2), (2, 1)]), bipartite=True)) == {0}
    assert len(partlll.vizing(sparse.eye(2, 3), bipartite=True)) == 2
    with pytest.warns(UserWarning, match="bipartite has no effect"):
        colors = partlll.vizing(nx.cycle_graph(6), bipartite=True)
    assert is_proper(colors, colors.values()) and set(colors.values()) == {0, 1}


def test_every_reading_flag_has_its_keyword(write):
    table = write("t.csv", "day,x,y\n1,é,b\n2,é,b\n3,b,é\n".encode("cp850"))
    keywords = {"header": True, "columns": (2, 3), "encoding": "cp850", "format": "csv"}
    graph = read_graph(table, multigraph=True, bipartite=True, **keywords)
    assert list(partlll.edgecolor(graph).solution) == [("é", "b", 0), ("é", "b", 1), ("b", "é", 0)]
    with pytest.warns(UserWarning, match="minimum size"):
        assert len(read_hypergraph(write("h", "x y / a / a b"), header=True, min_size=2)) == 1


def test_messages_name_keywords(write):
    with pytest.raises(partlll.InputError, match="relaxed=True"):
        read_cnf(write("f", "p cnf 1 2 / 1 0"))
    with pytest.raises(partlll.InputError, match=r"columns=\(2, 3\)"):
        read_graph(write("g", "meeting,organizer,guest / M1,Ann,Bo / M2,Bo,Cy"), header=True)
    with pytest.warns(UserWarning, match="header=True"):
        read_graph(write("g.csv", "0,1 / 10,20 / 20,30"))
    with pytest.warns(UserWarning, match='format="adjlist"'):
        read_graph(write("g", "1 2 3 / 2 3 / 3 4"))
    with pytest.raises(partlll.InputError, match="unknown format"):
        read_graph(write("g", "1 2"), format="xlsx")
