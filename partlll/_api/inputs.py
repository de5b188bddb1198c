"""From what a user gives, files or Python values, to an instance and its split."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np

from partlll._api.convert import (
    are_arrays,
    colors_by_edge,
    to_formula,
    to_graph,
    to_hypergraph,
    to_list_coloring,
)
from partlll._api.convert_objects import is_graph_object
from partlll._api.labeling import labeled
from partlll._choices import A_FILE, ANOTHER_SHARE, ONE_INSTANCE, TWO_SHARES, ProblemName, Task
from partlll._errors import InputError
from partlll._instances.edge_coloring import EdgeColoring
from partlll._instances.formula import Formula
from partlll._instances.graph import Graph, find_edges
from partlll._instances.hypergraph import Hypergraph
from partlll._instances.instance import Instance
from partlll._instances.list_coloring import ListColoring
from partlll._phrases import phrase
from partlll._rows import Array
from partlll._runs.options import Options
from partlll._runs.venue import Given
from partlll.formats._readers.source import Source, parse_source
from partlll.formats._text.loading import load


def is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def problem_by_type(value: Any) -> ProblemName | None:
    if isinstance(value, Hypergraph):
        return ProblemName.HYPERCOLOR
    if isinstance(value, Graph):
        return ProblemName.LISTCOLOR if hasattr(value, "lists") else ProblemName.EDGECOLOR
    if is_graph_object(value):
        return ProblemName.EDGECOLOR
    return ProblemName.SAT if hasattr(value, "clauses") else None


def _problem_by_content(parts: Sequence[Any]) -> ProblemName:
    """Rows with a negative number and no zero are clauses. Positive numbers could be anything."""
    try:
        widths = {len(row) for part in parts for row in part}
        items = {item for part in parts for row in part for item in row}
    except TypeError:
        kind = type(parts[0]).__name__
        raise InputError(f"this {kind} is not an instance: give a path, clauses or edges") from None
    if 0 in items or not all(isinstance(item, Integral) for item in items):
        return ProblemName.EDGECOLOR if widths == {2} else ProblemName.HYPERCOLOR
    if items and min(items) < 0:
        return ProblemName.SAT
    names = ", ".join(f'"{name}"' for name in ProblemName)
    raise InputError(
        phrase("cannot tell whether these are clauses or edges; give {problem=} {}", names)
    )


def source_of(paths: Sequence[Any], options: Options) -> Source:
    """Lists that are Python values are left for later; one color stands in for them."""
    lists, colors = options.lists, options.colors
    has_colors = lists is not None or colors is not None
    if options.problem is not None and has_colors != (options.problem is ProblemName.LISTCOLOR):
        raise InputError(phrase("list coloring, and only it, takes one of {lists=} and {colors=}"))
    source = Source(list(map(os.fspath, paths)), options.reading, options.problem, None, colors)
    if lists is None:
        return source
    return source._replace(lists=os.fspath(lists)) if is_path(lists) else source._replace(colors=1)


def _read(
    paths: Sequence[Any], options: Options, lacking: list[str]
) -> tuple[Instance, Array | None]:
    if options.variables is not None:
        raise InputError("a file declares its own number of variables")
    source = source_of(paths, options)
    texts = [load(path, source.reading) for path in source.paths]
    options.check_use([source.problem_in(texts[0])], lacking)
    instance, is_alice = parse_source(source, texts)
    if options.lists is not None and source.lists is None:
        assert isinstance(instance, ListColoring)
        origins = instance.origins
        instance = to_list_coloring(Graph(instance.labels, instance.edges), options.lists)
        instance.origins = origins
    return instance, is_alice


def _convert(parts: Sequence[Any], options: Options) -> tuple[Instance, int | None, Array | None]:
    """The instance, and the rest of what ``to_graph`` returns."""
    is_share = options.role is not None
    if options.problem is ProblemName.SAT:
        return *to_formula(parts, options.variables, options.reading, is_share=is_share), None
    if options.given.get("fold_labels"):
        raise InputError(
            phrase("{fold_labels=True} needs a file; Python's labels are one if equal")
        )
    if options.problem is ProblemName.HYPERCOLOR:
        if options.reading.columns is not None:
            raise InputError(phrase("for a hypergraph, {columns=} needs a file"))
        return *to_hypergraph(parts), None
    reading = options.reading.but(counts_matter=options.problem is ProblemName.EDGECOLOR)
    (graph, places), alice_count, arcs = to_graph(parts, reading, is_share=is_share)
    if options.problem is ProblemName.EDGECOLOR:
        instance = EdgeColoring.of(graph)
        if alice_count is not None and reading.keeps_apart:
            instance.keep_apart(places, alice_count)
        return instance, alice_count, arcs
    if (lists := options.colors or options.lists) is None:
        raise InputError(phrase("listcolor needs {lists=}: each vertex's colors, or their number"))
    return to_list_coloring(graph, lists), alice_count, None


def _posed(parts: Sequence[Any], options: Options) -> Options:
    """With the problem that Python values pose, and any lists that a generated graph carries."""
    problem, reading = options.problem, options.reading
    if options.lists is not None or options.colors is not None:
        return replace(options, problem=problem or ProblemName.LISTCOLOR)
    if problem is None and options.role is not None:  # the peer might guess otherwise
        raise InputError(f"name the problem: one of {', '.join(ProblemName)}")
    is_graph = reading.multigraph or reading.bipartite or reading.needs_table
    problem = problem or problem_by_type(parts[0]) or (ProblemName.EDGECOLOR if is_graph else None)
    lists = getattr(parts[0], "lists", None)
    return replace(options, problem=problem or _problem_by_content(parts), lists=lists)


def gather(alice: Any, bob: Any, options: Options) -> Given:
    """One instance, two shares, or under a role one side's share; as paths or as Python values."""
    parts = [alice] if bob is None else [alice, bob]
    lacking = [ONE_INSTANCE] if bob is not None else [] if options.role else [TWO_SHARES]
    if TWO_SHARES in lacking and options.task is not Task.VERIFY:  # which may get two solutions
        lacking.append(ANOTHER_SHARE)
    arcs = None
    if all(map(is_path, parts)):
        instance, is_alice = _read(parts, options, lacking)
    elif any(map(is_path, [*parts, options.lists])):
        raise InputError("give the shares and any lists all as paths, or all as Python values")
    else:
        parts = [list(part) if isinstance(part, Iterator) else part for part in parts]
        options = _posed(parts, options)
        options.check_use([options.problem or ProblemName.SAT], [*lacking, A_FILE])
        instance, alice_count, arcs = _convert(parts, options)
        is_alice = None if alice_count is None else np.arange(len(instance)) < alice_count
    if isinstance(instance, EdgeColoring):
        graph = instance.graph
        rows: Any = slice(None)
        if arcs is not None:  # a color for each row that was given
            graph, rows = replace(graph, edges=arcs), find_edges(arcs, graph.edges)
        elif instance.apart is not None and are_arrays(parts):
            rows = np.concatenate(instance.apart.places)
        elif instance.apart is not None or is_path(alice):
            parts = [graph]
        return Given(instance, is_alice, lambda _, found: colors_by_edge(parts, graph, found[rows]))
    if isinstance(instance, Formula) and not options.role:  # a share cannot tell what occurs
        instance = instance.compacted()
    return Given(instance, is_alice, labeled)
