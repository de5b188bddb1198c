"""One party's edge coloring by Vizing's fans and alternating paths."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from partlll._coins import draw, new_stream
from partlll._jit import int64, kernel, step
from partlll._rows import Array
from partlll._solvers.edges.table import (
    NONE,
    Table,
    color_at,
    edge_at,
    erase,
    new_table,
    next_open,
    other_end,
    paint,
)

_SLICE = 500_000  # edges colored or recolored


class _Scratch(NamedTuple):
    fan: Array  # edges at the center; each has a color that is free at the tip of the one before
    fan_places: Array  # per color: where its edge may be in the fan
    path: Array
    stream: Array


@step
def _free_color(table: Table, scratch: _Scratch, first: int, second: int) -> int:
    start = draw(scratch.stream, table.color_count)
    return color_at(table, next_open(table, first, second, start, start))


@step
def _swap_path(table: Table, scratch: _Scratch, vertex: int, color: int, other: int) -> int:
    """Swap two colors on the path that leaves ``vertex`` by ``color``. Return its length."""
    length, edge = 0, edge_at(table, vertex, color)
    while edge != NONE:
        erase(table, edge)
        scratch.path[length], length = edge, length + 1
        vertex = other_end(table, edge, vertex)
        edge = edge_at(table, vertex, other if length & 1 else color)
    for place in range(length):
        paint(table, scratch.path[place], color if place & 1 else other)
    return length


@step
def _color_edge(table: Table, scratch: _Scratch, edge: int) -> int:
    """Color ``edge`` by a fan around its first end. Return the work done."""
    center, fan = int64(table.ends[2 * edge]), scratch.fan
    fan[0], last, work = edge, 0, 1
    while True:
        tip = other_end(table, fan[last], center)
        color = _free_color(table, scratch, center, tip)
        if color != NONE:
            break
        color = _free_color(table, scratch, tip, tip)
        edge, place = edge_at(table, center, color), scratch.fan_places[color]
        if place <= last and fan[place] == edge:
            # The color is free at two tips. The path from the center ends at one of them at most.
            work += _swap_path(
                table, scratch, center, color, _free_color(table, scratch, center, center)
            )
            if edge_at(table, other_end(table, fan[place - 1], center), color) == NONE:
                last = place - 1
            break
        last += 1
        fan[last], scratch.fan_places[color] = edge, last
    for place in range(last):
        paint(table, fan[place], erase(table, fan[place + 1]))
    paint(table, fan[last], color)
    return work + last


@kernel
def _color_from(table: Table, scratch: _Scratch, edge: int) -> int:
    work = 0
    while edge < len(table.colors) and work < _SLICE:
        work += _color_edge(table, scratch, edge)
        edge += 1
    return edge


def color_edges(
    edges: Array, color_count: int, checkpoint: Callable[[], None] = lambda: None
) -> Array:
    """Properly color a simple graph with colors below ``color_count``, edge by edge.

    Δ + 1 colors always do. So do Δ, if the vertices of degree Δ are never an edge's second end and
    their edges come last (Fournier's theorem): every tip of a fan then has a free color.
    """
    vertex_count = int(edges.max(initial=0)) + 1
    table = new_table(edges, vertex_count, color_count)
    fan, fan_places = np.zeros((2, color_count + 1), np.int64)
    scratch = _Scratch(fan, fan_places, np.empty(vertex_count, np.int64), new_stream(0))
    done = 0
    while done < len(edges):
        checkpoint()
        done = _color_from(table, scratch, done)
    return table.colors
