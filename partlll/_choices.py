"""How an option is declared, and checks for what a user gives. It imports nothing heavy.

An option is a field whose annotation carries an ``About``. Its keyword, its flag, its help, its
check and the warning where it has no effect all come from there.
"""

import inspect
import re
from collections import ChainMap
from collections.abc import Callable, Iterable, Mapping, Sequence
from enum import Flag, StrEnum, auto
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple, SupportsFloat, TypeAlias, TypeVar, get_args

from partlll._errors import InputError
from partlll._phrases import Option, Phrase, phrase

Choice = TypeVar("Choice", bound=StrEnum)
Function = TypeVar("Function", bound=Callable[..., Any])
Check: TypeAlias = Callable[[Any, Option], object]


class ProblemName(StrEnum):
    SAT = "sat"
    EDGECOLOR = "edgecolor"
    HYPERCOLOR = "hypercolor"
    LISTCOLOR = "listcolor"


EDGES = (ProblemName.EDGECOLOR,)
CONSTRAINTS = (ProblemName.SAT, ProblemName.HYPERCOLOR, ProblemName.LISTCOLOR)
GRAPHS = (ProblemName.EDGECOLOR, ProblemName.LISTCOLOR)
LABELED = (ProblemName.EDGECOLOR, ProblemName.HYPERCOLOR, ProblemName.LISTCOLOR)


class Split(StrEnum):
    RANDOM = "random"
    ALTERNATE = "alternate"
    HALVES = "halves"
    BY_VERTEX = "by-vertex"
    CUT = "cut"
    TERRITORY = "territory"
    WEIGHTS = "weights"

    @property
    def is_even(self) -> bool:
        """Whether Alice gets half by default. The others are hard because they are lopsided."""
        return self not in (Split.CUT, Split.TERRITORY, Split.WEIGHTS)


WORST = "worst"  # in an experiment: the dearest of all those splits


class Coins(StrEnum):
    PUBLIC = "public"
    PRIVATE = "private"


class Task(Flag):
    """A command and its Python function, or several that take the same options."""

    SOLVE = auto()  # the four that play both parties
    PARTY = auto()
    SPLIT = auto()
    ANALYZE = auto()
    VERIFY = auto()
    MEASURE = auto()  # compare and sweep
    VIZING = auto()
    CUSTOM = auto()  # solve_lll
    ASK = auto()  # and ``Solver``
    SERVE = auto()
    SITTING = ASK | SERVE
    LINKED = PARTY | SITTING
    READ = SOLVE | LINKED | SPLIT | ANALYZE | VERIFY | MEASURE | VIZING


class Group(StrEnum):
    """The headings of the help, in order. The first three are for a few commands alone."""

    QUESTIONS = "Questions"
    LINK = "Reaching the peer"
    FAMILY = "Generated instances"
    COMMON = "Common options"
    SCHEDULE = "Schedules"
    OUTPUT = "Further output"
    RUNNING = "Running"
    DEALING = "Dealing out one instance"
    KNOWLEDGE = "What both parties know beforehand"
    READING = "Reading the input"
    MATCHING = "Matching two shares"
    PAPER = "Constants of the paper's edge coloring"


class Need(StrEnum):
    """What a run must have for an option to take effect. Each completes "it needs ..."."""

    INPUT = "an instance that is given, not generated"
    FILE = "a file"
    TEXT = "a file to decode"  # which may also be a solution
    LINES = "a table or a plain list"
    ROWS = "a table with an edge in each row"
    SIDES = "edges in two columns, which a graph object does not have"
    COLUMNS = "a file, or a graph as a table"
    SPELLING = "labels that are read from a file, or two formulas to match"
    VALUE = "a Python value"
    NO_LISTS = "a graph without lists"
    ONE_INSTANCE = "one instance to deal out"
    ANOTHER_SHARE = "a second share"
    TWO_SHARES = "two shares and no public list"
    ENCODING = "a schedule with bars, fixed edges or slots, if the problem is edge coloring"
    OUR_ENGINE = "a rule that two parties play"


class Drawn(StrEnum):
    """The figures of a run."""

    ROUNDS = "rounds"
    TREE = "tree"
    QUOTAS = "quotas"


class About(NamedTuple):
    """All about one option but its name, type and default.

    Its texts are templates for ``phrase``, so they name another option as ``{eps}``.
    """

    help: str | None  # None: there is no flag
    check: Check = lambda value, _: bool(value)  # from what a user gave to the field's value
    metavar: str | None = None
    problems: Sequence[ProblemName] = tuple(ProblemName)
    tasks: Task = Task.READ
    tasks_of: Mapping[ProblemName, Task] = {}  # for a problem that has it in fewer tasks
    if_none: object = None  # what Python's None means, if not the default
    group: Group = Group.COMMON
    # The help for tasks in which the option means something else. It states any default itself.
    help_under: Mapping[Task, str] = {}
    python: str = ""  # further help for Python callers
    # The values on offer for one problem, or with None for any. They fill the help's ``{}``.
    choices: Callable[[ProblemName | None], Iterable[str]] | None = None
    needs: Sequence[Need] = ()
    ignored_by: Sequence[str] = ()  # names of rules
    # Where it cannot take effect, refuse the call: to go on would answer another question.
    is_strict: bool = False

    def is_offered(self, task: Task, problem: ProblemName) -> bool:
        return problem in self.problems and bool(task & self.tasks_of.get(problem, self.tasks))


# The options of which compare and sweep take several values.
VARIED = ("eps", "budget", "colors", "split", "alice_share", "coins", "palettes", "xi", "load")
COMPARE_TIMEOUT = 10  # seconds for each of many runs


class Declaration(NamedTuple):
    about: About
    type: Any
    default: object

    def help(self, task: Task, problem: ProblemName | None, *, in_python: bool = False) -> Phrase:
        """For a command or a function that takes just ``problem``, or with None any problem."""
        about = self.about
        template = self._own_help(task) or about.help or ""
        if in_python:
            template = f"{template} {about.python}".strip()
        offered = ", ".join(about.choices(problem)) if about.choices else ""
        others = [name for name in ProblemName if name not in about.problems]
        if problem is None and len(others) == 1:
            template += f" Not for {others[0]}."
        elif problem is None and others:
            template += f" For {' and '.join(about.problems)} only."
        return phrase(template, offered)

    def shown_default(self, task: Task) -> object:
        """The default to show after the help, or None."""
        return self.default if self.default and self._own_help(task) is None else None

    def _own_help(self, task: Task) -> str | None:
        return next((text for tasks, text in self.about.help_under.items() if task & tasks), None)


@cache
def declared(owner: type) -> dict[str, Declaration]:
    """The options among the fields of a dataclass or a named tuple, all of which have defaults."""
    hints, defaults = ChainMap(*map(inspect.get_annotations, owner.__mro__)), owner()
    return {
        name: Declaration(get_args(hint)[1], get_args(hint)[0], getattr(defaults, name))
        for name, hint in hints.items()
        if hasattr(hint, "__metadata__")
    }


def checked(owner: type, given: Mapping[str, object]) -> dict[str, Any]:
    """Those of ``given`` that are options of ``owner``, as its fields. None stands for none."""
    values = {}
    for name, (about, *_) in declared(owner).items():
        if name in given and (value := given[name]) is not None:
            values[name] = about.check(value, Option(name))
        elif name in given and about.if_none is not None:
            values[name] = about.if_none
    return values


def with_help(function: Function, sections: Mapping[str, Mapping[str, str]]) -> Function:
    """Add keywords and their texts to a docstring, under the headings of ``sections``.

    Under ``python -OO`` a function has no docstring, and gets just these.
    """
    lines = [inspect.getdoc(function) or ""]
    for heading, texts in sections.items():
        if texts:
            lines += ["", f"{heading}:"]
        for name, text in texts.items():
            lines.append(f"    {name}")
            # Lines of up to 84 characters. This runs on import, and textwrap is far slower.
            lines += (f"        {line}" for line in re.findall(r"\S.{0,83}(?=\s|$)", text))
    function.__doc__ = "\n".join(lines).strip()
    return function


def choose(choices: type[Choice], name: object) -> Choice:
    try:
        return choices(str(name))
    except ValueError:
        what = choices.__name__.lower().removesuffix("name")
        raise InputError(f"unknown {what} {name!r}: use one of {', '.join(choices)}") from None


def exact(number: object, what: str | Option, most: int = 1000) -> Fraction:
    """``number`` as it is written: 0.3 is 3/10, not the float nearest to it."""
    text = str(number)
    try:
        # Fraction would expand any exponent, however long that takes.
        sane = len(text) < 1000 and abs(int(text.lower().partition("e")[2] or 0)) < 1000
        if sane and 0 <= (value := Fraction(text)) <= most:
            return value
    except (ValueError, ZeroDivisionError):
        pass
    raise InputError(phrase("{} must be a number from 0 to {}, not {!r}", what, most, text[:40]))


def whole(number: object, what: str | Option, least: int, most: int) -> int:
    if isinstance(number, bool) or not hasattr(number, "__index__"):
        raise InputError(phrase("{} must be a whole number, not {:.40}", what, repr(number)))
    value: int = number.__index__()
    if not least <= value <= most:
        raise InputError(phrase("{} must be from {:,} to {:,}, not {:,}", what, least, most, value))
    return value


def between(least: int, most: int) -> Check:
    return lambda number, what: whole(number, what, least, most)


def one_of(choices: type[StrEnum]) -> Check:
    return lambda name, _: choose(choices, name)


def seconds(number: object, what: Option) -> float:
    if not isinstance(number, SupportsFloat) or not float(number) > 0:
        raise InputError(phrase("{} must be above 0, not {:.40}", what, repr(number)))
    return float(number)


def function(value: object, what: Option) -> object:
    if not callable(value):
        raise InputError(phrase("{} must be a function", what))
    return value


def as_given(value: object, what: Option) -> object:
    return value
