"""``--split worst``: a trial is made under every built-in split, and the dearest run is its row."""

from collections import defaultdict
from collections.abc import Callable, Generator, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from typing import TypeAlias

from partlll._choices import WORST, Split
from partlll._experiments.rows import Row
from partlll._experiments.trials import Trial

Outcomes: TypeAlias = Generator[tuple[int, Row], None, None]  # with their trials' places
# A fault is worse than giving up, and that is worse than any number of bits.
_BADNESS = ("skipped", "decided", "unknown", "failed", "wrong")


def parts_of(trial: Trial) -> list[Trial]:
    if trial.options.split != WORST:
        return [trial]
    return [trial._replace(options=replace(trial.options, split=split)) for split in Split]


def dearest(rows: Sequence[Row]) -> Row:
    """From the outcomes of ``parts_of`` a trial, in their order."""
    if len(rows) == 1:
        return rows[0]

    def price(place: int) -> tuple[int, int]:
        verdict = rows[place]["verdict"]
        return _BADNESS.index(verdict if verdict in _BADNESS else "decided"), rows[place][
            "bits"
        ] or 0

    place = max(range(len(rows)), key=price)
    is_skipped = rows[place]["verdict"] == "skipped"
    return rows[place] | {"worst_split": None if is_skipped else str(list(Split)[place])}


def measure_whole(trials: Sequence[Trial], measure: Callable[[list[Trial]], Outcomes]) -> Outcomes:
    """The outcome of each trial, as soon as ``measure`` has finished all its parts."""
    parts = [parts_of(trial) for trial in trials]
    owners = [place for place, own in enumerate(parts) for _ in own]
    found: Mapping[int, dict[int, Row]] = defaultdict(dict)
    with closing(measure([part for own in parts for part in own])) as outcomes:
        for part, row in outcomes:
            rows = found[place := owners[part]]
            rows[part] = row
            if len(rows) == len(parts[place]):
                yield place, dearest([rows[part] for part in sorted(rows)])
