"""One party's coloring of a multigraph, from Δ colors upward.

An edge first tries one Kempe chain, which never fails in a bipartite graph (König). Then it tries
a *multi-fan*: edges at one of its ends, each with a color that is free at the tip of an earlier
one. That fails only with fewer than min(Δ + μ, ⌊3Δ/2⌋) colors, where μ is the most edges between
one pair (Vizing's fan equation, which also gives Shannon's bound). Only then are colors added.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from partlll._coins import draw
from partlll._instances.graph import max_degree
from partlll._jit import int64, kernel, step
from partlll._rows import Array
from partlll._solvers.edges.chains import SLICE, WORK, Chains, free_color, new_chains, swap_path
from partlll._solvers.edges.table import (
    NONE,
    ColorTable,
    edge_at,
    end,
    erase,
    new_table,
    next_open,
    other_end,
    paint,
)

# Places in ``_Fan.counts``: edges taken up, the uncolored one among them, its failures, fans built,
# and the highest colors that no edge has yet.
_TAKEN, _HOLE, _FAILURES, _FANS, _UNUSED = range(5)
# Before a color is added, the uncolored edge moves on and tries again, while the work allows.
_RETRIES, _LAST_RETRIES = 300, 100_000
_WORK_PER_EDGE, _SPARE_WORK = 100, 20_000_000
# A fan that fails may take Δ steps, and Δ/2 colors may be needed. So once all work is spent, one
# more is added for every so many that were added before.
_HASTE = 32


class _Fan(NamedTuple):
    edges: Array  # at the center, one to each tip
    parents: Array  # of each: the place of the edge at whose tip its color is free
    tips: Array  # per vertex: the last fan that it was in
    seen: Array  # per color: the last fan in which it was free at a tip
    owners: Array  # per color: that tip's place
    counts: Array
    chains: Chains


@step
def _path_end(table: ColorTable, vertex: int, color: int, other: int) -> int:
    edge = edge_at(table, vertex, color)
    while edge != NONE:
        vertex, color, other = other_end(table, edge, vertex), other, color
        edge = edge_at(table, vertex, color)
    return vertex


@step
def _grow(table: ColorTable, fan: _Fan, center: int) -> tuple[int, int]:
    """Grow the fan until one of its edges can take a new color. Return its place and that."""
    fan.counts[_FANS] += 1
    number, chains, size, place = fan.counts[_FANS], fan.chains, 1, 0
    fan.tips[other_end(table, fan.edges[0], center)] = number
    while place < size:
        tip = other_end(table, fan.edges[place], center)
        color = free_color(table, chains, center, tip)
        if color != NONE:
            return place, color
        color = next_open(table, tip, tip, int64(0), int64(0))
        while color != NONE:
            chains.counts[WORK] += 1
            if fan.seen[color] == number:
                # The color is free at two tips. The path from the center ends at one at most.
                spare, earlier = free_color(table, chains, center, center), fan.owners[color]
                start = other_end(table, fan.edges[earlier], center)
                if _path_end(table, start, spare, color) == center:
                    earlier, start = place, tip
                swap_path(table, chains, start, spare, color)
                return earlier, spare
            fan.seen[color], fan.owners[color] = number, place
            edge = edge_at(table, center, color)
            if fan.tips[other_end(table, edge, center)] != number:
                fan.tips[other_end(table, edge, center)] = number
                fan.edges[size], fan.parents[size] = edge, place
                size += 1
            color = next_open(table, tip, tip, int64(0), color + 1)
        place += 1
    return NONE, NONE


@step
def _fill(table: ColorTable, fan: _Fan, edge: int) -> int:
    """Color ``edge``. Return NONE, or the edge that had to give up its color for that."""
    side, chains = draw(fan.chains.stream, int64(2)), fan.chains
    center, tip = end(table, edge, side), end(table, edge, 1 - side)
    if fan.counts[_UNUSED]:  # a search would pass all the colors in use
        color, evicted = table.color_count - fan.counts[_UNUSED], NONE
        fan.counts[_UNUSED] -= 1
    else:
        color, evicted = free_color(table, chains, center, tip), NONE
    if color == NONE:
        color = free_color(table, chains, center, center)
        if fan.counts[_FAILURES] & 1:  # or the edge would circle one odd cycle for ever
            color = draw(chains.stream, table.color_count)
        swap_path(table, chains, tip, color, free_color(table, chains, tip, tip))
    if edge_at(table, center, color) != NONE:
        fan.edges[0] = edge
        place, color = _grow(table, fan, center)
        if place == NONE:
            color = free_color(table, chains, center, center)
            evicted = edge_at(table, tip, color)
            erase(table, evicted)
        while place > 0:
            freed = erase(table, fan.edges[place])
            paint(table, fan.edges[place], color)
            place, color = fan.parents[place], freed
    paint(table, edge, color)
    return evicted


@kernel
def _color_slice(table: ColorTable, fan: _Fan, retries: int) -> None:
    counts, limit = fan.counts, fan.chains.counts[WORK] + SLICE
    while fan.chains.counts[WORK] < limit and counts[_FAILURES] <= retries:
        if counts[_HOLE] == NONE:
            if counts[_TAKEN] == len(table.colors):
                return
            counts[_HOLE] = counts[_TAKEN]
            counts[_TAKEN] += 1
        counts[_HOLE] = _fill(table, fan, counts[_HOLE])
        counts[_FAILURES] = 0 if counts[_HOLE] == NONE else counts[_FAILURES] + 1


def color_upward(
    edges: Array, wanted: int | None, bound: Callable[[], int], checkpoint: Callable[[], None]
) -> Array:
    """Color a nonempty multigraph. It tries hardest not to go beyond ``wanted`` colors.

    ``bound`` gives a number of colors with which no fan fails.
    """
    vertex_count, degree = int(edges.max()) + 1, max_degree(edges)
    most = 3 * degree // 2
    table = new_table(edges, vertex_count, most)._replace(color_count=degree)
    fan_edges, parents, seen, owners = np.zeros((4, most + 1), np.int64)
    counts, chains = np.array([0, NONE, 0, 0, 0], np.int64), new_chains(vertex_count)
    fan = _Fan(fan_edges, parents, np.zeros(vertex_count, np.int64), seen, owners, counts, chains)
    allowed = _WORK_PER_EDGE * len(edges) + _SPARE_WORK
    while counts[_TAKEN] < len(edges) or counts[_HOLE] != NONE:
        checkpoint()
        if table.color_count == wanted:
            retries = _LAST_RETRIES if chains.counts[WORK] < 3 * allowed else 0
        else:
            retries = _RETRIES if chains.counts[WORK] < allowed else 0
        if counts[_FAILURES] > retries:
            assert table.color_count < most, "a multi-fan cannot fail with this many colors"
            count = table.color_count + 1
            if chains.counts[WORK] >= allowed and (further := (count - degree) // _HASTE):
                ceiling = min(bound(), wanted if wanted and wanted >= count else most)
                count = min(count + further, ceiling)
                counts[_UNUSED] = count - table.color_count
            table, counts[_FAILURES] = table._replace(color_count=count), 0
        else:
            _color_slice(table, fan, retries)
    return table.colors
