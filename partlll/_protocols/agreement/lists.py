"""Lists of colors that each site wrote for itself.

A site's list is a constraint of that site's, so a vertex that both have keeps the colors that are
on both lists. The order of a list, and of the colors, does not matter. An *entry* is one color on
one vertex's list, numbered vertex · colors + color.
"""

from collections.abc import Callable

import numpy as np

from partlll._codes.bits import Reader, Writer
from partlll._engine.script import Script
from partlll._engine.side import AnySide
from partlll._errors import PeerError
from partlll._limits import MAX_ITEMS
from partlll._protocols.agreement.names import NameOrder
from partlll._protocols.sets import read_set, write_set
from partlll._rows import Array, Rows, offsets_of


def _write_lists(writer: Writer, entries: Array, vertices: Array, colors: int) -> None:
    """The ``entries`` that belong to ``vertices``."""
    owners, own_colors = np.divmod(entries[np.isin(entries // colors, vertices)], colors)
    ranks = np.searchsorted(vertices, owners)
    write_set(writer, len(vertices) * colors, ranks * colors + own_colors)


def _read_lists(reader: Reader, vertices: Array, colors: int) -> Array:
    ranks, own_colors = np.divmod(read_set(reader, len(vertices) * colors, MAX_ITEMS), colors)
    if not np.bincount(ranks, minlength=len(vertices)).all():
        raise PeerError("a message leaves a vertex without a list of colors")
    entries: Array = vertices[ranks] * colors + own_colors
    return entries


def exchange_lists(
    vertices: NameOrder, colors: int, own_entries: Callable[[AnySide], Array]
) -> Script[Rows]:
    """Every vertex's list. It is empty where the two sites' lists have no color in common."""
    alice, bob = vertices.held
    only_bobs = np.setdiff1d(bob, alice, assume_unique=True)
    reader = yield lambda writer, me: _write_lists(writer, own_entries(me), alice, colors)
    entries = _read_lists(reader, alice, colors)
    at_common = np.flatnonzero(np.isin(entries // colors, bob))

    def reply(writer: Writer, me: AnySide) -> None:
        own = own_entries(me)
        write_set(writer, len(at_common), np.flatnonzero(~np.isin(entries[at_common], own)))
        _write_lists(writer, own, only_bobs, colors)

    reader = yield reply
    kept = np.delete(entries, at_common[read_set(reader, len(at_common))])
    merged = np.sort(np.concatenate([kept, _read_lists(reader, only_bobs, colors)]))
    owners, items = np.divmod(merged, colors)
    widths = np.bincount(owners, minlength=len(vertices.labels))
    return Rows(offsets_of(widths), items.astype(np.int32))
