"""A contradiction becomes "unsatisfiable" here, once the proof checker has accepted it.

The refuter's proof rests on its own share and on what its peer disclosed. What the peer disclosed
is its own constraints, or lemmas with a proof from its share.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from partlll._engine.party import Party
from partlll._errors import CheckError
from partlll._instances.encodings import to_cnf
from partlll._instances.formula import Formula
from partlll._instances.hypergraph import Hypergraph
from partlll._instances.instance import Instance
from partlll._instances.list_coloring import ListColoring
from partlll._instances.proof import Proof
from partlll._instances.proof_checker import first_flaw
from partlll._protocols.constraints.handover import ConstraintHandover, Disclosures
from partlll._rows import Rows

_EMPTY_CLAUSE = Rows.of([[]])


def _require(premises: Sequence[Rows], proof: Proof | None, goals: Sequence[Rows]) -> None:
    flaw = first_flaw(Rows.join(premises), proof or Proof.empty(), Rows.join(goals))
    if flaw is not None:
        raise CheckError(f"the checker rejects the refutation: {flaw}")


def _dimacs(clauses: Sequence[Rows]) -> Rows:
    joined = Rows.join(clauses)
    return joined.with_items(((joined.items >> 1) + 1) * (1 - 2 * (joined.items & 1)))


def _clauses(instance: Instance, constraints: Sequence[Rows] | None = None) -> Rows:
    """The clauses of ``instance``, or of other ``constraints`` over its variables."""
    if constraints is not None:
        if isinstance(instance, Formula):
            return _dimacs(constraints)
        assert isinstance(instance, Hypergraph | ListColoring)
        edges: Any = Rows.join(constraints)
        is_graph = isinstance(instance, ListColoring)
        instance = replace(instance, edges=edges.items.reshape(-1, 2) if is_graph else edges)
    return to_cnf(instance, every_color=True).clauses


def _told(party: Party[Any]) -> Disclosures:
    handover = party.conversation.handover
    assert isinstance(handover, ConstraintHandover)
    return handover.told


def check_whole(instance: Instance, parties: Sequence[Party[Any]]) -> list[Proof]:
    """Check a refutation against the whole ``instance``. Return its parts, in their order."""
    role, clauses = parties[0].conversation.refuter, _clauses(instance)
    assert role is not None
    lemmas = _dimacs(_told(parties[role]).lemmas[role.peer])
    proofs = [parties[role.peer].lemma_proof()] if len(lemmas) else []
    for proof in proofs:
        _require([clauses], proof, [lemmas])
    _require([clauses, lemmas], parties[role].refutation, [_EMPTY_CLAUSE])
    return [*proofs, parties[role].refutation]


def check_own(instance: Instance, party: Party[Any]) -> None:
    """Check the steps of a refutation that rest on ``instance``, which is the party's share."""
    told, role, clauses = _told(party), party.role, _clauses(instance)
    if party.conversation.refuter is role:
        heard = [_clauses(instance, told.constraints[role.peer]), _dimacs(told.lemmas[role.peer])]
        _require([clauses, *heard], party.refutation, [_EMPTY_CLAUSE])
    else:
        lemmas = _dimacs(told.lemmas[role])
        proof = party.lemma_proof() if len(lemmas) else None
        _require([clauses], proof, [_clauses(instance, told.constraints[role]), lemmas])
