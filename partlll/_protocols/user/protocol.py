"""What a user hands in. This module imports nothing heavy."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from partlll._choices import ProblemName, choose
from partlll._errors import InputError, ProtocolError
from partlll._protocols.table import OWN_NAME


@dataclass(frozen=True)
class Protocol:
    """Your own protocol: a function ``(public, share, coins, channel)`` for each party.

    Each sends and receives bits through ``channel``, and returns its solution. Without ``bob``,
    both parties run ``alice``. ``name`` stands in reports. ``problems`` lists those that it can
    solve, such as ``["sat"]``; by default, all four.
    """

    alice: Callable[..., Any]
    bob: Callable[..., Any] | None = None
    name: str | None = None
    problems: Sequence[str] = tuple(map(str, ProblemName))

    def __post_init__(self) -> None:
        for party, function in zip(("Alice", "Bob"), self.functions, strict=True):
            try:
                inspect.signature(function).bind(*range(4))
            except (TypeError, ValueError):
                raise ProtocolError(
                    f"{party}'s part of a protocol must be a function of four arguments: "
                    "(public, share, coins, channel)"
                ) from None
            if inspect.isgeneratorfunction(function) or inspect.iscoroutinefunction(function):
                raise ProtocolError(
                    f"{party}'s function must be a plain one, with no yield or async: "
                    "it talks through channel.send and channel.receive"
                )
        if self.name is not None and not (
            isinstance(self.name, str) and OWN_NAME.fullmatch(self.name)
        ):
            raise InputError("a protocol's name is 1 to 64 letters, digits, spaces or any of _.+-")
        problems = [self.problems] if isinstance(self.problems, str) else self.problems
        object.__setattr__(self, "problems", tuple(str(choose(ProblemName, p)) for p in problems))

    @property
    def functions(self) -> tuple[Callable[..., Any], Callable[..., Any]]:
        """Alice's and Bob's."""
        return self.alice, self.alice if self.bob is None else self.bob

    def takes(self, problem: str) -> bool:
        """Whether it can solve ``problem``."""
        return problem in self.problems
