"""What the rows of a comparison or a sweep hold, and what they come to over many runs."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from statistics import fmean, geometric_mean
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
)
# What a sweep varies, and all that tells its points apart. With the seed, they identify a row.
AXES = ("instance", *Recipe._fields[1:], "eps", "budget", "split", "solver")
POINT = (*AXES, "problem", "digest", "code", "alice_share", "disclose", "timeout")
MEANS = (
    "Bits are the mean, and the ratio to a handover the geometric mean, over the decided runs; in "
    "the ratio, 0 bits count as 1 unless every run took 0. Seconds are the arithmetic mean over "
    "all runs, those that gave up too. Skipped runs are not counted."
)


def outcome_row(verdict: str, **values: Any) -> Row:
    return {**dict.fromkeys(OUTCOME_COLUMNS), "charged": False, "verdict": verdict, **values}


def is_decided(row: Row) -> bool:
    return row["verdict"] in ("solved", "unsatisfiable")


def is_faulty(row: Row) -> bool:
    """Whether the checker rejected its solution, or its protocol broke down."""
    return row["verdict"] in ("wrong", "failed")


def disagree(rows: Iterable[Row]) -> bool:
    """Whether the rows of one instance contradict each other, or the checker."""
    verdicts = {row["verdict"] for row in rows}
    return "wrong" in verdicts or {"solved", "unsatisfiable"} <= verdicts


def grouped(rows: Iterable[Row], keys: Sequence[str]) -> dict[tuple[Any, ...], list[Row]]:
    """The rows for each value of ``keys``, in the order of first appearance."""
    groups = defaultdict(list)
    for row in rows:
        groups[tuple(row[key] for key in keys)].append(row)
    return dict(groups)


def varying(rows: Sequence[Row], keys: Iterable[str]) -> list[str]:
    return [key for key in keys if len({row[key] for row in rows}) > 1]


def telling(rows: Sequence[Row]) -> list[str]:
    """The columns that tell a sweep's points apart: axes that vary, and others where needed."""
    keys = varying(rows, AXES)
    for key in varying(rows, POINT[len(AXES) :]):
        if len(grouped(rows, [*keys, key])) > len(grouped(rows, keys)):
            keys.append(key)
    return keys


def _mean(rows: Sequence[Row], column: str) -> float | None:
    values = [row[column] for row in rows if row[column] is not None]
    return fmean(values) if values else None


def _ratio(rows: Sequence[Row]) -> float | None:
    rows = [row for row in rows if row["bits"] is not None and row["handover_bits"]]
    if not any(row["bits"] for row in rows):
        return 0.0 if rows else None
    return geometric_mean(max(row["bits"], 1) / row["handover_bits"] for row in rows)


def summarize(rows: Iterable[Row], keys: Sequence[str]) -> list[Row]:
    """A record for each value of ``keys``, with the ``MEANS`` of its runs."""
    records = []
    for values, group in grouped(rows, keys).items():
        runs = [row for row in group if row["verdict"] != "skipped"]
        decided = list(filter(is_decided, runs))
        records.append(
            {
                **dict(zip(keys, values, strict=True)),
                "runs": len(runs),
                "decided": len(decided),
                "charged": any(row["charged"] for row in runs),
                "bits": _mean(decided, "bits"),
                "handover_ratio": _ratio(decided),
                "seconds": _mean(runs, "seconds"),
            }
        )
    return records
