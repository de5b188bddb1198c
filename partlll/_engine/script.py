"""A *script* is an exchange of messages, written as a generator. Set-up and rules are scripts.

For each message it yields a *speech*, which writes that message for the side whose turn it is, and
it gets back what was sent. Only a speech sees a side. So a script's own variables are public: they
change by decoding messages and in no other way, and both parties and a replay have equal copies.
"""

from collections.abc import Callable, Generator, Hashable, Sequence
from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np

from partlll._codes.bits import Reader, Writer
from partlll._engine.side import AnySide
from partlll._engine.versions import Kind
from partlll._rows import Array

Found = TypeVar("Found")


class Named(NamedTuple):
    """What a message named, by the user's labels. A clause is a tuple of DIMACS literals."""

    variables: Sequence[Hashable] = ()
    constraints: Sequence[tuple[Hashable, ...]] = ()


class Incoming(Reader):
    """A message. The script that decodes it also says here what it was."""

    kind = Kind.SETUP
    increments = disclosed = 0
    named: Callable[[], Named] = staticmethod(Named)  # only those who watch a run ask
    goes_on = False  # the next speech belongs to this message too


Speech: TypeAlias = Callable[[Writer, AnySide], None]
Script: TypeAlias = Generator[Speech, Incoming, Found]


def say_nothing(writer: Writer, me: AnySide) -> None:
    """It only passes the turn, at a point that both know."""


def no_state() -> Array:
    return np.zeros(0, np.int64)


class Outcome(NamedTuple):
    """What a rule's script returns."""

    solution: Callable[[AnySide], Array]  # that side's part. It may raise ``Impossible``
    state: Callable[[], Array] = no_state  # the shared state, on which both parties must agree
    is_impossible: bool = False  # the messages have shown that there is no solution
    # For a referee, where colors are divided: a mask of the side's colors at each of its vertices.
    permitted: Callable[[AnySide, Array], Array | None] = lambda me, vertices: None


def _no_solution(me: AnySide) -> Array:
    raise AssertionError("a run that ends in a contradiction has no solution")


REFUTED = Outcome(_no_solution, is_impossible=True)
