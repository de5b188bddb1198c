"""A contradiction becomes "unsatisfiable" here, once the proof checker has accepted it.

The refuter's proof rests on its own share and on what its peer disclosed. What the peer disclosed
is its own constraints, or lemmas with a proof from its share.
"""

from collections.abc import Callable, Sequence
from typing import Any

from partlll._engine.contract import Disclosures, Role
from partlll._engine.party import Party
from partlll._errors import CheckError
from partlll._instances.encodings import to_cnf
from partlll._instances.formula import as_dimacs
from partlll._instances.instance import Instance
from partlll._instances.proof import Proof
from partlll._instances.proof_checker import first_flaw
from partlll._rows import Rows

_EMPTY_CLAUSE = Rows.of([[]])


def _require(
    party: Party[Any], premises: Sequence[Rows], proof: Proof | None, goals: Sequence[Rows]
) -> None:
    checkpoint = party.own.checkpoint
    flaw = first_flaw(Rows.join(premises), proof or Proof.empty(), Rows.join(goals), checkpoint)
    if flaw is not None:
        raise CheckError(f"the checker rejects the refutation: {flaw}")


def _dimacs(clauses: Sequence[Rows]) -> Rows:
    return as_dimacs(Rows.join(clauses))


def _clauses(instance: Instance, constraints: Sequence[Rows] | None = None) -> Rows:
    """The clauses of ``instance``, or of other ``constraints`` over its variables."""
    if constraints is not None:
        instance = instance.with_share(Rows.join(constraints))
    return to_cnf(instance, every_color=True).clauses


def _told(party: Party[Any]) -> Disclosures:
    assert party.conversation.rule is not None
    return party.conversation.rule.told


def check_whole(
    instance: Instance, parties: Sequence[Party[Any]], restored: Callable[[Rows], Rows]
) -> list[Proof]:
    """Check a refutation against the whole ``instance``. Return its parts, in their order.

    ``restored`` gives clauses of the parties the variables of ``instance``.
    """

    def restore(proof: Proof | None) -> Proof:
        inputs, lemmas, hints = proof or Proof.empty()
        return Proof(restored(inputs), restored(lemmas), hints)

    role, clauses = parties[0].conversation.refuter, _clauses(instance)
    assert role is not None
    lemmas = restored(_dimacs(_told(parties[role]).lemmas[role.peer]))
    proofs = [restore(parties[role.peer].repairer.proof())] if len(lemmas) else []
    for proof in proofs:
        _require(parties[role], [clauses], proof, [lemmas])
    last = restore(parties[role].refutation)
    _require(parties[role], [clauses, lemmas], last, [_EMPTY_CLAUSE])
    return [*proofs, last]


def told_by(party: Party[Any], role: Role) -> tuple[Rows, Rows]:
    """Of a formula: the clauses that ``role`` disclosed, and those that its share implies."""
    guessed = party.guessed * (role is not party.role)
    return _dimacs([*_told(party).constraints[role], *guessed]), _dimacs(_told(party).lemmas[role])


def check_own(instance: Instance, party: Party[Any]) -> None:
    """Check the steps of a refutation that rest on ``instance``, which is the party's share."""
    told, role, clauses = _told(party), party.role, _clauses(instance)
    if party.conversation.refuter is role:
        heard = [
            _clauses(instance, [*told.constraints[role.peer], *party.guessed]),
            _dimacs(told.lemmas[role.peer]),
        ]
        _require(party, [clauses, *heard], party.refutation, [_EMPTY_CLAUSE])
    else:
        lemmas = _dimacs(told.lemmas[role])
        proof = party.repairer.proof() if len(lemmas) else None
        _require(party, [clauses], proof, [_clauses(instance, told.constraints[role]), lemmas])
