"""Files to instances, and back.

The three readers here are public. Each returns an object to pass to the matching function of
``partlll``, raises ``partlll.InputError`` on a bad file, and reports oddities as warnings. Their
keywords are the command line's reading flags, which ``docs/formats.md`` describes.
"""

import inspect
import os
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from partlll._choices import Function, ProblemName, Task, checked, declared, with_help
from partlll._errors import InputError
from partlll.formats._text.reading import Reading, warn

if TYPE_CHECKING:
    from partlll._instances.formula import Formula
    from partlll._instances.graph import Graph
    from partlll._instances.hypergraph import Hypergraph
    from partlll.formats._text.loading import Text

__all__ = ["read_cnf", "read_graph", "read_hypergraph"]


def _explained(problem: ProblemName) -> Callable[[Function], Function]:
    """Add a reader's keywords to its docstring."""

    def decorate(reader: Function) -> Function:
        options, (_, *names) = declared(Reading), inspect.signature(reader).parameters
        texts = {name: options[name].help(Task.VIZING, problem, in_python=True) for name in names}
        return with_help(reader, {"Keywords": texts})

    return decorate


def _load(path: object, **given: Any) -> "Text":
    from partlll.formats._text.loading import load

    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a file, not a {type(path).__name__}")
    reading = Reading(**checked(Reading, given), notify=warn)
    return load(path, reading if reading.count is None else reading.but(multigraph=True))


@_explained(ProblemName.SAT)
def read_cnf(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    relaxed: bool = False,
    encoding: str | None = None,
    names: str | None = None,
) -> "Formula":
    """Read a DIMACS CNF file, for ``partlll.solve``."""
    from partlll.formats._readers.source import parse_formula

    text = _load(path, format=format, relaxed=relaxed, encoding=encoding, names=names)
    return parse_formula(text)


@_explained(ProblemName.EDGECOLOR)
def read_graph(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    relaxed: bool = False,
    encoding: str | None = None,
    header: bool | None = None,
    columns: str | Sequence[str | int] | None = None,
    multigraph: bool = False,
    bipartite: bool = False,
    count: str | int | None = None,
    ignore: str | Sequence[str] = (),
    fold_labels: bool = False,
) -> "Graph":
    """Read a graph, for ``partlll.edgecolor``, ``listcolor`` and ``vizing``.

    The graph remembers ``multigraph`` and ``bipartite``, so those functions need not be told.
    """
    from partlll.formats._readers.graphs import parse_graph

    text: dict[str, Any] = {"format": format, "relaxed": relaxed, "encoding": encoding}
    text |= {"multigraph": multigraph, "bipartite": bipartite, "fold_labels": fold_labels}
    return parse_graph(
        _load(path, header=header, columns=columns, count=count, ignore=ignore, **text)
    )


@_explained(ProblemName.HYPERCOLOR)
def read_hypergraph(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    relaxed: bool = False,
    encoding: str | None = None,
    header: bool | None = None,
    columns: str | Sequence[str | int] | None = None,
    min_size: int = 0,
    fold_labels: bool = False,
) -> "Hypergraph":
    """Read a hypergraph, for ``partlll.hypercolor``."""
    from partlll.formats._readers.hypergraphs import parse_hypergraph

    text: dict[str, Any] = {"format": format, "relaxed": relaxed, "encoding": encoding}
    text |= {"min_size": min_size, "fold_labels": fold_labels}
    return parse_hypergraph(_load(path, header=header, columns=columns, **text))
