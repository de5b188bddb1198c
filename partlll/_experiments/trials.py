"""One row of a comparison or a sweep: one contender on one instance and split."""

import signal
import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from partlll._choices import Coins, ProblemName, Split
from partlll._engine.clock import Clock
from partlll._engine.conversation import handover_bits
from partlll._errors import CheckError, InputError
from partlll._experiments.baselines import check_solver, pysat_model, rustworkx_colors
from partlll._experiments.naive import Naive
from partlll._instances.edge_coloring import EdgeColoring
from partlll._instances.encodings import TooLarge, from_model, to_cnf
from partlll._instances.instance import Instance
from partlll._instances.splitting import deal
from partlll._jit import compilations
from partlll._protocols.parameters import PublicParameters, Settings
from partlll._protocols.problems import build_problem
from partlll._protocols.table import offers
from partlll._rows import Array
from partlll._runs.child import Child, ChildFailed
from partlll._runs.local import public_seed, publish, referee_for, run, verify

Row = dict[str, Any]
OUTCOME_COLUMNS = (
    "verdict",
    "verified",
    "bits",
    "charged",
    "handover_bits",
    "rounds",
    "resamplings",
    "disclosed",
    "colors",
    "seconds",
    "peak_mb",
    "note",
)
_MAX_EDGE_CLAUSES = 2_000_000
_GRACE = 300.0  # seconds for a child to start, read and compile


class Trial(NamedTuple):
    """``load`` must be picklable. ``contender`` is one of ``contenders``, or a PySAT solver."""

    load: Callable[[], Instance]
    contender: str
    settings: Settings
    split: Split
    alice_share: float
    seed: int
    timeout: float
    disclose: bool = True


def contenders(problem: ProblemName) -> list[str]:
    """Those that run on our engine."""
    if problem is ProblemName.EDGECOLOR:
        return [*offers(problem)]
    return [*offers(problem), "naive", "one-party"]


def peers(problem: ProblemName) -> list[str]:
    return ["rustworkx"] if problem is ProblemName.EDGECOLOR and find_spec("rustworkx") else []


def check_rules(names: list[str]) -> list[str]:
    known = dict.fromkeys(name for problem in ProblemName for name in contenders(problem))
    for name in set(names) - known.keys():
        raise InputError(f"unknown rule {name!r}: use some of {', '.join(known)}")
    return names


def applicable(names: list[str], problem: ProblemName) -> list[str]:
    """Those of ``names`` that can take on ``problem``. One that fits no problem is refused."""
    specific = {name for other in ProblemName for name in [*contenders(other), *peers(other)]}
    return [
        name if name in specific else check_solver(name)
        for name in names
        if name not in specific or name in [*contenders(problem), *peers(problem)]
    ]


def _row(verdict: str, **values: Any) -> Row:
    return {**dict.fromkeys(OUTCOME_COLUMNS), "charged": False, "verdict": verdict, **values}


def _charge(instance: Instance, public: PublicParameters, shares: Sequence[Any]) -> Row:
    """What it costs to bring the shares together, and the answer back."""
    if instance.obstacle():
        return {}
    handover = build_problem(public).handover()
    assert handover is not None
    alice, bob = map(handover.cost, shares)
    bits, sent = handover_bits(alice, bob), shares[bob <= alice]
    rounds = 3 if bob <= alice else 4
    return {
        "bits": bits,
        "handover_bits": bits,
        "charged": True,
        "rounds": rounds,
        "disclosed": len(sent),
    }


def _run_ours(trial: Trial, instance: Instance, is_alice: Array, clock: Clock) -> Row:
    name, settings, charge = trial.contender, trial.settings, {}
    if name == "one-party":
        charge = _charge(instance, *publish(instance, is_alice, settings, 0))
        is_alice = np.ones_like(is_alice)
        clock.start()
    if isinstance(instance, EdgeColoring):
        settings = replace(settings, method=name, fit=name == "paper")
    else:
        strategy = "resample" if name == "one-party" else name
        settings = Settings(strategy, maker=Naive if name == "naive" else None)
    public, shares = publish(instance, is_alice, settings, public_seed(trial.seed, Coins.PUBLIC))
    disclose = trial.disclose or name == "handover"
    public = replace(public, may_disclose=(disclose, disclose))
    referee = referee_for(instance, is_alice, public, shares)
    result = run(referee, trial.seed, Clock(trial.timeout), False)
    report = result.report()
    shared = {key: report.get(key) for key in OUTCOME_COLUMNS if key in report}
    verified = result.solution is not None or None
    measured = {"seconds": clock.seconds, "verified": verified, "note": result.reason}
    return _row(result.status, **(shared | measured | charge))


def _run_theirs(trial: Trial, instance: Instance, is_alice: Array, clock: Clock) -> Row:
    """Only for a child process: at the timeout, the system ends it."""
    public, shares = publish(instance, is_alice, trial.settings, 0)
    charge = _charge(instance, public, shares)
    del shares  # they would count towards the peer's peak memory
    budget = build_problem(public).facts().get("color_budget")
    clock.start()
    signal.setitimer(signal.ITIMER_REAL, min(trial.timeout, 1e8))
    solution: Array | None
    if isinstance(instance, EdgeColoring) and trial.contender == "rustworkx":
        solution = rustworkx_colors(instance.edges)
    else:
        formula = to_cnf(instance, budget)
        if isinstance(instance, EdgeColoring) and len(formula) > _MAX_EDGE_CLAUSES:
            raise TooLarge(f"the CNF encoding has over {_MAX_EDGE_CLAUSES:,} clauses")
        model = pysat_model(trial.contender, formula)
        solution = None if model is None else from_model(instance, model)
    signal.setitimer(signal.ITIMER_REAL, 0)
    if solution is None:
        return _row("unsatisfiable", seconds=clock.seconds, **charge)
    seconds = clock.seconds
    colors = instance.facts(verify(instance, solution, budget)).get("colors")
    return _row("solved", verified=True, colors=colors, seconds=seconds, **charge)


def _peak_megabytes() -> float:
    status = Path("/proc/self/status")
    if status.exists():  # Linux's ru_maxrss would include the parent's peak
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1024
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        2**20 if sys.platform == "darwin" else 1024
    )


def measure(trial: Trial) -> Row:
    """Run a trial here. Seconds leave out reading, splitting and compiling."""
    instance = trial.load()
    is_alice = deal(instance, trial.split, trial.alice_share, trial.seed)
    runner = _run_ours if trial.contender in contenders(instance.name) else _run_theirs
    try:
        row = runner(trial, instance, is_alice, Clock(None))
    except InputError as error:
        return _row("skipped", note=str(error))
    except CheckError as error:
        return _row("wrong", verified=False, note=str(error))
    return row | {"seconds": round(row["seconds"], 4)}


def _measure_with_memory(trial: Trial) -> tuple[Row, bool]:
    row = measure(trial)
    return row | {"peak_mb": round(_peak_megabytes(), 1)}, compilations.seconds > 0


def measure_apart(trial: Trial, *, again: bool = True) -> Row:
    """Run a trial in a process of its own; once more if the compiler's memory would count."""
    with Child(_measure_with_memory, trial) as child:
        try:
            if child.wait(min(trial.timeout + _GRACE, 1e8)):
                row, compiled = child.result()
                return measure_apart(trial, again=False) if compiled and again else dict(row)
        except ChildFailed as error:
            if error.status != -signal.SIGALRM:
                return _row("unknown", note=str(error))
        except MemoryError:
            return _row("unknown", note="out of memory")
    return _row("unknown", seconds=trial.timeout, note=f"timed out after {trial.timeout:g} s")


def disagree(rows: list[Row]) -> bool:
    """Whether the rows of one instance contradict each other, or the checker."""
    verdicts = {row["verdict"] for row in rows}
    return "wrong" in verdicts or {"solved", "unsatisfiable"} <= verdicts
