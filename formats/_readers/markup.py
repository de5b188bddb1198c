"""Graphs that declare their nodes by id: GraphML, GEXF and GML.

NetworkX would drop nested graphs, refuse mixed directions, and lose the order of the edges.
"""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any
from xml.parsers import expat

import numpy as np

from partlll._instances.graph import Graph
from partlll.formats._text.loading import Text, quote

SEVERAL_GRAPHS = "the file holds several graphs; only the first is read"
_AS_LINES = "for hypercolor, list the vertices of each on a line"
_Element = tuple[int, str, dict[str, str]]  # a line, a tag and attributes
_REQUIRED = {"node": ("id",), "edge": ("source", "target")}
_GML_ITEM = re.compile(
    r'(?:\s|#.*)*+(?P<item>(?P<key>\w[^\s"#\[\]]*+)(?:\s|#.*)*+'
    r'(?P<value>"[^"]*"|\[|[^\s"#\[\]]+)|\]|\S*)'
)


def are_named(text: Text, names: Sequence[str], count: int) -> bool:
    """Whether each of ``count`` vertices has a name of its own."""
    if 0 < (distinct := len(set(names) - {""})) < count:
        text.notice("some vertices have no name or a repeated one, so all are now known by id")
    return distinct == count


def graph_by_ids(text: Text, nodes: Mapping[Any, object], edges: Iterable[Sequence[Any]]) -> Graph:
    """``nodes`` maps ids to labels, which are used if every node has one of its own."""
    places = {node: place for place, node in enumerate(nodes)}
    ends = [places.setdefault(end, len(places)) for edge in edges for end in edge]
    labels = ["" if label is None else str(label).strip() for label in nodes.values()]
    if not are_named(text, labels, len(places)):
        labels = [str(node).strip() for node in places]
    if not all(labels) or len(set(labels)) < len(labels):
        raise text.error(None, "two vertices have the same id, or one has none")
    if re.search("[\0\r\ud800-\udfff]", "".join(labels)):
        raise text.error(None, "a label holds a zero byte, a carriage return or half a character")
    return Graph(labels, np.array(ends, np.int32).reshape(-1, 2))


def _first_graph(text: Text, what: str, elements: Iterable[_Element]) -> Graph:
    nodes: dict[str, str | None] = {}
    edges, graphs = [], 0
    for line, tag, fields in elements:
        if tag == "graph":
            graphs += 1
        if graphs > 1:
            text.notice(SEVERAL_GRAPHS)
            break
        for key in _REQUIRED.get(tag, ()):
            if not fields.get(key, "").strip():
                raise text.error(line, f"not valid {what}: this {tag} has no {key}")
        if tag == "node":
            if fields["id"] in nodes:
                text.mismatch(line, f"the node {quote(fields['id'])} is declared twice")
            nodes[fields["id"]] = None if what == "GraphML" else fields.get("label")
        elif tag == "edge":
            edges.append((line, fields["source"], fields["target"]))
        elif tag == "hyperedge":
            raise text.error(line, f"{what} with hyperedges is not read; {_AS_LINES}")
    if graphs == 0:
        raise text.error(None, f"not valid {what}: it holds no graph")
    if stray := next(((at, end) for at, *ends in edges for end in ends if end not in nodes), None):
        text.mismatch(stray[0], f"an edge ends at {quote(stray[1])}, which is no declared node")
    return graph_by_ids(text, nodes, (edge[1:] for edge in edges))


def parse_xml(text: Text, root: str) -> Graph:
    """GraphML, whose vertices are labeled by their ids, or GEXF."""
    what, data = {"graphml": "GraphML", "gexf": "GEXF"}[root], text.data.lstrip()
    above = text.line_at(len(text.data) - len(data)) - 1
    parser, path = expat.ParserCreate("utf-8"), [""]
    elements: list[_Element] = []

    def refuse(cause: str) -> None:
        raise text.error(above + parser.CurrentLineNumber, f"not valid {what}: {cause}") from None

    def start(tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if len(path) == 1 and tag != root:
            refuse(f"it is XML whose root is {quote(tag)}")
        path.append("data" if path[-1] == "data" else tag)
        if path[-1] in ("node", "edge", "hyperedge") or path[2:] == ["graph"]:
            elements.append((above + parser.CurrentLineNumber, tag, attributes))

    parser.StartElementHandler, parser.EndElementHandler = start, lambda _: path.pop()
    parser.EntityDeclHandler = lambda *_: refuse("entities of its own are not read")
    try:
        parser.Parse(data, True)
    except expat.ExpatError as error:
        refuse(expat.ErrorString(error.code))
    return _first_graph(text, what, elements)


def _gml_entity(found: re.Match[str]) -> str:
    from networkx.readwrite.gml import unescape

    return str(unescape(found[0]))


def _gml_value(word: str) -> str:
    if word[0] == '"':
        return re.sub(
            r"&#?\w{1,31};", _gml_entity, " ".join(map(str.strip, word[1:-1].split("\n")))
        )
    return str(int(word)) if re.fullmatch("[-+]?[0-9]{1,99}", word) else word


def _gml_elements(text: Text) -> Iterator[_Element]:
    source, line, at = text.data.decode(), 1, 0
    path: list[_Element] = []
    for item in _GML_ITEM.finditer(source):
        line, at = line + source.count("\n", at, item.start("item")), item.start("item")
        key, value = (item["key"] or "").lower(), item["value"]
        is_member = len(path) == 2 and path[0][1] == "graph" and path[1][1] in _REQUIRED
        if value == "[":
            path.append((line, key, {}))
            if len(path) == 1 and key == "graph":
                yield path[0]
        elif is_member and key in ("label", *_REQUIRED[path[1][1]]):
            if key in path[1][2] and key != "label":
                raise text.error(line, f"not valid GML: this {path[1][1]} has a second {key}")
            path[1][2][key] = _gml_value(value)
        elif item["item"] == "]" and path:
            closed = path.pop()
            if is_member:
                yield closed
        elif not key and (path or item["item"]):
            found = quote(item["item"]) if item["item"] else "the end of the file"
            raise text.error(line, f"not valid GML: expected a key and a value, found {found}")


def parse_gml(text: Text) -> Graph:
    return _first_graph(text, "GML", _gml_elements(text))
