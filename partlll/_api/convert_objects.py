"""Graphs and hypergraphs in the forms that Python users have them.

Other packages' objects are known by their methods, so none of those packages is imported. Python
would iterate over a dictionary, a table or a string too, and yield the wrong thing: each of these
is read on purpose or refused.
"""

from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np

from partlll._errors import InputError
from partlll._instances.graph import Graph
from partlll._instances.hypergraph import Hypergraph
from partlll._instances.identity import Sided
from partlll._instances.instance import Labels
from partlll._instances.joining import are_crossed, side_names, with_sides_swapped
from partlll._instances.matrices import fold_arcs, graph_of_entries
from partlll._instances.terms import Terms
from partlll._phrases import Option, phrase
from partlll._rows import Array, Rows, offsets_of
from partlll.formats._readers.headers import list_columns
from partlll.formats._readers.ignoring import without_ignored
from partlll.formats._readers.rows import as_meetings
from partlll.formats._readers.table_checks import LONG_SAMPLE, Table, check_table
from partlll.formats._readers.words import (
    Strength,
    is_count_name,
    is_id_name,
    is_index_name,
    is_measure_name,
    named_pairs,
)
from partlll.formats._text.loading import quote
from partlll.formats._text.reading import Reading, option_of, warn


class Edges(NamedTuple):
    """Edges or hyperedges as places in ``labels``, loops and repeats among them."""

    labels: Labels
    rows: Rows
    is_table: bool = False  # like a file's, its repeats are merged and its loops dropped
    has_columns: bool = True  # an edge's first end and its second may be two sides
    ids: Sequence[str] | None = None
    sides: tuple[str, str] | None = None
    cancelled: frozenset[str] = frozenset()
    terms: Terms | None = None


def is_missing(value: object) -> bool:
    """NaN, and pandas' NA and NaT."""
    is_float = isinstance(value, float | np.floating)
    return value != value if is_float else type(value).__name__ in ("NAType", "NaTType")


def in_fixed_order(items: Any) -> Any:
    """A set's order varies between processes, and a seed must fix the run."""
    return sorted(items, key=repr) if isinstance(items, set | frozenset) else items


def warn_of_letters(word: str | bytes | bytearray, what: str) -> None:
    how = "letter by letter" if isinstance(word, str) else "byte by byte"
    warn(f"the string {quote(word)} is taken {how}, as {what}; a list keeps it whole")


def _numbered(edges: Iterable[Any], vertices: Iterable[Hashable] = ()) -> Edges:
    listed = list(map(tuple, edges))
    named = dict.fromkeys(chain(vertices, chain.from_iterable(listed)))
    places = {vertex: place for place, vertex in enumerate(named)}
    offsets = offsets_of(np.fromiter(map(len, listed), np.int64, len(listed)))
    ends = map(places.__getitem__, chain.from_iterable(listed))
    rows = Rows(offsets, np.fromiter(ends, np.int32, offsets[-1]))
    if any(map(is_missing, places)):
        raise InputError("an edge has a missing value where a vertex should be")
    return Edges(list(places), rows)


def _of_graph(graph: Graph, *, is_table: bool = False) -> Edges:
    edges = Edges(graph.labels, Rows.of_matrix(graph.edges), is_table, ids=graph.ids)
    return edges._replace(sides=graph.sides, cancelled=graph.cancelled, terms=graph.terms)


def _of_pairs(labels: Labels, pairs: Any) -> Edges:
    return Edges(labels, Rows.of_matrix(np.array(pairs, np.int32).reshape(-1, 2)))


def _is_frame(value: object) -> bool:
    return hasattr(value, "columns") and hasattr(value, "shape")


def _network(value: Any) -> Edges | None:
    """A graph of igraph, rustworkx or NetworkX."""
    if hasattr(value, "get_edgelist"):
        names = value.vs["name"] if "name" in value.vs.attributes() else []
        is_named = len(set(names) - {None}) == value.vcount()
        edges = _of_pairs(names if is_named else range(value.vcount()), value.get_edgelist())
    elif hasattr(value, "edge_list") and hasattr(value, "node_indices"):
        edges = _numbered(value.edge_list(), value.node_indices())
    elif hasattr(value, "nodes") and hasattr(value, "edges"):
        pairs = list(value.edges())
        if any(isinstance(pair, str) for pair in pairs):
            raise InputError(f"a {type(value).__name__} names its edges; give their vertices")
        edges = _numbered(pairs, value.nodes)
    else:
        return None
    return edges._replace(has_columns=False)


def is_graph_object(value: object) -> bool:
    """Whether its type alone shows that it is a graph."""
    is_network = hasattr(value, "nodes") and hasattr(value, "edges")
    marks = ("get_edgelist", "tocoo")
    return is_network or _is_frame(value) or any(hasattr(value, mark) for mark in marks)


def _matrix(labels: tuple[Labels, Labels], entries: Array, values: Any, reading: Reading) -> Edges:
    rows, columns = labels
    if len(rows) != len(columns) and not reading.bipartite:
        cause = f"the matrix is {len(rows)} by {len(columns)}, but a graph's is square"
        raise InputError(phrase("{}; {bipartite=True} reads rows and columns as two sides", cause))
    counts = values.astype(float) if reading.multigraph else None
    graph = graph_of_entries(rows, columns if reading.bipartite else None, entries, counts)
    return _of_graph(graph, is_table=True)._replace(has_columns=reading.bipartite)


def _sparse_matrix(value: Any, reading: Reading) -> Edges:
    if len(value.shape) != 2:
        raise InputError("a sparse matrix must have two dimensions")
    matrix = value.tocoo(copy=True)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    labels = range(value.shape[0]), range(value.shape[1])
    return _matrix(labels, np.column_stack([matrix.row, matrix.col]), matrix.data, reading)


def _places(names: Sequence[Any], wanted: Sequence[Any], option: str) -> list[int]:
    """Numbers count from 1, unless they are the columns' names."""
    if all(column in names for column in wanted):
        return [names.index(column) for column in wanted]
    places = [int(column) - 1 if str(column).isdecimal() else -1 for column in wanted]
    if not all(0 <= place < len(names) for place in places):
        raise _wrong_columns(names, option)
    return places


def _wrong_columns(names: Sequence[Any], option: str) -> InputError:
    cause = "{} takes {} of the table's columns, which are {}"
    count = "two" if option == "columns" else "one"
    return InputError(phrase(cause, Option(option, ""), count, list_columns(list(map(str, names)))))


def _end_columns(names: Sequence[Any], others: Collection[int], reading: Reading) -> list[int]:
    if reading.columns is not None:
        if len(reading.columns) != 2:
            raise _wrong_columns(names, "columns")
        return _places(names, reading.columns, "columns")
    texts = list(map(str, names))
    places = [at for at, name in enumerate(texts) if not is_index_name(name) and at not in others]
    pairs = named_pairs(texts)
    if len(places) == 2:
        return places
    if pairs and (pairs[0].strength is Strength.SURE or pairs[0][:2] == tuple(places[:2])):
        return [pairs[0].first, pairs[0].second]
    cause = "the table's columns are {}; name the two ends with {columns=}"
    raise InputError(phrase(cause, list_columns(texts)))


def _table(names: Sequence[Any], column: Callable[[int], Sequence[Any]], reading: Reading) -> Edges:
    def error(row: int, cause: str) -> InputError:
        return InputError(f"row {row + 1} of the table: " + cause)

    def cells(place: int, most: int | None = None) -> list[str]:
        values = islice(column(place), most)
        return ["" if cell is None or is_missing(cell) else str(cell) for cell in values]

    chosen = {key: _places(names, [x], option_of(key))[0] for key, x in reading.named.items()}
    first, second = _end_columns(names, [chosen[name] for name in reading.special], reading)
    pairs = list(zip(column(first), column(second), strict=True))
    for row, ends in enumerate(pairs, 1):
        if any(end is None or is_missing(end) for end in ends):
            raise InputError(f"row {row} of the table has a missing value where a vertex should be")
    labels, rows, *_ = _numbered(pairs)
    table = Table(
        graph=Graph(labels, rows.items.reshape(-1, 2)),
        reading=reading,
        names=list(map(str, names)),
        width=len(names),
        ends=(first, second),
        chosen=chosen,
        cells=cells,
        first_cells=lambda place: cells(place, LONG_SAMPLE),
        error=error,
        notice=warn,
    )
    check_table(table)
    graph = as_meetings(table)[0].graph
    sides = (table.names[first], table.names[second])
    is_named = reading.bipartite and not any(map(str.isdecimal, sides))
    return _of_graph(graph, is_table=True)._replace(sides=sides if is_named else None)


def _frame_as_matrix(frame: Any, reading: Reading) -> Edges | None:
    """A pandas frame whose index and columns are the vertices."""
    if reading.needs_table or not hasattr(frame, "iloc"):
        return None
    rows, columns = frame.index.tolist(), frame.columns.tolist()
    is_counted = type(frame.index).__name__ == "RangeIndex"
    is_square = len(rows) == len(columns) == len(set(rows)) and set(rows) == set(columns)
    if any(kind.kind not in "biuf" for kind in frame.dtypes):
        return None
    if (
        frame.columns.name is not None
        and frame.index.name is not None
        and (reading.bipartite or not is_square)
    ):
        values = np.nan_to_num(frame.to_numpy(float))  # a crosstab or a pivot table
        if not reading.bipartite:
            raise InputError(phrase("this is a matrix; {bipartite=True} reads it as two sides"))
        return _matrix((rows, columns), entries := np.argwhere(values), values[*entries.T], reading)
    if not is_square:
        return None
    values = np.nan_to_num(frame[rows].to_numpy(float))
    if len(rows) == 2 and rows in ([0, 1], [1, 0]):  # the default labels, above two edges
        return None
    if is_counted and not (np.array_equal(values, values.T) or np.isin(values, (0, 1)).all()):
        return None
    entries = np.argwhere(values)
    return _matrix((rows, rows), entries, values[*entries.T], reading)


def _with_index(frame: Any, reading: Reading) -> Any:
    """A pandas frame, with its index as columns if that holds vertices."""
    index, own = frame.index, list(map(str, frame.columns))
    levels = [str(name) for name in index.names if name is not None and name not in frame.columns]
    if reading.needs_table:
        wanted = {*map(str, (*(reading.columns or ()), *reading.named.values()))}
        return frame.reset_index() if wanted & {*levels} else frame
    is_counting = index.nlevels == 1 and (
        index.dtype.kind in "mM" or (index.dtype.kind in "iu" and not levels)
    )
    if is_counting or any(pair.strength > Strength.WEAK for pair in named_pairs(own)):
        return frame
    if (
        len(levels) == index.nlevels
        and (len(own) < 2 or named_pairs([*levels, *own]))
        and not named_pairs(own)
    ):
        return frame.reset_index()
    numeric = [kind.kind in "biuf" for kind in frame.dtypes]
    if len(own) == 2 and any(numeric) and not any(map(is_id_name, levels)):
        cause = "the frame's index may hold vertices; {columns=} can name its levels too"
        is_measure = any(is_measure_name(name) or is_count_name(name) for name in own)
        if (
            is_measure
            or index.nlevels > 1
            or not index.is_unique
            or (reading.bipartite and all(numeric))
        ):
            raise InputError(phrase(cause))
        warn(phrase("its two columns are read as the ends, but " + cause))
    return frame


def _frame(frame: Any, reading: Reading) -> Edges:
    """Of pandas or Polars."""
    if (matrix := _frame_as_matrix(frame, reading)) is not None:
        return matrix
    frame = _with_index(frame, reading) if hasattr(frame, "iloc") else frame
    cells = getattr(frame, "iloc", frame)
    return _table(list(frame.columns), lambda at: cells[:, at].to_list(), reading)


def _is_group(value: object) -> bool:
    return isinstance(value, Collection) and not isinstance(value, str | bytes)


def _has_edges_as_keys(mapping: Mapping[Any, Any]) -> bool:
    """As in ``{(u, v): weight}``. In ``{(0, 0): [(0, 1)]}`` the keys are vertices."""
    if not any(isinstance(value, Iterable) for value in mapping.values()):
        return all(isinstance(key, Iterable) for key in mapping)
    return all(isinstance(key, tuple | frozenset) for key in mapping) and not any(
        isinstance(member, tuple | frozenset)
        for value in mapping.values()
        if _is_group(value)
        for member in value
    )


def _is_columns(mapping: Mapping[Any, Any], reading: Reading) -> bool:
    """As in ``{"source": [...], "target": [...]}``."""
    columns = mapping.values()
    if not all(_is_group(cells) and not isinstance(cells, Mapping | set) for cells in columns):
        return False
    pairs = named_pairs([str(key) for key in mapping]) if len(mapping) < 30 else []
    is_named = any(pair.strength > Strength.WEAK for pair in pairs) and not any(
        cell in mapping for cells in columns for cell in cells
    )
    return len(set(map(len, columns))) == 1 and (is_named or reading.needs_table is not None)


def _adjacency(mapping: Mapping[Any, Any], reading: Reading) -> Edges:
    if "nodes" in mapping and not {"edges", "links", "adjacency"}.isdisjoint(mapping):
        raise InputError("this is node-link data; give its edges, or a NetworkX graph made from it")
    by_letters = all(isinstance(vertex, str) and len(vertex) == 1 for vertex in mapping)
    lists = {}
    for vertex, others in mapping.items():
        if not isinstance(others, Iterable) or (isinstance(others, str | bytes) and not by_letters):
            raise InputError(f"vertex {quote(vertex)} needs a list of its neighbors")
        lists[vertex] = list(in_fixed_order(others))
    if word := next((w for w in mapping.values() if isinstance(w, str) and len(w) > 1), None):
        warn_of_letters(word, "neighbors")
    labels, rows, *_ = _numbered(((v, w) for v, others in lists.items() for w in others), lists)
    added = labels[len(lists) :]
    if not any(isinstance(vertex, tuple) for vertex in lists):
        for vertex in added:
            if isinstance(vertex, tuple):
                cause = f"the neighbor {quote(vertex)} seems to hold a weight"
                raise InputError(f"{cause}; leave that out")
    arcs = rows.items.reshape(-1, 2)
    are_pairs = len(lists) > 1 and set(map(len, lists.values())) == {2}
    if are_pairs and arcs[:, 1].min() >= len(lists) and not reading.bipartite:
        warn(
            "the dictionary is read as each vertex's neighbors; if it names edges, give its values"
        )
    edges = _of_pairs(labels, arcs if reading.bipartite else fold_arcs(arcs))
    return edges._replace(is_table=True)


def _listed(value: Any, what: str) -> list[Any]:
    """The edges in any other collection."""
    edges = list(in_fixed_order(value.tolist() if hasattr(value, "tolist") else value))
    kinds = set(map(type, edges))
    if any(issubclass(kind, str | bytes | bytearray) for kind in kinds):
        warn_of_letters(next(e for e in edges if isinstance(e, str | bytes | bytearray)), what)
    return list(map(in_fixed_order, edges)) if kinds & {set, frozenset} else edges


def _pairs_or_records(value: Any, reading: Reading) -> Edges:
    edges = _listed(value, "an edge")
    if any(issubclass(kind, Mapping) for kind in set(map(type, edges))):
        if not all(isinstance(edge, Mapping) and edge.keys() == edges[0].keys() for edge in edges):
            if reading.needs_table or set(map(len, edges)) != {2}:
                raise InputError("edges that are dictionaries must all have the same keys")
            warn("the edges are dictionaries whose keys differ, so the keys are read as vertices")
            return _numbered(edges)
        names = list(edges[0])
        return _table(names, lambda at: [edge[names[at]] for edge in edges], reading)
    if edges and reading.needs_table:
        names = list(getattr(edges[0], "_fields", map(str, range(1, len(edges[0]) + 1))))
        if len(set(map(len, edges))) > 1:
            raise InputError(
                phrase("with {}, all rows must have the same length", reading.needs_table)
            )
        return _table(names, lambda at: [edge[at] for edge in edges], reading)
    if edges and isinstance(edges[0], tuple) and edges[0] and isinstance(edges[0][-1], Mapping):
        edges = [edge[:-1] if isinstance(edge[-1], Mapping) else edge for edge in edges]
    return _numbered(edges)


def graph_edges(value: Any, reading: Reading) -> Edges:
    """Raises TypeError where ``value`` is no collection of collections."""
    if _is_frame(value):
        return _frame(value, reading)
    if isinstance(value, Mapping) and _is_columns(value, reading):
        columns = list(value.values())
        return _table(list(value), lambda at: list(columns[at]), reading)
    if reading.needs_table and (is_graph_object(value) or isinstance(value, Graph | Mapping)):
        raise InputError(
            phrase("{} is for a table, not for a {}", reading.needs_table, type(value).__name__)
        )
    if isinstance(value, Graph):
        has_columns = any(origin.ends is not None for origin in value.origins)
        return _of_graph(value)._replace(has_columns=has_columns or value.bipartite)
    if isinstance(value, Hypergraph):
        return Edges(value.labels, value.edges)
    if hasattr(value, "tocoo"):
        return _sparse_matrix(value, reading)
    if isinstance(value, Mapping) and not _has_edges_as_keys(value):
        return _adjacency(value, reading)
    return _network(value) or _pairs_or_records(value, reading)


def judged(share: Edges, reading: Reading) -> Edges:
    """Without what the user ignores. A table gets a file's notices."""
    if not (reading.ignore or share.is_table) or (share.rows.widths != 2).any():
        return share
    graph = Graph(share.labels, share.rows.items.reshape(-1, 2), ids=share.ids, sides=share.sides)
    graph = replace(graph, terms=share.terms)
    if (kept := without_ignored(graph, reading, warn)) is None:
        return share
    return _of_graph(kept.graph, is_table=share.is_table)._replace(has_columns=share.has_columns)


def aligned(shares: Sequence[Edges]) -> Sequence[Edges]:
    """With Bob's two sides in the order of Alice's, if their columns' names tell."""
    if len(shares) < 2 or not are_crossed(*map(side_names, shares)):
        return shares
    alice, bob = shares
    rows = Rows.of_matrix(bob.rows.items.reshape(-1, 2)[:, ::-1])
    return alice, bob._replace(labels=with_sides_swapped(bob.labels), rows=rows)


def hyperedges(value: Any) -> Edges:
    """Raises TypeError where ``value`` is no collection of collections."""
    if isinstance(value, Graph | Hypergraph):
        if any(isinstance(label, Sided) for label in value.labels[:1]):
            raise InputError("a graph with two sides is for edge coloring")
        return graph_edges(value, Reading())
    if _is_frame(value) or hasattr(value, "tocoo"):
        raise InputError(
            f"a {type(value).__name__} could hold hyperedges in several ways; give a list of them"
        )
    if hasattr(getattr(value, "edges", None), "members"):  # XGI's
        return _numbered(map(in_fixed_order, value.edges.members()), value.nodes)
    value = getattr(value, "incidence_dict", value)  # HyperNetX's
    if (network := _network(value)) is not None:
        return network
    if isinstance(value, Mapping) and not _has_edges_as_keys(value):
        value = value.values()
    edges = _listed(value, "a hyperedge")
    if len(edges) > 1 and isinstance(edges[0], Mapping):
        keys = edges[0].keys()
        if all(getattr(edge, "keys", set)() == keys for edge in edges):
            raise InputError("the hyperedges are records; give the vertices of each")
    return _numbered(edges)
