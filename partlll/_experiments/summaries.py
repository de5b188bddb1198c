"""What the rows of many runs come to."""

from collections import Counter
from collections.abc import Iterable, Sequence
from statistics import fmean, geometric_mean, stdev

from partlll._experiments.rows import Row, grouped, is_decided

ENDLESS = 1e9  # the timeout that a row records where there was none
MEANS = (
    "Bits and rounds are means over the decided runs, ± the standard deviation between seeds. The "
    "ratio to a handover is their geometric mean, in which 0 bits count as 1 unless every run took "
    "0. Seconds are the mean over all runs, those that gave up too. Skipped runs are not counted."
)
_AVERAGED = ("colors", "lambda", "bound_bits", "bound_rounds", "floor_bits")


def _mean(rows: Sequence[Row], column: str) -> float | None:
    values = [row[column] for row in rows if row[column] is not None]
    return fmean(values) if values else None


def _spread(rows: Sequence[Row], column: str) -> float | None:
    """Between the seeds' means, so that instances of different sizes add nothing to it."""
    means = [_mean(own, column) for own in grouped(rows, ["seed"]).values()]
    known = [mean for mean in means if mean is not None]
    return stdev(known) if len(known) > 1 else None


def _ratio(rows: Sequence[Row]) -> float | None:
    rows = [row for row in rows if row["bits"] is not None and row["handover_bits"]]
    if not any(row["bits"] for row in rows):
        return 0.0 if rows else None
    return geometric_mean(max(row["bits"], 1) / row["handover_bits"] for row in rows)


def _par2(runs: Sequence[Row]) -> float | None:
    """The mean of seconds, in which a run with no verdict in time counts twice the timeout."""
    scores = [
        row["seconds"]
        if is_decided(row) and row["seconds"] <= row["timeout"]
        else 2 * row["timeout"]
        for row in runs
    ]
    return fmean(scores) if scores and max(scores) < ENDLESS else None


def _worst_splits(runs: Sequence[Row]) -> str | None:
    """Each that was the dearest under some seed, the most frequent first."""
    counts = Counter(row["worst_split"] for row in runs if row["worst_split"])
    return ", ".join(split for split, _ in counts.most_common()) or None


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
                "bits_sd": _spread(decided, "bits"),
                "rounds": _mean(decided, "rounds"),
                "rounds_sd": _spread(decided, "rounds"),
                "handover_ratio": _ratio(decided),
                "seconds": _mean(runs, "seconds"),
                "par2": _par2(runs),
                **{column: _mean(runs, column) for column in _AVERAGED},
                "guaranteed": bool(runs) and all(row["guaranteed"] for row in runs),
                "floor_estimated": any(row["floor_estimated"] for row in runs),
                "worst_split": _worst_splits(runs),
            }
        )
    return records
