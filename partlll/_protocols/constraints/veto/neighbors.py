"""What one party can tell from its own edges."""

import numpy as np

from partlll._jit import kernel
from partlll._protocols.constraints.veto.agenda import UNSETTLED, Agenda
from partlll._protocols.constraints.veto.search import Windows
from partlll._rows import Array, Rows, offsets_of, stretches


@kernel
def _fill(ends: Array, places: Array, neighbors: Array) -> None:
    for end in range(len(ends)):
        neighbors[places[ends[end]]] = ends[end ^ 1]
        places[ends[end]] += 1


@kernel
def _try_colors(
    offsets: Array, neighbors: Array, batch: Array, tried: Array, colors: Array
) -> None:
    for place in range(len(batch)):
        vertex, color = batch[place], tried[place]
        colors[vertex] = color
        for slot in range(offsets[vertex], offsets[vertex + 1]):
            if colors[neighbors[slot]] == color:
                colors[vertex] = UNSETTLED
                break


class Neighbors:
    def __init__(self, share: Rows, vertex_count: int) -> None:
        offsets = offsets_of(np.bincount(share.items, minlength=vertex_count))
        self._rows = Rows(offsets, np.empty_like(share.items))
        _fill(share.items, offsets.copy(), self._rows.items)

    def try_colors(self, batch: Array, tried: Array, colors: Array) -> Array:
        """Enter each color in turn into ``colors``, unless a neighbor has it. A mask of those."""
        _try_colors(self._rows.offsets, self._rows.items, batch, tried, colors)
        clashes: Array = colors[batch] == UNSETTLED
        return clashes

    def vetoes(self, agenda: Agenda) -> Array:
        """A mask of the batch: who clashes with a settled neighbor, or one accepted before it."""
        clashes = self.try_colors(agenda.batch, agenda.tried(agenda.batch), agenda.colors)
        agenda.colors[agenda.batch] = UNSETTLED
        return clashes

    def blocked(self, agenda: Agenda, windows: Windows) -> Array:
        """For each window, how many of its colors a settled neighbor has."""
        places, around = np.arange(len(windows.vertices)), self._rows.take(windows.vertices)
        taken = np.repeat(places << 32, around.widths) + agenda.colors[around.items]
        owners = np.repeat(places, windows.lengths)
        vertices = windows.vertices[owners]
        choices = agenda.orders.choices(vertices, stretches(windows.starts, windows.lengths))
        is_blocked = np.isin((owners << 32) + agenda.variables.values(choices, vertices), taken)
        return np.bincount(owners[is_blocked], minlength=len(places))
