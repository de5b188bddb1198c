"""From what a user gives, files or Python values, to an instance and its split."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from partlll._api.convert import (
    colors_by_edge,
    to_formula,
    to_graph,
    to_hypergraph,
    to_list_coloring,
)
from partlll._api.labeling import labeled
from partlll._choices import ProblemName, Split, choose
from partlll._errors import InputError
from partlll._instances.edge_coloring import EdgeColoring
from partlll._instances.formula import Formula
from partlll._instances.graph import Graph
from partlll._instances.instance import Instance
from partlll._instances.list_coloring import ListColoring
from partlll._instances.splitting import deal
from partlll._rows import Array
from partlll._runs.seeds import settle_seed
from partlll.formats._instances.detect import known_format
from partlll.formats._instances.source import Source, parse_source
from partlll.formats._text.loading import load
from partlll.formats._text.reading import Reading, as_keywords, parse_columns, warn


class Dealt(NamedTuple):
    """An instance, a mask of Alice's constraints, and the seed of the run."""

    instance: Instance
    is_alice: Array
    seed: int


class Given(NamedTuple):
    """An instance as it was given. ``is_alice`` is None unless it came as two shares."""

    instance: Instance
    is_alice: Array | None
    present: Callable[[Array], Any]  # a solution, in the form that suits what was given

    def dealt(
        self, split: str = "random", alice_share: float = 0.5, seed: int | None = None
    ) -> Dealt:
        seed, is_alice = settle_seed(seed), self.is_alice
        if is_alice is None:
            is_alice = deal(self.instance, choose(Split, split), alice_share, seed)
        return Dealt(self.instance, is_alice, seed)


def python_reading(*, format: str | None = None, columns: Any = None, **others: Any) -> Reading:
    """From a Python caller's keywords. Its notices are warnings."""
    others |= {"format": known_format(format), "columns": parse_columns(columns)}
    return Reading(notify=warn, keywords=True, **others)


@contextmanager
def naming_keywords() -> Iterator[None]:
    """Errors in this block name Python's keywords in place of flags."""
    try:
        yield
    except InputError as error:
        error.args = (as_keywords(str(error)),)
        raise


def is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def _given(
    instance: Instance, is_alice: Array | None, parts: Sequence[Any] = (), *, is_share: bool
) -> Given:
    if isinstance(instance, EdgeColoring):
        graph = instance.graph
        return Given(instance, is_alice, partial(colors_by_edge, parts or [graph], graph))
    if isinstance(instance, Formula) and not is_share:  # a share cannot tell which variables occur
        instance = instance.compacted()
    return Given(instance, is_alice, partial(labeled, instance))


def read_source(source: Source, *, is_share: bool = False) -> Given:
    texts = [load(path, source.reading) for path in source.paths]
    return _given(*parse_source(source, texts), is_share=is_share)


def _convert(
    parts: Sequence[Any],
    problem: ProblemName,
    reading: Reading,
    *,
    lists: Any,
    variables: int | None,
    is_share: bool,
) -> tuple[Instance, int | None]:
    """The instance, and if it came as two shares, how many of its constraints are Alice's."""
    if problem is ProblemName.SAT:
        return to_formula(parts, variables)
    if problem is ProblemName.HYPERCOLOR:
        return to_hypergraph(parts)
    graph, alice_count = to_graph(
        parts,
        multigraph=reading.multigraph,
        bipartite=reading.bipartite,
        columns=reading.columns,
        is_share=is_share,
    )
    if problem is ProblemName.LISTCOLOR:
        return to_list_coloring(graph, lists), alice_count
    return EdgeColoring.of(graph), alice_count


def _read(source: Source, lists: Any, *, is_share: bool) -> Given:
    if lists is None or is_path(lists):
        return read_source(source._replace(lists=lists and os.fspath(lists)), is_share=is_share)
    uniform, is_alice, _ = read_source(source._replace(colors=1))
    assert isinstance(uniform, ListColoring)
    instance = to_list_coloring(Graph(uniform.labels, uniform.edges), lists)
    instance.origins = uniform.origins
    return _given(instance, is_alice, is_share=is_share)


def gather(
    parts: Sequence[Any],
    problem: ProblemName | None,
    *,
    lists: Any = None,
    variables: int | None = None,
    reading: Reading | None = None,
    is_share: bool = False,
) -> Given:
    """One instance or two shares, as paths or as Python values. Only a file tells its problem.

    ``is_share``: the one part is a single party's.
    """
    reading = reading or python_reading()
    if problem is None and lists is not None:
        problem = ProblemName.LISTCOLOR
    if all(map(is_path, parts)):
        if variables is not None:
            raise InputError("a file declares its own number of variables")
        source = Source(list(map(os.fspath, parts)), reading, problem)
        return _read(source, lists, is_share=is_share)
    if any(map(is_path, [*parts, lists])):
        raise InputError("give the shares and any lists all as paths, or all as Python values")
    if problem is None:
        raise InputError(f"name the problem: one of {', '.join(ProblemName)}")
    instance, alice_count = _convert(
        parts, problem, reading, lists=lists, variables=variables, is_share=is_share
    )
    is_alice = None if alice_count is None else np.arange(len(instance)) < alice_count
    return _given(instance, is_alice, parts, is_share=is_share)
