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
from partlll import solve
from partlll._choices import Split
from partlll._codes.families import family_length
from partlll._codes.shares import ShareCode
from partlll._engine.conversation import baseline
from partlll._engine.side import Checkpoint
from partlll._instances.splitting import deal
from partlll._jit import in_threads
from partlll._protocols.constraints.handover import ConstraintHandover
from partlll._protocols.constraints.sat import SatProblem
from partlll._protocols.parameters import PublicParameters
from partlll._protocols.problems import publish
from partlll._protocols.settings import Settings
from partlll._rows import Rows
from partlll.formats import read_cnf

_SEED = 1
_FLOOR = 0.01  # so that a few tiny ratios do not decide a geometric mean
_CIRCUITS = ("smulo016", "manol-pipe-c9.", "eq.atree.braun.8")
_NARROW = 4  # an interface is narrow if at most one in this many variables is shared


class _Measured(NamedTuple):
    path: Path
    report: dict[str, Any]
    counting_bits: int
    unmirrored_bits: int
    seconds: float
    peer_seconds: float
    is_right: bool

    @property
    def of_handover(self) -> float:
        return float(self.report["bits"] / self.report["handover_bits"])


class _CountingHandover(ConstraintHandover):
    """A handover that codes every share as if it were random, and always has an answer."""

    def cost(self, share: Rows, checkpoint: Checkpoint = lambda: None) -> int:
        return family_length(share, self._variables.universe) + self._answer.length(
            self._variables.known(share)
        )

    def answer_length(self, share: Rows, *, refuted: bool) -> int:
        return 0


class _UnmirroredCode(ShareCode):
    def _flips(self, sets: Rows, checkpoint: Checkpoint) -> list[int]:
        return [0]


def _files(name: str = "applications") -> list[Path]:
    folder = os.environ.get("PARTLLL_CORPUS")
    files = sorted(Path(folder).resolve().glob(f"{name}/**/*.cnf*")) if folder else []
    if not files:
        raise Unavailable(f"PARTLLL_CORPUS names no folder with {name}/FAMILY/*.cnf")
    return files


def _dealt(path: Path, split: Split, settings: Settings) -> tuple[PublicParameters, list[Rows]]:
    with warnings.catch_warnings(action="ignore"):
        formula = read_cnf(path)
    return publish(formula, deal(formula, split, 0.5, _SEED), settings, _SEED)


def _counting_bits(public: PublicParameters, shares: Sequence[Rows]) -> int:
    return baseline(_CountingHandover(SatProblem(public)), shares).bits


def _unmirrored_bits(public: PublicParameters, shares: Sequence[Rows], status: str) -> int:
    """Of a handover that always takes the variables in the file's own order."""
    handover = ConstraintHandover(SatProblem(public))
    handover._code = _UnmirroredCode(len(public.labels), True)
    found = baseline(handover, shares, in_threads(handover.cost, shares))
    return found.refuted_bits if status == "unsatisfiable" else found.bits


def _solve(path: Path, *flags: str) -> tuple[dict[str, Any], float]:
    """Both programs read the same unpacked copy."""
    data = path.read_bytes()
    (WORK / "real.cnf").write_bytes(lzma.decompress(data) if path.suffix == ".xz" else data)
    options = ["--seed", _SEED, "--no-cross-check", "--quiet", "-o", "solution"]
    cost = once([*PARTLLL, "solve", "real.cnf", *options, "--report", "report", *flags])
    return json.loads((WORK / "report").read_text()), cost.seconds


def _measure(path: Path) -> _Measured:
    report, seconds = _solve(path)
    peer = once([*PEERS, "pysat_verdict", "cadical195", "real.cnf", "verdict"])
    verdict = (WORK / "verdict").read_text()
    if report["status"] not in (verdict, "unknown"):
        raise RuntimeError(f"{path}: partlll says {report['status']}, and CaDiCaL {verdict}")
    is_right, dealt = report["status"] == verdict, _dealt(path, Split.RANDOM, Settings())
    others = _counting_bits(*dealt), _unmirrored_bits(*dealt, report["status"])
    return _Measured(path, report, *others, seconds, peer.seconds, is_right)


@cache
def _all(name: str) -> list[_Measured]:
    files = _files(name)
    once([*PARTLLL, "compile", "--quiet"])
    return list(map(_measure, files))


def _mean(ratios: Iterable[float]) -> float:
    return geometric_mean(max(ratio, _FLOOR) for ratio in ratios)


def _ratios(runs: Sequence[_Measured]) -> tuple[float, float, float, float, float]:
    return (
        _mean(run.report["handover_bits"] / run.counting_bits for run in runs),
        _mean(run.report["bits"] / run.counting_bits for run in runs),
        _mean(run.of_handover for run in runs),
        max(run.of_handover for run in runs),
        sum(run.seconds for run in runs) / sum(run.peer_seconds for run in runs),
    )


def _line(name: str, runs: Sequence[_Measured]) -> list[object]:
    *bits, time = _ratios(runs)
    decided = f"{sum(run.is_right for run in runs)} of {len(runs)}"
    refuted = sum(run.report["proof"] == "checked" for run in runs)
    seconds = f"{sum(run.seconds for run in runs):.1f}"
    return [name, decided, refuted, *(f"{ratio:.2f}" for ratio in bits), seconds, f"{time:.1f}"]


def _against(runs: Sequence[_Measured], handovers: Sequence[int]) -> tuple[float, float, int]:
    """The median ratio, that of all bits together, and the files that lose by over a tenth."""
    bits = np.array([run.report["bits"] for run in runs])
    ratios = bits / handovers
    return float(np.median(ratios)), float(bits.sum() / sum(handovers)), int((ratios > 1.1).sum())


def overall() -> Section:
    """The limits on bits are against the unmirrored handover, which stays put as ours improves."""
    lines, met = [], True
    sets = ("Tuned on", "applications", 2.7), ("Held out", "more-applications", 4)
    for title, name, most_time in sets:
        runs = _all(name)
        middle, together, losses = _against(runs, [run.report["handover_bits"] for run in runs])
        fixed = _against(runs, [run.unmirrored_bits for run in runs])
        *_, worst, time = _ratios(runs)
        met &= fixed[0] <= 0.8 and fixed[1] <= 0.7 and fixed[2] <= 4 and time <= most_time
        met &= all(run.is_right for run in runs)
        decided = f"{sum(run.is_right for run in runs)} of {len(runs)}"
        ratios = [f"{middle:.2f}", f"{together:.2f}", losses, f"{worst:.2f}"]
        lines.append([title, decided, *ratios, "{:.2f}, {:.2f}, {}".format(*fixed), f"{time:.1f}"])
    headings = ["Files", "Decided", "Median", "All bits together", "Above 1.1", "Worst file"]
    return Section(table([*headings, "The three, unmirrored", "Time / CaDiCaL"], lines), met)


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
    runs = _all("applications")
    families: dict[str, list[_Measured]] = {}
    for run in sorted(runs, key=lambda run: run.path):
        families.setdefault(run.path.parent.name, []).append(run)
    order = sorted(families, key=lambda family: _ratios(families[family])[2])
    lines = [_line(family, families[family]) for family in order] + [_line("all", runs)]
    headings = ["Family", "Decided", "Refuted", "Handover / counting", "`auto` / counting"]
    headings += ["`auto` / handover", "Worst file", "Seconds", "Time / CaDiCaL"]
    limits = (0.45, 0.25, 0.6, 1.35, 5)
    met = all(ratio <= most for ratio, most in zip(_ratios(runs), limits, strict=True))
    (WORK / "applications.json").write_text(json.dumps(runs, default=str))
    return Section(table(headings, lines), met and sum(not run.is_right for run in runs) <= 2)


def private_variables() -> Section:
    lines = []
    for path in _files():
        public, shares = _dealt(path, Split.HALVES, Settings(private_variables=True))
        count = len(public.labels)
        if _NARROW * (shared := len(SatProblem(public).variables.shared)) <= count:
            report, _ = _solve(path, "--split", "halves", "--private-variables")
            handovers = report["handover_bits"], _counting_bits(public, shares)
            ratios = [report["bits"] / bits for bits in handovers]
            name = path.name.partition(".cnf")[0]
            cells = [f"{shared:,} of {count:,}", report["status"], f"{report['bits']:,}"]
            lines.append([f"`{name}`", *cells, *(f"{ratio:.3f}" for ratio in ratios)])
    headings = ["File", "Shared variables", "Verdict", "Bits", "Of a handover", "Of counting"]
    return Section(table(headings, lines))
