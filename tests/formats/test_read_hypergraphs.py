"""Hypergraph files and color lists."""

import pytest
from support import cli

import partlll
from partlll.formats import read_hypergraph


@pytest.mark.parametrize(
    ("name", "content", "edges"),
    [
        ("h.hgr", "1 3 / 1 2 3 / % end", "1 2 3"),
        ("h.hgr", " / 2 3 /  / 1 2 /  / 2 3 2", "1 2;2 3"),
        ("h.hgr", "2 3 11 / 9 1 2 / 9 2 3 / 5 / 5 / 5", "1 2;2 3"),
        ("h.hgr", "c x / p hs 3 2 / 1 2 / 2 3", "1 2;2 3"),
        ("h.hgr", "p htd 3 2 / 2 1 2 / 1 2 3", "1 2;2 3"),
        ("h.txt", "a b c / # x / c d", "a b c;c d"),
        ("h.txt", "10,20,30 / 40 / 30, 50,,", "10 20 30;40;30 50"),
        ("h.txt", "1 2 / 2 3 / 3 4", "1 2;2 3;3 4"),
        ("h", '{"incidences": [{"edge": "e", "node": 1}, {"edge": "e", "node": "x"}]}', "1 x"),
    ],
)
def test_readable(write, name, content, edges):
    hypergraph = read_hypergraph(write(name, content))
    assert ";".join(map(hypergraph.mention, hypergraph.edges)) == edges


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("h.hgr", "1 3 / 0 1 2", "line 2: .*ids start at 1"),
        ("h.hgr", "2 3 / 1 2", "relaxed=True"),
        ("h.hgr", "1 3 10 / 1 2 / 1", "cut short"),
        ("h.hgr", "p htd 3 2 / 1 1 2 / 1 2 3", "line 3: .*twice"),
        ("h.txt", "2 3 / 1 2 / 1 3", 'format="hmetis" or format="lines"'),
        ("h.json", '{"incidences": [{"edge": 1}]}', '"node"'),
        ("h.json", '{ / "incidences": [', "line 3"),
    ],
)
def test_refused(write, name, content, cause):
    with pytest.raises(partlll.InputError, match=cause):
        read_hypergraph(write(name, content))


def test_a_one_vertex_hyperedge(write):
    path = write("h.hgr", "2 4 / 2 3 4 / 1")
    result = cli("hypercolor", path)
    assert (result.exit_code, result.stdout) == (20, "")
    assert "hyperedge 2 has only the vertex 1" in result.stderr and "--min-size 2" in result.stderr
    result = cli("hypercolor", path, "--min-size", 2)
    colors = dict(line.split("\t") for line in result.stdout.splitlines())
    assert list(colors) == list("1234") and {colors[v] for v in "234"} == {"0", "1"}


@pytest.mark.parametrize(
    "lists",
    [
        "a red / b red 7",
        "b 7 red red / a red",
        "a: red / b: red, 7",
        "a:red / b:red 7",
        "a,red, / b,red,7",
        "a red / b red,7",
        "a\tred / b\tred 7",
        "a\tred / b\tred,7",
        'vertex,colors / a,red / b,"red,7"',
        '{"a": ["red"], "b": ["red", 7]}',
    ],
)
def test_lists(write, lists):
    result = cli("listcolor", write("g", "a b"), "--lists", write("l", lists))
    assert result.stdout == "a\tred\nb\t7\n"


@pytest.mark.parametrize(
    ("lists", "cause"),
    [
        ("a 1", "vertex 'b' has no list"),
        ("a 1 / b", "line 2: vertex 'b' has no list"),
        ("a 1 / b 2 / a 3 4", "line 3: vertex 'a' has a second list"),
        ("a: 1 / # remark / b: 2 / a: 3", "line 4: vertex 'a' has a second list"),
        ("a: 1 / b:", "line 2: vertex 'b' has no list"),
        ('{"a": [1], "b": []}', "vertex 'b' has no list"),
        ('{"a": [1], "b": 2}', "vertex 'b' needs a list"),
        ('{"a": [1], "a": [2]}', "twice"),
    ],
)
def test_bad_lists(write, lists, cause):
    result = cli("listcolor", write("g", "a b"), "--lists", write("l", lists))
    assert result.exit_code == 1 and cause in result.stderr


def test_a_listed_vertex_without_edges_is_colored(write):
    result = cli("listcolor", write("g", "a b"), "--lists", write("l", "a 1 / b 2 / c 3"))
    assert result.stdout == "a\t1\nb\t2\nc\t3\n" and "'c'" in result.stderr
