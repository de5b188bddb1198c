"""Why the answer to a question is no: the few clauses that conflict with its assumptions.

The sitting keeps no proof, so the contradiction is found once more. In one process it may rest on
the server's own clauses. A site has only what it was told.
"""

from collections.abc import Callable, Mapping

import numpy as np

from partlll._engine.contract import SETTING_UP
from partlll._engine.side import Role
from partlll._errors import CheckError
from partlll._instances.formula import Formula
from partlll._instances.normal import normalize
from partlll._instances.proof_checker import first_flaw
from partlll._phrases import phrase
from partlll._rows import Array, Rows
from partlll._runs.cores import ASSUMED, DISCLOSED, IMPLIED, Conflict
from partlll._runs.refutation import told_by
from partlll._sittings.asking import Sitting
from partlll._sittings.numbers import agreed_places
from partlll._solvers.learning.solver import Solver


def names_of(whole: Formula) -> Mapping[int, str]:
    """Of the asker's variables. ``whole`` is what she was given: her share, or both."""
    if whole.apart is None:
        return whole.variable_names
    declared = whole.apart.parts[0].as_formula().declared
    return {number: name for number, name in whole.variable_names.items() if number <= declared}


def _parts(sitting: Sitting) -> list[tuple[Rows, Array, Role]]:
    """Clauses by inner literals, with their numbers and their owner."""
    venue, own = sitting.venue, sitting.own.rows
    hers, his = np.flatnonzero(venue.is_alice) + 1, np.flatnonzero(~venue.is_alice) + 1
    if venue.joins_two_inputs:  # so each has a file of its own
        his = his - len(hers)
    in_file = len(hers) if venue.joins_two_inputs else len(venue.is_alice)
    later = in_file + 1 + np.arange(len(own) - len(hers))
    parts = [(own, np.append(hers, later), Role.ALICE)]
    bob = venue.parties[-1].side
    if bob.role is Role.BOB:
        if venue.talk.stage is not SETTING_UP:
            parts.append((bob.numbering.renumbered(bob).as_formula().clauses, his, Role.BOB))
        return parts
    constraints, lemmas = told_by(venue.parties[0], Role.BOB)
    if venue.talk.refuter is not None:
        lemmas = Rows.of([[]])
    for clauses, number in ((constraints, DISCLOSED), (lemmas, IMPLIED)):
        parts.append((clauses, np.full(len(clauses), number), Role.BOB))
    return parts


def _servers_names(sitting: Sitting) -> dict[int, str]:
    """In one process, for the numbers that his private variables get."""
    bob = sitting.venue.parties[-1].side
    if bob.role is not Role.BOB or (places := agreed_places(bob)) is None:
        return {}
    texts = {x: text for x, text in bob.held(Formula).variable_names.items() if places[x - 1] >= 0}
    numbers = sitting.numbers.outer(places[np.array(list(texts), np.int64) - 1] + 1).tolist()
    pairs = zip(numbers, texts.values(), strict=True)
    return {number: text for number, text in pairs if number > sitting.numbers.declared}


def conflict_behind(
    sitting: Sitting, core: list[int], work: int, checkpoint: Callable[[], None]
) -> Conflict | None:
    """``core`` has the assumptions that failed. None if the ``work`` does not suffice."""
    assumed = Rows.of([[literal] for literal in core]), np.full(len(core), ASSUMED), Role.ALICE
    rows, numbers, owners = zip(*_parts(sitting), assumed, strict=True)
    clauses, solver = Rows.join(rows), Solver(sitting.numbers.count)
    solver.add(normalize(clauses, signed=True), checkpoint)
    if (found := solver.solve(work, checkpoint)) is None:
        return None
    proof = solver.proof()
    if found or (first_flaw(clauses, proof, Rows.of([[]]), checkpoint)) is not None:
        raise CheckError("the checker rejects a core: its clauses do not conflict")
    outer, given = sitting.numbers.outer, sitting.venue.instance
    assert isinstance(given, Formula)
    clauses = clauses.with_items(outer(clauses.items))
    formula = Formula.of(int(np.abs(clauses.items).max(initial=0)), clauses)
    formula.variable_names = {**_servers_names(sitting), **names_of(given)}
    is_alice = np.repeat([owner is Role.ALICE for owner in owners], list(map(len, rows)))
    used = proof.inputs.with_items(outer(proof.inputs.items))
    return Conflict(formula, is_alice, used, np.concatenate(numbers))


def explain(sitting: Sitting, conflict: Conflict | None) -> None:
    """If the last answer is no, add to its reason what was taken for granted about the shares."""
    verdict, formula = sitting.verdict, sitting.venue.instance
    if verdict.status == "unsatisfiable" and conflict is not None and isinstance(formula, Formula):
        sitting.answer(False, phrase("{}{}", verdict.reason, formula.doubt(conflict.joints)))
