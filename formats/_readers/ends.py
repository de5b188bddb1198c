"""Which two columns of a table hold the ends of its edges.

Names in the header decide, unless the cells speak against them. Otherwise the first two columns
are taken if they are plausible. They are not if one holds row ids, dates or weights, or if they
share hardly any values while two others do: a vertex tends to occur at both ends of edges.
"""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from partlll._phrases import Option, phrase
from partlll._rows import Array
from partlll.formats._readers.headers import Header, list_columns
from partlll.formats._readers.words import (
    MISSING,
    CellKind,
    Strength,
    column_kind,
    is_id_name,
    is_index_name,
    is_measure_name,
    is_period_name,
    is_serial,
    named_pairs,
    plain_name,
)
from partlll.formats._text.tokens import Tokens

_SAMPLE = 8000  # rows from the start, and as many from the whole
_INSPECTED = 100  # cells of a column whose kind is looked at
_WIDEST = 30
_MANY = 8  # rows; in fewer, small numbers coincide by chance
_CONNECTORS = frozenset(
    ["-", "--", "->", "-->", "<->", "=>", "\u2013", "\u2192", "vs", "vs.", "pp", "pd"]
)
_EPOCHS = range(10**8 * 6, 10**9 * 3)  # seconds since 1970, for the years 1989 to 2065

Pair = tuple[int, int]


class _Column(NamedTuple):
    name: str
    first: list[str]  # its first cells
    ids: Array  # a number for each sampled cell; equal words have equal numbers, in any column
    values: Array  # the distinct numbers, those of missing values aside
    kind: CellKind | None

    @property
    def is_serial(self) -> bool:
        return len(self.values) == len(self.ids) and is_serial(self.first)

    @property
    def is_constant(self) -> bool:
        return len(self.values) == 1 < len(self.ids)

    @property
    def holds_times(self) -> bool:
        digits = (word[:10] if len(word) in (10, 13) else word for word in self.first)
        return all(
            word.isascii() and word.isdigit() and len(word) < 11 and int(word) in _EPOCHS
            for word in digits
        )


class _Sharing(NamedTuple):
    """What two columns have in common."""

    pair: Pair
    common: int  # values
    overlap: float  # their number, as a fraction of the values in either
    loops: int  # rows in which the two agree
    balance: float  # of their numbers of values, the smaller over the larger


def _sharing(columns: Sequence[_Column], pair: Pair) -> _Sharing:
    one, other = columns[pair[0]], columns[pair[1]]
    count = len(np.intersect1d(one.values, other.values, assume_unique=True))
    few, many = sorted([len(one.values), len(other.values)])
    loops = int(np.count_nonzero(one.ids == other.ids))
    return _Sharing(pair, count, count / max(few + many - count, 1), loops, few / max(many, 1))


def _profile(body: Tokens, names: Sequence[str]) -> list[_Column]:
    """The columns that the sampled rows fill."""
    spread = np.arange(_SAMPLE, len(body), max(len(body) // _SAMPLE, 1))
    sample = body.take(np.concatenate([np.arange(min(len(body), _SAMPLE)), spread]))
    if names:  # then a short row only has empty cells at its end
        sample = sample.select(sample.rows.widths >= min(len(names), np.median(sample.rows.widths)))
    width = min(int(sample.rows.widths.min()), _WIDEST)
    rows, words = sample.filter_words(sample.rows.columns() < width).labels()
    missing = [words.index(word) for word in MISSING.intersection(words)]
    columns = []
    for place, ids in enumerate(rows.items.reshape(-1, width).T):
        first = [words[word] for word in ids[:_INSPECTED].tolist()]
        counts = np.bincount(ids, minlength=len(words))
        counts[missing] = 0
        name = names[place] if place < len(names) else ""
        columns.append(_Column(name, first, ids, np.flatnonzero(counts), column_kind(first)))
    return columns


def _rival(columns: Sequence[_Column], pair: Pair) -> _Sharing | None:
    """The other pair of columns that looks most like the ends of edges."""
    usable = [
        place
        for place, column in enumerate(columns)
        if column.kind is CellKind.TEXT or (column.kind is CellKind.WHOLE and place >= pair[0])
        if not is_measure_name(column.name)
    ]
    rivals = [
        _sharing(columns, (one, other))
        for one, other in combinations(usable, 2)
        if (one, other) != pair and columns[one].kind == columns[other].kind
    ]
    # Scores and categories often agree within a row, and the ends of edges seldom do.
    rivals = [rival for rival in rivals if rival.common and 8 * rival.loops <= len(columns[0].ids)]
    best = max((rival.overlap for rival in rivals), default=0)
    return next((rival for rival in rivals if rival.overlap >= 0.8 * best), None)


class _Doubt(NamedTuple):
    reason: str
    is_grave: bool = True  # enough to refuse the file, and not only to warn


def _doubt_cells(
    columns: Sequence[_Column], own: _Sharing, rival: _Sharing | None
) -> _Doubt | None:
    """Whether one of two columns holds something other than vertices."""
    first, second = own.pair
    outdone = rival is not None and rival.overlap > own.overlap
    for place, other in ((first, second), (second, first)):
        column, partner = columns[place], columns[other]
        if (
            column.kind in (CellKind.DATE, CellKind.FRACTION)
            and column.kind != partner.kind
            and not own.common
        ):
            return _Doubt(f"column {place + 1} holds {column.kind}")
        is_id = is_id_name(column.name) and (outdone or own.loops > 1 or not own.common)
        is_period = is_period_name(column.name)
        if is_measure_name(column.name) or (place == first and (is_id or is_period)):
            return _Doubt(f"column {place + 1} is named {column.name!r}")
    ids, partner, rows = columns[first], columns[second], len(columns[0].ids)
    after = columns[second + 1] if second + 1 < len(columns) else None
    follower = after and after.kind
    # Hours and categories share values too, but have fewer than a column of vertices.
    if rival is not None and (
        first in rival.pair or (second not in rival.pair and rival.common < len(partner.values))
    ):
        rival = None
    if (
        not own.common
        and ids.holds_times
        and not partner.holds_times
        and (rival or follower is CellKind.TEXT)
    ):
        return _Doubt(f"column {first + 1} holds times")
    if not ids.is_serial:
        return None
    reason = f"column {first + 1} numbers the rows"
    if own.common:
        is_alike = after and follower == partner.kind
        later = _sharing(columns, (second, second + 1)) if is_alike else rival
        if later is None or later.loops or later.overlap < 0.3:
            return None
        is_better = rows > 4 and later.overlap >= max(1.4 * own.overlap, 0.6)
        if is_better or 2 * own.loops > rows or (own.loops and later.overlap >= 0.5):
            return _Doubt(reason)
        return None if rows < 4 or is_serial(partner.first[:-1]) else _Doubt(reason, False)
    if rival is not None and (second in rival.pair or rows > 3):
        are_names = columns[rival.pair[0]].kind is CellKind.TEXT and not rival.loops
        return _Doubt(reason, second in rival.pair or are_names or rival.common >= 20)
    if after and follower == partner.kind and not (partner.is_serial or partner.is_constant):
        is_attribute = (
            after.is_serial or after.holds_times or len(after.values) <= min(5, rows // 4)
        )
        return _Doubt(reason, not is_attribute and (follower is CellKind.TEXT or rows >= 20))
    return None


def _doubt_sharing(
    columns: Sequence[_Column], own: _Sharing, rival: _Sharing | None
) -> _Doubt | None:
    """Whether two columns share hardly any values, while two others do."""
    many = len(columns[0].ids) >= _MANY
    if rival is None or (own.common and not (many and 4 * own.overlap < rival.overlap)):
        return None
    reason = f"columns {rival.pair[0] + 1} and {rival.pair[1] + 1} share their values"
    first, second = (columns[place] for place in own.pair)
    is_wide = rival.overlap >= 0.3 or (rival.overlap >= 0.03 and rival.common >= 50)
    if columns[rival.pair[0]].kind is CellKind.TEXT:
        return _Doubt(reason) if is_wide or (not many and rival.pair[0] <= own.pair[1]) else None
    if rival.balance < 1 / 3:  # as of a column of vertices and one of ratings
        return None
    if (
        first.kind is CellKind.TEXT
        and second.kind is CellKind.WHOLE
        and rival.pair[0] == own.pair[1]
    ):
        return _Doubt(reason, first.is_constant or (many and is_wide))
    are_numbers = first.kind is second.kind is CellKind.WHOLE and not first.is_constant
    # Weights and the numbers of edges may happen to lie in the range of a column of vertices.
    is_chance = rival.pair[0] == own.pair[0] or columns[rival.pair[1]].is_serial
    is_chance |= rival.pair[0] > own.pair[1] and rival.common < 2 * len(second.values)
    is_grave = are_numbers and many and rival.common > 3 and not is_chance
    return _Doubt(reason, is_grave) if is_wide else None


def _doubt(columns: Sequence[_Column], pair: Pair, *, bipartite: bool) -> _Doubt | None:
    own, rival = _sharing(columns, pair), _rival(columns, pair)
    if bipartite and not any(column.name for column in columns):
        # Its two columns need share nothing, and one may well count.
        return None if columns[pair[0]].is_serial else _doubt_cells(columns, own, None)
    by_cells = _doubt_cells(columns, own, rival)
    if bipartite or (by_cells is not None and by_cells.is_grave):
        return by_cells
    return _doubt_sharing(columns, own, rival) or by_cells


def _doubt_further(columns: Sequence[_Column], pair: Pair, *, is_spaced: bool) -> _Doubt | None:
    """Whether the columns after plausible ends hold further vertices, or the rest of labels."""
    first, second, *others = columns[pair[0] : pair[1] + 3]
    if not others or any(column.kind is not CellKind.TEXT for column in (first, second, others[0])):
        return None
    third, ends = others[0], np.union1d(first.values, second.values)
    is_other = (third.ids != first.ids) & (third.ids != second.ids)  # unlike a game's winner
    if is_other.all() and 2 * np.isin(third.values, ends).sum() > len(third.values):
        return _Doubt(
            phrase("column {} holds vertices too (see {format=adjlist})", pair[1] + 2), False
        )
    if is_spaced and others[-1] is not third and others[-1].kind is CellKind.TEXT:
        reason = "labels may hold spaces, and then need quotes"
        return None if _sharing(columns, pair).common else _Doubt(reason, False)
    return None


def _by_names(
    columns: Sequence[_Column], names: Sequence[str], default: Pair
) -> Pair | _Doubt | None:
    pairs = [
        pair
        for pair in named_pairs(names)
        if pair[:2] == default
        or not any(
            columns[place].kind in (CellKind.DATE, CellKind.FRACTION)
            for place in pair[:2]
            if place < len(columns)
        )
    ]
    if not pairs:
        return None
    first, second, strength = pairs[0]
    if strength is Strength.SURE or max(first, second, default[1]) >= len(columns):
        return (first, second) if strength > Strength.WEAK else None
    doubt = _doubt(columns, default, bipartite=False)
    is_plausible = doubt is None or not doubt.is_grave
    for pair in pairs:
        if sorted(pair[:2]) == [*default] and (pair.strength > Strength.WEAK or is_plausible):
            return pair.first, pair.second
    if not is_plausible:
        return (
            (first, second)
            if strength > Strength.WEAK or _sharing(columns, (first, second)).common
            else None
        )
    if strength is Strength.WEAK:
        return None
    kinds = [columns[place].kind for place in (*default, first, second)]
    if (
        _sharing(columns, default).common
        and min(first, second) > default[1]
        and kinds[0] is CellKind.TEXT
    ):
        is_named_better = kinds[2] is CellKind.TEXT and _sharing(columns, (first, second)).common
        return (first, second) if is_named_better else default
    if kinds == [CellKind.TEXT, CellKind.TEXT, CellKind.WHOLE, CellKind.WHOLE] and plain_name(
        names[first]
    ) in (
        "start",
        "from",
        "home",
    ):
        return _Doubt(f"columns {first + 1} and {second + 1} may be the ends, or hours or scores")
    return first, second


def _has_connector(columns: Sequence[_Column], pair: Pair) -> bool:
    """As in ``a -> b``."""
    first, middle = pair
    return (
        middle + 1 < len(columns)
        and set(columns[middle].first) <= _CONNECTORS
        and not is_id_name(columns[first].name)
        and columns[first].first != columns[middle].first
    )


def choose_ends(body: Tokens, header: Header) -> Pair:
    """The columns of the two ends, from 0."""
    text, names = body.text, header.names
    is_spaced = header.row is None and body.delimiter == " "
    if is_spaced:  # a comment of three words may be no header
        names = ()
    skipped = next((place for place, name in enumerate(names) if not is_index_name(name)), 0)
    default, width = (skipped, skipped + 1), int(body.rows.widths.max(initial=0))
    if width <= 2 and not skipped:
        if [plain_name(name) for name in names] in (["id", "label"], ["id", "name"]):
            cause = "it looks like a table of vertices; {columns=1,2} reads it as edges"
            raise text.error(None, phrase(cause))
        return (1, 0) if any(pair[:2] == (1, 0) for pair in named_pairs(names)) else default
    columns = _profile(body, names) if len(body) else []
    named = _by_names(columns, names, default)
    if named is not None and not isinstance(named, _Doubt):
        return named
    doubt = named
    if width <= default[1] and len(body):
        doubt = _Doubt("column 1 has no name, so it is a row index")
    elif _has_connector(columns, default):
        if width == len(columns):
            return default[0], default[1] + 1
        raise body.error(0, phrase("it looks like a SIF file; {format=sif} reads it"))
    elif doubt is None and default[1] < len(columns) > 2:
        doubt = _doubt(columns, default, bipartite=text.reading.bipartite)
        doubt = doubt or _doubt_further(columns, default, is_spaced=is_spaced)
    if doubt is None:
        return default
    used = f"columns {default[0] + 1} and {default[1] + 1} are read as the ends"
    rival = _rival(columns, default) if default[1] < len(columns) else None
    rival = None if rival and is_id_name(columns[rival.pair[0]].name) else rival
    first, second = rival.pair if rival else (0, 1) if width == 2 else (1, 2)
    example = Option("columns", (int(first) + 1, int(second) + 1))
    if not doubt.is_grave:
        text.notice(phrase("{}, though {}; {columns=} chooses", used, doubt.reason))
        return default
    has = (
        f"its columns are {list_columns(names)}"
        if names
        else f"its first row is {list_columns(body.words(0))}"
    )
    cause = "the ends of the edges are unclear, since " + doubt.reason
    if is_spaced and width > 3 and all(column.kind is CellKind.TEXT for column in columns[:4]):
        has += "; quote labels that hold spaces"
    raise body.error(0, phrase("{}; {}; name the ends, as in {}", cause, has, example))
