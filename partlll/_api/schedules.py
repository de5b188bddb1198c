"""A schedule's fixed and kept colors as Python's dictionaries, and its solution as slots."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from partlll._errors import InputError
from partlll._instances.edge_coloring import EdgeColoring
from partlll._instances.instance import Instance
from partlll._instances.obstacles import double_booking, fixed_ends, meeting, person
from partlll._instances.terms import Terms, as_pairs
from partlll._phrases import Option, phrase
from partlll._rows import Array
from partlll.formats._readers.bars import color_of
from partlll.formats._text.loading import Reading, quote


def _finder(graph: EdgeColoring, numbered: Any) -> Callable[[Any], int | None]:
    """An edge's place by its key in a solution. ``numbered`` is a solution with those places."""
    places: dict[Any, int] = numbered
    if not isinstance(numbered, Mapping):  # for an array, a row's number or its two ends
        places = dict(enumerate(numbered.tolist()))
        pairs = zip(*graph.edges[numbered].T.tolist(), strict=True)
        places |= dict(zip(pairs, numbered.tolist(), strict=True))

    def find(key: Any) -> int | None:
        keys = [key]
        if isinstance(key, tuple) and len(key) > 1:
            # A file's labels are text. Of several equal edges, (u, v) is the first.
            ends = [key[:2], (str(key[0]), str(key[1]))]
            ends += [] if graph.bipartite else [pair[::-1] for pair in ends]
            keys = [pair + rest for pair in ends for rest in (key[2:], key[2:] or (0,))]
        return next((places[each] for each in keys if each in places), None)

    return find


def _note_clashes(graph: EdgeColoring, terms: Terms, reading: Reading) -> None:
    pairs, keys = fixed_ends(graph.edges, Terms(fixed=terms.kept))
    if (clash := double_booking(keys)) is not None:
        vertex, color = divmod(int(keys[clash[0]]), 1 << 32)
        first, second = (graph.edges[pairs[end // 2, 0]] for end in clash)
        both = f"{meeting(graph.labels, first)}, and {meeting(graph.labels, second)}"
        who, slot = person(graph.labels[vertex]), terms.spell(color)
        reading.notify(phrase("{keep} gives {} {} twice, so one will move: {}", who, slot, both))


def add_given_colors(
    graph: EdgeColoring, by_edge: Callable[[Array], Any], reading: Reading
) -> None:
    """``by_edge`` makes a solution in the caller's form.

    A plan may have edges that are gone. A fixed one that is missing is an error.
    """
    given = {
        x: getattr(reading, x)
        for x in ("fixed", "keep")
        if isinstance(getattr(reading, x), Mapping)
    }
    if not given or (terms := graph.terms) is None:
        return
    find = _finder(graph, by_edge(np.arange(len(graph))))
    for option, colors in given.items():
        found = [(key, find(key), color_of(value, terms.slots)) for key, value in colors.items()]
        if lacking := [key for key, edge, _ in found if edge is None]:
            cause = phrase("{} has {}, which is no edge here", Option(option), quote(lacking[0]))
            if option == "fixed":
                raise InputError(cause)
            reading.notify(cause + (f", and {len(lacking) - 1:,} more" if lacking[1:] else ""))
        rows = [(edge, color) for _, edge, color in found if edge is not None and color >= 0]
        pairs = as_pairs([edge for edge, _ in rows], [color for _, color in rows])
        terms = replace(terms, fixed=pairs) if option == "fixed" else replace(terms, kept=pairs)
    graph.terms = terms
    if "keep" in given:
        _note_clashes(graph, terms, reading)
    if graph.apart is not None:
        alices, bobs = graph.apart.places
        graph.keep_apart(np.concatenate([alices, bobs]), len(alices))


def as_slots(solution: Any, graph: Instance) -> Any:
    if (slots := graph.slots) is None:
        return solution
    if not isinstance(solution, dict):
        return [slots.values[color] for color in solution.tolist()]
    solution.update({key: slots.values[color] for key, color in solution.items()})
    return solution
