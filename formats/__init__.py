"""Files to instances, and back.

The three readers here are public. Each returns an object to pass to the matching function of
``partlll``, raises ``partlll.InputError`` on a bad file, and reports oddities as warnings.
"""

import os
import warnings
from typing import TYPE_CHECKING

from partlll.formats._text.loading import Reading as _Reading
from partlll.formats._text.loading import load as _load

if TYPE_CHECKING:
    from partlll._instances.formula import Formula
    from partlll._instances.graph import Graph
    from partlll._instances.hypergraph import Hypergraph

__all__ = ["read_cnf", "read_graph", "read_hypergraph"]


def _warn(notice: str) -> None:
    warnings.warn(notice, stacklevel=2)


def read_cnf(path: str | os.PathLike[str], *, relaxed: bool = False) -> "Formula":
    """Read a DIMACS CNF file, for ``partlll.solve``."""
    from partlll.formats._instances.dimacs import parse_cnf

    return parse_cnf(_load(path, _Reading(relaxed=relaxed, notify=_warn)))


def read_graph(
    path: str | os.PathLike[str], *, format: str | None = None, relaxed: bool = False
) -> "Graph":
    """Read a graph, for ``partlll.edgecolor``, ``listcolor`` and ``vizing``."""
    from partlll.formats._instances.graphs import parse_graph

    return parse_graph(_load(path, _Reading(format, relaxed, notify=_warn)))


def read_hypergraph(
    path: str | os.PathLike[str], *, format: str | None = None, relaxed: bool = False
) -> "Hypergraph":
    """Read a hypergraph, for ``partlll.hypercolor``."""
    from partlll.formats._instances.hypergraphs import parse_hypergraph

    return parse_hypergraph(_load(path, _Reading(format, relaxed, notify=_warn)))
