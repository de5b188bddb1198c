"""Why a schedule is plainly impossible, in words that name its people and its slots."""

from collections.abc import Hashable

import numpy as np

from partlll._instances.graph import degrees
from partlll._instances.instance import Labels
from partlll._instances.terms import Terms, distinct_pairs
from partlll._rows import Array


def person(label: Hashable) -> str:
    return repr(str(label)[:40])


def meeting(labels: Labels, ends: Array) -> str:
    return f"{person(labels[ends[0]])} with {person(labels[ends[1]])}"


def overload(label: Hashable, meetings: int, barred: int, color_count: int) -> str:
    slots = f"only {color_count - barred:,} of the {color_count:,} slots are not barred"
    if not barred:
        slots = f"there are only {color_count:,} slots"
    return f"{person(label)} has {meetings:,} meeting{'' if meetings == 1 else 's'}, but {slots}"


def fixed_ends(edges: Array, terms: Terms) -> tuple[Array, Array]:
    """The distinct fixed pairs; and for each of their ends in turn, vertex·2^32 + color."""
    fixed = distinct_pairs(terms.fixed)
    return fixed, (edges[fixed[:, 0]].astype(np.int64) << 32 | fixed[:, 1:]).reshape(-1)


def double_booking(keys: Array) -> tuple[int, int] | None:
    """Two of the ends that ``fixed_ends`` lists, if they have one vertex and one color."""
    order = np.argsort(keys, kind="stable")
    same = np.flatnonzero(np.diff(keys[order]) == 0)
    return (int(order[same[0]]), int(order[same[0] + 1])) if len(same) else None


def _among_fixed(labels: Labels, edges: Array, terms: Terms) -> str | None:
    fixed, keys = fixed_ends(edges, terms)

    def described(end: int) -> tuple[str, str, str]:
        """The meeting, the person at this end, and the slot."""
        ends, color = edges[fixed[end // 2, 0]], int(fixed[end // 2, 1])
        return meeting(labels, ends), person(labels[ends[end % 2]]), terms.spell(color)

    for row in np.flatnonzero(np.diff(fixed[:, 0]) == 0).tolist():
        (what, _, first), second = described(2 * row), described(2 * row + 2)[2]
        return f"the meeting of {what} is fixed both at {first} and at {second}"
    if (clash := double_booking(keys)) is not None:
        (first, who, slot), second = described(clash[0]), described(clash[1])[0]
        return f"{who} has two meetings that are fixed at {slot}: {first}, and {second}"
    barred = terms.barred[:, 0] << 32 | terms.barred[:, 1]
    for end in np.flatnonzero(np.isin(keys, barred)).tolist():
        what, who, slot = described(end)
        return f"the meeting of {what} is fixed at {slot}, which is barred for {who}"
    return None


def schedule_obstacle(
    labels: Labels, edges: Array, terms: Terms, color_count: int | None
) -> str | None:
    """Without a ``color_count``, only what is impossible with any."""
    if (found := _among_fixed(labels, edges, terms)) is not None or color_count is None:
        return found
    for edge, color in terms.fixed[terms.fixed[:, 1] >= color_count].tolist():
        what = meeting(labels, edges[edge])
        return f"the meeting of {what} is fixed at color {color}, but the budget is {color_count:,}"
    barred = distinct_pairs(terms.barred[terms.barred[:, 1] < color_count])
    bars, counts = np.bincount(barred[:, 0], minlength=len(labels)), degrees(edges, len(labels))
    for vertex in np.flatnonzero(counts + bars > color_count).tolist():
        return overload(labels[vertex], int(counts[vertex]), int(bars[vertex]), color_count)
    return None
