"""Graphs that declare their nodes by id: GraphML, GEXF and GML."""

import re
import warnings
from collections.abc import Iterable, Mapping, Sequence
from itertools import count
from typing import Any
from xml.parsers import expat

import numpy as np

from partlll._instances.graph import Graph
from partlll.formats._text.loading import Text, quote

_GML_WORD = re.compile(
    r'"[^"]*"|#.*|\b(?P<list>graph|node|edge)\s*\[|\b(?P<key>id|label|source|target)\s+[^\s"\[\]]*',
    re.IGNORECASE,
)


def graph_by_ids(text: Text, nodes: Mapping[Any, object], edges: Iterable[Sequence[Any]]) -> Graph:
    """``nodes`` maps ids to labels, which are used if every node has one of its own."""
    places = {node: place for place, node in enumerate(nodes)}
    ends = [places.setdefault(end, len(places)) for edge in edges for end in edge]
    labels = ["" if label is None else str(label).strip() for label in nodes.values()]
    if not all(labels) or len(set(labels)) < len(places):
        labels = [str(node).strip() for node in places]
    if not all(labels) or len(set(labels)) < len(labels):
        raise text.error(None, "two vertices have the same id, or one has none")
    if any("\0" in label or "\r" in label for label in labels):
        raise text.error(None, "a label holds a zero byte or a carriage return")
    return Graph(labels, np.array(ends, np.int32).reshape(-1, 2))


def parse_xml(text: Text, root: str) -> Graph:
    """GraphML, whose vertices are labeled by their ids, or GEXF.

    NetworkX would drop nested graphs, refuse mixed directions, and lose the order of the edges.
    """
    what, data = {"graphml": "GraphML", "gexf": "GEXF"}[root], text.data.lstrip()
    above = text.line_at(len(text.data) - len(data)) - 1
    parser, path, graphs = expat.ParserCreate("utf-8"), [""], 0
    nodes: dict[str, str | None] = {}
    edges = []

    def fault(cause: str) -> Exception:
        return text.error(above + parser.CurrentLineNumber, f"not valid {what}: {cause}")

    def required(attributes: dict[str, str], key: str) -> str:
        if not attributes.get(key, "").strip():
            raise fault(f"this {path[-1]} has no {key}")
        return attributes[key]

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal graphs
        tag = tag.rpartition(":")[2]
        if len(path) == 1 and tag != root:
            raise fault(f"it is XML whose root is {quote(tag)}")
        graphs += tag == "graph" and len(path) == 2
        path.append("data" if path[-1] == "data" or graphs > 1 else tag)
        if path[-1] == "node":
            nodes[required(attributes, "id")] = attributes.get("label") if root == "gexf" else None
        elif path[-1] == "edge":
            edges.append((required(attributes, "source"), required(attributes, "target")))
        elif path[-1] == "hyperedge":
            raise fault("a graph has no hyperedges")

    def refuse_entity(*_: object) -> None:
        raise fault("entities of its own are not read")

    parser.StartElementHandler, parser.EndElementHandler = start, lambda _: path.pop()
    parser.EntityDeclHandler = refuse_entity
    try:
        parser.Parse(data, True)
    except expat.ExpatError as error:
        raise fault(expat.ErrorString(error.code)) from None
    if graphs == 0:
        raise fault("it holds no graph")
    if graphs > 1:
        text.notice("the file holds several graphs; only the first is read")
    return graph_by_ids(text, nodes, edges)


def parse_gml(text: Text) -> Graph:
    """Vertices keep their ``label`` if each has its own, and otherwise their ``id``."""
    import networkx as nx

    places = count()

    def prepare(found: re.Match[str]) -> str:
        """Lower the keywords, and make NetworkX keep every edge, its place and its direction."""
        keyword = found["list"] or found["key"] or ""
        more = {"graph": " multigraph 1 directed 1 ", "edge": f" placeInFile {next(places)} "}
        return keyword.lower() + found[0][len(keyword) :] + more.get(keyword.lower(), "")

    try:
        with warnings.catch_warnings(action="ignore"):  # about attributes, which we do not use
            lines = _GML_WORD.sub(prepare, text.data.decode()).split("\n")
            network = nx.parse_gml([line or " " for line in lines], None)
        edges = sorted(network.edges(data="placeInFile"), key=lambda edge: int(edge[2]))
    except Exception as error:  # on bad input NetworkX raises errors of many kinds
        line = int(found[1]) if (found := re.search(r"at \((\d+),", str(error))) else None
        raise text.error(line, f"not valid GML: {str(error)[:200]!r}") from None
    return graph_by_ids(text, dict(network.nodes(data="label")), (edge[:2] for edge in edges))
