"""The public side of a user's protocol: all that an onlooker needs, with no code of the user's.

A message is the bits that a function sent until it had to wait or returned, with no tag and no
length. The run ends with the first empty message after the first turn, as in the paper. Lengths
and empty messages are free only because no function can observe them: see ``user/channel.py``.
"""

from typing import Any

import numpy as np

from partlll._codes.bits import Reader
from partlll._engine.contract import Kind, PrivateParameters, Repairer, Role, Rule
from partlll._errors import CheckError, InputError, ProtocolError
from partlll._protocols.table import OWN_NAME
from partlll._rows import Array

PREFIX = "own/"


def is_own(rule_name: object) -> bool:
    """Whether settings or a report name a user's protocol, and not a rule of the table."""
    name = str(rule_name)
    return name.startswith(PREFIX) and OWN_NAME.fullmatch(name.removeprefix(PREFIX)) is not None


class Turns(Rule[Any]):
    kinds, gives_up = (Kind.NOTE,), False
    # What a party that holds one share has to take on trust.
    unchecked: tuple[str, ...] = ()

    def __init__(self, rule_name: str) -> None:
        self.name, self.title = rule_name, f"the protocol {rule_name.removeprefix(PREFIX)!r}"
        self.last_message = np.zeros(0, np.uint8)
        self.seed = 0

    def start(self, seed: int) -> None:
        self.seed = seed

    def read_note(self, sender: Role, reader: Reader) -> int:
        self.last_message = reader.bits(len(reader.rest))
        return 0

    def is_over(self, kind: Kind, turns: int) -> bool:
        return turns > 1 and len(self.last_message) == 0

    def state(self) -> Array:
        return np.zeros(0, np.int64)

    def repairer(self, share: object, own: PrivateParameters) -> Repairer:
        raise InputError(
            f"the settings name {self.title}, but code is loaded only when you ask for it: "
            "give it as MODULE:NAME to --strategy or --method"
        )


def blame(rule: object, error: CheckError) -> Exception:
    """The checker's complaint as the fault of a user's protocol, if ``rule`` is one."""
    if not isinstance(rule, Turns):
        return error
    fault = str(error).removeprefix("the checker rejects the solution: ")
    return ProtocolError(f"{rule.title} returned a wrong solution: {fault}")
