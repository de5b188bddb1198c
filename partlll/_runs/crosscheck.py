"""The PySAT cross-check. It can end a hopeless search or contradict us; it supplies nothing."""

import math
from contextlib import ExitStack

from partlll._engine.clock import Clock
from partlll._errors import CheckError, Stop
from partlll._instances.encodings import TooLarge, least_clauses, unlabeled
from partlll._instances.instance import Instance
from partlll._phrases import phrase
from partlll._runs.child import Child, ChildFailed
from partlll._runs.pysat_verdict import is_colorable, is_satisfiable
from partlll._runs.venue import Verdict

_DELAY = 2.0  # seconds of search before PySAT starts unasked
_GRACE = 60.0  # seconds by which compiling may stretch a run beyond its timeout
# Once PySAT says unsatisfiable, our search goes on for this long, or this many times PySAT's time.
_PATIENCE, _PATIENCE_FACTOR = 10.0, 5
_CLAUSES_PER_SECOND = 2_000_000  # more than PySAT can take in, before it even starts to search
_REFUTED = "PySAT (CaDiCaL) says so; we have no proof of our own"
_OPPOSITES = {("solved", "unsatisfiable"): "solution", ("unsatisfiable", "satisfiable"): "proof"}


class CrossCheck(ExitStack):
    """``wanted``: at once and to its verdict (True), never, or once we are slow or stuck (None).

    If ``patient``, PySAT's "unsatisfiable" does not end our search for a proof. ``budget`` is the
    number of colors for edges.
    """

    def __init__(
        self,
        instance: Instance | None,
        clock: Clock,
        wanted: bool | None,
        *,
        patient: bool,
        budget: int | None = None,
    ) -> None:
        super().__init__()
        self.answer = "not run"
        self._instance, self._clock, self._patient = instance, clock, patient
        self._always, self._budget = bool(wanted), budget
        self._enabled = instance is not None and instance.suits_sat and wanted is not False
        self._child: Child | None = None
        self._start_at = clock.seconds + min(_DELAY, clock.timeout / 4)
        self._settle_at = math.inf
        if self._enabled:
            clock.watchers.append(self._watch)

    def _watch(self) -> None:
        if self._always or self._clock.seconds > self._start_at:
            self._start()
        self._poll(0)
        if self._clock.seconds >= self._settle_at:
            raise Stop(_REFUTED)

    def _start(self) -> None:
        if self.answer != "not run" or self._instance is None:
            return
        try:
            child = self._new_child(self._instance)
        except (TooLarge, OSError) as error:
            self.answer = f"skipped: {error}"
        else:
            self._child, self.answer = self.enter_context(child), "undecided"
            self._start_at = self._clock.seconds

    def _new_child(self, instance: Instance) -> Child:
        """It builds any encoding itself, since that can take longer than the search may."""
        clock = self._clock
        seconds, left = clock.timeout + _GRACE, max(clock.timeout - clock.seconds, 0)
        most = math.inf if self._always else _CLAUSES_PER_SECOND * left
        if (clauses := least_clauses(instance)) > most:
            raise TooLarge(f"PySAT could not load {clauses:,} clauses in the time left")
        if (formula := instance.as_formula()) is not None:
            return Child(is_satisfiable, formula.clauses, seconds)
        return Child(is_colorable, unlabeled(instance), self._budget, most, seconds)

    def _poll(self, seconds: float) -> None:
        if self._child is None or not self._child.wait(seconds):
            return
        child, self._child = self._child, None
        try:
            self.answer = "satisfiable" if child.result() else "unsatisfiable"
        except TooLarge as error:
            self.answer = f"skipped: {error}"
        except (ChildFailed, ImportError, MemoryError) as error:
            self.answer = f"failed: {error}"
        if self.answer == "unsatisfiable" and not self._patient:
            now = self._clock.seconds
            more = max(_PATIENCE, _PATIENCE_FACTOR * (now - self._start_at))
            self._settle_at = now + (more if self._budget is None else 0)  # edges have no proofs

    def conclude(self, ours: Verdict) -> Verdict:
        """After the search: wait for PySAT, while time is left, if its word is wanted."""
        clock, undecided = self._clock, ours.status == "unknown"
        self._poll(0)
        wanted = self._enabled and (self._always or undecided)
        while wanted and self.answer in ("not run", "undecided"):
            if clock.interrupted or clock.seconds > clock.timeout:
                break
            self._start()
            self._poll(0.02)
        if found := _OPPOSITES.get((ours.status, self.answer)):
            raise CheckError(
                f"DISAGREEMENT: the checker accepts our {found}, but PySAT calls the instance "
                f"{self.answer}. This is a bug; please report it with the input and the seed."
            )
        if undecided and self.answer == "unsatisfiable":
            return Verdict("unsatisfiable", reason=_REFUTED)
        if undecided and self.answer == "satisfiable":
            remark = "PySAT found the instance satisfiable, but we found no solution"
            return ours._replace(reason=phrase("{}; {}", ours.reason, remark))
        return ours
