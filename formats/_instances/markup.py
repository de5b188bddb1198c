"""GraphML and GML, read by NetworkX."""

import re
import warnings
from collections.abc import Callable
from typing import Any

import networkx as nx
import numpy as np

from partlll._instances.graph import Graph
from partlll.formats._text.loading import Text


def _parse(text: Text, what: str, parser: Callable[[str], Any]) -> Any:
    try:
        with warnings.catch_warnings(action="ignore"):  # about attributes, which we do not use
            return parser(text.data.decode().strip())
    except Exception as error:  # on bad input NetworkX raises errors of many kinds
        place = re.search(r"line (\d+)|at \((\d+),", str(error))
        line = int(place[1] or place[2]) if place else None
        raise text.error(line, f"not valid {what}: {str(error)[:200]}") from None


def _graph(text: Text, network: Any, labels: list[str]) -> Graph:
    if len(set(labels)) < len(labels) or not all(map(str.strip, labels)):
        raise text.error(None, "two vertices have the same id, or one has none")
    places = {node: place for place, node in enumerate(network)}
    edges = [(places[first], places[second]) for first, second in network.edges()]
    return Graph([label.strip() for label in labels], np.array(edges, np.int32).reshape(-1, 2))


def parse_graphml(text: Text) -> Graph:
    """Vertices are labeled by their ids."""
    network = _parse(text, "GraphML", lambda xml: nx.parse_graphml(xml, force_multigraph=True))
    if len(re.findall(rb"<graph[\s>]", text.data)) > 1:
        text.notice("the file holds several graphs; only the first is read")
    return _graph(text, network, [str(node) for node in network])


def parse_gml(text: Text) -> Graph:
    """Vertices keep their ``label`` if each has its own, and otherwise their ``id``."""

    def parse(gml: str) -> Any:
        gml = re.sub(r"(?i)\b(graph|node|edge)(?=\s*\[)", lambda found: found[1].lower(), gml)
        gml = re.sub(r"(?im)^\s*(id|label|source|target)\b", lambda found: found[0].lower(), gml)
        # As a multigraph, so that a repeated edge is merged and counted, not refused.
        return nx.parse_gml(re.sub(r"\bgraph\s*\[", r"\g<0> multigraph 1 ", gml, count=1), None)

    network = _parse(text, "GML", parse)
    labels = [str(label).strip() for _, label in network.nodes(data="label", default="")]
    if not all(labels) or len(set(labels)) < len(labels):
        labels = [str(node) for node in network]
    return _graph(text, network, labels)
