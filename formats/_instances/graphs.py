"""Any graph file as a simple graph."""

import re
from contextlib import suppress
from dataclasses import replace

from partlll._errors import InputError
from partlll._instances.graph import Graph, separate_sides, simplify
from partlll._instances.instance import first_dozen
from partlll._instances.origin import Origin
from partlll.formats._instances.detect import GRAPH_FORMATS, detect, first_numbers
from partlll.formats._instances.edgelist import format_edge_list, parse_edge_list
from partlll.formats._instances.numbered import (
    format_dimacs_graph,
    parse_dimacs_graph,
    parse_matrix_market,
    parse_metis,
)
from partlll.formats._text.loading import Reading, Text, counted


def _parse_unmarked(text: Text) -> Graph:
    """An edge list, unless every count in it fits METIS."""
    header = first_numbers(text)
    if header and min(header[:2]) > 1 and 0 <= text.last_line - header[0] <= 100:
        with suppress(InputError):
            graph = parse_metis(replace(text, reading=Reading()))
            text.notice("read as METIS; --format edgelist reads it as an edge list")
            return graph
    return parse_edge_list(text)


def _parse(text: Text) -> Graph:
    match name := detect(text):
        case None:
            return _parse_unmarked(text)
        case "edgelist" | "csv":
            return parse_edge_list(text)
        case "tsv":
            return parse_edge_list(text, "\t")
        case "col" | "gr" | "pace" | "cnf":  # the header of the last two may name another problem
            return parse_dimacs_graph(text)
        case "mtx":
            return parse_matrix_market(text)
        case "metis":
            return parse_metis(text)
        case "graphml" | "gml":
            from partlll.formats._instances import markup as _markup

            return _markup.parse_gml(text) if name == "gml" else _markup.parse_graphml(text)
    raise text.error(
        None,
        f"its format is {'JSON' if name == 'hif' else name}, which is not read as a graph; "
        f"--format takes {', '.join(GRAPH_FORMATS)}",
    )


def parse_graph(text: Text, *, for_edges: bool = True) -> Graph:
    labels, pairs = _parse(text)
    bipartite = text.reading.bipartite or bool(re.match(rb"%\s*bip\b", text.data))
    if bipartite:
        labels, pairs = separate_sides(labels, pairs)
    edges, repeats, loops = simplify(pairs, keep_repeats=text.reading.multigraph)
    changes = [f"merged {counted(repeats, 'repeated edge')}"] * bool(repeats)
    changes += [f"dropped {counted(loops, 'loop')}"] * bool(loops)
    if changes:
        text.notice(" and ".join(changes) + "; --multigraph keeps repeats" * bool(repeats))
    first = first_dozen(labels[vertex] for vertex in edges[0]) if len(edges) else None
    origin = Origin(text.name, detect(text) or "edgelist", "edge", first)
    return Graph(labels, edges, text.reading.multigraph, bipartite, (origin,))


def format_graph(graph: Graph, comment: str) -> tuple[str, bytes]:
    """An extension and a file that keeps the labels."""
    if isinstance(graph.labels, range) and graph.labels.start == 1:
        return ".col", format_dimacs_graph(graph, comment)
    return format_edge_list(graph, comment)
