"""What the solving functions return."""

import html
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from partlll._api.summary import summarize
from partlll._errors import InputError
from partlll._instances.formula import Formula, as_given
from partlll._runs.outcome import Outcome
from partlll.formats._drat import format_drat
from partlll.formats._stored.transcript import Transcript


@dataclass(frozen=True, kw_only=True, eq=False)
class Result(Outcome):
    """The outcome of a run. Results are made by partlll; later releases may add attributes."""

    _outcome: Outcome = field(repr=False)

    def transcript(self) -> Transcript:
        """Every message, with the public parameters: what ``partlll.replay`` takes."""
        if self._public is None:
            raise InputError("a problem given by Python functions has no transcript to replay")
        return Transcript(self._public, self._messages)

    def drat(self) -> str | None:
        """For a formula that the parties refuted in one process, their proof as DRAT text."""
        is_whole = "party" not in self._facts  # one side holds only a part of the proof
        if self._proofs is None or not is_whole or not isinstance(self._instance, Formula):
            return None
        labels = self._instance.labels
        proofs = [
            proof._replace(lemmas=proof.lemmas.with_items(as_given(proof.lemmas.items, labels)))
            for proof in self._proofs
        ]
        return format_drat(proofs).decode()

    def plot(self) -> Any:
        """A matplotlib figure of the run, as ``--plot`` draws it."""
        from partlll._experiments import plot_run

        return plot_run.run_figure(self._outcome, self._instance, self._public)

    def _repr_html_(self) -> str:
        cell = '<{0} style="text-align: left">{1}</{0}>'.format
        rows = [
            f"<tr>{cell('th', html.escape(name))}{cell('td', html.escape(value))}</tr>"
            for name, value in summarize(self)
        ]
        # The classes keep a notebook from typesetting what stands between two dollar signs.
        return f'<table class="tex2jax_ignore mathjax_ignore">{"".join(rows)}</table>'


def as_result(outcome: Outcome, present: Callable[[Any], Any]) -> Result:
    """``present`` gives the solution the user's labels."""
    solution = None if outcome.solution is None else present(outcome.solution)
    attributes: dict[str, Any] = vars(outcome) | {"solution": solution}
    return Result(**attributes, _outcome=outcome)
