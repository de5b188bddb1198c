"""The generated families and their parameters. This module imports nothing heavy."""

from enum import StrEnum
from typing import NamedTuple

from partlll._choices import ProblemName, whole
from partlll._errors import InputError
from partlll._limits import MAX_VARIABLES


class Family(StrEnum):
    BOUNDED_SAT = "bounded-sat"
    RANDOM_SAT = "random-sat"
    HYPERGRAPH = "hypergraph"
    LISTS = "lists"
    REGULAR = "regular"
    COMPLETE = "complete"
    POWER_LAW = "power-law"


class Recipe(NamedTuple):
    """A family, its size n, and those of the other parameters that it takes."""

    family: Family
    size: int
    width: int | None = None
    degree: int | None = None
    ratio: float | None = None
    list_size: int | None = None
    exponent: float | None = None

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
        flags = (f"--{name.replace('_', '-')} {value}" for name, value in self.parameters().items())
        return f"partlll generate {self.family} {' '.join(flags)} --seed {seed}"

    def completed(self) -> "Recipe":
        """Checked, and with defaults. The paper's families get the edge of their corollary."""
        whole(self.size, "--size", 1, MAX_VARIABLES)
        for name, value in self.parameters().items():
            if not (0 if name in ("degree", "ratio") else 1) <= value <= MAX_VARIABLES:
                raise InputError(f"--{name.replace('_', '-')} cannot be {value}")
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
            Family.POWER_LAW: {"ratio": 5.0, "exponent": 2.5},
        }
        defaults, given = tables[self.family], self.parameters()
        for name in given.keys() - defaults.keys() - {"size"}:
            raise InputError(f"{self.family} takes no --{name.replace('_', '-')}")
        if "width" in defaults and width > self.size:
            raise InputError(f"--width {width} needs at least as large a --size")
        return self._replace(**(defaults | given))  # type: ignore[arg-type]
