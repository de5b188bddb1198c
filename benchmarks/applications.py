"""Formulas from applications: bits by family, and time against CaDiCaL.

They are the files ``applications/FAMILY/*.cnf*`` in the folder that PARTLLL_CORPUS names, on which
the rules were tuned, and those under ``more-applications``, on which they were not.
"""

import json
import lzma
import os
import warnings
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from statistics import geometric_mean
from typing import Any, NamedTuple

import numpy as np

from benchmarks.page import WORK, Section, Unavailable, table
from benchmarks.processes import PARTLLL, PEERS, once
from partlll import Result, solve
from partlll._choices import Split
from partlll._instances.splitting import deal
from partlll._protocols.constraints.sat import SatProblem
from partlll._protocols.problems import publish
from partlll._protocols.settings import Settings
from partlll.formats import read_cnf

_SEED = 1
# With the most for the median, for all bits together, and for the time.
_SETS = (
    ("Tuned on", "applications", (0.677, 0.66, 1.7)),
    ("Held out", "more-applications", (0.857, 0.671, 2.6)),
)
_FLOOR = 0.01  # so that a few tiny ratios do not decide a geometric mean
_CIRCUITS = ("smulo016", "manol-pipe-c9.", "eq.atree.braun.8")
_NARROW = 4  # an interface is narrow if at most one in this many variables is shared


class _Measured(NamedTuple):
    path: Path
    bits: int
    handover_bits: int
    is_refuted: bool
    is_right: bool
    seconds: float
    peer_seconds: float

    @property
    def of_handover(self) -> float:
        return self.bits / self.handover_bits


def _files(name: str = "applications") -> list[Path]:
    folder = os.environ.get("PARTLLL_CORPUS")
    files = sorted(Path(folder).resolve().glob(f"{name}/**/*.cnf*")) if folder else []
    if not files:
        raise Unavailable(f"PARTLLL_CORPUS names no folder with {name}/FAMILY/*.cnf")
    return files


def _solve(path: Path, **options: Any) -> Result:
    with warnings.catch_warnings(action="ignore"):
        return solve(path, seed=_SEED, cross_check=False, **options)


def _measure(path: Path) -> _Measured:
    """Both programs read the same unpacked copy. A further run has the exact handover."""
    data = path.read_bytes()
    (WORK / "real.cnf").write_bytes(lzma.decompress(data) if path.suffix == ".xz" else data)
    options = ["--seed", _SEED, "--no-cross-check", "-o", "solution"]
    ours = once([*PARTLLL, "solve", "real.cnf", *options])
    peer = once([*PEERS, "pysat_verdict", "cadical195", "real.cnf", "verdict"])
    result, verdict = _solve(path), (WORK / "verdict").read_text()
    if result.status not in (verdict, "unknown"):
        raise RuntimeError(f"{path}: partlll says {result.status}, and CaDiCaL {verdict}")
    bits = result.bits, result.handover_bits or 1
    is_refuted, is_right = result.proof == "checked", result.status == verdict
    return _Measured(path, *bits, is_refuted, is_right, ours.seconds, peer.seconds)


@cache
def _all(name: str) -> list[_Measured]:
    files = _files(name)
    once([*PARTLLL, "compile", "--quiet"])
    return list(map(_measure, files))


def _mean(runs: Iterable[_Measured]) -> float:
    return geometric_mean(max(run.of_handover, _FLOOR) for run in runs)


def _time(runs: Sequence[_Measured]) -> float:
    return sum(run.seconds for run in runs) / sum(run.peer_seconds for run in runs)


def _decided(runs: Sequence[_Measured]) -> str:
    return f"{sum(run.is_right for run in runs)} of {len(runs)}"


def overall() -> Section:
    lines, met = [], True
    for title, name, limits in _SETS:
        runs = _all(name)
        ratios = np.array([run.of_handover for run in runs])
        together = sum(run.bits for run in runs) / sum(run.handover_bits for run in runs)
        figures = float(np.median(ratios)), together, _time(runs)
        met &= all(np.less_equal(figures, limits)) and all(run.is_right for run in runs)
        bits = [f"{figures[0]:.2f}", f"{together:.2f}", (ratios > 1.1).sum(), f"{ratios.max():.2f}"]
        lines.append([title, _decided(runs), *bits, f"{figures[2]:.1f}"])
    headings = ["Files", "Decided", "Median", "All bits together", "Above 1.1", "Worst file"]
    return Section(table([*headings, "Time / CaDiCaL"], lines), met)


def reconcile_alone() -> Section:
    lines, met = [], True
    for title, name, _ in (*_SETS, ("Known to be bad for it", "losses", None)):
        results = [_solve(path, strategy="reconcile") for path in _files(name)]
        bits, handovers = np.array([(r.bits, r.handover_bits) for r in results]).T
        met &= bool((bits <= 1.08 * handovers + 256).all())
        figures = np.median(bits / handovers), bits.sum() / handovers.sum(), max(bits / handovers)
        lines.append([title, len(results), *(f"{figure:.2f}" for figure in figures)])
    return Section(
        table(["Files", "Number", "Median", "All bits together", "Worst file"], lines), met
    )


def overlapping() -> Section:
    """Two versions of an unsatisfiable circuit, which each lack 1% of its clauses."""
    lines, met = [], True
    for path in (*_files(), *_files("more-applications")):
        if path.name.startswith(_CIRCUITS):
            with warnings.catch_warnings(action="ignore"):
                formula = read_cnf(path)
            coins = np.random.default_rng(_SEED).random(len(formula))
            shares = formula.select(coins >= 0.01), formula.select(coins < 0.99)
            result = solve(*shares, seed=_SEED, cross_check=False)
            ratio = result.bits / (result.handover_bits or 1)
            met &= ratio <= 0.5
            name = path.name.partition(".cnf")[0]
            lines.append([f"`{name}`", result.status, f"{result.bits:,}", f"{ratio:.2f}"])
    return Section(table(["File", "Verdict", "Bits", "Of a handover"], lines), met)


def by_family() -> Section:
    families: dict[str, list[_Measured]] = {}
    for run in _all("applications"):
        families.setdefault(run.path.parent.name, []).append(run)
    lines = []
    for name, runs in sorted(families.items(), key=lambda item: _mean(item[1])):
        bits = f"{_mean(runs):.2f}", f"{max(run.of_handover for run in runs):.2f}"
        times = f"{sum(run.seconds for run in runs):.1f}", f"{_time(runs):.1f}"
        lines.append([name, _decided(runs), sum(run.is_refuted for run in runs), *bits, *times])
    every = [run for _, name, _ in _SETS for run in _all(name)]
    (WORK / "applications.json").write_text(json.dumps(every, default=str))
    headings = ["Family", "Decided", "Refuted", "Of a handover", "Worst file", "Seconds"]
    return Section(table([*headings, "Time / CaDiCaL"], lines))


def private_variables() -> Section:
    lines = []
    for path in _files():
        with warnings.catch_warnings(action="ignore"):
            formula = read_cnf(path)
        is_alice = deal(formula, Split.HALVES, 0.5, _SEED)
        public, _ = publish(formula, is_alice, Settings(private_variables=True), _SEED)
        count = len(public.labels)
        if _NARROW * (shared := len(SatProblem(public).variables.shared)) <= count:
            result = _solve(path, split="halves", private_variables=True)
            name, ratio = path.name.partition(".cnf")[0], result.bits / (result.handover_bits or 1)
            cells = [f"{shared:,} of {count:,}", result.status, f"{result.bits:,}", f"{ratio:.3f}"]
            lines.append([f"`{name}`", *cells])
    return Section(table(["File", "Shared variables", "Verdict", "Bits", "Of a handover"], lines))
