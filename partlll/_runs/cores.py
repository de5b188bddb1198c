"""Why a formula has no solution: the few clauses that conflict, and whose they are."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from partlll._engine.side import Role
from partlll._errors import CheckError
from partlll._instances.formula import Formula, as_dimacs, as_given
from partlll._instances.normal import normalize
from partlll._instances.proof_checker import first_flaw
from partlll._rows import Array, Rows

_QUICK = 300  # clauses of a proof, which are shrunk in no time
_SHOWN = 8  # clauses in a summary
DISCLOSED, IMPLIED, ASSUMED = 0, -1, -2  # in place of a clause's number


class CoreClause(list[int]):
    """DIMACS literals. ``names`` has the name of each one's variable, or None.

    ``owner`` is "alice" or "bob". ``number`` is the clause's place in that party's share, from 1;
    None if the peer disclosed it. ``is_implied``: the peer's share only implies it.
    ``is_assumed``: it is an assumption of a question.
    """

    owner: str
    number: int | None
    is_implied: bool
    is_assumed: bool = False
    names: list[str | None]

    @property
    def title(self) -> str:
        owner = self.owner.title()
        if self.is_assumed:
            return "assumed"
        if self.number is not None:
            return f"{owner}'s clause {self.number}"
        return f"implied by {owner}'s share" if self.is_implied else f"a clause of {owner}'s"

    @property
    def words(self) -> str:
        pairs = zip(self, self.names, strict=True)
        said = (
            ("not " if literal < 0 else "") + (name or str(abs(literal))) for literal, name in pairs
        )
        return " or ".join(said) or "empty"


def format_core(core: Sequence[CoreClause]) -> bytes:
    """As DIMACS, with the variables' names and each clause's owner in comments."""
    names = {abs(x): name for each in core for x, name in zip(each, each.names, strict=True)}
    lines = [f"c {number} {name}" for number, name in sorted(names.items()) if name]
    lines.append(f"p cnf {max(names, default=0)} {len(core)}")
    for clause in core:
        lines += [f"c {clause.title}: {clause.words}", " ".join(map(str, (*clause, 0)))]
    return "".join(f"{line}\n" for line in lines).encode()


@dataclass(frozen=True, eq=False)
class Conflict:
    """A contradictory ``formula``, and the clauses of it that a checked proof ``used``."""

    formula: Formula
    is_alice: Array
    used: Rows
    numbers: Array  # each clause's place in its file, from 1; or how it came to be there

    @cached_property
    def _traced(self) -> Array:
        clauses = self.formula.clauses
        if len(empty := np.flatnonzero(clauses.widths == 0)):
            return empty[:1]
        units = np.flatnonzero(clauses.widths == 1)
        literals = clauses.items[clauses.offsets[units]]
        for literal in np.intersect1d(literals, -literals)[-1:]:  # no core is plainer
            return np.sort(units[[np.argmax(literals == literal), np.argmax(literals == -literal)]])
        is_near = clauses.reduce(np.logical_and, np.isin(clauses.items, self.used.items), True)
        near, wanted = np.flatnonzero(is_near), set(map(frozenset, self.used))
        firsts: dict[frozenset[int], int] = {}
        for place, clause in zip(near.tolist(), map(frozenset, clauses.take(near)), strict=True):
            if clause in wanted:
                firsts.setdefault(clause, place)
        return np.array(list(firsts.values()), np.int64)

    @cached_property
    def _places(self) -> Array:
        """The traced clauses, less those that a search can do without."""
        from partlll._solvers.sat.cores import refute, shrink

        clauses = self.formula.clauses.take(traced := self._traced)
        if len(traced) <= 2:
            return traced
        variables, dense = np.unique(np.abs(clauses.items), return_inverse=True)
        clauses = normalize(clauses.with_items(np.sign(clauses.items) * (dense + 1)), signed=True)
        core = clauses.take(kept := shrink(clauses, len(variables)))
        if len(kept) == len(traced) or (proof := refute(core, len(variables))) is None:
            return traced
        if (flaw := first_flaw(as_dimacs(core), proof, Rows.of([[]]))) is not None:
            raise CheckError(f"the checker rejects the core: {flaw}")
        places: Array = traced[kept]
        return places

    def core(self) -> list[CoreClause]:
        formula, names, core = self.formula, self.formula.variable_names, []
        clauses = formula.clauses.take(self._places)
        given = clauses.with_items(as_given(clauses.items, formula.labels))
        for place, literals in zip(self._places.tolist(), given, strict=True):
            core.append(clause := CoreClause(literals))
            number = int(self.numbers[place])
            clause.owner = str(Role.ALICE if self.is_alice[place] else Role.BOB)
            clause.number = number if number > 0 else None
            clause.is_implied, clause.is_assumed = number == IMPLIED, number == ASSUMED
            clause.names = [names.get(abs(literal)) for literal in literals]
        return core

    def small_core(self) -> Sequence[CoreClause]:
        """The core if it is quick to find and to read, else nothing."""
        is_small = len(self.used) <= _QUICK and len(self._places) <= _SHOWN
        return self.core() if is_small else ()

    def joints(self) -> Array:
        """The variables through which the two parties' clauses in the core meet."""
        places = self._places if len(self.used) <= _QUICK else self._traced
        is_alice, formula = self.is_alice[places], self.formula
        alices, bobs = (formula.clauses.take(places[side]).items for side in (is_alice, ~is_alice))
        return as_given(np.intersect1d(np.abs(alices), np.abs(bobs)), formula.labels)
