"""Reasons not to take two adjacent columns for the ends of edges.

One of them may hold row ids, dates or weights. Or they may share hardly any values while two other
columns, their *rival*, do: a vertex tends to occur at both ends of edges.
"""

from collections.abc import Sequence
from typing import NamedTuple

from partlll.formats._readers.column_samples import Column, Pair, Sharing, find_rival, sharing
from partlll.formats._readers.words import (
    CellKind,
    is_id_name,
    is_measure_name,
    is_period_name,
    is_serial,
)

_MANY = 8  # rows; in fewer, small numbers coincide by chance


class Objection(NamedTuple):
    reason: str
    is_grave: bool = True  # enough to refuse the file, and not only to warn


def object_to(columns: Sequence[Column], pair: Pair, *, bipartite: bool) -> Objection | None:
    """The strongest objection to a pair of columns, if there is any."""
    own, rival = sharing(columns, pair), find_rival(columns, pair)
    if bipartite and not any(column.name for column in columns):
        # Its two columns need share nothing, and one may well number its vertices in order.
        return None if columns[pair[0]].is_serial else _holds_no_vertices(columns, own, None)
    by_cells = _holds_no_vertices(columns, own, rival)
    if bipartite or (by_cells is not None and by_cells.is_grave):
        return by_cells
    return _rival_shares_more(columns, own, rival) or by_cells


def _holds_no_vertices(
    columns: Sequence[Column], own: Sharing, rival: Sharing | None
) -> Objection | None:
    if objection := _by_kind_or_name(columns, own, rival):
        return objection
    first, second = own.pair
    # Only a rival that does without the first column speaks against it. Hours and categories share
    # values too, but have fewer than a column of vertices.
    if rival is not None:
        has_few = second not in rival.pair and rival.common < len(columns[second].values)
        if first in rival.pair or has_few:
            rival = None
    return _holds_times(columns, own, rival) or _numbers_the_rows(columns, own, rival)


def _by_kind_or_name(
    columns: Sequence[Column], own: Sharing, rival: Sharing | None
) -> Objection | None:
    first, second = own.pair
    is_outdone = rival is not None and rival.overlap > own.overlap
    for place, other in ((first, second), (second, first)):
        column = columns[place]
        is_measured = column.kind in (CellKind.DATE, CellKind.FRACTION)
        # Fractions may be labels, if both columns have them. A date beside a time is none.
        is_unlike = column.kind is CellKind.DATE or column.kind != columns[other].kind
        if is_measured and is_unlike and not own.common:
            return Objection(f"column {place + 1} holds {column.kind}")
        # A column named "id" may hold vertices, as in "id,parent".
        is_id = is_id_name(column.name) and (is_outdone or own.loops > 1 or not own.common)
        names_rows = place == first and (is_id or is_period_name(column.name))
        if names_rows or is_measure_name(column.name):
            return Objection(f"column {place + 1} is named {column.name!r}")
    return None


def _next_column(columns: Sequence[Column], pair: Pair) -> Column | None:
    return columns[pair[1] + 1] if pair[1] + 1 < len(columns) else None


def _holds_times(
    columns: Sequence[Column], own: Sharing, rival: Sharing | None
) -> Objection | None:
    """Large ids look like times too, so other columns must be there to take its place."""
    first, second = own.pair
    if own.common or not columns[first].holds_times or columns[second].holds_times:
        return None
    third = _next_column(columns, own.pair)
    if rival is not None or (third is not None and third.kind is CellKind.TEXT):
        return Objection(f"column {first + 1} holds times")
    return None


def _numbers_the_rows(
    columns: Sequence[Column], own: Sharing, rival: Sharing | None
) -> Objection | None:
    """The first column counts 1, 2, 3. But so do the first ends of a path's or a tree's edges."""
    if not columns[own.pair[0]].is_serial:
        return None
    first, second = own.pair
    partner, third, rows = columns[second], _next_column(columns, own.pair), len(columns[0].ids)
    reason = f"column {first + 1} numbers the rows"
    if third is not None and third.kind != partner.kind:
        third = None  # it cannot be the second column's other end
    if own.common:
        # These look like ends, so the question is whether later columns look more so.
        later = rival if third is None else sharing(columns, (second, second + 1))
        if later is None or later.loops or later.overlap < 0.3:
            return None
        is_better = rows > 4 and later.overlap >= max(1.4 * own.overlap, 0.6)
        if is_better or 2 * own.loops > rows or (own.loops and later.overlap >= 0.5):
            return Objection(reason)
        is_path = is_serial(partner.first[:-1])  # or a cycle, which its last edge closes
        return None if rows < 4 or is_path else Objection(reason, is_grave=False)
    if rival is not None and (second in rival.pair or rows > 3):
        are_names = columns[rival.pair[0]].kind is CellKind.TEXT and not rival.loops
        return Objection(reason, is_grave=second in rival.pair or are_names or rival.common >= 20)
    if third is None or partner.is_serial or partner.is_constant:
        return None
    is_attribute = third.is_serial or third.holds_times or len(third.values) <= min(5, rows // 4)
    is_other_end = not is_attribute and (third.kind is CellKind.TEXT or rows >= 20)
    return Objection(reason, is_grave=is_other_end)


def _rival_shares_more(
    columns: Sequence[Column], own: Sharing, rival: Sharing | None
) -> Objection | None:
    """The two columns share hardly any values, while two others do."""
    is_long = len(columns[0].ids) >= _MANY
    if rival is None or (own.common and not (is_long and 4 * own.overlap < rival.overlap)):
        return None
    reason = f"columns {rival.pair[0] + 1} and {rival.pair[1] + 1} share their values"
    first, second = (columns[place] for place in own.pair)
    shares_much = rival.overlap >= 0.3 or (rival.overlap >= 0.03 and rival.common >= 50)
    if columns[rival.pair[0]].kind is CellKind.TEXT:
        is_near = rival.pair[0] <= own.pair[1]
        return Objection(reason) if shares_much or (is_near and not is_long) else None
    # The rival holds whole numbers.
    if rival.balance < 1 / 3:  # as of a column of vertices and one of ratings
        return None
    is_tagged = first.kind is CellKind.TEXT and second.kind is CellKind.WHOLE  # as in "e 1 2"
    if is_tagged and rival.pair[0] == own.pair[1]:
        return Objection(reason, is_grave=first.is_constant or (is_long and shares_much))
    if not shares_much:
        return None
    are_numbers = first.kind is second.kind is CellKind.WHOLE and not first.is_constant
    # Weights and the numbers of edges may happen to lie in the range of a column of vertices.
    is_chance = (
        rival.pair[0] == own.pair[0]
        or columns[rival.pair[1]].is_serial
        or (rival.pair[0] > own.pair[1] and rival.common < 2 * len(second.values))
    )
    is_grave = are_numbers and is_long and rival.common > 3 and not is_chance
    return Objection(reason, is_grave)


def object_to_rest(columns: Sequence[Column], pair: Pair, *, is_spaced: bool) -> Objection | None:
    """The columns after plausible ends hold the other words of labels."""
    four = columns[pair[0] : pair[1] + 3]
    are_words = len(four) == 4 and all(column.kind is CellKind.TEXT for column in four)
    if is_spaced and are_words and not sharing(columns, pair).common:
        return Objection("labels may hold spaces, and then need quotes", is_grave=False)
    return None
