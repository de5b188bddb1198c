"""Lines above an edge list that count its vertices and edges, as in textbooks and contests."""

import re
from collections.abc import Sequence
from itertools import takewhile
from typing import NamedTuple

from partlll._instances.graph import simplify
from partlll._rows import Array
from partlll.formats._readers.headers import shown
from partlll.formats._text.tokens import Tokens

_CONVINCING = 20  # edges: a line that counts so many, and could be no edge, is no coincidence
_COUNT_NAME = re.compile(r"(vertices|nodes|edges|arcs)[:=]?|[nmve][:=]", re.IGNORECASE)


def _numbers(words: Sequence[str]) -> list[int] | None:
    whole = all(re.fullmatch(r"[0-9]{1,18}", word) for word in words)
    return [int(word) for word in words] if whole else None


def _lone_count(words: list[str]) -> list[int] | None:
    if len(words) == 2 and _COUNT_NAME.fullmatch(words[0]):
        return _numbers(words[1:])
    return _numbers(words) if len(words) == 1 else None


def lone_counts(tokens: Tokens) -> list[int]:
    """The first one or two lines, if each is one number, perhaps with its name, above an edge."""
    head = tokens.between(0, 3).cells()
    found = [numbers[0] for numbers in takewhile(bool, map(_lone_count, head)) if numbers]
    if len(found) == len(head) or len(head[len(found)]) < 2:
        return []
    is_named = any(len(words) == 2 for words in head[: len(found)])
    return [] if is_named and _numbers(head[len(found)][:2]) is None else found


def counts_one_case(tokens: Tokens) -> bool:
    """Whether the first line is a contest's number of cases, 1, above that case's counts."""
    head = tokens.between(0, 2).cells()
    return head[:1] == [["1"]] and len(tokens) > 3 and head[1][1:2] == [str(len(tokens) - 2)]


def without_closing(tokens: Tokens) -> Tokens:
    """Without a last line of -1."""
    last = tokens.words(len(tokens) - 1) if len(tokens) > 1 else []
    if set(last) != {"-1"}:
        return tokens
    tokens.text.notice(f"{shown(tokens, len(tokens) - 1)} is taken to end the list")
    return tokens.between(0, len(tokens) - 1)


def _fits_vertices(count: int, labels: Sequence[str]) -> bool:
    if count < len(labels):
        return False
    ids = _numbers(labels)
    return count == len(labels) or (ids is not None and max(ids, default=0) <= count)


def _fits_edges(count: int, pairs: Array) -> bool:
    if count in (len(pairs), 2 * len(pairs)):
        return True
    return len(pairs) // 2 <= count < len(pairs) and count == len(simplify(pairs).edges)


def are_counts_of(counts: Sequence[int], labels: Sequence[str], pairs: Array) -> bool:
    """Whether ``counts`` are those of the vertices, the edges, or both."""
    if len(counts) == 1:
        return counts[0] == len(pairs) or _fits_vertices(counts[0], labels)
    orders = (counts, counts[::-1])
    return any(
        _fits_edges(edges, pairs) and _fits_vertices(vertices, labels) for vertices, edges in orders
    )


class CountLine(NamedTuple):
    """A first row of whole numbers that is read as an edge, but may count the rows below it.

    The methods take the labels and the pairs of all rows, this one included.
    """

    numbers: list[int]  # all of them
    counts: list[int]  # the two that would count vertices and edges, in either order
    below: int  # the rows that would be edges
    is_odd: bool  # no other row has as many cells

    @property
    def _is_beyond_ids(self) -> bool:
        """A graph with more edges than vertices has no vertex with so high a number."""
        return max(self.counts) > min(self.counts) + 1 and self.below >= _CONVINCING

    @property
    def stands_out(self) -> bool:
        """Whether it is so unlike an edge that, if it ``fits``, it surely is a line of counts."""
        first, second, *others = self.numbers
        is_stated = self.below in (first, second) or (
            first == second and others[:1] == [self.below]
        )
        return self.is_odd or (self._is_beyond_ids and is_stated and self.below == max(self.counts))

    def _labels_below(self, labels: Sequence[str], pairs: Array) -> list[str]:
        """Only this row and a closing line are no edges, so only their labels can drop out."""
        edges = pairs[1 : 1 + self.below]
        unused = {vertex for vertex in pairs[[0, -1]].ravel().tolist() if vertex not in edges}
        return [label for vertex, label in enumerate(labels) if vertex not in unused]

    def _counts_them(self, labels_below: Sequence[str], pairs: Array) -> bool:
        first, second, *others = self.numbers
        # In a short list with weights, two numbers of an edge often fit by chance.
        is_short = bool(others) and not self.is_odd and self.below < _CONVINCING
        if is_short and (second not in (self.below, first) or max(self.counts) <= 3):
            return False
        return are_counts_of(self.counts, labels_below, pairs[1 : 1 + self.below])

    def fits(self, labels: Sequence[str], pairs: Array) -> bool:
        """Whether it has the numbers of the vertices and the edges below it."""
        return self._counts_them(self._labels_below(labels, pairs), pairs)

    def may_fit(self, labels: Sequence[str], pairs: Array) -> bool:
        """Whether it ``fits``, or would if some last rows are no edges but, say, queries."""
        labels_below = self._labels_below(labels, pairs)
        if self._counts_them(labels_below, pairs):
            return True
        vertices, edges = self.numbers[:2]
        has_own_label = len(labels_below) < len(labels)
        is_plausible = self._is_beyond_ids and has_own_label and vertices < edges
        return is_plausible and _fits_vertices(vertices, labels_below)


def count_line(body: Tokens) -> CountLine | None:
    """The first row, if its numbers are of the right size to count the others."""
    numbers, below = _numbers(body.words(0)), len(body) - 1
    if numbers is None or len(numbers) < 2 or below < 2:
        return None
    if body.words(len(body) - 1)[:2] == ["0", "0"] and numbers[1] == below - 1:
        below -= 1  # a closing line
    # Rows, columns and entries, as in Matrix Market; or else two counts, and perhaps more.
    counts = [max(numbers[:2]), below] if numbers[2:] == [below] else numbers[:2]
    if not any(below // 2 <= count <= 2 * below for count in counts):
        return None
    widths = body.rows.widths
    return CountLine(numbers, counts, below, is_odd=bool((widths[1:] != widths[0]).all()))
