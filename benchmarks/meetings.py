"""What it takes two sites to find the meetings that both have."""

import shlex

import numpy as np

from benchmarks.page import WORK, Section, table
from benchmarks.processes import PARTLLL, typical

_ROWS, _PEOPLE, _MOST_TIME = 100_000, 20_000, 3


def _write_calendars(common: int) -> None:
    ends = np.random.default_rng(1).integers(_PEOPLE, size=(2 * _ROWS, 2)).tolist()
    rows = [f"host{u},guest{v},m{place}\n" for place, (u, v) in enumerate(ends)]
    for name, start in (("alice.csv", 0), ("bob.csv", _ROWS - common)):
        (WORK / name).write_text("host,guest,id\n" + "".join(rows[start : start + _ROWS]))


def common_rows() -> Section:
    lines, met = [], True
    for percent in (1, 50):
        _write_calendars(_ROWS * percent // 100)
        costs = []
        for flags in ([], ["--id", "id"]):
            both = ["--columns", "host,guest", "--multigraph", "--quiet", *flags]
            bob = shlex.join([*PARTLLL, "party", "bob", "bob.csv", "--stdio", "-o", "b", *both])
            alice = [*PARTLLL, "party", "alice", "alice.csv", "--via", bob, "-o", "a", *both]
            costs.append(typical(alice).seconds)
        met &= (ratio := costs[1] / costs[0]) <= _MOST_TIME
        lines.append([f"{percent}%", *(f"{cost:.2f} s" for cost in costs), f"{ratio:.1f}×"])
    return Section(table(["Rows in common", "Without `--id`", "With it", "Ratio"], lines), met)
