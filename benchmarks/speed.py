"""Time and memory, as ratios to a peer measured in the same run."""

import json
import os
import platform
import shlex
from importlib.metadata import version
from pathlib import Path

from benchmarks.page import ROOT, WORK, Section, table
from benchmarks.processes import PARTLLL, PEERS, Cost, generated, once, typical
from partlll._instances.encodings import to_cnf
from partlll.formats._readers.dimacs import format_cnf
from partlll.formats._readers.source import Source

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
        "10-SAT, 1,000,000 variables": (["solve", formula], formula, 6),
        "hypergraph, 1,000,000 vertices": (["hypercolor", sets], _as_cnf(sets), 4),
        "lists, 100,000 vertices": (
            ["listcolor", graph, "--lists", "big.lists"],
            _as_cnf(graph, "big.lists"),
            4,
        ),
    }
    lines, met = [], True
    for name, (arguments, cnf, least) in cases.items():
        ours, trials = _ours(*arguments), dict[str, Cost]()
        for solver in _SOLVERS:
            limit = 1.2 * min([900, *(cost.seconds for cost in trials.values())])
            trials[solver] = once([*PEERS, "pysat", solver, cnf], limit)
        best = min(trials, key=trials.__getitem__)
        theirs = typical([*PEERS, "pysat", best, cnf], first=trials[best])
        lean = once([*PEERS, "pysat_streamed", best, cnf])  # no target rests on it
        speed, memory = theirs.seconds / ours.seconds, ours.megabytes / theirs.megabytes
        met &= speed >= least and memory <= 0.5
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
        lines.append([name, f"{time:.1f}×", f"{memory:.1f}×"])
    return Section(table(["Instance", "Time", "Memory"], lines), met)


def _apart(shares: str, suffix: str, *options: object) -> Cost:
    def party(role: str) -> list[str]:
        files = [f"{shares}/{role}{suffix}", "-o", f"{role}.out"]
        return [*PARTLLL, "party", role, *files, *map(str, options), "--seed", "1"]

    return typical([*party("alice"), "--via", shlex.join([*party("bob"), "--stdio"])])


def overheads() -> Section:
    warm = typical([*PARTLLL, "solve", ROOT / "data" / "hard.cnf", "--seed", 1]).seconds
    formula, graph = _big_formula(), generated("sparse.txt", "regular", "-n", 10**6, "-d", 10)
    once([*PARTLLL, "split", formula, "--out", "shares", "--seed", 1])
    once([*PARTLLL, "split", graph, "--colors", 12, "--out", "sites", "--seed", 1])
    cases = {
        "The large 10-SAT": (
            _ours("solve", formula),
            _apart("shares", ".cnf", "--public", "shares/public.json", "--disclose"),
        ),
        "A million vertices, `--colors 12`, nothing public": (
            _ours("listcolor", graph, "--colors", 12),
            _apart("sites", ".txt", "--colors", 12),
        ),
    }
    lines, met = [], warm < 2
    for name, (together, apart) in cases.items():
        ratio = apart.seconds / together.seconds
        met &= ratio <= 1.5
        lines.append([name, f"{ratio:.2f}×"])
    return Section(table(["Run", "Time in two processes / in one"], lines), met)
