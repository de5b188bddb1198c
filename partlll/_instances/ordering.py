"""The order in which vertices are published.

A file numbers its vertices by first appearance, and that order gives edges away: in a matching,
all of them. The order here depends on the labels alone. Shorter labels come first, so that whole
numbers are in their usual order.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeVar, cast

import numpy as np

from partlll._instances.hypergraph import Hypergraph
from partlll._instances.identity import label_keys
from partlll._instances.instance import Instance, Labels
from partlll._instances.list_coloring import ListColoring
from partlll._instances.terms import moved_pairs
from partlll._rows import Array

Ordered = TypeVar("Ordered", bound=Instance)
_SHORT = 8  # bytes


def label_order(keys: Sequence[str]) -> Array:
    """The places of ``keys``, from the first in order to the last."""
    by_text = np.array(sorted(range(len(keys)), key=keys.__getitem__), np.int64)
    lengths = np.fromiter(map(len, keys), np.int64, len(keys))
    return by_text[np.argsort(lengths[by_text], kind="stable")]


def _sorted_labels(labels: Labels) -> tuple[Array, Labels]:
    """The ``label_order`` of ``labels``, and they in that order.

    Most large files have short ASCII labels. Those are sorted as the numbers that their bytes
    spell, and made anew, so that they lie in memory in their order.
    """
    if set(map(type, labels)) == {str}:
        words = cast(list[str], labels)
        text = "".join(words)
        if text.isascii() and "\0" not in text and max(map(len, words)) <= _SHORT:
            packed = np.array(words, f"S{_SHORT}")
            unused = (8 * (_SHORT - np.strings.str_len(packed))).astype(np.uint64)
            order = np.argsort(packed.view(">u8") >> unused)
            letters = packed[order].view(np.uint8).astype(np.uint32)
            return order, letters.view(f"U{_SHORT}").tolist()
    order = label_order(label_keys(labels))
    return order, [labels[place] for place in order.tolist()]


def in_label_order(instance: Ordered) -> Ordered:
    """The same constraints in the same order, with the vertices numbered by their labels."""
    labels = instance.labels
    if isinstance(labels, range) or not hasattr(instance, "edges"):
        return instance
    order, labels = _sorted_labels(labels)
    places = np.empty(len(order), np.int32)
    places[order] = np.arange(len(order))
    changes: dict[str, Any] = {"labels": labels}
    if isinstance(instance, Hypergraph):
        changes["edges"] = instance.edges.with_items(places[instance.edges.items])
    else:
        changes["edges"] = places[instance.edges]
    if (terms := getattr(instance, "terms", None)) is not None:
        changes["terms"] = replace(terms, barred=moved_pairs(terms.barred, places))
    if isinstance(instance, ListColoring) and instance.lists.rows is not None:
        changes["lists"] = instance.lists._replace(rows=instance.lists.rows.take(order))
    ordered: Ordered = replace(instance, **changes)  # type: ignore[type-var]
    ordered.origins = instance.origins
    return ordered
