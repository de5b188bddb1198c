"""``ask``, ``serve``, and ``compare`` on iCNF."""

import json
import shlex
import sys
from pathlib import Path

import pytest
from hypothesis import given
from pysat.formula import CNF
from support import (
    DATA,
    cli,
    dimacs,
    finish,
    is_satisfiable,
    listen,
    model_of,
    mutations,
    read_json,
    spawn,
)

import partlll
from partlll._experiments.rows import contradict

OLD, NEW = DATA / "car-old.dimacs", DATA / "car-new.dimacs"
SERIES = "p inccnf / 1 2 0 / -1 3 0 / a 1 -3 0 / c more / -2 / 4 0 / a -1 0 / a 0"


def lines(result, letter):
    return [line[2:] for line in result.stdout.splitlines() if line.startswith(letter + " ")]


def said(result):
    return " ".join(result.stderr.split())


def test_forced_values_and_the_news():
    result = cli("ask", OLD, NEW, "--forced")
    assert (result.exit_code, lines(result, "b")) == (10, ["1", "2", "-3", "5", "-6", "0"])
    assert [line for line in lines(result, "c") if "new" in line] == ["not HEATED_SEATS (new)"]
    result = cli("ask", OLD, NEW, "--forced", "--assume", "MANUAL", "--project", "MANUAL,3")
    assert lines(result, "b") == ["-3", "4", "0"]


def test_a_no_comes_with_its_reason(in_tmp):
    result = cli("ask", OLD, NEW, "--assume", "MANUAL,HEATED_SEATS", "--core", "why")
    assert (result.exit_code, lines(result, "f")) == (20, ["6 0"])
    assert "HEATED_SEATS cannot hold" in result.stdout
    assert "Bob's clause 7: not HEATED_SEATS" in said(result)
    assert sorted(CNF(from_file="why").clauses) == [[-6], [6]]


def test_a_reason_names_the_servers_private_variables(write):
    ours = write("a", "c 1 A / c 2 B / p cnf 2 1 / 1 2 0")
    theirs = write("b", "c 1 HIS / c 2 A / c 3 B / p cnf 3 2 / -2 1 0 / -1 -3 0")
    result = cli("ask", ours, theirs, "--assume", "A", "--assume", "B")
    assert result.exit_code == 20 and "Bob's clause 1: not A or HIS" in said(result)
    refused = cli("ask", ours, theirs, "--assume", "HIS")
    assert refused.exit_code == 1 and "none of the asker's variables" in refused.stderr


def test_a_no_by_number_says_so(write):
    result = cli("ask", write("a", "p cnf 2 1 / 2 0"), write("b", "p cnf 2 1 / -2 0"))
    assert result.exit_code == 20 and "matched by number" in said(result)
    assert not lines(result, "f")


@pytest.mark.parametrize(
    "given_", ["-MANUAL, 5", "-4 5 0", '-"MANUAL",TOWBAR', "# ours / - MANUAL / +5 /  / 0"]
)
def test_ways_to_write_assumptions(write, given_):
    for value in (given_.replace(" / ", "\n"), f"@{write('list', given_)}"):
        result = cli("ask", OLD, NEW, "--assume", value)
        assert result.exit_code == 10 and {-4, 5} <= {*model_of(result.stdout)}


def test_a_misspelled_name(write):
    result = cli("ask", OLD, NEW, "--assume", f"@{write('list', 'CAR / towbr')}")
    assert result.exit_code == 1 and "line 2" in result.stderr and "'TOWBAR'" in result.stderr


@pytest.mark.parametrize(
    ("wanted", "count", "is_last"), [("all", 2, True), (1, 1, False), (9, 2, True)]
)
def test_models(wanted, count, is_last):
    result = cli("ask", OLD, NEW, "--models", wanted)
    assert result.exit_code == 10 and len(set(lines(result, "v"))) == count
    assert lines(result, "s") == ["SATISFIABLE"] * count + ["UNSATISFIABLE"] * is_last
    assert cli("ask", OLD, NEW, "--models", wanted, "--assume", "6").exit_code == 20


@pytest.mark.parametrize("question", [["--forced"], ["--models", "all"]])
def test_a_list_that_is_cut_short_says_so(in_tmp, write, question):
    theirs = write("b", dimacs([[-x, -x - step] for x in range(1, 26) for step in (1, 3, 5)]))
    limits = ["--max-bits", 60, "--no-disclose", "--report", "r", "-o", "out"]
    result = cli("ask", write("a", "p cnf 30 0"), theirs, *question, *limits)
    text = Path("out").read_text()
    assert result.exit_code == 3 and "incomplete" in text and "s SATISFIABLE" in text
    assert "b 0" not in text and "UNSAT" not in text and read_json("r")["status"] == "unknown"


def test_a_series_in_icnf(in_tmp, write):
    result = cli("ask", write("q", SERIES), write("b", "p cnf 4 1 / -4 0"), "--report", "r")
    assert lines(result, "s") == ["UNSATISFIABLE", "UNSATISFIABLE", "SATISFIABLE"]
    assert lines(result, "f") == ["1 -3 0", "-1 0"] and lines(result, "v") == ["1 -2 3 -4 0"]
    assert result.exit_code == 10 and read_json("r")["questions"] == 3
    assert cli("ask", "-", stdin=b"p inccnf\n1 0\na 0\na -1 0").exit_code == 20


def test_icnf_with_names_and_with_numbers_that_are_new(write):
    ours = write("q", "c 1 A / c 2 B / p inccnf / a 1 0 / 3 0 / -3 2 0 / a 0 / a 1 0")
    theirs = write("b", "c 1 B / c 2 A / c 3$ aux / p cnf 3 2 / -3 0 / -1 -2 3 0")
    assert lines(cli("ask", ours, theirs), "s") == ["SATISFIABLE"] * 2 + ["UNSATISFIABLE"]
    rows = partlll.compare(ours, bob=theirs, solvers="minisat")
    assert len(rows) == 2 and {row["answers"][:11] for row in rows} == {"2 yes, 1 no"}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("p inccnf / 1 2 0 / a 1 / 2 0", "line 3: expected 'a'"),
        ("p inccnf / 1 2 0 / a 1 0 2 0", "line 3: expected 'a'"),
        ("p inccnf / 1 0 / 1 2 / a 1 0 / 3 0", "line 4: the clause before"),
        ("p inccnf / a 0 / 1 x 0", "line 3: expected a literal"),
        ("p inccnf / a 999999999999 0", "line 2: variable"),
        ("p inccnf / 1 0 / % / 2 0 / a 0", "'%'"),
        ("p cnf 1 1 / 1 0 / a 1 0", "line 3"),
    ],
)
def test_bad_icnf(write, content, cause):
    result = cli("ask", write("q", content))
    assert result.exit_code == 1 and cause in result.stderr and not result.stdout


@given(mutations(SERIES.replace(" / ", "\n").encode()))
def test_damaged_icnf_gives_answers_or_an_error(data):
    result = cli("ask", "-", stdin=data)
    assert result.exit_code in (10, 20) or (result.exit_code == 1 and "error:" in result.stderr)


def test_icnf_is_refused_where_its_questions_would_be_lost(write):
    path = write("q", SERIES)
    for arguments in (["solve", path], ["ask", OLD, path], ["serve", path, "--listen", 0]):
        result = cli(*arguments)
        assert result.exit_code == 1 and "inccnf" in result.stderr
    with pytest.raises(partlll.InputError, match="incremental"):
        partlll.Solver(bootstrap_with=path)
    assert cli("ask", path, "--forced").exit_code == 2
    assert "no question follows" in cli("ask", write("r", SERIES + " / 5 0")).stderr


@pytest.mark.parametrize(
    "flags",
    [
        ["--forced", "--models", 2],
        ["--models", 0],
        ["--project", 1],
        [NEW, "--connect", 7000],
        ["--stdio"],
    ],
)
def test_bad_usage(flags):
    assert cli("ask", OLD, *flags).exit_code == 2


def test_no_output_replaces_an_input(write):
    listed = write("list", "1")
    result = cli("ask", OLD, "--assume", f"@{listed}", "-o", listed)
    assert result.exit_code == 1 and listed.read_text() == "1\n"


def test_two_sites(in_tmp):
    server, port = listen("serve", NEW, "--transcript", "served", "--report", "s")
    question = ["--assume", "TOWBAR,HEATED_SEATS", "--core", "why", "--report", "a"]
    result = cli("ask", OLD, "--connect", port, *question)
    assert (result.exit_code, finish(server)[0]) == (20, 0)
    assert "a clause of Bob's: not HEATED_SEATS" in said(result)
    assert not is_satisfiable(CNF(from_file="why").clauses, 6)
    assert read_json("a")["bits"] == read_json("s")["bits"] and read_json("s")["disclosed"] == 1
    replayed = cli("replay", "served")
    assert replayed.exit_code == 0 and f"{read_json('a')['bits']} bits" in replayed.stdout


def test_a_server_that_is_started_by_the_asker():
    command = shlex.join([sys.executable, "-m", "partlll", "serve", str(NEW), "--stdio", "-q"])
    result = cli("ask", OLD, "--via", command, "--forced")
    assert result.exit_code == 10 and "-6" in lines(result, "b")


def test_answers_are_kept_when_the_server_dies(write):
    server, port = listen("serve", write("b", "p cnf 40 1 / 1 2 0"))
    asker = spawn("ask", write("a", "p cnf 40 0"), "--connect", port, "--models", "all")
    assert asker.stdout.readline() == "s SATISFIABLE\n"
    server.kill()
    status, out, err = finish(asker)
    finish(server)
    assert status == 3 and out.endswith("s UNKNOWN\n") and "UNSAT" not in out
    assert "the peer closed" in " ".join(err.split())


def test_compare_sets_a_sitting_beside_pysat(write):
    result = cli("compare", write("q", SERIES), "--solvers", "cadical", "--as", "json", "--seed", 1)
    ours, theirs = rows = json.loads(result.stdout)["rows"]
    assert result.exit_code == 0 and (ours["solver"], ours["questions"]) == ("auto", 3)
    assert ours["answers"] == theirs["answers"] and theirs["charged"] and not contradict(rows)
    assert contradict([ours, theirs | {"answers": "2 yes, 1 no (0)"}])
