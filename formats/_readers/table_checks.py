"""Doubts about the edges of any table, a file's or Python's: would a person have meant this?

A check gives a notice, or raises an error if the reading could hardly be meant. To add one, write
a function and name it in ``TABLE_CHECKS``.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from partlll._errors import InputError
from partlll._instances.graph import Graph, edge_keys
from partlll._instances.identity import are_numbers, whole_number
from partlll._phrases import Option, phrase
from partlll._rows import count_distinct
from partlll.formats._readers.headers import list_columns
from partlll.formats._readers.labels import made_of_others
from partlll.formats._readers.words import (
    MISSING,
    is_column_name,
    is_count,
    is_count_name,
    is_number,
    name_parts,
    named_pairs,
)
from partlll.formats._text.loading import quote
from partlll.formats._text.reading import Reading, option_of

_BETWEEN_ENDS = re.compile(r" (?:vs?\.?|versus|gegen|[-\u2013\u2014:@\u2192]|->) ", re.IGNORECASE)
_ONE_THING = frozenset(["id", "code", "no", "nr", "number", "key", "name", "title", "label"])
_SAMPLE, LONG_SAMPLE = 1000, 10_000  # rows
_WIDEST = 30  # columns that are searched for further vertices
_MANY = 4  # rows; in fewer, values fail to repeat by chance


@dataclass(frozen=True, kw_only=True)
class Table:
    """A table whose columns are chosen, and what was read from it. Columns count from 0."""

    graph: Graph  # with an edge for each row of data
    reading: Reading
    names: Sequence[str]  # of the columns, if it has any
    width: int
    ends: tuple[int, int]
    chosen: Mapping[str, int]  # the column of each option, such as "count"
    cells: Callable[[int], list[str]]  # of a column, as text
    first_cells: Callable[[int], list[str]]  # those in its first ``LONG_SAMPLE`` rows
    error: Callable[[int, str], InputError]  # for a row
    notice: Callable[[str], None]
    place: Callable[[int], str] = lambda row: f"row {row + 1}"  # for a notice
    has_gaps: bool = False  # rows with an empty end were left out

    @property
    def end_names(self) -> list[str]:
        return [self.names[place] for place in self.ends if place < len(self.names)]

    @property
    def may_be_misread(self) -> bool:
        """KONECT's format leaves no doubt about the ends, and neither does an empty table."""
        return len(self.graph.edges) > 0 and self.reading.format != "konect"

    @cached_property
    def are_ends_suspect(self) -> bool:
        """Whether the ends are a guess, and no vertex stands in both of their columns."""
        if not self.may_be_misread or self.reading.columns is not None:
            return False
        has_choice = self.width - len(self.chosen) > 2
        is_named = any(sorted(pair[:2]) == sorted(self.ends) for pair in named_pairs(self.names))
        if is_named or not has_choice or (not self.end_names and are_numbers(self.graph.labels)):
            return False
        return sum(self.vertex_counts) <= len(self.graph.labels)

    @cached_property
    def vertex_counts(self) -> tuple[int, int]:
        """How many different vertices each of the two columns holds."""
        return count_distinct(self.graph.edges[:, 0]), count_distinct(self.graph.edges[:, 1])

    @cached_property
    def is_one_to_one(self) -> bool:
        """Whether there are several edges, and each vertex always meets the same other one."""
        lefts, rights = self.vertex_counts
        return lefts == rights == count_distinct(edge_keys(self.graph.edges)) > 1


def _read_as_ends(table: Table) -> str:
    first, second = table.ends
    return f"columns {first + 1} and {second + 1} are read as the ends"


def _both_ends_in_a_cell(table: Table) -> None:
    """As in ``Ash vs Elm``."""
    if not table.may_be_misread:
        return
    for end, place in enumerate(table.ends):
        vertices = np.unique(table.graph.edges[:_SAMPLE, end]).tolist()
        cells = [str(table.graph.labels[vertex]) for vertex in vertices]
        halves = [_BETWEEN_ENDS.split(cell) for cell in cells]
        if any(len(parts) != 2 for parts in halves):
            continue
        # One name may have a dash in it, so a half must come again, unless "vs" leaves no doubt.
        distinct = {half for parts in halves for half in parts}
        if len(distinct) < 2 * len(cells) or " vs" in cells[0]:
            remark = f"column {place + 1} seems to hold both ends, as in {quote(cells[0])}"
            table.notice(f"{remark}, but each cell is one vertex; split it in two")


def _has_counts_after_labels(table: Table) -> bool:
    """A label in each row, and then numbers alone, under headings that look like labels too."""
    (first, second), graph = table.ends, table.graph
    if second != first + 1 or len(table.names) < second + 2 or is_column_name(table.names[second]):
        return False
    if any(is_number(str(graph.labels[vertex])) for vertex in graph.edges[:_SAMPLE, 0]):
        return False
    columns = [set(table.cells(place)) for place in range(second, min(table.width, second + 5))]
    if not all(re.fullmatch(r"\d*(\.0)?|[xX-]", cell) for column in columns for cell in column):
        return False
    has_marks = table.has_gaps or not columns[0].isdisjoint(["", "0", "x", "X", "-"])
    return has_marks or all(re.search(r"\d", name) for name in table.names[second : second + 2])


def _matrix_of_counts(table: Table) -> None:
    """As in ``Teacher,5a,5b`` above ``Ada,2,0``."""
    if not table.are_ends_suspect or table.vertex_counts[0] < len(table.graph.edges):
        return
    if _has_counts_after_labels(table):
        advice = "{format=matrix} with {bipartite=True} reads it so, and {} as an edge list"
        ends = Option("columns", tuple(place + 1 for place in table.ends))
        raise table.error(0, "it looks like a matrix of counts; " + phrase(advice, ends))


def _name_one_thing(first: str, second: str) -> bool:
    """As do class_id and class_name."""
    one, other = set(name_parts(first)), set(name_parts(second))
    return bool(one & other) and one != other and one ^ other <= _ONE_THING


def _ends_determine_each_other(table: Table) -> None:
    """Then the two columns probably describe one vertex, as an id and a name do."""
    if not table.are_ends_suspect or not table.is_one_to_one:
        return
    cause = f"{_read_as_ends(table)}, but each determines the other"
    if len(table.end_names) == 2 and _name_one_thing(*table.end_names):
        cause += f"; its columns are {list_columns(table.names)}"
        raise table.error(0, phrase("{}; name the ends with {columns=}", cause))
    rows = len(table.graph.edges)
    if rows > table.vertex_counts[0] or rows >= _MANY:
        table.notice(phrase("{}; {columns=} chooses", cause))


def _end_never_repeats(table: Table) -> None:
    """Then its column probably names the rows."""
    if not table.are_ends_suspect or not table.end_names or table.is_one_to_one:
        return
    if len(table.graph.edges) == max(table.vertex_counts) >= _MANY:
        remark = "{}, but one of them never repeats a value; {columns=} chooses"
        table.notice(phrase(remark, _read_as_ends(table)))


def _option_names_an_end(table: Table) -> None:
    for key in table.reading.special:
        if table.chosen[key] in table.ends:
            option = Option(option_of(key))
            raise table.error(0, phrase("the column of {} holds the ends of edges", option))


def _own_labels_are_unclear(table: Table) -> None:
    """One party's own labels must be those of one end, and must not be the other end's too."""
    if "own" not in table.chosen:
        return
    if table.chosen["own"] not in table.ends:
        raise table.error(0, phrase("{own} names a column that is no end; see {columns=}"))
    labels, edges = table.graph
    if not table.reading.bipartite and len(in_both := np.intersect1d(edges[:, 0], edges[:, 1])):
        cause = "{} is in both columns, so {own} needs {bipartite=True} to tell the two apart"
        own = edges[:, table.ends.index(table.chosen["own"])]
        raise table.error(
            int((own == in_both[0]).argmax()), phrase(cause, quote(labels[in_both[0]]))
        )


def _unused_counts(table: Table) -> None:
    """A column such as ``lessons`` says how often each row's edge occurs."""
    if "count" in table.chosen or not table.reading.counts_matter:
        return
    for place, name in enumerate(table.names):
        if is_count_name(name) and place not in (*table.ends, *table.chosen.values()):
            cells = set(map(whole_number, table.cells(place))) - MISSING
            if cells - {"1"} and all(map(is_count, cells)):
                remark = "column {} looks like a count, but each row is one edge; {} repeats them"
                table.notice(phrase(remark, quote(name), Option("count", name)))
                return


def _stem(name: str) -> list[str]:
    """What player, player2 and player_B have in common."""
    parts = name_parts(name)
    return parts[:-1] if len(parts) > 1 and (len(parts[-1]) == 1 or parts[-1].isdigit()) else parts


def _holds_vertices(table: Table, place: int, vertices: Mapping[str, int]) -> bool:
    """Other than the row's own two, as a game's winner does."""
    cells = table.first_cells(place)
    if place < len(table.names) and set(cells) - MISSING:
        stem = _stem(table.names[place])
        if is_column_name("".join(stem)) and stem in map(_stem, table.end_names):
            return True
    if not vertices:
        return False
    found = np.array([vertices.get(cell, -1) for cell in cells], np.int64)
    is_own = (table.graph.edges[: len(found)] == found[:, None]).any(axis=1)
    others = int(np.count_nonzero((found >= 0) & ~is_own))
    return others > is_own.sum() and 4 * others >= sum(cell not in MISSING for cell in cells)


def _unused_vertices(table: Table) -> None:
    """As in a meeting of four. Those of the other columns could be booked twice."""
    used = (*table.ends, *table.chosen.values())
    unused = [place for place in range(min(table.width, _WIDEST)) if place not in used]
    if not unused or not table.may_be_misread:
        return
    # Numbers coincide by chance, as a weight does with a vertex.
    labels = () if are_numbers(table.graph.labels) else table.graph.labels[: 2 * LONG_SAMPLE]
    texts = enumerate(map(str, labels))
    vertices = {text: at for at, text in texts if not is_number(text) and text not in MISSING}
    for place in unused if vertices or table.names else ():
        if _holds_vertices(table, place, vertices):
            name = f" ({quote(table.names[place])})" if place < len(table.names) else ""
            advice = phrase("give each pair a row, or see {columns=} and {format=adjlist}")
            remark = f"column {place + 1}{name} holds vertices too, but {_read_as_ends(table)}; "
            table.notice(remark + advice)
            return


def _labels_made_of_labels(table: Table) -> None:
    if table.reading.counts_matter and (found := made_of_others(table.graph.labels)):
        whole, part = map(quote, found)
        cause = f"{whole} is one vertex, although it seems to include {part}"
        table.notice(f"{cause}; their edges may get the same color")


# They run in this order.
TABLE_CHECKS: dict[str, Callable[[Table], None]] = {
    "a cell holds both ends": _both_ends_in_a_cell,
    "it is a matrix of counts": _matrix_of_counts,
    "the ends determine each other": _ends_determine_each_other,
    "an end never repeats": _end_never_repeats,
    "the count or the id is an end": _option_names_an_end,
    "a party's own labels are unclear": _own_labels_are_unclear,
    "an unused column holds counts": _unused_counts,
    "an unused column holds vertices": _unused_vertices,
    "a label is made of other labels": _labels_made_of_labels,
}


def check_table(table: Table) -> None:
    for check in TABLE_CHECKS.values():
        check(table)
