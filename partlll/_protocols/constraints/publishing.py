"""The public parameters of the three constraint problems."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from partlll._choices import ProblemName
from partlll._errors import InputError
from partlll._instances.instance import Instance
from partlll._instances.list_coloring import ListColoring
from partlll._protocols.constraints.census import least_degree, measure
from partlll._protocols.constraints.hypercolor import HypergraphProblem
from partlll._protocols.constraints.listcolor import ListProblem
from partlll._protocols.constraints.problem import ConstraintProblem
from partlll._protocols.constraints.sat import SatProblem
from partlll._protocols.parameters import PublicParameters, Settings
from partlll._rows import Rows

_PROBLEMS: dict[ProblemName, type[ConstraintProblem]] = {
    ProblemName.SAT: SatProblem,
    ProblemName.HYPERCOLOR: HypergraphProblem,
    ProblemName.LISTCOLOR: ListProblem,
}


def build(public: PublicParameters) -> ConstraintProblem:
    return _PROBLEMS[public.problem](public)


def measure_public(
    instance: Instance, shares: Sequence[Rows], settings: Settings
) -> PublicParameters:
    lists = instance.lists if isinstance(instance, ListColoring) else None
    public = PublicParameters(instance.name, instance.labels, settings, lists)
    if settings.private_variables:
        alice, bob = map(build(public).variables.mentioned, shares)
        public = replace(
            public,
            private=np.flatnonzero(alice ^ bob),
            private_to_alice=np.flatnonzero(alice & ~bob),
        )
    return replace(public, bounds=measure(build(public), shares)[0])


def check_share(share: Rows, public: PublicParameters) -> None:
    if public.bounds is None:
        return
    problem = build(public)
    own = measure(problem, [share])[0]
    pairs: list[tuple[str, Fraction | int, Fraction | int]] = [
        ("M", own.event_count, public.bounds.event_count),
        ("p", own.probability, public.bounds.probability),
        ("h", own.shared_per_event, public.bounds.shared_per_event),
    ]
    # Our D is itself only a bound, so a smaller stated one may be right.
    if own.dependency_degree > public.bounds.dependency_degree:
        pairs.append(("D", least_degree(problem, share), public.bounds.dependency_degree))
    for name, ours, stated in pairs:
        if ours > stated:
            raise InputError(
                f"this share alone has {name} = {ours}, above the public bound of {stated}; "
                'correct the public parameters, or leave out "bounds"'
            )
