"""The turns of ``refine``, and the handover that follows a stall."""

import numpy as np

from partlll._codes.bits import Reader, Writer
from partlll._codes.update import Update
from partlll._engine import stall
from partlll._engine.contract import Kind, Named, PrivateParameters, Repairer, Role, Rule
from partlll._errors import InputError, PeerError
from partlll._protocols.constraints.handover import ConstraintHandover, Disclosures
from partlll._protocols.constraints.problem import ConstraintProblem
from partlll._protocols.constraints.refine.challenger import Challenger
from partlll._protocols.constraints.refine.exchange import Exchange
from partlll._protocols.constraints.refine.proposer import Proposer
from partlll._rows import Array, Rows

# A round takes time for each variable, however few change. So many of them take some seconds.
_MOST_CODED, _ROUND_OVERHEAD = 30_000_000, 20_000


class Refining(Rule[Rows]):
    """Both parties quote first. The one whose share is cheaper, if it may disclose, challenges."""

    name, kinds = "refine", (Kind.NOTE, Kind.QUIET, Kind.REFUTED)
    uses_coins, fallback, opens_with_quotes = False, True, True

    def __init__(self, problem: ConstraintProblem, told: Disclosures | None = None) -> None:
        if not any(problem.may_disclose):
            raise InputError("refine sends constraints, so one party needs --disclose")
        self._problem, self._told = problem, told or Disclosures()
        self._rest = _Rest(problem, self._told)
        self._last_sender = Role.ALICE

    def hear_quotes(self, quotes: tuple[int, int]) -> None:
        able = [role for role in Role if self._problem.may_disclose[role]]
        self.discloser = challenger = min(able, key=quotes.__getitem__)
        self._exchange = Exchange(self._problem, self._told, challenger, quotes[challenger])
        self._rest.exchange = self._exchange

    def handover(self) -> ConstraintHandover:
        return self._rest

    def read_note(self, sender: Role, reader: Reader) -> int:
        self._last_sender = sender
        if sender is not self.discloser:
            self._exchange.read_proposal(reader)
            return 0
        return self._exchange.read_counterexamples(reader) if self._exchange.proposals else 0

    def is_over(self, kind: Kind, turns: int) -> bool:
        if kind is Kind.QUIET and (
            not self._exchange.proposals or self._last_sender is self.discloser
        ):
            raise PeerError("a message accepts a proposal that was not made")
        return kind is Kind.QUIET

    def is_stalled(self, total: int, lengths: list[int], handover: int) -> bool:
        coded = self._exchange.proposals * (self._problem.variables.count + _ROUND_OVERHEAD)
        return coded > _MOST_CODED or stall.is_unconverged(total, lengths, handover)

    def named(self, kind: Kind, update: Update) -> Named:
        exchange, problem = self._exchange, self._problem
        if kind is not Kind.NOTE or not self._exchange.proposals:
            return Named()
        if self._last_sender is not self.discloser:
            return problem.named(problem.variables.shared[exchange.changed])
        lemmas = exchange.lemmas[-1]
        if not problem.variables.signed and len(lemmas):
            lemmas = lemmas.with_items(problem.clausal.variables(lemmas.items))
        return problem.named(constraints=Rows.join([exchange.constraints[-1], lemmas]))

    def state(self) -> Array:
        variables = self._problem.variables
        if self.discloser is None:
            return np.zeros(0, np.int64)
        return variables.shared_values(self._exchange.choices[variables.shared])

    def repairer(self, share: Rows, own: PrivateParameters) -> Repairer:
        if own.role is not self.discloser:
            return Proposer(self._problem, self._exchange, share, own)
        return Challenger(self._problem, self._exchange, share, own)


class _Rest(ConstraintHandover):
    """Its answer is one more proposal, where that is shorter than all the choices."""

    exchange: Exchange

    def _start(self) -> Array:
        return self.exchange.choices

    def read_share(self, reader: Reader) -> int:
        count = super().read_share(reader)
        self.exchange.expect(self.told.constraints[self.sender][-1])
        return count

    def _write_choices(self, writer: Writer, choices: Array, wanted: Array) -> None:
        draft, is_shared = Writer(), self._variables.is_shared
        self.exchange.write_proposal(draft, choices)
        proposal = draft.message()
        writer.flag(is_shorter := proposal.length < self.least_answer)
        if is_shorter:
            writer.extend(proposal)
        super()._write_choices(writer, choices, wanted & ~is_shared if is_shorter else wanted)

    def _read_choices(self, reader: Reader, wanted: Array) -> None:
        if reader.flag():
            self.exchange.read_proposal(reader)
            self._choices[:] = self.exchange.choices
            wanted = wanted & ~self._variables.is_shared
        super()._read_choices(reader, wanted)
