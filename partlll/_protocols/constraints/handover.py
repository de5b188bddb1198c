"""Handover of constraints. The answer is the choice of every variable that the sender needs."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Protocol

import numpy as np

from partlll._codes.bits import Reader, Writer, digits_length
from partlll._codes.families import read_family
from partlll._codes.ordering import without
from partlll._codes.shares import ShareCode
from partlll._engine.contract import (
    Checkpoint,
    Contradiction,
    Disclosures,
    Handover,
    Named,
    PrivateParameters,
    Role,
    Script,
    Speaker,
)
from partlll._engine.versions import Kind, Version
from partlll._protocols.constraints.variables import Variables
from partlll._rows import Array, Rows, distinct


class Solvable(Protocol):
    """What a handover needs of a problem."""

    version: Version

    @property
    def variables(self) -> Variables: ...

    def checked(self, constraints: Rows) -> Rows: ...

    def solve(self, constraints: Rows, own: PrivateParameters, start: Array | None) -> Array: ...

    def named(self, variables: Array | None = None, constraints: Rows | None = None) -> Named: ...


class Transferring(Protocol):
    """Another way for the share to reach its receiver."""

    def run(self) -> Script[Array]: ...

    def confirmed(self) -> list[Rows]: ...


class ConstraintHandover(Handover[Rows]):
    """Sends what is not among the ``told`` constraints yet, and adds it to them."""

    transfer: Callable[[list[Rows], Role, int], Transferring] | None = None

    def __init__(self, problem: Solvable, told: Disclosures) -> None:
        self._problem, self._variables, self._told = problem, problem.variables, told
        self._code = ShareCode(self._variables.count, self._variables.signed)
        self._choices = np.zeros(self._variables.count, np.int64)
        self.least_cost, self.least_answer = 2, self._choices_length(self._variables.is_shared)

    def _by_size(self, wanted: Array) -> Iterator[tuple[int, Array]]:
        """The mask ``wanted``, cut into one for each size of list."""
        for size in distinct(np.diff(self._variables.domains.offsets)).tolist():
            yield size, wanted & (self._variables.sizes == size)

    def _choices_length(self, wanted: Array) -> int:
        groups = self._by_size(wanted)
        return sum(digits_length(int(np.count_nonzero(mask)), size) for size, mask in groups)

    def _write_choices(self, writer: Writer, choices: Array, wanted: Array) -> None:
        for size, mask in self._by_size(wanted):
            writer.digits(choices[mask], size)

    def _read_choices(self, reader: Reader, wanted: Array) -> None:
        for size, mask in self._by_size(wanted):
            self._choices[mask] = reader.digits(int(np.count_nonzero(mask)), size)

    def _start(self) -> Array | None:
        """Choices that the solution should be close to."""
        return None

    def _expect(self, sent: Rows) -> None:
        """The answer will satisfy these."""

    def cost(self, share: Rows, checkpoint: Checkpoint = lambda: None) -> int:
        return self._code.length(share, checkpoint)

    def answer_length(self, share: Rows, *, refuted: bool) -> int:
        return 1 + (0 if refuted else self._choices_length(self._variables.known(share)))

    def exchange(self, sender: Role, again: Script[None]) -> Script[None]:
        problem, told = self._problem, self._told.constraints[sender]
        known, transfer = len(told), self.transfer and self.transfer(told, sender, self.spent)
        if transfer is None:
            message = yield partial(self._write_share, told)
            told.append(rest := self._read_share(message))
            message.kind, message.disclosed = Kind.SHARE, len(rest)
            message.named = partial(problem.named, constraints=rest)
            wanted = self._variables.known(rest)
        else:
            wanted = yield from transfer.run()
        self._expect(Rows.join(told[known:]))

        def answer(writer: Writer, me: Speaker) -> None:
            me.guessed = [] if transfer is None else transfer.confirmed()
            self._write_answer([*told, *me.guessed], wanted, writer, me)

        message = yield answer
        if problem.version.answer_may_refute and message.flag():
            message.kind = Kind.REFUTED
        else:
            self._read_choices(message, wanted)
            message.kind, message.named = Kind.ANSWER, lambda: problem.named(wanted.nonzero()[0])

    def _write_share(self, told: list[Rows], writer: Writer, me: Speaker) -> None:
        variables, share = self._variables, me.share
        if told:
            rest = without(share, Rows.join(told), variables.signed)
            share = min(rest, share, key=lambda rows: self.cost(rows, writer.checkpoint))
        self._code.write(writer, share)

    def _read_share(self, reader: Reader) -> Rows:
        variables = self._variables
        if self._problem.version.has_adaptive_code:
            return self._problem.checked(self._code.read(reader))
        widths = range(1, variables.count + 1)
        return self._problem.checked(read_family(reader, variables.universe, widths))

    def _write_answer(self, told: list[Rows], wanted: Array, writer: Writer, me: Speaker) -> None:
        try:
            # The sender's lemmas follow from these, and would only hinder eliminating variables.
            choices = self._problem.solve(Rows.join([me.share, *told]), me.own, self._start())
        except Contradiction as contradiction:
            me.refutation = contradiction.proof
            writer.flag(True)
        else:
            writer.flag(False)
            self._write_choices(writer, choices, wanted)
            me.found = self._variables.restrict(self._variables.values(choices), me.share)

    def solution(self, share: Rows) -> Array:
        return self._variables.restrict(self._variables.values(self._choices), share)

    def state(self) -> Array:
        return self._variables.shared_values(self._choices[self._variables.is_shared])
