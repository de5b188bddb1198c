"""Edge coloring on the engine: its public parameters, its budget and its handover."""

from dataclasses import replace
from typing import Any

from partlll._engine.contract import Handover, Survey
from partlll._errors import InputError
from partlll._instances.edge_coloring import EdgeColoring
from partlll._instances.graph import label_key, max_degree
from partlll._protocols.edges.budget import Budget
from partlll._protocols.edges.constants import checked_constants
from partlll._protocols.edges.handover import EdgeHandover
from partlll._protocols.edges.shares import EdgeShare, Naming, edges_of, needs_vertex_list
from partlll._protocols.edges.survey import DegreeSurvey
from partlll._protocols.edges.tails import fit, lll_bounds
from partlll._protocols.parameters import PublicParameters, PublicProblem, Settings

# Methods for simple graphs and an exact Δ, whose colors are 2Δ less this many whatever ε is.
_SHORT_OF_DOUBLE = {"disjoint": 0, "deterministic": 1}


class EdgeProblem(PublicProblem[Any]):
    """``degree`` is the public Δ, or 0 without one; ``budget`` is the colors that it allows."""

    def __init__(self, public: PublicParameters) -> None:
        super().__init__(public)
        settings = self.settings
        self.vertex_count, self.degree = len(public.labels), public.max_degree or 0
        self.naming, self.allowance = Naming(public), Budget(settings, public.max_degree)
        self.budget = self.allowance.colors(self.degree)
        self.constants = None
        built_in = settings.maker is None
        # These can do with a lower bound on Δ, and with parallel edges.
        self._is_flexible = built_in and self.rule_name in ("auto", "handover")
        if settings.multigraph and built_in and not self._is_flexible:
            raise InputError(
                f"--method {self.rule_name} needs a simple graph; for a multigraph, "
                "use auto or handover"
            )
        if not public.listed and needs_vertex_list(public):
            raise InputError(
                f"--method {self.rule_name} needs a common list of vertices: give --public"
            )
        if self._is_flexible and self.budget < self.degree:
            # A stated Δ is only an upper bound, so the true one may still fit.
            self.allowance = Budget(settings, None)
        elif built_in and self.rule_name == "paper" and self.degree > 0:
            self.constants = checked_constants(settings, self.degree)
            self.bounds = lll_bounds(self.constants, self.vertex_count)
        elif built_in and self.rule_name in _SHORT_OF_DOUBLE:
            needed = max(2 * self.degree - _SHORT_OF_DOUBLE[self.rule_name], 0)
            if settings.budget is not None and needed > self.budget:
                raise InputError(
                    f"--method {self.rule_name} needs {needed:,} colors, but the budget is "
                    f"{self.budget:,}; use --method auto"
                )
            self.budget = needed

    def survey(self) -> Survey[Any] | None:
        if self.public.max_degree is not None or (self._is_flexible and self.version > 1):
            return None
        return DegreeSurvey(
            self.public.labels, lambda degree: EdgeProblem(replace(self.public, max_degree=degree))
        )

    def handover(self) -> Handover[EdgeShare]:
        return EdgeHandover(self.naming, self.allowance)

    def facts(self) -> dict[str, Any]:
        if self.public.max_degree is None:
            return {"max_degree": None, "color_budget": self.allowance.fixed}
        facts: dict[str, Any] = {"max_degree": self.degree, "color_budget": self.budget}
        if (constants := self.constants) is not None:
            facts |= {"palettes": constants.palettes, "xi": float(constants.xi)}
            facts |= {"load": constants.load}
        return facts


def measure_public(graph: EdgeColoring, settings: Settings) -> PublicParameters:
    degree = max_degree(graph.edges)
    if settings.private_variables:
        raise InputError("--private-variables does not apply to edge coloring")
    if settings.unknown_degree:
        return _without_degree(graph, settings)
    if settings.max_degree is not None and settings.max_degree < degree:
        raise InputError(f"--max-degree is {settings.max_degree}, but the graph has Δ = {degree}")
    degree = settings.max_degree or degree
    if settings.fit:
        chosen = (settings.palettes, settings.xi, settings.load)
        if settings.method != "paper" or chosen != (None, None, None):
            raise InputError("--fit needs --method paper, without --palettes, --xi or --load")
        if degree > 0:
            best = fit(settings, degree, len(graph.labels))
            settings = replace(settings, palettes=best.palettes, xi=best.xi, load=best.load)
    return PublicParameters(graph.name, graph.labels, settings, max_degree=degree)


def _without_degree(graph: EdgeColoring, settings: Settings) -> PublicParameters:
    """What two sites would know with no public file: no Δ and, where it can be spared, no list."""
    if settings.max_degree is not None or settings.fit:
        raise InputError("--unknown-degree excludes --max-degree and --fit")
    unlisted = PublicParameters.unlisted(graph.name, settings)
    # Python's labels 1 and "1" are two vertices, but would have one fingerprint.
    if needs_vertex_list(unlisted) or len(set(map(label_key, graph.labels))) < len(graph.labels):
        return PublicParameters(graph.name, graph.labels, settings)
    return unlisted


def check_share(share: EdgeShare, public: PublicParameters) -> None:
    if public.max_degree is not None and (own := max_degree(edges_of(share))) > public.max_degree:
        raise InputError(
            f"this share alone has degree {own}, above the public max_degree of "
            f'{public.max_degree}; correct the public parameters, or leave out "max_degree"'
        )
