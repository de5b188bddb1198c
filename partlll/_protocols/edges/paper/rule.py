"""The paper's "The construction" and "The LLL instance", for the engine's resampling rule.

σ_v and π_e are uniform permutations of the palettes: each sorts them by keys drawn from one entry
of its table. σ_v is shared, π_e private. The bad event at v is an overloaded palette there.
"""

from functools import partial
from typing import NamedTuple, Protocol

import numpy as np

from partlll._codes.update import Update
from partlll._coins import entries, scramble
from partlll._engine.contract import Ledger, Stage
from partlll._engine.lll import Bounds
from partlll._engine.resample import Events, resampling
from partlll._engine.script import Outcome, Script
from partlll._engine.side import Described, Role, Side
from partlll._engine.turns import silently
from partlll._instances.graph import degrees
from partlll._jit import kernel, step
from partlll._protocols.edges.paper.constants import MAX_PALETTES, Constants
from partlll._protocols.edges.paper.prefixes import KEY_BITS, as_seen_by, prefix_limits
from partlll._protocols.edges.shares import EdgeShare
from partlll._protocols.parameters import PublicParameters
from partlll._rows import Array, distinct
from partlll._solvers.edges.vizing import color_edges

_BATCH = 1 << 22  # palettes looked at between checkpoints


class _Orders(NamedTuple):
    role: int
    palettes: int
    draws: Array  # per vertex: the current entry of σ_v's table
    limits: Array


@step
def _key(orders: _Orders, vertex: int, palette: int) -> int:
    noise = scramble(orders.draws[vertex], palette) >> (63 - KEY_BITS)
    return as_seen_by(orders.role, noise & -MAX_PALETTES | palette)


@kernel
def _fill_keys(orders: _Orders, vertices: Array, keys: Array) -> None:
    for row in range(len(vertices)):
        for palette in range(orders.palettes):
            keys[row, palette] = _key(orders, vertices[row], palette)


@kernel
def _route(orders: _Orders, edges: Array, draws: Array, routes: Array) -> None:
    """Each edge's first palette under π_e that both ends permit; q for the fallback graph."""
    for edge in range(len(edges)):
        first, second = edges[edge, 0], edges[edge, 1]
        routes[edge], best = orders.palettes, -1
        for palette in range(orders.palettes):
            permitted = _key(orders, first, palette) < orders.limits[first]
            if permitted and _key(orders, second, palette) < orders.limits[second]:
                priority = scramble(draws[edge], palette)
                if priority > best:
                    routes[edge], best = palette, priority


class RoutingEvents(Events):
    def __init__(
        self, constants: Constants, vertex_count: int, seed: int, me: Side[EdgeShare]
    ) -> None:
        share, own = me.share.edges, me.own
        self.event_count, self._labels = vertex_count, me.share.labels
        self._constants, self._seed, self._edges, self._own = constants, seed, share, own
        self._degrees = degrees(share, vertex_count)
        self._vertex_counters = np.zeros(vertex_count, np.int64)
        self._edge_counters = np.zeros(len(share), np.int64)
        draws, limits = np.zeros((2, vertex_count), np.int64)
        self._orders = _Orders(int(own.role), constants.palettes, draws, limits)
        self._stale = np.ones(vertex_count, np.bool_)  # σ_v changed since the last routing
        self.routes = np.zeros(len(share), np.int64)

    def shared_counters(self) -> Array:
        return self._vertex_counters.copy()

    def advance(self, update: Update) -> None:
        self._vertex_counters[update.indices] += update.counts
        self._stale[update.indices] = True

    def resample(self) -> tuple[int, bool]:
        """Resample occurring events that share no variable, which is as good as one by one."""
        self._reroute()
        occurring = self._overloaded()
        resampled = 0
        for vertex in occurring[:64]:
            incident, around = self._around(vertex)
            if not self._stale[around].any():
                self._stale[around] = True
                self._vertex_counters[around] += 1
                self._edge_counters[incident] += 1
                resampled += 1
                if self.log is not None:
                    self.log.append(int(vertex))
        return resampled, len(occurring) == 0

    def _around(self, vertex: int) -> tuple[Array, Array]:
        """The variables of its event: our edges there, and their ends."""
        incident = np.flatnonzero((self._edges == vertex).reshape(-1)) // 2
        return incident, distinct(self._edges[incident])

    def describe(self, event: int) -> Described:
        """Two events with an edge in common also have its ends, so edges are left out."""
        return self._labels[event], [self._labels[x] for x in self._around(event)[1].tolist()]

    def permitted(self, vertices: Array) -> Array:
        constants, keys = self._constants, np.empty((len(vertices), self._orders.palettes), int)
        _fill_keys(self._orders, vertices, keys)
        palettes = keys < self._orders.limits[vertices, None]
        fallback = np.tile([self._own.role is role for role in Role], (len(vertices), 1))
        widths = [constants.load + 1] * constants.palettes + [constants.fallback_load + 1] * 2
        return np.hstack([palettes, fallback]).repeat(widths, axis=1)

    def solution(self) -> Array:
        """Vizing on every subgraph; the regular ones in one go, as a disjoint union."""
        constants, checkpoint = self._constants, self._own.checkpoint
        width, fallback_width = constants.load + 1, constants.fallback_load + 1
        regular = self.routes < constants.palettes
        colors = np.empty(len(self._edges), np.int32)
        union = np.unique(self._routed_ends()[regular], return_inverse=True)[1].reshape(-1, 2)
        within = color_edges(union, min(width, constants.max_degree + 1), checkpoint)
        colors[regular] = self.routes[regular] * width + within
        first = constants.palettes * width + self._own.role * fallback_width
        within = color_edges(
            self._edges[~regular], min(fallback_width, constants.max_degree + 1), checkpoint
        )
        colors[~regular] = first + within
        return colors

    def _routed_ends(self) -> Array:
        """Each edge's ends as (vertex, route) pairs, one integer each."""
        stride = self._constants.palettes + 1
        ends: Array = self._edges.astype(np.int64) * stride + self.routes[:, None]
        return ends

    def _reroute(self) -> None:
        orders, own = self._orders, self._own
        vertices = np.flatnonzero(self._stale & (self._degrees > 0))
        orders.draws[vertices] = entries(self._seed, vertices, self._vertex_counters[vertices])
        quotas, fill = self._constants.quotas(self._degrees[vertices]), partial(_fill_keys, orders)
        limits = prefix_limits(vertices, quotas, orders.palettes, fill, own.checkpoint)
        orders.limits[vertices] = limits
        stale = np.flatnonzero(self._stale[self._edges[:, 0]] | self._stale[self._edges[:, 1]])
        size = max(1, _BATCH // orders.palettes)
        for first in range(0, len(stale), size):
            own.checkpoint()
            batch = stale[first : first + size]
            routes = np.empty(len(batch), np.int64)
            draws = entries(own.seed, batch, self._edge_counters[batch])
            _route(orders, self._edges[batch], draws, routes)
            self.routes[batch] = routes
        self._stale[:] = False

    def _overloaded(self) -> Array:
        constants = self._constants
        pairs, loads = np.unique(self._routed_ends(), return_counts=True)
        vertices, routes = np.divmod(pairs, constants.palettes + 1)
        most = np.where(routes < constants.palettes, constants.load, constants.fallback_load)
        return distinct(vertices[loads > most])


def _by_vertex(seed: int, counters: Array) -> Array:
    """Rows of (vertex, counter), for the permutations that were resampled."""
    return np.column_stack(Update.of_vector(counters))


class _Prepared(Protocol):
    """An edge problem. Only one without edges lacks the constants and the bounds."""

    public: PublicParameters
    constants: Constants | None
    bounds: Bounds | None


def paper(problem: _Prepared, ledger: Ledger) -> Script[Outcome]:
    if problem.constants is None or problem.bounds is None:
        return silently(ledger, Stage("disjoint"), lambda me: np.zeros(0, np.int32))
    labels, holds = problem.public.labels, problem.bounds.holds
    events = partial(RoutingEvents, problem.constants, len(labels))
    return resampling(ledger, labels, events, guaranteed=holds, values=_by_vertex)
