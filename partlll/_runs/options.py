"""All of a run's options in one value, for every front end. This module imports nothing heavy."""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, Literal

from partlll._choices import (
    CONSTRAINTS,
    ONE_INSTANCE,
    About,
    Coins,
    Declaration,
    ProblemName,
    Split,
    Task,
    as_given,
    between,
    checked,
    choose,
    declared,
    exact,
    function,
    one_of,
    seconds,
)
from partlll._errors import InputError
from partlll._network.options import LinkOptions
from partlll._palette import ColorCount, color_count, vertex_colors
from partlll._phrases import Option, phrase
from partlll._protocols.settings import Settings
from partlll._sameness import FOLD_LABELS
from partlll.formats._text.names import known_format
from partlll.formats._text.reading import Reading, ReadOptions, ignore

_LISTS = (ProblemName.LISTCOLOR,)
_PLAY = Task.SOLVE | Task.PARTY | Task.CUSTOM
_DEAL = Task.SOLVE | Task.SPLIT | Task.ANALYZE | Task.MEASURE
_TITLES = {"sat": "formulas", "edgecolor": "edge coloring", "hypercolor": "hypergraphs"}

_PROBLEM = About(
    "Where the file leaves it open.", one_of(ProblemName), tasks=Task.READ & ~Task.SOLVE
)
_SPLIT = About(
    "How one file is dealt out.",
    lambda given, _: given if callable(given) else choose(Split, given),
    tasks=_DEAL,
    needs=ONE_INSTANCE,
)
_ALICE_SHARE = _SPLIT._replace(
    help="Alice's expected fraction.", check=lambda x, what: float(exact(x, what, 1)), metavar="X"
)
_SEED = About("Fixes any split, and the coins.", between(0, 2**64 - 1), "N", tasks=_DEAL | _PLAY)
_COINS = About(
    "private: Alice sends a short seed, metered. Under party, public needs a public file or a "
    "common --seed.",
    one_of(Coins),
    tasks=_PLAY | Task.SPLIT | Task.MEASURE,
)
_DISCLOSE = About(
    "Whether constraints may be sent. By default they may, except under party.",
    tasks=Task.SOLVE | Task.PARTY | Task.MEASURE,
    if_none=False,
)
_TIMEOUT = About(
    "Limit on the search; inf for none.",
    seconds,
    "SECONDS",
    tasks=_PLAY | Task.MEASURE,
    if_none=math.inf,
)
_MAX_BITS = About(
    "Give up rather than send more bits.", between(0, 2**63), "N", tasks=_PLAY | Task.MEASURE
)
_CROSS_CHECK = About(
    "Run PySAT always, or never. By default a solving command runs it once the search is "
    "slow or fails.",
    problems=CONSTRAINTS,
    tasks=Task.SOLVE | Task.MEASURE,
)
_EXACT = FOLD_LABELS._replace(help="Such labels are never one vertex.")
_COLORS = About(
    "Every vertex has colors 0 to Q - 1. Q is a number, or delta, delta+K or Kdelta.",
    color_count,
    "Q",
    _LISTS,
)
_VARIABLES = About(
    None, as_given, None, (ProblemName.SAT,), Task.SOLVE | Task.PARTY | Task.SPLIT | Task.MEASURE
)


@dataclass(frozen=True)
class Options:
    """``of`` makes one from a user's keywords or flags."""

    settings: Settings = field(default_factory=Settings)
    read: ReadOptions = field(default_factory=ReadOptions)
    link: LinkOptions = field(default_factory=LinkOptions)
    problem: Annotated[ProblemName | None, _PROBLEM] = None
    lists: Annotated[Any, About("Each vertex's colors.", as_given, "FILE", _LISTS)] = None
    colors: Annotated[ColorCount | None, _COLORS] = None
    variables: Annotated[int | None, _VARIABLES] = None
    exact_labels: Annotated[bool, _EXACT] = False
    split: Annotated[Split | Callable[..., object], _SPLIT] = Split.RANDOM
    alice_share: Annotated[float, _ALICE_SHARE] = 0.5
    seed: Annotated[int | None, _SEED] = None
    coins: Annotated[Coins | None, _COINS] = None
    disclose: Annotated[bool | None, _DISCLOSE] = None
    timeout: Annotated[float, _TIMEOUT] = 60
    max_bits: Annotated[int | None, _MAX_BITS] = None
    cross_check: Annotated[bool | None, _CROSS_CHECK] = None
    on_message: Annotated[
        Callable[[dict[str, Any]], object] | None, About(None, function, tasks=_PLAY)
    ] = None
    # The call that the options came with.
    task: Task = Task.SOLVE
    role: Literal["alice", "bob"] | None = None  # the one side to play, against a peer
    warn: Callable[[str], None] | None = None
    given: Mapping[str, object] = field(default_factory=dict)  # the options that the user set

    @staticmethod
    def of(
        task: Task,
        keywords: Mapping[str, Any],
        warn: Callable[[str], None] | None = None,
        problem: ProblemName | None = None,
        inherited: Mapping[str, object] | None = None,
    ) -> "Options":
        """``problem``: the task's own. ``inherited``: settings that the ``keywords`` override."""
        known = options_of(task, problem)
        for name in keywords.keys() - known.keys():
            raise TypeError(f"got an unexpected keyword argument {name!r}")
        given = {
            name: value
            for name, value in keywords.items()
            if (value is not None or known[name].about.if_none is not None)
            and not (value is known[name].default is False)
        }
        if hasattr(given.get("lists"), "__index__"):
            given.setdefault("colors", given.pop("lists"))
        for one, other in (("budget", "eps"), ("lists", "colors"), ("fold_labels", "exact_labels")):
            if one in given and other in given:
                raise InputError(phrase("{} and {} exclude each other", Option(one), Option(other)))
        if callable(given.get("split")) and "alice_share" in given:
            raise InputError(phrase("a function as {split} leaves nothing to {alice_share}"))
        known_format(given.get("format"), problem)  # to offer this problem's formats alone
        if given.get("match_names") is False and "helpers" in given:
            raise InputError(phrase("{match_names=False} and {helpers} exclude each other"))
        settings = _settings({**(inherited or {}), **given})
        own: dict[str, Any] = {"problem": problem} | checked(Options, given)
        if "colors" in own and settings.max_degree is not None:
            own["colors"] = vertex_colors(own["colors"], settings.max_degree)
        options = Options(
            settings,
            ReadOptions(**checked(ReadOptions, given)),
            LinkOptions(**checked(LinkOptions, given)),
            **own,
            warn=warn,
            given=given,
            task=task,
        )
        if problem is not None:
            settings.check_permission(problem, may_disclose=options.disclose is not False)
        return options

    @property
    def reading(self) -> Reading:
        owner, notify = self.role or "alice", self.warn or ignore
        return Reading.of(self.read, self.settings, owner=owner, notify=notify)

    @property
    def files(self) -> list[str | Path]:
        """The inputs that the options name, which no output may replace."""
        named = (self.lists, self.link.cert, self.link.key, self.link.peer_cert)
        return [file for file in named if isinstance(file, str | Path)]

    def check_use(self, problems: Collection[ProblemName], lacking: Collection[str] = ()) -> None:
        """Refuse an option that is for none of ``problems``, or needs what is ``lacking``.

        One that only spells out its default asks for nothing, and gets a warning.
        """
        for name, value in self.given.items():
            about, _, default = options_of(Task.READ | Task.CUSTOM)[name]
            if set(problems).isdisjoint(about.problems):
                theirs = (_TITLES.get(problem, "list coloring") for problem in about.problems)
                why = f"belongs to {' or '.join(theirs)}, but this is {' and '.join(problems)}"
            elif about.needs in lacking:
                why = f"needs {about.needs}, and does not apply to this input"
            else:
                continue
            if name == "eps" or value != default:  # any eps asks for edge coloring
                raise InputError(phrase("{} {}", Option(name), why))
            self.reading.notify(phrase("{} {}", Option(name), why))


def _settings(given: dict[str, object]) -> Settings:
    """The strategy or the method may be the local user's own protocol, which is then imported."""
    if given.get("fit") and given.get("method", "auto") == "auto":
        given["method"] = "paper"
    if given.get("exact_labels"):
        given["fold_labels"] = False
    for column, setting in (("count", "multigraph"), ("id", "multigraph"), ("id", "common_edges")):
        if column in given:
            given[setting] = True
    for name in ("strategy", "method"):
        if not isinstance(rule := given.get(name, ""), str) or ":" in rule:
            from partlll._protocols.user.loading import is_protocol, with_protocol

            if is_protocol(rule):
                return with_protocol(Settings.of(**given | {name: None}), rule)
    return Settings.of(**given)


def options_of(task: Task, problem: ProblemName | None = None) -> dict[str, Declaration]:
    """Those that ``task`` takes, for its one ``problem`` if it has one."""
    return {
        name: option
        for owner in (Settings, Options, ReadOptions, LinkOptions)
        for name, option in declared(owner).items()
        if task & option.about.tasks
        and (problem is None or (problem in option.about.problems and name != "problem"))
    }
