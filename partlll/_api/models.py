"""Models of a formula, in the forms that solvers return: literals, truth values, or several."""

import operator
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from numbers import Real
from typing import Any

import numpy as np

from partlll._api.inputs import is_path
from partlll._api.pysat_formulas import atom_literal, with_derived_helpers
from partlll._errors import InputError
from partlll._instances.assignment import model_values, truth_values
from partlll._instances.formula import Formula
from partlll._rows import Array
from partlll.formats._readers.model import read_models
from partlll.formats._text.loading import quote
from partlll.formats._text.reading import Reading

_EXPECTED = "expected literals, or a truth value for each variable"


def is_truth(value: object) -> bool:
    return isinstance(value, bool | np.bool_)


def is_bit(value: object) -> bool:
    return is_truth(value) or (isinstance(value, Real) and value in (0, 1))


def _of_literals(items: Iterable[Any], formula: Formula) -> Array:
    try:
        numbers = [operator.index(atom_literal(item)) for item in items]
        literals = np.array([max(number, 1 - 2**63) for number in numbers], np.int64)
    except (TypeError, OverflowError):
        raise InputError(_EXPECTED) from None
    return model_values(literals[literals != 0], formula)


def _of_mapping(model: Mapping[Any, Any], formula: Formula) -> Array:
    """A variable has a truth value, a sign, its own literal, or None."""
    has_names = any(isinstance(key, str) for key in model)
    numbers = formula.names(forced=True).numbers if has_names else {}
    has_signs = all(isinstance(value, Real) and value != 0 for value in model.values())
    literals = []
    for key, value in model.items():
        number = numbers.get(key, atom_literal(key))
        if is_truth(number) or not isinstance(number, int | np.integer) or number == 0:
            raise InputError(f"the formula has no variable {quote(key)}")
        if is_bit(value):
            literals.append(int(number) if value else -int(number))
        elif has_signs and number > 0 and value in (number, -int(number), -1):
            literals.append(int(number) if value > 0 else -int(number))
        elif value is not None:
            raise InputError(f"variable {quote(key)} has {quote(value)}, which is no truth value")
    return _of_literals(literals, formula)


def _of_items(items: list[Any], formula: Formula, *, is_ordered: bool) -> Array:
    has_truths = any(map(is_truth, items))
    if is_ordered and all(item is None or is_bit(item) for item in items):
        if len(items) == formula.declared + 1 and items[0] is None:  # indexed by variable
            items = items[1:]
        if has_truths or len(items) == formula.declared or items not in ([], [0], [1], [1, 0]):
            return truth_values(np.array([-1 if x is None else int(x) for x in items]), formula)
    if has_truths:
        raise InputError(_EXPECTED)
    return _of_literals(items, formula)


def _of_value(model: Any, formula: Formula) -> Array:
    if hasattr(model, "iloc") and model.ndim == 1:  # a pandas series may be indexed by variable
        is_counted = model.index.tolist() == list(range(len(model)))
        model = model.to_dict() if not is_counted and all(map(is_bit, model)) else model
    if isinstance(model, Mapping):
        return _of_mapping(model, formula)
    if isinstance(model, str | bytes | bytearray) or hasattr(model, "columns"):
        raise InputError(_EXPECTED)
    items = model.tolist() if hasattr(model, "tolist") else list(model)
    return _of_items(items, formula, is_ordered=not isinstance(model, Set))


def _each(solution: Any, formula: Formula, reading: Reading) -> Iterator[Array]:
    if is_path(solution):
        return read_models(os.fspath(solution), formula, reading)
    is_listed = isinstance(solution, Sequence | np.ndarray) and len(solution) > 0
    if is_listed and all(isinstance(x, Sequence | Mapping | Set) or np.ndim(x) for x in solution):
        return (_of_value(model, formula) for model in solution)
    return iter([_of_value(solution, formula)])


def _only(solution: Any, formula: Formula, reading: Reading) -> Array:
    models = _each(solution, formula, reading)
    if (first := next(models, None)) is None:
        raise InputError(f"{solution}: it holds no model")
    if any(not np.array_equal(first, other) for other in models):
        name = os.fspath(solution) if is_path(solution) else "one part"
        raise InputError(f"{name} holds several models, so it is checked only by itself")
    return first


def _together(parts: Array, formula: Formula) -> Array:
    merged: Array = parts.max(axis=0)
    if (differs := (merged == 1) & (parts == 0).any(axis=0)).any():
        name = formula.called(formula.labels[int(differs.argmax())])
        raise InputError(
            f"{quote(name) if isinstance(name, str) else name} is given two different values"
        )
    return merged


def _models(formula: Formula, solutions: Sequence[Any], reading: Reading) -> Iterator[Array]:
    """Each model of one solution, or the one that several give together.

    Of two formulas that match by name, two solutions are each in its own file's numbers.
    """
    if len(solutions) == 1:
        return _each(solutions[0], formula, reading)
    if formula.apart is None:
        return iter([_together(np.array([_only(x, formula, reading) for x in solutions]), formula)])
    if len(solutions) > 2:
        raise InputError("formulas that match by name take one model, or Alice's and then Bob's")
    parts = np.full((2, formula.declared + 1), -1, np.int32)
    for values, part, places, solution in zip(parts, *formula.apart, solutions, strict=True):
        values[places] = _only(solution, part.as_formula(), reading)
    # The last place took the variables that the whole lacks.
    return iter([_together(parts[:, :-1], formula)])


def _padded(model: Any, formula: Formula, helpers: frozenset[int]) -> Any:
    """A list of truth values may stop early, if all the remaining variables are helpers."""
    if not isinstance(model, list | tuple | np.ndarray) or not all(map(is_bit, model)):
        return model
    rest = range(len(model) + 1, formula.declared + 1)
    return [*model, *[None] * len(rest)] if helpers.issuperset(rest) else model


def model_fault(
    formula: Formula, solutions: Sequence[Any], reading: Reading, helpers: frozenset[int]
) -> str | None:
    """Every model must hold. A file may instead have parts of one: they agree, and none holds."""
    if helpers:
        solutions = [_padded(solution, formula, helpers) for solution in solutions]
    first_fault, joined, total, missing = None, None, 0, 0
    are_parts = is_path(solutions[0])
    for total, values in enumerate(_models(formula, solutions, reading), 1):
        fault = formula.violation(values)
        if fault is not None and helpers and formula.apart is None:
            fault = formula.violation(with_derived_helpers(values, formula, helpers))
        if fault is not None and first_fault is None:
            first_fault = total, fault
        missing = max(missing, int(np.count_nonzero(values < 0)))
        if are_parts := are_parts and fault is not None:
            are_parts = joined is None or not (joined + values == 1).any()
            joined = values if joined is None else np.maximum(joined, values)
    if total == 0:
        return f"{solutions[0]}: it holds no model"
    if first_fault is not None:
        place, fault = first_fault
        if total == 1 or not are_parts or joined is None or formula.violation(joined):
            return fault if total == 1 else f"model {place:,} of {total:,}: {fault}"
        reading.notify(f"none of the {total:,} models is whole, so they are read as parts of one")
        missing = int(np.count_nonzero(joined < 0))
    if missing and not helpers:
        reading.notify(f"{missing:,} variables have no value; any will do")
    return None
