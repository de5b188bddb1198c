"""A contradiction becomes "unsatisfiable" here, once the proof checker has accepted it.

The refuter's proof rests on its own share and on what its peer disclosed. What the peer disclosed
is its own constraints, or lemmas with a proof from its share.
"""

from collections.abc import Callable, Sequence

from partlll._engine.contract import Contradiction
from partlll._engine.party import Party
from partlll._engine.side import Role
from partlll._errors import CheckError, PeerError
from partlll._instances.encodings import to_cnf
from partlll._instances.formula import as_dimacs
from partlll._instances.instance import Instance
from partlll._instances.proof import Proof
from partlll._instances.proof_checker import first_flaw
from partlll._protocols.constraints.problem import ConstraintProblem
from partlll._rows import Rows

_EMPTY_CLAUSE = Rows.of([[]])


def _require(
    party: Party, premises: Sequence[Rows], proof: Proof | None, goals: Sequence[Rows]
) -> None:
    checkpoint = party.side.own.checkpoint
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


def renumbered(proof: Proof | None, restored: Callable[[Rows], Rows]) -> Proof:
    inputs, lemmas, hints = proof or Proof.empty()
    return Proof(restored(inputs), restored(lemmas), hints)


def check_whole(
    instance: Instance, parties: Sequence[Party], restored: Callable[[Rows], Rows]
) -> list[Proof]:
    """Check a refutation against the whole ``instance``. Return its parts, in their order.

    ``restored`` gives clauses of the parties the variables of ``instance``.
    """
    role, clauses = parties[0].conversation.refuter, _clauses(instance)
    assert role is not None
    refuter, proofs = parties[role], []
    sent = _dimacs(refuter.conversation.ledger.told.lemmas[role.peer])
    lemmas = restored(sent)
    if len(lemmas):
        proofs.append(renumbered(parties[role.peer].side.prove_lemmas(), restored))
        _require(refuter, [clauses], proofs[0], [lemmas])
    proofs.append(renumbered(refuter.side.refutation, restored))
    _require(refuter, [clauses, lemmas], proofs[-1], [_EMPTY_CLAUSE])
    return proofs


def told_by(party: Party, role: Role) -> tuple[Rows, Rows]:
    """Of a formula: the clauses that ``role`` disclosed, and those that its share implies."""
    told = party.conversation.ledger.told
    guessed = [] if role is party.side.role else party.side.guessed
    return _dimacs([*told.constraints[role], *guessed]), _dimacs(told.lemmas[role])


def refute_again(party: Party) -> None:
    """A party that was told the core finds the contradiction itself, and keeps the proof."""
    talk, side = party.conversation, party.side
    told = talk.ledger.told
    assert isinstance(talk.problem, ConstraintProblem)
    heard = [*told.constraints[side.role.peer], *told.lemmas[side.role.peer]]
    try:
        talk.problem.solve(Rows.join([side.share, *heard]), side.own, None)
    except Contradiction as contradiction:
        side.refutation = contradiction.proof
    else:
        raise PeerError("the peer's core is no contradiction")


def check_own(instance: Instance, party: Party) -> None:
    """Check the steps of a refutation that rest on ``instance``, which is the party's share."""
    told, side, clauses = party.conversation.ledger.told, party.side, _clauses(instance)
    if party.conversation.refuter is side.role or side.refutation is not None:
        heard = [
            _clauses(instance, [*told.constraints[side.role.peer], *side.guessed]),
            _dimacs(told.lemmas[side.role.peer]),
        ]
        _require(party, [clauses, *heard], side.refutation, [_EMPTY_CLAUSE])
    if party.conversation.refuter is not side.role:
        lemmas = _dimacs(told.lemmas[side.role])
        proof = side.prove_lemmas() if len(lemmas) else None
        _require(party, [clauses], proof, [_clauses(instance, told.constraints[side.role]), lemmas])
