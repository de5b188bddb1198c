"""Labels that are no vertices, such as a league's ``BYE`` or a sheet's ``Total``."""

import re
from collections.abc import Callable

import numpy as np

from partlll._instances.graph import Graph
from partlll._instances.identity import are_numbers, bare, text_key
from partlll._instances.meetings import Merged, without_vertices
from partlll._phrases import phrase
from partlll.formats._text.loading import counted, quote
from partlll.formats._text.reading import Reading

_STAND_INS = {
    "stand for no opponent": r"\(?(bye|spielfrei|tb[adc]|n\.\s?n\.|\?+|[-\u2013\u2014]+)\)?",
    "be a total": r"(grand |sub-?|row |column )?(totals?|sum|summe|gesamt):?|(?-i:All)",
}


def without_ignored(graph: Graph, reading: Reading, notice: Callable[[str], None]) -> Merged | None:
    """Leave out what the user ignores, and point out what else looks like no vertex."""
    merged, key_of = None, text_key(reading.fold_labels)
    if reading.ignore:
        keys = np.array([key_of(str(bare(label))) for label in graph.labels], object)
        masks = [keys == key_of(str(label)) for label in reading.ignore]
        for label, mask in zip(reading.ignore, masks, strict=True):
            if not mask.any():
                notice(phrase("{ignore=} names {}, which is no vertex", quote(label)))
        graph, places = merged = without_vertices(graph, np.any(masks, axis=0))
        if left_out := int(np.count_nonzero(places < 0)):
            notice(f"left out {counted(left_out, 'edge')} at ignored labels")
    text = "" if are_numbers(graph.labels) else "\n".join(map(str, graph.labels))
    for meaning, pattern in _STAND_INS.items():
        if found := re.search(f"(?im)^(?:{pattern})$", text):
            remark = "{} is read as a vertex, though it may {}; {ignore=} leaves it out"
            notice(phrase(remark, quote(found[0]), meaning))
    return merged
