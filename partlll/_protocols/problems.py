"""From instances to public parameters, and from those to a problem for the engine."""

from collections.abc import Sequence
from typing import Any

from partlll._instances.edge_coloring import EdgeColoring
from partlll._instances.instance import Instance
from partlll._protocols.agreement.problem import agreement
from partlll._protocols.constraints import publishing as constraints
from partlll._protocols.edges import problem as edges
from partlll._protocols.parameters import PublicParameters, PublicProblem, Settings
from partlll._protocols.table import EDGES


def build_problem(public: PublicParameters) -> PublicProblem[Any]:
    if (unsettled := agreement(public)) is not None:
        return unsettled
    return edges.EdgeProblem(public) if public.problem in EDGES else constraints.build(public)


def measure_public(
    instance: Instance, shares: Sequence[Any], settings: Settings
) -> PublicParameters:
    """The public parameters, from someone who sees both ``shares`` of ``instance``."""
    if isinstance(instance, EdgeColoring):
        return edges.measure_public(instance, settings)
    return constraints.measure_public(instance, shares, settings)


def check_share(share: Any, public: PublicParameters) -> None:
    """Refuse one party's share if it alone contradicts the public parameters."""
    (edges if public.problem in EDGES else constraints).check_share(share, public)
