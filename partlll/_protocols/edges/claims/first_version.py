"""``--method auto`` as protocol version 1 had it, so that its transcripts replay. It cannot be run.

A party's first turn could announce vertices, or all of them, and any turn could claim colors.
"""

from functools import partial
from typing import NoReturn

import numpy as np

from partlll._codes.subsets import read_subset
from partlll._engine.contract import Ledger, Patience, Stage
from partlll._engine.script import Named, Outcome, Script
from partlll._engine.turns import Turns
from partlll._engine.versions import Kind
from partlll._errors import InputError, PeerError
from partlll._protocols.edges.claims.claimed import claims_in, state_of
from partlll._protocols.edges.problem import EdgeProblem
from partlll._rows import Array


def _refuse(_: object) -> NoReturn:
    raise InputError("a run of protocol version 1 can only be replayed")


def first_claims(problem: EdgeProblem, ledger: Ledger) -> Script[Outcome]:
    labels, count, color_count = problem.public.labels, problem.vertex_count, problem.budget
    turns = Turns(ledger, Stage("claims", Patience(problem.fallback())), ledger.kinds("claims"))
    yield from ledger.coins()
    announced: list[Array] = []
    claimed: list[Array] = []

    def named(*vertices: Array) -> Named:
        return Named([labels[v] for v in dict.fromkeys(np.concatenate(vertices).tolist())])

    while True:
        turn, vertices = (yield from turns.next(_refuse)), np.zeros(0, np.int64)
        if turn.kind is Kind.NOTE:
            if len(turns.lengths) > 2:
                raise PeerError("a message announces vertices after the first turn")
            vertices = np.arange(count)
            if not turn.flag():
                vertices = read_subset(turn, count, turn.positive(count // 4))
        announced.append(vertices)
        claimed.append(claims_in(turn, count * color_count))
        turn.named = partial(named, vertices, claimed[-1] // color_count)
        if turn.kind is Kind.QUIET and len(turns.lengths) > 1:
            return Outcome(_refuse, lambda: state_of(announced, claimed, color_count))
