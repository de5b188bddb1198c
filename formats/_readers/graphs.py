"""Any graph file as a graph without loops, and unless repeats are wanted, a simple one."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import compress

import numpy as np

from partlll._errors import InputError
from partlll._instances.graph import Graph, degrees, places_after, separate_sides, simplify
from partlll._instances.identity import identify
from partlll._instances.instance import first_dozen
from partlll._instances.matrices import fold_arcs
from partlll._instances.origin import Origin
from partlll._limits import MAX_VARIABLES
from partlll._phrases import Option, phrase
from partlll._rows import Array
from partlll.formats._readers.adjacency import has_colons, parse_adjacency_list, parse_sif
from partlll.formats._readers.detect import detect, first_numbers, not_read
from partlll.formats._readers.edgelist import format_edge_list, parse_edge_list
from partlll.formats._readers.graph6 import is_graph6, parse_graph6
from partlll.formats._readers.ignoring import without_ignored
from partlll.formats._readers.markup import parse_gml, parse_xml
from partlll.formats._readers.matrix import parse_matrix
from partlll.formats._readers.numbered import (
    format_dimacs_graph,
    parse_dimacs_graph,
    parse_matrix_market,
    parse_metis,
)
from partlll.formats._readers.pajek import parse_pajek
from partlll.formats._readers.records import parse_json
from partlll.formats._text.delimited import split_fields
from partlll.formats._text.loading import Reading, Text, counted, quote
from partlll.formats._text.names import GRAPH_FORMATS

_TABLES: dict[str, Callable[[Text], Graph]] = {
    "edgelist": parse_edge_list,
    "csv": parse_edge_list,
    "tsv": partial(parse_edge_list, delimiter="\t"),
    "konect": lambda text: parse_edge_list(
        replace(text, reading=text.reading.but(format="konect"))
    ),
}
# Here an edge's two ends stand in different roles, which may be two sides.
_TWO_SIDED: dict[str, Callable[[Text], Graph]] = {
    **_TABLES,
    "adjlist": parse_adjacency_list,
    "sif": parse_sif,
    "matrix": lambda text: parse_matrix(split_fields(text)),
    "mtx": parse_matrix_market,
}
_PARSERS: dict[str, Callable[[Text], Graph]] = {
    **_TWO_SIDED,
    # "pace" and "cnf" are no graphs. Their headers tell this parser which command to suggest.
    **dict.fromkeys(("col", "gr", "pace", "cnf"), parse_dimacs_graph),
    "metis": parse_metis,
    "graphml": partial(parse_xml, root="graphml"),
    "gexf": partial(parse_xml, root="gexf"),
    "gml": parse_gml,
    "pajek": parse_pajek,
    "graph6": parse_graph6,
    "json": parse_json,
}


def _as_metis(text: Text) -> Graph | None:
    """The graph, if all of the text fits that format. It has no mark of its own."""
    reading, header = text.reading, first_numbers(text)
    if reading.format or reading.needs_table or reading.annotate or not header:
        return None
    if min(header[:2]) > 1 and 0 <= text.last_line - header[0] <= 100:
        with suppress(InputError):
            graph = parse_metis(replace(text, reading=Reading()))
            text.notice(phrase("read as METIS; {format=edgelist} reads it as an edge list"))
            return graph
    return None


def _parse_unmarked(text: Text) -> tuple[str, Graph]:
    """An edge list, unless all of it fits another format."""
    if not text.reading.needs_table and not text.reading.annotate:
        if is_graph6(text):
            return "graph6", parse_graph6(text)
        if has_colons(text):
            return "adjlist", parse_adjacency_list(text)
    return "edgelist", parse_edge_list(text)


def _parse(text: Text) -> tuple[Graph, Origin]:
    """The edges as listed, loops and repeats among them."""
    name = detect(text)
    # KONECT's mark is a comment, which METIS may have too.
    if name in (None, "konect") and (metis := _as_metis(text)) is not None:
        name, graph = "metis", metis
    elif name is None:
        name, graph = _parse_unmarked(text)
    elif name in _PARSERS:
        graph = _PARSERS[name](text)
    else:
        raise not_read(text, name, "a graph", GRAPH_FORMATS)
    origin = graph.origins[0] if graph.origins else Origin(text.name, name, "edge", None)
    if origin.ends is None:
        labels, edges = identify(graph.labels, graph.edges, text.reading.fold_labels)
        graph = replace(graph, labels=labels, edges=edges)
        if text.reading.needs_table or text.reading.annotate:
            option = text.reading.needs_table or Option("annotate", True)
            cause = "{} is for a table with an edge in each row, but this file's format is {}"
            raise text.error(None, phrase(cause, option, origin.format))
    if len(graph.labels) == 0:
        text.notice("the file lists no edges")
    if len(graph.labels) > MAX_VARIABLES:
        raise text.error(
            None, f"{len(graph.labels):,} vertices are over the limit of {MAX_VARIABLES:,}"
        )
    return graph, origin


def _with_sides(text: Text, graph: Graph, name: str) -> Graph:
    if name not in _TWO_SIDED and len(both := np.intersect1d(*graph.edges.T)):
        cause = f"vertex {quote(graph.labels[both[0]])} begins one edge and ends another"
        advice = phrase("; in {} it is one vertex, so leave out {bipartite=True}", name)
        raise text.error(None, cause + advice)
    labels, edges = separate_sides(graph.labels, graph.edges)
    return replace(graph, labels=labels, edges=edges, bipartite=True)


def simplified(pairs: Array, *, keep_repeats: bool, advise: bool = True) -> tuple[Array, str]:
    """The edges, and a notice of what was left out, if anything was."""
    edges, repeats, loops = simplify(pairs, keep_repeats=keep_repeats)
    changes = []
    if repeats:
        changes.append(f"merged {counted(repeats, 'repeated edge')}")
    if loops:
        changes.append(f"dropped {counted(loops, 'loop')}")
    advice = phrase("; {multigraph=True} keeps repeats") if repeats and advise else ""
    return edges, " and ".join(changes) + advice


def _without_lone_loops(graph: Graph) -> Graph:
    """In a list of meetings, a name that only meets itself is no vertex. The loops remain."""
    is_loop = graph.edges[:, 0] == graph.edges[:, 1]
    if not is_loop.any():
        return graph
    meets = degrees(graph.edges[~is_loop], len(graph.labels)) > 0
    places = (meets.cumsum() - 1).astype(np.int32)
    return replace(graph, labels=list(compress(graph.labels, meets)), edges=places[graph.edges])


def parse_graph(text: Text, *, for_edges: bool = True) -> Graph:
    """``for_edges``: the graph's edges will be colored, so that repeats and sides can matter."""
    text = replace(text, reading=text.reading.but(counts_matter=for_edges))
    reading, (graph, origin) = text.reading, _parse(text)
    says_sides = origin.format == "konect" and re.match(rb"%\s*bip\b", text.data)
    if says_sides and not for_edges:
        cause = "this KONECT graph is bipartite, and numbers both sides from 1"
        advice = "give one side other labels, or use {format=edgelist} to make equal ids one vertex"
        raise text.error(1, f"{cause}; " + phrase(advice))
    if (kept := without_ignored(graph, reading, text.notice)) is not None:
        graph, origin = kept.graph, origin.moved(kept.places)
    if (reading.bipartite or says_sides) and not graph.bipartite:
        graph = _with_sides(text, graph, origin.format)
    if reading.multigraph and origin.ends is not None:
        graph = _without_lone_loops(graph)
    edges, changes = simplified(graph.edges, keep_repeats=reading.multigraph, advise=for_edges)
    if changes:
        text.notice(changes)
    if (
        reading.multigraph
        and origin.format in ("col", "mtx")
        and len(fold_arcs(edges)) < len(edges)
    ):
        text.notice(
            phrase("every edge is listed in both directions, and {multigraph=True} keeps both")
        )
    is_edge = graph.edges[:, 0] != graph.edges[:, 1]
    repeats = int(np.count_nonzero(is_edge)) - len(edges)
    if origin.sheet is not None or graph.terms is not None:
        places = places_after(graph.edges, edges)
        origin = origin.moved(places)
        graph = replace(graph, terms=graph.terms and graph.terms.moved(places))
    first = first_dozen(graph.labels[end] for end in edges[0]) if len(edges) else None
    origin = replace(origin, first=first, merged=repeats)
    ids = None if graph.ids is None else list(compress(graph.ids, is_edge))
    graph = replace(graph, edges=edges, multigraph=reading.multigraph, ids=ids)
    return replace(graph, origins=(origin,), sides=origin.sides)


def format_graph(graph: Graph, comment: str) -> tuple[str, bytes]:
    """An extension and a file that keeps the labels, the repeats and the sides."""
    if isinstance(graph.labels, range) and graph.labels.start == 1 and not graph.multigraph:
        return ".col", format_dimacs_graph(graph, comment)
    return format_edge_list(graph, comment)
