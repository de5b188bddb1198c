"""Handover of constraints: the share's *delivery*, and then the *answer*.

The answer is the choice of every variable that the sender needs, or that there is no solution.
A rule may bring its own way of doing either.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple, Protocol, TypeAlias

import numpy as np

from partlll._codes.bits import Reader, Writer, digits_length
from partlll._codes.families import read_family
from partlll._codes.ordering import without
from partlll._codes.shares import ShareCode
from partlll._engine.contract import Contradiction, Handover, Ledger
from partlll._engine.quotes import PROVED_PART
from partlll._engine.script import REFUTED, Named, Outcome, Script
from partlll._engine.side import Checkpoint, PrivateParameters, Role, Side
from partlll._engine.versions import Kind
from partlll._protocols.constraints.variables import Variables
from partlll._rows import Array, Rows, distinct


class Solvable(Protocol):
    """What a handover needs of a problem."""

    @property
    def variables(self) -> Variables: ...

    def checked(self, constraints: Rows) -> Rows: ...

    def solve(self, constraints: Rows, own: PrivateParameters, start: Array | None) -> Array: ...

    def named(self, variables: Array | None = None, constraints: Rows | None = None) -> Named: ...


class Delivered(NamedTuple):
    wanted: Array  # a mask of the variables that the answer must cover
    # Those of the sender's constraints that were never sent, as the receiver has guessed them.
    guessed: Callable[[Side[Rows]], list[Rows]] = lambda me: []
    held: Callable[[Side[Rows]], list[Rows]] = lambda me: []  # and those that it has itself


# It starts and ends with the sender, and adds what it sends to the ledger's disclosures.
Delivery: TypeAlias = Callable[[Solvable, Ledger], Script[Delivered]]


def deliver_whole(problem: Solvable, ledger: Ledger) -> Script[Delivered]:
    """In one message. Constraints that were disclosed are left out, if that is shorter."""
    variables, told = problem.variables, ledger.told.constraints[ledger.speaker]
    code = ShareCode(variables.count, variables.signed)

    def send(writer: Writer, me: Side[Rows]) -> None:
        share = me.share
        if told:
            rest = without(share, Rows.join(told), variables.signed)
            choices = [rest, share] if ledger.consent_left(me.role) is None else [rest]
            share = min(choices, key=lambda rows: code.length(rows, writer.checkpoint))
        code.write(writer, share)

    message = yield send
    if ledger.version.has_adaptive_code:
        sent = code.read(message)
    else:
        sent = read_family(message, variables.universe, range(1, variables.count + 1))
    told.append(problem.checked(sent))
    message.kind, message.disclosed = Kind.SHARE, len(sent)
    message.named = partial(problem.named, constraints=sent)
    return Delivered(variables.known(sent))


class Answer:
    """The code for the answer: a digit for each variable that is ``wanted``."""

    def __init__(self, variables: Variables) -> None:
        self.variables = variables
        self.choices = np.zeros(variables.count, np.int64)  # as they were read

    def start(self) -> Array | None:
        """Choices that the solution should be close to."""
        return None

    def expect(self, sent: Rows) -> None:
        """The answer will satisfy these."""

    def _by_size(self, wanted: Array) -> Iterator[tuple[int, Array]]:
        """The mask ``wanted``, cut into one for each size of list."""
        for size in distinct(np.diff(self.variables.domains.offsets)).tolist():
            yield size, wanted & (self.variables.sizes == size)

    def length(self, wanted: Array) -> int:
        groups = self._by_size(wanted)
        return sum(digits_length(int(np.count_nonzero(mask)), size) for size, mask in groups)

    def write(self, writer: Writer, choices: Array, wanted: Array) -> None:
        for size, mask in self._by_size(wanted):
            writer.digits(choices[mask], size)

    def read(self, reader: Reader, wanted: Array) -> None:
        for size, mask in self._by_size(wanted):
            self.choices[mask] = reader.digits(int(np.count_nonzero(mask)), size)


class ConstraintHandover(Handover[Rows]):
    may_estimate = True

    def __init__(
        self,
        problem: Solvable,
        *,
        name: str = "handover",
        favored: Role | None = None,
        deliver: Delivery = deliver_whole,
        answer: Answer | None = None,
    ) -> None:
        self.name, self.favored = name, favored
        self._problem, self._variables = problem, problem.variables
        self._deliver, self._answer = deliver, answer or Answer(problem.variables)
        self._code = ShareCode(self._variables.count, self._variables.signed)
        self.least_cost, self.least_answer = 2, self._answer.length(self._variables.is_shared)

    def cost(self, share: Rows, checkpoint: Checkpoint = lambda: None) -> int:
        return self._code.length(share, checkpoint)

    def estimate(self, share: Rows, checkpoint: Checkpoint) -> int | None:
        return self._code.estimate(share, PROVED_PART, checkpoint)

    def is_priced(self, share: Rows) -> bool:
        return self._code.is_priced(share)

    def answer_length(self, share: Rows, *, refuted: bool) -> int:
        return 1 + (0 if refuted else self._answer.length(self._variables.known(share)))

    def exchange(self, ledger: Ledger, again: Script[None]) -> Script[Outcome]:
        problem, variables, answer = self._problem, self._variables, self._answer
        told = ledger.told.constraints[ledger.speaker]
        known = len(told)
        wanted, guessed, _ = yield from self._deliver(problem, ledger)
        answer.expect(Rows.join(told[known:]))

        def solve_both(writer: Writer, me: Side[Rows]) -> None:
            me.guessed = guessed(me)
            # The sender's lemmas follow from these, and would only hinder eliminating variables.
            constraints = Rows.join([me.share, *told, *me.guessed])
            try:
                choices = problem.solve(constraints, me.own, answer.start())
            except Contradiction as contradiction:
                me.refutation = contradiction.proof
                writer.flag(True)
            else:
                writer.flag(False)
                answer.write(writer, choices, wanted)
                me.found = choices

        def solution(me: Side[Rows]) -> Array:
            choices = answer.choices if me.found is None else me.found
            return variables.restrict(variables.values(choices), me.share)

        message = yield solve_both
        if ledger.version.answer_may_refute and message.flag():
            message.kind = Kind.REFUTED
            return REFUTED
        answer.read(message, wanted)
        message.kind, message.named = Kind.ANSWER, lambda: problem.named(wanted.nonzero()[0])
        return Outcome(
            solution, lambda: variables.shared_values(answer.choices[variables.is_shared])
        )
