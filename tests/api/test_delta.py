"""Numbers of colors in terms of Δ."""

import json
import pickle
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import cli, degree_of, graphs, is_proper, read_json, seeds
from two_sites import threads

import partlll
from partlll._palette import color_count

STAR = [(0, 1), (0, 2), (0, 3), (3, 4), (4, 5)]
STAR_TEXT = " / ".join(f"v{u} v{v}" for u, v in STAR)
forms = st.sampled_from([("delta+1", 1, 1), ("delta+3", 1, 3), ("2delta", 2, 0), ("8delta", 8, 0)])


@pytest.mark.parametrize(
    ("text", "value"),
    [("Delta", "delta"), ("1delta+0", "delta"), ("delta + 01", "delta+1"), ("7", 7), (7, 7)],
)
def test_one_spelling(text, value):
    assert pickle.loads(pickle.dumps(color_count(text, "colors"))) == value


@pytest.mark.parametrize(
    "text", ["delta-1", "0delta", "delta+", "1.5delta", "", "-1", "9" * 30, f"{10**9}delta", 2.5]
)
def test_other_values_are_refused(text):
    with pytest.raises(partlll.InputError, match="colors"):
        partlll.listcolor(STAR, colors=text)
    with pytest.raises(partlll.InputError, match="budget"):
        partlll.edgecolor(STAR, budget=text)


@given(graphs.filter(bool), forms, seeds, st.booleans())
def test_both_problems_keep_to_the_number(edges, form, seed, blind):
    text, factor, extra = form
    most = factor * degree_of(edges) + extra
    vertices = partlll.listcolor(edges, colors=text, seed=seed)
    assert vertices.report()["color_budget"] == most > max(vertices.solution.values())
    colors = partlll.edgecolor(edges, budget=text, seed=seed, unknown_degree=blind).solution
    assert is_proper(edges, [colors[edge] for edge in edges]) and max(colors.values()) < most


def test_a_graph_with_no_edges_has_one_color(write):
    solution = partlll.listcolor(write("g.col", "p edge 2 0"), colors="delta").solution
    assert solution == {1: 0, 2: 0}


def test_verify():
    edge_colors = dict(zip(STAR, [0, 1, 3, 0, 1], strict=True))
    vertex_colors = dict(enumerate([3, 0, 0, 0, 1, 0]))
    for text, is_valid in (("delta", False), ("delta+1", True), ("2delta", True)):
        assert partlll.verify(STAR, edge_colors, budget=text).valid is is_valid
        assert partlll.verify(STAR, vertex_colors, colors=text).valid is is_valid


def test_split_and_analyze(in_tmp, write):
    graph = write("g.txt", STAR_TEXT)
    assert cli("split", graph, "--colors", "delta+1", "--out", "v").exit_code == 0
    assert cli("split", graph, "--budget", "2delta", "--out", "e").exit_code == 0
    vertices, edges = read_json("v/public.json"), read_json("e/public.json")
    assert vertices["colors"] == 4 and "max_degree" not in vertices
    assert (edges["settings"]["budget"], edges["version"]) == ("2delta", 3)
    assert partlll.analyze(STAR, colors="2delta")["color_budget"] == 6
    assert partlll.analyze(STAR, budget="delta+2")["color_budget"] == 5


def test_a_stated_bound_takes_the_place_of_the_degree():
    assert partlll.listcolor(STAR, colors="delta+1", max_degree=4).report()["color_budget"] == 5
    with pytest.raises(partlll.InputError, match="3 edges, but max_degree is 2"):
        partlll.listcolor(STAR, colors="delta+1", max_degree=2)


def test_two_sites_need_the_degree_for_vertices_but_not_for_edges():
    shares = STAR[::2], STAR[1::2]
    for error in threads(*shares, colors="delta+1"):
        assert isinstance(error, partlll.InputError) and "max_degree=" in str(error)
    for result in threads(*shares, colors="delta+1", max_degree=3):
        assert result.status == "solved" and result.report()["color_budget"] == 4
    for error in threads(*shares, colors="delta+1", max_degree=3, only_bob={"max_degree": 4}):
        assert isinstance(error, partlll.PeerError)
    alice, bob = threads(*shares, problem="edgecolor", budget="delta+1")
    colors = alice.solution | bob.solution
    assert is_proper(STAR, [colors[edge] for edge in STAR]) and max(colors.values()) < 4


@pytest.mark.parametrize("listed", [{}, {"vertices": list("012345")}])
def test_public_files(in_tmp, listed):
    shares, document = (STAR[::2], STAR[1::2]), {"version": 3, "problem": "listcolor", **listed}
    Path("p").write_text(json.dumps(document | {"colors": "delta+1"}))
    assert 'needs "max_degree"' in str(threads(*shares, public="p")[0])
    Path("p").write_text(json.dumps(document | {"colors": "delta+1", "max_degree": 3}))
    assert [r.report()["color_budget"] for r in threads(*shares, public="p")] == [4, 4]


def test_a_users_protocol_learns_the_degree(in_tmp):
    seen = []

    def own_colors(public, share, coins, channel):
        seen.append(public.max_degree)
        return {vertex: int(vertex) for vertex in public.vertices}

    protocol = partlll.Protocol(own_colors)
    assert partlll.listcolor(STAR, colors="2delta", strategy=protocol).status == "solved"
    document = {"version": 3, "problem": "listcolor", "vertices": list("012345"), "colors": 6}
    for stated in ({"max_degree": 4}, {}):
        Path("p").write_text(json.dumps(document | stated))
        threads(STAR[::2], STAR[1::2], public="p", strategy=protocol)
    assert seen == [3, 3, 4, 4, None, None]
