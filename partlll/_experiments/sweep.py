"""A grid of trials on local processes or a cluster, stored row by row so that it can resume."""

import json
import os
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path

from partlll._engine.versions import PROTOCOL_VERSION
from partlll._errors import InputError
from partlll._experiments.cluster import map_on_cluster
from partlll._experiments.columns import FIRST_KEY, SWEEP_COLUMNS, completed
from partlll._experiments.grid import Cell, Grid, Interrupted, Progress
from partlll._experiments.reports import Sweep
from partlll._experiments.rows import POINT, Row
from partlll._experiments.store import SweepStore
from partlll._experiments.subjects import Subject, Unread
from partlll._experiments.trials import measure
from partlll._experiments.workers import WorkersLost, job_count, measure_all
from partlll._experiments.worst import dearest, measure_whole, parts_of
from partlll._phrases import Option, phrase
from partlll.formats._stored.tables import parse_sweep

_KEY = (*POINT, "seed")


def _cells(subject: Subject, grid: Grid) -> Iterator[Cell]:
    columns = dict.fromkeys(_KEY) | {"instance": subject.name} | subject.columns()
    former = subject.former_columns()
    for cell in grid.cells(subject):
        yield cell._replace(key=columns | cell.key, former=former | cell.former)


def _identity(row: Row) -> str:
    """The digest of a file or a value covers its colors, which earlier rows do not name."""
    covered = "allowed_colors" if row["size"] is None else None
    return json.dumps([row[column] for column in _KEY if column != covered])


def _already_run(cells: Mapping[str, Cell], rows: Sequence[Row]) -> dict[str, Row]:
    """Those of the stored ``rows`` that answer one of the ``cells``, by the cell's identity."""
    stored, done = {_identity(row): row for row in map(completed, rows)}, {}
    for identity, cell in cells.items():
        wants_rounds = cell.trial.options.per_round
        for key in (cell.key, cell.key | cell.former):
            row = stored.get(_identity(key))
            if row is not None and (row["per_round"] is not None or not wants_rounds):
                done[identity] = row | key
                break
    return done


def _row(key: Row, outcome: Row) -> Row:
    values = key | outcome | {"protocol_version": PROTOCOL_VERSION}
    return {name: values[name] for name in SWEEP_COLUMNS}


def _run_locally(cells: Sequence[Cell], jobs: int) -> Generator[Row, None, None]:
    trials = [cell.trial for cell in cells]
    with closing(measure_whole(trials, partial(measure_all, jobs=jobs))) as outcomes:
        yield from (_row(cells[place].key, outcome) for place, outcome in outcomes)


def _fill(cell: Cell) -> Row:
    """What a cluster's worker does."""
    if not cell.trial.contender.is_foreign:
        return _row(cell.key, dearest(list(map(measure, parts_of(cell.trial)))))
    (row,) = _run_locally([cell], 1)
    return row


def _noting_versions(rows: Sweep, warn: Callable[[str], None]) -> Sweep:
    if older := sum(row["protocol_version"] != PROTOCOL_VERSION for row in rows):
        warn(
            f"{older} stored rows were measured under another protocol version, and may differ; "
            "see their protocol_version. To measure them again, sweep into a new file"
        )
    return rows


def open_sweep(path: Path, given: Mapping[str, object], warn: Callable[[str], None]) -> Sweep:
    """Every stored row, unless it was made again with its rounds. No name in it is imported."""
    for name in (name for name, value in given.items() if value is not None):
        warn(phrase("{} applies to new runs, and selects none of the stored rows", Option(name)))
    rows = list(map(completed, parse_sweep(path, path.read_bytes(), FIRST_KEY, warn)[0]))
    redone = {_identity(row) for row in rows if row["per_round"] is not None}
    rows = [row for row in rows if row["per_round"] is not None or _identity(row) not in redone]
    return _noting_versions(Sweep(rows), warn)


def run_sweep(
    subjects: Sequence[Subject],
    unread: Sequence[Unread],
    grid: Grid,
    path: Path | None,
    jobs: int | None,
    scheduler: str | None,
    progress: Progress,
    warn: Callable[[str], None],
) -> Sweep:
    """The grid's rows, in its order. Those that ``path`` holds already are not run again."""
    if jobs is not None and scheduler is not None:
        raise InputError(phrase("{jobs} counts local processes, so it excludes {scheduler}"))
    jobs = (os.cpu_count() or 1) if jobs is None else job_count(jobs)
    grid.check_idle(subjects, warn)
    cells = {_identity(cell.key): cell for subject in subjects for cell in _cells(subject, grid)}
    with ExitStack() as stack:
        store = None if path is None else stack.enter_context(SweepStore(path, FIRST_KEY, warn))
        done = _already_run(cells, store.rows) if store else {}
        todo = [cell for identity, cell in cells.items() if identity not in done]

        def finished() -> Sweep:
            skipped = [_row({}, each.row() | {"instance": each.name}) for each in unread]
            rows = [*(done[each] for each in cells if each in done), *skipped]
            return _noting_versions(Sweep(rows), warn)

        if scheduler is None or not todo:
            fresh = _run_locally(todo, jobs)
        else:
            fresh = map_on_cluster(_fill, todo, str(scheduler), warn)
        try:
            progress(len(done), len(cells))
            for row in stack.enter_context(closing(fresh)):
                if store:
                    store.add(row)
                done[_identity(row)] = row
                progress(len(done), len(cells))
        except KeyboardInterrupt:
            raise Interrupted(finished()) from None
        except WorkersLost as loss:
            advice = "with an output file, a sweep can resume"
            if path is not None:
                advice = f"{path} keeps {len(done)} rows, so run the same sweep again to resume"
            raise InputError(f"{loss}; {advice}") from None
    return finished()
