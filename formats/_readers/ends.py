"""Which two columns of a table hold the ends of its edges.

Names in the header decide, unless the cells speak against them. Otherwise the *default* is taken:
the first two columns after any row index. An objection to those is a notice, or if grave an error.
"""

from collections.abc import Sequence

from partlll._errors import InputError
from partlll._phrases import Option, phrase
from partlll.formats._readers.column_samples import (
    Column,
    Pair,
    find_rival,
    sample_columns,
    sharing,
)
from partlll.formats._readers.headers import Header, list_columns
from partlll.formats._readers.objections import Objection, object_to, object_to_rest
from partlll.formats._readers.words import (
    CellKind,
    NamedPair,
    Strength,
    is_id_name,
    is_index_name,
    named_pairs,
    plain_name,
)
from partlll.formats._text.tokens import Tokens

_CONNECTORS = frozenset(
    ["-", "--", "->", "-->", "<->", "=>", "\u2013", "\u2192", "vs", "vs.", "pp", "pd"]
)


def choose_ends(body: Tokens, header: Header) -> Pair:
    """The columns of the two ends, from 0."""
    is_spaced = header.row is None and body.delimiter == " "
    names = () if is_spaced else header.names  # a comment of three words may be no header
    start = next((place for place, name in enumerate(names) if not is_index_name(name)), 0)
    default, width = (start, start + 1), int(body.rows.widths.max(initial=0))
    if width <= 2 and start == 0:
        return _of_two_columns(body, names)
    columns = sample_columns(body, names) if len(body) else []
    named = _by_names(columns, names, default)
    if named is not None and not isinstance(named, Objection):
        return named
    objection = named
    if len(body) and width <= default[1]:
        objection = Objection("column 1 has no name, so it is a row index")
    elif _has_connector(columns, default):
        if width != len(columns):  # some rows have several neighbors
            raise body.error(0, phrase("it looks like a SIF file; {format=sif} reads it"))
        return start, start + 2
    elif objection is None and len(columns) > max(2, default[1]):
        objection = object_to(columns, default, bipartite=body.text.reading.bipartite)
        objection = objection or object_to_rest(columns, default, is_spaced=is_spaced)
    if objection is None:
        return default
    if objection.is_grave:
        raise _unclear_ends(body, names, columns, default, objection, is_spaced=is_spaced)
    used = f"columns {start + 1} and {start + 2} are read as the ends"
    body.text.notice(phrase("{}, though {}; {columns=} chooses", used, objection.reason))
    return default


def _of_two_columns(body: Tokens, names: Sequence[str]) -> Pair:
    if [plain_name(name) for name in names] in (["id", "label"], ["id", "name"]):
        cause = "it looks like a table of vertices; {columns=1,2} reads it as edges"
        raise body.text.error(None, phrase(cause))
    is_reversed = any(pair[:2] == (1, 0) for pair in named_pairs(names))  # as in "target,source"
    return (1, 0) if is_reversed else (0, 1)


def _has_measures(columns: Sequence[Column], pair: NamedPair) -> bool:
    """As ``start`` and ``end`` do if they are dates."""
    kinds = (columns[place].kind for place in pair[:2] if place < len(columns))
    return any(kind in (CellKind.DATE, CellKind.FRACTION) for kind in kinds)


def _by_names(
    columns: Sequence[Column], names: Sequence[str], default: Pair
) -> Pair | Objection | None:
    """The ends that the header names. None if it does not settle them."""
    pairs = [
        pair
        for pair in named_pairs(names)
        if pair[:2] == default or not _has_measures(columns, pair)
    ]
    if not pairs:
        return None
    first, second, strength = pairs[0]
    named, is_weak = (first, second), strength is Strength.WEAK
    if strength is Strength.SURE or max(first, second, default[1]) >= len(columns):
        return None if is_weak else named
    objection = object_to(columns, default, bipartite=False)
    is_default_plausible = objection is None or not objection.is_grave
    for pair in pairs:
        if sorted(pair[:2]) == [*default] and (
            pair.strength > Strength.WEAK or is_default_plausible
        ):
            return pair.first, pair.second
    if not is_default_plausible:
        return named if not is_weak or sharing(columns, named).common else None
    return None if is_weak else _named_or_default(columns, named, default)


def _named_or_default(columns: Sequence[Column], named: Pair, default: Pair) -> Pair | Objection:
    """Both are plausible. Names such as ``home`` and ``away`` may stand above teams, or goals."""
    first, second = named
    kinds = [columns[place].kind for place in (*default, *named)]
    if kinds[0] is CellKind.TEXT and min(named) > default[1] and sharing(columns, default).common:
        is_named_better = kinds[2] is CellKind.TEXT and sharing(columns, named).common
        return named if is_named_better else default
    numbers_follow_text = kinds == [CellKind.TEXT, CellKind.TEXT, CellKind.WHOLE, CellKind.WHOLE]
    if numbers_follow_text and plain_name(columns[first].name) in ("start", "from", "home"):
        return Objection(
            f"columns {first + 1} and {second + 1} may be the ends, or hours or scores"
        )
    return named


def _has_connector(columns: Sequence[Column], pair: Pair) -> bool:
    """As in ``a -> b``."""
    first, middle = pair
    return (
        middle + 1 < len(columns)
        and set(columns[middle].first) <= _CONNECTORS
        and not is_id_name(columns[first].name)
        and columns[first].first != columns[middle].first
    )


def _unclear_ends(
    body: Tokens,
    names: Sequence[str],
    columns: Sequence[Column],
    default: Pair,
    objection: Objection,
    *,
    is_spaced: bool,
) -> InputError:
    """An error that lists the columns, and suggests two of them."""
    width = int(body.rows.widths.max(initial=0))
    rival = find_rival(columns, default) if default[1] < len(columns) else None
    if rival is not None and not is_id_name(columns[rival.pair[0]].name):
        example = (rival.pair[0] + 1, rival.pair[1] + 1)
    else:
        example = (1, 2) if width == 2 else (2, 3)
    if names:
        has = f"its columns are {list_columns(names)}"
    else:
        has = f"its first row is {list_columns(body.words(0))}"
    if is_spaced and width > 3 and all(column.kind is CellKind.TEXT for column in columns[:4]):
        has += "; quote labels that hold spaces"
    cause = "the ends of the edges are unclear, since " + objection.reason
    advice = phrase("name the ends, as in {}", Option("columns", example))
    return body.error(0, phrase("{}; {}; {}", cause, has, advice))
