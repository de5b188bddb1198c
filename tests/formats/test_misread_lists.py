"""Color lists and hyperedges, as spreadsheets, pandas and R save them."""

import pytest
from support import cli

import partlll
from partlll.formats._readers.graphs import parse_graph
from partlll.formats._readers.hypergraphs import parse_hypergraph
from partlll.formats._readers.lists import parse_lists
from partlll.formats._text.loading import Reading, decode


def text_of(content, notices, **reading):
    data = content.replace(" / ", "\n").encode() + b"\n"
    return decode("f", data, Reading(notify=notices.append, **reading))


def read_lists(content, graph="a b", **reading):
    notices = []
    read = parse_lists(text_of(content, notices, **reading), parse_graph(text_of(graph, [])))
    rows = ("|".join(read.lists.names[color] for color in row) for row in read.lists.rows)
    return "; ".join(rows), " ".join(notices)


def read_hyperedges(content, **reading):
    notices = []
    hypergraph = parse_hypergraph(text_of(content, notices, **reading))
    return "; ".join(map(hypergraph.mention, hypergraph.edges)), " ".join(notices)


@pytest.mark.parametrize(
    "content",
    [
        """vertex,colors / a,"['red', 'blue']" / b,['blue']""",
        """,vertex,colors / 0,a,"('red', 'blue')" / 1,b,"('blue',)\"""",
        """vertex;colors / a;{'red', 'blue'} / b;{'blue'}""",
        """vertex,colors / a,['red' 'blue'] / b,['blue']""",
        """vertex,colors / a,"[np.str_('red'), np.str_('blue')]" / b,[np.str_('blue')]""",
        'vertex,colors / a,"[""red"",""blue""]" / b,"[""blue""]"',
        '"","node","colors" / "1","a","c(""red"", ""blue"")" / "2","b","blue"',
        '"node" "c1" "c2" / "1" "a" "red" "blue" / "2" "b" "blue" NA',
        "a ['red', 'blue'] / b ['blue']",
        "a: [red, blue] / b: [blue]",
        "a = {red, blue} / b = {blue}",
        "{'a': ['red', 'blue'], 'b': ('blue',)}",
        "a : red blue / b : blue",
        "a -> red, blue / b -> blue",
        "a,red;blue / b,blue",
        "a,red;blue / b,blue;blue",
        "vertex,colors / a,red|blue / b,blue",
        "vertex,colors / a,red blue / b,blue",
        "a,red blue / b,blue",
        "vertex,colors / a,red,blue / b,blue",
        "vertex colors / a red blue / b blue",
        "vertex,c1,c2 / a,red,blue / b,blue,NA",
        "a,red,blue / b,NA,blue",
        ",0,1 / a,red,blue / b,blue,",
        "Name,Color 1,Color 2,Remarks / a,red,blue,call first / b,blue,,late",
        "Name,Remarks,Colors / a,late,red;blue / b,,blue",
        "Name,First,Second,Notes / a,red,blue,x / b,blue,,y",
        "Name,Colors,Teacher / a,red;blue,Ann / b,blue,Bo",
        "id,vertex,colors / 1,a,red;blue / 2,b,blue",
        "colors,vertex / red;blue,a / blue,b",
        "Color lists / vertex,colors / a,red,blue / b,blue",
        "Palettes,, / ,, / Exam,Slots, / a,red,blue / b,blue,",
        "Our color lists / a,red,blue / b,blue",
        "Our color lists / vertex colors / a red blue / b blue",
        "vertex,color / a,red / b,blue / a,blue",
        "a red / a blue / b blue / a red",
        ",red,blue / a,1,1 / b,0,1",
        "vertex,red,blue / a,TRUE,TRUE / b,FALSE,TRUE",
        "vertex,red,blue / a,x,x / b,,x",
    ],
)
def test_lists(content):
    assert read_lists(content)[0] == "red|blue; blue"


@pytest.mark.parametrize(
    ("content", "graph", "lists"),
    [
        ("Name,Colors / a,light blue / b,light blue", "a b", "light blue; light blue"),
        ("a\tlight blue / b\tblue", "a b", "light blue; blue"),
        ('a,"Room 1, Room 2" / b,Room 1', "a b", "Room 1|Room 2; Room 1"),
        ("a,Room 1 / b,Room 2", "a b", "Room 1; Room 2"),
        ("a,Room 1,Room 2 / b,Room 1", "a b", "Room 1|Room 2; Room 1"),
        ("a,oak elm / b,elm oak", "a b", "oak|elm; elm|oak"),
        (",0,1 / a,1,2.0 / b,2,", "a b", "1|2; 2"),
        (",vertex,colors / 0,1,5 / 1,0,6", "0 1", "6; 5"),
        ("vertex,c1,c2 / a,0,1 / b,1,0", "a b", "0|1; 1|0"),
        ("vertex,colors / 1,1,2 / 2,2,3", "1 2", "1|2; 2|3"),
        ("vertex,color / a,Main Hall / b,Gym", "a b", "Main Hall; Gym"),
        ("z,purple / a,red / b,red", "a b", "red; red; purple"),
        ("a,9:00,10:00 / b,9:00", "a b", "9:00|10:00; 9:00"),
    ],
)
def test_colors_stay_whole(content, graph, lists):
    assert read_lists(content, graph)[0] == lists


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("Name,Colors / a,Main Hall / b,Old Gym", "one color or several"),
        ("a,NA / b,red", "'a' has no list"),
        ("a,[] / b,['red']", "'a' has no list"),
        ("Name,Colors,Remarks / a,red,blue,late / b,red,late", "which columns"),
    ],
)
def test_unclear_lists_are_refused(content, cause):
    with pytest.raises(partlll.InputError, match=cause):
        read_lists(content)


@pytest.mark.parametrize(
    ("content", "notice"),
    [
        ("a light blue / b red", "'light blue' is read as two"),
        ("a Red / b red", "look alike"),
        ("a,red,NA / b,red", "'NA'"),
        ("Name,Colors,Remarks / a,red,late / b,red,", "'Remarks'"),
        ("who,what / a,red / b,red", "header=True"),
    ],
)
def test_what_is_guessed_of_lists_is_said(content, notice):
    assert notice in read_lists(content)[1]


def test_one_color_each_is_impossible(write):
    lists = write("l.csv", "Name,Colors / a,light blue / b,light blue")
    result = cli("listcolor", write("g", "a b"), "--lists", lists)
    assert result.exit_code == 20 and "may take 'light blue'" in " ".join(result.stderr.split())


@pytest.mark.parametrize(
    "content",
    [
        "e1(a,b,c), / e2(c,d).",
        "% remark / e1 (a, b, / c), e2 (c, d).",
        "e1: a b c / e2: c d",
        "e1: a, b, c / e2: c, d",
        "['a', 'b', 'c'] / ['c', 'd']",
        "{a,b,c} / {c,d}",
        "(a, b, c) / (c, d)",
        "e1 = {a, b, c} / e2 = {c, d}",
        '[["a", "b", "c"], ["c", "d"]]',
        '{"e1": ["a", "b", "c"], "e2": ["c", "d"]}',
        "[['a', 'b', 'c'], ['c', 'd']]",
        ",0,1,2 / 0,a,b,c / 1,c,d,",
        '"","V1","V2","V3" / "1","a","b","c" / "2","c","d",NA',
        "member1,member2,member3 / a,b,c / c,d,",
        "id,v1,v2,v3,weight / 1,a,b,c,2 / 2,c,d,,5",
        'team,members / X,"a, b, c" / Y,"c, d"',
        """,members / 0,"['a', 'b', 'c']" / 1,"['c', 'd']\"""",
        "edge,node / 1,a / 1,b / 2,c / 1,c / 2,d",
        "2 / a b c / c d",
    ],
)
def test_hyperedges(content):
    assert read_hyperedges(content)[0] == "a b c; c d"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("1 1 0 / 0 1 1", "incidence matrix"),
        (",a,b,c / e1,1,1,0 / e2,0,1,1", "incidence matrix"),
        ("3 7 8 9 / 2 7 9 / 2 8 9", "number of vertices"),
        ("e1(a,b), / e2(b,c),", "cut short"),
        ("e1(a,b), / e2(b,", "line 2"),
        ("graph G { a -- b }", "DOT"),
        ('{"nodes": [1], "links": []}', "not HIF"),
    ],
)
def test_unclear_hyperedges_are_refused(content, cause):
    with pytest.raises(partlll.InputError, match=cause):
        read_hyperedges(content)


@pytest.mark.parametrize("content", ["x7,2,b / b,3,2 / 3,1,a", "node3;node4 / node1;node2"])
def test_labels_that_resemble_a_header_are_vertices(content):
    assert len(read_hyperedges(content)[0].split("; ")) == len(content.split(" / "))


def test_what_may_be_no_hyperedge_gets_a_warning():
    assert "header=True" in read_hyperedges("5 3 / 0 1 2 / 2 3 / 3 4")[1]
    assert "header=True" in read_hyperedges("0,1,2 / 10,20,30 / 30,40,50")[1]
    assert "number the lines" in read_hyperedges("e1 a b / e2 b c / e3 c a")[1]
    assert read_hyperedges("x a b / y b c", columns=(2, 3)) == ("a b; b c", "")


def test_a_hyperbench_triangle_has_no_two_coloring(write):
    result = cli("hypercolor", write("h.txt", "e1(a,b), / e2(b,c), / e3(c,a)."))
    summary = " ".join(result.stderr.split())
    assert result.exit_code == 20 and "hyperbench; first hyperedge 'a' 'b'" in summary
