"""A call in a child process that can be killed, and that does not outlive its parent.

The call and its result travel as pickles in unnamed temporary files, between our own processes.
"""

import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable
from typing import Any, Self

from partlll import _children


class ChildFailed(Exception):
    """The child ended without a result."""

    def __init__(self, status: int) -> None:
        super().__init__(f"its process {_children.ending(status)}")
        self.status = status


class Child:
    """Runs ``function(*arguments)``, which must be importable. Use it in a ``with`` block."""

    def __init__(self, function: Callable[..., Any], *arguments: Any) -> None:
        self._result = tempfile.TemporaryFile()  # noqa: SIM115
        with tempfile.TemporaryFile() as call:
            pickle.dump((function, arguments), call, pickle.HIGHEST_PROTOCOL)
            call.seek(0)
            self._process = _children.start(_answer, stdin=call, stdout=self._result)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        _children.stop(self._process)
        self._result.close()

    def wait(self, seconds: float = 0) -> bool:
        """Whether the child has ended, or does within ``seconds``."""
        try:
            self._process.wait(seconds)
        except subprocess.TimeoutExpired:
            return False
        return True

    def result(self) -> Any:
        """What the call returned, once the child has ended; or raise what it raised."""
        if self._process.returncode != 0:
            raise ChildFailed(self._process.returncode)
        self._result.seek(0)
        value, error = pickle.load(self._result)
        if error is not None:
            raise error
        return value


def _answer() -> None:
    result = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # solvers may print
    function, arguments = pickle.load(sys.stdin.buffer)
    outcome: tuple[Any, Exception | None]
    try:
        outcome = function(*arguments), None
    except Exception as error:
        outcome = None, error
    pickle.dump(outcome, result)
    result.close()
