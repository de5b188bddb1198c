"""Whole instances from one or two files, and shares back to files."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from partlll._choices import ProblemName
from partlll._errors import InputError
from partlll._instances.edge_coloring import EdgeColoring
from partlll._instances.formula import Formula
from partlll._instances.graph import Graph
from partlll._instances.hypergraph import Hypergraph
from partlll._instances.instance import Instance, first_dozen
from partlll._instances.joining import HALF_NAMED, join, look_alikes_across, side_names
from partlll._instances.list_coloring import ColorLists, ListColoring
from partlll._instances.matching import join_formulas
from partlll._instances.ordering import in_label_order
from partlll._instances.origin import Origin
from partlll._palette import ColorCount
from partlll._phrases import Option, phrase
from partlll._rows import Array
from partlll.formats._readers.bars import with_bars
from partlll.formats._readers.detect import check_not_feature_model, likely_problem
from partlll.formats._readers.dimacs import format_cnf, parse_cnf
from partlll.formats._readers.formula_names import apply_naming
from partlll.formats._readers.graphs import format_graph, parse_graph
from partlll.formats._readers.hypergraphs import format_hypergraph, parse_hypergraph
from partlll.formats._readers.icnf import is_incremental, parse_icnf
from partlll.formats._readers.lists import parse_lists
from partlll.formats._readers.sheets import check_sheets
from partlll.formats._text.loading import Reading, Text, load, quote


class Source(NamedTuple):
    """Where an instance is: one file or the two shares, and for list coloring its colors."""

    paths: Sequence[str]
    reading: Reading = Reading()
    problem: ProblemName | None = None
    lists: str | None = None
    colors: ColorCount | None = None

    def problem_in(self, text: Text) -> ProblemName:
        """``text`` is the first file's."""
        has_colors = self.lists is not None or self.colors is not None
        return self.problem or (ProblemName.LISTCOLOR if has_colors else likely_problem(text))

    def read(self) -> Instance:
        return parse_source(self, [load(path, self.reading) for path in self.paths])[0]


def parse_formula(text: Text) -> Formula:
    if text.reading.format not in (None, "cnf"):
        raise text.error(
            None, phrase("{} does not hold a formula", Option("format", text.reading.format))
        )
    asks = text.reading.takes_questions and text.reading.owner == "alice" and is_incremental(text)
    try:
        formula = parse_icnf(text) if asks else parse_cnf(text)
    except InputError:
        check_not_feature_model(text)
        raise
    first = first_dozen(formula.clauses.row(0)) if len(formula) else None
    formula.origins = (Origin(text.name, "icnf" if asks else "cnf", "clause", first),)
    apply_naming(formula, text.reading)
    return formula


def _parse_part(problem: ProblemName, text: Text) -> Any:
    """A ``Formula``, a ``Hypergraph`` or a ``Graph``."""
    if problem is ProblemName.EDGECOLOR:
        return parse_graph(text)
    if problem is ProblemName.LISTCOLOR:
        text = replace(text, reading=text.reading.but(multigraph=False, bipartite=False))
        return parse_graph(text, for_edges=False)
    return parse_formula(text) if problem is ProblemName.SAT else parse_hypergraph(text)


def as_instance(part: Formula | Hypergraph | Graph, lists: ColorLists | None = None) -> Instance:
    """A graph's edges are to be colored; or with ``lists``, its vertices."""
    if not isinstance(part, Graph):
        return part
    return EdgeColoring.of(part) if lists is None else ListColoring.of(part, lists)


def _join_files(parts: Sequence[Any], bobs: Text, problem: ProblemName) -> tuple[Any, Array]:
    reading = bobs.reading
    with bobs.blamed():
        whole, places = join(*parts, common_edges=reading.common_edges)
        check_sheets(whole.origins)
    if isinstance(whole, Graph) and len({*side_names(parts[0])} & {*side_names(parts[1])}) == 1:
        bobs.notice(HALF_NAMED)
    if (repeats := len(places) - len(whole.edges)) and not reading.common_edges:
        remark = f"{repeats:,} of its edges are Alice's too; she keeps them"
        if problem is ProblemName.EDGECOLOR:
            remark += phrase(", unless {multigraph=True} keeps both")
        bobs.notice(remark)
    if reading.fold_labels is None and (
        alike := look_alikes_across(whole.labels, len(parts[0].labels))
    ):
        pairs = ", ".join(f"{quote(ours)} like Alice's {quote(hers)}" for hers, ours in alike[:5])
        more = f", and {len(alike) - 5:,} more" if len(alike) > 5 else ""
        remark = (
            "labels look alike, but are different vertices: {}{}; {fold_labels=True} joins them"
        )
        bobs.notice(phrase(remark, pairs, more))
    return whole, places


def parse_source(source: Source, texts: Sequence[Text]) -> tuple[Instance, Array | None]:
    """The instance in the source's ``texts``; and if there are two, a mask of Alice's share."""
    problem, reading = source.problem_in(texts[0]), source.reading
    if len(texts) == 2:
        texts = [texts[0], replace(texts[1], reading=reading.but(owner="bob"))]
    parts = [_parse_part(problem, text) for text in texts]
    whole, is_alice, places = parts[0], None, None
    alices = len(whole.edges if isinstance(whole, Graph) else whole)
    if len(parts) == 2 and problem is ProblemName.SAT:
        whole = join_formulas(whole, parts[1], reading, reading.notify)
        is_alice = np.arange(len(whole)) < alices
    elif len(parts) == 2:
        whole, places = _join_files(parts, texts[1], problem)
        is_alice = np.arange(len(whole.edges)) < alices
    if source.lists is not None:
        return in_label_order(parse_lists(load(source.lists, reading), whole)), is_alice
    colors = None if source.colors is None else ColorLists.of_count(source.colors, whole.edges)
    instance = as_instance(whole, colors)
    if isinstance(instance, EdgeColoring) and reading.is_schedule:
        instance = with_bars(instance, reading)
    instance = in_label_order(instance)
    if isinstance(instance, EdgeColoring) and places is not None and reading.keeps_apart:
        instance.keep_apart(places, alices)
    return instance, is_alice


def format_instance(instance: Instance, comment: str) -> tuple[str, bytes]:
    """An extension, and the constraints in an ordinary format."""
    if isinstance(instance, Formula):
        return ".cnf", format_cnf(instance, comment)
    if isinstance(instance, Hypergraph):
        return format_hypergraph(instance, comment)
    if isinstance(instance, EdgeColoring):
        return format_graph(instance.graph, comment)
    assert isinstance(instance, ListColoring)
    return format_graph(Graph(instance.labels, instance.edges), comment)
