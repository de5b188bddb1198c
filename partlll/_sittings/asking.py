"""The asker's side of a sitting: from a question to its checked answer.

A question that cannot be decided raises ``Stop``, and a failure of the peer ``PeerError``. Either
way further questions may be put. Those that she can answer from what she knows still get answers.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Self

import numpy as np

from partlll._engine.clock import Clock
from partlll._engine.contract import SETTING_UP
from partlll._engine.side import Role
from partlll._engine.versions import Kind
from partlll._errors import PartlllError, PeerError, Stop
from partlll._instances.formula import Formula, Question, as_dimacs
from partlll._protocols.constraints.problem import ConstraintProblem
from partlll._protocols.constraints.refine.effort import effort_for
from partlll._protocols.constraints.sitting.rule import outbox
from partlll._rows import Array, GrowingRows, Rows
from partlll._runs.options import Options
from partlll._runs.result import Result, make_result
from partlll._runs.venue import FrontEnd, Given, Status, Verdict
from partlll._sittings.numbers import Numbers
from partlll._sittings.venues import LocalSitting, SittingVenue
from partlll._solvers.incremental import IncrementalSolver
from partlll._solvers.learning.state import NEVER

_STATUS: dict[bool | None, Status] = {True: "solved", False: "unsatisfiable", None: "unknown"}
_CUT_SHORT = Verdict("unknown", reason="interrupted")
# Where questions keep coming, she asks for his share once the further ones have cost this part of
# it. Nobody knows how many more will come. To wait for the whole cost would be the safest bet, but
# if a sitting is as likely to have hundreds as dozens, it is dearer on average, and far slower.
_PATIENT_PART = 4


class Sitting:
    """Making one meets the peer and plays the set-up. Literals are inner ones: see ``numbers``."""

    def __init__(
        self, given: Given, options: Options, clock: Clock, front: FrontEnd | None = None
    ) -> None:
        self.venue: SittingVenue
        if options.role is None:
            self.venue = LocalSitting(given, options, clock)
        else:
            from partlll._sittings.remote import RemoteSitting  # asyncio is slow to load

            self.venue = RemoteSitting(given, options, clock, front or FrontEnd())
        self.clock = clock
        self.seconds = self.last_seconds = 0.0  # of all questions, and of the last
        self.questions = 0
        self.verdict = Verdict("unknown", reason="no question was asked")
        self.failure: Stop | PartlllError | None = None  # after which the server is not asked again
        self._is_open = True
        with ExitStack() as stack:
            stack.enter_context(self.venue)
            self.venue.begin()
            self._set_up()
            stack.pop_all()

    def _set_up(self) -> None:
        venue = self.venue
        self._talk, self._side = venue.talk, venue.parties[0].side
        self.clock.start()
        try:
            if not venue.is_idle:
                venue.pass_messages()
        except Stop as stop:
            self._fail(stop)
        self.seconds, problem = self.clock.seconds, self._talk.problem
        labels, self._is_shared = None, np.zeros(0, np.bool_)
        formula = self._side.held(Formula)
        if self._talk.stage is not SETTING_UP:
            assert isinstance(problem, ConstraintProblem)
            labels, self._is_shared = problem.public.labels, problem.variables.is_shared
            formula = self._side.numbering.renumbered(self._side).as_formula()
        self.numbers = Numbers.of(self._side, labels)
        self.own = GrowingRows()  # her clauses, without what she was told
        self.solver = IncrementalSolver(self.numbers.count, self.clock.is_overdue)
        self.add(formula.clauses)
        self._accepted: Array | None = None  # the last proposal that he accepted
        self._first_cost: int | None = None  # bits, up to the end of the first yes
        self._further_cost = 0  # of the questions between that and the present one
        self._knows_all = False  # she has his whole share, and he has confirmed that
        self._outbox = self._side.once(outbox)
        self._heard = [0, 0]  # how many parts of the constraints and the lemmas that he sent

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def add(self, clauses: Rows) -> None:
        self.own.add(clauses)
        self.solver.add(clauses)

    def prepare(self, question: Question) -> list[int]:
        """Add the clauses that come with it, and return its assumptions."""
        if len(question.added):
            self.add(self.numbers.inner_rows(question.added))
        return self.numbers.inner_list(question.assumptions)

    @contextmanager
    def question(self) -> Iterator[None]:
        """One question, or one list, with a time limit of its own. Call ``answer`` inside."""
        self.questions += 1
        if self._first_cost is None and self._accepted is not None:
            self._first_cost = self._talk.ledger.spent
        if self._first_cost is not None:
            self._further_cost = self._talk.ledger.spent - self._first_cost
        self.verdict = _CUT_SHORT
        self.clock.start()
        try:
            yield
        except (Stop, PeerError) as error:
            self.answer(None, error.phrase)
            raise
        finally:
            self.last_seconds = self.clock.seconds
            self.seconds += self.last_seconds

    def answer(self, found: bool | None, reason: str | None = None) -> None:
        """For the report."""
        self.verdict = Verdict(_STATUS[found], reason=reason, proofs=[] if found is False else None)

    def decide(
        self, assumptions: list[int], preferred: Array | None = None, conflicts: int | None = None
    ) -> bool:
        """Whether both shares allow the ``assumptions``. ``solver`` then has the model or the core.

        The first proposal has the ``preferred`` literals where it can. A reply with counterexamples
        counts as one of the ``conflicts``.
        """
        solver = self.solver
        solver.variable_count, before, rejections = self.numbers.count, solver.conflicts, 0

        def conflicts_left() -> int | None:
            if self.clock.is_overdue():
                self.clock.checkpoint()
            if conflicts is None:
                return None
            if (left := conflicts - (solver.conflicts - before) - rejections) <= 0:
                raise Stop("the budget of conflicts is spent")
            return left

        while True:
            work = effort_for(len(solver.clauses.items)) if self._may_request else NEVER
            found = solver.solve(assumptions, work=work, conflicts=conflicts_left())
            if found and preferred is not None:
                left = conflicts_left()
                found = solver.solve(assumptions, preferred=preferred, work=work, conflicts=left)
                preferred = None
            if found is False:
                return False
            if found is None:  # half a formula can be harder than the whole
                conflicts_left()
                self._send(None)
                continue
            if self._knows_all or self._is_accepted():
                return True
            if self._send(None if self._wants_his_share() else solver.draft()):
                return True
            rejections += 1

    @property
    def _may_request(self) -> bool:
        talk = self._talk
        return talk.ledger.may_hand_over[Role.BOB] and not talk.finished and self.failure is None

    def _wants_his_share(self) -> bool:
        cost = self._talk.ledger.quotes.bits.get(Role.BOB)
        return cost is not None and _PATIENT_PART * self._further_cost > cost and self._may_request

    def _is_accepted(self) -> bool:
        if (accepted := self._accepted) is None:
            return False
        return not ((self.solver.draft()[: len(accepted)] != accepted) & self._is_shared).any()

    def _send(self, values: Array | None) -> bool:
        """Propose ``values``, or with None ask for his share. True if he accepts them."""
        if self.failure is not None:
            raise self.failure.with_traceback(None)
        venue = self.venue
        # An earlier question may have stopped waiting. Then its reply comes first.
        if is_fresh := venue.is_idle:
            self._outbox.values = None if values is None else values[: len(self._is_shared)].copy()
        try:
            venue.pass_messages()
            if self._talk.finished:
                self._part()
        except BaseException as error:
            if type(error) is not Stop or self._talk.finished:  # not just the end of a wait
                self._fail(error)
            raise
        if (reply := self._talk.ledger.rest) is Kind.QUIET:
            self._accepted = self._outbox.values
        elif reply is Kind.UNKNOWN and is_fresh:
            self.clock.checkpoint()
            raise Stop("the server timed out")
        else:
            self._take_in()
        return is_fresh and reply is Kind.QUIET

    def _take_in(self) -> None:
        """All that he has told since the last time."""
        told, news = self._talk.ledger.told, list(self._side.guessed)
        for kind, parts in enumerate((told.constraints[Role.BOB], told.lemmas[Role.BOB])):
            news += filter(len, parts[self._heard[kind] :])
            self._heard[kind] = len(parts)
        if self._talk.refuter is not None:
            news.append(Rows.of([[]]))
        self.solver.add(as_dimacs(Rows.join(news)))
        self._knows_all = self._talk.finished

    def _fail(self, error: BaseException) -> None:
        if isinstance(error, Stop | PartlllError):
            self.failure = error
        else:
            self.failure = Stop("the sitting was interrupted")
        if self._is_open:
            self._is_open = False
            if isinstance(self.failure, Stop):
                self.venue.break_off(self.failure)
                self.venue.close()
            else:
                self.venue.__exit__(type(error), error, None)

    def _part(self) -> None:
        self.venue.part()
        self._is_open = False
        self.venue.close()

    def close(self) -> None:
        """Let the server go. Answers stand even if he has gone already; ``failure`` then tells."""
        if not self._is_open:
            return
        self.clock.start()
        try:
            if not self.venue.is_idle:
                raise Stop("the last reply was not waited for")
            self._part()
        except (Stop, PeerError) as error:
            self._fail(error)

    def result(self) -> Result:
        """For the report, the transcript and the summary. Its status is that of the last answer."""
        venue = self.venue
        venue.take_stock()
        venue.facts["questions"], venue.seconds = self.questions, self.seconds
        return make_result(venue, self.verdict, lambda *_: None, 0)
