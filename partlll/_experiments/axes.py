"""What a figure of rows can have on its axes."""

from typing import Any

from partlll._errors import InputError
from partlll._experiments.recipes import listed
from partlll._experiments.rows import POINT, Row
from partlll._phrases import Option, phrase

# Each is bits over a column.
_RATIOS = {"bits_per_variable": "variable_count", "handover_ratio": "handover_bits"}
_MEASURED = ("bits", *_RATIOS, "rounds", "seconds", "resamplings", "disclosed", "colors", "lambda")
_ACROSS = (*POINT, "delta", "variable_count", "handover_bits", *_MEASURED, "round")
BY_ROUND = ("resamplings", "bits")
_LABELS = {"delta": "Δ", "lambda": "λ", "handover_ratio": "bits / handover"}


def plot_axes(x: Any, y: Any) -> tuple[str | None, list[str]]:
    """One column or none, and any number of them."""
    across, up = ([str(name).replace("-", "_") for name in listed(given)] for given in (x, y))
    for axis, names, known in (("x", across, _ACROSS), ("y", up, _MEASURED)):
        for name in set(names).difference(known):
            offer = ", ".join(known)
            raise InputError(phrase("{} takes one of {}; not {!r}", Option(axis), offer, name))
    if across == ["round"] and not set(up) <= set(BY_ROUND):
        raise InputError(phrase("by round, {} takes resamplings and bits", Option("y")))
    if len(across) > 1:
        raise InputError(phrase("{} takes one column", Option("x")))
    return across[0] if across else None, up


def axis_label(column: str) -> str:
    return _LABELS.get(column, column.replace("_", " "))


def with_ratios(row: Row) -> Row:
    """With each ratio, and as ``bound_…`` and ``floor_…`` those of the bound and the floor."""
    ratios: Row = {}
    for name, column in _RATIOS.items():
        for prefix in ("", "bound_", "floor_"):
            bits = row[f"{prefix}bits"]
            ratios[prefix + name] = bits / row[column] if bits is not None and row[column] else None
    return row | ratios
