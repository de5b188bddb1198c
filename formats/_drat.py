"""Writing a refutation as text DRAT, which checkers such as DRAT-trim read."""

from collections.abc import Iterator, Sequence

import numpy as np

from partlll._instances.formula import Formula, as_given
from partlll._instances.instance import Instance
from partlll._instances.proof import Proof
from partlll._instances.proof_checker import first_twins
from partlll._rows import Array, Rows, offsets_of
from partlll.formats._text.render import number_lines

_BATCH = 1 << 16  # lemmas or lines


def format_drat(proofs: Sequence[Proof], instance: Instance) -> str | None:
    """The lemmas of ``proofs`` in order, and then the empty clause. Only a formula has them.

    Each lemma is deleted after its last use, unless it is a unit, whose deletion checkers disagree
    about, or an input of a later proof. A lemma without hints is a tautology, and is left out.
    """
    if not isinstance(instance, Formula):
        return None
    pieces = []
    for place, proof in enumerate(proofs):
        later = [each.inputs for each in proofs[place + 1 :]]
        for lines in _lines(proof, _is_among(proof.lemmas, Rows.join(later))):
            literals = lines.items
            literals[literals != 0] = as_given(literals[literals != 0], instance.labels)
            text = b"\n" + number_lines(lines, suffix=b"0")
            pieces.append(text.replace(b"\n0 ", b"\nd ")[1:].decode())
    return "".join([*pieces, "0\n"])


def _is_among(clauses: Rows, others: Rows) -> Array:
    if len(others) == 0:
        return np.zeros(len(clauses), np.bool_)
    return first_twins(Rows.join([others, clauses]))[len(others) :] < len(others)


def _last_uses(proof: Proof) -> Array:
    """For each lemma, the last one that has it as a hint; or else itself."""
    last, offsets = np.arange(-len(proof.inputs), len(proof.lemmas)), proof.hints.offsets
    for first in range(0, len(proof.lemmas), _BATCH):
        batch = offsets[first : first + _BATCH + 1]
        users = np.repeat(np.arange(first, first + len(batch) - 1), np.diff(batch))
        np.maximum.at(last, proof.hints.items[batch[0] : batch[-1]], users)
    return last[len(proof.inputs) :]


def _lines(proof: Proof, is_kept: Array) -> Iterator[Rows]:
    """Batches of lines. One that deletes a lemma has a 0 in front of it."""
    widths, last_uses = proof.lemmas.widths, _last_uses(proof)
    is_written = (widths > 0) & (proof.hints.widths > 0)
    # The empty clause is written at the very end, so what it rests on has to stay.
    is_deleted = is_written & ~is_kept & (widths > 1) & (widths[last_uses] > 0)
    written, deleted = np.flatnonzero(is_written), np.flatnonzero(is_deleted)
    lemmas = np.concatenate([written, deleted])
    order = np.argsort(np.concatenate([written, last_uses[deleted]]), kind="stable")
    for first in range(0, len(order), _BATCH):
        batch = order[first : first + _BATCH]
        lines, deletes = proof.lemmas.take(lemmas[batch]), batch >= len(written)
        items = np.insert(lines.items, lines.offsets[:-1][deletes], 0)
        yield Rows(offsets_of(lines.widths + deletes), items)
