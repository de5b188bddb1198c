"""All of a run's options in one value, for every front end. This module imports nothing heavy."""

import math
import os
from collections.abc import Callable, Collection, Mapping, Sized
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Literal

from partlll._choices import (
    WORST,
    About,
    Coins,
    Declaration,
    Group,
    Need,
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
from partlll._functions import module_file
from partlll._network.options import LinkOptions
from partlll._palette import ColorCount, color_count, vertex_colors
from partlll._phrases import Option, phrase
from partlll._protocols.settings import Settings
from partlll._sameness import FOLD_LABELS
from partlll._shared_list import SharedList, parse_shared
from partlll.formats._text.names import known_format
from partlll.formats._text.reading import Reading, ReadOptions, ignore

_LISTS = (ProblemName.LISTCOLOR,)
_PLAY = Task.SOLVE | Task.PARTY | Task.CUSTOM
_EXCLUSIVE = (
    *(("budget", "eps"), ("slots", "eps")),
    *(("lists", "colors"), ("fold_labels", "exact_labels")),
)
_DEAL = Task.SOLVE | Task.ASK | Task.SPLIT | Task.ANALYZE | Task.MEASURE


def _split(given: object, _: Option) -> object:
    if isinstance(given, str) and ":" in given:
        from partlll._protocols.user.loading import load_function

        return load_function(given)
    return given if callable(given) or given == WORST else choose(Split, given)


PUBLIC_HELP = (
    "A file of what both sides agreed beforehand, such as the public.json that split writes. "
    "Without one, they spend bits on finding out what they need."
)
_PROBLEM = About(
    "Which problem to pose: {}. By default the input tells, and a graph has its edges colored, or "
    "with {lists} or {colors} its vertices.",
    one_of(ProblemName),
    "NAME",
    tasks=Task.READ & ~Task.SOLVE,
    group=Group.READING,
    choices=lambda _: ProblemName,
)
_COLOR_LISTS = About(
    "A file with the colors that each vertex may take: on each line, a vertex and its colors.",
    as_given,
    "FILE",
    _LISTS,
    group=Group.COMMON,
    python="It may also be a dictionary from vertices to their colors, or a number.",
    needs=[Need.INPUT],
)
_COLORS = About(
    "In place of {lists}, allow every vertex this many colors, counted from 0: a number, or in "
    "terms of the most edges at one vertex, such as delta+1 or 8delta.",
    color_count,
    "Q",
    _LISTS,
    group=Group.COMMON,
    needs=[Need.NO_LISTS],
)
_VARIABLES = About(
    None,
    as_given,
    None,
    (ProblemName.SAT,),
    Task.SOLVE | Task.LINKED | Task.SPLIT | Task.MEASURE,
    group=Group.READING,
    python="How many variables there are, if more than the clauses use. A file declares its own.",
    needs=[Need.VALUE],
)
_EXACT = FOLD_LABELS._replace(help="The same as {fold_labels=False}.")
_SPLITS = (
    "Which clauses or edges Alice gets: random (each by a coin), alternate (every other one), "
    "halves (the first half), by-vertex (all that go with her vertices or variables), or the "
    "harder cut, territory and weights. MODULE:NAME is a function of your own."
)
_SPLIT = About(
    _SPLITS,
    _split,
    "HOW",
    tasks=_DEAL,
    group=Group.DEALING,
    help_under={
        Task.MEASURE: _SPLITS
        + " worst runs all seven, and shows the dearest. The default is random."
    },
    python='It may also be a function from a clause or an edge to "alice" or "bob".',
    needs=[Need.ONE_INSTANCE],
)
_ALICE_SHARE = _SPLIT._replace(
    help="The fraction of the clauses or edges that Alice can expect. By default it is half, or "
    "less under the harder splits.",
    check=lambda number, what: float(exact(number, what, 1)),
    metavar="X",
    help_under={},
    python="",
)
_SEED = About(
    "Fixes all random choices, so that a run can be repeated. By default one is drawn, and "
    "reported.",
    between(0, 2**64 - 1),
    "N",
    tasks=_DEAL | _PLAY | Task.SITTING,
    group=Group.COMMON,
    help_under={
        Task.PARTY: "Fixes this side's random choices. By default one is drawn, and reported.",
        Task.SITTING: "Fixes the dealing out of one formula. Nothing else in a sitting is random.",
        Task.MEASURE: "The first of the {seeds}. By default compare draws one, and sweep takes 0.",
    },
)
_COINS = About(
    "How the parties get common random numbers: public (the default) gives them for free, and "
    "under private Alice sends a 32-bit seed.",
    one_of(Coins),
    tasks=_PLAY | Task.SPLIT | Task.MEASURE,
    group=Group.KNOWLEDGE,
    help_under={
        Task.PARTY: "How the sides get common random numbers: public takes them from the public "
        "file or from a {seed} that both give, and under private Alice sends a 32-bit seed. The "
        "default is private, unless the public file has a seed."
    },
)
_DISCLOSE = About(
    "Whether a party may send its clauses or edges. By default it may; otherwise a hard instance "
    "can cost far more bits, and stay undecided.",
    tasks=Task.SOLVE | Task.LINKED | Task.MEASURE,
    if_none=False,
    group=Group.COMMON,
    help_under={
        Task.PARTY: "Whether this side may send its clauses or edges to the peer. By default it "
        "may not, so a hard instance can stay undecided.",
        Task.ASK: "In one process, whether the server may send its whole share; by default it may. "
        "At two sites, whether the server may learn which of its clauses this side has too, which "
        "makes that cheaper; by default it may not.",
        Task.SERVE: "Whether this side may send its whole share, once questions have cost as "
        "much. By default it sends only clauses that a proposal violates.",
    },
    needs=[Need.OUR_ENGINE],
)
_TIMEOUT = About(
    "Give up a run after so many seconds of search; inf for never.",
    seconds,
    "SECONDS",
    tasks=_PLAY | Task.SITTING | Task.MEASURE,
    if_none=math.inf,
    group=Group.COMMON,
    help_under={
        Task.ASK: "Give up a question, or a list, after so many seconds; inf for never. The "
        "default is 60.",
        Task.SERVE: "Leave a proposal undecided after so many seconds; inf for never. The default "
        "is 60. Between questions there is no limit.",
    },
    python="None means the same as inf.",
)
_MAX_BITS = About(
    "Give up rather than send more than this many bits in all.",
    between(0, 2**63),
    "N",
    tasks=_PLAY | Task.SITTING | Task.MEASURE,
    group=Group.RUNNING,
    needs=[Need.OUR_ENGINE],
)
_MAX_DISCLOSED = About(
    "Allow this side to disclose at most so many constraints, those that its share only implies "
    "included. It hands its share over only if that has no more.",
    between(0, 2**62),
    "N",
    tasks=Task.LINKED,
    group=Group.COMMON,
    help_under={
        Task.ASK: "In one process, the most clauses that the server may disclose. At two sites, "
        "the server sets its own limit."
    },
)
_CROSS_CHECK = About(
    "Always ask PySAT for a second opinion on whether there is a solution, or never. By default "
    "it is asked once our search is slow or gives up.",
    tasks=Task.SOLVE | Task.MEASURE,
    group=Group.RUNNING,
    help_under={
        Task.MEASURE: "Whether each run of our rules asks PySAT for a second opinion. By default "
        "it does not."
    },
    needs=[Need.OUR_ENGINE, Need.ENCODING],
)
_ON_MESSAGE = About(
    None,
    function,
    tasks=_PLAY | Task.SITTING,
    group=Group.OUTPUT,
    python="A function to call after each message, with a dictionary of its round, party, bits, "
    "and the variables and constraints that it named.",
)
_TRACE = About(
    None,
    tasks=Task.SOLVE | Task.CUSTOM,
    group=Group.OUTPUT,
    python="Keep every resampling, for the result's trace and witness_tree; and for edges the "
    "quotas, for its plot. No party sees any of it.",
)
_PER_ROUND = About(
    "Give each row a column per_round, with the bits and resamplings of each round.",
    tasks=Task.MEASURE,
    group=Group.OUTPUT,
    needs=[Need.OUR_ENGINE],
)


@dataclass(frozen=True)
class Options:
    """``of`` makes one from a user's keywords or flags."""

    settings: Settings = field(default_factory=Settings)
    read: ReadOptions = field(default_factory=ReadOptions)
    link: LinkOptions = field(default_factory=LinkOptions)
    exact_labels: Annotated[bool, _EXACT] = False
    problem: Annotated[ProblemName | None, _PROBLEM] = None
    lists: Annotated[Any, _COLOR_LISTS] = None
    colors: Annotated[ColorCount | None, _COLORS] = None
    variables: Annotated[int | None, _VARIABLES] = None
    split: Annotated[Split | str | Callable[..., object], _SPLIT] = Split.RANDOM
    alice_share: Annotated[float | None, _ALICE_SHARE] = None
    seed: Annotated[int | None, _SEED] = None
    coins: Annotated[Coins | None, _COINS] = None
    disclose: Annotated[bool | None, _DISCLOSE] = None
    max_disclosed: Annotated[int | None, _MAX_DISCLOSED] = None
    timeout: Annotated[float, _TIMEOUT] = 60
    max_bits: Annotated[int | None, _MAX_BITS] = None
    cross_check: Annotated[bool | None, _CROSS_CHECK] = None
    on_message: Annotated[Callable[[dict[str, Any]], object] | None, _ON_MESSAGE] = None
    trace: Annotated[bool, _TRACE] = False
    per_round: Annotated[bool, _PER_ROUND] = False
    # The call that the options came with.
    task: Task = Task.SOLVE
    role: Literal["alice", "bob"] | None = None  # the one side to play, against a peer
    warn: Callable[[str], None] | None = None
    given: Mapping[str, object] = field(default_factory=dict)  # the options that the user set
    inherited: Mapping[str, object] = field(default_factory=dict)  # settings that those override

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
        for one, other in _EXCLUSIVE:
            if one in given and other in given:
                raise InputError(phrase("{} and {} exclude each other", Option(one), Option(other)))
        known_format(given.get("format"), problem)  # to offer this problem's formats alone
        if given.get("match_names") is False and "helpers" in given:
            raise InputError(phrase("{match_names=False} and {helpers} exclude each other"))
        if "max_disclosed" in given and task is not Task.ASK:  # a limit is consent up to it
            if task is Task.PARTY and given.get("disclose") is False:
                raise InputError(phrase("{disclose=False} and {max_disclosed} exclude each other"))
            given.setdefault("disclose", True)
        if "shared" in given:
            given["shared"] = read_shared(given["shared"])
        read_side_tables(given, warn)
        settings = _settings(inherited or {}, given)
        own: dict[str, Any] = {"problem": problem} | checked(Options, given)
        if callable(own.get("split")) and "alice_share" in given:
            raise InputError(phrase("a function as {split} leaves nothing to {alice_share}"))
        if own.get("split") == WORST and task is not Task.MEASURE:
            raise InputError(phrase("{split=worst} makes several runs, so use compare or sweep"))
        if "colors" in own and settings.max_degree is not None:
            own["colors"] = vertex_colors(own["colors"], settings.max_degree)
        options = Options(
            settings,
            ReadOptions(**checked(ReadOptions, given)),
            LinkOptions(**checked(LinkOptions, given)),
            **own,
            warn=warn,
            given=given,
            inherited=inherited or {},
            task=task,
        )
        if problem is not None:
            settings.check_permission(problem, may_disclose=options.disclose is not False)
        return options

    @property
    def reading(self) -> Reading:
        owner, notify = self.role or "alice", self.warn or ignore
        asks = bool(self.task & (Task.ASK | Task.MEASURE))
        return Reading.of(
            self.read, self.settings, owner=owner, notify=notify, takes_questions=asks
        )

    @property
    def files(self) -> list[str | Path]:
        """The inputs that the options name, which no output may replace."""
        split = module_file(getattr(self.split, "spelling", None))
        shared = self.settings.shared and self.settings.shared.file
        tables = (getattr(table, "file", None) for table in (self.read.slots, self.read.barred))
        link = self.link
        named = (self.lists, shared, split, *tables, link.cert, link.key, link.peer_cert)
        return [file for file in named if isinstance(file, str | Path)]

    def without(self, names: Collection[str]) -> "Options":
        """As if the user had not set these options, nor any that they imply."""
        given = {name: value for name, value in self.given.items() if name not in names}
        own: dict[str, Any] = {
            name: option.default for name, option in declared(Options).items() if name in names
        }
        return replace(
            self,
            settings=_settings(self.inherited, given),
            read=ReadOptions(**checked(ReadOptions, given)),
            given=given,
            **own,
        )


def shared_file(given: object) -> str | None:
    """The file that ``shared`` names, if any."""
    if isinstance(given, os.PathLike):
        return str(os.fspath(given))
    return given[1:] if isinstance(given, str) and given.startswith("@") else None


def read_shared(given: object) -> SharedList:
    """Only the user's own option can name a file. One in a stored file is taken for a name."""
    if (path := shared_file(given)) is None:
        return parse_shared(given)
    from partlll.formats._text.loading import load

    with (text := load(path, Reading())).blamed():
        return replace(parse_shared(text.data.decode()), file=path)


def read_side_tables(given: dict[str, Any], warn: Callable[[str], None] | None) -> None:
    """Put what the files of ``slots`` and ``barred`` hold in the place of their names."""
    if given.get("slots") is None and given.get("barred") is None:
        return
    from partlll.formats._readers.side_tables import read_barred, read_slots

    reading = Reading(encoding=given.get("encoding"), notify=warn or ignore)
    for name, read in (("slots", read_slots), ("barred", read_barred)):
        if given.get(name) is not None:
            given[name] = read(given[name], reading)


def _settings(inherited: Mapping[str, object], chosen: Mapping[str, object]) -> Settings:
    """The strategy or the method may be the local user's own protocol, which is then imported."""
    given = {**inherited, **chosen}
    if isinstance(slots := chosen.get("slots"), Sized):
        if color_count(chosen.get("budget", len(slots)), Option("budget"), 0) != len(slots):
            raise InputError(phrase("{slots} has {:,} rows, and so sets {budget}", len(slots)))
        given["budget"] = len(slots)
    if "eps" in chosen:
        given.pop("budget", None)
    elif "budget" in given:
        given.pop("eps", None)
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


@cache
def _all_options() -> dict[str, Declaration]:
    return declared(Settings) | declared(Options) | declared(ReadOptions) | declared(LinkOptions)


def options_of(task: Task, problem: ProblemName | None = None) -> dict[str, Declaration]:
    """Those that ``task`` takes, for its one ``problem`` if it has one."""
    return {
        name: option
        for name, option in _all_options().items()
        if task & option.about.tasks
        and (problem is None or (name != "problem" and option.about.is_offered(task, problem)))
    }
