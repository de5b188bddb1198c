"""The answers of ``ask``, as the text that it writes. Each is given out as soon as it is known."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import islice

import numpy as np

from partlll._errors import PeerError, Stop
from partlll._instances.formula import Question
from partlll._instances.instance import first_dozen
from partlll._phrases import phrase
from partlll._rows import Array
from partlll._sittings.asking import Sitting
from partlll._sittings.lists import Backbone, candidates, models, news_among
from partlll.cli._terminal import printable
from partlll.formats._readers.model import STATUS_LINES, format_model
from partlll.formats._text.loading import counted


def _remark(text: object) -> bytes:
    return f"c {printable(text)}\n".encode()


class Answers:
    """When its text has been read to the end, the sitting holds the verdict on the whole."""

    def __init__(self, sitting: Sitting, names: Mapping[int, str]) -> None:
        self._sitting, self._names = sitting, names
        self.core: list[int] | None = None  # of the last no, by inner literals
        self._count = 0  # models or answers so far
        self._backbone: Backbone | None = None
        self._thing = "answer"

    def progress(self) -> str:
        if (backbone := self._backbone) is not None:
            return f"{len(backbone.found):,} forced, {backbone.open_count:,} still open"
        return counted(self._count, self._thing)

    def _outer(self, literals: Sequence[int]) -> list[int]:
        return list(self._sitting.numbers.outer(np.array(literals, np.int64)).tolist())

    def _words(self, literal: int) -> str:
        return ("not " if literal < 0 else "") + self._names.get(abs(literal), str(abs(literal)))

    def _yes(self, model: Array) -> Iterator[bytes]:
        numbers = self._sitting.numbers
        yield STATUS_LINES["solved"]
        values = numbers.values(model, numbers.declared)
        yield from format_model(values, range(1, numbers.declared + 1))

    def _no(self, *, has_assumptions: bool) -> Iterator[bytes]:
        self.core = self._sitting.solver.core()
        failed = self._outer(self.core)
        words = first_dozen(map(self._words, failed))
        reason = "the clauses contradict each other"
        if len(words) == 1:
            reason = f"{words[0]} cannot hold"
        elif words:
            reason = f"these cannot hold together: {', '.join(words)}"
        self._sitting.answer(False, reason)
        yield _remark(reason) + STATUS_LINES["unsatisfiable"]
        if has_assumptions:
            yield " ".join(map(str, ("f", *failed, "0\n"))).encode()

    def _unknown(self) -> bytes:
        return _remark(self._sitting.verdict.reason) + STATUS_LINES["unknown"]

    @contextmanager
    def _question(self) -> Iterator[None]:
        """If it is cut short, the verdict is "unknown"."""
        try:
            with self._sitting.question():
                yield
        except (Stop, PeerError):
            pass

    @property
    def _is_unknown(self) -> bool:
        return self._sitting.verdict.status == "unknown"

    def single(self, assumptions: list[int], *, has_assumptions: bool) -> Iterator[bytes]:
        sitting, found = self._sitting, None
        with self._question():
            found = sitting.decide(assumptions)
            sitting.answer(found, "there is a model")
        if found:
            yield from self._yes(sitting.solver.model())
        elif found is None:
            yield self._unknown()
        else:
            yield from self._no(has_assumptions=has_assumptions)

    def series(self, questions: Sequence[Question]) -> Iterator[bytes]:
        """Those of iCNF. After Ctrl-C, the rest are not asked."""
        sitting, tally, cause = self._sitting, Counter[str](), None
        for question in questions:
            yield b"".join(self.single(sitting.prepare(question), has_assumptions=True))
            self._count += 1
            tally[sitting.verdict.status] += 1
            if self._is_unknown:
                cause = cause or sitting.verdict.reason
            if sitting.clock.interrupted and self._is_unknown:
                break
        counts = f"{tally['solved']:,} yes and {tally['unsatisfiable']:,} no"
        if cause is None:
            is_yes = sitting.verdict.status == "solved"
            sitting.answer(is_yes, f"that is the last answer, of {counts}")
        else:
            lacking = len(questions) - tally["solved"] - tally["unsatisfiable"]
            sitting.answer(
                None, phrase("{}, but {:,} without an answer: {}", counts, lacking, cause)
            )

    def forced(self, assumptions: list[int], variables: Array | None) -> Iterator[bytes]:
        sitting, found, news = self._sitting, None, None
        with self._question():
            if found := sitting.decide(assumptions):
                self._backbone = backbone = candidates(sitting, variables)
                backbone.settle(sitting.solver, sitting.decide, assumptions)
                news = set(news_among(backbone.found, sitting, assumptions))
        if found is None:
            yield self._unknown()
        elif not found:
            yield from self._no(has_assumptions=bool(assumptions))
        else:
            yield b"".join(self._forced_lines(backbone, news))

    def _forced_lines(self, backbone: Backbone, news: set[int] | None) -> Iterator[bytes]:
        """``news`` is None if there was no time to find them."""
        sitting = self._sitting
        yield STATUS_LINES["solved"]
        for inner, literal in zip(backbone.found, self._outer(backbone.found), strict=True):
            if news and inner in news:
                yield _remark(f"{self._words(literal)} (new)")
            elif abs(literal) in self._names:
                yield _remark(self._words(literal))
            yield f"b {literal}\n".encode()
        summary = counted(len(backbone.found), "forced value")
        if not backbone.open_count:
            yield b"b 0\n"
        if news is not None:
            sitting.answer(True, f"{summary}, {len(news):,} of them new")
            return
        lack = "the list is incomplete" if backbone.open_count else "the new ones are not marked"
        sitting.answer(None, phrase("{}, but {}: {}", summary, lack, sitting.verdict.reason))
        yield _remark(sitting.verdict.reason)

    def models(
        self, assumptions: list[int], variables: Array | None, most: int | None
    ) -> Iterator[bytes]:
        sitting, self._thing, is_complete = self._sitting, "model", False
        variables = sitting.numbers.all_variables() if variables is None else variables
        with self._question():
            for model in islice(models(sitting, assumptions, variables), most):
                self._count += 1
                yield b"".join(self._yes(model))
            is_complete = True
        found = counted(self._count, "model")
        if not is_complete:
            cause = sitting.verdict.reason
            sitting.answer(None, phrase("{}, but the list is incomplete: {}", found, cause))
            yield self._unknown()
        elif not self._count:
            yield from self._no(has_assumptions=bool(assumptions))
        elif self._count == most:
            sitting.answer(True, f"{found}; there may be more")
        else:
            sitting.answer(True, f"{found}, and there are no more")
            yield STATUS_LINES["unsatisfiable"]
