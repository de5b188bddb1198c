"""Hypergraphs that name their vertices: one hyperedge a line, and HyperBench's ``e1(a, b)``."""

import re
from collections.abc import Iterable

import numpy as np

from partlll._instances.hypergraph import Hypergraph
from partlll._instances.origin import Origin
from partlll._phrases import phrase
from partlll._rows import Rows, offsets_of
from partlll.formats._readers.groups import GROUP_LINE, SEPARATORS, members
from partlll.formats._readers.headers import (
    Header,
    column_names,
    find_header,
    given_columns,
    is_default_header,
    list_columns,
    shown,
)
from partlll.formats._readers.labels import check_labels
from partlll.formats._readers.table_layout import layout_under
from partlll.formats._readers.words import (
    MISSING,
    CellKind,
    column_kind,
    is_id_name,
    is_index_name,
    is_measure_name,
    is_serial,
    plain_name,
)
from partlll.formats._text.delimited import split_fields
from partlll.formats._text.loading import Text, quote
from partlll.formats._text.tokens import Tokens

_COMMENT = re.compile(r"(?m)(?:^|(?<=\s))(?:[%#]|//)[^\n]*|/\*(?s:.*?)\*/")
_ATOM = re.compile(r"\s*+[^\s(),]++\s*+\(([^()]*+)\)\s*+[,.]?")
_NAMED_LINE = re.compile(rb"(?m)^[ \t]*+[^\s:,;#%\"]++ ?:(?=\s)")
_GROUP_HEADING = re.compile(
    r"(hyper)?(edge|net|set|group|team|committee|meeting|paper|block|clause)(id|name|no)?"
)
_VERTEX_HEADING = re.compile(r"(node|vertex|member|person|author|element|item|pin)(id|name)?")
_MARKS = frozenset(["0", "1", "0.0", "1.0", "True", "False", "TRUE", "FALSE"])
_TO_OVERRIDE = phrase("; {format=lines} reads every word as a vertex")


def of_labels(edges: Iterable[Iterable[str]]) -> Hypergraph:
    places: dict[str, int] = {}
    rows = Rows.of([places.setdefault(label, len(places)) for label in edge] for edge in edges)
    return Hypergraph.of(list(places), rows)


def parse_hyperbench(text: Text) -> Hypergraph:
    source = _COMMENT.sub(lambda found: "\n" * found[0].count("\n"), text.data.decode())
    edges, at = [], 0
    while atom := _ATOM.match(source, at):
        edges.append([label for part in atom[1].split(",") if (label := part.strip())])
        at = atom.end()
    if rest := source[at:].lstrip():
        line = source.count("\n", 0, len(source) - len(rest)) + 1
        raise text.error(line, f"expected 'NAME(VERTEX, ...)', found {quote(rest.splitlines()[0])}")
    if source.rstrip().endswith(","):
        text.mismatch(text.last_line, "it ends in a comma, so it may be cut short")
    return of_labels(edges)


def _from_groups(text: Text) -> Hypergraph | None:
    """From a printed list, tuple or set on each line, with or without a name before it."""
    if not re.search(rb"(?m)[,\s][^\s(\[{]+[\])}][ \t,;]*$", text.data[:10000]):
        return None
    edges = []
    for line in map(str.strip, text.data.decode().split("\n")):
        if line[:1] not in ("", "#", "%"):
            if (found := GROUP_LINE.fullmatch(line)) is None:
                return None
            edges.append(members(found[2]) or [])
    return of_labels(edges)


def _without_names(text: Text) -> Text:
    """For lines such as ``e1: a b c``."""
    if b":" not in text.data:
        return text
    data, count = _NAMED_LINE.subn(b"", text.data)
    if count != len(re.findall(rb"(?m)^[ \t]*[^\s#%]", text.data)):
        return text
    return Text(text.name, data, text.reading, text.member)


def _header(tokens: Tokens) -> Header:
    """Plain words have a header only if the user says so. A table's is looked for."""
    reading = tokens.text.reading
    if tokens.delimiter == " " and tokens.gap and reading.columns is None:
        return Header(1, tuple(tokens.first_words()), 0) if reading.header and tokens else Header()
    head = tokens.between(0, 200).cells()
    below = {word for row in head[1:] if row != head[0] for word in row if word}
    if head and head[0][0] and not (reading.header or reading.columns or below.isdisjoint(head[0])):
        return Header()  # its first row has vertices that come again
    header = find_header(tokens, "a hyperedge")
    return header if header.row is not None else Header(header.skipped)


def _vertex_columns(body: Tokens, names: tuple[str, ...]) -> list[int]:
    """Of the columns that a header names, those that do not name or weigh the hyperedge."""
    rows = body.between(0, 200).cells()
    below = {cell for row in rows for cell in row[1:]}
    firsts = [row[0] for row in rows]
    heading = plain_name(names[0])
    heads_names = is_id_name(names[0]) or bool(_GROUP_HEADING.fullmatch(heading))
    # In "team,team2,team3" the first column is one of several alike.
    is_like_next = len(names) > 1 and heading == re.sub(r"\d+$", "", plain_name(names[1]))
    numbers_rows = len(names) > 2 and is_serial(firsts) and below.isdisjoint(firsts)
    is_name = (heads_names and not is_like_next) or numbers_rows
    return [
        place
        for place, name in enumerate(names)
        if not (place == 0 and (is_name or is_index_name(name)))
        and not (is_measure_name(name) or plain_name(name) in ("remarks", "notes", "comment"))
        and column_kind(row[place] for row in rows if place < len(row)) is not CellKind.DATE
    ]


def _from_incidences(body: Tokens, names: tuple[str, ...]) -> Hypergraph | None:
    """From a table with a hyperedge and one of its vertices in each row."""
    groups, vertices = (
        [place for place, name in enumerate(names) if heading.fullmatch(plain_name(name))]
        for heading in (_GROUP_HEADING, _VERTEX_HEADING)
    )
    if len(groups) != 1 or len(vertices) != 1 or body.rows.widths.max(initial=0) > len(names):
        return None
    wanted = "a hyperedge and a vertex"
    owners, edges = body.columns((groups[0],), wanted).labels()
    if len(edges) == len(body):
        return None
    rows, labels = body.columns((vertices[0],), wanted).labels()
    order = np.argsort(owners.items, kind="stable")
    return Hypergraph.of(labels, Rows(offsets_of(np.bincount(owners.items)), rows.items[order]))


def _without_counts(body: Tokens) -> Tokens:
    """Without a first line that is one number, if that counts the hyperedges or the vertices."""
    words, rest = body.first_words(), body.between(1)
    if len(words) != 1 or not words[0].isdecimal() or len(rest) < 2 or rest.rows.widths.min() < 2:
        return body
    if words[0] not in (str(len(rest)), str(len(rest.labels()[1]))):
        return body
    advice = phrase("{header=False} reads it as a hyperedge")
    body.text.notice(f"{shown(body, 0)} is skipped as counting the vertices or edges; " + advice)
    return rest


def _doubt_first_row(body: Tokens, rows: Rows, labels: list[str]) -> None:
    words, named = body.words(0), int(rows.row(0).max(initial=-1)) + 1
    is_apart = rows.items[rows.offsets[1] :].min(initial=named) >= named
    is_text = not any(map(str.isdigit, labels[:named])) and all(map(str.isdigit, labels[named:]))
    are_numbers = len(words) <= 4 and all(word.isdigit() and len(word) < 10 for word in words)
    counts_rows = are_numbers and len(rows) > 3 and str(len(rows) - 1) in words
    is_counts = counts_rows and _covers(words, labels[named:])
    if is_counts or (
        is_apart and (is_text or (is_default_header(words) and body.delimiter != " "))
    ):
        body.text.notice(shown(body, 0) + phrase(" is read as a hyperedge; {header=True} skips it"))


def _covers(words: list[str], labels: list[str]) -> bool:
    """Whether one of the ``words`` could be the number of vertices."""
    return any(word.isdecimal() and int(word) >= len(labels) for word in words)


def _doubt_first_column(body: Tokens, rows: Rows) -> None:
    """Refuse or point out a first column that is something else."""
    head, widths = body.between(0, 200).cells(), rows.widths
    if len(head) > 2 and all(row[0] == str(len(row) - 1) for row in head if row):
        cause = "each line seems to start with its number of vertices, which is not read"
        if len(set(widths.tolist())) > 1:
            raise body.error(0, cause + _TO_OVERRIDE)
        body.text.notice(f"every line starts with {head[0][0]}, which is read as a vertex")
    firsts = rows.items[rows.offsets[:-1][widths > 0]]
    is_alone = (np.bincount(rows.items)[firsts] == 1).all() and widths.min() > 2
    if is_alone and len(head) > 2 and is_serial([row[0] for row in head]):
        body.text.notice("the first column seems to number the lines, but is read as vertices")


def _unpacked(body: Tokens) -> Tokens:
    """Where each row is one cell that holds a whole hyperedge."""
    if body.rows.widths.max(initial=0) > 1:
        return body
    cells = [row[0] if row else "" for row in body.cells()]
    rows = [[label.strip() for label in members(cell) or SEPARATORS.split(cell)] for cell in cells]
    if any(len(row) > 1 for row in rows):
        return Tokens.of_cells(body.text, rows, body.lines().tolist()).filled()
    if spaced := next((cell for cell in cells if " " in cell), None):
        body.text.notice(f"spaces are taken to separate vertices, as in {quote(spaced)}")
        rows = [cell.split() or [""] for cell in cells]
        return Tokens.of_cells(body.text, rows, body.lines().tolist()).filled()
    return body


def _from_table(body: Tokens, header: Header, places: list[int]) -> tuple[Rows, list[str]]:
    """The cells in these columns, and any beyond the header, without missing values."""
    text, columns = body.text, body.rows.columns()
    is_open = text.reading.columns is None and len(header.names) - 1 in places
    cells = body.filter_words(np.isin(columns, places) | (is_open & (columns >= len(header.names))))
    cells = cells.filled()
    if not cells.rows.widths.all():
        names = list_columns(header.names)
        row = int(cells.rows.widths.argmin())
        raise body.error(row, f"expected vertices, but the row has none; the columns are {names}")
    cells = _unpacked(cells)
    rows, labels = cells.labels()
    if missing := MISSING.intersection(labels):
        text.notice(f"{quote(min(missing))} is read as a missing value, not as a vertex")
        is_given = np.array([label not in missing for label in labels])
        rows, labels = cells.filter_words(is_given[rows.items]).labels()
    return rows, labels


def _as_one_kind(rows: Rows, labels: list[str]) -> tuple[Rows, list[str]]:
    """Pandas writes 7 as 7.0 in a column that has gaps."""
    if b".0" not in " ".join(labels).encode():
        return rows, labels
    places: dict[str, int] = {}
    plain = (re.sub(r"^(-?\d+)\.0$", r"\1", label) for label in labels)
    moved = np.array([places.setdefault(label, len(places)) for label in plain], np.int32)
    is_mixed = len(places) < len(labels)
    return (rows.with_items(moved[rows.items]), list(places)) if is_mixed else (rows, labels)


def parse_lines(text: Text) -> Hypergraph:
    reading, is_guessed = text.reading, text.reading.format is None
    if is_guessed and reading.columns is None:
        if (hypergraph := _from_groups(text)) is not None:
            return hypergraph
        text = _without_names(text)
    tokens = split_fields(text, ragged=True)
    is_told = reading.header or reading.columns
    header = _header(tokens) if is_guessed or is_told else Header()
    body, columns = layout_under(tokens, header).body(tokens), None
    if reading.columns is None and (hypergraph := _from_incidences(body, header.names)) is not None:
        hypergraph.origins = (Origin(text.name, "incidences", "hyperedge", None),)
        return hypergraph
    if len(body) and (reading.columns or header.names):
        places = (
            list(given_columns(tokens, header, reading.columns))
            if reading.columns
            else _vertex_columns(body, header.names)
        )
        rows, labels = _as_one_kind(*_from_table(body, header, places))
        if reading.columns or len(places) < len(header.names):
            columns = column_names(header, places) or None
    else:
        may_count = is_guessed and reading.header is None
        body = (_without_counts(body) if may_count else body).filled()
        rows, labels = body.labels()
        if len(rows) > 1 and reading.header is None:
            _doubt_first_row(body, rows, labels)
        if len(rows) > 1 and is_guessed:
            _doubt_first_column(body, rows)
    if len(rows) == 0:
        text.notice("the file lists no hyperedges")
    elif is_guessed and len(labels) <= 2 < rows.widths.min() and _MARKS.issuperset(labels):
        raise body.error(0, "it looks like an incidence matrix, which is not read" + _TO_OVERRIDE)
    check_labels(text, labels)
    hypergraph = Hypergraph.of(labels, rows)
    hypergraph.origins = (Origin(text.name, "lines", "hyperedge", None, columns),)
    return hypergraph
