"""Adjacency matrices as text, with or without labels for their rows and columns."""

import math
from dataclasses import replace

import numpy as np

from partlll._instances.graph import Graph
from partlll._instances.matrices import Matrix
from partlll._instances.origin import Origin
from partlll._phrases import phrase
from partlll.formats._readers.words import (
    MISSING,
    Strength,
    is_index_name,
    is_number,
    is_serial,
    named_pairs,
    plain_name,
)
from partlll.formats._text.loading import quote
from partlll.formats._text.reading import Reading
from partlll.formats._text.tokens import Tokens

_WORDS = {"true": 1.0, "false": 0.0, "x": 1.0, "-": 0.0, ".": 0.0, "inf": 0.0}


def cell_value(word: str) -> float:
    """Not a number, if the word is none."""
    if word in MISSING or word.lower() in _WORDS:
        return _WORDS.get(word.lower(), 0.0)
    try:
        return float(word.replace(",", ".")) if is_number(word) else math.nan
    except ValueError:
        return math.nan


def _reconciled(rows: list[str], columns: list[str]) -> tuple[list[str] | None, list[str] | None]:
    """One side's labels may only count, or be the other's as R respells them."""
    if set(rows) == set(columns):
        return rows, columns
    if is_serial(columns) or list(map(plain_name, rows)) == list(map(plain_name, columns)):
        return rows, None
    return (None, columns) if is_serial(rows) and is_number(rows[0]) else (rows, columns)


def _cut(tokens: Tokens, has_header: bool, has_labels: bool) -> Matrix | None:
    """The matrix under one guess about its labels; None if that leaves no block of numbers."""
    body, names = (tokens.between(1), tokens.words(0)) if has_header else (tokens, None)
    start = 1 if has_labels else 0  # the first column of numbers
    widths = body.rows.widths - start
    width = int(widths.max(initial=0))
    if names is not None:
        # Above a column of labels there may be a name, an empty cell, or nothing.
        names = names[1:] if has_labels and (len(names) > width or not names[0]) else names
        width = max(width, len(names))
    if width == 0 or (names is not None and len(names) != width):
        return None
    may_be_short = names is not None and not tokens.gap  # a row may then end in empty cells
    if not may_be_short and (len(body) == 0 or widths.min() < width):
        return None
    if len(body) * width > len(tokens.data) + 1000:
        return None
    places = body.rows.columns() - start
    ids, words = body.filter_words(places >= 0).labels()
    numbers = np.array([cell_value(word) for word in words])
    if np.isnan(numbers).any():
        return None
    values = np.zeros((len(body), width))
    values[np.repeat(np.arange(len(body)), widths), places[places >= 0]] = numbers[ids.items]
    labels = [row[0] for row in body.filter_words(places < 0).cells()] if has_labels else None
    if any(
        part is not None and (len(set(part)) < len(part) or "" in part) for part in (labels, names)
    ):
        return None
    if labels and names and len(labels) == len(names) and not tokens.text.reading.bipartite:
        labels, names = _reconciled(labels, names)
    return Matrix(values, labels, names)


def _cuts(tokens: Tokens) -> list[Matrix]:
    header = tokens.text.reading.header
    guesses = [(True, True), (False, False), (True, False), (False, True)]
    cuts = (_cut(tokens, *guess) for guess in guesses if header in (None, guess[0]) and len(tokens))
    return [cut for cut in cuts if cut is not None]


def _is_surely_adjacency(matrix: Matrix) -> bool:
    values, rows, columns = matrix
    # Pandas labels a short list of edges 0, 1, 2 along both sides too.
    has_words = any(math.isnan(cell_value(str(label))) for label in rows or ())
    is_labeled = bool(rows and columns) and (len(values) > 5 or has_words)
    if not matrix.is_square or len(values) < (2 if is_labeled else 3):
        return False
    is_mirrored = matrix.is_symmetric and (len(values) > 3 or not values.diagonal().any())
    return is_labeled or matrix.is_binary or is_mirrored


def _may_be_matrix(tokens: Tokens) -> bool:
    """A quick test that spares long edge lists the closer look."""
    if len(tokens) < 2 or (width := int(tokens.between(0, 50).rows.widths.max())) < 3:
        return False
    cells = [word for row in tokens.between(1, 50).cells() for word in row[1:50]]
    return len(tokens) <= width + 1 or (
        4 * sum(cell_value(word) == 0 for word in cells) >= len(cells) and width > 3
    )


def _suspect_matrix(tokens: Tokens) -> Matrix | str | None:
    """An adjacency matrix if the rows surely are one; or else what they look like, if a matrix."""
    cuts = _cuts(tokens) if _may_be_matrix(tokens) else []
    if cuts and any(pair.strength > Strength.WEAK for pair in named_pairs(tokens.words(0))):
        cuts = [cut for cut in cuts if cut.rows and cut.columns]  # else it heads a list of edges
    if sure := next(filter(_is_surely_adjacency, cuts), None):
        return sure
    for matrix in cuts:
        values, rows, columns = matrix
        if min(values.shape) < 2 or values.shape[1] < 3:
            continue
        fewest = 4 if rows or columns else 3  # rows, from which an empty diagonal is telling
        has_no_loops = len(values) >= fewest and not values.diagonal().any()
        if matrix.is_square and (len(values) > 5 or has_no_loops):
            return "a square matrix"
        is_sparse = 4 * np.count_nonzero(values) <= 3 * values.size
        is_named = rows is not None and not any(is_number(str(row)) for row in rows)
        if (
            is_named
            and columns
            and is_sparse
            and is_index_name(tokens.words(0)[0])
            and (values[:, :2] == 0).any(axis=1).mean() > 0.6
        ):
            return f"a matrix of {len(values)} by {len(columns)}"
        if matrix.is_binary and (values[:, 0] == values[:, 1]).any() and (is_named or not rows):
            return f"a matrix of {len(values)} by {values.shape[1]}"
    return None


def _graph_of_matrix(tokens: Tokens, matrix: Matrix) -> Graph:
    """``matrix`` is in the last rows of ``tokens``."""
    return matrix.graph(tokens.text.reading, tokens.between(len(tokens) - len(matrix.values)).error)


def allows_matrix(reading: Reading) -> bool:
    """Whether the options leave it open that a table is a matrix, rather than a list of edges."""
    return reading.format in (None, "csv", "tsv") and not reading.needs_table


def _is_weighted_edge(row: list[str]) -> bool:
    return len(row) == 3 and row[0] != row[1] and (row[0] + row[1]).isdecimal()


def recognized_matrix(table: Tokens) -> Graph | None:
    """The graph, if a table is surely an adjacency matrix. One that only looks so is refused."""
    text, head = table.text, table.between(0, 4).cells()
    above = next((row for row, words in enumerate(head) if len(words) > 1), 0)  # titles
    size = str(len(table) - above - 1)
    if len(table) > 3 and head[above] == [size, size]:
        above += 1  # a line with the numbers of rows and columns
    tokens = table.between(above)
    matrix = _suspect_matrix(tokens)
    if matrix is None:
        return None
    if isinstance(matrix, Matrix):
        text.notice(phrase("read as an adjacency matrix; {columns=1,2} reads it as an edge list"))
        origin = Origin(text.name, "matrix", "edge", None)
        return replace(_graph_of_matrix(tokens, matrix), origins=(origin,))
    if len(tokens) == 3 and all(map(_is_weighted_edge, head)):
        text.notice(phrase("read as edges with weights; {format=matrix} reads it as a matrix"))
        return None
    sides = "" if "square" in matrix else phrase(" with {bipartite=True}")
    advice = phrase("{format=matrix}{} reads it so, and {columns=1,2} as an edge list", sides)
    raise tokens.error(0, f"it looks like {matrix}; " + advice)


def parse_matrix(tokens: Tokens) -> Graph:
    cuts = _cuts(tokens)
    if not cuts:
        found = quote(" ".join(tokens.first_words()))
        cause = "expected rows of equally many numbers, with or without distinct labels"
        raise tokens.error(0, f"{cause}; the first is {found}")

    def labels_used(matrix: Matrix) -> tuple[bool, int]:
        """The lowest is best: a square if one is wanted, and as few labels as can be."""
        is_wrong = not matrix.is_square and not tokens.text.reading.bipartite
        has_corner = tokens.words(0)[0] == "" and matrix.columns is None
        return is_wrong or has_corner, -matrix.values.size

    sure = None if tokens.text.reading.bipartite else next(filter(_is_surely_adjacency, cuts), None)
    return _graph_of_matrix(tokens, sure or min(cuts, key=labels_used))
