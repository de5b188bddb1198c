"""The three steps in which a table is read: its layout, the strict reader, and the checks."""

import csv
import io
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from partlll import InputError
from partlll.formats._readers.edge_layout import find_edge_layout
from partlll.formats._readers.edge_reader import read_edges
from partlll.formats._readers.edgelist import parse_edge_list
from partlll.formats._readers.file_checks import FILE_CHECKS
from partlll.formats._readers.graphs import parse_graph
from partlll.formats._readers.headers import Header
from partlll.formats._readers.table_checks import TABLE_CHECKS
from partlll.formats._readers.table_layout import TableLayout, find_layout
from partlll.formats._text.delimited import split_fields
from partlll.formats._text.loading import Reading, decode

GAMES = ("week", "home", "away")


def text_of(content, **reading):
    return decode("t.csv", content.replace(" / ", "\n").encode() + b"\n", Reading(**reading))


def edges_of(read):
    return [[read.labels[end] for end in pair] for pair in read.pairs.tolist()]


@pytest.mark.parametrize(
    ("content", "reading", "layout"),
    [
        ("1 2 / 2 3", {}, TableLayout(" ", Header(), columns=(0, 1), is_first_row_unsure=True)),
        ("1 2 / 2 3", {"header": False}, TableLayout(" ", Header(), columns=(0, 1))),
        ("3 / 2 / 1 2 / 2 3", {}, TableLayout(" ", Header(2), columns=(0, 1), counts=(3, 2))),
        ("4 3 / 1 2 9 / 2 3 9 / 3 4 9", {}, TableLayout(" ", Header(1), columns=(0, 1))),
        (
            "Our league / week;home;away / 1;Ash;Elm / 1;Oak; / week;home;away / 2;Elm;Oak",
            {},
            TableLayout(";", Header(2, GAMES, 1), left_out=(4,), columns=(1, 2), gaps=(3,)),
        ),
        (
            "week,home,away / 1,Ash,Elm",
            {"columns": ("away", "home"), "id": "week"},
            TableLayout(",", Header(1, GAMES, 0), columns=(2, 1), chosen={"id": 0}),
        ),
    ],
)
def test_the_layout_of_edges(content, reading, layout):
    assert find_edge_layout(split_fields(text_of(content, **reading))) == layout


def test_a_table_of_another_kind_has_a_layout_too():
    table = split_fields(text_of("Days off / teacher,day / Ada,Mon / teacher,day / Ben,Fri"))
    layout = find_layout(table, "a day off")
    assert layout.header.names == ("teacher", "day")
    assert layout.body(table).cells() == [["Ada", "Mon"], ["Ben", "Fri"]]


# Each of these would make a reader that guesses skip a row, or choose other columns.
CELLS = st.sampled_from(["source", "target", "id", "0", "1", "3", "0.5", "->", "NA", "a, b"])


@given(st.lists(st.lists(CELLS, min_size=3, max_size=3), min_size=1, max_size=8), st.data())
def test_the_reader_follows_any_layout_in_silence(rows, data):
    skipped = data.draw(st.integers(0, len(rows)))
    left_out, gaps = (data.draw(st.sets(st.sampled_from(range(len(rows))))) for _ in range(2))
    columns = tuple(data.draw(st.permutations(range(3)))[:2])
    layout = TableLayout(",", Header(skipped), tuple(left_out), columns, gaps=tuple(gaps))
    csv.writer(written := io.StringIO()).writerows(rows)
    notices = []
    table = split_fields(text_of(written.getvalue(), notify=notices.append), ",")
    kept = [row for at, row in enumerate(rows) if at >= skipped and at not in left_out | gaps]
    assert edges_of(read_edges(table, layout)) == [[row[at] for at in columns] for row in kept]
    assert not notices


def test_the_reader_refuses_a_gap_that_the_layout_does_not_list():
    table = split_fields(text_of("home,away / Ash,Elm / Oak,"))
    layout = find_edge_layout(table)
    assert edges_of(read_edges(table, layout)) == [["Ash", "Elm"]]
    with pytest.raises(InputError, match="line 3: expected two vertices"):
        read_edges(table, replace(layout, gaps=()))


MELTED = " / ".join(f"{u},{v},0" for u in "abc" for v in "abc" if u != v)
LESSONS = "teacher,class,lessons / Ada,7a,2 / Ada,7b,3 / Ben,7a,1"
DOUBTED = {
    "numbers above the edges": ("1 / 5 6 / 6 7", {}, "not counting"),
    "the first row may be counts": ("4 3 / 1 2 / 2 3 / 3 4", {}, "fits as a line of counts"),
    "the first row may be a header": ("who,whom / Ash,Elm / Elm,Oak", {}, "is read as an edge"),
    "the ends are only 0 and 1": ("0 1 1 / 1 1 0 1 / 1 0 1", {}, "only 0 and 1"),
    "a label looks like a slip": ("home,away / Ash,Elm / Oak,elm", {}, "look alike"),
    "pairs of weight 0 are listed": (MELTED, {}, "every pair is listed"),
    "rows differ in length": ("5 6 7 / 6 8", {}, "differ in length"),
    "a cell holds both ends": ("Match,Venue / Ash vs Elm,North", {}, "both ends"),
    "it is a matrix of counts": ("Teacher,5a,5b / Ada,2,1 / Ben,1,0", {"header": True}, "matrix"),
    "the ends determine each other": ("C1,Red,7 / C1,Red,8 / C2,Blue,9", {}, "determines"),
    "an end never repeats": (
        "who,room,note / Ada,R1,w / Ben,R1,x / Cem,R2,y / Dia,R2,z",
        {},
        "never repeats",
    ),
    "the count or the id is an end": (LESSONS, {"columns": (1, 3), "count": 3}, "holds the ends"),
    "a party's own labels are unclear": (
        "home,away / Ash,Elm / Elm,Oak",
        {"own": "home"},
        "'Elm' is in both columns",
    ),
    "an unused column holds counts": (LESSONS, {}, "looks like a count"),
    "an unused column holds vertices": ("a,b,c / b,c,d / c,d,a", {"columns": (1, 2)}, "too"),
    "a label is made of other labels": ("u,v / Ada+Ben,x / Ada,y", {}, "seems to include"),
}


def said_of(content, reading):
    """The notices, and any error."""
    said = []
    try:
        parse_edge_list(text_of(content, notify=said.append, **reading))
    except InputError as error:
        said.append(str(error))
    return "\n".join(said)


@pytest.mark.parametrize("name", [*FILE_CHECKS, *TABLE_CHECKS])
def test_each_check_alone_voices_its_doubt(monkeypatch, name):
    content, reading, doubt = DOUBTED[name]
    assert doubt in said_of(content, reading)
    monkeypatch.delitem(FILE_CHECKS if name in FILE_CHECKS else TABLE_CHECKS, name)
    assert doubt not in said_of(content, reading)


@pytest.mark.parametrize(
    ("content", "reading", "cause"),
    [
        ("a b", {"format": "matrix"}, "line 1: expected rows of equally many numbers"),
        ("1,a,b,x / 2 / 3,b,c,y", {"id": 1}, "line 2: expected two vertices"),
    ],
)
def test_a_table_with_too_few_cells_is_refused(content, reading, cause):
    with pytest.raises(InputError, match=cause):
        parse_graph(text_of(content, **reading))


def test_a_header_alone_has_no_edges():
    assert len(parse_graph(text_of("Unnamed: 0,id,n", header=True, count=3)).edges) == 0
