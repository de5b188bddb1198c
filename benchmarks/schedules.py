"""Schedules with absences: first plans, one more absence, and a large graph."""

import csv
import random
import socket
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median

import partlll
from benchmarks.colleges import College, college, write_table
from benchmarks.page import WORK, Section, table
from benchmarks.processes import PARTLLL, generated, typical

_COLLEGES, _CHANGES = 20, 3
_MOST_BITS, _USUAL_MOVES, _MOST_MOVES = 2500, 2, 8
_MOST_LARGE_BITS, _MOST_SLOWDOWN = 20_000, 1.5
_SIDES = {"alice": "north", "bob": "south"}


def plan_week(folder: Path, source: str, target: str, seed: int) -> list[partlll.Result]:
    """Each side reads its table with the suffix ``source``, and writes it with ``target``."""

    def play(role: str, link: socket.socket) -> partlll.Result:
        name = _SIDES[role]
        result = partlll.party(
            "alice" if role == "alice" else "bob",
            folder / f"{name}{source}.csv",
            socket=link,
            seed=seed,
            columns="class,teacher",
            multigraph=True,
            annotate=True,
            slots=folder / "slots.csv",
            barred=folder / f"{name}-away.csv",
            fixed="Fixed day,Fixed period",
            keep="Day,Period",
        )
        if result.status == "solved":
            result.save(folder / f"{name}{target}.csv")
        return result

    one, other = socket.socketpair()
    with one, other, ThreadPoolExecutor() as pool, warnings.catch_warnings(action="ignore"):
        return list(pool.map(play, _SIDES, (one, other)))


def add_absence(week: College, folder: Path, source: str, rng: random.Random) -> None:
    """A shared teacher is away during a lesson that is not fixed. One side gets to know."""
    taught: list[dict[str, str]] = []
    for name in _SIDES.values():
        with (folder / f"{name}{source}.csv").open() as file:
            taught += (row for row in csv.DictReader(file) if row["teacher"] in week.shared)
    busy = [row["teacher"] for row in taught] + [who for own in week.absences for who, _ in own]
    movable = [
        x for x in taught if not x["Fixed day"] and busy.count(x["teacher"]) < len(week.slots)
    ]
    lesson, knows = rng.choice(movable), rng.choice(list(_SIDES.values()))
    for name, absences in zip(_SIDES.values(), week.absences, strict=True):
        rows: list[tuple[object, ...]] = [(who, *slot) for who, slot in absences]
        if name == knows:
            rows.append((lesson["teacher"], lesson["Day"], lesson["Period"]))
        write_table(folder / f"{name}-away.csv", ["teacher", "Day", "Period"], rows)


def colleges() -> Section:
    runs: dict[str, list[list[partlll.Result]]] = {}
    for seed in range(_COLLEGES):
        (week := college(seed)).write(folder := WORK / "college")
        runs.setdefault("A first plan", []).append(plan_week(folder, "", "-1", seed))
        runs.setdefault("Nothing changed", []).append(plan_week(folder, "-1", "-2", seed + 100))
        for change in range(_CHANGES):
            add_absence(week, folder, "-1", random.Random(seed * _CHANGES + change))
            runs.setdefault("One more absence", []).append(plan_week(folder, "-1", "-2", change))
    lines, met = [], True
    for name, own in runs.items():
        solved = [run for run in own if run[0].status == "solved" and not run[0].disclosed]
        bits = [run[0].bits for run in solved]
        moves = [sum(side.report()["moved"] for side in run) for run in solved]
        figures = (f"{x:,.0f}" for x in (median(bits), max(bits), median(moves), max(moves)))
        lines.append([name, f"{len(solved)} of {len(own)}", *figures])
        met &= len(solved) == len(own) and (name != "A first plan" or max(bits) <= _MOST_BITS)
        met &= median(moves) <= _USUAL_MOVES
        met &= max(moves) <= (_MOST_MOVES if name == "One more absence" else 0)
    headings = ["Run", "Solved", "Median bits", "Most", "Median moved", "Most"]
    return Section(table(headings, lines), met)


def large() -> Section:
    """The table has a column for fixed colors in both runs, so that reading it takes as long."""
    graph = WORK / generated("terms.txt", "regular", "-n", 31_250, "-d", 64)
    edges = [line.split() for line in graph.read_text().splitlines() if line[0].isdigit()]
    rng = random.Random(1)
    fixed = {place: str(rng.randrange(64)) for place in rng.sample(range(len(edges)), 100)}
    rows = ((*edge, fixed.get(place, "")) for place, edge in enumerate(edges))
    write_table(WORK / "terms.csv", ["source", "target", "slot"], rows)
    barred = [(rng.choice(edges)[0], rng.randrange(64, 83)) for _ in range(100)]
    write_table(WORK / "terms-away.csv", ["vertex", "color"], barred)
    command = [*PARTLLL, "edgecolor", "terms.csv", "--seed", 1, "-o", "colors.tsv"]
    plain, termed = (
        typical([*command, *more])
        for more in ([], ["--fixed", "slot", "--barred", "terms-away.csv"])
    )
    result = partlll.edgecolor(
        WORK / "terms.csv", seed=1, fixed="slot", barred=WORK / "terms-away.csv"
    )
    ratio = termed.seconds / plain.seconds
    headings = ["Edges", "Barred", "Fixed", "Bits", "Time / time without them"]
    line = [f"{len(edges):,}", len(barred), len(fixed), f"{result.bits:,}", f"{ratio:.2f}"]
    met = result.status == "solved" and result.bits <= _MOST_LARGE_BITS and ratio <= _MOST_SLOWDOWN
    return Section(table(headings, [line]), met)
