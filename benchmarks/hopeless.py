"""The memory of a search that cannot end."""

from itertools import combinations

from benchmarks.page import WORK, Section, table
from benchmarks.processes import PARTLLL, once
from partlll._instances.formula import Formula
from partlll._rows import Rows
from partlll.formats._readers.dimacs import format_cnf

_SHORT, _LONG = 6, 60  # seconds
_MOST_GROWTH = 1.5


def _pigeons(count: int) -> str:
    """A file that asks for a hole for each pigeon, with one hole too few."""
    holes = count - 1
    pigeons = [range(1 + pigeon * holes, 1 + (pigeon + 1) * holes) for pigeon in range(count)]
    apart = [[-a, -b] for pair in combinations(pigeons, 2) for a, b in zip(*pair, strict=True)]
    formula, name = Formula.of(count * holes, Rows.of([*pigeons, *apart])), f"pigeons{count}.cnf"
    (WORK / name).write_bytes(format_cnf(formula, f"{count} pigeons in {holes} holes"))
    return name


def memory() -> Section:
    command = [*PARTLLL, "solve", _pigeons(14), "--no-cross-check", "--seed", 1]
    once([*PARTLLL, "compile"])  # the compiler's memory would hide the search's
    short, long = (once(command, limit).megabytes for limit in (_SHORT, _LONG))
    headings = ["Instance", f"Peak at {_SHORT} s", f"Peak at {_LONG} s", "Ratio"]
    line = ["14 pigeons in 13 holes", f"{short:,.0f} MB", f"{long:,.0f} MB", f"{long / short:.2f}"]
    return Section(table(headings, [line]), long <= _MOST_GROWTH * short)
