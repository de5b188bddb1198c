"""Wall time and peak memory of whole processes."""

import json
import subprocess
import sys
from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

from benchmarks.page import ROOT, WORK

PARTLLL = [sys.executable, "-m", "partlll"]
PEERS = [sys.executable, str(ROOT / "benchmarks" / "peers.py")]

# A child starts with its parent's peak memory, so a small process stands in between.
_TIMER = """
import json, resource, subprocess, sys, time
limit, start = float(sys.argv[1]), time.perf_counter()
try:
    status = subprocess.run(sys.argv[2:], stdout=subprocess.PIPE, timeout=limit).returncode
except subprocess.TimeoutExpired:
    status = None
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
peak /= 2**20 if sys.platform == "darwin" else 2**10
print(json.dumps([status, time.perf_counter() - start, peak]))
"""
_made: dict[str, tuple[object, ...]] = {}


class Cost(NamedTuple):
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.megabytes:,.0f} MB"


def once(command: Sequence[object], limit: float = 900, *, may_give_up: bool = False) -> Cost:
    """A command that passes ``limit`` seconds is stopped, and charged only those."""
    timer = [sys.executable, "-c", _TIMER, str(limit), *map(str, command)]
    run = subprocess.run(timer, capture_output=True, check=True, cwd=WORK, text=True)
    status, seconds, megabytes = json.loads(run.stdout)
    has_given_up = status in (0, 3) and "unknown" in run.stderr
    if (has_given_up and not may_give_up) or not (has_given_up or status in (0, 10, 20, None)):
        raise RuntimeError(f"{command} failed: {run.stderr}")
    return Cost(seconds, megabytes)


def typical(command: Sequence[object], *, warm_up: bool = True, first: Cost | None = None) -> Cost:
    """The median of three runs, of which the ``first`` may have been made already."""
    if warm_up and first is None:
        once(command)
    costs = [first or once(command), once(command), once(command)]
    return Cost(median(cost.seconds for cost in costs), median(cost.megabytes for cost in costs))


def generated(name: str, *arguments: object) -> str:
    """The file is made anew, unless this process last made it from the same ``arguments``."""
    if _made.get(name) != arguments:
        once([*PARTLLL, "generate", *arguments, "--seed", 1, "-o", name])
        _made[name] = arguments
    return name
