"""``--method auto``: which rule a run starts with."""

from partlll._engine.contract import Rule
from partlll._protocols.edges.claims import Claims
from partlll._protocols.edges.disjoint import disjoint
from partlll._protocols.edges.problem import EdgeProblem
from partlll._rows import Array


def choose(problem: EdgeProblem) -> Rule[Array]:
    is_roomy = problem.budget >= 2 * problem.degree and not problem.settings.multigraph
    return disjoint(problem) if is_roomy else Claims(problem)
