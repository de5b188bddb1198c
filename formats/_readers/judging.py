"""One judgement of what a reader made, whatever the reader: would a person have meant this?

A doubt is a notice. Only a reading that could hardly be meant is refused.
"""

import re
from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

import numpy as np

from partlll._errors import InputError
from partlll._instances.graph import Graph, edge_keys
from partlll._instances.identity import are_numbers, bare, text_key
from partlll._instances.meetings import Merged, without_vertices
from partlll._phrases import Option, phrase
from partlll._rows import count_distinct
from partlll.formats._readers.headers import list_columns
from partlll.formats._readers.words import is_column_name, is_number, name_parts, named_pairs
from partlll.formats._text.loading import counted, quote
from partlll.formats._text.reading import Reading

_STAND_INS = {
    "stand for no opponent": r"\(?(bye|spielfrei|tb[adc]|n\.\s?n\.|\?+|[-\u2013\u2014]+)\)?",
    "be a total": r"(grand |sub-?|row |column )?(totals?|sum|summe|gesamt):?|(?-i:All)",
}
_BOTH_ENDS = re.compile(r" (?:vs?\.?|versus|gegen|[-\u2013\u2014:@\u2192]|->) ", re.IGNORECASE)
_ONE_THING = frozenset(["id", "code", "no", "nr", "number", "key", "name", "title", "label"])
_SAMPLE = 1000  # rows
_MANY = 4  # rows; in fewer, values fail to repeat by chance


class Table(NamedTuple):
    """A file's, a workbook's or Python's, once its columns are chosen."""

    names: Sequence[str]  # of the columns, if it has any
    width: int
    ends: tuple[int, int]
    chosen: dict[str, int]  # the places of the columns that options name
    cells: Callable[[int], list[str]]  # of a column, as text
    error: Callable[[int, str], InputError]  # for a row
    notice: Callable[[str], None]
    has_gaps: bool = False  # rows with an empty end were left out


def without_ignored(graph: Graph, reading: Reading, notice: Callable[[str], None]) -> Merged | None:
    """Leave out what the user ignores, and point out what else looks like no vertex."""
    merged, key_of = None, text_key(reading.fold_labels)
    if reading.ignore:
        keys = np.array([key_of(str(bare(label))) for label in graph.labels], object)
        masks = [keys == key_of(str(label)) for label in reading.ignore]
        for label in (
            label for label, mask in zip(reading.ignore, masks, strict=True) if not mask.any()
        ):
            notice(phrase("{ignore=} names {}, which is no vertex", quote(label)))
        graph, places = merged = without_vertices(graph, np.any(masks, axis=0))
        if left_out := int(np.count_nonzero(places < 0)):
            notice(f"left out {counted(left_out, 'edge')} at ignored labels")
    text = "" if are_numbers(graph.labels) else "\n".join(map(str, graph.labels))
    for meaning, pattern in _STAND_INS.items():
        if found := re.search(f"(?im)^(?:{pattern})$", text):
            remark = "{} is read as a vertex, though it may {}; {ignore=} leaves it out"
            notice(phrase(remark, quote(found[0]), meaning))
    return merged


def _is_matrix(table: Table, graph: Graph) -> bool:
    """A name in each row, and then numbers alone, under headings that look like labels."""
    first, second = table.ends
    if len(table.names) < second + 2 or is_column_name(table.names[second]):
        return False
    if second != first + 1 or any(
        is_number(str(graph.labels[v])) for v in graph.edges[:_SAMPLE, 0]
    ):
        return False
    columns = [set(table.cells(place)) for place in range(second, min(table.width, second + 5))]
    if not all(re.fullmatch(r"\d*(\.0)?|[xX-]", cell) for column in columns for cell in column):
        return False
    is_count = table.has_gaps or not columns[0].isdisjoint(["", "0", "x", "X", "-"])
    return is_count or all(re.search(r"\d", name) for name in table.names[second : second + 2])


def _names_one_thing(names: Sequence[str]) -> bool:
    """As do class_id and class_name."""
    one, other = (set(name_parts(name)) for name in names)
    return bool(one & other) and one != other and one ^ other <= _ONE_THING


def _holds_both_ends(labels: Sequence[Hashable]) -> bool:
    parts = [_BOTH_ENDS.split(str(label)) for label in labels]
    words = [word for part in parts for word in part]
    return all(len(part) == 2 for part in parts) and (
        len({*words}) < len(words) or " vs" in str(labels[0])
    )


def judge_table(graph: Graph, table: Table, reading: Reading) -> None:
    """``graph`` has an edge for each row that has two ends."""
    if not len(graph.edges) or reading.format == "konect":
        return
    for end, place in enumerate(table.ends):
        labels = [graph.labels[vertex] for vertex in np.unique(graph.edges[:_SAMPLE, end]).tolist()]
        if _holds_both_ends(labels):
            remark = f"column {place + 1} seems to hold both ends, as in {quote(labels[0])}"
            table.notice(f"{remark}, but each cell is one vertex; split it in two")
    names = [table.names[place] for place in table.ends if place < len(table.names)]
    is_named = any(sorted(pair[:2]) == sorted(table.ends) for pair in named_pairs(table.names))
    is_sure = reading.columns is not None or is_named or table.width - len(table.chosen) < 3
    if is_sure or (are_numbers(graph.labels) and not names):
        return
    lefts, rights = (count_distinct(graph.edges[:, end]) for end in (0, 1))
    if lefts + rights > len(graph.labels):  # some vertex stands at both ends, as it should
        return
    rows, has = len(graph.edges), f"; its columns are {list_columns(table.names)}" * bool(names)
    if lefts == rows and _is_matrix(table, graph):
        advice = "{format=matrix} with {bipartite=True} reads it so, and {} as an edge list"
        ends = Option("columns", tuple(place + 1 for place in table.ends))
        raise table.error(0, "it looks like a matrix of counts; " + phrase(advice, ends))
    read = "columns {} and {} are read as the ends".format(*(place + 1 for place in table.ends))
    if lefts == rights == count_distinct(edge_keys(graph.edges)) > 1 and (
        rows > lefts or rows >= _MANY or names
    ):
        cause = f"{read}, but each determines the other"
        if len(names) == 2 and _names_one_thing(names):
            raise table.error(0, phrase("{}{}; name the ends with {columns=}", cause, has))
        if rows > lefts or rows >= _MANY:
            table.notice(phrase("{}; {columns=} chooses", cause))
    elif names and rows == max(lefts, rights) >= _MANY:
        table.notice(phrase("{}, but one of them never repeats a value; {columns=} chooses", read))
