"""After a refutation, the party that did not find it may want to know why there is no solution.

The refuter sends those of its own constraints that the contradiction needs. With them its peer
finds the contradiction again, by itself.
"""

from functools import partial

import numpy as np

from partlll._codes.bits import Writer
from partlll._codes.shares import ShareCode
from partlll._engine.contract import Ledger
from partlll._engine.script import Script, say_nothing
from partlll._engine.side import Side
from partlll._engine.versions import Kind
from partlll._instances.formula import as_dimacs
from partlll._instances.normal import normalize
from partlll._instances.proof_checker import first_twins
from partlll._protocols.constraints.problem import ConstraintProblem
from partlll._rows import Rows
from partlll._solvers.sat.cores import shrink


def _own_part(me: Side[Rows], variable_count: int) -> Rows:
    assert me.refutation is not None
    used = normalize(me.refutation.inputs, signed=True)
    core = used.take(shrink(used, variable_count))
    twins = first_twins(as_dimacs(Rows.join([me.share, core])))[len(me.share) :]
    return core.take(np.flatnonzero(twins < len(me.share)))


def tell_core(problem: ConstraintProblem, ledger: Ledger) -> Script[None]:
    """It follows the refuter's message. A bit says whether its consent still covers the core."""
    refuter, variables = ledger.speaker, problem.variables
    code = ShareCode(variables.count, variables.signed)

    def send(writer: Writer, me: Side[Rows]) -> None:
        own, left = _own_part(me, variables.count), ledger.consent_left(refuter)
        writer.flag(is_allowed := left is None or len(own) <= left)
        if is_allowed:
            code.write(writer, own)

    (yield say_nothing).kind = Kind.CORE
    (message := (yield send)).kind = Kind.CORE
    if message.flag():
        ledger.told.constraints[refuter].append(sent := problem.checked(code.read(message)))
        message.disclosed, message.named = len(sent), partial(problem.named, constraints=sent)
        ledger.is_core_told = True
