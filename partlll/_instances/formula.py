"""Formulas in conjunctive normal form."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from partlll._choices import ProblemName
from partlll._instances import checker
from partlll._instances.instance import Instance, Labels, excerpt
from partlll._instances.normal import normalize
from partlll._rows import Array, Rows


@dataclass(eq=False)
class Formula(Instance):
    """Clauses of DIMACS literals, as they were given. The labels are 1, 2, ..., n."""

    labels: Labels
    clauses: Rows

    name = ProblemName.SAT

    @staticmethod
    def of(variable_count: int, clauses: Rows) -> "Formula":
        return Formula(range(1, variable_count + 1), clauses)

    def __len__(self) -> int:
        return len(self.clauses)

    def lowest(self) -> Array:
        return self.clauses.reduce(np.minimum, np.abs(self.clauses.items), 1) - 1

    def select(self, keep: Array) -> "Formula":
        return Formula(self.labels, self.clauses.select(keep))

    def share(self, keep: Array | None = None) -> Rows:
        return normalize(self.clauses, keep, signed=True)

    def obstacle(self) -> str | None:
        empty = np.flatnonzero(self.clauses.widths == 0)
        return f"clause {empty[0] + 1} is empty" if len(empty) else None

    def violation(self, solution: Array) -> str | None:
        clause = checker.false_clause(self.clauses, solution)
        if clause is None:
            return None
        return f"clause {clause + 1} is not satisfied: {excerpt(self.clauses.row(clause))}"

    def facts(self, solution: Array | None) -> dict[str, Any]:
        return {"variables": len(self.labels), "clauses": len(self)}
