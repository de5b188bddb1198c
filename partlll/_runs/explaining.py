"""What a verdict of "unsatisfiable" rests on, as far as the sides that are present can tell.

One process holds both shares. A site holds its own, and knows of the other only what it was told.
"""

from collections.abc import Sequence

import numpy as np

from partlll._engine.side import Role
from partlll._instances.formula import Formula, as_given
from partlll._phrases import phrase
from partlll._protocols.parameters import PublicProblem
from partlll._rows import Array, Rows
from partlll._runs.cores import DISCLOSED, IMPLIED, Conflict
from partlll._runs.refutation import told_by
from partlll._runs.venue import Venue, Verdict


def explained(verdict: Verdict, venue: Venue) -> Verdict:
    """With the clauses that conflict, and with all that was taken for granted about two shares."""
    if verdict.status != "unsatisfiable" or venue.instance is None:
        return verdict
    doubt = assumed = ""
    if (formula := venue.instance.as_formula()) is not None:
        verdict = verdict._replace(conflict=_conflict(verdict, formula, venue))
        doubt = formula.doubt(lambda: _joints(verdict.conflict, formula, venue))
    if venue.joins_two_inputs and isinstance(problem := venue.talk.problem, PublicProblem):
        assumed = problem.assumptions()
    return verdict._replace(reason=phrase("{}{}{}", verdict.reason, doubt, assumed))


def _told(venue: Venue, role: Role) -> Sequence[Rows]:
    """The clauses and the lemmas that ``role`` sent, by the user's numbers."""
    return [venue.restored(clauses) for clauses in told_by(venue.parties[0], role)]


def _conflict(verdict: Verdict, formula: Formula, venue: Venue) -> Conflict | None:
    """Only where a side that has a proof of the contradiction is present."""
    present, refuter = {party.side.role for party in venue.parties}, venue.talk.refuter
    if not verdict.proofs and (verdict.proofs is None or refuter is not None):
        return None
    if refuter is not None and refuter not in present:
        refuter = refuter.peer  # it was told the core, and has found the contradiction again
    is_alice, numbers = venue.is_alice, np.arange(1, len(formula) + 1)
    if formula.matching is not None:  # so Bob's clauses are numbered within a file of their own
        numbers[~is_alice] -= np.count_nonzero(is_alice)
    if refuter is not None and refuter.peer not in present:
        constraints, lemmas = _told(venue, refuter.peer)
        clauses = Rows.join([formula.clauses, constraints, lemmas])
        count = int(np.abs(clauses.items).max(initial=0))
        labels = formula.labels if count <= len(formula.labels) else range(1, count + 1)
        formula = Formula(labels, clauses, formula.lines, formula.matching)
        numbers = np.append(
            numbers, np.repeat([DISCLOSED, IMPLIED], [len(constraints), len(lemmas)])
        )
        is_alice = (numbers > 0) == (refuter is Role.ALICE)
    return Conflict(
        formula, is_alice, Rows.join([proof.inputs for proof in verdict.proofs]), numbers
    )


def _joints(conflict: Conflict | None, formula: Formula, venue: Venue) -> Array:
    """The variables through which the two shares may have met."""
    if conflict is not None:
        return conflict.joints()
    if len(venue.parties) == 1:
        sent = Rows.join(_told(venue, venue.parties[0].side.role))
        return as_given(np.unique(np.abs(sent.items)), formula.labels)
    alices, bobs = (formula.select(side).occurring for side in (venue.is_alice, ~venue.is_alice))
    return np.asarray(np.intersect1d(alices, bobs))
