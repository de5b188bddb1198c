"""Edge coloring on the engine: its public parameters, its budget and its handover."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from partlll._engine.contract import Handover, Ledger, Problem
from partlll._engine.script import Script
from partlll._engine.side import Role
from partlll._errors import CheckError, InputError
from partlll._instances.edge_coloring import EdgeColoring
from partlll._instances.graph import max_degree
from partlll._instances.identity import label_keys
from partlll._instances.instance import Facts, Instance
from partlll._jit import in_threads
from partlll._phrases import Option, phrase
from partlll._protocols.edges.budget import Budget
from partlll._protocols.edges.degree import find_degree
from partlll._protocols.edges.handover import EdgeHandover
from partlll._protocols.edges.paper.constants import checked_constants
from partlll._protocols.edges.paper.tails import fit, lll_bounds
from partlll._protocols.edges.shares import EdgeShare, Naming, needs_vertex_list, own_share
from partlll._protocols.parameters import PublicParameters, PublicProblem
from partlll._protocols.settings import Settings
from partlll._protocols.table import Needs
from partlll._rows import Array


class EdgeProblem(PublicProblem[EdgeShare]):
    """``degree`` is the public Δ, or 0 without one; ``budget`` is the colors that it allows."""

    peers_obstacle = "a vertex has more edges than the budget has colors"

    def __init__(self, public: PublicParameters) -> None:
        super().__init__(public)
        settings, method = self.settings, Option("method", self.rule_name)
        self.vertex_count, self.degree = len(public.labels), public.max_degree or 0
        self.naming, self.allowance = Naming(public), Budget(settings, public.max_degree)
        self.budget = self.allowance.colors(self.degree)
        self.constants, needs, entry = None, public.needs, public.entry
        if public.is_schedule and self.rule_name not in ("auto", "handover"):
            cause = "{} cannot honor bars, fixed edges, slots or a plan; use auto or handover"
            raise InputError(phrase(cause, method))
        if settings.multigraph and Needs.SIMPLE_GRAPH in needs:
            advice = "for a multigraph, use auto or handover"
            raise InputError(phrase("{} needs a simple graph; {}", method, advice))
        if not public.listed and needs_vertex_list(public):
            raise InputError(phrase("{} needs a common list of vertices: give {public=}", method))
        if Needs.DEGREE not in needs and self.budget < self.degree:
            # A stated Δ is only an upper bound, so the true one may still fit.
            self.allowance = Budget(settings, None)
        if Needs.CONSTANTS in needs and self.degree > 0:
            self.constants = checked_constants(settings, self.degree)
            self.bounds = lll_bounds(self.constants, self.vertex_count)
        if entry is not None and entry.colors is not None:
            needed = entry.colors(self.degree)
            if settings.budget is not None and needed > self.budget:
                cause = f"needs {needed:,} colors, but the budget is {self.budget:,}"
                raise InputError(phrase("{} {}; use {method=auto}", method, cause))
            self.budget = needed

    @classmethod
    def publish(
        cls, instance: Instance, masks: Sequence[Array], settings: Settings
    ) -> tuple[PublicParameters, list[EdgeShare]]:
        assert isinstance(instance, EdgeColoring)
        if instance.terms is not None and settings.fit:
            raise InputError(phrase("{fit} cannot honor bars, fixed edges, slots or a plan"))
        if instance.apart is None:  # one share then has each edge
            settings = replace(settings, common_edges=False)
        public = (_without_degree if settings.unknown_degree else _with_degree)(instance, settings)
        public = replace(
            public,
            by_id=settings.common_edges and instance.ids is not None,
            is_aligned=settings.bipartite or not public.listed,
        )
        if (terms := instance.terms) is not None:
            # Without a list, only sites could find their common vertices.
            public = replace(public, labels=instance.labels, listed=True, is_schedule=True)
            public = replace(public, slots=terms.slots.digest if terms.slots else None)
            parts = instance.dealt(*map(np.flatnonzero, masks))
            return public, [own_share(part, public) for part in parts]
        shares = in_threads(instance.share, masks)
        return public, [own_share(instance, public, edges) for edges in shares]

    def own_share(self, instance: Instance, role: Role) -> EdgeShare:
        assert isinstance(instance, EdgeColoring)
        stated = self.public.max_degree
        if stated is not None and (own := max_degree(instance.edges)) > stated:
            raise InputError(
                f"this share alone has degree {own}, above the public max_degree of {stated}; "
                'correct the public parameters, or leave out "max_degree"'
            )
        return own_share(instance, self.public)

    def setup(self, ledger: Ledger) -> Script[Problem[EdgeShare]] | None:
        is_spared = Needs.DEGREE not in self.public.needs and self.version.has_opening
        return None if self.public.max_degree is not None or is_spared else self._find_degree()

    def _find_degree(self) -> Script[Problem[EdgeShare]]:
        degree = yield from find_degree(self.public.labels)
        return EdgeProblem(replace(self.public, max_degree=degree))

    def budget_for(self, instance: Instance) -> int | None:
        assert isinstance(instance, EdgeColoring)
        if instance.terms is None:
            return self.allowance.fixed
        return self.allowance.colors(self.degree or max_degree(instance.edges))

    def handover(self) -> Handover[EdgeShare]:
        return EdgeHandover(self.naming, self.allowance)

    def facts(self, found: Facts | None = None) -> Facts:
        """After a run, ``color_limit`` is what the checker must hold the colors to."""
        facts: Facts = {"max_degree": self.degree, "color_budget": self.budget}
        if self.public.max_degree is None:
            facts = {"max_degree": None, "color_budget": self.allowance.fixed, **(found or {})}
        if (constants := self.constants) is not None:
            facts |= {"palettes": constants.palettes, "xi": float(constants.xi)}
            facts |= {"load": constants.load}
        if found is None:
            return facts
        budget, used = facts["color_budget"], facts.pop("used", found.get("used", 0))
        over = budget is not None and used > budget
        return facts | {"color_limit": used if over else budget, "over_budget": over}

    def audit(self, instance: Instance, found: Facts) -> Facts:
        if self.public.max_degree is not None:
            return {}
        degree = max_degree(instance.share())
        if (theirs := found.get("degree_at_least") or found.get("max_degree") or 0) > degree:
            raise CheckError(f"the parties budgeted colors for Δ = {theirs}, but it is {degree}")
        return {"max_degree": degree}


def _with_degree(graph: EdgeColoring, settings: Settings) -> PublicParameters:
    degree, stated = max_degree(graph.edges), settings.max_degree
    if stated is not None and stated < degree:
        raise InputError(phrase("{max_degree} is {}, but the graph has Δ = {}", stated, degree))
    degree = stated or degree
    if settings.fit:
        needs = PublicParameters.unlisted(graph.name, settings).needs
        if Needs.CONSTANTS not in needs or settings.has_constants:
            raise InputError(
                phrase("{fit} needs {method=paper}, without {palettes}, {xi} or {load}")
            )
        if degree > 0:
            best = fit(settings, degree, len(graph.labels))
            settings = replace(settings, palettes=best.palettes, xi=best.xi, load=best.load)
    return PublicParameters(graph.name, graph.labels, settings, max_degree=degree)


def _without_degree(graph: EdgeColoring, settings: Settings) -> PublicParameters:
    """What two sites would know with no public file: no Δ and, where it can be spared, no list."""
    if settings.max_degree is not None or settings.fit:
        raise InputError(phrase("{unknown_degree} excludes {max_degree} and {fit}"))
    unlisted = PublicParameters.unlisted(graph.name, settings)
    # Python's labels 1 and "1" are two vertices, but would have one fingerprint.
    if needs_vertex_list(unlisted) or len(set(label_keys(graph.labels))) < len(graph.labels):
        return PublicParameters(graph.name, graph.labels, settings)
    return unlisted
