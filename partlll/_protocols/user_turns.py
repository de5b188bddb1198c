"""The public side of a user's protocol: all that an onlooker needs, with no code of the user's.

A message is the bits that a function sent until it had to wait or returned, with no tag and no
length. The run ends with the first empty message after the first turn. Lengths
and empty messages are free only because no function can observe them: see ``user/channel.py``.
"""

from collections.abc import Callable
from functools import partial
from typing import NoReturn

import numpy as np

from partlll._engine.contract import Fault, Ledger, Stage
from partlll._engine.meter import Round
from partlll._engine.script import Outcome, Script
from partlll._engine.side import AnySide
from partlll._engine.turns import Move, Turns
from partlll._errors import InputError, PeerError, ProtocolError, Stop
from partlll._phrases import phrase
from partlll._protocols.table import OWN_PREFIX
from partlll._rows import Array


def title_of(rule_name: str) -> str:
    return f"the protocol {rule_name.removeprefix(OWN_PREFIX)!r}"


def counted_rounds(rounds: list[Round]) -> list[Round]:
    """Without the empty messages at the end. No function sent them: they stop the engine."""
    count = len(rounds)
    while count and rounds[count - 1].rule.startswith(OWN_PREFIX) and not rounds[count - 1].bits:
        count -= 1
    return rounds[:count]


def pass_bits(
    ledger: Ledger,
    rule_name: str,
    play: Callable[[Array, AnySide], Move],
    valid_if: tuple[str, ...] = (),
) -> Script[None]:
    """``play`` answers the bits of the peer's last message."""
    stage = Stage(rule_name, valid_if=valid_if, blame=partial(_blame, title_of(rule_name)))
    turns, last = Turns(ledger, stage, ledger.kinds("own")), np.zeros(0, np.uint8)
    yield from ledger.coins()
    while len(last) or len(turns.lengths) < 2:
        turn = yield from turns.next(partial(play, last))
        last = turn.bits(len(turn.rest))


def unloaded_protocol(ledger: Ledger, rule_name: str) -> Script[Outcome]:
    """It can be replayed, but not run."""

    def refuse(*_: object) -> NoReturn:
        raise InputError(
            f"the settings name {title_of(rule_name)}, but code is loaded only when you ask for "
            + phrase("it: give it as MODULE:NAME to {strategy=} or {method=}")
        )

    yield from pass_bits(ledger, rule_name, refuse)
    return Outcome(refuse)


def _blame(title: str, fault: Fault) -> Exception:
    if isinstance(fault, Stop):
        return fault if title in str(fault) else Stop(fault.phrase + f"; {title} had not ended")
    if isinstance(fault, PeerError):
        return ProtocolError(f"the two functions of {title} returned different values")
    wrong = str(fault).removeprefix("the checker rejects the solution: ")
    return ProtocolError(f"{title} returned a wrong solution: {wrong}")
