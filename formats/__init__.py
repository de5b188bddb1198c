"""Files to instances, and back.

The three readers here are public. Each returns an object to pass to the matching function of
``partlll``, raises ``partlll.InputError`` on a bad file, and reports oddities as warnings. Their
keywords are the command line's reading flags, which ``docs/formats.md`` describes.
"""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from partlll._instances.formula import Formula
    from partlll._instances.graph import Graph
    from partlll._instances.hypergraph import Hypergraph
    from partlll.formats._text.loading import Text

__all__ = ["read_cnf", "read_graph", "read_hypergraph"]


def _load(path: object, format: str | None, columns: object = None, **others: Any) -> "Text":
    from partlll._errors import InputError
    from partlll.formats._instances.detect import known_format
    from partlll.formats._text.loading import load
    from partlll.formats._text.reading import Reading, parse_columns, warn

    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a file, not a {type(path).__name__}")
    reading = Reading(known_format(format), notify=warn, keywords=True, **others)
    return load(path, reading._replace(columns=parse_columns(columns)))


def read_cnf(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    relaxed: bool = False,
    encoding: str | None = None,
) -> "Formula":
    """Read a DIMACS CNF file, for ``partlll.solve``."""
    from partlll.formats._instances.source import parse_formula

    return parse_formula(_load(path, format, relaxed=relaxed, encoding=encoding))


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
) -> "Graph":
    """Read a graph, for ``partlll.edgecolor``, ``listcolor`` and ``vizing``.

    The graph remembers ``multigraph`` and ``bipartite``, so those functions need not be told.
    """
    from partlll.formats._instances.graphs import parse_graph

    text = {"relaxed": relaxed, "encoding": encoding, "header": header}
    kind = {"multigraph": bool(multigraph), "bipartite": bool(bipartite)}
    return parse_graph(_load(path, format, columns, **text, **kind))


def read_hypergraph(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    relaxed: bool = False,
    encoding: str | None = None,
    header: bool | None = None,
    columns: str | Sequence[str | int] | None = None,
    min_size: int = 0,
) -> "Hypergraph":
    """Read a hypergraph, for ``partlll.hypercolor``."""
    from partlll._choices import whole
    from partlll.formats._instances.hypergraphs import parse_hypergraph

    text = {"relaxed": relaxed, "encoding": encoding, "header": header}
    least = whole(min_size, "min_size", 0, 2**31)
    return parse_hypergraph(_load(path, format, columns, min_size=least, **text))
