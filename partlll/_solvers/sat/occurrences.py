"""A formula with, for each literal, the clauses it occurs in."""

from typing import NamedTuple

import numpy as np

from partlll._jit import kernel, view
from partlll._rows import Array, Rows, offsets_of


class Indexed(NamedTuple):
    offsets: Array
    literals: Array
    starts: Array  # of each literal's stretch of ``occurs_in``
    occurs_in: Array


@view
def literals_of(formula: Indexed, clause: int) -> Array:
    return formula.literals[formula.offsets[clause] : formula.offsets[clause + 1]]


@view
def clauses_of(formula: Indexed, literal: int) -> Array:
    return formula.occurs_in[formula.starts[literal] : formula.starts[literal + 1]]


@kernel
def _fill(formula: Indexed, cursors: Array) -> None:
    for clause in range(len(formula.offsets) - 1):
        for literal in literals_of(formula, clause):
            formula.occurs_in[cursors[literal]] = clause
            cursors[literal] += 1


def index(clauses: Rows, variable_count: int) -> Indexed:
    starts = offsets_of(np.bincount(clauses.items, minlength=2 * variable_count))
    formula = Indexed(clauses.offsets, clauses.items, starts, np.empty_like(clauses.items))
    _fill(formula, starts.copy())
    return formula
