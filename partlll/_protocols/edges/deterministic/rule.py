"""The two cases of the protocol, as scripts.

The proofs rest on one fact: at each vertex the parties' degrees add up to at most Δ, where an edge
that both hold counts twice. A stated Δ is only a promise, so each step that relies on the fact
checks it. A false Δ can end the run with an error, but never with a clash.
"""

from functools import partial

import numpy as np

from partlll._codes.bits import Writer
from partlll._engine.contract import Ledger, Stage
from partlll._engine.script import Named, Outcome, Script
from partlll._engine.side import Role, Side
from partlll._engine.turns import Move, Turns, silently
from partlll._engine.versions import Kind
from partlll._errors import InputError
from partlll._instances.graph import max_degree
from partlll._protocols.edges.deterministic.local import color_greedily, split_share, usage
from partlll._protocols.edges.deterministic.summary import (
    LENT,
    Summary,
    read_summary,
    write_summary,
)
from partlll._protocols.edges.problem import EdgeProblem
from partlll._protocols.edges.shares import EdgeShare
from partlll._rows import Array

_STAGE = Stage("deterministic", guaranteed=True)


def deterministic(problem: EdgeProblem, ledger: Ledger) -> Script[Outcome]:
    if problem.degree == 0:
        return silently(ledger, _STAGE, lambda me: np.zeros(0, np.int32))
    turns = Turns(ledger, _STAGE, ledger.kinds(_STAGE.name))
    return (_in_turn if problem.degree <= LENT else _side_by_side)(problem, turns)


def _false_degree(degree: int) -> InputError:
    return InputError(
        f"the two shares together exceed the public maximum degree of {degree:,}, in "
        "which an edge that both hold counts twice; correct max_degree, or leave it out"
    )


def _named(problem: EdgeProblem, has_edge: Array) -> Named:
    return Named([problem.public.labels[vertex] for vertex in np.flatnonzero(has_edge).tolist()])


def _in_turn(problem: EdgeProblem, turns: Turns) -> Script[Outcome]:
    """For Δ ≤ 7. Alice colors greedily and sends each vertex's colors, in 2Δ − 1 ≤ 13 bits.

    Bob goes on from there. An edge meets at most 2Δ − 2 others, so it always finds a color.
    """
    used = np.zeros((problem.vertex_count, 2 * problem.degree - 1), np.bool_)

    def own_colors(me: Side[EdgeShare]) -> Array:
        """Alice asks before the message, and Bob after it."""
        if (colors := color_greedily(me.share.edges, used)) is None:
            raise _false_degree(problem.degree)
        return colors

    def tell_colors(me: Side[EdgeShare]) -> Move:
        writer = Writer()
        writer.bits(usage(me.share.edges, me.once(own_colors), *used.shape))
        return Move(Kind.NOTE, writer.message())

    turn = yield from turns.next(tell_colors)
    used = turn.bits(used.size).reshape(used.shape) == 1
    turn.named = lambda: _named(problem, used.any(axis=1))
    return Outcome(lambda me: me.once(own_colors), lambda: np.argwhere(used))


def _side_by_side(problem: EdgeProblem, turns: Turns) -> Script[Outcome]:
    """For Δ ≥ 8. Each party owns Δ − 1 colors, and the last color is special.

    A party colors most of its share from its own colors (``split_share``) and sends a ``Summary``.
    The rest takes the special color or the peer's, so the two parties' rests can clash only in the
    special color.
    """
    summaries: list[Summary] = []
    borrower = partial(_Borrower, problem, summaries)
    for _ in Role:
        turn = yield from turns.next(lambda me: me.once(borrower).summarize())
        summaries.append(read_summary(turn, problem.vertex_count, problem.degree))
        turn.named = partial(_named, problem, summaries[-1].is_present)

    def state() -> Array:
        """A row (vertex, color) for each color that a message told to be in use."""
        shifts = (np.array([0, role * (problem.degree - 1)]) for role in Role)
        pairs = zip(summaries, shifts, strict=True)
        return np.concatenate([np.argwhere(summary.used) + shift for summary, shift in pairs])

    return Outcome(lambda me: me.once(borrower).solution(), state)


class _Borrower:
    def __init__(self, problem: EdgeProblem, summaries: list[Summary], me: Side[EdgeShare]) -> None:
        self._vertex_count, self._degree = problem.vertex_count, problem.degree
        self._summaries, self._share, self._role = summaries, me.share.edges, me.role
        if max_degree(self._share) > self._degree:
            raise _false_degree(self._degree)
        self._parts = split_share(self._share, self._degree, me.own.checkpoint)

    def summarize(self) -> Move:
        writer = Writer()
        write_summary(writer, self._share, self._parts, self._vertex_count, self._degree)
        return Move(Kind.NOTE, writer.message())

    def solution(self) -> Array:
        parts, borrowed = self._parts, self._borrow_for_matching()
        ours, theirs = (role * (self._degree - 1) for role in (self._role, self._role.peer))
        colors = np.empty(len(self._share), np.int32)
        colors[parts.colored] = ours + parts.colors
        colors[parts.matched] = np.where(borrowed < 0, 2 * self._degree - 2, theirs + borrowed)
        colors[parts.deferred] = theirs + self._borrow_for_deferred(borrowed)
        return colors

    def _borrow_for_matching(self) -> Array:
        """For each matched edge, one of the peer's colors; or -1 for the special one.

        The peer has no edge at the hub, so only the other end matters. If the peer is matched there
        too, the degrees leave room for at most one party to be heavy. Whoever faces a light peer
        takes the color that it lacks, so at most one party takes the special color.
        """
        hubs = self._parts.hubs
        ours, peer = self._summaries[self._role], self._summaries[self._role.peer]
        tips = self._share[self._parts.matched].sum(axis=1) - hubs
        both_heavy = peer.is_matched[tips] & (peer.free[tips] < 0) & (ours.free[tips] < 0)
        if peer.is_present[hubs].any() or both_heavy.any():
            raise _false_degree(self._degree)
        return np.where(peer.is_matched[tips], peer.free[tips], -1)

    def _borrow_for_deferred(self, borrowed: Array) -> Array:
        """For each deferred edge, one of the peer's first seven colors.

        At each end, three of them may be gone: to the one edge that the peer can have there, to
        our matched edge, and to our other deferred edge. That leaves one of the seven.
        """
        parts, took = self._parts, borrowed >= 0
        ours = usage(self._share[parts.matched[took]], borrowed[took], self._vertex_count, LENT)
        used = ours | self._summaries[self._role.peer].used
        if (colors := color_greedily(self._share[parts.deferred], used)) is None:
            raise _false_degree(self._degree)
        return colors
