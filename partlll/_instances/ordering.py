"""The order in which vertices are published.

A file numbers its vertices by first appearance, and that order gives edges away: in a matching,
all of them. The order here depends on the labels alone. Shorter labels come first, so that whole
numbers are in their usual order.
"""

from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from partlll._instances.graph import label_key
from partlll._instances.hypergraph import Hypergraph
from partlll._instances.instance import Instance
from partlll._instances.list_coloring import ListColoring
from partlll._rows import Array, Rows, offsets_of, stretches

Ordered = TypeVar("Ordered", bound=Instance)


def label_order(keys: list[str]) -> Array:
    """The places of ``keys``, from the first in order to the last."""
    by_text = np.array(sorted(range(len(keys)), key=keys.__getitem__), np.int64)
    lengths = np.fromiter(map(len, keys), np.int64, len(keys))
    return by_text[np.argsort(lengths[by_text], kind="stable")]


def take_rows(rows: Rows, order: Array) -> Rows:
    """The rows at the places ``order``."""
    widths = rows.widths[order]
    return Rows(offsets_of(widths), rows.items[stretches(rows.offsets[order], widths)])


def in_label_order(instance: Ordered) -> Ordered:
    """The same constraints in the same order, with the vertices numbered by their labels."""
    labels = instance.labels
    if isinstance(labels, range) or not hasattr(instance, "edges"):
        return instance
    order = label_order(list(map(label_key, labels)))
    places = np.empty(len(order), np.int32)
    places[order] = np.arange(len(order))
    changes: dict[str, Any] = {"labels": [labels[place] for place in order.tolist()]}
    if isinstance(instance, Hypergraph):
        changes["edges"] = instance.edges.with_items(places[instance.edges.items])
    else:
        changes["edges"] = places[instance.edges]
    if isinstance(instance, ListColoring) and instance.lists.rows is not None:
        changes["lists"] = instance.lists._replace(rows=take_rows(instance.lists.rows, order))
    ordered: Ordered = replace(instance, **changes)  # type: ignore[type-var]
    ordered.origins = instance.origins
    return ordered
