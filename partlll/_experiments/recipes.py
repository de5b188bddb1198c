"""The generated families and their parameters. This module imports nothing heavy."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from enum import StrEnum
from itertools import product
from numbers import Real
from typing import Any, NamedTuple

from partlll._choices import ProblemName, choose, whole
from partlll._errors import InputError
from partlll._functions import name_of, named_by
from partlll._limits import MAX_VARIABLES
from partlll._phrases import Option, phrase


class Family(StrEnum):
    BOUNDED_SAT = "bounded-sat"
    RANDOM_SAT = "random-sat"
    HYPERGRAPH = "hypergraph"
    LISTS = "lists"
    REGULAR = "regular"
    COMPLETE = "complete"
    CLIQUES = "cliques"
    POWER_LAW = "power-law"
    STARS = "stars"
    HUBS = "hubs"
    CLIQUE_PARTITION = "clique-partition"

    @property
    def is_paired(self) -> bool:
        """It comes as two shares."""
        return self in (Family.STARS, Family.HUBS, Family.CLIQUE_PARTITION)


def _number(parameter: str, value: Any) -> Any:
    """A Python number of the parameter's type, from any number or from its text."""
    kind: Any = float if parameter in ("ratio", "exponent") else int
    if isinstance(value, str) or (kind is float and isinstance(value, Real)):
        with suppress(ValueError, OverflowError):
            return kind(value)
    if kind is float:
        raise InputError(phrase("{} must be a number, not {:.40}", Option(parameter), repr(value)))
    return whole(value, Option(parameter), 0, MAX_VARIABLES)


class Recipe(NamedTuple):
    """A family, its size n, and those of the other parameters that it takes."""

    family: Family
    size: int
    width: int | None = None
    degree: int | None = None
    ratio: float | None = None
    list_size: int | None = None
    exponent: float | None = None

    @staticmethod
    def of(family: object, size: object, **others: object) -> "Recipe":
        """From unchecked values, with the family's defaults for those that are None."""
        given = {name: _number(name, value) for name, value in others.items() if value is not None}
        return Recipe(choose(Family, family), _number("size", size), **given).completed()

    @property
    def problem(self) -> ProblemName:
        return {
            Family.BOUNDED_SAT: ProblemName.SAT,
            Family.RANDOM_SAT: ProblemName.SAT,
            Family.HYPERGRAPH: ProblemName.HYPERCOLOR,
            Family.LISTS: ProblemName.LISTCOLOR,
        }.get(self.family, ProblemName.EDGECOLOR)

    def parameters(self) -> dict[str, float]:
        values = zip(self._fields[1:], self[1:], strict=True)
        return {name: value for name, value in values if isinstance(value, int | float)}

    def command(self, seed: int) -> str:
        """What generates this instance again."""
        flags = (Option(name, value).flag for name, value in self.parameters().items())
        return f"partlll generate {self.family} {' '.join(flags)} --seed {seed}"

    def completed(self) -> "Recipe":
        """Checked, and with defaults. The paper's families get the edge of their corollary."""
        whole(self.size, Option("size"), 1, MAX_VARIABLES)
        for name, value in self.parameters().items():
            if not (0 if name in ("degree", "ratio") else 1) <= value <= MAX_VARIABLES:
                raise InputError(phrase("{} cannot be {}", Option(name), value))
        width = self.width or (3 if self.family is Family.RANDOM_SAT else 10)
        power = 2 ** min(width, 24)
        degree = 4 if self.degree is None else self.degree
        tables: dict[Family, dict[str, float]] = {
            Family.BOUNDED_SAT: {"width": width, "degree": max(1, power // 4 // width)},
            Family.RANDOM_SAT: {"width": width, "ratio": 2.0},
            Family.HYPERGRAPH: {"width": width, "degree": max(power // 8 - 1, 0) // width + 1},
            Family.LISTS: {"degree": degree, "list_size": max(8 * degree, 1)},
            Family.REGULAR: {"degree": 16},
            Family.COMPLETE: {},
            Family.CLIQUES: {"degree": 16},
            Family.POWER_LAW: {"ratio": 5.0, "exponent": 2.5},
            Family.STARS: {"degree": 32},
            Family.HUBS: {"degree": 32},
            Family.CLIQUE_PARTITION: {"degree": 16},
        }
        defaults, given = tables[self.family], self.parameters()
        for name in given.keys() - defaults.keys() - {"size"}:
            raise InputError(phrase("{} takes no {}", self.family, Option(name)))
        if "width" in defaults and width > self.size:
            raise InputError(phrase("{} needs at least as large a {size}", Option("width", width)))
        if self.family.is_paired and not 2 <= (defaults | given)["degree"] < self.size:
            raise InputError(phrase("{} needs a {degree} from 2, and a larger {size}", self.family))
        return self._replace(**(defaults | given))  # type: ignore[arg-type]


class OwnFamily(NamedTuple):
    """A user's function that makes instances, with the parameters to call it with."""

    make: Callable[..., Any]
    given: tuple[tuple[str, float], ...]

    def parameters(self) -> dict[str, float]:
        return dict(self.given)

    def __call__(self, seed: int) -> Any:
        """A function with no parameter called ``size`` gets that first."""
        values = self.parameters() | {"seed": seed}
        named = {name: values[name] for name in named_by(self.make, values)}
        try:
            return self.make(*([] if "size" in named else [values["size"]]), **named)
        except Exception as error:
            where = ", ".join(f"{name} {value}" for name, value in values.items())
            cause = f"the family {name_of(self.make)} failed at {where}: {error!r}"
            raise InputError(cause) from error


def listed(values: Any, *, pairs: bool = False) -> list[Any]:
    """An option's values: none, one or many. Text may join several by commas.

    With ``pairs``, two functions are one value, as they are one protocol.
    """
    if values is None:
        return []
    if isinstance(values, str):
        return list(dict.fromkeys(filter(None, map(str.strip, values.split(",")))))
    is_pair = isinstance(values, tuple | list) and len(values) == 2 and all(map(callable, values))
    if (pairs and is_pair) or not isinstance(values, Iterable):
        return [values]
    return [each for value in values for each in listed(value, pairs=pairs)]


def recipes(family: Any, **parameters: Any) -> list[Recipe | OwnFamily]:
    """Each family, with every combination of the values of the parameters that it takes."""
    axes = {name: listed(values) for name, values in parameters.items()}
    found: list[Recipe | OwnFamily] = []
    for each in listed(family):
        if not axes["size"]:
            raise InputError(phrase("a {family} needs a {size}"))
        own = callable(each)
        taken = {"size", *named_by(each, axes)} if own else Recipe.of(each, 1000).parameters()
        names = [name for name, values in axes.items() if values and name in taken]
        for values in product(*(axes[name] for name in names)):
            given = dict(zip(names, values, strict=True))
            if own:
                found.append(OwnFamily(each, tuple((n, _number(n, given[n])) for n in names)))
            else:
                found.append(Recipe.of(each, **given))
    for name, values_given in axes.items():
        if values_given and not any(name in recipe.parameters() for recipe in found):
            raise InputError(phrase("no {family} given takes {}", Option(name)))
    return list(dict.fromkeys(found))
