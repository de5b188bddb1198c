"""From what a user gives, files or Python values, to an instance and its split."""

import os
from collections.abc import Iterator, Mapping, Sequence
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
from partlll._api.idle import Case, idle_options
from partlll._api.labeling import labeled
from partlll._api.schedules import add_given_colors, as_slots
from partlll._choices import Need, ProblemName, Task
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
from partlll.formats._readers.bars import with_bars
from partlll.formats._readers.detect import detect
from partlll.formats._readers.source import Source, parse_source
from partlll.formats._text.loading import Text, load

# In these formats, no line can name columns.
_WITHOUT_HEADER = (
    *("cnf", "col", "gr", "mtx", "metis", "graphml", "gexf", "gml", "pajek", "graph6"),
    *("hmetis", "pace", "hyperbench", "hif"),
)
_TABLES = (None, "edgelist", "csv", "tsv", "konect", "json")  # these may have an edge in each row
_MIXED = "give the shares and any lists all as paths, or all as Python values"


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
    paths: Sequence[Any], texts: Sequence[Text], options: Options
) -> tuple[Instance, Array | None]:
    source = source_of(paths, options)
    # The texts were loaded before the idle options were known.
    texts = [replace(text, reading=source.reading) for text in texts]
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
    if options.problem is ProblemName.HYPERCOLOR:
        return *to_hypergraph(parts), None
    reading = options.reading.but(counts_matter=options.problem is ProblemName.EDGECOLOR)
    (graph, places), alice_count, arcs = to_graph(parts, reading, is_share=is_share)
    if options.problem is ProblemName.EDGECOLOR:
        instance = EdgeColoring.of(graph)
        if reading.is_schedule:
            instance = with_bars(instance, reading)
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
    is_graph = reading.multigraph or reading.bipartite or reading.needs_table or reading.is_schedule
    problem = problem or problem_by_type(parts[0]) or (ProblemName.EDGECOLOR if is_graph else None)
    lists = getattr(parts[0], "lists", None)
    return replace(options, problem=problem or _problem_by_content(parts), lists=lists)


def _case(problem: ProblemName, has: set[Need], parts: Sequence[Any], options: Options) -> Case:
    has = has | {Need.INPUT, Need.NO_LISTS, Need.OUR_ENGINE}
    if len(parts) == 2 or options.role is not None:
        has |= {Need.TWO_SHARES, Need.ANOTHER_SHARE}
    else:
        has.add(Need.ONE_INSTANCE)
    if problem is not ProblemName.EDGECOLOR or options.read.is_schedule:
        has.add(Need.ENCODING)
    if problem is ProblemName.SAT:
        has.discard(Need.SPELLING)
    if problem is ProblemName.SAT and Need.TWO_SHARES in has:
        has.add(Need.SPELLING)
    if options.task is Task.VERIFY:  # the solution may come as Alice's and Bob's parts
        has.add(Need.ANOTHER_SHARE)
    is_played = options.task is not Task.ANALYZE  # which is always of the paper's rule
    return Case(problem, has, options.settings.rule_name(problem) if is_played else None)


def case_of_files(texts: Sequence[Text], options: Options) -> Case:
    colors = options.colors if options.lists is None else 1  # only whether there are any matters
    problem = Source([], problem=options.problem, colors=colors).problem_in(texts[0])
    # Detecting a format takes time, so it is done only for the options that depend on it.
    has = {Need.FILE, Need.TEXT, Need.COLUMNS, Need.SIDES, Need.SPELLING}
    if "header" in options.given and (
        is_path(options.lists) or any(detect(text) not in _WITHOUT_HEADER for text in texts)
    ):
        has.add(Need.LINES)
    # Where a table is to be written back, the reader refuses any other format. verify writes none.
    if "annotate" in options.given and (
        options.task is not Task.VERIFY or any(detect(text) in _TABLES for text in texts)
    ):
        has.add(Need.ROWS)
    return _case(problem, has, texts, options)


def _is_network(value: Any) -> bool:
    """Whether it is a graph of NetworkX, igraph or rustworkx."""
    methods = ("is_multigraph", "get_edgelist", "edge_list")
    return any(callable(getattr(value, name, None)) for name in methods)


def case_of_values(parts: Sequence[Any], options: Options) -> Case:
    problem, has = _posed(parts, options).problem, {Need.VALUE}
    assert problem is not None
    if problem is not ProblemName.HYPERCOLOR:
        has.add(Need.COLUMNS)
    if not options.settings.fold_labels:  # labels of any kind can be kept apart
        has.add(Need.SPELLING)
    # The peer may have two columns, so one side's graph object is refused when it is converted.
    if options.role is not None or not all(map(_is_network, parts)):
        has.add(Need.SIDES)
    return _case(problem, has, parts, options)


def _in_effect(options: Options, case: Case, known: Mapping[Need, bool]) -> Options:
    has = {need for need in Need if known.get(need, need in case.has)}
    idle = idle_options(options, [case._replace(has=has)])
    return options.without(idle) if idle else options


def take_in(
    alice: Any, bob: Any, options: Options, known: Mapping[Need, bool] | None = None
) -> tuple[Given, Options]:
    """One instance, two shares, or under a role one side's share; as paths or as Python values.

    With it come the options to go on with, which lack those that have no effect on this input.
    ``known``: whether the call meets certain needs, where the input alone does not show it.
    """
    parts = [alice] if bob is None else [alice, bob]
    if all(map(is_path, parts)):
        if options.variables is not None:
            raise InputError("a file declares its own number of variables")
        texts = [load(os.fspath(path), options.reading) for path in parts]
        options = _in_effect(options, case_of_files(texts, options), known or {})
        return _given(*_read(parts, texts, options), parts, None, options), options
    if any(map(is_path, parts)):
        raise InputError(_MIXED)
    parts = [list(part) if isinstance(part, Iterator) else part for part in parts]
    case = case_of_values(parts, options)
    if options.given.get("fold_labels") and case.problem is not ProblemName.SAT:
        raise InputError(
            phrase("{fold_labels=True} needs a file; Python's labels are one if equal")
        )
    options = _in_effect(options, case, known or {})
    if is_path(options.lists):
        raise InputError(_MIXED)
    posed = _posed(parts, replace(options, problem=case.problem))
    instance, alice_count, arcs = _convert(parts, posed)
    is_alice = None if alice_count is None else np.arange(len(instance)) < alice_count
    return _given(instance, is_alice, parts, arcs, options), options


def gather(alice: Any, bob: Any, options: Options) -> Given:
    """``take_in``, for a caller that has no further use for the options."""
    return take_in(alice, bob, options)[0]


def _given(
    instance: Instance,
    is_alice: Array | None,
    parts: Sequence[Any],
    arcs: Array | None,
    options: Options,
) -> Given:
    """With the way to present a solution in the form of the ``parts``."""
    if isinstance(instance, EdgeColoring):
        graph = instance.graph
        rows: Any = slice(None)
        if arcs is not None:  # a color for each row that was given
            graph, rows = replace(graph, edges=arcs), find_edges(arcs, graph.edges)
        elif instance.apart is not None and are_arrays(parts):
            rows = np.concatenate(instance.apart.places)
        elif instance.apart is not None or is_path(parts[0]):
            parts = [graph]

        def by_edge(found: Array) -> Any:
            return colors_by_edge(parts, graph, found[rows])

        add_given_colors(instance, by_edge, options.reading)
        return Given(instance, is_alice, lambda whole, found: as_slots(by_edge(found), whole))
    if isinstance(instance, Formula) and not options.role:  # a share cannot tell what occurs
        instance = instance.compacted()
    return Given(instance, is_alice, labeled)
