"""From instances to public parameters, and from those to a problem for the engine."""

from dataclasses import replace
from typing import Any

from partlll._choices import ProblemName
from partlll._instances.instance import Instance
from partlll._protocols.agreement.problem import with_agreement
from partlll._protocols.constraints.hypercolor import HypergraphProblem
from partlll._protocols.constraints.listcolor import ListProblem
from partlll._protocols.constraints.sat import SatProblem
from partlll._protocols.edges.problem import EdgeProblem
from partlll._protocols.parameters import PublicParameters, PublicProblem
from partlll._protocols.settings import Settings
from partlll._rows import Array

_PROBLEMS: dict[ProblemName, type[PublicProblem[Any]]] = {
    ProblemName.SAT: SatProblem,
    ProblemName.HYPERCOLOR: HypergraphProblem,
    ProblemName.LISTCOLOR: ListProblem,
    ProblemName.EDGECOLOR: EdgeProblem,
}


def problem_class(name: ProblemName) -> type[PublicProblem[Any]]:
    return _PROBLEMS[name]


def build_problem(public: PublicParameters) -> PublicProblem[Any]:
    if public.is_schedule:
        from partlll._protocols.edges.schedule.rule import ScheduleProblem  # few runs need it

        return with_agreement(public, ScheduleProblem)
    return with_agreement(public, _PROBLEMS[public.problem])


def publish(
    instance: Instance, is_alice: Array, settings: Settings, seed: int | None
) -> tuple[PublicParameters, list[Any]]:
    """The public parameters, with the public ``seed``, and the two shares."""
    settings = settings.with_values(instance.traits)
    public, shares = _PROBLEMS[instance.name].publish(instance, [is_alice, ~is_alice], settings)
    return replace(public, seed=seed), shares
