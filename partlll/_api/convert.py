"""Python values as instances, checked before any kernel sees them."""

import operator
import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import compress, count, repeat
from numbers import Real
from typing import Any

import numpy as np

from partlll._api.convert_objects import (
    Edges,
    aligned,
    graph_edges,
    hyperedges,
    in_fixed_order,
    is_missing,
    judged,
    warn_of_letters,
)
from partlll._api.pysat_formulas import Encoded, encode, is_pysat_formula, with_own_helpers
from partlll._choices import whole
from partlll._errors import InputError
from partlll._instances.formula import Formula
from partlll._instances.graph import (
    Graph,
    edge_keys,
    occurrences,
    places_after,
    separate_sides,
    simplify,
)
from partlll._instances.hypergraph import Hypergraph
from partlll._instances.identity import Sided, as_compared, bare, distinct_labels, has_owner
from partlll._instances.instance import Labels
from partlll._instances.list_coloring import ColorLists, ListColoring, with_colors
from partlll._instances.matching import join_formulas
from partlll._instances.meetings import Merged, merge_copies
from partlll._instances.name_table import find_comments, find_lines
from partlll._instances.terms import joined_terms
from partlll._limits import MAX_COLORS, MAX_VARIABLES
from partlll._palette import ColorCount, OfDegree
from partlll._phrases import Option, phrase
from partlll._rows import Array, Rows
from partlll.formats._readers.formula_names import apply_naming
from partlll.formats._readers.graphs import simplified
from partlll.formats._text.loading import counted
from partlll.formats._text.reading import Reading, warn


def _integers(array: Array, what: str, least: int) -> Array:
    if array.ndim != 2 or (array.size and array.dtype.kind not in "iu"):
        raise InputError(f"an array of {what} must be two-dimensional and hold integers")
    if array.size and not least <= array.min() <= array.max() <= MAX_VARIABLES:
        raise InputError(f"an array of {what} must hold values from {least:,} to {MAX_VARIABLES:,}")
    return np.array(array, np.int32)


def _check_odd_clauses(clauses: Sequence[Any]) -> None:
    """A dictionary's keys, or bytes, are literals, unless they seem to mean something else."""
    values = [value for c in clauses if isinstance(c, Mapping) for value in c.values()]
    if any(isinstance(value, Real | np.bool_) and value <= 0 for value in values):
        raise InputError("a clause's values seem to negate its keys; give a list of literals")
    if any(value is not None for value in values):
        warn("a clause is a dictionary; its keys are read as literals, and its values are ignored")
    words = [clause for clause in clauses if isinstance(clause, bytes | bytearray)]
    if any(re.fullmatch(rb"[-\s]*\d[-\d\s]*", word) for word in words):
        raise InputError("a clause is text in bytes; give a list of literals")
    if words:
        warn_of_letters(words[0], "literals")


def _listed_clauses(given: Any) -> list[Any]:
    listed = getattr(given, "clauses", given)
    if hasattr(listed, "columns") or hasattr(listed, "nodes"):
        raise InputError(f"a {type(listed).__name__} is no formula; give a list of clauses")
    if isinstance(listed, Mapping):
        if any(isinstance(key, str) or not isinstance(key, Iterable) for key in listed):
            raise InputError(
                "the dictionary's keys are no clauses; if they name some, give its values"
            )
        if any(value is not None for value in listed.values()):
            warn("the dictionary's keys are read as the clauses, and its values are ignored")
    listed = list(listed)
    if any(issubclass(kind, Mapping | bytes | bytearray) for kind in set(map(type, listed))):
        _check_odd_clauses(listed)
    return listed


def _clauses(clauses: Any) -> Rows:
    if isinstance(clauses, Formula):
        return clauses.given_clauses()
    if getattr(clauses, "atmosts", None) or hasattr(clauses, "soft"):
        raise InputError("only plain CNF is supported, with no weights or cardinality constraints")
    if isinstance(clauses, np.ndarray):
        rows = Rows.of_matrix(_integers(clauses, "clauses", -MAX_VARIABLES))
    else:
        try:
            listed = _listed_clauses(clauses)
            rows = Rows.of([list(map(operator.index, clause)) for clause in listed])
        except (TypeError, OverflowError) as error:
            raise InputError(f"clauses must be lists of nonzero integers ({error})") from None
    if not rows.items.all():
        raise InputError(f"clause {rows.row_of(int(np.argmax(rows.items == 0))) + 1} holds a 0")
    return rows


def _alice_count(shares: Sequence[Rows]) -> int | None:
    """How many of the joined constraints are Alice's; None if the whole is yet to be split."""
    return len(shares[0]) if len(shares) == 2 else None


def _highest(clauses: Rows) -> int:
    return max(int(clauses.items.max(initial=0)), -int(clauses.items.min(initial=0)))


def _declared(part: Any) -> int:
    return part.declared if isinstance(part, Formula) else getattr(part, "nv", 0)


def encoded(parts: Sequence[Any], *, is_share: bool = False) -> list[Encoded]:
    """Each share's clauses. No helper variable of a PySAT formula occurs in the other."""
    shares = [
        encode(part, is_share=is_share) if is_pysat_formula(part) else Encoded(_clauses(part))
        for part in parts
    ]
    highest = max(*map(_declared, parts), *(_highest(share.clauses) for share in shares))
    return with_own_helpers(shares, highest)


def _formula(part: Any, clauses: Rows, reading: Reading) -> Formula:
    """Names come from a file that we read, or from the comments of a PySAT ``CNF``."""
    if (used := _highest(clauses)) > MAX_VARIABLES:
        raise InputError(f"variable {used:,} is over the limit of {MAX_VARIABLES:,}")
    formula = Formula.of(whole(max(used, _declared(part)), "variables", 0, MAX_VARIABLES), clauses)
    formula.comments = find_comments("\n".join(map(str, getattr(part, "comments", ()))))
    formula.lines = (
        part.lines if isinstance(part, Formula) else find_lines(formula.comments, formula.declared)
    )
    apply_naming(formula, reading)
    return formula


def to_formula(
    parts: Sequence[Any],
    variables: int | None,
    reading: Reading | None = None,
    *,
    is_share: bool = False,
) -> tuple[Formula, int | None]:
    reading = reading or Reading()
    shares = encoded(parts, is_share=is_share)
    formula, *bobs = (_formula(x, y.clauses, reading) for x, y in zip(parts, shares, strict=True))
    alice_count = len(formula) if bobs else None
    if bobs:
        formula = join_formulas(formula, bobs[0], reading, reading.notify)
    if variables is not None:
        if formula.apart is not None:
            raise InputError(phrase("{variables} applies only where all are matched by number"))
        is_helper = np.isin(formula.occurring, [x for share in shares for x in share.helpers])
        used = int(formula.occurring[~is_helper].max(initial=0))
        variables = whole(variables, Option("variables"), used, MAX_VARIABLES)
        formula.labels = range(1, max(variables, int(formula.occurring.max(initial=0))) + 1)
        formula.lines = tuple(line for line in formula.lines if line.number <= variables)
    return formula, alice_count


def are_arrays(parts: Sequence[Any]) -> bool:
    return all(isinstance(part, np.ndarray) for part in parts)


def _each(parts: Sequence[Any], read: Callable[[Any], Edges]) -> list[Edges]:
    try:
        return [read(part) for part in parts]
    except (TypeError, IndexError) as error:
        raise InputError(f"edges must be collections of hashable vertices ({error})") from None


def _arrays(parts: Sequence[Any]) -> list[Edges]:
    rows = [Rows.of_matrix(_integers(part, "edges", 0)) for part in parts]
    labels = range(max(int(part.items.max(initial=-1)) for part in rows) + 1)
    return [Edges(labels, part) for part in rows]


def _joined(shares: Sequence[Edges]) -> tuple[Labels, list[Rows]]:
    """The shares over one list of labels."""
    if all(share.labels is shares[0].labels for share in shares):
        return shares[0].labels, [share.rows for share in shares]
    labels, places = distinct_labels(
        (label for share in shares for label in share.labels), as_compared
    )
    moved = np.split(places, np.cumsum([len(share.labels) for share in shares[:-1]], dtype=int))
    pairs = zip(shares, moved, strict=True)
    return labels, [share.rows.with_items(own[share.rows.items]) for share, own in pairs]


def to_hypergraph(parts: Sequence[Any]) -> tuple[Hypergraph, int | None]:
    labels, rows = _joined(_arrays(parts) if are_arrays(parts) else _each(parts, hyperedges))
    edges = Rows.join(rows)
    widths = edges.widths
    is_binary = len(labels) == 2 and set(labels) == {0, 1}
    if is_binary and len(widths) > 1 and 2 < widths.min() == widths.max():
        warn("this looks like an incidence matrix, but each row is read as a hyperedge's vertices")
    return Hypergraph.of(labels, edges), _alice_count(rows)


def has_keys(part: Any) -> bool:
    """Whether it is a NetworkX multigraph."""
    return hasattr(part, "is_multigraph") and hasattr(part, "edges") and part.is_multigraph()


def _as_graph(share: Edges, reading: Reading) -> Edges:
    """With its sides apart. A table's loops and repeats go as a file's do."""
    if (odd := np.flatnonzero(share.rows.widths != 2)).size:
        cause = (
            "every edge must have exactly two vertices, but edge {} has {}; {columns=} picks two "
            "fields of each row, and an adjacency matrix must be a SciPy sparse one"
        )
        raise InputError(phrase(cause, odd[0] + 1, share.rows.widths[odd[0]]))
    labels, pairs = share.labels, share.rows.items.reshape(-1, 2)
    if reading.bipartite and not any(isinstance(label, Sided) for label in labels[:1]):
        labels, pairs = separate_sides(labels, pairs)
    ids = None if share.ids is None else list(compress(share.ids, pairs[:, 0] != pairs[:, 1]))
    terms = share.terms
    if share.is_table:
        edges, changes = simplified(pairs, keep_repeats=reading.multigraph)
        if changes:
            warn(changes)
        pairs, terms = edges, terms and terms.moved(places_after(pairs, edges))
    return Edges(labels, Rows.of_matrix(pairs), ids=ids, terms=terms)


def _one_way(part: Any, rows: Rows) -> Rows:
    """Arcs that go both ways, as in a coupling map, are one edge."""
    if hasattr(part, "edge_list") and not hasattr(part, "in_degree"):
        return rows  # an undirected graph of rustworkx, whose repeats are parallel edges
    pairs = rows.items.reshape(-1, 2)
    edges, repeats, loops = simplify(pairs)
    if loops or not repeats or len(np.unique(pairs, axis=0)) < len(pairs):
        return rows
    cause = "merged {}: both directions of a pair are one edge, unless {multigraph=True}"
    warn(phrase(cause, counted(repeats, "repeated edge")))
    return Rows.of_matrix(edges)


def to_graph(
    parts: Sequence[Any], reading: Reading, *, is_share: bool = False
) -> tuple[Merged, int | None, Array | None]:
    """The graph, how many edges are Alice's, and the pairs as given, if some were merged.

    ``is_share``: the one part is a single party's, and the peer must see the same sides.
    """
    multigraph, bipartite = reading.multigraph, reading.bipartite
    graphs = [part for part in parts if isinstance(part, Graph)]
    # A NetworkX multigraph with no repeats is simple, unless the peer's share may bring some.
    may_be_simple = not (multigraph or is_share or any(graph.multigraph for graph in graphs))
    multigraph = multigraph or any(map(has_keys, parts)) or any(g.multigraph for g in graphs)
    bipartite = bipartite or any(graph.bipartite for graph in graphs)
    reading = reading.but(multigraph=multigraph, bipartite=bipartite)
    if are_arrays(parts) and (reading.needs_table or reading.ignore):
        option = reading.needs_table or Option("ignore", "")
        raise InputError(phrase("{} is not for an array; pick what you want by slicing", option))
    readings = iter([reading, reading.but(owner="bob")])
    shares = (
        _arrays(parts)
        if are_arrays(parts)
        else _each(parts, lambda part: graph_edges(part, next(readings)))
    )
    if bipartite and not all(share.has_columns for share in shares):
        # A graph object lists an edge's ends in no fixed order, so they cannot be its two sides.
        # Nor need they be: its two sides already have different vertices.
        if is_share or any(share.has_columns for share in shares):
            raise InputError(
                phrase("a graph object has no two columns; give pairs, or drop {bipartite=True}")
            )
        reading = reading.but(bipartite=False)
    sides, cancelled = shares[0].sides, frozenset[str]().union(*(x.cancelled for x in shares))
    shares = [_as_graph(judged(share, reading), reading) for share in aligned(shares)]
    labels, rows = _joined(shares)
    given = None
    if not multigraph and reading.id is None:
        arcs, rows = rows, list(map(_one_way, parts, rows))
        if sum(map(len, rows)) < sum(map(len, arcs)):
            given = Rows.join(arcs).items.reshape(-1, 2)
    ids = None if reading.id is None else [name for share in shares for name in share.ids or ()]
    graph = Graph(labels, Rows.join(rows).items.reshape(-1, 2), ids=ids, cancelled=cancelled)
    graph = replace(graph, terms=joined_terms([x.terms for x in shares], list(map(len, rows))))
    places = np.arange(len(graph.edges))
    if reading.common_edges and len(parts) == 2:
        graph, places = merge_copies(graph, places >= len(rows[0]))
    edges, repeats, loops = simplify(graph.edges, keep_repeats=multigraph)
    if loops and multigraph:
        raise InputError(f"a loop cannot be colored, and the graph has {loops}")
    if repeats or loops:
        cause = f"the graph must be simple, but has {repeats} repeated edges and {loops} loops"
        if repeats:
            cause += phrase("; to color edges, {multigraph=True} keeps repeats")
        raise InputError(cause)
    if multigraph and may_be_simple:
        multigraph = bool(simplify(edges).repeats)
    graph = replace(graph, edges=edges, multigraph=multigraph, bipartite=reading.bipartite)
    graph = replace(graph, sides=sides)
    return Merged(graph, places), _alice_count(rows), given


def _given_keys(parts: Sequence[Any], total: int) -> Iterator[Hashable | None]:
    """For each edge, its key in a NetworkX multigraph, or None."""
    keys = [[key for *_, key in part.edges(keys=True)] if has_keys(part) else [] for part in parts]
    yield from keys[0]
    yield from repeat(None, total - sum(map(len, keys)))
    yield from (key for others in keys[1:] for key in others)


def _keys(parts: Sequence[Any], pairs: Array) -> list[Hashable]:
    """For each edge the key that it was given, or else one as NetworkX would choose it."""
    if not any(map(has_keys, parts)):
        return list(occurrences(pairs).tolist())
    keys, taken = [], defaultdict[int, set[Hashable]](set)
    for pair, key in zip(pairs.tolist(), _given_keys(parts, len(pairs)), strict=True):
        used = taken[pair]
        if key is None or key in used:
            key = next(number for number in count(len(used)) if number not in used)
        used.add(key)
        keys.append(key)
    return keys


class KeyedColors(dict[Any, int]):
    """Colors by ``(u, v, key)``. An edge that does not repeat is also found as ``(u, v)``."""

    _full_names: Mapping[Any, Any] = {}

    def __missing__(self, edge: Any) -> int:
        if edge not in self:
            raise KeyError(edge)
        return self[self._full_names[edge]]

    def __contains__(self, edge: object) -> bool:
        return super().__contains__(edge) or super().__contains__(self._full_names.get(edge, edge))

    def get(self, edge: Any, default: Any = None, /) -> Any:
        return self[edge] if edge in self else default  # noqa: SIM401


def colors_by_edge(parts: Sequence[Any], graph: Graph, colors: Array) -> Any:
    """An edge coloring of ``graph``, in the form that suits the ``parts`` it was made from."""
    if are_arrays(parts):
        return colors
    labels, edges = list(map(bare, graph.labels)), graph.edges
    tails, heads = (list(map(labels.__getitem__, ends)) for ends in edges.T.tolist())
    if is_owned := any(map(has_owner, graph.labels)):  # two vertices may then have one label
        edges = distinct_labels(labels, lambda label: label)[1][edges]
    is_keyed = graph.multigraph or any(map(has_keys, parts))
    if not is_keyed and not (is_owned and len({*zip(tails, heads, strict=True)}) < len(edges)):
        return dict(zip(zip(tails, heads, strict=True), colors.tolist(), strict=True))
    is_directed = any(has_keys(part) and part.is_directed() for part in parts)
    pairs = edges[:, 0].astype(np.int64) << 32 | edges[:, 1] if is_directed else edge_keys(edges)
    names = list(zip(tails, heads, _keys(parts, pairs), strict=True))
    keyed = KeyedColors(zip(names, colors.tolist(), strict=True))
    _, firsts, counts = np.unique(pairs, return_index=True, return_counts=True)
    keyed._full_names = {names[edge][:2]: names[edge] for edge in firsts[counts == 1].tolist()}
    return keyed


def _colors_of(label: Hashable, given: Any) -> list[Hashable]:
    try:
        colors = [color for color in dict.fromkeys(in_fixed_order(given)) if not is_missing(color)]
    except TypeError:
        colors = []
    if not colors:
        raise InputError(f"vertex {label!r} has no list of colors")
    return colors


def to_list_coloring(
    graph: Graph, lists: ColorCount | Mapping[Any, Iterable[Hashable]]
) -> ListColoring:
    if graph.bipartite or (graph.multigraph and simplify(graph.edges).repeats):
        raise InputError("list coloring takes a simple graph, with no repeats and no two sides")
    if isinstance(lists, OfDegree):
        return with_colors(graph.labels, graph.edges, lists)
    if not isinstance(lists, Mapping):
        if lists is None or (isinstance(lists, Iterable) and not hasattr(lists, "__index__")):
            cause = "{lists=} takes a dictionary of each vertex's colors, or their number"
            raise InputError(phrase(cause))
        count = whole(lists, "the number of colors", 1, MAX_COLORS)
        return with_colors(graph.labels, graph.edges, count)
    if word := next((w for w in lists.values() if isinstance(w, str | bytes) and len(w) > 1), None):
        warn_of_letters(word, "colors")
    labels = list(dict.fromkeys([*graph.labels, *lists]))
    places: dict[Hashable, int] = {}
    rows = Rows.of(
        [places.setdefault(color, len(places)) for color in _colors_of(label, lists.get(label))]
        for label in labels
    )
    return ListColoring(labels, graph.edges, ColorLists(list(places), rows))
