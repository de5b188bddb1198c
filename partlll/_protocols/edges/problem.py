"""Edge coloring on the engine: its public parameters, its budget and its handover."""

from dataclasses import replace
from typing import Any

from partlll._engine.contract import Handover, Survey
from partlll._errors import InputError
from partlll._instances.edge_coloring import EdgeColoring, color_budget
from partlll._instances.graph import max_degree
from partlll._protocols.edges.constants import checked_constants
from partlll._protocols.edges.handover import EdgeHandover
from partlll._protocols.edges.survey import DegreeSurvey
from partlll._protocols.edges.tails import fit, lll_bounds
from partlll._protocols.parameters import PublicParameters, PublicProblem, Settings
from partlll._rows import Array


class EdgeProblem(PublicProblem[Array]):
    def __init__(self, public: PublicParameters) -> None:
        super().__init__(public)
        self.vertex_count, self.degree = len(public.labels), public.max_degree or 0
        self.constants = None
        if self.rule_name == "paper" and self.degree > 0:
            self.constants = checked_constants(self.settings, self.degree)
            self.bounds = lll_bounds(self.constants, self.vertex_count)
        self.budget = color_budget(self.settings.eps, self.degree)
        if self.rule_name == "disjoint":
            self.budget = 2 * self.degree

    def survey(self) -> Survey[Array] | None:
        if self.public.max_degree is not None:
            return None
        return DegreeSurvey(
            self.vertex_count, lambda degree: EdgeProblem(replace(self.public, max_degree=degree))
        )

    def handover(self) -> Handover[Array]:
        return EdgeHandover(self.vertex_count, self.degree)

    def facts(self) -> dict[str, Any]:
        if self.public.max_degree is None:
            return {"max_degree": None, "color_budget": None}
        facts: dict[str, Any] = {"max_degree": self.degree, "color_budget": self.budget}
        if (constants := self.constants) is not None:
            facts |= {"palettes": constants.palettes, "xi": float(constants.xi)}
            facts |= {"load": constants.load}
        return facts


def measure_public(graph: EdgeColoring, settings: Settings) -> PublicParameters:
    degree = max_degree(graph.edges)
    if settings.private_variables:
        raise InputError("--private-variables does not apply to edge coloring")
    if settings.max_degree is not None and settings.max_degree < degree:
        raise InputError(f"--max-degree is {settings.max_degree}, but the graph has Δ = {degree}")
    degree = settings.max_degree or degree
    if settings.fit:
        chosen = (settings.palettes, settings.xi, settings.load)
        if settings.method != "paper" or chosen != (None, None, None):
            raise InputError("--fit needs --method paper, without --palettes, --xi or --load")
        if degree > 0:
            best = fit(settings.eps, degree, len(graph.labels))
            settings = replace(settings, palettes=best.palettes, xi=best.xi, load=best.load)
    return PublicParameters(graph.name, graph.labels, settings, max_degree=degree)


def check_share(share: Array, public: PublicParameters) -> None:
    if public.max_degree is not None and (own := max_degree(share)) > public.max_degree:
        raise InputError(
            f"this share alone has degree {own}, above the public max_degree of "
            f'{public.max_degree}; correct the public parameters, or leave out "max_degree"'
        )
