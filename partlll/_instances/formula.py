"""Formulas in conjunctive normal form.

Inside, the variables are 1, 2, ..., n, and the labels are the input's numbers for them. The two
are the same unless the formula is *compact*: its header declared a great many variables, and it
keeps only the few that occur.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from partlll._choices import ProblemName
from partlll._errors import InputError
from partlll._instances import checker
from partlll._instances.instance import Facts, Instance, Labels, excerpt
from partlll._instances.judgement import Matching
from partlll._instances.name_table import NameLine
from partlll._instances.names import Names
from partlll._instances.normal import normalize
from partlll._rows import Array, Rows, distinct

# A formula is made compact if it declares more than this many variables, and this many for each
# literal. Otherwise memory for every variable is small, or in proportion to the file.
_MANY_VARIABLES, _VARIABLES_PER_LITERAL = 1 << 18, 4


@dataclass(frozen=True, eq=False)
class Occurring(Sequence[int]):
    """The labels of a compact formula: increasing ``numbers`` from 1 to ``declared``."""

    numbers: Array
    declared: int

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, place: Any) -> Any:
        return self.numbers[place].tolist()

    def __iter__(self) -> Iterator[int]:
        yield from self.numbers.tolist()

    def places(self, wanted: Array) -> Array:
        """Where each of the ``wanted`` numbers stands, or -1."""
        places = np.searchsorted(self.numbers, wanted)
        return np.where(np.append(self.numbers, 0)[places] == wanted, places, -1)


def declared_count(labels: Labels) -> int:
    return labels.declared if isinstance(labels, Occurring) else len(labels)


def as_given(literals: Array, labels: Labels) -> Array:
    """Literals over 1, ..., n, by the input's numbers."""
    if not isinstance(labels, Occurring):
        return literals
    given: Array = np.sign(literals) * labels.numbers[np.abs(literals) - 1]
    return given


def as_dimacs(share: Rows) -> Rows:
    """Clauses of items, 2·variable + negated, as clauses of literals."""
    return share.with_items(((share.items >> 1) + 1) * (1 - 2 * (share.items & 1)))


def model_literals(values: Array, labels: Labels, first: int, last: int) -> Array:
    """The literals of the input's variables from ``first`` to ``last``, under ``values``.

    A variable that occurs nowhere is false. One whose value is not known, -1, is left out.
    """
    if isinstance(labels, Occurring):
        start, end = np.searchsorted(labels.numbers, np.array([first, last + 1], np.int32))
        chosen = np.zeros(last + 1 - first, np.int8)
        chosen[labels.numbers[start:end] - first] = values[start:end]
    else:
        chosen = values[first - 1 : last].astype(np.int8)
    literals: Array = np.arange(first, last + 1, dtype=np.int32) * (2 * chosen - 1)
    return literals[chosen >= 0] if chosen.min(initial=0) < 0 else literals


class Question(NamedTuple):
    """An ``a`` line of iCNF. Both parts are by the input's numbers."""

    added: Rows  # the clauses since the question before
    assumptions: list[int]


@dataclass(eq=False)
class Formula(Instance):
    """Clauses of DIMACS literals, with the repeats and tautologies that they were given with."""

    labels: Labels
    clauses: Rows
    lines: tuple[NameLine, ...] = ()  # comments that may name variables, by the input's numbers
    matching: Matching | None = None
    comments: Sequence[str] = field(default=(), repr=False)  # all of a formula that was just read
    questions: Sequence[Question] = field(default=(), repr=False)  # that follow these clauses

    name = ProblemName.SAT

    @staticmethod
    def of(variable_count: int, clauses: Rows) -> "Formula":
        return Formula(range(1, variable_count + 1), clauses)

    @property
    def declared(self) -> int:
        """The number of variables that a model names."""
        return declared_count(self.labels)

    def __iter__(self) -> Iterator[list[int]]:
        """Each clause as a list of literals, as PySAT takes them."""
        return iter(self.given_clauses())

    def to_list(self) -> list[list[int]]:
        return list(self)

    def given_clauses(self) -> Rows:
        return self.clauses.with_items(as_given(self.clauses.items, self.labels))

    @cached_property
    def occurring(self) -> Array:
        """The input's numbers for the variables in the clauses."""
        return distinct(np.abs(as_given(self.clauses.items, self.labels)))

    def names(self, *, forced: bool = False) -> Names:
        if not self.lines:  # which spares a pass over the clauses
            return Names({}, {}, 0, False, [])
        return Names.of(self.lines, self.occurring, forced=forced)

    @cached_property
    def variable_names(self) -> dict[int, str]:
        return self.names(forced=self.matching is not None and self.matching.by_name).texts

    @property
    def file_prefix(self) -> str:
        """What a message about this formula starts with."""
        return "".join(f"{origin.file}: " for origin in self.origins)

    def compacted(self) -> "Formula":
        """The formula over the variables that occur, if nearly all that it declares are idle."""
        count, literals = len(self.labels), self.clauses.items
        if self.apart is not None or count <= max(
            _MANY_VARIABLES, _VARIABLES_PER_LITERAL * len(literals)
        ):
            return self
        return self.over(Occurring(self.occurring, self.declared))

    def over(self, labels: Labels) -> "Formula":
        """The same clauses over ``labels``, which must hold every variable in them."""
        if self.declared > (public := declared_count(labels)):
            raise InputError(f"it has {self.declared} variables, but only {public} are public")
        clauses = self.given_clauses()
        if isinstance(labels, Occurring):
            places = labels.places(np.abs(clauses.items))
            if (places < 0).any():
                missing = abs(clauses.items[np.argmax(places < 0)])
                raise InputError(f"variable {missing} is not among the public variables")
            clauses = clauses.with_items(np.sign(clauses.items) * (places + 1))
        moved = Formula(labels, clauses, self.lines, self.matching)
        moved.origins, moved.questions = self.origins, self.questions
        return moved

    def __len__(self) -> int:
        return len(self.clauses)

    def scopes(self) -> Rows:
        return self.clauses.with_items(np.abs(self.clauses.items) - 1)

    def constraints(self) -> Iterator[tuple[int, ...]]:
        return map(tuple, self.given_clauses())

    def select(self, keep: Array) -> "Formula":
        return Formula(self.labels, self.clauses.select(keep), self.lines)

    def share(self, keep: Array | None = None) -> Rows:
        return normalize(self.clauses, keep, signed=True)

    def with_share(self, share: Rows) -> "Formula":
        return Formula(self.labels, as_dimacs(share))

    def obstacle(self, budget: object = None) -> str | None:
        empty = np.flatnonzero(self.clauses.widths == 0)
        return f"clause {empty[0] + 1} is empty" if len(empty) else None

    def violation(self, solution: Array) -> str | None:
        clause = checker.false_clause(self.clauses, solution)
        if clause is None:
            return None
        literals = as_given(self.clauses.row(clause), self.labels)
        return f"clause {clause + 1} is not satisfied: {excerpt(literals)}"

    def facts(self, solution: Array | None) -> Facts:
        facts: Facts = {"variables": self.declared, "clauses": len(self)}
        if isinstance(self.labels, Occurring):
            facts |= {"occurring_variables": len(self.labels), "occurring_set_is_public": True}
        return facts | (self.matching or Matching(False, self.declared)).facts()

    def as_formula(self) -> "Formula":
        return self

    def called(self, label: Hashable) -> Hashable:
        return self.variable_names.get(label, label) if isinstance(label, int) else label

    def notices(self) -> list[str]:
        return [] if self.matching is None else list(self.matching.notices())

    def doubt(self, joints: Callable[[], Array]) -> str:
        """What to add to "unsatisfiable". The shares meet in the ``joints`` of the refutation."""
        if self.matching is None or self.obstacle() is not None:
            return ""
        return self.matching.doubt(lambda: joints().tolist(), self.called)
