"""The runs to make on each instance: who runs, under which options, with which seeds."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import product
from typing import Any, NamedTuple

from partlll._choices import EDGES, VARIED, WORST, Coins, ProblemName, Split, Task, whole
from partlll._errors import InputError
from partlll._experiments.contenders import Contender, contender, our_rules
from partlll._experiments.digests import code_digest
from partlll._experiments.recipes import listed
from partlll._experiments.rows import RARE, Row
from partlll._experiments.subjects import Subject
from partlll._experiments.summaries import ENDLESS
from partlll._experiments.trials import CONSTANTS, PAPER, Trial
from partlll._experiments.workers import pack
from partlll._functions import Imported, module_file, name_of
from partlll._phrases import Option, phrase
from partlll._runs.options import Options, options_of
from partlll.formats._text.reading import ReadOptions

Progress = Callable[[int, int], object]  # takes the runs done, and all runs
Warn = Callable[[str], None]
_COUNTS = ("palettes", "load")  # which a command line gives as text, to hold a list


class Cell(NamedTuple):
    """A point of the grid with a seed: the columns that identify it, and its trial.

    Up to release 0.3.0, rows recorded options even if they had no effect. ``former`` has the
    columns as they were then, so that the same command still finds its stored rows.
    """

    key: Row
    trial: Trial
    former: Row


def _contenders(given: Iterable[object]) -> list[Contender]:
    found: dict[str, Contender] = {}
    for each in map(contender, given):
        pack(each.rule, f"the protocol {each.name}")
        if found.setdefault(each.name, each).code != each.code:
            raise InputError(f"two different protocols are named {each.name!r}; give each a name")
    return list(found.values())


def _values(name: str, given: object) -> list[Any]:
    values = listed(given)
    is_count = name in _COUNTS
    return [int(v) if is_count and str(v).isdecimal() and len(str(v)) < 20 else v for v in values]


def _variants(keywords: Mapping[str, Any], warn: Warn) -> list[Options]:
    """Each combination of the options' values, checked."""
    axes = {name: _values(name, keywords.get(name)) or [None] for name in VARIED}
    # The paper's constants are checked as its own, and apply to its rows alone.
    method = {"method": PAPER} if any(axes[name] != [None] for name in CONSTANTS) else {}
    fixed = {**keywords, "method": None, "strategy": None}
    points = (dict(zip(axes, values, strict=True)) for values in product(*axes.values()))
    return [Options.of(Task.MEASURE, fixed | point, warn, inherited=method) for point in points]


def _alice_share(options: Options) -> float | None:
    """Null where it is left to a split that does not give her half."""
    split = options.split
    is_even = split.is_even if isinstance(split, Split) else split != WORST
    return 0.5 if options.alice_share is None and is_even else options.alice_share


def _split_code(split: object) -> str | None:
    if not callable(split):
        return None
    return code_digest(split.function if isinstance(split, Imported) else split)


def _option_columns(subject: Subject, who: Contender, options: Options) -> Row:
    """Null for each that this run does not read."""
    settings, split, is_edges = options.settings, options.split, subject.problem in EDGES
    columns: Row = {
        "eps": float(settings.eps) if is_edges and settings.budget is None else None,
        "budget": settings.budget if is_edges else None,
        "allowed_colors": subject.colors,
        "split": None if subject.is_paired else name_of(split) if callable(split) else split,
        "alice_share": _alice_share(options),
        "disclose": options.disclose is not False,
        "coins": options.coins or Coins.PUBLIC,
    }
    declared = options_of(Task.MEASURE)
    for name in RARE:
        value = getattr(settings if hasattr(settings, name) else options, name)
        is_read = subject.problem in declared[name].about.problems and value is not False
        is_read &= name not in CONSTANTS or who.rule == PAPER
        columns[name] = (
            (float(value) if isinstance(value, Fraction) else value) if is_read else None
        )
    plain = {name: str(value) for name, value in columns.items() if isinstance(value, str)}
    return columns | plain | {"timeout": min(float(options.timeout), ENDLESS)}


class Grid(NamedTuple):
    contenders: list[Contender]
    all_rules: bool  # whether all our rules for a problem run too, ahead of the contenders
    variants: list[Options]
    seeds: range
    asked: list[Options]  # each variant with all of the user's options, even those without effect

    @staticmethod
    def of(
        rules: Any,
        solvers: Iterable[object],
        keywords: Mapping[str, Any],
        seeds: int,
        warn: Warn,
        all_rules: bool = False,
    ) -> "Grid":
        """From unchecked values. With no rule named it takes ``all_rules``, or else the usual."""
        named = (rules, keywords.get("strategy"), keywords.get("method"))
        names = [rule for given in named for rule in listed(given, pairs=True)]
        variants = _variants(keywords, warn)
        first, settings = variants[0].seed or 0, variants[0].settings
        count = whole(seeds, Option("seeds"), 1, min(10**7, 2**64 - first))
        is_papers = settings.fit or settings.has_constants
        names += solvers
        if not names and not all_rules:
            names = [PAPER if is_papers else "auto"]
        all_rules &= all(given is None for given in named)
        if settings.fit and settings.has_constants:
            raise InputError(phrase("{fit=True} chooses {palettes}, {xi} and {load} itself"))
        if is_papers and not all_rules and PAPER not in names:
            raise InputError(phrase("{fit=True}, {palettes}, {xi} and {load} need {rules=paper}"))
        return Grid(_contenders(names), all_rules, variants, range(first, first + count), variants)

    def without(self, names: Collection[str]) -> "Grid":
        """As if the user had not set these options."""
        return self._replace(variants=[variant.without(names) for variant in self.variants])

    @property
    def files(self) -> list[str]:
        """The files of the options and of the user's protocols, which no output may replace."""
        modules = filter(None, (module_file(each.rule) for each in self.contenders))
        return [*modules, *(str(file) for variant in self.variants for file in variant.files)]

    def lineup(self, problem: ProblemName) -> list[Contender]:
        ours = map(contender, our_rules(problem) if self.all_rules else ())
        named = (each for each in self.contenders if problem in each.problems)
        return list({each.name: each for each in (*ours, *named)}.values())

    def check_idle(self, subjects: Sequence[Subject], warn: Warn, unasked: str = "") -> None:
        """Warn of those named that take none of the problems. Refuse a grid without a run."""
        problems = sorted({subject.problem for subject in subjects})
        idle = [each.name for each in self.contenders if set(problems).isdisjoint(each.problems)]
        names = ", ".join(name for name in idle if name != unasked)
        if problems and not any(map(self.lineup, problems)):
            raise InputError(f"no rule or solver given takes {' or '.join(problems)}")
        if problems and names:
            warn(f"no rows for {names}: not offered for {' or '.join(problems)}")

    def cells(self, subject: Subject) -> Iterator[Cell]:
        """Variants that differ only in what this subject does not read give one cell."""
        seen, lineup = set(), self.lineup(subject.problem)
        if subject.has_questions and self.all_rules:  # a sitting has one rule
            lineup = [contender("auto"), *self._replace(all_rules=False).lineup(subject.problem)]
        for (variant, asked), who in product(zip(self.variants, self.asked, strict=True), lineup):
            columns = _option_columns(subject, who, variant) | {"solver": who.name}
            columns["code"] = "+".join(filter(None, [who.code, _split_code(variant.split)])) or None
            if (point := tuple(columns.values())) in seen:
                continue
            seen.add(point)
            columns["problem"] = str(subject.problem)
            options = replace(variant, read=ReadOptions(), lists=None, warn=None, given={})
            if subject.is_paired:
                options = replace(options, split=Split.RANDOM)
            former = _option_columns(subject, who, asked)
            for seed in self.seeds:
                trial = Trial(subject.load, who, replace(options, seed=seed), subject.recipe)
                yield Cell(columns | {"seed": seed}, trial, former)


class Interrupted(KeyboardInterrupt):
    """Ctrl-C in the middle of an experiment. ``rows`` are those that had finished."""

    def __init__(self, rows: Any) -> None:
        super().__init__(f"{len(rows)} rows had finished; they are in this exception's `rows`")
        self.rows = rows
