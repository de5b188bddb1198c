"""The public state of ``refine``, and the codes of its two kinds of note.

On the wire, variables are places among the shared ones. A counterexample is just a set of them:
the proposal tells its signs, since it violates every literal.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from partlll._codes.bits import Reader, Writer
from partlll._codes.change_model import ChangeModel
from partlll._codes.set_model import SetModel
from partlll._engine.contract import Disclosures
from partlll._engine.script import Incoming, Named
from partlll._engine.side import Role
from partlll._errors import PeerError
from partlll._protocols.constraints.problem import ConstraintProblem
from partlll._rows import Array, Rows, distinct

_GROUPS = 8  # of variables: by two bits of the value, and by whether it has just changed
_UNQUOTED_BITS = 16  # for each shared variable. This only sizes the code's tables
_NO_ROWS = Rows.of([])


class Exchange:
    def __init__(
        self,
        problem: ConstraintProblem,
        told: Disclosures,
        challenger: Role,
        size: int | None = None,
    ) -> None:
        """``size`` is the cost of the challenger's share, if it was quoted."""
        self._problem, self._variables = problem, problem.variables
        self._shared, self.challenger = self._variables.shared, challenger
        if size is None:
            size = _UNQUOTED_BITS * len(self._shared)
        self._places = (np.cumsum(self._variables.is_shared) - 1).astype(np.int32)
        self._is_boolean = problem.public.lists is None
        self._changes = ChangeModel(len(self._shared), skips=problem.version.skips_variables)
        self._sets = SetModel(len(self._shared), size // 16, False, _GROUPS)
        self._cores: SetModel | None = None
        if self._variables.private is not None:
            self._cores = SetModel(len(self._shared), size // 16, False, _GROUPS)
        self.constraints, self.lemmas = told.constraints[challenger], told.lemmas[challenger]
        self.choices = np.zeros(self._variables.count, np.int64)  # 0 for the private variables
        # Variables, here and below. The codes have yet to learn the first values of all.
        self.changed = self._shared
        self._complaints = Rows.of([])
        self._has_proposed = False  # with this copy; it alone is not public
        self._expect(Rows.of([]), Rows.of([]), self._complaints)

    def _values(self, variables: Array) -> Array:
        return self._variables.values(self.choices[variables], variables)

    def shared_values(self) -> Array:
        return self._variables.shared_values(self.choices[self._shared])

    def _by_size(self, changed: Array) -> Iterator[tuple[int, Array]]:
        """Those with a choice of where to move. A Boolean has none."""
        if self._is_boolean:
            return
        sizes = self._variables.sizes[changed]
        for size in distinct(sizes).tolist():
            yield size, changed[sizes == size]

    def write_proposal(self, writer: Writer, changed: Array, choices: Array) -> None:
        """Which shared variables change, and then how far each moves along its list."""
        self._changes.write(writer, self._places[changed])
        self._has_proposed = True
        for size, which in self._by_size(changed):
            writer.digits((choices[which] - self.choices[which] - 1) % size, size - 1)

    def read_proposal(self, turn: Incoming) -> None:
        self._read_changes(turn)
        turn.named = partial(self._problem.named, self.changed)

    def _read_changes(self, reader: Reader) -> None:
        before, self.changed = self.changed, self._shared[self._changes.read(reader)]
        if self._is_boolean:
            self.choices[self.changed] ^= 1
        for size, which in self._by_size(self.changed):
            moves = reader.digits(len(which), size - 1) + 1
            self.choices[which] = (self.choices[which] + moves) % size
        # Each counterexample has a variable that just changed, and mostly follows the values.
        variables = np.concatenate([before, self.changed])
        groups = 2 * (self._values(variables) & 3)
        groups[len(before) :] += 1
        for model in (self._sets, self._cores):
            if model is not None:
                model.regroup(self._places[variables], groups)

    def write_counterexamples(self, writer: Writer, violated: Rows, cores: Rows) -> None:
        """``violated`` constraints, and ``cores``: variables that cannot all keep their values.

        Only private variables make cores necessary.
        """
        sets = violated.with_items(self._places[violated.items >> self._variables.signed])
        if self._cores is not None:
            self._cores.write(writer, cores.with_items(self._places[cores.items]))
        self._sets.write(writer, sets)

    def read_counterexamples(self, turn: Incoming) -> None:
        cores = _NO_ROWS if self._cores is None else self._cores.read(turn)
        sets = self._sets.read(turn)
        if len(sets) + len(cores) == 0:
            raise PeerError("a message holds no counterexample")
        violated = sets.with_items(self._shared[sets.items])
        if self._variables.signed:
            violated = violated.with_items(2 * violated.items + self.choices[violated.items])
        self.constraints.append(self._problem.checked(violated))
        lemmas = cores
        if len(cores):
            variables = self._shared[cores.items]
            lemmas = cores.with_items(
                self._problem.clausal.literals(variables, self.choices[variables]) ^ 1
            )
        self.lemmas.append(lemmas)
        complaints = Rows.join([sets, cores]) if len(cores) else sets
        self._expect(violated, lemmas, complaints.with_items(self._shared[complaints.items]))
        turn.disclosed, turn.named = len(complaints), partial(self._named, violated, lemmas)

    def _named(self, constraints: Rows, lemmas: Rows) -> Named:
        if not self._variables.signed and len(lemmas):
            lemmas = lemmas.with_items(self._problem.clausal.variables(lemmas.items))
        return self._problem.named(constraints=Rows.join([constraints, lemmas]))

    def expect_another(self) -> None:
        """A proposal drew no counterexample, and yet another will come."""
        self._expect(_NO_ROWS, _NO_ROWS, _NO_ROWS)

    def expect_last(self, constraints: Rows) -> None:
        """Before the answer to a handover, which satisfies these further ``constraints``."""
        self._expect(constraints, Rows.of([]), self._complaints)

    def write_last(self, writer: Writer, choices: Array) -> None:
        """The answer as one more proposal.

        One that a stall left unsent has spoilt the proposer's code. A challenger must assume that.
        """
        writer.flag(is_spoilt := self._changes.is_unsent or not self._has_proposed)
        if is_spoilt:
            self._changes.start_afresh()
        changed = np.flatnonzero((choices != self.choices) & self._variables.is_shared)
        self.write_proposal(writer, changed, choices)

    def read_last(self, reader: Reader) -> None:
        if self._problem.version.skips_variables and reader.flag():
            self._changes.start_afresh()
        self._read_changes(reader)

    def _expect(self, constraints: Rows, lemmas: Rows, complaints: Rows) -> None:
        """Tell the code for the next proposal what it must satisfy, beside all that came before."""
        variables = np.concatenate([self.changed, self._complaints.items, complaints.items])
        states, self._complaints = self._values(variables) & 3, complaints
        states[len(variables) - len(complaints.items) :] |= 4
        if not len(constraints) and not len(lemmas) and self._is_boolean:
            clauses = _NO_ROWS
        elif self._is_boolean:
            clauses = Rows.join([*filter(len, [self._problem.clausal.of(constraints), lemmas])])
            if not (is_shared := self._variables.is_shared[clauses.items >> 1]).all():
                clauses = clauses.select(clauses.reduce(np.logical_and, is_shared, True))
            stays = (clauses.items & 1) ^ self.choices[clauses.items >> 1]
            clauses = clauses.with_items(2 * self._places[clauses.items >> 1] + stays)
        else:
            clauses = complaints.with_items(2 * self._places[complaints.items])
        self._changes.expect(self._places[variables], states, clauses, alone=not self._is_boolean)
