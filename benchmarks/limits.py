"""How far a run goes beyond its timeout, on inputs that invite it."""

import json

from benchmarks.page import WORK, Section, table
from benchmarks.processes import PARTLLL, generated, once

_MOST_OVERRUN = 1.0  # seconds


def _copies() -> str:
    (WORK / "copies.txt").write_text("a b\n" * 10**6)
    return "copies.txt"


def timeouts() -> Section:
    """The clock starts once the files are read. A run that stops at once shows what they cost."""
    copies = ["edgecolor", _copies(), "--multigraph"]
    graph = generated("sparse.txt", "regular", "-n", 10**6, "-d", 10)
    cases: dict[str, tuple[list[str], int]] = {
        "A million copies of one edge": (copies, 1),
        "The same, with Δ colors": ([*copies, "--budget", "delta"], 1),
        "Five million edges, `--colors 4`": (["listcolor", graph, "--colors", "4"], 2),
    }
    lines, met = [], True
    for name, (arguments, timeout) in cases.items():
        command = [*PARTLLL, *arguments, "--seed", 1, "-o", "solution", "--report", "report"]
        once([*command, "--timeout", timeout], may_give_up=True)  # it may compile
        least = once([*command, "--timeout", 0.001], may_give_up=True)
        cost = once([*command, "--timeout", timeout], may_give_up=True)
        report = json.loads((WORK / "report").read_text())
        status, overrun = report["status"], max(report["seconds"] - timeout, 0)
        if status == "unknown":  # so the process had no solution to write either
            overrun = max(overrun, cost.seconds - least.seconds - timeout)
        met &= overrun <= _MOST_OVERRUN
        lines.append([name, f"{timeout} s", status, cost, least, f"{overrun:.2f} s"])
    headings = ["Instance", "Timeout", "Result", "Whole process", "Stopped at once", "Overrun"]
    return Section(table(headings, lines), met)
