"""``--strategy auto``: which rule a run starts with."""

from partlll._engine.contract import Rule
from partlll._protocols.constraints.problem import ConstraintProblem
from partlll._protocols.constraints.resampling import resample
from partlll._protocols.constraints.walking import Walking
from partlll._rows import Rows


def choose(problem: ConstraintProblem) -> Rule[Rows]:
    if (shortcut := problem.shortcut()) is not None:
        return shortcut
    holds = problem.bounds is not None and problem.bounds.holds
    rule = resample(problem) if holds else Walking(problem, fallback=True)
    rule.fallback = True
    return rule
