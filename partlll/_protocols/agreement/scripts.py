"""A survey written as straight-line code.

A script is a generator. For each message it yields a *speech*, which writes that message from the
speaker's share, and gets back a reader of what was sent. The script itself never sees a share, so
its variables are public state: both parties, and a replay, run the same one.
"""

from collections.abc import Callable, Generator
from typing import Any, TypeAlias, TypeVar

import numpy as np

from partlll._codes.bits import Reader, Writer
from partlll._engine.contract import PrivateParameters, Problem, Rule, Silent, Survey
from partlll._protocols.parameters import PublicParameters, PublicProblem

Found = TypeVar("Found")
Speech: TypeAlias = Callable[[Writer, Any, PrivateParameters], None]
Script: TypeAlias = Generator[Speech, Reader, Found]


class Scripted(Survey[Any]):
    """Runs a script that starts with Alice, ends with Bob, and returns the problem to be solved."""

    def __init__(self, script: Script[Problem[Any]]) -> None:
        self._script, self._speech = script, next(script)

    def write(self, writer: Writer, share: Any, own: PrivateParameters) -> None:
        self._speech(writer, share, own)

    def read(self, reader: Reader) -> Problem[Any] | None:
        try:
            self._speech = self._script.send(reader)
        except StopIteration as end:
            problem: Problem[Any] = end.value
            return problem
        return None


class Unsettled(PublicProblem[Any]):
    """A problem that cannot start before a survey, of which ``begin`` makes a fresh copy."""

    def __init__(
        self, public: PublicParameters, begin: Callable[[PublicParameters], Survey[Any]]
    ) -> None:
        super().__init__(public)
        self._begin = begin

    def survey(self) -> Survey[Any]:
        return self._begin(self.public)


class DeadEnd(PublicProblem[Any]):
    """Set-up has shown both parties that there is nothing to solve.

    The run ends at once. In place of a solution, a party raises what ``explain`` gives it.
    """

    def __init__(
        self, public: PublicParameters, reason: str, explain: Callable[[Any], Exception]
    ) -> None:
        super().__init__(public)
        self.reason, self._explain = reason, explain

    def rule(self) -> Rule[Any]:
        def fail(share: Any, own: PrivateParameters) -> None:
            raise self._explain(share)

        return Silent("setup", fail, np.zeros(0, np.int64))
