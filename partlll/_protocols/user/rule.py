"""A user's protocol with its code: each party's function plays that party's turns."""

import weakref
from random import Random
from typing import Any

from partlll._choices import EDGES
from partlll._codes.bits import Writer
from partlll._coins import derive_seed
from partlll._engine.contract import Ledger
from partlll._engine.script import Outcome, Script, no_state
from partlll._engine.side import AnySide, Role
from partlll._engine.turns import Move
from partlll._engine.versions import Kind
from partlll._errors import InputError, ProtocolError
from partlll._phrases import phrase
from partlll._protocols.parameters import PublicProblem
from partlll._protocols.table import OWN_PREFIX
from partlll._protocols.user import plain
from partlll._protocols.user.channel import Coroutine
from partlll._protocols.user.protocol import Protocol
from partlll._protocols.user_turns import pass_bits, title_of
from partlll._rows import Array

_UNSEEN_CLASHES = "no color clashes with the peer's, which `partlll verify` can check"


def own_rule(protocol: Protocol, problem: PublicProblem[Any], ledger: Ledger) -> Script[Outcome]:
    public, name = problem.public, f"{OWN_PREFIX}{protocol.name}"
    title, returned = title_of(name), no_state()
    if not protocol.takes(public.problem):
        raise InputError(f"{title} solves {', '.join(protocol.problems)}, not {public.problem}")
    if not public.listed:
        raise InputError(phrase("{} needs a public list of the vertices: give {public=}", title))

    def player(me: AnySide) -> _Player:
        assert ledger.seed is not None
        return _Player(protocol, title, problem, ledger.seed, me)

    def solution(me: AnySide) -> Array:
        nonlocal returned
        values = me.once(player).solution()
        returned = plain.shared_values(public, values)
        return values

    valid_if = (_UNSEEN_CLASHES,) if public.problem in EDGES else ()
    yield from pass_bits(ledger, name, lambda last, me: me.once(player).answer(last), valid_if)
    # Only the functions know what their bits mean. So the state is the shared values that the local
    # one returned, which parties in two processes compare once both have returned.
    return Outcome(solution, lambda: returned)


class _Player:
    def __init__(
        self, protocol: Protocol, title: str, problem: PublicProblem[Any], seed: int, me: AnySide
    ) -> None:
        self._problem, self._share, self._own = problem, me.share, me.own
        self._may_pass = me.role is Role.ALICE  # once, so that Bob can be the first to send
        function = protocol.functions[me.role]
        coins = plain.Generators(Random(seed), Random(derive_seed(me.own.seed, "own protocol")))
        given = plain.plain_public(problem), plain.plain_share(problem.public, me.share), coins
        title = f"{me.role.name.title()}'s function of {title}"
        self._coroutine = Coroutine(title, me.role, lambda channel: function(*given, channel))
        # The run may end on the peer's side, and leave this function waiting.
        weakref.finalize(self, self._coroutine.end).atexit = False

    def answer(self, received: Array) -> Move:
        coroutine, writer = self._coroutine, Writer()
        sent = coroutine.advance(received, self._own.checkpoint)
        if len(sent) == 0 and not coroutine.returned and not self._may_pass:
            raise coroutine.deadlock()
        resamplings, coroutine.resamplings, self._may_pass = coroutine.resamplings, 0, False
        writer.bits(sent)
        return Move(Kind.NOTE, writer.message(), resamplings)

    def solution(self) -> Array:
        coroutine = self._coroutine
        if not coroutine.returned:
            raise coroutine.deadlock()
        try:
            return plain.solution_array(self._problem, self._share, coroutine.result)
        except plain.Malformed as fault:
            raise ProtocolError(f"{coroutine.title} returned " + fault.args[0]) from None
