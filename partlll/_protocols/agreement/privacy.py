"""Private variables. Each party sets its own unseen, so none of them may occur in both shares."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from partlll._codes.bits import Writer
from partlll._engine.script import Script
from partlll._engine.side import AnySide, Side
from partlll._protocols.constraints.problem import ConstraintProblem
from partlll._protocols.parameters import PublicParameters
from partlll._protocols.sets import (
    DIGEST_BITS,
    digest,
    exchange_sets,
    read_set,
    write_set,
)
from partlll._rows import Array, Rows


def find_private(
    problem: ConstraintProblem, share_of: Callable[[AnySide], Rows], wanted: Array | None = None
) -> Script[PublicParameters]:
    """Each party says which variables it uses. Those of one party alone become private.

    Both parties need the values of the variables that are ``wanted``, used or not.
    """
    public = problem.public

    def used(me: AnySide) -> Array:
        mask = problem.variables.mentioned(share_of(me))
        if wanted is not None:
            mask[wanted] = True
        return np.flatnonzero(mask)

    alice, bob = yield from exchange_sets(len(public.labels), used)
    private = np.setxor1d(alice, bob, assume_unique=True)
    bounds = public.bounds and replace(
        public.bounds, shared_count=len(public.labels) - len(private)
    )
    return replace(
        public, private=private, private_to_alice=alice[~np.isin(alice, bob)], bounds=bounds
    )


def find_clash(problem: ConstraintProblem, private: Array) -> Script[int | None]:
    """One of the ``private`` variables that both shares use, where nobody said whose each is.

    As a rule Alice uses exactly those that Bob does not, which a digest shows. If not, or if it is
    cheaper, she says which she uses.
    """

    def used(me: Side[Rows]) -> Array:
        mask: Array = problem.variables.mentioned(me.share)[private]
        return mask

    if len(private) > DIGEST_BITS:
        message = yield lambda out, me: out.fixed(digest(used(me).tobytes()), DIGEST_BITS)
        theirs = message.fixed(DIGEST_BITS)
        if (yield lambda out, me: out.flag(digest((~used(me)).tobytes()) == theirs)).flag():
            return None
    message = yield lambda out, me: write_set(out, len(private), np.flatnonzero(used(me)))
    alices = read_set(message, len(private))

    def name_a_clash(writer: Writer, me: Side[Rows]) -> None:
        write_set(writer, len(alices), np.flatnonzero(used(me)[alices])[:1])

    clashes = read_set((yield name_a_clash), len(alices), 1)
    return int(private[alices[clashes[0]]]) if len(clashes) else None
