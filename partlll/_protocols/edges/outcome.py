"""What a run has found out about Δ and the budget, from its public state alone."""

from typing import Any

from partlll._engine.conversation import Conversation
from partlll._protocols.edges.claims import Claims
from partlll._protocols.edges.handover import EdgeHandover
from partlll._protocols.edges.problem import EdgeProblem


def color_facts(talk: Conversation[Any]) -> dict[str, Any]:
    """For the report. ``color_limit`` is what the checker must hold the colors to."""
    problem, handover = talk.problem, talk.handover
    if not isinstance(problem, EdgeProblem):
        return {}
    facts, used = problem.facts(), 0
    answer = handover if isinstance(handover, EdgeHandover) and handover.is_answered else None
    if answer is not None:
        used = answer.color_count
    if facts["max_degree"] is None and talk.rule is not None:
        if answer is not None:
            degree = answer.degree
        else:
            degree = talk.rule.opening.degree if isinstance(talk.rule, Claims) else 0
        is_exact = answer is not None and answer.is_exact
        facts["max_degree" if is_exact else "degree_at_least"] = degree
        facts["color_budget"] = problem.allowance.colors(degree)
    budget = facts["color_budget"]
    over = budget is not None and used > budget
    return facts | {"color_limit": used if over else budget, "over_budget": over}
