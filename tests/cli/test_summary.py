"""The lines that a person reads after a run."""

import re

import pytest
from support import DATA, cli, read_json

from partlll import _jit
from partlll.cli._terminal import Terminal, aligned


def summary(*arguments):
    """Standard error, with wrapped lines joined."""
    return " ".join(cli(*arguments, "--seed", 1).stderr.split())


def test_long_texts_wrap_between_words():
    text = "--no-cross-check e·p·(D+1) " * 9 + "end"
    lines = aligned([("result", text), ("handover", "\x1b[2J")])
    assert max(map(len, lines)) <= 80 and lines[-1] == r"handover  \x1b[2J"
    assert " ".join(lines[:-1]).split() == ["result", *text.split()]
    assert all(line.startswith(" " * 10) for line in lines[1:-1])


def test_the_summary_shows_how_the_file_was_read(write, in_tmp):
    table = write("t.csv", "day,home,away / 1,Ash,Elm / 2,Elm,Oak")
    text = summary("edgecolor", table, "--columns", "home,away", "--report", "r.json")
    assert "csv, columns 'home' and 'away'; first edge 'Ash' 'Elm'" in text
    assert read_json("r.json")["inputs"][0]["columns"] == ["home", "away"]
    teams = write("h.csv", "day,first,second,third / 1,Ash,Elm,Oak")
    text = summary("hypercolor", teams, "--columns", "first,second,third")
    assert "first hyperedge 'Ash' 'Elm' 'Oak'" in text and "3 vertices, 1 hyperedge" in text
    shares = write("a", "p cnf 3 1 / 1 -2 0"), write("b", "p cnf 3 1 / 3 0")
    assert "cnf; first clause 1 -2 read as cnf; first clause 3" in summary("solve", *shares)


@pytest.mark.parametrize(("coins", "holds"), [("public", True), ("private", False)])
def test_the_guarantee_holds_only_with_public_coins(in_tmp, coins, holds):
    text = summary("solve", DATA / "sparse.cnf", "--coins", coins, "--report", "r.json")
    report = read_json("r.json")
    assert report["guaranteed"] is report["lll"]["guaranteed"] is holds
    assert ("guarantee holds" in text) is holds and ("not proved" in text) is not holds


def test_a_run_without_disclosure_warns_once_it_has_cost_a_handover(in_tmp):
    flags = ["--no-disclose", "--no-cross-check", "--max-bits", 20_000, "--report", "r.json"]
    text = summary("solve", DATA / "hard.cnf", *flags)
    report = read_json("r.json")
    (spent,) = re.findall(r"warning: ([\d,]+) bits so far.*?--disclose would", text)
    assert 0.8 < int(spent.replace(",", "")) / report["handover_bits"] < 1.2
    assert report["status"] == "unknown" and 19_000 < report["bits"] <= 20_000
    assert "warning" not in summary("solve", DATA / "sparse.cnf", "--no-disclose")
    assert "warning" not in summary("solve", DATA / "hard.cnf")


@pytest.mark.parametrize("kept", [True, False])
def test_compiling_is_announced_once_and_with_no_promise(monkeypatch, capsys, kept):
    monkeypatch.setattr(_jit, "keeps_kernels", lambda: kept)
    monkeypatch.setattr(_jit.compilations, "announce", None)
    Terminal(quiet=False).announce_compiling()
    _jit.compilations.announce()
    _jit.compilations.announce()
    (line,) = capsys.readouterr().err.splitlines()
    assert ("as each run will" not in line) is kept and "later runs" not in line
