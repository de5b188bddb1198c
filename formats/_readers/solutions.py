"""Solutions as text: SAT-competition lines, or tab-separated labels and colors."""

import re
from collections.abc import Iterable, Sequence
from itertools import chain
from pathlib import Path

import numpy as np

from partlll._instances.edge_coloring import EdgeColoring
from partlll._instances.formula import Formula
from partlll._instances.identity import label_texts
from partlll._instances.instance import Instance, Labels
from partlll._instances.list_coloring import ColorLists, ListColoring
from partlll._rows import Array, Rows
from partlll.formats._readers.dimacs import format_names
from partlll.formats._readers.model import STATUS_LINES, format_model
from partlll.formats._readers.sheets import format_sheets
from partlll.formats._text.quoting import quoted
from partlll.formats._text.render import number_lines, word_lines
from partlll.formats._text.workbook import SUFFIX
from partlll.formats._text.workbook_writer import format_workbook

_NEEDS_QUOTES = re.compile(r'[\t\n\r]|^"')


def _with_few_labels(places: Array, labels: Labels) -> tuple[Array, Labels]:
    """A range of colors may be vast, so only the part in use is spelled out."""
    if not isinstance(labels, range):
        return places, labels
    if (highest := int(places.max(initial=0))) <= len(places):
        return places, labels[: highest + 1]
    used, places = np.unique(places, return_inverse=True)
    return places, (used + labels.start).tolist()


def format_table(columns: Sequence[tuple[Array, Labels]]) -> bytes:
    """Tab-separated lines. Each column is places, and the labels that they point to."""
    if all(isinstance(labels, range) for _, labels in columns):
        numbers = [places + getattr(labels, "start", 0) for places, labels in columns]
        return number_lines(Rows.of_matrix(np.column_stack(numbers)), gap=b"\t")
    columns = [_with_few_labels(*column) for column in columns]
    words: list[str] = []
    firsts: dict[int, int] = {}
    for _, labels in columns:
        if id(labels) not in firsts:
            firsts[id(labels)] = len(words)
            words += label_texts(labels)
    text = "".join(words)
    if any(mark in text for mark in '\t\n\r"'):  # far quicker than the pattern
        words = [quoted(word) if _NEEDS_QUOTES.search(word) else word for word in words]
    matrix = np.column_stack([places + firsts[id(labels)] for places, labels in columns])
    return word_lines(Rows.of_matrix(matrix), words, "\t")


def format_vertex_colors(labels: Labels, lists: ColorLists | None, colors: Array) -> bytes:
    known = np.flatnonzero(colors >= 0)
    return format_table([(known, labels), (colors[known], lists.names if lists else range(2))])


def format_solution(
    instance: Instance, solution: Array, *, with_names: bool = False
) -> Iterable[bytes]:
    """A model has the names that its first file lacks; or ``with_names``, all real ones."""
    if isinstance(instance, Formula):
        lines = instance.matching.added if instance.matching else ()
        if with_names:
            texts = instance.variable_names
            lines = tuple(x for x in instance.lines if x.number in texts and not x.is_helper)
        names = format_names(lines).encode()
        return chain([STATUS_LINES["solved"], names], format_model(solution, instance.labels))
    slots = instance.slots
    if sheets := [origin.sheet for origin in instance.origins if origin.sheet is not None]:
        return [format_sheets(sheets, solution, slots)]
    if isinstance(instance, EdgeColoring):
        ends = [(instance.edges[:, side], instance.labels) for side in (0, 1)]
        columns = [range(2**31)] if slots is None else list(zip(*slots.rows, strict=True))
        return [format_table([*ends, *((solution, column) for column in columns)])]
    lists = instance.lists if isinstance(instance, ListColoring) else None
    return [format_vertex_colors(instance.labels, lists, solution)]


def format_for(
    path: Path, instance: Instance, solution: Array, *, with_names: bool = False
) -> Iterable[bytes]:
    """As a workbook, if that is what the name says."""
    pieces = format_solution(instance, solution, with_names=with_names)
    if path.suffix.lower() != SUFFIX:
        return pieces
    sheets = [origin.sheet for origin in instance.origins if origin.sheet is not None]
    original = sheets[0].workbook if len(sheets) == 1 else None
    refilled = [column for sheet in sheets for column in sheet.targets if column is not None]
    delimiter = sheets[0].layout[0] if sheets else "\t"
    return [format_workbook(b"".join(pieces), delimiter, original, refilled)]
