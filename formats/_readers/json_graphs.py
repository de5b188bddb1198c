"""Graphs in JSON. Attributes are ignored."""

import ast
import warnings
from collections.abc import Mapping
from typing import Any

from partlll._errors import InputError
from partlll._instances.graph import Graph
from partlll._instances.matrices import fold_arcs
from partlll.formats._readers.markup import graph_by_ids
from partlll.formats._text.loading import Text, quote

_MAX_LITERAL_BYTES = 1 << 23  # Python's parser takes a hundred times as much memory


def _as_json(value: object) -> object:
    if isinstance(value, dict):
        return {_as_json(str(key)): _as_json(member) for key, member in value.items()}
    if isinstance(value, list | tuple | set):
        return [*map(_as_json, sorted(value, key=repr) if isinstance(value, set) else value)]
    if isinstance(value, str):
        value.encode()  # refuses half a character
    return value


def read_document(text: Text) -> Any:
    """JSON, or lists and dictionaries as Python prints them. Nothing is executed."""
    try:
        return text.json()
    except InputError as error:
        if len(text.data) > _MAX_LITERAL_BYTES or "not valid JSON" not in str(error):
            raise
        try:
            with warnings.catch_warnings(action="ignore"):
                return _as_json(ast.literal_eval(text.data.decode().strip()))
        except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
            raise error from None


def json_id(text: Text, value: object) -> str:
    """A vertex. NetworkX writes one that is a tuple as a list."""
    if isinstance(value, list) and all(type(part) in (int, float, str) for part in value):
        return str(tuple(value))
    if type(value) not in (int, float, str):
        raise text.error(None, f"expected a vertex, a string or a number, found {quote(value)}")
    return str(value)


def _records(text: Text, value: object, key: str) -> list[Any]:
    if not isinstance(value, list):
        raise text.error(None, f'"{key}" must be a list')
    # Cytoscape wraps each record.
    return [
        item.get("data", item)
        if isinstance(item, dict) and not {"id", "source"} & {*item}
        else item
        for item in value
    ]


def _json_edges(text: Text, records: list[Any]) -> list[tuple[str, str]]:
    edges = []
    for place, record in enumerate(records, 1):
        if isinstance(record, dict):
            keys = {key.lower(): key for key in record}
            pairs = (("source", "target"), ("from", "to"), ("src", "dst"), ("u", "v"))
            record = next(
                ([record[keys[end]] for end in ends] for ends in pairs if {*ends} <= {*keys}), None
            )
        if isinstance(record, list) and record and isinstance(record[-1], dict):
            record = record[:-1]  # without the edge's attributes
        if not isinstance(record, list) or len(record) != 2:
            raise text.error(None, f'edge {place} needs two ends: a pair, or "source" and "target"')
        edges.append((json_id(text, record[0]), json_id(text, record[1])))
    return edges


def _json_nodes(text: Text, records: list[Any]) -> dict[str, object]:
    """Where nodes have no ids, as in D3, edges name them by their places."""
    nodes: dict[str, object] = {}
    for place, record in enumerate(records):
        if not isinstance(record, dict):
            nodes[json_id(text, record)] = None
        elif "id" in record or "key" in record:
            nodes[json_id(text, record.get("id", record.get("key")))] = None
        else:
            nodes[str(place)] = record.get("name", record.get("label"))
    if len(nodes) < len(records):
        raise text.error(None, "two vertices have the same id")
    return nodes


def _json_neighbors(text: Text, neighbors: Mapping[str, Any]) -> Graph:
    arcs = []
    for vertex, others in neighbors.items():
        if not isinstance(others, list | dict):
            cause = 'expected "nodes" with "links" or "edges", or the neighbors of each vertex'
            raise text.error(None, f"not a graph in JSON: {cause}")
        arcs += [
            (vertex, json_id(text, other.get("id") if isinstance(other, dict) else other))
            for other in others
        ]
    labels, edges = graph_by_ids(text, dict.fromkeys(neighbors), arcs)
    return Graph(labels, fold_arcs(edges))


def _is_table(document: dict[str, Any]) -> bool:
    """Whether the members are a table's columns, as pandas writes them, rather than vertices."""
    rows = {tuple(column) if isinstance(column, dict) else () for column in document.values()}
    is_indexed = len(document) > 1 and len(rows) == 1 and rows != {()}
    return is_indexed or {"source", "target"} <= {name.lower() for name in document}


def _unwrapped(document: Any) -> Any:
    """The graph inside a document. Cytoscape may mix nodes and edges in one list."""
    inner = document.get("elements", document.get("graph")) if type(document) is dict else document
    if isinstance(inner, dict) and isinstance(inner.get("edges"), list):
        return inner
    items = inner if isinstance(inner, list) else []
    if not items or not all(
        type(item) is dict and type(item.get("data")) is dict for item in items
    ):
        return document
    groups: dict[str, list[Any]] = {"nodes": [], "edges": []}
    for item in items:
        is_edge = item.get("group") == "edges" or {"source", "target"} <= item["data"].keys()
        groups["edges" if is_edge and item.get("group") != "nodes" else "nodes"].append(item)
    return groups if groups["edges"] else document


def parse_json_graph(text: Text, document: Any) -> Graph:
    """Node-link data as NetworkX, D3 and Cytoscape write it; a list of edges; or neighbors."""
    document = _unwrapped(document)
    if not isinstance(document, dict):
        return graph_by_ids(text, {}, _json_edges(text, _records(text, document, "the document")))
    key = next((key for key in ("links", "edges", "adjacency") if key in document), None)
    if key is None:
        if "nodes" in document or _is_table(document):
            raise text.error(
                None, 'not a graph in JSON: it has no "links" or "edges"; write a table as CSV'
            )
        return _json_neighbors(text, document)
    nodes = _json_nodes(text, _records(text, document.get("nodes", []), "nodes"))
    records = _records(text, document[key], key)
    if key == "adjacency":
        if len(records) != len(nodes):
            raise text.error(None, '"adjacency" needs a list for each node')
        return _json_neighbors(text, dict(zip(nodes, records, strict=True)))
    edges = _json_edges(text, records)
    ends = {end for edge in edges for end in edge}
    if nodes and not ends <= nodes.keys():
        if ends <= set(nodes.values()):
            nodes = dict.fromkeys(map(str, nodes.values()))
        elif ends <= {str(place) for place in range(len(nodes))} and ends.isdisjoint(nodes):
            nodes = {str(place): node for place, node in enumerate(nodes)}
        else:
            stray = quote(min(ends - nodes.keys()))
            raise text.error(None, f'an edge ends at {stray}, which is not among the "nodes"')
    return graph_by_ids(text, nodes, edges)
