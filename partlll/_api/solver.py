"""The asker of a sitting, with the methods and conventions of PySAT's ``Solver``."""

import operator
import weakref
from collections.abc import Iterable, Iterator
from typing import Any, Self

import numpy as np

from partlll._api.convert import encoded
from partlll._api.keywords import takes
from partlll._api.parties import LINK_HELP
from partlll._api.sittings import askers_input, sitting_options
from partlll._choices import ProblemName, Task
from partlll._engine.clock import Clock
from partlll._errors import InputError, Stop, Undecided
from partlll._instances.formula import Formula
from partlll._limits import MAX_VARIABLES
from partlll._phrases import phrase
from partlll._rows import Array, GrowingRows, Rows
from partlll._runs.result import Result
from partlll._sittings.asking import Sitting
from partlll._sittings.lists import candidates, news_among
from partlll._solvers.incremental import IncrementalSolver
from partlll.formats._stored.transcript import Transcript
from partlll.formats._text.reading import warn


def _literals(given: Iterable[int], what: str) -> list[int]:
    try:
        literals = list(map(operator.index, given))
    except TypeError as error:
        raise InputError(f"{what} must be a list of nonzero integers ({error})") from None
    for literal in literals:
        if not 0 < abs(literal) <= MAX_VARIABLES:
            raise InputError(f"{what} holds {literal}; variables go from 1 to {MAX_VARIABLES:,}")
    return literals


def _check_name(name: str) -> None:
    """A file's name in this place must not pass for an empty formula."""
    from partlll._experiments.baselines import is_solver

    if not is_solver(name.lower()):
        raise InputError(f"{name!r} is none of PySAT's solvers; give a file as bootstrap_with=")


class Solver:
    """Answers any number of questions about two parties' clauses, and pays for each thing once.

    This is the *asker*. The *server's* clauses are ``bob``, or are held by a peer that runs
    ``serve``. With neither, the clauses that are here at the first question are dealt out between
    the two. Clauses that are added later are the asker's own, and cost no bits.

    >>> with Solver(bootstrap_with=[[-1, 2]], bob=[[-2, -3]]) as solver:
    ...     solver.solve(assumptions=[1]), solver.get_model()
    ...     solver.solve(assumptions=[1, 3]), solver.get_core()
    (True, [1, 2, -3])
    (False, [1, 3])
    """

    @takes(
        Task.ASK,
        ProblemName.SAT,
        bootstrap_with="The asker's clauses: a file, or any value that solve takes.",
        bob="The server's clauses.",
        name="Any of PySAT's. Like use_timer, incr, warm_start and native_card it is accepted so "
        "that PySAT's programs run, and changes nothing: the search is always ours.",
        with_proof="Like sync_with, it is accepted with a warning. Every no is checked anyway.",
        timeout="Give up a question after so many seconds. By default there is no limit.",
        **LINK_HELP,
    )
    def __init__(
        self,
        name: Any = None,
        bootstrap_with: Any = None,
        use_timer: bool = False,
        *,
        bob: Any = None,
        timeout: float | None = None,
        incr: bool = False,
        warm_start: bool = False,
        native_card: bool = False,
        with_proof: bool = False,
        sync_with: object = None,
        **options: Any,
    ) -> None:
        """A peer is called at once; ``PeerError`` is raised if that fails."""
        if isinstance(name, str):
            _check_name(name)
        elif name is not None and bootstrap_with is None:
            bootstrap_with = name
        elif name is not None:
            raise InputError("name must be that of one of PySAT's solvers")
        if with_proof or sync_with is not None:
            warn("with_proof and sync_with have no effect; partlll.solve gives a DRAT proof")
        chosen = sitting_options(Task.ASK, options | {"timeout": timeout}, warn)
        clauses = [] if bootstrap_with is None else bootstrap_with
        self._given, self._options = askers_input(clauses, bob, chosen)
        if self._given.instance.as_formula().questions:
            raise InputError(f"{clauses}: this is incremental CNF; give it to partlll ask")
        self._clock = Clock(self._options.timeout)
        self._sitting: Sitting | None = None
        self._waiting: list[list[int]] = []  # clauses that were added since the last question
        self._undealt = GrowingRows()  # all that were added before the first
        self._whole: IncrementalSolver | None = None  # for propagating until then
        self._highest: int = self._given.instance.as_formula().declared
        self._phases: dict[int, int] = {}
        self._budget: int | None = None
        self._status: bool | None = None
        self._model: tuple[Array, int] | None = None  # and how many variables there were
        self._core: list[int] = []
        self._is_deleted = False
        if bob is None and self._options.role is None:
            self._clause_count = len(self._given.instance)
        else:
            sitting = self._open()
            self._highest, self._clause_count = sitting.numbers.declared, len(sitting.own.rows)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.delete()

    def delete(self) -> None:
        """End the sitting, and let a peer go. ``bits``, ``report`` and ``transcript`` remain."""
        self._is_deleted, self._status = True, None
        if self._sitting is not None:
            self._sitting.close()

    # Clauses.

    def add_clause(self, clause: Iterable[int], no_return: bool = True) -> bool | None:
        """With ``no_return=False``: whether unit propagation still meets no conflict."""
        self._check_alive()
        self._waiting.append(literals := _literals(clause, "a clause"))
        self._highest = max([self._highest, *map(abs, literals)])
        self._clause_count += 1
        return None if no_return else self._is_consistent()

    def append_formula(self, formula: Any, no_return: bool = True) -> bool | None:
        """``add_clause`` for each of a list of clauses, or of a PySAT formula."""
        for clause in encoded([formula])[0].clauses:
            self.add_clause(clause)
        return None if no_return else self._is_consistent()

    def _is_consistent(self) -> bool:
        if not (is_consistent := self.propagate()[0]):
            self._status, self._core = False, []
        return is_consistent

    def supports_atmost(self) -> bool:
        """False: give cardinality constraints as clauses, such as ``CardEnc`` makes."""
        return False

    def nof_vars(self) -> int:
        """The highest variable so far. Where shares match by number, the server's count too."""
        return self._highest

    def nof_clauses(self) -> int:
        """Those that were given to this solver, without ``bob``."""
        return self._clause_count

    # Questions.

    def solve(self, assumptions: Iterable[int] = ()) -> bool:
        """Whether both parties' clauses have a model with these literals.

        It raises ``Undecided`` at a limit, and ``PeerError`` if it needs a peer that has failed.
        As in MiniSat, it ends any ``conf_budget``.
        """
        self._budget = None
        try:
            return self._ask(assumptions)
        except Stop as stop:
            raise Undecided(phrase("the question is undecided: {}", stop)) from None

    def solve_limited(
        self, assumptions: Iterable[int] = (), expect_interrupt: bool = False
    ) -> bool | None:
        """Like ``solve``, within any ``conf_budget``. None in place of ``Undecided``."""
        try:
            return self._ask(assumptions)
        except Stop:
            return None

    def conf_budget(self, budget: int = -1) -> None:
        """The most conflicts for each later ``solve_limited``; -1 or 0 for no limit.

        It counts the asker's conflicts, and one for each proposal that the server rejects.
        """
        self._budget = budget if operator.index(budget) > 0 else None

    def interrupt(self) -> None:
        """From any thread: leave this question undecided, and all until ``clear_interrupt``."""
        self._clock.interrupted = True

    def clear_interrupt(self) -> None:
        self._clock.interrupted = False

    def set_phases(self, literals: Iterable[int] = ()) -> None:
        """Later models have these literals where they can."""
        self._phases |= {abs(x): x for x in _literals(literals, "the list of phases")}
        self._highest = max([self._highest, *self._phases])

    def get_status(self) -> bool | None:
        """The last answer; None if there was none."""
        return self._status

    def get_model(self) -> list[int] | None:
        """After a yes: a literal for each variable."""
        if not self._status or self._sitting is None or self._model is None:
            return None
        values, numbers = self._sitting.numbers.values(*self._model), np.arange(self._model[1]) + 1
        return list(np.where(values, numbers, -numbers).tolist())

    def get_core(self) -> list[int] | None:
        """After a no: assumptions that cannot all hold. As in PySAT, None if it needed none."""
        return list(self._core) if self._status is False and self._core else None

    def enum_models(
        self, assumptions: Iterable[int] = (), projection: Iterable[int] | None = None
    ) -> Iterator[list[int]]:
        """All models, or with a ``projection`` their distinct parts on those variables.

        As in PySAT, a clause rules each out for good. A list that is cut short raises.
        """
        assumptions = _literals(assumptions, "the list of assumptions")
        kept = None if projection is None else _literals(projection, "the projection")
        if kept is not None and (min(kept, default=1) < 0 or len(set(kept)) < len(kept)):
            raise InputError("the projection must list distinct variables")
        while self.solve(assumptions):
            model = self.get_model() or []
            if kept is not None and max(kept, default=0) > len(model):
                raise InputError(f"the projection has variable {max(kept)}, which no clause has")
            model = model if kept is None else [model[variable - 1] for variable in kept]
            self.add_clause([-literal for literal in model])
            yield model

    def forced(self, assumptions: Iterable[int] = (), *, new: bool = False) -> list[int] | None:
        """The literals that hold in every model with these ``assumptions``; None if there is none.

        With ``new``, only those that the asker's own clauses do not force. A list that is cut short
        raises.
        """
        sitting, outer, inner = self._prepare(assumptions)
        try:
            with sitting.question():
                if not self._decide(sitting, outer, inner):
                    return None
                backbone = candidates(sitting, None)
                backbone.settle(sitting.solver, sitting.decide, inner)
                found = news_among(backbone.found, sitting, inner) if new else backbone.found
                return list(sitting.numbers.outer(np.array(found, np.int64)).tolist())
        except Stop as stop:
            self._status = None
            raise Undecided(phrase("the list of forced values is incomplete: {}", stop)) from None

    def propagate(
        self, assumptions: Iterable[int] = (), phase_saving: int = 0
    ) -> tuple[bool, list[int]]:
        """Unit propagation over what the asker knows, which costs no bits.

        It returns whether there was no conflict, and the literals that the ``assumptions`` brought,
        themselves included. The server's clauses may imply more.
        """
        self._check_alive()
        outer = _literals(assumptions, "the list of assumptions")
        self._highest = max([self._highest, *map(abs, outer)])
        if self._sitting is None:
            return self._undealt_solver().implied(outer)
        sitting = self._open()
        inner = sitting.numbers.inner_list(outer)
        sitting.solver.variable_count = sitting.numbers.count
        is_possible, found = sitting.solver.implied(inner)
        literals = sitting.numbers.outer(np.array(found, np.int64))
        return is_possible, literals[np.abs(literals) <= sitting.numbers.declared].tolist()

    # The account.

    @property
    def bits(self) -> int:
        """All that was sent so far, in both directions, with set-up."""
        return self._clock.meter.bits

    def time(self) -> float:
        """The seconds that the last question took, compiling aside."""
        return 0.0 if self._sitting is None else self._sitting.last_seconds

    def time_accum(self) -> float:
        """The same for all questions."""
        return 0.0 if self._sitting is None else self._sitting.seconds

    def report(self) -> dict[str, Any]:
        """The JSON report so far, as a dictionary. Its status is that of the last answer."""
        return self._result().report()

    def transcript(self) -> Transcript:
        """Every message so far, with the public parameters: what ``partlll.replay`` takes."""
        return self._result().transcript()

    def _result(self) -> Result:
        return (self._sitting or self._new_sitting()).result()

    # The sitting.

    def _check_alive(self) -> None:
        if self._is_deleted:
            raise InputError("this solver has been deleted")

    def _take_waiting(self) -> Rows:
        clauses, self._waiting = Rows.of(self._waiting), []
        return clauses

    def _undealt_solver(self) -> IncrementalSolver:
        if self._whole is None:
            self._whole = IncrementalSolver(0, lambda: False)
            self._whole.add(self._given.instance.as_formula().given_clauses())
            self._whole.add(self._undealt.rows)
        self._undealt.add(clauses := self._take_waiting())
        self._whole.add(clauses)
        self._whole.variable_count = self._highest
        return self._whole

    def _new_sitting(self) -> Sitting:
        given, first = self._given, self._given.instance.as_formula()
        if len(added := Rows.join([self._undealt.rows, Rows.of(self._waiting)])):
            clauses = Rows.join([first.given_clauses(), added])
            whole = Formula(range(1, self._highest + 1), clauses, first.lines)
            whole.origins = first.origins
            given = given._replace(instance=whole.compacted())
        return Sitting(given, self._options, self._clock)

    def _open(self) -> Sitting:
        """The sitting, with all clauses so far."""
        if self._sitting is None:
            self._sitting = self._new_sitting()
            self._waiting, self._undealt, self._whole = [], GrowingRows(), None
            weakref.finalize(self, self._sitting.close)  # or a server would wait for ever
        if self._waiting:
            self._sitting.add(self._sitting.numbers.inner_rows(self._take_waiting()))
        return self._sitting

    def _prepare(self, assumptions: Iterable[int]) -> tuple[Sitting, list[int], list[int]]:
        """The sitting, and the assumptions by the user's numbers and by its own."""
        self._check_alive()
        outer, self._status = _literals(assumptions, "the list of assumptions"), None
        numbers = (sitting := self._open()).numbers
        inner = numbers.inner_list(outer)
        if self._highest > numbers.declared:
            numbers.inner_list([self._highest])
        self._highest = numbers.declared
        return sitting, outer, inner

    def _ask(self, assumptions: Iterable[int]) -> bool:
        sitting, outer, inner = self._prepare(assumptions)
        with sitting.question():
            return self._decide(sitting, outer, inner, self._budget)

    def _decide(
        self, sitting: Sitting, outer: list[int], inner: list[int], conflicts: int | None = None
    ) -> bool:
        preferred = None
        if self._phases:
            preferred = sitting.numbers.inner(np.fromiter(self._phases.values(), np.int32))
        if found := sitting.decide(inner, preferred, conflicts):
            self._model = sitting.solver.model(), self._highest
        else:
            by_inner = dict(zip(inner, outer, strict=True))
            self._core = [by_inner[literal] for literal in sitting.solver.core()]
        sitting.answer(found)
        self._status = found
        return found
