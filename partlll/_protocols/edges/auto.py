"""``--method auto``: which rule a run starts with."""

from partlll._engine.contract import Ledger
from partlll._engine.script import Outcome, Script
from partlll._protocols.edges.claims.first_version import first_claims
from partlll._protocols.edges.claims.rule import claims
from partlll._protocols.edges.disjoint import disjoint
from partlll._protocols.edges.problem import EdgeProblem


def auto(problem: EdgeProblem, ledger: Ledger) -> Script[Outcome]:
    degree = problem.allowance.stated
    if degree is not None and problem.budget >= 2 * degree and not problem.settings.multigraph:
        return disjoint(problem, ledger)
    return claims(problem, ledger) if problem.version.has_opening else first_claims(problem, ledger)
