"""One row of a comparison or a sweep: one contender on one instance and split, in this process."""

import signal
import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from partlll._choices import Coins, ProblemName, Split
from partlll._engine.clock import Clock
from partlll._engine.contract import Role
from partlll._engine.conversation import Baseline, baseline
from partlll._errors import CheckError, InputError, ProtocolError
from partlll._experiments import baselines
from partlll._experiments.contenders import VARIANTS, Variant
from partlll._experiments.rows import OUTCOME_COLUMNS, Row, outcome_row
from partlll._instances.instance import Instance
from partlll._instances.splitting import deal
from partlll._protocols.edges.budget import Budget, budget_obstacle
from partlll._protocols.parameters import Settings
from partlll._protocols.problems import build_problem
from partlll._protocols.table import EDGES, find_offer
from partlll._protocols.user.loading import is_protocol, with_protocol
from partlll._rows import Array
from partlll._runs.local import publish, referee_for, run, settings_for
from partlll._runs.playing import verify
from partlll._runs.seeds import public_seed

# A first call costs some milliseconds more. Beside a run this long, that is lost in the noise.
SHORT_SECONDS = 0.5
# Methods that run as with --fit, because their own constants need a Δ in the hundred thousands.
_FITTED = ("paper",)
_warm: set[tuple[str, ProblemName]] = set()


class Trial(NamedTuple):
    """``load`` must be picklable. ``protocol`` is a user's, for which ``contender`` is a label."""

    load: Callable[[], Instance]
    contender: str
    settings: Settings
    split: Split
    alice_share: float
    seed: int
    timeout: float
    disclose: bool = True
    protocol: object = None

    @property
    def is_theirs(self) -> bool:
        return self.protocol is None and baselines.is_solver(self.contender)

    @property
    def variant(self) -> Variant:
        """What our engine runs for it."""
        if self.protocol is not None:
            return Variant(self.protocol)
        return VARIANTS.get(self.contender, Variant(self.contender))


class _Charge(NamedTuple):
    """What it costs to bring the shares together and the answer back; and any color budget."""

    handover: Baseline | None  # None where the instance has no solution on its face
    disclosed: int
    budget: int | None

    def columns(self, verdict: str) -> Row:
        """A refutation has no answer to send back. A run without a verdict is charged nothing."""
        row: Row = dict.fromkeys(("bits", "handover_bits", "rounds", "disclosed"))
        if (handover := self.handover) is not None:
            bits = handover.refuted_bits if verdict == "unsatisfiable" else handover.bits
            row["handover_bits"] = bits
            if verdict != "unknown":
                rounds = 3 if handover.sender is Role.BOB else 4
                row |= {"bits": bits, "rounds": rounds, "disclosed": self.disclosed}
        return row | {"charged": True}


def _charge(instance: Instance, is_alice: Array, settings: Settings) -> _Charge:
    public, shares = publish(instance, is_alice, settings, 0)
    problem = build_problem(public)
    budget, handover = problem.facts().get("color_budget"), problem.handover()
    if instance.obstacle() or budget_obstacle(instance, settings) or handover is None:
        return _Charge(None, 0, budget)
    found = baseline(handover, shares)
    return _Charge(found, int(np.count_nonzero(is_alice != (found.sender is Role.BOB))), budget)


def _settings(trial: Trial, instance: Instance, rule: object) -> tuple[Settings, bool]:
    """The settings that run ``rule``, and whether the parties may disclose constraints."""
    settings, problem = settings_for(instance, trial.settings), instance.name
    if is_protocol(rule):
        return with_protocol(settings, rule), trial.disclose
    offer = find_offer(problem, rule)
    offer.load()  # so that importing it is not timed
    if problem in EDGES:
        fit = offer.name in _FITTED and not settings.multigraph
        settings = replace(settings, method=offer.name, fit=fit)
    else:
        settings = Settings(offer.name)
    return settings, trial.disclose or offer.discloses


def _run_ours(trial: Trial, instance: Instance, is_alice: Array) -> Row:
    rule, alone = trial.variant
    settings, disclose = _settings(trial, instance, rule)
    charge = _charge(instance, is_alice, trial.settings) if alone else None
    is_alice = is_alice | alone
    clock = Clock(None)  # finding the public parameters is timed too, as the others' encoding is
    public, shares = publish(instance, is_alice, settings, public_seed(trial.seed, Coins.PUBLIC))
    public = replace(public, may_disclose=(disclose, disclose))
    referee, setup = referee_for(instance, is_alice, public, shares), clock.seconds
    report = run(referee, trial.seed, Clock(trial.timeout), False).report()
    measured = {key: value for key, value in report.items() if key in OUTCOME_COLUMNS}
    measured |= {"seconds": round(setup + report["seconds"], 6), "note": report["reason"]}
    if report.get("over_budget"):
        measured["note"] = f"beyond the budget of {report['color_budget']:,} colors from eps"
    if trial.protocol is not None:
        measured["disclosed"] = None  # only its author knows what its bits mean
    # With no cross-check, each verdict is one that our own checker has accepted.
    verdict = report["status"]
    measured["verified"] = verdict != "unknown" or None
    return outcome_row(verdict, **measured | (charge.columns(verdict) if charge else {}))


def _run_theirs(trial: Trial, instance: Instance, is_alice: Array) -> Row:
    """Only for a worker process: at the timeout, the system ends it."""
    charge = _charge(instance, is_alice, trial.settings)
    solve, note = baselines.prepare(trial.contender, instance, charge.budget)
    clock = Clock(None)
    signal.setitimer(signal.ITIMER_REAL, min(trial.timeout, 1e8))
    try:
        solution = solve()
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
    verdict = "unsatisfiable"
    measured: Row = {"seconds": round(clock.seconds, 6), "note": note}
    if solution is not None:
        colors = instance.facts(verify(instance, solution, charge.budget)).get("colors")
        verdict, measured = "solved", measured | {"verified": True, "colors": colors}
    elif Budget(settings_for(instance, trial.settings), None).may_stretch:
        note = f"no coloring has {charge.budget:,} colors, but without a budget more may be used"
        verdict, measured = "unknown", measured | {"note": note}
    return outcome_row(verdict, **measured, **charge.columns(verdict))


def _attempt(trial: Trial, instance: Instance, is_alice: Array) -> Row:
    try:
        return (_run_theirs if trial.is_theirs else _run_ours)(trial, instance, is_alice)
    except ProtocolError as error:
        if isinstance(error.__context__, CheckError):
            return outcome_row("wrong", verified=False, note=str(error))
        return outcome_row("failed", note=str(error))
    except InputError as error:
        return outcome_row("skipped", note=str(error))
    except CheckError as error:
        return outcome_row("wrong", verified=False, note=str(error))
    except MemoryError:
        return outcome_row("unknown", note="out of memory")
    except Exception as error:  # one contender's fault must not cost the others their rows
        return outcome_row("failed", note=f"{type(error).__name__}: {error}")


def _peak_megabytes() -> float:
    status = Path("/proc/self/status")
    if status.exists():  # Linux's ru_maxrss would include the parent's peak
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1024
    import resource

    unit = 2**20 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit


def is_short(row: Row) -> bool:
    return row["seconds"] is not None and row["seconds"] < SHORT_SECONDS


def measure(trial: Trial) -> Row:
    """Seconds leave out reading, splitting and compiling.

    A short run that was the first of its kind in this process, or had to import something, is
    made again and timed then. The peak memory is that of the first.
    """
    instance = trial.load()
    is_alice = deal(instance, trial.split, trial.alice_share, trial.seed)
    kind, modules = (trial.contender, instance.name), len(sys.modules)
    row = _attempt(trial, instance, is_alice)
    peak = None if row["verdict"] == "skipped" else round(_peak_megabytes(), 1)
    if is_short(row):
        if kind not in _warm or len(sys.modules) > modules:
            row = _attempt(trial, instance, is_alice)
        _warm.add(kind)
    return row | {"peak_mb": peak}
