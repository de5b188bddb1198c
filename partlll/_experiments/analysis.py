"""What the paper says about one instance, without solving it."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from partlll._engine.conversation import Conversation, baseline
from partlll._engine.lll import Bounds
from partlll._experiments.color_degree import admit
from partlll._instances.graph import max_degree
from partlll._phrases import Option, phrase
from partlll._protocols.constraints.census import measure
from partlll._protocols.constraints.listcolor import ListProblem
from partlll._protocols.constraints.problem import ConstraintProblem
from partlll._protocols.edges.paper.constants import (
    MAX_PALETTES,
    Constants,
    fitting_degree,
    safe_degree,
)
from partlll._protocols.edges.paper.tails import lll_bounds
from partlll._protocols.parameters import PublicParameters
from partlll._protocols.problems import build_problem
from partlll._protocols.table import rule_option
from partlll._rows import Rows
from partlll._runs.local import Dealt
from partlll._runs.options import Options
from partlll._runs.venue import Given


def _test(condition: str, value: int, limit: Fraction) -> dict[str, Any]:
    """A condition ``value`` ≤ ``limit``. The margin is their ratio."""
    return {"applies": value <= limit, "condition": condition, "margin": float(value / limit)}


def _corollary(
    problem: ConstraintProblem, bounds: Bounds, shares: Sequence[Rows]
) -> dict[str, Any]:
    union = Rows.join(shares)
    if isinstance(problem, ListProblem):
        size, lists, edges = problem.list_size, problem.truncated_lists, union.items.reshape(-1, 2)
        degree = (
            max_degree(edges) if lists is None else admit(lists.items.reshape(-1, size), edges)[1]
        )
        return _test(
            f"Q ≥ 8d, with Q = {size} and d = {degree}", 8 * max(degree, 1), Fraction(size)
        )
    narrowest, width = (union.widths.min(), int(union.widths.max())) if len(union) else (0, 0)
    if narrowest != width or width == 0:
        sizes = f"their sizes go from {narrowest} to {width}"
        return {
            "applies": False,
            "condition": f"it needs constraints of one size k; {sizes}",
            "margin": None,
        }
    if problem.variables.signed:
        degree = measure(problem, shares)[1]
        limit = Fraction(2**width, 4 * width)
        return _test(f"d ≤ 2^(k−2)/k, with k = {width} and d = {degree}", degree, limit)
    degree = bounds.dependency_degree
    known = f"k = {width} and D {'=' if bounds.is_exact else '≤'} {degree}"
    test = _test(f"D+1 ≤ 2^(k−3), with {known}", degree + 1, Fraction(2**width, 8))
    return test | {"exact": bounds.is_exact}


def _paper_constants(
    public: PublicParameters, budget: int | None
) -> tuple[dict[str, Any] | None, Bounds | None]:
    settings, degree = public.settings, public.max_degree
    if not degree or budget is None or settings.multigraph:  # the paper's graphs are simple
        return None, None
    if settings.budget is not None:
        settings = replace(settings, eps=max(Fraction(budget, degree) - 1, Fraction(0)))
    if not (settings.eps if settings.xi is None else settings.xi):
        return None, None
    constants = Constants.of(settings, degree)
    fits = constants.colors <= budget
    fits = fits and constants.palettes <= MAX_PALETTES and constants.quotas_fit
    paper = {
        "palettes": constants.palettes,
        "xi": float(constants.xi),
        "load": constants.load,
        "colors": constants.colors,
        "fits": fits,
        "least_degree": fitting_degree(settings.eps) if settings.eps else None,
        "next_degree": fitting_degree(settings.eps, degree) if settings.eps else None,
        "safe_degree": safe_degree(settings.eps) if settings.eps else None,
    }
    return paper, lll_bounds(constants, len(public.labels)) if fits else None


def analyze(given: Given, options: Options) -> dict[str, Any]:
    instance, _, seed, public, shares = Dealt.of(given, options)
    if (chosen := public.settings.rule_name(instance.name)) not in ("auto", "resample", "paper"):
        option = Option(rule_option(instance.name), chosen)
        options.reading.notify(phrase("the analysis is of the paper's rule, not of {}", option))
    automatic = replace(public.settings, strategy="auto", method="auto", maker=None)
    problem = build_problem(replace(public, settings=automatic))
    found = {"problem": str(instance.name), **instance.facts(None), **problem.facts()}
    bounds, obstacle = problem.bounds, instance.obstacle(public.settings.budget)
    if isinstance(problem, ConstraintProblem) and bounds is not None:
        found["corollary"] = _corollary(problem, bounds, shares)
    else:
        found["paper"], bounds = _paper_constants(public, found.get("color_budget"))
    found |= {"lll": None, "theorem": None, "expected": None, "obstacle": obstacle}
    if bounds is not None:
        found["lll"] = {**bounds.as_dict(), "A": bounds.resamplings if bounds.holds else None}
        found["theorem"] = {
            "applies": bounds.holds,
            "condition": "λ < 1",
            "margin": bounds.condition,
            "exact": bounds.is_exact,
        }
        if bounds.holds:
            found["expected"] = {
                name: getattr(bounds, name) for name in ("resamplings", "rounds", "bits")
            }
    handover = None if obstacle else baseline(problem.handover(), shares)
    found["handover_bits"] = handover and handover.bits
    found["refuted_handover_bits"] = handover and handover.refuted_bits
    stage = Conversation(problem).stage
    found["auto"], found["auto_next"] = stage.name, None
    if stage.patience.switch is not None:
        found["auto_next"] = stage.patience.switch.to
    return found | {"seed": seed}
