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


class Cost(NamedTuple):
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.megabytes:,.0f} MB"


def once(command: Sequence[object], limit: float = 900) -> Cost:
    """A command that passes ``limit`` seconds is stopped, and charged only those."""
    timer = [sys.executable, "-c", _TIMER, str(limit), *map(str, command)]
    run = subprocess.run(timer, capture_output=True, check=True, cwd=WORK, text=True)
    status, seconds, megabytes = json.loads(run.stdout)
    if status not in (0, 10, 20, None) or "unknown" in run.stderr:
        raise RuntimeError(f"{command} failed: {run.stderr}")
    return Cost(seconds, megabytes)


def typical(command: Sequence[object], *, warm_up: bool = True) -> Cost:
    """The median of three runs."""
    costs = [once(command) for _ in range(3 + warm_up)][-3:]
    return Cost(median(cost.seconds for cost in costs), median(cost.megabytes for cost in costs))


def generated(name: str, *arguments: object) -> str:
    once([*PARTLLL, "generate", *arguments, "--seed", 1, "-o", name])
    return name
