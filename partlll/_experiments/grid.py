"""The runs to make on each instance: who runs, under which settings, with which seeds."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import product
from typing import Any, NamedTuple

from partlll._choices import ProblemName, Split, choose, exact, whole
from partlll._engine.clock import Clock
from partlll._errors import InputError
from partlll._experiments.contenders import Contender, contender, our_rules
from partlll._experiments.recipes import listed
from partlll._experiments.subjects import Subject
from partlll._experiments.trials import Trial
from partlll._experiments.workers import pack
from partlll._protocols.parameters import Settings
from partlll._protocols.table import EDGES

Progress = Callable[[int, int], object]  # takes the runs done, and all runs


def _contenders(given: Iterable[object]) -> list[Contender]:
    found: dict[str, Contender] = {}
    for each in map(contender, given):
        pack(each.protocol, f"the protocol {each.name}")
        if found.setdefault(each.name, each).code != each.code:
            raise InputError(f"two different protocols are named {each.name!r}; give each a name")
    return list(found.values())


def _slacks(eps: Sequence[Any], budgets: Sequence[Any]) -> list[Settings]:
    if eps and budgets:
        raise InputError("give --budget or --eps, not both")
    numbers = [int(b) if isinstance(b, str) and b.isdecimal() else b for b in budgets]
    slacks = [*(Settings.of(eps=e) for e in eps), *(Settings.of(budget=b) for b in numbers)]
    return list(dict.fromkeys(slacks)) or [Settings()]


class Grid(NamedTuple):
    """``slacks`` are the settings for edge coloring: each an eps or a budget."""

    contenders: list[Contender]
    all_rules: bool  # each problem's own rules come before those
    slacks: list[Settings]
    splits: list[Split]
    seeds: range
    alice_share: float
    disclose: bool
    timeout: float

    @staticmethod
    def of(
        names: Iterable[object],
        *,
        all_rules: bool = False,
        eps: Any,
        budget: Any,
        split: Any,
        seed: int,
        seeds: int,
        alice_share: float,
        disclose: bool = True,
        timeout: float | None,
    ) -> "Grid":
        """From unchecked values. ``eps``, ``budget`` and ``split`` are each one value or many."""
        exact(alice_share, "--alice-share", 1)
        first = whole(seed, "--seed", 0, 2**64 - 1)
        count = whole(seeds, "--seeds", 1, min(10**7, 2**64 - first))
        return Grid(
            _contenders(names),
            all_rules,
            _slacks(listed(eps), listed(budget)),
            [choose(Split, name) for name in listed(split) or [Split.RANDOM]],
            range(first, first + count),
            float(alice_share),
            bool(disclose),
            float(Clock(timeout).timeout),
        )

    @property
    def files(self) -> list[str]:
        """Where the user's protocols may be, which no output should replace."""
        named = (each.protocol for each in self.contenders if isinstance(each.protocol, str))
        return [f"{name.rpartition(':')[0].removesuffix('.py')}.py" for name in named]

    def lineup(self, problem: ProblemName) -> list[Contender]:
        ours = map(contender, our_rules(problem) if self.all_rules else ())
        named = (each for each in self.contenders if problem in each.problems)
        return list({each.name: each for each in (*ours, *named)}.values())

    def check_idle(
        self, subjects: Sequence[Subject], warn: Callable[[str], None], unasked: str = ""
    ) -> None:
        """Warn of those named that take none of the problems. Refuse a grid without a run."""
        problems = sorted({subject.problem for subject in subjects})
        idle = [each.name for each in self.contenders if set(problems).isdisjoint(each.problems)]
        names = ", ".join(name for name in idle if name != unasked)
        if not any(map(self.lineup, problems)):
            raise InputError(f"no rule or solver given takes {' or '.join(problems)}")
        if names:
            warn(f"no rows for {names}: not offered for {' or '.join(problems)}")

    def trials(self, subject: Subject) -> Iterator[tuple[Contender, Trial]]:
        slacks = self.slacks if subject.problem in EDGES else [Settings()]
        lineup = self.lineup(subject.problem)
        for settings, split, each, seed in product(slacks, self.splits, lineup, self.seeds):
            run = (split, self.alice_share, seed, self.timeout, self.disclose)
            yield each, Trial(subject.loader(seed), each.name, settings, *run, each.protocol)


class Interrupted(KeyboardInterrupt):
    """Ctrl-C in the middle of an experiment. ``rows`` are those that had finished."""

    def __init__(self, rows: Any) -> None:
        super().__init__(f"{len(rows)} rows had finished; they are in this exception's `rows`")
        self.rows = rows
