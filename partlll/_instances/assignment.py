"""Literals by the input's numbers, gathered into a value for each variable of a formula."""

import numpy as np

from partlll._errors import InputError
from partlll._instances.formula import Formula, Occurring
from partlll._instances.name_table import find_comments, find_lines
from partlll._limits import MAX_VARIABLES
from partlll._phrases import phrase
from partlll._rows import Array


class Assignment:
    def __init__(self, formula: Formula) -> None:
        self._labels = formula.labels
        # Pages that are never written take no memory.
        self._signs = np.zeros(formula.declared + 1, np.int8)

    def add(self, literals: Array) -> None:
        variables, signs = np.abs(literals), np.sign(literals).astype(np.int8)
        if (highest := variables.max(initial=0)) >= len(self._signs):
            raise InputError(f"the formula has no variable '{highest}'")
        earlier = self._signs[variables]
        self._signs[variables] = signs
        twice = (self._signs[variables] != signs) | (earlier * signs < 0)
        if twice.any():
            raise InputError(f"{variables[np.argmax(twice)]} is given two different values")

    def values(self) -> Array:
        """With -1 where the literals give none."""
        labels = self._labels
        signs = self._signs[labels.numbers] if isinstance(labels, Occurring) else self._signs[1:]
        return np.where(signs == 0, np.int32(-1), signs > 0)


def model_values(literals: Array, formula: Formula) -> Array:
    assignment = Assignment(formula)
    assignment.add(literals)
    return assignment.values()


def truth_values(truths: Array, formula: Formula) -> Array:
    """From 0, 1 or -1 for each declared variable, in order."""
    if len(truths) != formula.declared:
        raise InputError(f"there are {len(truths):,} values for {formula.declared:,} variables")
    labels = formula.labels
    return (truths[labels.numbers - 1] if isinstance(labels, Occurring) else truths).astype(
        np.int32
    )


def highest_variable(comments: str, formula: Formula) -> int:
    """The highest variable that a model with these ``comments`` may name.

    A model of two formulas goes beyond the first one's variables, and its comments name the others.
    """
    lines = find_lines(find_comments(comments), MAX_VARIABLES)
    if not formula.lines:
        lines = tuple(line for line in lines if line.is_marked)
    is_by_number = formula.matching is not None and not formula.matching.is_apart
    numbers = formula.names(forced=True).numbers if lines and not is_by_number else {}
    for line in lines:
        if not line.is_helper and numbers.get(line.text, line.number) != line.number:
            cause = "{!r} has another number here than in the formula"
            raise InputError(phrase(cause + "; give the first file, and {bob=}", line.text[:60]))
    further, highest = {line.number for line in lines}, formula.declared
    while highest + 1 in further:
        highest += 1
    return highest
