"""What the rows of a comparison or a sweep hold, and what tells them apart.

A column that is added here also needs its place in ``columns.py``.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from partlll._experiments.recipes import Recipe

Row = dict[str, Any]
OUTCOME_COLUMNS = (
    "verdict",
    "verified",
    "bits",
    "charged",
    "handover_bits",
    "rounds",
    "resamplings",
    "disclosed",
    "colors",
    "seconds",
    "peak_mb",
    "note",
    "solver_version",
    "variable_count",
    "delta",
    "lambda",
    "guaranteed",
    "bound_bits",
    "bound_rounds",
    "floor_bits",
    "floor_estimated",
    "worst_split",
    "questions",
    "answers",
    "per_round",
)
# The options of a run that a row records: the usual ones, and those that are null unless set.
_SETTINGS = ("eps", "budget", "allowed_colors", "split")
USUAL = {"alice_share": 0.5, "disclose": True, "coins": "public"}
RARE = (
    "private_variables",
    "max_degree",
    "unknown_degree",
    "palettes",
    "xi",
    "load",
    "max_bits",
    "cross_check",
)
OPTIONS = (*_SETTINGS, *USUAL, *RARE)
# What a sweep varies, and all that tells its points apart. With the seed, they identify a row.
AXES = ("instance", *Recipe._fields[1:], *_SETTINGS, "solver")
POINT = (*AXES, "problem", *USUAL, *RARE, "timeout", "digest", "code")


def outcome_row(verdict: str, **values: Any) -> Row:
    return {**dict.fromkeys(OUTCOME_COLUMNS), "charged": False, "verdict": verdict, **values}


def is_decided(row: Row) -> bool:
    return row["verdict"] in ("solved", "unsatisfiable")


def is_faulty(row: Row) -> bool:
    """Whether the checker rejected its solution, or its protocol broke down."""
    return row["verdict"] in ("wrong", "failed")


def is_unread(row: Row) -> bool:
    """Whether it stands for a file that could not be read, on which nobody ran."""
    return row["problem"] is None


def disagree(rows: Sequence[Row]) -> bool:
    """Whether the rows of one instance contradict each other, or the checker."""
    return any(row["verdict"] == "wrong" for row in rows) or contradict(rows)


def contradict(rows: Sequence[Row]) -> bool:
    """Whether two of them differ in their verdict, or in the answer to any question."""
    verdicts, answers = ({row.get(key) for row in rows} for key in ("verdict", "answers"))
    return {"solved", "unsatisfiable"} <= verdicts or len(answers - {None}) > 1


def grouped(rows: Iterable[Row], keys: Sequence[str]) -> dict[tuple[Any, ...], list[Row]]:
    """The rows for each value of ``keys``, in the order of first appearance."""
    groups = defaultdict(list)
    for row in rows:
        groups[tuple(row[key] for key in keys)].append(row)
    return dict(groups)


def varying(rows: Sequence[Row], keys: Iterable[str]) -> list[str]:
    return [key for key in keys if len({row[key] for row in rows}) > 1]


def telling(
    rows: Sequence[Row], always: Sequence[str] = AXES, others: Sequence[str] = POINT
) -> list[str]:
    """The columns that tell points apart: those of ``always`` that vary, and others if needed."""
    keys = varying(rows, always)
    for key in varying(rows, others):
        if len(grouped(rows, [*keys, key])) > len(grouped(rows, keys)):
            keys.append(key)
    return keys
