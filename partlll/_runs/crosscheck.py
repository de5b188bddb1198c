"""The PySAT cross-check. It can end a hopeless search or contradict us; it supplies nothing."""

from collections.abc import Callable
from contextlib import ExitStack

from partlll._engine.clock import Clock
from partlll._errors import CheckError, Stop
from partlll._instances.encodings import TooLarge
from partlll._instances.formula import Formula
from partlll._runs.child import Child, ChildFailed
from partlll._runs.pysat_verdict import is_satisfiable

_DELAY = 2.0  # seconds of search before PySAT starts unasked
_GRACE = 60.0  # seconds by which compiling may stretch a run beyond its timeout
REFUTED = "PySAT (CaDiCaL) found the instance unsatisfiable"


class CrossCheck(ExitStack):
    """``always``: start at once and wait for the verdict, even after a solution is found."""

    def __init__(self, cnf: Callable[[], Formula], clock: Clock, *, always: bool) -> None:
        super().__init__()
        self.verdict = "not run"
        self._cnf, self._clock, self._always = cnf, clock, always
        self._child: Child | None = None
        clock.watchers.append(self._watch)

    def _watch(self) -> None:
        if self._always or self._clock.seconds > min(_DELAY, self._clock.timeout / 4):
            self._start()
        self._poll(0)
        if self.verdict == "unsatisfiable":
            raise Stop(REFUTED)

    def _start(self) -> None:
        if self.verdict != "not run":
            return
        try:
            child = Child(is_satisfiable, self._cnf().clauses, self._clock.timeout + _GRACE)
        except (TooLarge, OSError) as error:
            self.verdict = f"skipped: {error}"
        else:
            self._child, self.verdict = self.enter_context(child), "undecided"

    def _poll(self, seconds: float) -> None:
        if self._child is not None and self._child.wait(seconds):
            child, self._child = self._child, None
            try:
                self.verdict = "satisfiable" if child.result() else "unsatisfiable"
            except (ChildFailed, ImportError, MemoryError) as error:
                self.verdict = f"failed: {error}"

    def conclude(self, *, solved: bool) -> None:
        """After the search: wait for a verdict, while time is left, if one is wanted."""
        clock = self._clock
        self._poll(0)
        while (self._always or not solved) and self.verdict in ("not run", "undecided"):
            if clock.interrupted or clock.seconds > clock.timeout:
                break
            self._start()
            self._poll(0.02)
        if solved and self.verdict == "unsatisfiable":
            raise CheckError(
                "DISAGREEMENT: the checker accepts our solution, but PySAT calls the instance "
                "unsatisfiable. This is a bug; please report it with the input and the seed."
            )
