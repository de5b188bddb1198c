"""The Hypergraph Interchange Format: JSON with a list of incidences. Attributes are ignored."""

import json
import re
from typing import Any

from partlll._instances.hypergraph import Hypergraph
from partlll._rows import Rows
from partlll.formats._text.loading import Text, quote


def is_hif(text: Text) -> bool:
    """Whether "incidences" is HIF's list, rather than a vertex or an attribute of a graph."""
    if not re.search(rb'"incidences"\s*:', text.data):
        return False
    if re.search(rb'"incidences"\s*:\s*\[\s*\{\s*"(edge|node)"', text.data):
        return True  # which spares large files a second parsing
    document = text.json()
    if not isinstance(document, dict) or not isinstance(pins := document.get("incidences"), list):
        return False
    is_alone = document.keys() <= {"incidences", "network-type", "metadata", "nodes", "edges"}
    return any(isinstance(pin, dict) for pin in pins) or (is_alone and not pins)


def _ids(text: Text, document: dict[str, Any], key: str, field: str) -> list[int | str]:
    records = document.get(key, [])
    if not isinstance(records, list):
        raise text.error(None, f'"{key}" must be a list')
    ids: list[Any] = [record.get(field) if isinstance(record, dict) else None for record in records]
    for place, value in enumerate(ids):
        if type(value) not in (int, str) or value == "":
            cause = f'needs "{field}", a string or a whole number'
            raise text.error(None, f'entry {place + 1} of "{key}" {cause}')
    return ids


def parse_hif(text: Text) -> Hypergraph:
    document = text.json()
    if not isinstance(document, dict) or "incidences" not in document:
        raise text.error(None, 'not HIF: expected a JSON object with "incidences"')
    pins = _ids(text, document, "incidences", "node")
    nodes = dict.fromkeys([*_ids(text, document, "nodes", "node"), *pins])
    places = {node: place for place, node in enumerate(nodes)}
    if clash := next((str(n) for n in nodes if isinstance(n, int) and str(n) in nodes), None):
        raise text.error(None, f"the node {quote(clash)} occurs both as a number and as a string")
    edges: dict[int | str, list[int]] = {id_: [] for id_ in _ids(text, document, "edges", "edge")}
    for edge, node in zip(_ids(text, document, "incidences", "edge"), pins, strict=True):
        edges.setdefault(edge, []).append(places[node])
    return Hypergraph.of([str(node) for node in nodes], Rows.of(edges.values()))


def format_hif(hypergraph: Hypergraph, comment: str) -> bytes:
    incidences = [
        {"edge": edge, "node": hypergraph.labels[vertex]}
        for edge, vertices in enumerate(hypergraph.edges)
        for vertex in vertices
    ]
    document = {
        "network-type": "undirected",
        "metadata": {"description": comment},
        "edges": [{"edge": edge} for edge in range(len(hypergraph))],
        "incidences": incidences,
    }
    return json.dumps(document).encode() + b"\n"
