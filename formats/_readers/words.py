"""What a cell of a table looks like, and what a column's name suggests."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from enum import IntEnum, StrEnum
from typing import NamedTuple

# How R, pandas, spreadsheets and databases write that a value is missing.
MISSING = frozenset(["", "NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "NULL", "None", "\\N"])
MISSING |= {"#REF!", "#NAME?", "#VALUE!", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!", "#CALC!"}

_WHOLE = re.compile(r"[-+]?\d+(\.0+|\.\d+e\+\d+)?", re.IGNORECASE)
_NUMBER = re.compile(r"(?!(\d+\.){3})[-+]?(\d[\d.,]*|[.,]\d+)(e[-+]?\d+)?%?", re.IGNORECASE)
_DIGITS = re.compile(r"[0-9]{1,9}")
_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_TIME = r"\d\d?:\d\d(:\d\d(\.\d+)?)? ?([ap]m|z|utc|[-+]\d\d:?\d\d)?"
_DATE = re.compile(
    rf"((mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    rf"(\d{{4}}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d\d(\d\d)?"
    rf"|\d\d?[-. ]+{_MONTH}([-, ]+\d{{2,4}})?|{_MONTH} \d\d?,? \d{{4}})([T ]{_TIME})?|{_TIME}",
    re.IGNORECASE,
)


class CellKind(StrEnum):
    WHOLE = "whole numbers"
    FRACTION = "fractions"
    DATE = "dates or times"
    TEXT = "text"


def kind_of(word: str) -> CellKind:
    if _WHOLE.fullmatch(word):
        return CellKind.WHOLE
    if _DATE.fullmatch(word):
        return CellKind.DATE
    return CellKind.FRACTION if _NUMBER.fullmatch(word) else CellKind.TEXT


def is_number(word: str) -> bool:
    return bool(_NUMBER.fullmatch(word))


def is_count(word: str) -> bool:
    return bool(_DIGITS.fullmatch(word))


def column_kind(words: Iterable[str]) -> CellKind | None:
    """Of a column's cells, missing ones aside. Cells of mixed kinds are text."""
    kinds = Counter(kind_of(word) for word in set(words) - MISSING)
    if kinds.keys() == {CellKind.WHOLE, CellKind.FRACTION}:
        return CellKind.FRACTION
    return CellKind.TEXT if len(kinds) > 1 else next(iter(kinds), None)


def is_serial(words: Sequence[str]) -> bool:
    """Whether the words count the rows, as do 1, 2, 3 and M07, M08, M09."""
    parts = [re.fullmatch(r"(.*?)(\d{1,18})", word[:80]) for word in words]
    steps = {found and (found[1], int(found[2]) - row) for row, found in enumerate(parts)}
    return len(words) > 1 and len(steps) == 1 and None not in steps


def name_parts(name: str) -> list[str]:
    """``HomeTeam_2`` as home, team and 2."""
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:80]).lower())


def plain_name(name: str) -> str:
    return "".join(name_parts(name))


_THING = (
    r"(?:node|vertex|id|name|label|user|team|player|person|protein|gene|airport|city|station"
    r"|ip|address|account)"
)
_ROW_ID = re.compile(
    r"(edge|row|link|match|game|meeting|event|lesson|record|fixture)?(id|no|nr|num|number)"
    r"|edge|row|index|idx|suid|uuid|key"
)
_MEASURE = re.compile(r"date(time)?|time(stamp)?|weight|count|cost|score|distance|duration|amount")
_COUNT = re.compile(
    r"counts?|lessons|hours|periods|sessions|meetings|games|matches|times|repeats|repetitions"
    r"|quantity|qty|freq(uency)?|multiplicity|weekly|anzahl|(wochen)?stunden"
)
_PERIOD = re.compile(r"(match|week)?day|week|month|year|season|round|hour|period")
_OTHER_COLUMN = re.compile(
    rf"{_THING}+|type|kind|value|topic|remarks?|notes?|comments?|description"
    r"|teacher|class|room|subject|course|student|item|rating|parent|child|host|guest|organi[sz]er"
    r"|opponent|venue|interaction|relation|league|meeting|match|game|job|machine|colou?r"
    r"|friends?|neighbou?rs?|partner|members?|authors?|nodes|vertices|paper|group|committee|hyperedge"
    r"|instructor|lecturer|professor|tutor|coach|classroom|module|lesson|(time)?slot|location"
)


def is_index_name(name: str) -> bool:
    """How R and pandas head the column that numbers the rows."""
    return bool(re.fullmatch(r"|#|Unnamed: \d+(\.\d+)?|\.\.\.\d", name))


def is_id_name(name: str) -> bool:
    return bool(_ROW_ID.fullmatch(plain_name(name)))


def is_measure_name(name: str) -> bool:
    return bool(_MEASURE.fullmatch(plain_name(name)))


def is_count_name(name: str) -> bool:
    return plain_name(name) in ("n", "perweek") or any(map(_COUNT.fullmatch, name_parts(name)))


def is_period_name(name: str) -> bool:
    return bool(_PERIOD.fullmatch(plain_name(name)))


def is_column_name(name: str) -> bool:
    """Whether a word is one that often heads a column."""
    return (
        is_id_name(name)
        or is_measure_name(name)
        or is_period_name(name)
        or bool(_OTHER_COLUMN.fullmatch(plain_name(name)))
    )


class Strength(IntEnum):
    """How surely two names are those of an edge's ends."""

    WEAK = 1  # score1 and score2, or source_port and target_port
    LIKELY = 2  # start and end, which may be hours; home and away, which may be goals
    SURE = 3


class NamedPair(NamedTuple):
    first: int
    second: int
    strength: Strength


_DIRECTIONS = {
    (
        "source|src|sender|caller",
        "target|tgt|dst|dest|destination|sink|receiver|recipient|callee",
    ): Strength.SURE,
    (
        "source|src|from|tail|start|origin",
        "target|tgt|dst|dest|destination|to|head|end|sink",
    ): Strength.LIKELY,
    ("home", "away|visitor"): Strength.LIKELY,
}
_TWINS = [("1", "2"), ("a", "b"), ("u", "v"), ("i", "j"), ("left", "right"), ("first", "second")]
_SIGNS = [
    *((firsts.split("|"), seconds.split("|")) for firsts, seconds in _DIRECTIONS),
    *(([first], [second]) for first, second in _TWINS),
]


def _stems(names: Sequence[str], signs: Sequence[str]) -> dict[str, int]:
    """The columns whose names hold one of ``signs``, by the rest of the name."""
    stems: dict[str, int] = {}
    for column, name in enumerate(names):
        parts = name_parts(name)
        for place, part in enumerate(parts):
            if part in signs:
                stems.setdefault("".join(parts[:place] + parts[place + 1 :]), column)
    return stems


def _find(names: Sequence[str], pattern: str) -> int | None:
    return next((place for place, name in enumerate(names) if re.fullmatch(pattern, name)), None)


def _pairs(names: Sequence[str]) -> Iterator[NamedPair]:
    plain = [plain_name(name) for name in names]
    patterns = {
        tuple(f"{_THING}*({signs}){_THING}*" for signs in pair): strength
        for pair, strength in _DIRECTIONS.items()
    }
    patterns[f"{_THING}+[1a]", f"{_THING}+[2b]"] = Strength.SURE
    patterns["u", "v"] = Strength.LIKELY
    for (one, other), strength in patterns.items():
        first, second = _find(plain, one), _find(plain, other)
        if first is not None and second is not None:
            yield NamedPair(first, second, strength)
    for firsts, seconds in _SIGNS:
        others = _stems(names, seconds)
        for stem, first in _stems(names, firsts).items():
            if stem in others and (stem or len(firsts[0]) > 1) and first != others[stem]:
                yield NamedPair(first, others[stem], Strength.WEAK)


def named_pairs(names: Sequence[str]) -> list[NamedPair]:
    """The pairs of columns whose names suggest the two ends of an edge, the surest first."""
    return sorted(_pairs(names[:200]), key=lambda pair: (-pair.strength, min(pair[:2])))
