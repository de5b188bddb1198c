"""Doubts about the edges that were read from a file's table: was its layout the right one?

A check gives a notice, or raises an error if the reading could hardly be meant. To add one, write
a function and name it in ``FILE_CHECKS``. One that needs only the columns' cells, and not the
file's lines, belongs in ``table_checks``, which Python's tables go through as well.
"""

from collections.abc import Callable

from partlll._phrases import phrase
from partlll.formats._readers import counts
from partlll.formats._readers.edge_reader import ADJACENCY_ADVICE, EdgeRows
from partlll.formats._readers.headers import is_default_header, shown
from partlll.formats._readers.labels import check_labels
from partlll.formats._readers.matrix import allows_matrix
from partlll.formats._readers.words import is_number


def _counts_above(read: EdgeRows) -> None:
    """Numbers that were skipped above the edges must count the vertices or the edges."""
    table, numbers = read.table, read.layout.counts
    if not numbers:
        return
    if counts.are_counts_of(numbers, read.labels, read.pairs):
        what = f"{shown(table, 0)} is" if len(numbers) == 1 else "the first two lines are"
        table.text.notice(f"{what} read as counting the vertices or edges")
    else:
        found = " and ".join(map(str, numbers))
        below = f"the {len(read.labels):,} vertices or the {len(read.pairs):,} edges below"
        cause = f"expected two vertices, found {found}, not counting {below}"
        table.text.mismatch(table.line(0), cause)


def _first_row_counts(read: EdgeRows) -> None:
    """As ``5 4`` does above four edges on five vertices."""
    line = counts.count_line(read.body) if read.layout.is_first_row_unsure else None
    if line is not None and line.may_fit(read.labels, read.pairs):
        remark = "{} is read as an edge, but fits as a line of counts; {header=True} skips it"
        read.body.text.notice(phrase(remark, shown(read.body, 0)))


def _first_row_heads(read: EdgeRows) -> None:
    """A first row whose labels occur nowhere else might be a header after all."""
    body, pairs = read.body, read.pairs
    # The first row's labels are the first two to appear.
    if not read.layout.is_first_row_unsure or len(pairs) < 2 or pairs[1:].min() < 2:
        return
    words = body.words(0)
    is_table = body.text.suffix in (".csv", ".tsv") or body.delimiter not in " \t"
    is_default = is_default_header(words) and (is_table or "2" not in read.labels)
    if is_default or (is_table and not any(map(is_number, words[:2]))):
        body.text.notice(phrase("{} is read as an edge; {header=True} skips it", shown(body, 0)))


def _only_bits(read: EdgeRows) -> None:
    """A matrix of zeros and ones that went unrecognized must not become one edge and loops."""
    body, pairs, reading = read.body, read.pairs, read.body.text.reading
    if reading.bipartite or not allows_matrix(reading):
        return
    is_binary = len(read.labels) == 2 and set(read.labels) == {"0", "1"} and len(body) > 2
    if is_binary and body.rows.widths.min() > 2 and (pairs[:, 0] == pairs[:, 1]).any():
        advice = phrase("{format=matrix} reads one, and {columns=1,2} an edge list")
        raise body.error(0, "the ends would be only 0 and 1, so it looks like a matrix; " + advice)


def _odd_labels(read: EdgeRows) -> None:
    check_labels(read.body.text, read.labels)


def _zero_weights(read: EdgeRows) -> None:
    """R and pandas can write a matrix with a row for each of its cells, the zeros included."""
    body, count = read.body, len(read.labels)
    if count < 3 or len(body) not in (count**2, count**2 - count):
        return
    last_end = max(read.layout.columns)
    weights = [row[-1] for row in body.between(0, 1000).cells() if len(row) > last_end + 1]
    if 4 * sum(weight in ("0", "0.0") for weight in weights) > len(weights):
        body.text.notice("every pair is listed, and those whose weight is 0 are edges too")


def _uneven_rows(read: EdgeRows) -> None:
    text, widths = read.body.text, read.body.rows.widths
    widest = int(widths.max(initial=0))
    is_expected = text.reading.columns or text.reading.format == "konect"
    if not is_expected and widest > max(2, len(read.layout.header.names)) and widths.min() < widest:
        remark = "lines differ in length, and only two fields of each are read"
        text.notice(f"{remark}; quote labels that hold spaces, or " + ADJACENCY_ADVICE)


# They run in this order.
FILE_CHECKS: dict[str, Callable[[EdgeRows], None]] = {
    "numbers above the edges": _counts_above,
    "the first row may be counts": _first_row_counts,
    "the first row may be a header": _first_row_heads,
    "the ends are only 0 and 1": _only_bits,
    "a label looks like a slip": _odd_labels,
    "pairs of weight 0 are listed": _zero_weights,
    "rows differ in length": _uneven_rows,
}


def check_file(read: EdgeRows) -> None:
    for check in FILE_CHECKS.values():
        check(read)
