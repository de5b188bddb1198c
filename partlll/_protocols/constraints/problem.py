"""What SAT, hypergraph coloring and list coloring give the engine and the rules."""

from abc import abstractmethod
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from partlll._choices import ProblemName
from partlll._engine.contract import (
    Handover,
    PrivateParameters,
    Rule,
    Survey,
)
from partlll._protocols.constraints.census import BoundsSurvey
from partlll._protocols.constraints.handover import Codec, ConstraintHandover
from partlll._protocols.constraints.variables import Variables
from partlll._protocols.parameters import PublicProblem
from partlll._protocols.table import offers
from partlll._rows import Array, Rows
from partlll._solvers.walk.domains import Domains


class ConstraintProblem(PublicProblem[Rows]):
    @cached_property
    def variables(self) -> Variables:
        public = self.public
        signed = public.problem is ProblemName.SAT
        return Variables(len(public.labels), self.domains(), signed, public.private)

    def domains(self) -> Domains:
        return Domains.uniform(2)

    def shortcut(self) -> Rule[Rows] | None:
        """A rule without messages, where the paper gives one for these public parameters."""
        return None

    @abstractmethod
    def probability(self, width: int) -> Fraction:
        """Of a bad event in a constraint with ``width`` variables."""

    @abstractmethod
    def solve(self, constraints: Rows, own: PrivateParameters) -> Array:
        """One party's search, after a handover: a choice for every variable."""

    @property
    def widths(self) -> range:
        """The sizes that a constraint may have."""
        return range(1 if self.variables.signed else 2, self.variables.count + 1)

    @property
    def resampled_variables(self) -> Variables:
        """The variables of the LLL instance."""
        return self.variables

    def event_counts(self, share: Rows) -> Array:
        """The number of bad events in each constraint."""
        return np.ones(len(share), np.int32)

    def survey(self) -> Survey[Rows] | None:
        offer = offers(self.public.problem).get(self.rule_name)
        if self.bounds is not None or offer is None or not offer.uses_bounds or self.shortcut():
            return None
        return BoundsSurvey(self, lambda bounds: type(self)(replace(self.public, bounds=bounds)))

    def handover(self) -> Handover[Rows]:
        return ConstraintHandover(Codec(self.variables, self.widths), self.solve)

    def facts(self) -> dict[str, Any]:
        private = self.variables.private
        if private is None:
            return {}
        return {"private_variables": len(private), "shared_set_is_public": True}
