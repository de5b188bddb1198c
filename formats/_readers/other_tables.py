"""Tables that are no lists of edges, though two of their columns could be read as one."""

import re

from partlll._phrases import phrase
from partlll.formats._readers.matrix import allows_matrix
from partlll.formats._text.loading import quote
from partlll.formats._text.tokens import Tokens

_ROWS, _TITLES = 200, 4  # that are looked at; and those that may stand above a cross table
_SCORE = re.compile(r"\d+ ?[-:\u2013\u2014] ?\d+")


def _whole_lines_quoted(table: Tokens, rows: list[list[str]]) -> None:
    """A spreadsheet saves a file so, if it was opened with another delimiter than its own."""
    lone = [at for at, row in enumerate(rows) if len(row) == 1 and re.search("[,;\t|]", row[0])]
    if 2 * len(lone) > len(rows):
        cause = f"each whole line is quoted, as in {quote(rows[lone[0]][0])}, and so is one cell"
        raise table.error(lone[0], f"{cause}; remove the quotes, or split the text into columns")


def _is_cross_table(top: list[str], below: list[list[str]]) -> bool:
    """The teams stand along the top and down the side, in full or abbreviated above scores."""
    if not 3 <= len(below) <= len(top):
        return False
    for side in (0, 1):  # a rank may come first
        teams = {row[side] for row in below if len(row) > side}
        cells = [cell for row in below for cell in row[side + 1 :] if cell]
        if (
            len(teams) < len(below)
            or not cells
            or 2 * sum(map(teams.__contains__, cells)) > len(teams)
        ):
            continue
        scores = sum(_SCORE.match(cell) is not None for cell in cells)
        is_headed = 3 * len(teams.intersection(top)) > 2 * len(teams)
        if (is_headed and not all(map(str.isdigit, teams))) or 2 * scores > len(cells):
            return True
    return False


def _cross_table(table: Tokens, rows: list[list[str]]) -> None:
    for top in range(min(_TITLES, len(rows)) if len(table) < _ROWS else 0):
        if _is_cross_table(rows[top], rows[top + 1 :]):
            cause = "it looks like a cross table, with the teams along the top and down the side"
            advice = "give each game a row, or put 1 and 0 in the cells for {format=matrix}"
            raise table.error(
                top, f"{cause}; " + phrase(advice + "; {columns=1,2} reads it as it is")
            )


def check_is_list(table: Tokens) -> None:
    rows = table.between(0, _ROWS).cells()
    _whole_lines_quoted(table, rows)
    if allows_matrix(table.text.reading):
        _cross_table(table, rows)
