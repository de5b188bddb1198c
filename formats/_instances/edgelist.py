"""Edge lists: SNAP, KONECT, CSV and TSV. Ids are labels, never indices."""

import re
import unicodedata
from itertools import islice

import numpy as np

from partlll._instances.graph import Graph
from partlll._rows import Rows
from partlll.formats._text.delimited import split_fields
from partlll.formats._text.loading import Text, quote
from partlll.formats._text.render import quoted, word_lines
from partlll.formats._text.tokens import Tokens

_HEAD = 12  # rows in which a header is looked for
_THING = r"(?:node|vertex|id|name|label|user)*"
_FIRST = re.compile(rf"{_THING}(source|src|from|tail|start|origin|home){_THING}")
_SECOND = re.compile(rf"{_THING}(target|tgt|dst|dest|destination|to|head|end|sink|away){_THING}")
_NUMBERED = re.compile(r"(?:node|vertex|id)+[1a] (?:node|vertex|id)+[2b]")
_NUMBER = re.compile(r"[-+]?[\d.,]*\d[\d.,]*(e[-+]?\d+)?", re.IGNORECASE)


def _named_columns(words: list[str]) -> tuple[int, int] | None:
    names = [re.sub(r"[\W_]", "", word.lower()) for word in words]
    first, second = (
        next((column for column, name in enumerate(names) if pattern.fullmatch(name)), None)
        for pattern in (_FIRST, _SECOND)
    )
    return None if first is None or second is None else (first, second)


def _recurs(tokens: Tokens, row: int, words: list[str]) -> bool:
    """Whether one of a row's ``words`` stands in a later row too, as a label would."""
    return not set(words).isdisjoint(tokens.between(row + 1).labels()[1])


def _find_header(tokens: Tokens) -> tuple[int, tuple[int, int]]:
    """The number of rows before the first edge, and the columns of the two ends."""
    head = [tokens.words(row) for row in range(min(_HEAD, len(tokens)))]
    numeric = [[bool(_NUMBER.fullmatch(word)) for word in words] for words in head]
    forced = tokens.text.reading.header
    for row, words in enumerate(head):
        if len(words) > 1 and all(numeric[row][:2]):
            # Words above rows of numbers are a title or a header.
            below = tokens.between(row, row + 1000).select(tokens.rows.widths[row : row + 1000] > 1)
            firsts = [word for above in head[:row] for word in above[:2]]
            if 0 < row <= 3 and not any(
                any(above[:2]) and len(above) == 2 for above in numeric[:row]
            ):
                labels = below.columns((0, 1), "two vertices").labels()[1]
                if not all(map(_NUMBER.fullmatch, firsts)) and all(map(_NUMBER.fullmatch, labels)):
                    return row, (0, 1)
            break
        columns = _named_columns(words)
        if columns is None and _NUMBERED.fullmatch(re.sub("[_-]", "", " ".join(words[:2]).lower())):
            columns = (0, 1)
        weights = [flags[2:3] == [True] for flags in numeric[row + 1 :]]
        if columns is None and numeric[row][2:3] == [False] and weights and all(weights):
            columns = (0, 1)
        if columns is not None:
            names = [words[column] for column in columns]
            standard = [name.lower() for name in names] == ["source", "target"]
            if standard or forced or not _recurs(tokens, row, names):
                return row + 1, columns
    return int(bool(forced)), (0, 1)


def _remark_on_doubts(tokens: Tokens, graph: Graph) -> None:
    """Notices for a file with no header, in which the first line might be one after all."""
    words = tokens.words(0)
    first = f"line {tokens.line(0)}, {quote(' '.join(words))}, is read as an edge"
    counts = len(words) == 2 and words[1] == str(len(tokens) - 1) and len(tokens) > 3
    named = tokens.text.suffix in (".csv", ".tsv") and not any(map(_NUMBER.fullmatch, words[:2]))
    if counts or (named and graph.edges[1:].min(initial=2) > 1):
        tokens.text.notice(f"{first}; --header skips it")


def _likeness(label: str) -> str:
    """The same for labels that differ only in letter case, Unicode form or how a number is put."""
    plain = unicodedata.normalize("NFKC", label).casefold().rstrip(".")
    return re.sub(r"^(\d+)(\.0+|(\.0*)?e\+?0+)$", r"\1", plain) if plain[:1].isdigit() else plain


def _remark_on_labels(text: Text, labels: list[str]) -> None:
    """Labels stay as written, but one that looks like a slip is pointed out."""
    joined = "".join(labels)
    if joined.isascii() and joined.isdigit():
        return
    firsts: dict[str, str] = {}
    for label in labels:
        if (first := firsts.setdefault(_likeness(label), label)) != label:
            text.notice(f"{quote(first)} and {quote(label)} look alike, but are two vertices")
            return
    words = list(islice((label for label in labels if not _NUMBER.fullmatch(label)), 4))
    if 0 < len(words) <= min(3, len(labels) // 4):
        text.notice(f"{quote(words[0])} is read as a vertex, though most labels are numbers")


def parse_edge_list(text: Text, delimiter: str | None = None) -> Graph:
    """The edges as listed, loops and repeats among them."""
    tokens = split_fields(text, delimiter)
    skipped, columns = (0, (0, 1)) if text.reading.header is False else _find_header(tokens)
    if skipped and len(tokens):
        words = tokens.words(skipped - 1)
        if skipped > 1 or _named_columns(words) is None:
            where = f"line {tokens.line(skipped - 1)}, {quote(' '.join(words))},"
            above = " with what stands above it" if skipped > 1 else ""
            text.notice(f"{where} is skipped as a header{above}; --no-header reads it as an edge")
    body = tokens.between(skipped)
    rows, labels = body.columns(columns, "two vertices").labels()
    graph = Graph(labels, rows.items.reshape(-1, 2))
    _remark_on_labels(text, labels)
    if len(body) == 0:
        text.notice("the file lists no edges")
    elif not skipped and text.reading.header is None:
        _remark_on_doubts(tokens, graph)
    if len(body) and np.ptp(body.rows.widths) > 1 and b"{" not in text.data:
        text.notice("lines differ in length; only two columns of each are read as an edge")
    return graph


def format_edge_list(graph: Graph, comment: str) -> tuple[str, bytes]:
    """An extension and a file: plain words if the labels are whole numbers, else CSV."""
    words, rows = [str(label) for label in graph.labels], Rows.of_matrix(graph.edges)
    if all(word.isascii() and word.isdigit() for word in words):
        return ".txt", f"# {comment}\n".encode() + word_lines(rows, words, "\t")
    return ".csv", b"Source,Target\n" + word_lines(rows, [quoted(word) for word in words], ",")
