"""Files in which someone could be booked twice, or whose ends could be the wrong cells."""

import warnings
from pathlib import Path

import pandas as pd
import pytest
from support import cli, corpus
from two_sites import threads

import partlll
from partlll import InputError
from partlll.formats import read_cnf, read_graph

pytestmark = pytest.mark.usefixtures("in_tmp")


def read(path, **keywords):
    """The edges by their labels, and the warnings as one text."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        labels, edges = read_graph(path, **keywords)
    named = [f"{labels[u]}-{labels[v]}" for u, v in edges.tolist()]
    return named, "\n".join(str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    ("content", "keywords", "doubt"),
    [
        ("player1,player2,player3,player4 / Ada,Ben,Cem,Dia / Cem,Dia,Eli,Fay", {}, "column 3"),
        ("player1,player2,player3 / 1,2,5 / 3,4,6", {}, "column 3"),
        ("home,away,referee / Ash,Elm,Oak / Oak,Fir,Ash", {}, "column 3 ('referee')"),
        ("teacher,class,with / Ada,7a, / Ben,7b,Ada / Cem,7a,", {"columns": "1,2"}, "column 3"),
        ("teacher,class / Ada+Ben,7a / Ada,7b / Ben,7c", {}, "'Ada+Ben' is one vertex"),
        ("teacher,class / Ada+Ben,7a / Ada + Cem,7b", {}, "include 'Ada'"),
        ("teacher,class / Ada,7a/7b / Ben,7a / Cem,7b", {}, "'7a/7b' is one vertex"),
        ('teacher;class / Ada and Ben;7a / Ada;7b / "ben";7c', {}, "'Ada and Ben'"),
        ("home,away / Ash,Elm / Oak,#REF!", {}, "'#REF!'"),
    ],
)
def test_doubted(write, content, keywords, doubt):
    edges, said = read(write("t.csv", content), **keywords)
    assert len(edges) == content.count(" / ") and doubt in said


@pytest.mark.parametrize(
    "content",
    [
        "home,away,winner / Ash,Elm,Ash / Elm,Oak,Oak / Oak,Ash,draw",
        "source,target,weight / 1,2,3 / 2,3,1 / 3,1,2",
        "source,target / Trinidad and Tobago,Texas / Texas A&M,C++ / C++,C",
    ],
)
def test_not_doubted(write, content):
    assert read(write("t.csv", content))[1] == ""


def test_a_frame_gets_the_same_doubts():
    frame = pd.DataFrame(
        {"home": ["Ash", "Ash+Oak"], "away": ["Elm"] * 2, "also": ["Ash+Oak", None]}
    )
    with pytest.warns(UserWarning) as caught:
        partlll.edgecolor(frame)
    assert ["vertices too" in str(x.message) for x in caught] == [True, False]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("09.03.2025,10:00,Ash,Elm / 09.03.2025,11:00,Oak,Fir", "dates or times"),
        (",Ash,Elm,Oak / Ash,,2-1,0-0 / Elm,1-3,,2-2 / Oak,0-1,4-0,", "cross table"),
        (
            "Season / Home;ASH;ELM;OAK / Ash;x;2:1;0:0 / Elm;1:3;x;2:2 / Oak;0:1;4:0;x",
            "cross table",
        ),
        ("Team,Ash,Elm,Oak,Points / Ash,,W,D,4 / Elm,L,,W,3 / Oak,D,L,,1", "cross table"),
        ('"1,Ash,Elm" / "1,Oak,Fir"', "each whole line is quoted"),
        ('"round;home;away" / "1;Ash;Elm"', "each whole line is quoted"),
        ('<graphml><graph><hyperedge id="e"/></graph></graphml>', "GraphML with hyperedges is not"),
    ],
)
def test_refused(write, content, cause):
    with pytest.raises(InputError, match=cause):
        read(write("t.csv", content))


@pytest.mark.parametrize(
    "header", ["Course,Instructor,Classroom,TimeSlot", "Course,Who,Where,When"]
)
def test_a_header_is_no_edge(write, header):
    rows = " / Art,Ada,R1,9AM / Art,Ben,R2,10AM / Math,Ada,R1,11AM"
    assert read(write("t.csv", header + rows))[0] == ["Art-Ada", "Art-Ben", "Math-Ada"]


def test_graphml_may_have_a_prefix(write):
    graph = '<g:graph><g:node id="a"/><g:node id="b"/><g:edge source="a" target="b"/></g:graph>'
    text = f'<g:graphml xmlns:g="http://graphml.graphdrawing.org/xmlns">{graph}</g:graphml>'
    assert read(write("g.xml", text)) == (["a-b"], "")


@pytest.mark.parametrize("name", ["g.graph", "g.txt"])
@pytest.mark.parametrize("comment", ["% sym", "% bip graph from a mesh"])
def test_metis_may_have_the_comment_of_konect(write, name, comment):
    assert read(write(name, f"{comment} / 3 3 / 2 3 / 1 3 / 1 2"))[0] == ["1-2", "1-3", "2-3"]


def test_half_a_character_cannot_be_saved():
    with pytest.raises(InputError, match="half a character"):
        partlll.edgecolor([("a\udc80", "b")]).save("out.tsv")
    assert not Path("out.tsv").exists()


@pytest.mark.parametrize(
    ("name", "content", "what"),
    [
        ("m.txt", "namespace Car /  / features / \tCar / \t\toptional / \t\t\tRoof", "UVL"),
        ("m.uvl", "// ours / features / Car", "UVL"),
        ("m.xml", '<?xml version="1.0"?> / <featureModel><struct/></featureModel>', "FeatureIDE"),
    ],
)
def test_a_feature_model_must_be_exported(write, name, content, what):
    for command in "solve", "analyze":
        said = " ".join(cli(command, write(name, content)).stderr.split())
        assert what in said and "export it as DIMACS" in said and "edgecolor" not in said


def test_lines_that_lack_their_zero_are_clauses_if_the_header_counts_them(write):
    path = write("f.cnf", "p cnf 2 5 / 1 2 0 / -1 / 1 -2 0 / 2 1 0 / 2 -2 0")
    with pytest.raises(InputError, match=r"line 3: .* 5 clauses but the file has 4; relaxed"):
        read_cnf(path)
    with pytest.warns(UserWarning, match="closing zeros"):
        formula = read_cnf(path, relaxed=True)
    assert list(formula.constraints()) == [(1, 2), (-1,), (1, -2), (2, 1), (2, -2)]


@pytest.mark.parametrize(("path", "verdict", "facts"), corpus("cnf/dimacs/dubois100"))
def test_dubois100(path, verdict, facts):
    assert cli("solve", path, "--relaxed").exit_code == 20


@pytest.mark.parametrize("mark", ["\u200e", "\xad", "\u2060", "\ufe0f", "\u202a"])
def test_two_sites_fold_away_what_is_invisible(write, mark):
    shares = write("a.csv", "u,v / Ada,Ben"), write("b.csv", f"u,v / A{mark}da,Cem")
    alice, bob = threads(*shares, show_common=True)
    assert alice.report()["common_vertices"] == 1
    assert alice.solution["Ada", "Ben"] != bob.solution[f"A{mark}da", "Cem"]


def test_an_id_that_counts_0_here_and_2_there_stops_both(write):
    head, options = "id,u,v,n / 8,Ada,Cem,1 / 7,Ada,Ben,", {"id": "id", "count": "n"}
    none, two = write("a.csv", head + "0"), write("b.csv", head + "2")
    frames = pd.read_csv(none), pd.read_csv(two)
    for shares in (none, two), (two, none), frames:
        for error in threads(*shares, problem="edgecolor", **options):
            assert isinstance(error, InputError) and "id '7' but different counts" in str(error)
        with pytest.raises(InputError, match="id '7' but different counts"):
            partlll.edgecolor(*shares, **options)
    assert {side.status for side in threads(none, none, **options)} == {"solved"}


def test_a_dash_is_no_id(write):
    shares = write("a.csv", "id,u,v / -,Ada,Ben / -,Ada,Cem"), write("b.csv", "id,u,v / -,Ada,Ben")
    colors = [color for side in threads(*shares, id="id") for color in side.solution.values()]
    assert len(set(colors)) == 3


@pytest.mark.filterwarnings("ignore:.*have a list but no edge")
def test_a_listed_vertex_is_colored_though_only_the_peer_has_its_edges(write):
    alice, bob = threads(
        write("a.txt", "a b"),
        write("b.txt", "b c"),
        private_variables=True,
        only_alice={"lists": write("a.lists", "a x y / b x y / c x y")},
        only_bob={"lists": write("b.lists", "b x y / c x y")},
    )
    assert alice.solution["c"] == bob.solution["c"] != bob.solution["b"]
