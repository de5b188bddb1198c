"""Private variables. Each party sets its own unseen, so none of them may occur in both shares."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from partlll._choices import ProblemName
from partlll._codes.bits import Writer
from partlll._engine.contract import PrivateParameters, Problem, Role
from partlll._errors import InputError
from partlll._protocols.agreement.scripts import DeadEnd, Script
from partlll._protocols.agreement.sets import (
    DIGEST_BITS,
    digest,
    exchange_sets,
    read_set,
    write_set,
)
from partlll._protocols.constraints.publishing import build
from partlll._protocols.parameters import PublicParameters
from partlll._rows import Array, Rows

_ADVICE = 'use the public file that was made with these shares, or leave out "private"'


def _mentioned(public: PublicParameters, share: Rows) -> Array:
    mask = np.zeros(len(public.labels), np.bool_)
    mask[share.items >> (public.problem is ProblemName.SAT)] = True
    return mask


def _called(public: PublicParameters, variable: int) -> str:
    label = str(public.labels[variable])
    return f"variable {label}" if public.problem is ProblemName.SAT else f"vertex {label[:40]!r}"


def find_private(
    public: PublicParameters, share_of: Callable[[Any], Rows]
) -> Script[PublicParameters]:
    """Each party says which variables it uses. Those of one party alone become private."""
    alice, bob = yield from exchange_sets(
        len(public.labels), lambda share: np.flatnonzero(_mentioned(public, share_of(share)))
    )
    private = np.setxor1d(alice, bob)
    bounds = public.bounds and replace(
        public.bounds, shared_count=len(public.labels) - len(private)
    )
    return replace(
        public, private=private, private_to_alice=np.setdiff1d(alice, bob), bounds=bounds
    )


def check_ownership(public: PublicParameters, share: Rows, role: Role) -> None:
    """Where the public parameters say whose each private variable is, no message is needed."""
    if public.private is None or public.private_to_alice is None:
        return
    peers = public.private[np.isin(public.private, public.private_to_alice) == (role is Role.BOB)]
    if len(used := peers[_mentioned(public, share)[peers]]):
        raise InputError(
            f"this share uses {_called(public, used[0])}, which the public parameters call "
            f"private to {role.peer.name.title()}; {_ADVICE}"
        )


def confirm_private(public: PublicParameters) -> Script[Problem[Any]]:
    """Check that no private variable is in both shares, where nobody said whose each is.

    As a rule Alice uses exactly those that Bob does not, which a digest shows. If not, or if it is
    cheaper, she says which she uses.
    """
    private = public.private
    assert private is not None

    def used(share: Rows) -> Array:
        mask: Array = _mentioned(public, share)[private]
        return mask

    if len(private) > DIGEST_BITS:
        reader = yield lambda out, share, _: out.fixed(digest(used(share).tobytes()), DIGEST_BITS)
        theirs = reader.fixed(DIGEST_BITS)
        reader = yield lambda out, share, _: out.flag(digest((~used(share)).tobytes()) == theirs)
        if reader.flag():
            return build(public)
    reader = yield lambda out, share, _: write_set(out, len(private), np.flatnonzero(used(share)))
    alices = read_set(reader, len(private))

    def name_a_clash(writer: Writer, share: Rows, _: PrivateParameters) -> None:
        write_set(writer, len(alices), np.flatnonzero(used(share)[alices])[:1])

    clashes = read_set((yield name_a_clash), len(alices), 1)
    if not len(clashes):
        return build(public)
    variable = _called(public, private[alices[clashes[0]]])
    reason = f"both shares use {variable}, which the public parameters call private"
    return DeadEnd(public, reason, lambda _: InputError(f"{reason}; {_ADVICE}"))
