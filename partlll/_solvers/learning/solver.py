"""An incremental solver: add clauses, solve under assumptions, and ask for a model or a proof."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from partlll._instances.formula import as_dimacs
from partlll._instances.proof import Proof
from partlll._rows import Array, Rows
from partlll._solvers.learning import loop
from partlll._solvers.learning.clauses import add_given
from partlll._solvers.learning.elimination import complete_model
from partlll._solvers.learning.history import History
from partlll._solvers.learning.phases import start_from_wanted
from partlll._solvers.learning.schedule import Schedule
from partlll._solvers.learning.state import NEVER, SLICE, SearchState, grown, make_room
from partlll._solvers.learning.trail import retreat

INSISTENCE = 200  # conflicts
NO_LITERALS = np.zeros(0, np.int32)


def carry_on() -> None:
    """The checkpoint of work that nothing need stop."""


class Solver:
    """Clauses and assumptions hold literal codes, and no clause has a variable twice.

    With ``one_shot`` the caller promises to add all clauses before solving, and to make no
    assumptions. That allows variables to be eliminated, which helps much on circuits.

    A checkpoint is called often, and may raise to stop the work. That is the solver's end.
    A search that is to be taken up again pauses instead: when ``conflicts`` reaches
    ``conflict_limit``, or when ``must_pause``, which is asked as often, says so.
    """

    def __init__(self, variable_count: int, *, one_shot: bool = False) -> None:
        self._search = SearchState(variable_count)
        self._schedule, self._is_one_shot = Schedule(self._search, one_shot), one_shot
        self._model = np.zeros(variable_count, np.int32)
        self._failed = NO_LITERALS
        self._history = History(self._search)
        self._checkpoint: Callable[[], None] = carry_on
        self._is_unfinished = False
        self._clashes: list[list[int]] = []
        self._interrupted = False
        self.conflict_limit = NEVER
        self.must_pause: Callable[[], bool] = lambda: False

    @property
    def conflicts(self) -> int:
        return self._search.conflicts

    @property
    def is_spoilt(self) -> bool:
        """Whether an exception has stopped its work."""
        return self._is_unfinished

    @property
    def work_done(self) -> int:
        return self._search.work

    @property
    def mean_glue(self) -> float:
        """The decision levels in a learned clause, on average."""
        return self._search.slow_glue

    def add(self, clauses: Rows, checkpoint: Callable[[], None] = carry_on) -> None:
        search = self._search
        self._check(clauses.items)
        if len(clauses) and clauses.widths.max() > search.variable_count:
            raise ValueError("a clause has a variable twice")
        with self._working():
            loop.return_to_root(search)
            if search.refutation < 0:
                add_given(search, clauses, checkpoint)

    def solve(
        self,
        work: int,
        checkpoint: Callable[[], None],
        *,
        assumptions: Array | None = None,
        phases: Array | None = None,
    ) -> bool | None:
        """Whether there is a model in which the ``assumptions`` are true.

        None means a pause, or that ``work`` ran out (1e8 is about a second); the same call again
        continues. The model stays close to ``phases``, a 0 or 1 for each variable. They default to
        the last model, and at first to all 0.
        """
        search, self._checkpoint = self._search, checkpoint
        self._assume(NO_LITERALS if assumptions is None else assumptions)
        if phases is not None:
            if len(phases) != search.variable_count:
                raise ValueError("there must be one phase for each variable")
            self._interrupted &= np.array_equal(search.wanted, phases == 0)
            search.wanted[:] = phases == 0
        with self._working():
            return self._answer(work)

    def implied(self, assumptions: Array) -> tuple[bool, Array]:
        """Whether unit propagation from the ``assumptions`` meets no conflict, and what it assigns.

        Literals that hold without any assumption are left out.
        """
        search = self._search
        self._check(assumptions)
        with self._working():
            loop.return_to_root(search)
            if search.refutation >= 0:
                return False, NO_LITERALS
            root, self._interrupted = search.assigned, False
            is_possible = loop.probe(search, assumptions.astype(np.int32))
            literals = search.trail[root : search.assigned].copy()
            retreat(search, 0)
        return bool(is_possible), literals

    def model(self) -> Array:
        """After True: a 0 or 1 for each variable."""
        return self._model

    def failed(self) -> Array:
        """After False: negated assumptions, one of which the clauses imply.

        There are none if the search found the clauses themselves contradictory.
        """
        return self._failed

    def proof(self) -> Proof:
        """A proof of every ``failed`` clause so far, and of the empty clause if it was derived.

        The checkpoint of the last search may interrupt it.
        """
        proof = self._history.proof(self._checkpoint)
        if not self._clashes:
            return proof
        # Opposite assumptions fail by a tautology, which needs no hints.
        lemmas = Rows.join([proof.lemmas, as_dimacs(Rows.of(self._clashes))])
        hints = Rows.join([proof.hints, Rows.of([[]] * len(self._clashes))])
        return Proof(proof.inputs, lemmas, hints)

    @contextmanager
    def _working(self) -> Iterator[None]:
        """Work that was stopped may have left clauses unwatched, and a model would be wrong."""
        if self._is_unfinished:
            raise RuntimeError("the solver was stopped, and cannot go on")
        self._is_unfinished = True
        yield
        self._is_unfinished = False

    def _check(self, literals: Array) -> None:
        """Kernels check no bounds."""
        count = self._search.variable_count
        if np.count_nonzero((literals < 0) | (literals >= 2 * count)):
            raise ValueError(f"a literal is not one of {count} variables")
        if self._is_one_shot and self._search.eliminated[literals >> 1].any():
            raise ValueError("a literal's variable has been eliminated")

    @property
    def _assumptions(self) -> Array:
        return self._search.assumptions[: self._search.assumed]

    def _assume(self, assumptions: Array) -> None:
        """Keep the levels of the first assumptions, as far as they are those of the last call."""
        search, old = self._search, self._assumptions
        common = min(len(old), len(assumptions))
        differing = np.flatnonzero(old[:common] != assumptions[:common])
        if len(differing) == 0 and len(old) == len(assumptions):
            return
        self._check(assumptions)
        retreat(search, int(differing[0]) if len(differing) else common)
        self._reserve(len(assumptions))
        search.assumptions[: len(assumptions)], search.assumed = assumptions, len(assumptions)
        self._interrupted = False

    def _reserve(self, assumptions: int) -> None:
        """Each may take a level."""
        search = self._search
        if assumptions > len(search.assumptions):
            search.assumptions = grown(search.assumptions, search.assumed, assumptions)
            search.level_starts = np.pad(search.level_starts, (0, len(search.assumptions)))
            search.level_visits = np.pad(search.level_visits, (0, len(search.assumptions)))

    def _answer(self, work: int) -> bool | None:
        search = self._search
        if not self._interrupted:
            retreat(search, search.assumed)
            start_from_wanted(search)
            if search.assumed == 0:
                self._schedule.refocus()
            search.insist_until = search.conflicts + INSISTENCE
        outcome = self._run(work)
        self._interrupted = outcome == loop.PAUSED
        if outcome == loop.PAUSED:
            return None
        if outcome == loop.SATISFIED:
            self._model = complete_model(search)
            if search.conflicts >= search.insist_until:
                self._undo_needless_changes()
            search.wanted[:] = self._model == 0
            return True
        self._note_failure(outcome)
        return False

    def _note_failure(self, outcome: int) -> None:
        search = self._search
        self._failed = search.lemma[: 0 if outcome == loop.REFUTED else search.lemma_size].copy()
        if outcome == loop.ASSUMPTION_FAILED:
            self._history.note_goal(search.failure)
        elif outcome == loop.ASSUMPTIONS_CLASH:
            self._clashes.append(self._failed.tolist())

    def _undo_needless_changes(self) -> None:
        """Assume what agrees with the wanted phases, and insist on those for the rest.

        If every decision takes the wanted phase, no model changes only some of the same variables.
        """
        search = self._search
        agreeing = np.flatnonzero((self._model != search.wanted) & (search.eliminated == 0))
        self._assume(np.concatenate([self._assumptions, 2 * agreeing + search.wanted[agreeing]]))
        search.insist_until = NEVER
        if self._run(SLICE + search.arena_top) == loop.SATISFIED:
            self._model = complete_model(search)

    def _run(self, work: int) -> int:
        search, limit = self._search, self._search.work + work
        while search.refutation < 0:
            pause_at = min(limit, search.work + SLICE)
            conflicts = min(self._schedule.conflict_limit, self.conflict_limit)
            outcome = loop.run(search, pause_at, conflicts)
            if outcome != loop.PAUSED:
                return outcome
            self._attend()
            is_spent = search.work >= limit or search.conflicts >= self.conflict_limit
            if search.refutation < 0 and (is_spent or self.must_pause()):
                return loop.PAUSED
        return loop.REFUTED

    def _attend(self) -> None:
        """Whenever the kernel pauses."""
        self._checkpoint()
        self._history.shorten_log()
        make_room(self._search)
        self._schedule.attend(self._checkpoint)
