import io

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import cli, graphs

import partlll
from partlll._instances.graph import Graph
from partlll.formats._readers.graphs import format_graph, parse_graph
from partlll.formats._text.loading import Reading, decode


def parse(content, name="g.txt", **reading):
    """The edges by label, the number of vertices, and the notices."""
    notices = []
    data = content if isinstance(content, bytes) else content.replace(" / ", "\n").encode()
    labels, edges = parse_graph(decode(name, data, Reading(notify=notices.append, **reading)))
    return [(str(labels[u]), str(labels[v])) for u, v in edges], len(labels), " ".join(notices)


@pytest.mark.parametrize(
    ("content", "edges"),
    [
        ("a#1 a#2 / a#2 b", "a#1|a#2;a#2|b"),
        ("# x / a b # y z / % z / b c %", "a|b;b|c"),
        ('Source,Target,Weight / "Stark, A",B,3', "Stark, A|B"),
        ('Source;Target;Weight / "Stark; A";B;3,5', "Stark; A|B"),
        ("Source;Target;Weight / Stark, A;B;3", "Stark, A|B"),
        ('My network / Source,Target,Weight / "Stark, A",B,3', "Stark, A|B"),
        ("Edges, 2024,, / ,, / source,target / a,b / ,,", "a|b"),
        ("Id,Target,Source / 7,a,b", "b|a"),
        (",from,to / 0,a,b", "a|b"),
        ("sep=; / a;b", "a|b"),
        ("left,right / 1,2 / 2,3", "1|2;2|3"),
        ("who,whom,times / a,b,1 / b,c,2", "a|b;b|c"),
        ("u v / v w", "u|v;v|w"),
        ("start end / end x", "start|end;end|x"),
        ("1 2 0.5 / 2 3 1e-3", "1|2;2|3"),
        ("1 2 0,5 / 2 3 1,5", "1|2;2|3"),
        ("1 2 {}", "1|2"),
        ("1 2 {'weight': 3, 'color': 'red'}", "1|2"),
        ("1, 2 / 2 ,3", "1|2;2|3"),
        ("1 2\t0.5 / 2\t3", "1|2;2|3"),
        ("New York\tSan Jose\t3 / A\tB", "New York|San Jose;A|B"),
        ('"New York" "San Jose" / A B', "New York|San Jose;A|B"),
        ("Room #5,Room #6", "Room #5|Room #6"),
        ('a,"two\nlines"', "a|two\nlines"),
        ("007 7 / 99999999999999999999999 -1", "007|7;99999999999999999999999|-1"),
        ("p edge 3 4 / e 1 2 / e 2 1 / e 2 3 / e 3 2", "1|2;2|3"),
        ("C x / P EDGE 3 4 / n 1 5 / E 1 2 / E 2 3", "1|2;2|3"),
        ("c x / p tw 3 2 / 1 2 / 2 3", "1|2;2|3"),
        ("%%MatrixMarket matrix coordinate real general / 3 3 2 / 1 2 .5 / 3 3 1", "1|2"),
        ("3 2 / 2 / 1 3 / 2", "1|2;2|3"),
        (
            'graph [ node [ id 1 label "a b" ] node [ id 2 label "c" ] '
            "edge [ source 1 target 2 ] edge [ source 2 target 1 ] ]",
            "a b|c",
        ),
    ],
)
def test_readable(content, edges):
    assert ";".join(map("|".join, parse(content)[0])) == edges


def test_repeats_and_loops_are_counted():
    edges, vertices, notices = parse("0 1 / 1 0 / 2 2")
    assert (edges, vertices) == ([("0", "1")], 3)
    assert "merged 1 repeated edge and dropped 1 loop" in notices


def test_a_blank_metis_line_is_an_isolated_vertex():
    assert parse("4 1 / 3 /  / 1 /  / ", "g.graph")[:2] == ([("1", "3")], 4)
    assert parse("% x / 2 1 11 / 5 2 9 / % y / 5 1 9", "g.graph")[:2] == ([("1", "2")], 2)


@pytest.mark.parametrize(
    ("content", "notice"),
    [
        ("Bob,Al / bob,Al", "'Bob' and 'bob' look alike"),
        ("E\u0301 a / \u00e9 b", "look alike"),
        ("1,2 / 1.0,3", "'1' and '1.0' look alike"),
        ("1 2 / 3 4 / 4 NaN", "'NaN' is read as a vertex"),
        ("a,b / #DIV/0!,c", "line 2 is a comment"),
        ("1 2 / 2 3 4 5", "differ in length"),
        ("é a\n".encode() + b"\xe9 \xc9", "line 2 is not UTF-8"),
    ],
)
def test_likely_slips_are_pointed_out(content, notice):
    assert notice in parse(content)[2]


def test_a_doubtful_first_line_is_pointed_out():
    assert "header=True" in parse("person,friend / a,b", "g.csv")[2]
    assert parse("person,friend / a,b", header=True)[0] == [("a", "b")]
    assert "header=True" in parse("4 3 / 1 2 / 2 3 / 3 1")[2]
    assert "header=False" in parse("a b / 1 2")[2]
    assert len(parse("a b / 1 2", header=False)[0]) == 2


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("g", "1 2 / 3 / 4 5", "line 2"),
        ("g", "a / b c / c d", "line 1"),
        ("g", "a,b / c, / d,e", "line 2"),
        ("g", "a,b / ,c", "line 2"),
        ("g", 'a,b / "c,d / e,f', "line 2"),
        ("g", "p edge 2 1 / e 1 3", "line 2"),
        ("g", "p edge 3 3 / e 1 2", "relaxed=True"),
        ("g", "p edge 9999999999 1", "limit"),
        ("g", "p cnf 1 1 / 1 0", "cnf"),
        ("g", "%%MatrixMarket matrix coordinate real general / 2 3 0", "square"),
        ("g", "%%MatrixMarket matrix array real general / 1 1 / 1", "dense"),
        ("g.graph", "3 2 / 2 / 1 3", "cut short"),
        ("g.graph", "3 1 / 2 / 3", "only one"),
        ("g", "<graphml> / <graph>", "GraphML"),
        ("g", "*Vertices 2 / *Edges / 1", "Pajek"),
    ],
)
def test_refused(name, content, cause):
    with pytest.raises(partlll.InputError, match=f"^{name}: .*{cause}"):
        parse(content, name)


@given(graphs.filter(len), st.sampled_from(["edgelist", "gml", "graphml", "weighted_edgelist"]))
def test_what_networkx_writes(edges, kind):
    graph, file = nx.Graph(), io.BytesIO()
    graph.add_edges_from(
        ((f"v{u}", f"long label {v}".replace(" ", "_")) for u, v in edges), weight=1.5
    )
    getattr(nx, f"write_{kind}")(graph, file)
    read, vertices, _ = parse(file.getvalue())
    assert (set(map(frozenset, read)), vertices) == (set(map(frozenset, graph.edges)), len(graph))


labels = st.text("ab1é,;\t\"' #%|\n=", min_size=1, max_size=12).filter(
    lambda text: text == text.strip()
)


@given(st.lists(labels, min_size=3, max_size=3, unique=True))
def test_any_label_survives_sharing_solving_and_verifying(tmp_path_factory, names):
    suffix, data = format_graph(Graph(names, np.array([[0, 1], [1, 2]])), "x")
    assert parse(data)[0] == [tuple(names[:2]), tuple(names[1:])]
    path = tmp_path_factory.mktemp("labels") / f"g{suffix}"
    path.write_bytes(data)
    assert cli("verify", path, "-", stdin=cli("edgecolor", path).stdout_bytes).exit_code == 0


def test_output_repeats_labels_as_written(write):
    result = cli(
        "edgecolor",
        write("g", "Zoë 10000000000000000000000 / 007 Zoë".replace(" / ", "\n").encode("cp1252")),
    )
    rows = [line.split("\t")[:2] for line in result.stdout.splitlines()]
    assert rows == [["Zoë", "10000000000000000000000"], ["007", "Zoë"]]
    assert "Windows-1252" in result.stderr
