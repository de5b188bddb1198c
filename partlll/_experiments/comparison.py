"""Contenders side by side, each run in a process of its own."""

from collections.abc import Mapping, Sequence
from contextlib import closing
from functools import partial
from importlib.util import find_spec
from typing import Any

from partlll._engine.versions import PROTOCOL_VERSION
from partlll._experiments.baselines import RUSTWORKX, SHORT_NAMES
from partlll._experiments.columns import COMPARISON_COLUMNS
from partlll._experiments.grid import Grid, Interrupted, Progress, Warn
from partlll._experiments.recipes import listed
from partlll._experiments.reports import Comparison
from partlll._experiments.rows import Row, disagree, grouped
from partlll._experiments.subjects import Subject, Unread
from partlll._experiments.workers import job_count, measure_all
from partlll._experiments.worst import measure_whole
from partlll._runs.seeds import settle_seed

_QUESTION = ("file", "eps", "budget", "allowed_colors")  # what decides whether there is a solution


def comparison_grid(
    rules: Any, solvers: Any, keywords: Mapping[str, Any], seeds: int, warn: Warn
) -> Grid:
    """Without ``rules``, all of ours; without ``solvers``, the usual ones."""
    named = list(SHORT_NAMES) if solvers is None else listed(solvers, pairs=True)
    theirs = [name for name in named if name != "none"]
    if find_spec(RUSTWORKX):
        theirs.append(RUSTWORKX)
    seeded = {"seed": settle_seed(None)} if keywords.get("seed") is None else {}
    return Grid.of(rules, theirs, {**keywords, **seeded}, seeds, warn, all_rules=True)


def _judged(found: Sequence[Row]) -> Comparison:
    rows = [row | {"protocol_version": PROTOCOL_VERSION} for row in found]
    for own in grouped(rows, _QUESTION).values():
        is_disputed = disagree(own)
        for row in own:
            row["disagreement"] = is_disputed
    return Comparison({name: row[name] for name in COMPARISON_COLUMNS} for row in rows)


def run_comparison(
    subjects: Sequence[Subject],
    unread: Sequence[Unread],
    grid: Grid,
    jobs: int,
    progress: Progress,
    warn: Warn,
) -> Comparison:
    """The rows, by instance and then by seed; last those of the ``unread`` files."""
    jobs = job_count(jobs)
    cells = [
        cell._replace(key=cell.key | {"file": subject.name})
        for subject in subjects
        for cell in sorted(grid.cells(subject), key=lambda cell: cell.key["seed"])
    ]
    grid.check_idle(subjects, warn, unasked=RUSTWORKX)
    done: dict[int, Row] = {}

    def finished() -> Comparison:
        skipped = [each.row() | {"file": each.name} for each in unread]
        return _judged([*(done[place] for place in sorted(done)), *skipped])

    try:
        progress(0, len(cells))
        trials = [cell.trial for cell in cells]
        with closing(
            measure_whole(trials, partial(measure_all, jobs=jobs, apart=True))
        ) as outcomes:
            for place, outcome in outcomes:
                done[place] = cells[place].key | outcome
                progress(len(done), len(cells))
    except KeyboardInterrupt:
        raise Interrupted(finished()) from None
    return finished()
