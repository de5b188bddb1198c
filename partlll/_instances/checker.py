"""The checker. It reads instances as they were given and shares no logic with any solver.

Each function returns the first violated constraint, or None. A value of -1 means "not given".
"""

import numpy as np

from partlll._jit import int64, kernel
from partlll._rows import Array, Rows


@kernel
def _first_false(offsets: Array, literals: Array, values: Array, seen_in: Array) -> int:
    """``seen_in`` has, for each literal without a value, 1 + the last clause that held it."""
    for clause in range(len(offsets) - 1):
        true = False
        for literal in literals[offsets[clause] : offsets[clause + 1]]:
            variable, sign = abs(literal) - 1, int64(literal > 0)
            if values[variable] < 0:  # only its negation in the same clause will do
                seen_in[variable, sign] = clause + 1
                true = seen_in[variable, 1 - sign] == clause + 1
            else:
                true = values[variable] == sign
            if true:
                break
        if not true:
            return clause
    return -1


def false_clause(clauses: Rows, values: Array) -> int | None:
    """A clause of DIMACS literals that ``values``, one 0 or 1 for each variable, leave false."""
    seen_in = np.zeros((len(values), 2), np.int32)
    clause = _first_false(clauses.offsets, clauses.items, values.astype(np.int8), seen_in)
    return None if clause < 0 else clause


def monochromatic_edge(edges: Rows, colors: Array) -> int | None:
    """A hyperedge that lacks a vertex of color 0 or one of color 1."""
    marks = np.select([colors == 0, colors == 1], [1, 2], 0).astype(np.uint8)
    bad = np.flatnonzero(edges.reduce(np.bitwise_or, marks[edges.items], 0) != 3)
    return int(bad[0]) if len(bad) else None


def equal_ends(edges: Array, colors: Array) -> int | None:
    """An edge whose ends have one color, or lack one."""
    ends = colors[edges]
    bad = np.flatnonzero((ends[:, 0] == ends[:, 1]) | (ends[:, 0] < 0) | (ends[:, 1] < 0))
    return int(bad[0]) if len(bad) else None


def off_list(lists: Rows | None, color_count: int, colors: Array) -> int | None:
    """A vertex that has a color, but not one from its list; without lists, of those there are."""
    listed = colors < color_count
    if lists is not None:
        listed = lists.reduce(np.logical_or, lists.items == np.repeat(colors, lists.widths), False)
    bad = np.flatnonzero(~listed & (colors >= 0))
    return int(bad[0]) if len(bad) else None


def clashing_edges(edges: Array, colors: Array) -> tuple[int, int] | None:
    """Two edges of one color that meet."""
    count = int(colors.max(initial=0)) + 1
    kind = np.min_scalar_type((int(edges.max(initial=0)) + 1) * count)
    pairs = (edges.astype(kind) * kind.type(count) + colors.astype(kind)[:, None]).reshape(-1)
    ordered = np.sort(pairs)
    repeats = ordered[1:][ordered[1:] == ordered[:-1]]
    if len(repeats) == 0:
        return None
    first, second = np.flatnonzero(pairs == repeats[0])[:2] // 2
    return int(first), int(second)


def unfixed_edge(fixed: Array, colors: Array) -> int | None:
    """A row of ``fixed``, an edge and a color, whose edge has another color."""
    bad = np.flatnonzero(colors[fixed[:, 0]] != fixed[:, 1])
    return int(bad[0]) if len(bad) else None


def barred_edge(edges: Array, barred: Array, colors: Array) -> tuple[int, int] | None:
    """An edge and its end, where ``barred`` has a row of that vertex and the edge's color."""
    has_bars = np.zeros(1 + max(edges.max(initial=0), barred[:, 0].max(initial=0)), np.bool_)
    has_bars[barred[:, 0]] = True
    near, ends = np.nonzero(has_bars[edges])
    pairs = edges[near, ends].astype(np.int64) << 32 | colors[near]
    bad = np.flatnonzero(np.isin(pairs, barred[:, 0] << 32 | barred[:, 1]))
    return (int(near[bad[0]]), int(edges[near[bad[0]], ends[bad[0]]])) if len(bad) else None
