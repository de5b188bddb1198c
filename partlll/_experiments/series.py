"""Rows for a file in iCNF: a sitting, or one of PySAT's solvers, answers all its questions.

The verdict is the last answer. ``answers`` tells whether two rows agree on all of them.
"""

import signal
import zlib
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from partlll._engine.clock import Clock
from partlll._errors import CheckError, InputError, Stop
from partlll._experiments.baselines import SHORT_NAMES
from partlll._experiments.contenders import Contender
from partlll._experiments.rows import Row, outcome_row
from partlll._instances.formula import Formula, Question
from partlll._instances.model_follower import ModelFollower
from partlll._phrases import with_flags
from partlll._rows import GrowingRows, Rows
from partlll._runs.options import Options
from partlll._runs.venue import Given
from partlll._sittings.asking import Sitting


def _columns(answers: Sequence[bool]) -> Row:
    yes = sum(answers)
    return {
        "verdict": "solved" if answers[-1] else "unsatisfiable",
        "questions": len(answers),
        "answers": f"{yes} yes, {len(answers) - yes} no ({zlib.crc32(bytes(answers)):08x})",
        "guaranteed": False,
    }


def _by_sitting(given: Given, questions: Sequence[Question], options: Options) -> Row:
    """The timeout is for all questions together, as it is for the others."""
    whole, clock, answers = Clock(None), Clock(None), list[bool]()
    with Sitting(given, options, clock) as sitting:
        try:
            for question in questions:
                assumptions, clock.timeout = (
                    sitting.prepare(question),
                    options.timeout - whole.seconds,
                )
                with sitting.question():
                    answers.append(sitting.decide(assumptions))
                    check = sitting.solver.model if answers[-1] else sitting.solver.core
                    check()
            row: Row = _columns(answers) | {"verified": True}
        except Stop as stop:
            is_late = whole.seconds > options.timeout
            note = f"timed out after {options.timeout:g} s" if is_late else with_flags(stop)
            row = {"verdict": "unknown", "note": note}
    seconds, result = round(whole.seconds, 6), sitting.result()
    figures = {name: getattr(result, name) for name in ("bits", "rounds", "disclosed")}
    return outcome_row(**row, **figures, handover_bits=result.handover_bits, seconds=seconds)


def _charge(given: Given, options: Options) -> Row:
    """The server's handover, after any matching of the two shares."""
    assert given.is_alice is not None
    with Sitting(given, replace(options, max_bits=None), Clock(None)) as sitting:
        result = sitting.result()
    return {
        "charged": True,
        "bits": result.bits + (result.handover_bits or 0),
        "handover_bits": result.handover_bits,
        "rounds": result.rounds + 2,
        "disclosed": int(np.count_nonzero(~given.is_alice)),
    }


def _over_both(whole: Formula) -> list[Question]:
    """Numbers that are new to the asker must not meet the server's, which follow hers here."""
    if whole.apart is None:
        return list(whole.questions)
    hers = whole.apart.parts[0].as_formula().declared

    def moved(literal: int) -> int:
        shift = whole.declared - hers if abs(literal) > hers else 0
        return literal + shift if literal > 0 else literal - shift

    return [
        Question(Rows.of([*map(moved, clause)] for clause in added), [*map(moved, assumptions)])
        for added, assumptions in whole.questions
    ]


def _by_pysat(name: str, whole: Formula, timeout: float) -> Row:
    """Only for a worker process: at the timeout, the system ends it. Our checks are not timed."""
    from pysat.solvers import Solver

    questions, answers = _over_both(whole), list[bool]()
    questions[0] = questions[0]._replace(added=whole.given_clauses())
    clauses, checker, count = GrowingRows(), ModelFollower(), 0
    seconds, clock = 0.0, Clock(None)
    with Solver(name=SHORT_NAMES.get(name, name)) as solver:
        for added, assumptions in questions:
            signal.setitimer(signal.ITIMER_REAL, min(max(timeout - seconds, 1e-6), 1e8))
            clock.start()
            try:
                solver.append_formula(list(added))
                answers.append(solver.solve(assumptions=assumptions))
                found = solver.get_model() if answers[-1] else solver.get_core()
            finally:
                seconds += clock.seconds
                signal.setitimer(signal.ITIMER_REAL, 0)
            clauses.add(added)
            count = max(count, int(np.abs(added.items).max(initial=0)), *map(abs, assumptions))
            if answers[-1]:
                values, model = np.zeros(count, np.int8), np.array(found or (), np.int64)
                values[model[model > 0] - 1] = 1
                checker.check(clauses.rows, values)
                if any(values[abs(x) - 1] != (x > 0) for x in assumptions):
                    raise CheckError("the checker rejects a model: an assumption does not hold")
    return _columns(answers) | {"seconds": round(seconds, 6), "verified": all(answers) or None}


def run_series(who: Contender, given: Given, options: Options) -> Row:
    whole = given.instance.as_formula()
    if who.rule is None:
        return outcome_row(**_by_pysat(who.name, whole, options.timeout), **_charge(given, options))
    if who.name != "auto":
        raise InputError("only auto, as a sitting, answers the questions of a file in iCNF")
    return _by_sitting(given, whole.questions, options)
