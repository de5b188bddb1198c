import bz2
import gzip
import lzma

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import cli, formulas, model_of

import partlll
from partlll._instances.formula import Formula
from partlll._rows import Rows
from partlll.formats import read_cnf
from partlll.formats._readers.dimacs import format_cnf, parse_cnf
from partlll.formats._text import loading as _text
from partlll.formats._text import pieces as _pieces
from partlll.formats._text import unpacking


def parse(data, **reading):
    return parse_cnf(_text.decode("f", data, _text.Reading(**reading)))


@pytest.mark.parametrize(
    ("content", "status", "clauses", "warning"),
    [
        ("p cnf 2 1 / 1 -2 0 / % / 0", 10, [[1, -2]], None),
        ("p cnf 2 2 / 1 /  / 2 0 -1 0", 10, [[1, 2], [-1]], None),
        ("p cnf 4 1 / -2 0", 10, [[-2]], None),
        ("p cnf 2 2 / 1 1 0 / 2 -2 0", 10, [[1, 1], [2, -2]], None),
        ("p cnf 0 0", 10, [], None),
        ("p cnf 1 2 / 1 0 / 0", 20, [[1], []], None),
        ("p cnf 1 1 / 1 0 / 0", 10, [[1]], "stray 0"),
        ("p cnf 2 1 / 1 2", 10, [[1, 2]], "closing 0"),
        ("1 2 0 / -1 0", 10, [[1, 2], [-1]], "no 'p cnf' header"),
        ("C hello / P CNF 1 1 / 1 c why / 0comment", 10, [[1]], None),
        ("p cnf 1 1 / 1 0 / % / -1 0", 10, [[1]], "what follows is ignored"),
    ],
)
def test_readable(write, content, status, clauses, warning):
    path = write("f.cnf", content)
    assert list(parse(path.read_bytes()).clauses) == clauses
    result = cli("solve", path, "--quiet")
    assert result.exit_code == status
    assert warning in result.stderr if warning else not result.stderr


def test_models_name_every_variable(write):
    def model(content):
        return cli("solve", write("f", content)).stdout

    assert model("p cnf 2 2 / 1 /  / 2 0 -1 0") == "s SATISFIABLE\nv -1 2 0\n"
    assert model("p cnf 0 0") == "s SATISFIABLE\nv 0\n"
    assert [abs(v) for v in model_of(model("p cnf 4 1 / -2 0"))] == [1, 2, 3, 4]
    assert max(map(len, model("p cnf 99999 0").splitlines())) <= 78


def test_repeats_and_tautologies_set_p(write):
    lll = partlll.solve(read_cnf(write("f", "p cnf 2 2 / 1 1 0 / 2 -2 0"))).lll
    assert (lll["M"], lll["p"], lll["h"]) == (1, 0.5, 1)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("p cnf 2 3 / 1 0 / 2 0", ["line 1", " 3 ", " 2", "--relaxed", "cut short"]),
        ("p cnf 2 1 / 1 0 / 2 0", ["--relaxed"]),
        ("p cnf 2 1 /  / 3 0", ["line 3", "variable 3", "--relaxed"]),
        ("p wcnf 2 1 9 / 9 1 0", ["wcnf"]),
        ("p inccnf / 1 0", ["inccnf"]),
        ("p cnf 2 1 / x1 2 0", ["line 2", "XOR"]),
        ("p cnf 2 1 / a 1 0 / 1 2 0", ["line 2", "QDIMACS"]),
        ("p cnf 2 1 / e 1 0 / 1 2 0", ["line 2", "QDIMACS"]),
        ("p cnf 2 1 / 1.5 0", ["line 2", "'1.5'"]),
        ("p cnf 2 1 / -0", ["line 2"]),
        ("p cnf 2 1 / 18446744073709551617 0", ["line 2", "limit"]),
        ("p cnf 4000000000 1", ["limit"]),
        ("p cnf 1 4000000000", ["limit"]),
        ("1 0 / p cnf 1 1", ["line 2", "header"]),
        ("1 0 / 0", ["add a header"]),
        ("c nothing", ["no clauses"]),
    ],
)
def test_refused(write, content, words):
    result = cli("solve", write("f.cnf", content))
    assert (result.exit_code, result.stdout) == (1, "")
    assert all(word in result.stderr for word in ["f.cnf", *words])


def test_relaxed(write):
    result = cli("solve", write("f", "p cnf 1 3 / 1 0 / -2 0"), "--relaxed")
    assert model_of(result.stdout) == [1, -2] and "warning" in result.stderr


TEXT = "c café\np cnf 3 2\n1 -2 0\n3 0\n"


@pytest.mark.parametrize(
    "data",
    [
        *(pack(TEXT.encode()) for pack in (gzip.compress, bz2.compress, lzma.compress)),
        *map(
            TEXT.encode,
            ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp437"],
        ),
        *(TEXT.replace("\n", end).encode() for end in ["\r\n", "\r", " \n\n"]),
        TEXT.replace(" ", " \t ").upper().strip().encode(),
    ],
    ids=lambda _: "",
)
def test_any_packing_encoding_and_spacing(data):
    assert list(parse(data).clauses) == [[1, -2], [3]]
    assert cli("solve", "-", stdin=data).exit_code == 10


def test_damaged_and_explosive_archives(monkeypatch):
    with pytest.raises(partlll.InputError, match="cut short"):
        parse(gzip.compress(TEXT.encode())[:-9])
    monkeypatch.setattr(unpacking, "_TRUSTED_BYTES", 10)
    assert len(parse(gzip.compress(TEXT.encode()))) == 2
    with pytest.raises(partlll.InputError, match="limit"):
        parse(gzip.compress(b" " * 10**6))
    monkeypatch.setattr(unpacking, "MAX_TEXT_BYTES", 20)
    with pytest.raises(partlll.InputError, match="limit"):
        parse(lzma.compress(TEXT.encode()))


@given(formulas, st.integers(1, 30), st.sampled_from([b" ", b"\n", b" c 0\n"]))
def test_round_trip_wherever_the_text_is_cut(clauses, piece, gap):
    head, _, body = (
        format_cnf(Formula.of(7, Rows.of(clauses)), "x").partition(b"\n")[2].partition(b"\n")
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_pieces, "_PIECE", piece)
        assert list(parse(head + b"\n" + body.replace(b" ", gap)).clauses) == clauses
