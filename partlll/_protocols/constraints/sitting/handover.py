"""The handover that ends a sitting. Only the server sends, and he gets no answer."""

from partlll._codes.bits import Writer
from partlll._codes.shares import ShareCode
from partlll._engine.contract import Handover, Ledger
from partlll._engine.quotes import PROVED_PART
from partlll._engine.script import REFUTED, Outcome, Script
from partlll._engine.side import Checkpoint, Role, Side
from partlll._engine.versions import Kind
from partlll._protocols.constraints.handover import deliver_whole
from partlll._protocols.constraints.problem import ConstraintProblem
from partlll._protocols.constraints.reconcile.groups import hashes_of
from partlll._protocols.constraints.reconcile.rule import may_reconcile
from partlll._protocols.constraints.reconcile.transfer import deliver_unguessed
from partlll._rows import Array, Rows, distinct


class ServersHandover(Handover[Rows]):
    """A share with an empty clause is not sent. One bit says so."""

    least_cost, may_estimate = 2, True

    def __init__(self, problem: ConstraintProblem) -> None:
        self._problem, self._code = problem, ShareCode(problem.variables.count, signed=True)

    def cost(self, share: Rows, checkpoint: Checkpoint = lambda: None) -> int:
        return self._code.length(share, checkpoint) if share.widths.all() else self.least_cost

    def estimate(self, share: Rows, checkpoint: Checkpoint) -> int | None:
        return self._code.estimate(share, PROVED_PART, checkpoint) if share.widths.all() else None

    def is_priced(self, share: Rows) -> bool:
        return self._code.is_priced(share)

    def exchange(self, ledger: Ledger, again: Script[None]) -> Script[Outcome]:
        """A side's solution is the hashes of the server's clauses, as far as it knows them."""
        quotes, guesses = ledger.quotes, may_reconcile(self._problem)
        lacks_quote = guesses and (Role.BOB not in quotes.bits or Role.BOB in quotes.estimated)

        def begin(writer: Writer, me: Side[Rows]) -> None:
            writer.flag(is_refuted := not me.share.widths.all())
            if lacks_quote and not is_refuted:
                writer.count(self.cost(me.share, me.own.checkpoint))

        if (message := (yield begin)).flag():
            message.kind = Kind.REFUTED
            return REFUTED
        if lacks_quote:
            quotes.read_exact(message, Role.BOB)
        message.goes_on = True
        deliver = deliver_unguessed if guesses else deliver_whole
        delivered = yield from deliver(self._problem, ledger)

        def servers_clauses(me: Side[Rows]) -> Array:
            known = me.share
            if me.role is Role.ALICE:
                me.guessed = delivered.guessed(me)
                told = ledger.told.constraints[Role.BOB]
                known = Rows.join([*told, *me.guessed, *delivered.held(me)])
            return distinct(hashes_of(known))

        return Outcome(servers_clauses)
