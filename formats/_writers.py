"""Writing generated instances, each in the format that its file's name says.

Vertices are numbered from 1, and the comment is a command of ours, so nothing needs quoting.
"""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from partlll._choices import ProblemName
from partlll._errors import InputError
from partlll._instances.formula import Formula
from partlll._instances.graph import Graph
from partlll._instances.hypergraph import Hypergraph
from partlll._rows import Array, Rows, offsets_of
from partlll.formats._readers.dimacs import format_cnf
from partlll.formats._readers.edgelist import format_edge_list
from partlll.formats._readers.hypergraphs import format_hypergraph
from partlll.formats._readers.lists import format_lists
from partlll.formats._readers.numbered import format_dimacs_graph
from partlll.formats._text.files import PACKERS
from partlll.formats._text.render import number_lines

Writer = Callable[[Any, str], Iterable[bytes]]  # takes what is written, and the comment
_BATCH = 1 << 16  # rows


def _filled(pattern: str, rows: Array, between: str = "") -> Iterator[bytes]:
    """The ``pattern`` once for each row, with the row's numbers in its fields."""
    for first in range(0, len(rows), _BATCH):
        if first > 0:
            yield between.encode()
        filled = (pattern.format(*row) for row in rows[first : first + _BATCH].tolist())
        yield between.join(filled).encode()


def _template(
    head: str, edge: str, vertex: str = "", middle: str = "", tail: str = "", between: str = ""
) -> Writer:
    """For a format that has a head, perhaps a record for each vertex, and one for each edge."""

    def write(graph: Graph, comment: str) -> Iterator[bytes]:
        size = len(graph.labels)
        yield head.format(comment=comment, n=size, m=len(graph.edges)).encode()
        if vertex:
            yield from _filled(vertex, np.arange(1, size + 1)[:, None], between)
        yield middle.encode()
        numbered = np.column_stack([graph.edges + 1, np.arange(len(graph.edges))])
        yield from _filled(edge, numbered, between)
        yield tail.encode()

    return write


_XML = '<?xml version="1.0" encoding="UTF-8"?>\n'
_graphml = _template(
    _XML + '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    '<desc>{comment}</desc>\n<graph edgedefault="undirected">\n',
    vertex='<node id="{0}"/>\n',
    edge='<edge source="{0}" target="{1}"/>\n',
    tail="</graph>\n</graphml>\n",
)
_gexf = _template(
    _XML + '<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">\n'
    "<meta><description>{comment}</description></meta>\n"
    '<graph defaultedgetype="undirected">\n<nodes>\n',
    vertex='<node id="{0}" label="{0}"/>\n',
    middle="</nodes>\n<edges>\n",
    edge='<edge id="{2}" source="{0}" target="{1}"/>\n',
    tail="</edges>\n</graph>\n</gexf>\n",
)
_gml = _template(
    'graph [\n  comment "{comment}"\n',
    vertex='  node [ id {0} label "{0}" ]\n',
    edge="  edge [ source {0} target {1} ]\n",
    tail="]\n",
)
_node_link = _template(
    '{{"graph": {{"comment": "{comment}"}}, "directed": false, "multigraph": false,\n"nodes": [\n',
    vertex='{{"id": {0}}}',
    middle='\n],\n"edges": [\n',
    edge='{{"source": {0}, "target": {1}}}',
    tail="\n]}\n",
    between=",\n",
)
_pajek = _template(
    "% {comment}\n*Vertices {n}\n", vertex='{0} "{0}"\n', middle="*Edges\n", edge="{0} {1}\n"
)


def _matrix_market(graph: Graph, comment: str) -> Iterator[bytes]:
    """A symmetric matrix stores the entries below its diagonal."""
    size = len(graph.labels)
    yield b"%%MatrixMarket matrix coordinate pattern symmetric\n"
    yield f"% {comment}\n{size} {size} {len(graph.edges)}\n".encode()
    yield number_lines(Rows.of_matrix(np.sort(graph.edges, axis=1)[:, ::-1] + 1))


def _metis(graph: Graph, comment: str) -> Iterator[bytes]:
    arcs, size = np.concatenate([graph.edges, graph.edges[:, ::-1]]), len(graph.labels)
    offsets = offsets_of(np.bincount(arcs[:, 0], minlength=size))
    yield f"% {comment}\n{size} {len(graph.edges)}\n".encode()
    yield number_lines(Rows(offsets, arcs[np.argsort(arcs[:, 0], kind="stable"), 1] + 1))


def _edge_list(graph: Graph, comment: str) -> Iterator[bytes]:
    yield format_edge_list(Graph(graph.labels, graph.edges), comment)[1]


def _dimacs_graph(graph: Graph, comment: str) -> Iterator[bytes]:
    yield format_dimacs_graph(graph, comment)


def _cnf(formula: Formula, comment: str) -> Iterator[bytes]:
    yield format_cnf(formula, comment)


def _hmetis(hypergraph: Hypergraph, comment: str) -> Iterator[bytes]:
    yield format_hypergraph(hypergraph, comment)[1]


def _hif(hypergraph: Hypergraph, comment: str) -> Iterator[bytes]:
    """With the vertices that are in no hyperedge."""
    edges, metadata = hypergraph.edges, json.dumps({"description": comment})
    yield f'{{"network-type": "undirected", "metadata": {metadata},\n"nodes": [\n'.encode()
    yield from _filled('{{"node": {0}}}', np.arange(1, len(hypergraph.labels) + 1)[:, None], ",\n")
    yield b'\n],\n"incidences": [\n'
    pins = np.column_stack([np.repeat(np.arange(len(edges)), edges.widths), edges.items + 1])
    yield from _filled('{{"edge": {0}, "node": {1}}}', pins, ",\n")
    yield b"\n]}\n"


def _plain_lists(lists: Rows, comment: str) -> Iterator[bytes]:
    yield format_lists(lists, comment)


def _json_lists(lists: Rows, _: str) -> Iterator[bytes]:
    document = {vertex: list(colors) for vertex, colors in enumerate(lists, 1)}
    yield json.dumps(document).encode() + b"\n"


def _list_table(gap: str) -> Writer:
    """A row for each color of each vertex."""

    def write(lists: Rows, _: str) -> Iterator[bytes]:
        vertices = np.repeat(np.arange(1, len(lists) + 1), lists.widths)
        yield f"vertex{gap}color\n".encode()
        yield from _filled(f"{{0}}{gap}{{1}}\n", np.column_stack([vertices, lists.items]))

    return write


# By extension. The first also serves a name that says no format.
_FORMULAS: dict[str, Writer] = {".cnf": _cnf, ".dimacs": _cnf}
_HYPERGRAPHS: dict[str, Writer] = {".hgr": _hmetis, ".hmetis": _hmetis, ".hif": _hif, ".json": _hif}
_GRAPHS: dict[str, Writer] = {
    **dict.fromkeys((".edgelist", ".edges", ".tsv", ".adjlist"), _edge_list),
    ".csv": _template("source,target\n", "{0},{1}\n"),
    **dict.fromkeys((".col", ".clq", ".dimacs"), _dimacs_graph),
    ".gr": _template("c {comment}\np tw {n} {m}\n", "{0} {1}\n"),
    ".mtx": _matrix_market,
    **dict.fromkeys((".metis", ".graph"), _metis),
    **dict.fromkeys((".graphml", ".xml"), _graphml),
    ".gexf": _gexf,
    ".gml": _gml,
    **dict.fromkeys((".net", ".pajek"), _pajek),
    ".json": _node_link,
}
_LISTS: dict[str, Writer] = {
    ".lists": _plain_lists,
    ".csv": _list_table(","),
    ".tsv": _list_table("\t"),
    ".json": _json_lists,
}
_UNWRITTEN = (
    *(".g6", ".s6", ".graph6", ".sparse6", ".sif", ".dot", ".gv", ".tgf", ".lgl", ".gdf", ".wcnf"),
    *(".yaml", ".yml", ".jsonl", ".ndjson", ".html", ".png", ".svg", ".pdf"),
    *(".xlsx", ".xlsm", ".xls", ".ods", ".parquet", ".npy", ".npz", ".mat", ".pkl", ".pickle"),
    *(".zip", ".tar", ".tgz", ".7z", ".rar", ".zst", ".lz4"),
)
_NAMING_A_FORMAT = frozenset(chain(_FORMULAS, _HYPERGRAPHS, _GRAPHS, _UNWRITTEN))


def _writer(path: Path | None, what: str, writers: Mapping[str, Writer]) -> Writer:
    suffixes = [] if path is None else [suffix.lower() for suffix in path.suffixes]
    if suffixes and suffixes[-1] in PACKERS:
        suffixes.pop()
    suffix = suffixes[-1] if suffixes else ""
    if suffix in writers:
        return writers[suffix]
    if suffix in _NAMING_A_FORMAT:
        raise InputError(
            f"{path}: cannot write {what} as {suffix}; end the name in {', '.join(writers)} or "
            f".txt, and to pack it, add one of {', '.join(PACKERS)}"
        )
    if ".col" in suffixes and ".col" in writers:  # as in graph.col.txt
        return writers[".col"]
    return next(iter(writers.values()))


def instance_writer(problem: ProblemName, path: Path | None) -> Writer:
    """For a formula, a hypergraph or a graph. A name that promises another format is refused."""
    if problem is ProblemName.SAT:
        return _writer(path, "a formula", _FORMULAS)
    if problem is ProblemName.HYPERCOLOR:
        return _writer(path, "a hypergraph", _HYPERGRAPHS)
    return _writer(path, "a graph", _GRAPHS)


def lists_writer(path: Path | None) -> Writer:
    return _writer(path, "lists of colors", _LISTS)
