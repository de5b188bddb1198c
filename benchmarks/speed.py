"""Time and memory, as ratios to a peer measured in the same run."""

import json
import os
import platform
import shlex
import tempfile
from importlib.metadata import version
from pathlib import Path

from benchmarks.page import ROOT, WORK, Section, table
from benchmarks.processes import PARTLLL, PEERS, Cost, generated, once, typical
from partlll._instances.encodings import to_cnf
from partlll.formats._instances.dimacs import format_cnf
from partlll.formats._instances.source import Source

_SOLVERS = ("minisat22", "glucose4", "cadical195")


def _ours(*arguments: object) -> Cost:
    return typical([*PARTLLL, *arguments, "--seed", 1, "-o", "solution"])


def _big_formula() -> str:
    return generated("big.cnf", "bounded-sat", "-n", 10**6, "-k", 10, "-d", 25)


def _as_cnf(name: str, lists: str | None = None) -> str:
    instance = Source([str(WORK / name)], lists=lists and str(WORK / lists)).read()
    formula = to_cnf(instance)
    (WORK / f"{name}.cnf").write_bytes(format_cnf(formula, f"an encoding of {name}"))
    return f"{name}.cnf"


def machine() -> Section:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    model = next(
        (line.split(": ")[1] for line in lines if "model name" in line), platform.machine()
    )
    names = ("numpy", "numba", "python-sat", "rustworkx")
    versions = ", ".join(f"{name} {version(name)}" for name in names)
    where = f"{os.cpu_count()} cores ({model}), {platform.system()}"
    return Section(f"Measured on {where}, Python {platform.python_version()}, {versions}.")


def against_pysat() -> Section:
    formula, sets = _big_formula(), generated("big.hgr", "hypergraph", "-n", 10**6)
    graph = generated("big.txt", "lists", "-n", 10**5)
    cases = {
        "10-SAT, 1,000,000 variables": (["solve", formula], formula),
        "hypergraph, 1,000,000 vertices": (["hypercolor", sets], _as_cnf(sets)),
        "lists, 100,000 vertices": (
            ["listcolor", graph, "--lists", "big.lists"],
            _as_cnf(graph, "big.lists"),
        ),
    }
    lines, met = [], True
    for name, (arguments, cnf) in cases.items():
        ours, trials = _ours(*arguments), dict[str, float]()
        for solver in _SOLVERS:
            trials[solver] = once(
                [*PEERS, "pysat", solver, cnf], min([900, *trials.values()]) * 1.2
            ).seconds
        best = min(trials, key=trials.__getitem__)
        theirs, lean = (
            typical([*PEERS, way, best, cnf], warm_up=False) for way in ("pysat", "pysat_streamed")
        )
        speed, memory = theirs.seconds / ours.seconds, ours.megabytes / theirs.megabytes
        met &= speed >= 4 and memory <= 0.5
        ratios = f"{lean.seconds / ours.seconds:.1f}×, {ours.megabytes / lean.megabytes:.2f}"
        cells = [f"{theirs} ({best})", f"{speed:.1f}×", f"{memory:.2f}", f"{lean}: {ratios}"]
        lines.append([name, ours, *cells])
    headings = ["Instance", "partlll", "Fastest PySAT", "Speed", "Memory", "PySAT, streamed"]
    return Section(table(headings, lines), met)


def growth() -> Section:
    cases = {
        "10-SAT, 2,500,000 clauses": ("solve", "bounded-sat", "grow.cnf"),
        "power law, 5,000,000 edges": ("edgecolor", "power-law", "grow.txt"),
    }
    lines, met = [], True
    for name, (command, family, file) in cases.items():
        tenth, full = (
            _ours(command, generated(file, family, "-n", n), "--report", "report")
            for n in (10**5, 10**6)
        )
        degree = json.loads((WORK / "report").read_text()).get("max_degree")
        time, memory = full.seconds / tenth.seconds, full.megabytes / tenth.megabytes
        met &= max(time, memory) <= 12 and full.megabytes < 2000
        name += f", Δ = {degree:,}" if degree else ""
        lines.append([name, tenth, full, f"{time:.1f}×", f"{memory:.1f}×"])
    return Section(table(["Instance", "A tenth", "Full size", "Time", "Memory"], lines), met)


def overheads() -> Section:
    def solve(name: str) -> list[object]:
        return [*PARTLLL, "solve", ROOT / "data" / name, "--seed", 1]

    def first_use(name: str) -> float:
        with tempfile.TemporaryDirectory() as empty:
            return once(["env", f"NUMBA_CACHE_DIR={empty}", *solve(name)]).seconds

    cold, structured = first_use("hard.cnf"), first_use("queens.cnf")
    warm, formula = typical(solve("hard.cnf")).seconds, _big_formula()
    once([*PARTLLL, "split", formula, "--out", "shares", "--seed", 1])

    def party(role: str) -> list[str]:
        files = [f"shares/{role}.cnf", "--public", "shares/public.json", "-o", f"{role}.out"]
        return [*PARTLLL, "party", role, *files, "--seed", "1", "--disclose"]

    together = _ours("solve", formula).seconds
    apart = typical([*party("alice"), "--via", shlex.join([*party("bob"), "--stdio"])]).seconds
    lines = [
        ["`data/hard.cnf`, first use", f"{cold:.1f} s"],
        ["`data/hard.cnf`, kernels cached", f"{warm:.2f} s"],
        ["`data/queens.cnf`, first use", f"{structured:.1f} s"],
        ["The large 10-SAT, two processes against one", f"{apart / together:.2f}×"],
    ]
    met = cold < 20 and warm < 2 and apart <= 1.5 * together
    return Section(table(["Run", "Time"], lines), met)
