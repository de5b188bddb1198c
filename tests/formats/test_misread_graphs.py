"""Files that could pass for plain edge lists, and are something else."""

import io
import json
import lzma
import tarfile
import zipfile

import igraph
import networkx as nx
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import cli

import partlll
from partlll._phrases import with_flags
from partlll.formats._readers.graphs import parse_graph
from partlll.formats._text.loading import Reading, decode

TRIANGLE, PATH, ABC = "10|20 20|30 30|10", "10|20 20|30", "a|b b|c"


def read(content, name="g.txt", **reading):
    """The edges by label, the number of vertices, and the notices."""
    notices = []
    data = content if isinstance(content, bytes) else content.replace(" / ", "\n").encode() + b"\n"
    labels, edges = parse_graph(decode(name, data, Reading(notify=notices.append, **reading)))
    return " ".join(f"{labels[u]}|{labels[v]}" for u, v in edges), len(labels), " ".join(notices)


@pytest.mark.parametrize(
    ("content", "edges"),
    [
        ('"","V1","V2" / "1",10,20 / "2",20,30 / "3",30,10', TRIANGLE),
        ('"";"V1";"V2" / "1";"a";"b" / "2";"b";"c"', ABC),
        ('"V1" "V2" / "1" 10 20 / "2" 20 30', PATH),
        ('"from" "to" "w" / "1" "a" "b" 0.5 / "2" "b" "c" 2', ABC),
        ('"V1","V2" / "1","a","b" / "2","b","c"', ABC),
        (",u,v / 0,10,20 / 1,20,30 / 2,30,10", TRIANGLE),
        (",u,v / 0,a,b / 1,b,c", ABC),
        (",0,1 / 0,10,20 / 1,20,30", PATH),
        (",0,1 / 0,0,1 / 1,1,2", "0|1 1|2"),
        (",who,whom / 7,a,b / 3,b,c", ABC),
        ("\tx\ty / 0\t10\t20 / 1\t20\t30", PATH),
        ("   x   y / 0  10  20 / 1  20  30", PATH),
        (",Unnamed: 0,x,y / 0,0,a,b / 1,1,b,c", ABC),
        ("index,u,v / 0,10,20 / 1,20,30", PATH),
        ("source\ttarget / 1\t10\t20 / 2\t20\t30", PATH),
        ("source\ttarget / 0\t0\t1 / 1\t0\t2 / 2\t1\t2", "0|1 0|2 1|2"),
        ("note\tsource\ttarget / \ta\tb / \tb\tc", ABC),
        ("id,node1,node2 / 1,10,20 / 2,20,30", PATH),
        ("edge_id,from_id,to_id / 1,10,20 / 2,20,30", PATH),
        ("Source,Target,Type,Id,Label,Weight / a,b,Undirected,0,,1 / b,c,Undirected,1,,1", ABC),
        ("Date,HomeTeam,AwayTeam,FTHG / 1/8/2024,a,b,1 / 2/8/2024,b,c,0", ABC),
        ("timestamp,sender,recipient / 1600000000,a,b / 1600000001,b,c", ABC),
        ("source,interaction,target / a,pp,b / b,pd,c", ABC),
        (":START_ID,role,:END_ID,:TYPE / a,x,b,KNOWS / b,y,c,KNOWS", ABC),
        ("#node1\tnode2\tscore / a\tb\t0.9 / b\tc\t0.4", ABC),
        ("src_ip,src_port,dst_ip / 1.1.1.1,80,2.2.2.2", "1.1.1.1|2.2.2.2"),
        ("a -> b / b -> c", ABC),
        ("a pp b / b pp c", ABC),
        ("| from | to | / |---|---| / | a | b | / | b | c |", ABC),
        ("source,target / a,x;y", "a|x;y"),
    ],
)
def test_the_ends_are_found(content, edges):
    assert read(content)[0] == edges


@pytest.mark.parametrize(
    "content",
    [
        "Id,Date,Weight,Target / 1,2024-01-01,3,a / 2,2024-01-02,4,b",
        "meeting,organizer,guest,topic / M1,Ann,Bo,x / M2,Bo,Cy,y",
        "2024-01-01,a,b / 2024-01-02,b,c",
        "Day;Who;Whom / 01.02.2024;Ann;Bo / 02.02.2024;Cy;Di",
        "1,Ann,Bo / 2,Bo,Cy / 3,Cy,Ann",
        "0,10,20 / 1,20,30 / 2,30,10",
        "e1 a b / e2 b c / e3 c a",
        "round,white,black / 1,Ann,Bo / 1,Cy,Di / 2,Bo,Cy / 2,Di,Ann",
        "league,club,rival / X,a,b / X,b,c / Y,c,a",
        "subject,predicate,object / Ann,knows,Bo / Bo,knows,Cy / Cy,likes,Ann",
        "Ann,3,Bo,1 / Bo,0,Cy,0 / Cy,2,Ann,1",
        "c,b,a, / 0,1,0,a / 1,0,1,b / 0,0,0,c",
        "id,a,b / 1,1,2 / 2,2,3 / 3,3,1",
        "1 1 2 / 2 2 3 / 3 3 4 / 4 4 1",
        "0,0,1 / 1,0,2 / 2,1,2 / 3,2,3",
        "row,p,q / 0,a,b / 1,c,d",
        "Season,Round,White,Black / 2020,1,A,B / 2020,1,C,D",
        "Day,Teacher,Class / Mon,T1,C1 / Tue,T2,C1 / Mon,T2,C2",
        "id,name,parent_id / 1,Ann, / 2,Bo,1 / 3,Cy,1",
        "0.5 a b / 1.5 b c",
        "e 1 2 / e 2 3 / e 3 1",
        "Id,Label / 0,Ann / 1,Bo",
        "Id,Label,timeset,modularity_class / 0,Ann,,1 / 1,Bo,,2",
        "SUID,interaction,name,selected / 71,pp,a (pp) b,false / 75,pp,b (pp) c,false",
    ],
)
def test_unclear_ends_are_refused(content):
    with pytest.raises(partlll.InputError, match="columns="):
        read(content, "g.csv")


def test_a_refusal_lists_the_columns_and_the_summary_names_those_used(write):
    path = write("m.csv", "meeting,organizer,guest,topic / M1,Ann,Bo,x / M2,Bo,Cy,y")
    assert "2 'organizer', 3 'guest'" in " ".join(cli("edgecolor", path).stderr.split())
    for columns in ("organizer,guest", "2,3"):
        result = cli("edgecolor", path, "--columns", columns, "--header")
        summary = " ".join(result.stderr.split())
        assert "csv, columns 'organizer' and 'guest'; first edge 'Ann' 'Bo'" in summary
        assert "warning" not in summary and result.stdout.startswith("Ann\tBo\t")
    assert "'host'" in cli("edgecolor", path, "--columns", "host,guest").stderr


@pytest.mark.parametrize(
    ("content", "edges"),
    [
        ("1 2 3 / 2 3 1 / 3 4 2 / 4 1 3", "1|2 2|3 3|4 4|1"),
        ("1 2 5 / 2 3 7 / 3 1 9", "1|2 2|3 3|1"),
        ("0 1 1 / 1 2 1 / 2 0 1", "0|1 1|2 2|0"),
        ("1 2 1 / 3 4 1", "1|2 3|4"),
        ("1 10 0.5 / 2 11 0.7 / 3 10 0.1", "1|10 2|11 3|10"),
        ("u1,m1,5 / u2,m1,3 / u3,m2,4", "u1|m1 u2|m1 u3|m2"),
        ("a,b,MED,ADM / b,c,ADM,MED / c,a,MED,MED", "a|b b|c c|a"),
        ("a,b,2024-01-01 / b,c,2024-01-02", ABC),
        ("teacher,class,room / T1,C1,R1 / T2,C1,R2 / T1,C2,R1", "T1|C1 T2|C1 T1|C2"),
        ("home,away,home_goals,away_goals / a,b,1,2 / b,c,2,1", ABC),
        ("x,y,start,end / a,b,9,10 / b,c,10,11", ABC),
        ("node3,node4 / node1,node2", "node3|node4 node1|node2"),
        ("from,to,w,z,y / 1,0,1,0,1 / 2,1,1,0,1 / 3,1,0,1,1 / 4,1,0,0,1", "1|0 2|1 3|1 4|1"),
        ("0.5 1.5 / 1.5 2.5", "0.5|1.5 1.5|2.5"),
        ("10.0.0.1 10.0.0.2 80 / 10.0.0.2 10.0.0.3 443", "10.0.0.1|10.0.0.2 10.0.0.2|10.0.0.3"),
        ("0,1 / 1,2 / 2,0", "0|1 1|2 2|0"),
        ("f(x) g(x) / g(x) h(x)", "f(x)|g(x) g(x)|h(x)"),
        ("graph tree / tree node", "graph|tree tree|node"),
        ("x:1 y:2 / y:2 z:3", "x:1|y:2 y:2|z:3"),
        ("Net, 2024 / a;b;3,5 / b;c;4,5", ABC),
        ("0 1 2 / 1 2 3 / 2 3 4", "0|1 1|2 2|3"),
    ],
)
def test_plausible_first_columns_stay_the_ends(content, edges):
    assert read(content)[0] == edges


@pytest.mark.parametrize(
    "content",
    [
        "4 / 0 1 / 1 2 / 2 3",
        "3 / 0 1 / 1 2 / 2 3",
        "4 / 3 / 0 1 / 1 2 / 2 3",
        "4 / 0 1 / 1 2 / 2 3 / -1",
        "4 / 3 / 0 1 / 1 2 / 2 3 / -1 -1",
        "4 3 / 0 1 7 / 1 2 7 / 2 3 9",
        "4 4 3 / 0 1 / 1 2 / 2 3",
        "1 / 4 3 / 0 1 / 1 2 / 2 3",
        "vertices 4 / edges 3 / 0 1 / 1 2 / 2 3",
        "4 3 1 / 0 1 / 1 2 / 2 3",
        "n=4 m=3 / 0 1 / 1 2 / 2 3",
    ],
)
def test_counts_are_skipped_with_a_notice(content):
    edges, vertices, notices = read(content)
    assert (edges, vertices) == ("0|1 1|2 2|3", 4) and notices


@pytest.mark.parametrize(
    "content",
    [
        "5 2 / 0 1 / 1 0 / 1 2 / 2 1",
        "4 3 / 1 2 / 2 3 / 3 4",
        "3 4 / 0 1 / 1 2 / 2 3",
        "4 3 / 1 2 / 2 3 / 3 4 / 0 0",
        "5 4 2 / 1 2 7 / 2 3 1 / 3 4 9 / 4 5 2",
        "9 30 / " + " / ".join(f"{u} {v}" for u in range(1, 9) for v in range(u + 1, 10)),
        "0,1 / 10,20 / 20,30",
        "0\t1 / 10\t20 / 20\t30",
        "0,1,2 / 10,20,5 / 20,30,6",
    ],
)
def test_a_first_line_that_may_be_no_edge_gets_a_warning(content):
    assert "header=True" in read(content)[2]
    assert "header" not in read(content, header=True)[2]
    assert "header" not in read(content, header=False)[2]


@pytest.mark.parametrize(
    ("name", "content", "edges", "vertices"),
    [
        ("g.sif", "g1\tpp\tg2 / g2\tpp\tg3\tg4 / g5", "g1|g2 g2|g3 g2|g4", 5),
        ("g.sif", "a pp b c / d", "a|b a|c", 4),
        ("g.adjlist", "1 2 3 / 2 3 / 3 4", "1|2 1|3 2|3 3|4", 4),
        ("g", "a: b c / b: a / c: a", "a|b a|c", 3),
        ("g", "0 1 1 / 1 0 1 / 1 1 0", "1|2 1|3 2|3", 3),
        ("g", "3 / 0 1 1 / 1 0 1 / 1 1 0", "1|2 1|3 2|3", 3),
        ("g", ",a,b,c / a,0,1,0 / b,1,0,1 / c,0,1,0", ABC, 3),
        ("g", "Who meets,,, / ,a,b,c / a,0,1,0 / b,1,0,1 / c,0,1,0", ABC, 3),
        ("g", '"","V1","V2","V3" / "1",0,1,1 / "2",1,0,1 / "3",1,1,0', "1|2 1|3 2|3", 3),
        ("g", ",a,b,c / 0,0,1,0 / 1,1,0,1 / 2,0,1,0", ABC, 3),
        ("g", "0 INF 3 / INF 0 2 / 3 2 0", "1|3 2|3", 3),
        ("g", "3 3 / 0 1 1 / 1 0 1 / 1 1 0", "1|2 1|3 2|3", 3),
        ("g", ";a;b;c / a;;x; / b;x;;x / c;;x;", ABC, 3),
        ("g", "a b c / a 0 1 0 / b 1 0 1 / c 0 1 0", ABC, 3),
        ("g", "a,b,c / 0,1,0 / 1,0,1 / 0,1,0", ABC, 3),
        ("g", "(0, 0) (0, 1) {} / (0, 0) (1, 0) {}", "(0, 0)|(0, 1) (0, 0)|(1, 0)", 3),
        ("g", "(0, 0) (0, 1) / (0, 0) (1, 0)", "(0, 0)|(0, 1) (0, 0)|(1, 0)", 3),
        ("g", "('a', 'b') / ('b', 'c')", ABC, 3),
        ("g", "[('a', 'b'), ('b', 'c')]", ABC, 3),
        ("g", "[[10, 20], [20, 30]]", PATH, 3),
        ("g", "{'a': ['b'], 'b': ['c']}", ABC, 3),
        ("g", '*Vertices 3 / 1 "a" / 2 "b" / 3 "c" / *Arcs / 1 2 / *Edges / 2 3', ABC, 3),
        ("g.graph", "3 2 10 0 / 5 2 / 5 1 3 / 5 2", "1|2 2|3", 3),
        (
            "g",
            '<graphml><graph edgedefault="directed"><node id="a"/><node id="n"><graph>'
            '<node id="b"/><node id="c"/><edge source="b" target="c" directed="false"/></graph>'
            '</node><edge source="a" target="b"/></graph></graphml>',
            "b|c a|b",
            4,
        ),
    ],
)
def test_other_formats_are_read(name, content, edges, vertices):
    assert read(content, name)[:2] == (edges, vertices)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("g", "Oak Hill Elm Park {} / Oak Lane Elm Park {}", "spaces"),
        ("g", "Oak Hill Elm {'weight': 1} / Elm Ash {'weight': 1}", "spaces"),
        ("g", "Oak Hill Elm Park / Oak Lane Elm Park / Elm Park Oak Lane", "spaces|columns="),
        ("g", "graph G { a -- b }", "DOT"),
        ("g", "// made by hand / digraph { / a -> b; / }", "DOT"),
        ("g", "1 2 3 / 2 3 / 3", 'format="adjlist"'),
        ("g", "0 1 2 / 1 2 3 / 2 3 0 / 3 0 1 / 4", 'format="adjlist"'),
        ("g", "0 1 3 / 1 0 2 / 2 1 3 / 3 0 2", 'format="adjlist"'),
        ("g", "1 1 0 0 / 0 1 1 0 / 0 0 1 1", 'format="matrix"'),
        ("g", "e1(a,b), / e2(b,c).", "hyperbench"),
        ("g", "edge(a,b). / edge(b,c).", "hyperbench"),
        ("g", "1 Ann / 2 Bo / # / 1 2", "Trivial Graph Format"),
        ("g", "[[0 1 1] /  [1 0 1] /  [1 1 0]]", "not valid JSON"),
        ("g", "1 2 3 / 2 1 3 / 3 1 2", 'format="adjlist"'),
        ("g", "t 2 1 / v 0 1 1 / v 1 1 1 / e 0 1", "gSpan"),
        ("g", "1 -2 3 0 / -1 2 4 0", "header"),
        ("g", "9 / 0 1 / a b", "line 1"),
        ("g.graph", "4 1 / 2 / 1", "vertex lines"),
        ("g", '<graphml><graph><edge source="a"/></graph></graphml>', "no target"),
        ("g", b"a\x02x b\n", "control character"),
    ],
)
def test_other_formats_are_named(name, content, cause):
    with pytest.raises(partlll.InputError, match=cause):
        read(content, name)


@pytest.mark.parametrize(
    "content",
    [
        "a -> b, c / b -> a / c -> a",
        "a -> b -> c / b -> a / c -> a",
        "a ['b', 'c'] / b ['a'] / c ['a']",
        """node,neighbors / a,"['b', 'c']" / b,['a'] / c,[]""",
        "node,neighbors / a,b;c / b,a / c,a",
        "a\tb,c / b\ta / c\ta",
        "a\tb c / b\ta / c\ta",
        "node,n1,n2 / a,b,c / b,a, / c,a,",
    ],
)
def test_adjacency_lists_under_another_name(content):
    with pytest.raises(partlll.InputError, match='format="adjlist"'):
        read(content)
    assert read(content, format="adjlist")[:2] == ("a|b a|c", 3)


@pytest.mark.parametrize(
    ("content", "notice"),
    [
        ("1 2 3 / 2 3 / 3 4", 'format="adjlist"'),
        ("a,b,c / b,c,d / c,d,a / a,d,b", 'format="adjlist"'),
        ("Ann Lee Bo Chan / Cy Wu Di Fox", "spaces"),
        ("Oak Hill Elm Park 3.0 / Oak Lane Elm Park 2.0", "spaces"),
        (" / ".join(f"{u},{v},{int(u < v)}" for u in "abc" for v in "abc"), "weight is 0"),
    ],
)
def test_doubts_are_said(content, notice):
    assert notice in read(content)[2]


@pytest.mark.parametrize(
    "content",
    [
        'graph [ node [ id 1 label "Node [A]" ] node [ id 2 label "b" ] '
        "edge [ source 1 target 2 ] ]",
        '"Node [A]","a\x02b"',
    ],
)
def test_odd_labels_come_back_as_written(write, content):
    out = cli("edgecolor", path := write("g", content)).stdout_bytes
    assert out.startswith(b"Node [A]\t") and cli("verify", path, "-", stdin=out).exit_code == 0


def archive(kind, files):
    packed = io.BytesIO()
    if kind == "zip":
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as zipped:
            for name, data in files.items():
                zipped.writestr(name, data)
    else:
        with tarfile.open(fileobj=packed, mode=f"w:{kind}") as tar:
            for name, data in files.items():
                member = tarfile.TarInfo(name)
                member.size = len(data)
                tar.addfile(member, io.BytesIO(data))
    return packed.getvalue()


@pytest.mark.parametrize("kind", ["zip", "gz", "xz", "bz2", ""])
def test_an_archive_of_one_file_is_that_file(kind):
    files = {"d/g.adjlist": b"a b c\n", "d/README": b"Words.\n", "__MACOSX/._g": b"\0"}
    assert read(archive(kind, files))[0] == "a|b a|c"
    with pytest.raises(partlll.InputError, match="2 files"):
        read(archive(kind, {"a": b"a b\n", "b": b"b c\n"}))
    with pytest.raises(partlll.InputError, match=r"damaged|cut short"):
        read(archive(kind, {"a": b"a b\n" * 999})[: 60 if kind else 600])


def test_lzma_and_the_limits_of_archives(monkeypatch):
    assert read(lzma.compress(b"a b\nb c\n", lzma.FORMAT_ALONE))[0] == ABC
    monkeypatch.setattr("partlll.formats._text.unpacking._TRUSTED_BYTES", 1000)
    for kind in ("zip", "xz"):
        with pytest.raises(partlll.InputError, match="limit"):
            read(archive(kind, {"a": b"a b\n" * 10**6}))


def _json(data):
    return lambda graph, path: path.write_text(json.dumps(data(graph)))


def _frame(**options):
    return lambda graph, path: pd.DataFrame(graph.edges).to_csv(path, **options)


def _igraph(kind):
    return lambda graph, path: igraph.Graph(list(graph.edges)).write(str(path), format=kind)


WRITERS = {
    **{
        kind: getattr(nx, f"write_{kind}")
        for kind in [
            "adjlist",
            "multiline_adjlist",
            "edgelist",
            "pajek",
            "gexf",
            "graph6",
            "sparse6",
        ]
    },
    **{f"igraph {kind}": _igraph(kind) for kind in ["pajek", "graphml", "gml", "adjacency"]},
    "node-link": _json(lambda graph: nx.node_link_data(graph, edges="links")),
    "adjacency": _json(nx.adjacency_data),
    "cytoscape": _json(nx.cytoscape_data),
    "pandas": _frame(),
    "pandas, tabs": _frame(sep="\t"),
    "pandas, R": _frame(sep=" ", header=["V1", "V2"], index_label=False, quoting=2),
    "pandas, matrix": lambda graph, path: nx.to_pandas_adjacency(graph).to_csv(path),
}


@pytest.mark.parametrize("kind", WRITERS)
@given(st.integers(5, 12), st.integers(0, 2))
def test_what_other_programs_write_under_any_name(tmp_path_factory, kind, size, seed):
    graph = nx.gnm_random_graph(size, 2 * size, seed)
    WRITERS[kind](graph, path := tmp_path_factory.mktemp("written") / "g.txt")
    edges = [edge.split("|") for edge in read(path.read_bytes())[0].split()]
    graph.remove_nodes_from(list(nx.isolates(graph)))
    assert nx.is_isomorphic(nx.Graph(edges), graph)


@pytest.mark.parametrize(
    ("content", "reading", "keyword", "flag"),
    [
        ("1 2 3 / 2 3 / 3", {}, 'format="adjlist"', "--format adjlist"),
        ("id,label / 1,a / 2,b", {"header": True}, "columns=(1, 2)", "--columns 1,2"),
        ("n,x,y / M1,Ann,Bo / M2,Bo,Cy", {"header": True}, "columns=(2, 3)", "--columns 2,3"),
        ("1 1 0 0 / 0 1 1 0 / 0 0 1 1", {}, "bipartite=True", "--bipartite"),
        ("0 .5 / .5 0", {"format": "matrix", "multigraph": True}, "multigraph=True", "--multi"),
        ("p edge 3 3 / e 1 2", {}, "relaxed=True", "--relaxed"),
        ("p edge 2 1 / e 1 2", {"annotate": True}, "annotate=True", "--annotate"),
    ],
)
def test_an_error_keeps_its_option_and_the_name_of_the_file(content, reading, keyword, flag):
    name = "{header=True} --relaxed {}"
    with pytest.raises(partlll.InputError) as caught:
        read(content, name, **reading)
    for text, advice in ((str(caught.value), keyword), (with_flags(caught.value), flag)):
        assert text.startswith(name) and advice in text.removeprefix(name)
