"""What both parties know: the public parameters, and among them the settings that users chose."""

from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal

from partlll._choices import ProblemName, exact, whole
from partlll._engine.contract import PROTOCOL_VERSION, Problem, Rule, Share
from partlll._engine.lll import Bounds
from partlll._errors import InputError
from partlll._instances.instance import Labels
from partlll._instances.list_coloring import ColorLists
from partlll._limits import MAX_COLORS, MAX_VARIABLES
from partlll._protocols.table import EDGES, find_offer
from partlll._protocols.user_turns import Turns, is_own
from partlll._rows import Array


@dataclass(frozen=True)
class Settings:
    """The users' choices, on which both parties must agree. Each problem reads its own."""

    strategy: str = "auto"
    method: str = "auto"
    eps: Fraction = Fraction(3, 10)
    palettes: int | None = None
    xi: Fraction | None = None
    load: int | None = None
    budget: int | Literal["delta"] | None = None  # an explicit number of colors, in place of eps
    multigraph: bool = False
    bipartite: bool = False
    # These say how the other public parameters are to be found.
    private_variables: bool = False
    max_degree: int | None = None
    unknown_degree: bool = False
    fit: bool = False
    # A rule from outside the table. Only the local user supplies one; no file or peer can.
    maker: Callable[[Any], Rule[Any]] | None = field(default=None, compare=False)

    @staticmethod
    def of(
        strategy: object = "auto",
        method: object = "auto",
        eps: object = 0.3,
        palettes: object = None,
        xi: object = None,
        load: object = None,
        *,
        budget: object = None,
        max_degree: object = None,
        multigraph: object = False,
        bipartite: object = False,
        private_variables: object = False,
        unknown_degree: object = False,
        fit: object = False,
    ) -> "Settings":
        """Settings from unchecked values."""
        settings = Settings(
            _rule_name(ProblemName.SAT, strategy),
            _rule_name(ProblemName.EDGECOLOR, method),
            exact(eps, "eps"),
            _optional(palettes, "palettes", 1, 2**24),
            None if xi is None else exact(xi, "xi"),
            _optional(load, "load", 0, 2**30),
            "delta" if budget == "delta" else _optional(budget, "the budget", 0, MAX_COLORS),
            bool(multigraph),
            bool(bipartite),
            bool(private_variables),
            _optional(max_degree, "max_degree", 0, MAX_VARIABLES),
            bool(unknown_degree),
            bool(fit),
        )
        if settings.method != "paper" and (palettes, xi, load) != (None, None, None):
            raise InputError("--palettes, --xi and --load belong to --method paper")
        return settings

    def rule_name(self, problem: ProblemName) -> str:
        return self.method if problem in EDGES else self.strategy

    def as_dict(self, problem: ProblemName) -> dict[str, str | int]:
        """The settings that a run of ``problem`` reads, in the form that ``of`` takes."""
        if problem not in EDGES:
            return {"strategy": self.strategy}
        names = ("method", "eps", "palettes", "xi", "load", "budget", "multigraph", "bipartite")
        values = {name: getattr(self, name) for name in names}
        return {
            name: value if isinstance(value, int) else _plain(value)
            for name, value in values.items()
            if value is not None and value is not False
        }


def _rule_name(problem: ProblemName, name: object) -> str:
    return str(name) if is_own(name) else find_offer(problem, name).name


def _optional(number: object, what: str, least: int, most: int) -> int | None:
    return None if number is None else whole(number, what, least, most)


def _plain(value: object) -> str:
    """A fraction as a decimal where that is exact."""
    if isinstance(value, Fraction) and Fraction(str(float(value))) == value:
        return str(float(value))
    return str(value)


@dataclass(frozen=True, eq=False)
class PublicParameters:
    """All that both parties may know. Bounds that are None are found by a metered survey."""

    problem: ProblemName
    labels: Labels  # of the variables or vertices
    settings: Settings
    lists: ColorLists | None = None
    private: Array | None = None
    bounds: Bounds | None = None
    max_degree: int | None = None
    seed: int | None = None
    may_disclose: tuple[bool, bool] = (True, True)
    version: int = PROTOCOL_VERSION
    # False if the parties agreed on no list of variables or vertices; ``labels`` is then empty.
    listed: bool = True
    # Those of ``private`` that are Alice's. Without it, the parties must check that none is both's.
    private_to_alice: Array | None = None

    @staticmethod
    def unlisted(problem: ProblemName, settings: Settings) -> "PublicParameters":
        """What two sites know that have agreed on nothing but their settings."""
        return PublicParameters(problem, (), settings, max_degree=settings.max_degree, listed=False)


class PublicProblem(Problem[Share]):
    """A built-in problem: the engine's view of ``public``."""

    def __init__(self, public: PublicParameters) -> None:
        self.public, self.settings = public, public.settings
        self.seed, self.may_disclose = public.seed, public.may_disclose
        self.version, self.bounds = public.version, public.bounds
        self.rule_name = public.settings.rule_name(public.problem)

    def rule(self) -> Rule[Share]:
        if self.settings.maker is None and is_own(self.rule_name):
            return Turns(self.rule_name)
        maker = self.settings.maker or find_offer(self.public.problem, self.rule_name).load()
        rule: Rule[Share] = maker(self)
        return rule
