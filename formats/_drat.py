"""Writing a refutation as text DRAT, which checkers such as DRAT-trim read."""

from collections.abc import Sequence

from partlll._instances.proof import Proof
from partlll._rows import Rows
from partlll.formats._text.render import number_lines


def format_drat(proofs: Sequence[Proof]) -> bytes:
    """The lemmas of ``proofs`` in order, and then the empty clause.

    A later proof may rest on any lemma of an earlier one, so no line deletes a clause. A lemma
    without hints is a tautology, and is left out.
    """
    lemmas = Rows.join(
        [each.lemmas.select((each.lemmas.widths > 0) & (each.hints.widths > 0)) for each in proofs]
    )
    return number_lines(lemmas, suffix=b"0") + b"0\n"
