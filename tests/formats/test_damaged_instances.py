"""Random and mutated bytes, fed to every instance reader."""

import gzip

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import mutations

from partlll._api.verifying import check
from partlll._errors import InputError
from partlll._instances.edge_coloring import EdgeColoring
from partlll._runs.options import Options
from partlll.formats._readers.dimacs import parse_cnf
from partlll.formats._readers.graphs import parse_graph
from partlll.formats._readers.hypergraphs import parse_hypergraph
from partlll.formats._readers.lists import parse_lists
from partlll.formats._text.loading import Reading, decode

GRAPH = parse_graph(decode("g", b"a b\nb c\n", Reading()))
SAMPLES = {
    "x.cnf": (parse_cnf, b"c x\np cnf 3 2\n1 -2 0\n2 3 0\n%\n0\n"),
    "x.cnf.gz": (parse_cnf, gzip.compress(b"p cnf 1 1\n1 0\n", mtime=0)),
    "x.txt": (parse_graph, b"# x\n1 2 0.5\n2\t3\n"),
    "x.csv": (parse_graph, b'Title\nSource,Target,Weight\n"a, b",c,1\nc,d,2\n'),
    "x16.csv": (parse_graph, "a;b\nb;c\n".encode("utf-16")),
    "x.col": (parse_graph, b"c x\np edge 3 2\ne 1 2\ne 2 3\n"),
    "x.mtx": (parse_graph, b"%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 1\n2 3 1\n"),
    "x.graph": (parse_graph, b"4 2 11\n1 2 1\n1 1 1 3 1\n1 2 1\n1\n"),
    "x.gml": (
        parse_graph,
        b'graph [ node [ id 1 label "a" ] node [ id 2 ] edge [ source 1 target 2 ] ]',
    ),
    "x.graphml": (
        parse_graph,
        b'<graphml><graph><node id="a"/><edge source="a" target="b"/></graph></graphml>',
    ),
    "x.hgr": (parse_hypergraph, b"2 3 11\n1 1 2\n1 2 3\n1\n1\n1\n"),
    "htd.hgr": (parse_hypergraph, b"p htd 3 2\n1 1 2\n2 2 3\n"),
    "lines.txt": (parse_hypergraph, b"1,2,3\n3,4\n"),
    "x.json": (
        parse_hypergraph,
        b'{"nodes": [{"node": 1}], "incidences": [{"edge": 1, "node": "a"}]}',
    ),
    "x.lists": (lambda text: parse_lists(text, GRAPH), b"a: 1, 2\nb: 2\nc: 3\n"),
    "x.net": (parse_graph, b'*Vertices 2\n1 "a"\n2 "b"\n*Edges\n1 2\n*Matrix\n0 1\n1 0\n'),
    "x.sif": (parse_graph, b"a\tpp\tb\tc\nd\n"),
    "x.adjlist": (parse_graph, b"node,neighbors\na,b;c\nb,a\nc,\n"),
    "x.g6": (parse_graph, b"DQc\n"),
    "matrix.csv": (parse_graph, b",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\n"),
    "counts.txt": (parse_graph, b"4\n3\n0 1\n1 2\n2 3\n-1\n"),
    "index.csv": (parse_graph, b",day,x,y\n0,1,a,b\n1,2,b,c\n"),
    "links.json": (
        parse_graph,
        b'{"nodes": [{"id": 1}, 2], "links": [{"source": 1, "target": 2}]}',
    ),
    "printed.txt": (parse_graph, b"{'a': [(1, 2)], 'b': {'a'}}"),
    "bench.txt": (parse_hypergraph, b"e1(a,b),\ne2(b,c).\n"),
    "teams.csv": (parse_hypergraph, b'team,members,weight\nX,"a, b",1\nY,[c],2\n'),
    "pins.csv": (parse_hypergraph, b"edge,node\n1,a\n1,b\n"),
    "lists.csv": (
        lambda text: parse_lists(text, GRAPH),
        b'Title\n,vertex,colors,notes\n0,a,"[1, 2]",x\n1,b,2,\n2,c,3\n',
    ),
    "lists.json": (lambda text: parse_lists(text, GRAPH), b'{"a": [1], "b": ["x"], "c": [1]}'),
}


@pytest.mark.parametrize("name", SAMPLES)
@given(st.data(), st.booleans())
def test_instance_readers(name, data, relaxed):
    parse, sample = SAMPLES[name]
    content = data.draw(mutations(sample) | mutations(sample) | st.binary(max_size=30))
    try:
        read = parse(decode(name, content, Reading(relaxed=relaxed)))
    except InputError as error:
        assert str(error).startswith(name)
        return
    if parse is parse_cnf:
        variables = np.abs(read.clauses.items) - 1
    else:
        variables = getattr(read.edges, "items", read.edges)
    assert ((variables >= 0) & (variables < len(read.labels))).all()


@pytest.mark.parametrize(
    "sample", [b"a\tb\t0\nb\tc\t1\n", b"Title\nday,from,to,color\n1,a,b,0\n2,b,c,1\n3,c,c,\n"]
)
@given(st.data(), st.booleans())
def test_solution_readers(sample, data, multigraph):
    graph = EdgeColoring(GRAPH.labels, GRAPH.edges, multigraph)
    try:
        text = decode("s", data.draw(mutations(sample)), Reading())
    except InputError:
        return
    verdict = check(graph, [text], Options())
    assert verdict.colors == 2 if verdict.valid else verdict.reason
