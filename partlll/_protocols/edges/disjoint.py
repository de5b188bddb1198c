"""2Δ colors and no bits (Chang, Mishra, Nguyen and Salim): each party has Δ colors of its own."""

from functools import partial

import numpy as np

from partlll._engine.contract import Ledger, Stage
from partlll._engine.script import Outcome, Script
from partlll._engine.side import Side
from partlll._engine.turns import silently
from partlll._instances.graph import degrees
from partlll._jit import kernel
from partlll._protocols.edges.problem import EdgeProblem
from partlll._protocols.edges.shares import EdgeShare
from partlll._rows import Array
from partlll._solvers.edges.vizing import color_edges


@kernel
def _set_aside(edges: Array, full: Array, aside: Array) -> None:
    for edge in range(len(edges)):
        if full[edges[edge, 0]] and full[edges[edge, 1]]:
            full[edges[edge, 0]] = full[edges[edge, 1]] = False
            aside[edge] = True


def color_disjointly(max_degree: int, me: Side[EdgeShare]) -> Array:
    """Set aside a matching, until no two vertices of degree Δ are adjacent; color the rest.

    The peer has no edge at the matching's vertices, so the matching may take one of its colors.
    """
    share, own = me.share.edges, me.own
    full, aside = degrees(share) == max_degree, np.zeros(len(share), np.bool_)
    _set_aside(share, full, aside)
    edges = np.where(full[share[:, 1:]], share[:, ::-1], share)
    rest = np.flatnonzero(~aside)
    rest = rest[np.argsort(full[edges[rest, 0]], kind="stable")]
    colors = np.full(len(share), own.role.peer * max_degree, np.int32)
    colors[rest] = own.role * max_degree + color_edges(edges[rest], max_degree, own.checkpoint)
    return colors


def disjoint(problem: EdgeProblem, ledger: Ledger) -> Script[Outcome]:
    return silently(ledger, Stage("disjoint"), partial(color_disjointly, problem.degree))
