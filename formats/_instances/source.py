"""Whole instances from one or two files, and shares back to files."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from partlll._choices import ProblemName
from partlll._errors import InputError
from partlll._instances.edge_coloring import EdgeColoring
from partlll._instances.formula import Formula
from partlll._instances.graph import Graph, simplify
from partlll._instances.hypergraph import Hypergraph
from partlll._instances.instance import Instance, Labels
from partlll._instances.list_coloring import ColorLists, ListColoring
from partlll._protocols.parameters import PublicParameters
from partlll._protocols.problems import check_share
from partlll._rows import Array, Rows
from partlll.formats._instances.detect import likely_problem
from partlll.formats._instances.dimacs import format_cnf, parse_cnf
from partlll.formats._instances.graphs import format_graph, parse_graph
from partlll.formats._instances.hypergraphs import format_hypergraph, parse_hypergraph
from partlll.formats._instances.lists import parse_lists
from partlll.formats._text.loading import Reading, Text, load, quote


class Source(NamedTuple):
    """Where an instance is: one file or the two shares, and for list coloring its colors."""

    paths: Sequence[str]
    reading: Reading = Reading()
    problem: ProblemName | None = None
    lists: str | None = None
    colors: int | None = None

    def read(self) -> Instance:
        return parse_source(self, [load(path, self.reading) for path in self.paths])[0]


class _Part(NamedTuple):
    """One file's constraints. Those of a formula hold literals, the others places in ``labels``."""

    labels: Labels
    rows: Rows


def _parse_part(problem: ProblemName, text: Text) -> _Part:
    if problem is ProblemName.SAT:
        if text.reading.format not in (None, "cnf"):
            raise text.error(None, f"--format {text.reading.format} does not hold a formula")
        formula = parse_cnf(text)
        return _Part(formula.labels, formula.clauses)
    if problem is ProblemName.HYPERCOLOR:
        hypergraph = parse_hypergraph(text)
        return _Part(hypergraph.labels, hypergraph.edges)
    graph = parse_graph(text)
    return _Part(graph.labels, Rows.of_matrix(graph.edges))


def _places(part: _Part, labels: Labels) -> Array:
    """Where the part's labels stand among ``labels``; -1 for those that do not."""
    known = {str(label): place for place, label in enumerate(labels)}
    return np.array([known.get(str(label), -1) for label in part.labels], np.int32)


def _relabel(part: _Part, labels: Labels) -> Rows:
    if isinstance(part.labels, range) and labels[: len(part.labels)] == part.labels:
        return part.rows
    return part.rows.with_items(_places(part, labels)[part.rows.items])


def _unite(alice: _Part, bob: _Part) -> _Part:
    labels: Labels
    if isinstance(alice.labels, range) and isinstance(bob.labels, range):
        labels = max(alice.labels, bob.labels, key=len)
    else:
        labels = list(dict.fromkeys(map(str, [*alice.labels, *bob.labels])))
    return _Part(labels, Rows.join([_relabel(alice, labels), _relabel(bob, labels)]))


def _instance(problem: ProblemName, part: _Part, lists: ColorLists | None) -> Instance:
    if problem is ProblemName.SAT:
        return Formula(*part)
    if problem is ProblemName.HYPERCOLOR:
        return Hypergraph(*part)
    edges = part.rows.items.reshape(-1, 2)
    return (
        EdgeColoring(part.labels, edges)
        if lists is None
        else ListColoring(part.labels, edges, lists)
    )


def parse_source(source: Source, texts: Sequence[Text]) -> tuple[Instance, Array | None]:
    """The instance in the source's ``texts``; and if there are two, a mask of Alice's share."""
    has_colors = source.lists is not None or source.colors is not None
    problem = source.problem or (ProblemName.LISTCOLOR if has_colors else likely_problem(texts[0]))
    if has_colors != (problem is ProblemName.LISTCOLOR):
        raise InputError("list coloring, and no other problem, takes --lists FILE or --colors Q")
    parts = [_parse_part(problem, text) for text in texts]
    whole, is_alice = parts[0], None
    if len(parts) == 2:
        whole = _unite(*parts)
        if problem in (ProblemName.EDGECOLOR, ProblemName.LISTCOLOR):
            edges, repeats, _ = simplify(whole.rows.items.reshape(-1, 2))
            whole = _Part(whole.labels, Rows.of_matrix(edges))
            if repeats:
                texts[1].notice(f"{repeats:,} of its edges are Alice's too; she keeps them")
        is_alice = np.arange(len(whole.rows)) < len(parts[0].rows)
    if source.lists is not None:
        lists = load(source.lists, source.reading)
        return parse_lists(lists, Graph(whole.labels, whole.rows.items.reshape(-1, 2))), is_alice
    colors = None if source.colors is None else ColorLists(range(source.colors))
    return _instance(problem, whole, colors), is_alice


def parse_share(text: Text, public: PublicParameters) -> Instance:
    """One party's file, over the public variables."""
    part = _parse_part(public.problem, text)
    if public.problem is ProblemName.SAT:
        if len(part.labels) > len(public.labels):
            cause = f"it has {len(part.labels)} variables, but only {len(public.labels)} are public"
            raise text.error(None, cause)
        rows = part.rows
    else:
        rows = _relabel(part, public.labels)
        if (rows.items < 0).any():
            label = quote(part.labels[part.rows.items[np.argmax(rows.items < 0)]])
            raise text.error(None, f"vertex {label} is not among the public vertices")
    instance = _instance(public.problem, _Part(public.labels, rows), public.lists)
    with text.blamed():
        check_share(instance.share(), public)
    return instance


def format_instance(instance: Instance, comment: str) -> tuple[str, bytes]:
    """An extension, and the constraints in an ordinary format."""
    if isinstance(instance, Formula):
        return ".cnf", format_cnf(instance, comment)
    if isinstance(instance, Hypergraph):
        return format_hypergraph(instance, comment)
    assert isinstance(instance, EdgeColoring | ListColoring)
    return format_graph(Graph(instance.labels, instance.edges), comment)
