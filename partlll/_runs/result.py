"""A finished or broken-off run as data, and its JSON report."""

import html
import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from partlll._choices import Drawn, choose, whole
from partlll._codes.bits import Message
from partlll._engine.lll import Bounds
from partlll._engine.versions import Kind
from partlll._errors import InputError
from partlll._instances.instance import Facts, Instance, first_dozen
from partlll._instances.proof import Proof
from partlll._phrases import phrase
from partlll._protocols.parameters import PublicParameters
from partlll._protocols.user_turns import counted_rounds
from partlll._rows import Array
from partlll._runs.cores import Conflict, CoreClause
from partlll._runs.summary import summarize
from partlll._runs.tracing import Quotas, witness_tree
from partlll._runs.venue import Status, Venue, Verdict
from partlll._runs.yardstick import ExactBits
from partlll.formats._drat import format_drat
from partlll.formats._readers.dimacs import format_cnf
from partlll.formats._readers.solutions import format_for
from partlll.formats._stored.transcript import Transcript
from partlll.formats._text.files import check_outputs, write_file
from partlll.formats._text.reading import warn

if TYPE_CHECKING:
    from matplotlib.figure import Figure

REPORT_VERSION = 1
_REPORTED = (
    "status",
    "reason",
    "proof",
    "rule",
    "bits",
    "rounds",
    "resamplings",
    "disclosed",
    "handover_bits",
    "guaranteed",
    "seed",
    "seconds",
)


@dataclass(frozen=True, kw_only=True, eq=False)
class Result:
    """The outcome of a run. Results are made by partlll; later releases may add attributes."""

    status: Status
    solution: Any = field(repr=False)
    """Verified by the checker; None unless solved. Each function says which form it takes."""
    rule: str
    """The rule that ended the run."""
    bits: int
    rounds: int
    resamplings: int
    disclosed: int | None
    """Constraints sent to the peer; None for your own protocol, whose bits we cannot read."""
    handover_bits: ExactBits = ExactBits()  # noqa: RUF009  # a descriptor
    """What a handover would cost on this split; None if nobody knows both shares.

    For large shares it is worked out when it is first read, which may take seconds.
    """
    guaranteed: bool
    """Whether a theorem bounds this run's cost, with nothing left to be taken on trust."""
    reason: str | None
    """Why there is no solution."""
    seed: int | None
    seconds: float
    per_round: list[dict[str, Any]] = field(repr=False)
    lll: dict[str, Any] | None = field(repr=False)
    trace: list[dict[str, Any]] | None = field(repr=False)
    """With ``trace=True``: each resampling's step, round, party, constraint and variables."""
    _quotas: Quotas | None = field(repr=False)
    _facts: Facts = field(repr=False)
    _reason: str | None = field(repr=False)  # with its options as data
    _values: Array | None = field(repr=False)  # the solution, as the checker took it
    _bounds: Bounds | None = field(repr=False)
    _conflict: Conflict | None = field(repr=False)
    _begun: float = field(repr=False)  # seconds before the first message
    _messages: list[Message] = field(repr=False)
    _proofs: Sequence[Proof] | None = field(repr=False)
    # A problem given by Python functions has neither of these.
    _instance: Instance | None = field(repr=False)
    _public: PublicParameters | None = field(repr=False)

    def __bool__(self) -> bool:
        """Always true, as for any object. That is easily mistaken for "solved", so it may warn."""
        if self.status != "solved":
            warn(
                f"a result is always true, but this one's status is {self.status!r}; "
                'test result.status == "solved"'
            )
        return True

    @property
    def proof(self) -> str | None:
        """``"checked"`` if we showed ourselves that there is no solution."""
        return None if self._proofs is None else "checked"

    @property
    def core(self) -> list[CoreClause] | None:
        """For a formula that we refuted, few clauses that conflict. It is found when asked for."""
        return None if self._conflict is None else self._conflict.core()

    @property
    def names(self) -> dict[int, str]:
        """Of a formula's variables, by the numbers that the solution and the core use."""
        formula = None if self._instance is None else self._instance.as_formula()
        return {} if formula is None else dict(formula.variable_names)

    def report(self) -> dict[str, Any]:
        """The JSON report, as a dictionary. Beside the attributes, it may have these keys:

        - ``problem``, ``settings``, ``coins``, ``public_seed``, ``may_disclose``,
          ``max_disclosed``: the public parameters. ``inputs``: each file, as it was read.
        - ``variables``, ``clauses``, ``vertices``, ``edges``: sizes, under ``party`` of this share.
        - ``matched_by``, ``common_variables``, ``helper_variables``, ``common_is_stated``,
          ``look_alikes``, ``look_alikes_merged``: how two formulas were matched.
        - ``labels``, ``sides_matched_by``, ``common_vertices``, ``common_edges``: the like for
          graphs. ``only_alice``, ``only_bob``, ``peer_lacks``: what stayed unmatched.
        - ``private_variables``, ``occurring_variables``: their numbers. ``shared_set_is_public``
          and ``occurring_set_is_public`` then say that both parties know which they are.
        - ``max_degree``, ``degree_at_least``: Δ, or the lower bound that the parties found.
        - ``colors``, ``color_budget``, ``over_budget``; and the paper's ``palettes``, ``xi`` and
          ``load``.
        - ``barred``, ``fixed``, ``kept``, ``moved``: how many of each a schedule has.
        - ``cross_check``: PySAT's verdict, or why there is none. ``questions``: of a sitting.
        - ``party``, ``valid_if``, ``wire_bytes``, ``wire_bytes_sent``, ``wire_bytes_received``,
          ``keep_alive_bytes``; and ``peer_failure``, if the peer failed after the run had ended.
        """
        return self._report(handover_bits=self.handover_bits)

    def _report(self, **given: object) -> dict[str, Any]:
        return {
            "version": REPORT_VERSION,
            **{name: given[name] if name in given else getattr(self, name) for name in _REPORTED},
            **self._facts,
            "lll": self.lll,
            "per_round": self.per_round,
        }

    def transcript(self) -> Transcript:
        """Every message, with the public parameters: what ``partlll.replay`` takes."""
        if self._public is None:
            raise InputError("a problem given by Python functions has no transcript to replay")
        return Transcript(self._public, self._messages)

    def drat(self) -> str | None:
        """For a formula that the parties refuted in one process, their proof as DRAT text."""
        if self._proofs is None or self._instance is None or "party" in self._facts:
            return None  # one side holds only a part of the proof
        return format_drat(self._proofs, self._instance)

    def dimacs(self) -> str | None:
        """The formula that ``drat`` refers to: both shares, in the solution's numbers."""
        if self._instance is None or (formula := self._instance.as_formula()) is None:
            return None
        return format_cnf(formula, "the clauses that were solved, in one numbering").decode()

    def text(self) -> str:
        """The solution as the command writes it: with ``annotate``, the table and its colors."""
        return b"".join(self._pieces()).decode()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write ``text()``, or an ``.xlsx`` workbook: whole or not at all, never over an input."""
        pieces = self._pieces(Path(path))
        check_outputs([Path(path)], (read["file"] for read in self._facts["inputs"]))
        write_file(Path(path), pieces)

    def witness_tree(self, step: int = -1) -> Any:
        """The paper's tree for ``trace[step]``, as a NetworkX ``DiGraph`` from parents to children.

        Its nodes are steps, with their records and their ``depth``.
        """
        if self.trace is None:
            raise InputError(phrase("a witness tree needs a run with {trace=True}"))
        if not (count := len(self.trace)):
            raise InputError("this run resampled nothing, so it has no witness tree")
        return witness_tree(self.trace, whole(step, "the step", -count, count - 1) % count)

    def plot(self, figure: str = "rounds", *, step: int | None = None) -> "Figure":
        """A matplotlib figure, as ``--plot`` draws it.

        With ``trace=True`` there are two more: ``"tree"`` is the witness tree of a ``step``, by
        default the last, and ``"quotas"`` shows whose the colors were in an edge coloring.
        """
        from partlll._figures.run import run_figure

        if (chosen := choose(Drawn, figure)) is Drawn.TREE:
            from partlll._figures.proof import tree_figure  # networkx is slow to load

            return tree_figure(self.witness_tree(-1 if step is None else step))
        if step is not None:
            raise InputError("only the figure 'tree' takes a step")
        if chosen is Drawn.QUOTAS:
            from partlll._figures.proof import quota_figure

            if self.trace is None:
                raise InputError(phrase("a figure of quotas needs a run with {trace=True}"))
            if self._quotas is None:
                raise InputError("only edges that claims or the paper's method colored have quotas")
            return quota_figure(*self._quotas)
        bounds = self._bounds if self.guaranteed else None
        return run_figure(self.report(), self._instance, self._values, bounds)

    def _pieces(self, path: Path | None = None) -> Iterable[bytes]:
        if self._values is None or self._instance is None:
            raise InputError("this run has no solution that a file could hold")
        is_side = "party" in self._facts
        return format_for(path or Path(), self._instance, self._values, with_names=is_side)

    def _summary(self) -> list[tuple[str, str]]:
        origins = () if self._instance is None else self._instance.origins
        core = () if self._conflict is None else self._conflict.small_core()
        words = [f"{clause.title}: {clause.words}" for clause in core]
        is_paired = self._instance is not None and getattr(self._instance, "matching", None)
        yardstick = ExactBits.of(self)
        report = self._report(reason=self._reason, handover_bits=yardstick.bits)
        report["handover_is_estimate"] = yardstick.is_estimate
        return list(summarize(report, origins, words, bool(is_paired)))

    def _repr_html_(self) -> str:
        cell = '<{0} style="text-align: left">{1}</{0}>'.format
        rows = [
            f"<tr>{cell('th', html.escape(name))}{cell('td', html.escape(value))}</tr>"
            for name, value in self._summary()
        ]
        # The classes keep a notebook from typesetting what stands between two dollar signs.
        return f'<table class="tex2jax_ignore mathjax_ignore">{"".join(rows)}</table>'


def _plain(label: object) -> int | str:
    """As JSON can hold it."""
    return label if isinstance(label, int) else str(label)


def make_result(
    venue: Venue, verdict: Verdict, present: Callable[[Any, Array], object], begun: float
) -> Result:
    talk, meter, instance, public = venue.talk, venue.clock.meter, venue.instance, venue.public
    problem, stage, values, rounds = talk.problem, talk.stage, verdict.solution, meter.rounds
    resamplings, rounds = sum(entry.resamplings or 0 for entry in rounds), counted_rounds(rounds)
    conditions = [*venue.unchecked, *stage.guaranteed_if] if stage.guaranteed else []
    guaranteed, bounds = stage.guaranteed and not conditions, problem.bounds
    described: Facts = {"problem": "custom"}
    found, reason, disputed = talk.facts(), verdict.reason, []
    found.pop("color_limit", None)
    if (
        (labels := found.pop("disputed", None))
        and instance is not None
        and verdict.stop is not None
    ):
        disputed = [_plain(instance.called(label)) for label in venue.renamed(labels)]
        reason = phrase("{}; in dispute: {}", reason, ", ".join(first_dozen(disputed)))
    if instance is not None and public is not None:
        # A user's functions may not pickle.
        public = replace(public, settings=replace(public.settings, maker=None))
        described = {"problem": str(instance.name)}
        described |= {"settings": public.settings.as_dict(instance.name)}
        described |= {"inputs": [origin.as_dict() for origin in instance.origins]}
        described |= instance.facts(values)
    return Result(
        status=verdict.status,
        solution=None if values is None else present(instance, values),
        rule=stage.name,
        bits=meter.bits,
        rounds=len(rounds),
        resamplings=resamplings,
        disclosed=None if stage.blame else sum(talk.disclosed),
        handover_bits=venue.yardstick,
        guaranteed=guaranteed,
        reason=reason and str(reason),
        seed=venue.seed,
        seconds=round(venue.seconds - begun, 4),
        per_round=[entry._asdict() for entry in rounds],
        lll=None if bounds is None else {**bounds.as_dict(), "guaranteed": guaranteed},
        trace=venue.trace,
        _quotas=venue.quotas,
        _facts={
            "guaranteed_if": conditions,
            **described,
            **found,
            "disputed": disputed,
            **venue.facts,
            "coins": "private" if problem.seed is None else "public",
            "public_seed": problem.seed,
            "may_disclose": list(problem.may_disclose),
            "max_disclosed": list(problem.max_disclosed),
            "setup_bits": sum(entry.bits for entry in rounds if entry.kind == Kind.SETUP),
        },
        _reason=reason,
        _values=values,
        _bounds=bounds,
        _conflict=verdict.conflict,
        _begun=begun,
        _messages=meter.messages,
        _proofs=verdict.proofs,
        _instance=instance,
        _public=public,
    )
