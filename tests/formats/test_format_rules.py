"""Each graph format is read by its own rules."""

import io
import json
import warnings

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import mmread

import partlll
from partlll._api.convert_objects import graph_edges
from partlll.formats._readers.detect import detect
from partlll.formats._readers.graphs import parse_graph
from partlll.formats._text.loading import Reading, decode

MULTI, SIDES, RELAXED = {"multigraph": True}, {"bipartite": True}, {"relaxed": True}
MTX = "%%MatrixMarket matrix coordinate "
NODES = 'node [ id 1 label "a" ] / node [ id 2 label "b" ] / node [ id 3 label "c" ] / '
AB, BC = "edge [ source 1 target 2 ]", "edge [ source 2 target 3 ]"
NETWORK = '*Network n / *Vertices 3 / 1 "a" / 2 "b" / 3 "c" / *Edges / 1 2 / 2 3'
PARTITION = "*Partition p / *Vertices 3 / 1 / 1 / 2"
ABC = "a|b b|c"


def text_of(content, name="g", **reading):
    return decode(name, content.replace(" / ", "\n").encode() + b"\n", Reading(**reading))


def read(content, name="g", **reading):
    """The edges by label, and the notices."""
    notices = []
    labels, edges = parse_graph(text_of(content, name, notify=notices.append, **reading))
    return " ".join(f"{labels[u]}|{labels[v]}" for u, v in edges), " ".join(notices)


def graphml(body):
    return f"<graphml><graph> / {body} / </graph></graphml>"


def gexf(nodes, edges):
    return f"<gexf><graph><nodes>{nodes}</nodes> / <edges>{edges}</edges></graph></gexf>"


@pytest.mark.parametrize(
    ("content", "reading", "edges"),
    [
        (MTX + "integer symmetric / 3 3 2 / 2 1 2 / 3 2 1", MULTI, "2|1 2|1 3|2"),
        (MTX + "integer symmetric / 2 2 1 / 2 1 2", MULTI | SIDES, "2|1 2|1 1|2 1|2"),
        (MTX + "real general / 2 2 2 / 1 2 2.0e0 / 2 1 2", MULTI, "1|2 1|2"),
        (MTX + "pattern general / 2 2 2 / 1 2 / 2 1", MULTI, "1|2"),
        (MTX + "complex hermitian / 2 2 1 / 2 1 0 1", {}, "2|1"),
        (MTX + "real skew-symmetric / 2 2 1 / 2 1 -1.5D+00", {}, "2|1"),
        (MTX + "pattern general / 2 5 2 / 1 1 / 2 4", SIDES, "1|1 2|4"),
        ("*Vertices 3 / *Matrix / 0 2 0 / 2 0 1 / 0 1 0", MULTI, "1|2 1|2 2|3"),
        ("*Vertices 2 / *Matrix / 0.0e+00 0.0e+00 / 1.0e+00 0.0e+00", {}, "2|1"),
        ("*Vertices 3 1 / *Matrix / 2 1", MULTI | SIDES, "1|2 1|2 1|3"),
        ('*Vertices 2 / *Matrix :1 "x" / 0 1 / 1 0 / *Matrix :2 / 0 1 / 0 0', MULTI, "1|2 1|2"),
        ("*Vertices 3 / *Arcs / 1: 1 2 / 2: 2 3 0.5", {}, "1|2 2|3"),
        (f"{NETWORK} / {PARTITION} / *Vector v / *Vertices 3 / .1 / .2 / .3", {}, ABC),
        (f"{PARTITION} / {NETWORK}", {}, ABC),
        (f"*Description / Some words / * a point / {NETWORK} / *Cluster c / 1", {}, ABC),
        (NETWORK.replace("*Vertices", "*Description / words / *Vertices"), {}, ABC),
        (f'graph [ {NODES} {AB} / # a 3" pipe / {BC} / label "x" ]', {}, ABC),
        (f'Creator "me" / # [ / Version 1 / graph [ {NODES} {AB} # ] " / {BC} ]', {}, ABC),
        (f'graph [ {NODES} {AB} {BC} x [ node [ id 1 ] ] w 1e-3 note "# ]" ]', {}, ABC),
        (f"graph [ {NODES} {AB} ]".replace('"a"', '"a /   &amp; z"'), {}, "a & z|b"),
        (f"graph [ {NODES} {AB} {AB} ]".replace("source", "key 0 source"), MULTI, "a|b a|b"),
        (f"graph [ {AB} node [ id 01 graphics [ id 5 ] ] node [ id 2 ] ]", {}, "1|2"),
        (graphml('<edge source="a" target="b"/><node id="a"/><node id="b"/>'), {}, "a|b"),
        ("p ocr 2 2 2 / 1 3 / 2 4", {}, "1|3 2|4"),
        ("c x / p ocr 2 2 2 1 / 1 / 3 / 2 / 4 / 1 3 / 2 4", SIDES, "1|3 2|4"),
        ('a pp b" / b" pp "c', {"format": "sif"}, 'a|b" b"|"c'),
        ('"a\tpp\t3" b / x #1\tpp\tx', {"format": "sif"}, '"a|3" b x #1|x'),
        ("a pp #1 5%", {"format": "sif"}, "a|#1 a|5%"),
    ],
)
def test_read_without_a_word(content, reading, edges):
    assert read(content, **reading) == (edges, "")


@pytest.mark.parametrize(
    ("content", "reading", "edges", "notice"),
    [
        (MTX + "real general / 3 3 2 / 1 2 1.0 / 2 3 0.0", {}, "1|2", "1 stored zero"),
        (MTX + "real general / 3 3 3 / 1 2 1 / 2 3 1 / 2 3 -1", {}, "1|2", "1 stored zero"),
        ("a pp b / a pp b / a pd b", MULTI | {"format": "sif"}, "a|b a|b", "1 repeated"),
        ("a pp b c c / a pp b", MULTI | {"format": "sif"}, "a|b a|c", "2 repeated"),
        ("# x y z / a pp b # w", {"format": "sif"}, "a|b", "2 comments"),
        ('"a b" c', {"format": "sif"}, '"a|c', "a quote is text"),
        ("*Vertices 3 / *Matrix / 0 1 0", RELAXED, "1|2", "cut short"),
        (f"{NETWORK} / *Network m / *Vertices 2 / *Arcs / 1 2", {}, ABC, "only the first"),
        (f"{NETWORK} / *Network m / *Arcs / 1 3", {}, ABC, "only the first"),
        (f"graph [ {NODES} {AB} {BC} ] / graph [ {NODES} ]", {}, ABC, "only the first"),
        (graphml('<node id="a"/><edge source="a" target="b"/>'), RELAXED, "a|b", "no declared"),
        (NETWORK.replace('2 "b"', "2"), {}, "1|2 2|3", "known by id"),
        (NETWORK.replace('"b"', '"a"'), {}, "1|2 2|3", "known by id"),
        (f"graph [ {NODES} {AB} ]".replace('label "c"', ""), {}, "1|2", "known by id"),
        (
            gexf(
                '<node id="1" label="a"/><node id="2" label="a"/>', '<edge source="1" target="2"/>'
            ),
            {},
            "1|2",
            "known by id",
        ),
    ],
)
def test_read_with_a_notice(content, reading, edges, notice):
    found, notices = read(content, **reading)
    assert found == edges and notice in notices


@pytest.mark.parametrize(
    ("content", "reading", "cause"),
    [
        (MTX + "pattern general / 2 5 2 / 1 1 / 4 2", SIDES, "line 4: '4'"),
        (MTX + "pattern general / 5 2 1 / 1 4", SIDES, "line 3: '4'"),
        (MTX + "pattern symmetric / 5 2 1 / 1 1", SIDES, "line 2: .*symmetric"),
        (MTX + "real general / 3 3 2 / 1 2 0 / 2 3 0.5", MULTI, "line 4: .*whole number, not 0.5"),
        (MTX + "integer general / 2 2 1 / 1 2 -1", MULTI, "line 3: .*whole number"),
        (MTX + "real general / 2 2 1 / 1 2 1e300", MULTI, "line 3: .*limit"),
        (MTX + "real general / 2 2 1 / 1 2 x", {}, "line 3: expected a number"),
        (",a,b / a,0,1 / b,.5,0", MULTI | {"format": "matrix"}, "line 3: .*whole number"),
        ("*Vertices 4 / *Matrix / 0 1 0 0 / 1 0 0 0", {}, "line 2: .*4 matrix rows .* has 2"),
        ("*Vertices 2 / *Matrix / 0 1 / *Edges / 1 2", {}, "line 2: .*cut short"),
        ("*Vertices 3 1 / *Matrix / 0 1 / 1 0", {}, "line 4: .*too many rows"),
        ("*Vertices 2 / *Matrix / 0 1 / 1", {}, "line 4: .*2 numbers"),
        ("*Vertices 2 / *Matrix / 0 1 / 1.5 0", MULTI, "line 4: .*whole number"),
        ("*Vertices 2 / *Edgs / 1 2", {}, "line 2: not valid Pajek"),
        (PARTITION, {}, "no network"),
        (graphml('<node id="a"/> / <edge source="a" target="b"/>'), {}, "line 3: .*'b'"),
        (graphml('<node id="a"/> / <node id="a"/>'), {}, "line 3: .*twice"),
        (gexf('<node id="1"/>', '<edge source="2" target="1"/>'), {}, "line 2: .*'2'"),
        (f"graph [ node [ id 1 ] / {AB} ]", {}, "line 2: .*'2'"),
        (f"graph [ {NODES} {AB}", {}, "end of the file"),
        (f"graph [ {NODES} {AB} ] ]", {}, "line 4: not valid GML"),
        (f'graph [ {NODES} label "x ]', {}, "line 4: not valid GML"),
        (f"graph [ {NODES} edge [ source 1 source 2 target 3 ] ]", {}, "second source"),
        ('graph [ node [ id 1 label "&#xD800;" ] ]', {}, "half a character"),
        ("p ocr 2 2 2 / 1 3", {}, "cut short"),
        ("p ocr 2 2 1 / 1 5", {}, "line 2"),
        ("a pp b / a b", {"format": "sif"}, "line 2"),
    ],
)
def test_refused(content, reading, cause):
    with pytest.raises(partlll.InputError, match=f"^g: .*{cause}"):
        read(content, **reading)


@given(
    st.lists(st.tuples(st.integers(1, 4), st.integers(1, 4), st.integers(0, 3)), max_size=8),
    st.sampled_from(["general", "symmetric"]),
    st.fixed_dictionaries({"multigraph": st.booleans(), "bipartite": st.booleans()}),
)
def test_matrix_market_gives_the_edges_that_scipy_does(entries, symmetry, reading):
    lines = [f"{MTX}integer {symmetry}", f"4 4 {len(entries)}"]
    text = text_of(" / ".join(lines + [" ".join(map(str, entry)) for entry in entries]), **reading)
    with warnings.catch_warnings(action="ignore"):
        labels, rows, *_ = graph_edges(mmread(io.BytesIO(text.data)), text.reading)
        graph = parse_graph(text)
    order = tuple if reading["bipartite"] else lambda ends: tuple(sorted(ends))
    theirs = [order(int(str(labels[end])) + 1 for end in row) for row in rows if row[0] != row[1]]
    ours = [order(int(str(graph.labels[end])) for end in edge) for edge in graph.edges]
    assert sorted(ours) == sorted(theirs if reading["multigraph"] else set(theirs))


@pytest.mark.parametrize("name", ["g.g6", "g"])
@pytest.mark.parametrize(
    "line", ["[[" + "?" * 61 + "G", "[]" + "?" * 62, "{}" + "?" * 294, "graph{" + "?" * 125]
)
def test_graph6_that_begins_like_another_format(name, line):
    edges = nx.from_graph6_bytes(line.encode()).edges
    assert read(line, name) == (" ".join(f"{u}|{v}" for u, v in edges), "")
    assert read("[[1,2]]", name)[0] == "1|2"


ELEMENTS = [
    {"data": {"id": "a"}},
    {"data": {"id": "e", "source": "a", "target": "incidences"}},
    {"group": "nodes", "data": {"id": "incidences", "source": "survey", "target": "all"}},
]
LINKS = [{"source": "a", "target": "incidences"}]


@pytest.mark.parametrize(
    "document",
    [
        {"nodes": [{"id": "a"}, {"id": "incidences"}], "links": LINKS},
        {"nodes": [{"id": "a", "incidences": []}, {"id": "incidences"}], "edges": LINKS},
        {"a": ["incidences"], "incidences": ["a"]},
        {"a": ["incidences"], "incidences": []},
        {"elements": ELEMENTS},
        ELEMENTS,
        ELEMENTS[1:2],
    ],
)
def test_json_graphs(document):
    assert read(json.dumps(document)) == ("a|incidences", "")


@pytest.mark.parametrize("pins", [[], [{"edge": 1, "node": 2}], [{"weight": 1, "edge": 1}]])
def test_hif_is_known_by_its_incidences(pins):
    assert detect(text_of(json.dumps({"nodes": [], "incidences": pins}))) == "hif"
