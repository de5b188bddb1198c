"""One row of a comparison or a sweep: one contender on one instance and split, in this process."""

import signal
import sys
from collections.abc import Callable
from copy import copy
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from partlll._choices import ProblemName
from partlll._engine.clock import Clock
from partlll._engine.contract import SEED_BITS
from partlll._engine.side import Role
from partlll._engine.versions import Kind
from partlll._errors import CheckError, InputError, ProtocolError
from partlll._experiments import baselines
from partlll._experiments.contenders import Contender
from partlll._experiments.floors import floor_columns
from partlll._experiments.recipes import Recipe
from partlll._experiments.rows import OUTCOME_COLUMNS, Row, outcome_row
from partlll._instances.edge_coloring import EdgeColoring
from partlll._instances.graph import max_degree
from partlll._instances.instance import Instance
from partlll._instances.list_coloring import ListColoring
from partlll._instances.splitting import deal
from partlll._phrases import with_flags
from partlll._protocols.edges.budget import Budget
from partlll._protocols.table import find_rule, rule_option
from partlll._protocols.user.loading import is_protocol, with_protocol
from partlll._runs.local import Local
from partlll._runs.options import Options
from partlll._runs.result import Result
from partlll._runs.running import run
from partlll._runs.venue import Given, verify

# A first call costs some milliseconds more. Beside a run this long, that is lost in the noise.
SHORT_SECONDS = 0.5
PAPER = "paper"
CONSTANTS = ("palettes", "xi", "load")  # of that method
_warm: set[tuple[str, ProblemName]] = set()


class Trial(NamedTuple):
    """``load`` must be picklable. ``options`` have a seed, and leave the rule to the contender."""

    load: Callable[[int], Given]
    contender: Contender
    options: Options
    recipe: Recipe | None = None  # if the instance is generated


def _with_rule(options: Options, instance: Instance, rule: object) -> Options:
    settings, options = options.settings, replace(options, cross_check=bool(options.cross_check))
    if rule == PAPER:  # its own constants need a Δ in the hundred thousands
        is_fixed = settings.has_constants or settings.unknown_degree
        can_fit = not (is_fixed or instance.traits.get("multigraph"))
        settings = replace(settings, fit=settings.fit or can_fit)
    else:
        settings = settings.with_values({**dict.fromkeys(CONSTANTS), "fit": False})
    if is_protocol(rule):
        return replace(options, settings=with_protocol(settings, rule))
    entry = find_rule(instance.name, rule)
    entry.load()  # so that importing it is not timed
    settings = settings.with_values({rule_option(instance.name): entry.name})
    return replace(options, settings=settings, disclose=entry.discloses or options.disclose)


def _charge(given: Given, options: Options) -> tuple[Callable[[str], Row], int | None]:
    """What a verdict costs if the shares are first brought together; and any color budget."""
    assert given.is_alice is not None
    handing = replace(_with_rule(options, given.instance, "handover"), cross_check=False)
    with Local(given, handing, Clock(None)) as venue:
        handover, budget = venue.price(), venue.talk.problem.facts().get("color_budget")
        rounds = venue.clock.meter.round_count
    sizes = np.count_nonzero(given.is_alice), np.count_nonzero(~given.is_alice)

    def columns(verdict: str) -> Row:
        """A refutation has no answer to send back. A run without a verdict is charged nothing."""
        row: Row = dict.fromkeys(("bits", "handover_bits", "rounds", "disclosed"))
        if handover is not None:
            bits = handover.refuted_bits if verdict == "unsatisfiable" else handover.bits
            row["handover_bits"] = bits
            if verdict != "unknown":
                row |= {"bits": bits, "disclosed": int(sizes[handover.sender])}
                row["rounds"] = rounds + (3 if handover.sender is Role.BOB else 4)
        return row | {"charged": True}

    return columns, budget


def _theorem_columns(result: Result) -> Row:
    """The bounds are on the paper's protocol, so any set-up and private coins' seed are added."""
    if (bounds := result._bounds) is None:
        return {}
    columns: Row = {"lambda": bounds.condition}
    if bounds.holds:
        setup = [entry["bits"] for entry in result.per_round if entry["kind"] == Kind.SETUP]
        seed = SEED_BITS if result._facts["coins"] == "private" else 0
        columns["bound_bits"] = round(bounds.bits + sum(setup) + seed, 1)
        columns["bound_rounds"] = round(bounds.rounds + len(setup), 2)
    return columns


def _rounds(result: Result) -> list[Row]:
    """With the theorem's bounds on the means, for the turns that it covers."""
    rounds, bounds = [dict(entry) for entry in result.per_round], result._bounds
    if bounds is not None and result.guaranteed and result.rule == "resample":
        for number, entry in enumerate((x for x in rounds if x["kind"] != Kind.SETUP), 1):
            entry["bound_bits"] = bounds.bits_in(number)
            entry["bound_resamplings"] = bounds.resamplings_in(number)
    return rounds


def _run_ours(trial: Trial, given: Given) -> Row:
    who, charge = trial.contender, None
    options = _with_rule(trial.options, given.instance, who.rule)
    if who.alone:
        charge, whole = _charge(given, trial.options)[0], copy(given.instance)
        whole.apart = None
        given = Given(whole, np.ones(len(whole), np.bool_))
    result = run(given, options)
    report = result.report()
    measured = {key: value for key, value in report.items() if key in OUTCOME_COLUMNS}
    # Finding the public parameters is timed too, as the others' encoding is.
    measured["seconds"] = round(result._begun + result.seconds, 6)
    measured["color_budget"] = report.get("color_budget")
    measured["per_round"] = _rounds(result) if options.per_round and not charge else None
    measured["note"] = result._reason and with_flags(result._reason)
    if report.get("over_budget"):
        measured["note"] = f"beyond the budget of {report['color_budget']:,} colors from eps"
    elif result.disclosed and trial.options.disclose is False and not result.reason:
        measured["note"] = "it cannot do without sending constraints"
    measured["verified"] = result.status == "solved" or result.proof is not None or None
    measured |= (
        {"guaranteed": False, **charge(result.status)} if charge else _theorem_columns(result)
    )
    return outcome_row(result.status, **measured)


def _run_theirs(trial: Trial, given: Given) -> Row:
    """Only for a worker process: at the timeout, the system ends it."""
    instance, (charge, budget) = given.instance, _charge(given, trial.options)
    solve, note = baselines.prepare(trial.contender.name, instance, budget)
    clock = Clock(None)
    signal.setitimer(signal.ITIMER_REAL, min(trial.options.timeout, 1e8))
    try:
        solution = solve()
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
    verdict = "unsatisfiable"
    measured: Row = {"seconds": round(clock.seconds, 6), "note": note, "guaranteed": False}
    if solution is not None:
        colors = instance.facts(verify(instance, solution, budget)).get("colors")
        verdict, measured = "solved", measured | {"verified": True, "colors": colors}
    elif Budget(trial.options.settings.with_values(instance.traits), None).may_stretch:
        note = f"no coloring has {budget:,} colors, but without a budget more may be used"
        verdict, measured = "unknown", measured | {"note": note}
    return outcome_row(verdict, **measured, **charge(verdict))


def _attempt(trial: Trial, given: Given) -> Row:
    try:
        if getattr(given.instance, "questions", None):
            from partlll._experiments.series import run_series

            return run_series(trial.contender, given, trial.options)
        return (_run_theirs if trial.contender.rule is None else _run_ours)(trial, given)
    except ProtocolError as error:
        if isinstance(error.__context__, CheckError):
            return outcome_row("wrong", verified=False, note=with_flags(error))
        return outcome_row("failed", note=with_flags(error))
    except InputError as error:
        return outcome_row("skipped", note=with_flags(error))
    except CheckError as error:
        return outcome_row("wrong", verified=False, note=with_flags(error))
    except MemoryError:
        return outcome_row("unknown", note="out of memory")
    except Exception as error:  # one contender's fault must not cost the others their rows
        return outcome_row("failed", note=f"{type(error).__name__}: {error}")


def _instance_columns(trial: Trial, instance: Instance, row: Row) -> Row:
    columns: Row = {"variable_count": len(instance.labels)}
    if isinstance(instance, EdgeColoring | ListColoring):
        columns["delta"] = max_degree(instance.edges)
    settings, budget = trial.options.settings, None
    if trial.recipe is None or row["verdict"] != "solved" or settings.private_variables:
        return columns
    if isinstance(instance, EdgeColoring):  # some methods have a budget of their own
        asked = Budget(settings, None).colors(settings.max_degree or columns["delta"])
        budget = max(asked, row.pop("color_budget", None) or 0)
    return columns | floor_columns(trial.recipe.family, trial.recipe.size, instance, budget)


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
    options, seed = trial.options, trial.options.seed or 0
    given = trial.load(seed)
    instance = given.instance
    if given.is_alice is None:
        given = given._replace(is_alice=deal(instance, options.split, options.alice_share, seed))
    kind, modules = (trial.contender.name, instance.name), len(sys.modules)
    row = _attempt(trial, given)
    peak = None if row["verdict"] == "skipped" else round(_peak_megabytes(), 1)
    if is_short(row):
        if kind not in _warm or len(sys.modules) > modules:
            row = _attempt(trial, given)
        _warm.add(kind)
    if options.per_round:
        row["per_round"] = row["per_round"] or []
    row |= {"peak_mb": peak, "solver_version": trial.contender.version}
    return row | _instance_columns(trial, instance, row)
