"""``compare``: who gets a row, what it says, and how the command ends."""

import csv
import math
import shutil
import sys
from pathlib import Path

import networkx as nx
import pytest
from support import DATA, cli, dimacs, measuring_with, pigeonhole, read_json

import partlll
from partlll._choices import ProblemName
from partlll._experiments import baselines, comparison, contenders, trials
from partlll._experiments.rows import outcome_row
from partlll._experiments.subjects import of_files
from partlll._experiments.workers import measure_all
from partlll._protocols import table
from partlll._runs.options import Options
from partlll.formats._readers.source import Source

pytestmark = pytest.mark.usefixtures("in_tmp")
PROTOCOLS = b"""
import os

def all_true(public, share, coins, channel):
    return dict.fromkeys(public.variables, True)

def raises(public, share, coins, channel):
    return 1 / 0

def waits(public, share, coins, channel):
    channel.receive(1)

def exits(public, share, coins, channel):
    os._exit(7)
"""


@pytest.fixture
def here(monkeypatch):
    """Measure in this process, which saves starting one for each row."""
    monkeypatch.setattr(comparison, "measure_all", measuring_with(trials.measure))


def compare(*arguments, status=0):
    result = cli("compare", *arguments, "--seed", 1, "--timeout", "inf", "-o", "c.json")
    assert result.exit_code == status, result.stderr
    return {row["solver"]: row for row in read_json("c.json")["rows"]}


def measure_apart(trial):
    ((_, row),) = measure_all([trial], 1, apart=True)
    return row


def trial(contender, path=DATA / "small.col", timeout=math.inf, **options):
    return trials.Trial(
        of_files("", Source([path])).load,
        contenders.contender(contender),
        Options(seed=1, timeout=timeout, cross_check=False, **options),
    )


def test_formulas(here):
    rows = compare(DATA / "sparse.cnf")
    theirs = ["cadical", "glucose", "minisat"]
    assert list(rows) == [*table.rules_of(ProblemName.SAT), "naive", "one-party", *theirs]
    assert all(row["verified"] and row["seconds"] > 0 for row in rows.values())
    assert rows["resample"]["bits"] < rows["naive"]["bits"] < rows["handover"]["bits"]
    for name in ("one-party", "minisat"):
        assert rows[name]["charged"]
        for column in ("bits", "rounds", "disclosed"):
            assert rows[name][column] == rows["handover"][column]


@pytest.mark.parametrize(
    "files",
    [
        [DATA / "sets.hgr"],
        [DATA / "conflicts.txt", "--lists", DATA / "conflicts.lists"],
        [DATA / "small.col", "--colors", 20],
    ],
)
def test_vertex_colorings(here, files):
    rows = compare(*files, "--solvers", "minisat", "--rules", "naive")
    assert [row["verified"] for row in rows.values()] == [True, True]


def test_edge_colorings(here):
    rows = compare(DATA / "small.col", "--solvers", "glucose")
    assert rows.pop("paper")["verdict"] == "skipped" and rows.pop("disjoint")["bits"] == 0
    assert rows.pop("deterministic")["colors"] <= 7
    assert {"auto", "handover", "glucose"} <= rows.keys()
    assert all(row["verified"] and row["colors"] <= 5 for row in rows.values())


def test_a_new_line_in_the_table_is_a_new_row(here, monkeypatch):
    again = table.rules_of(ProblemName.SAT)["walk"]._replace(name="stroll")
    monkeypatch.setattr(table, "RULES", (*table.RULES, again))
    rows = compare(DATA / "sparse.cnf", "--rules", "walk,stroll", "--solvers", "none")
    assert rows["stroll"]["bits"] == rows["walk"]["bits"]


def test_an_unknown_name_is_no_rule(here):
    result = cli("compare", DATA / "sparse.cnf", "--rules", "resampel")
    assert result.exit_code == 2 and "'resampel'" in result.stderr
    assert trials.measure(trial("disjoint", DATA / "sparse.cnf"))["verdict"] == "skipped"
    flags = ["--rules", "disjoint", "--solvers", "minisat", "--timeout", "inf"]
    result = cli("compare", DATA / "sparse.cnf", *flags)
    assert result.exit_code == 0 and "no rows for disjoint" in result.stderr


def test_our_refutations_are_verified(here, write):
    path = write("f.cnf", dimacs(pigeonhole(3)))
    rows = compare(path, "--rules", "auto,refine,handover", "--solvers", "minisat")
    assert {row["verdict"] for row in rows.values()} == {"unsatisfiable"}
    assert [row["verified"] for row in rows.values()] == [True, True, True, None]
    for column in ("bits", "rounds", "disclosed"):
        assert rows["minisat"][column] == rows["handover"][column]
    assert {row["handover_bits"] for row in rows.values()} == {rows["handover"]["bits"]}
    analysis = partlll.analyze(path, seed=1)
    assert analysis["handover_bits"] > analysis["refuted_handover_bits"] == rows["minisat"]["bits"]


def test_a_run_without_a_verdict_is_charged_nothing(write):
    row = trials.measure(trial("one-party", write("f.cnf", dimacs(pigeonhole(3))), 0.01))
    assert (row["verdict"], row["charged"], row["bits"]) == ("unknown", True, None)


def test_rules_that_must_disclose_do_so_where_auto_may_not():
    for name, must in [("auto", False), ("refine", True), ("handover", True)]:
        row = trials.measure(trial(name, DATA / "sparse.cnf", disclose=False))
        assert row["verified"] and bool(row["disclosed"]) == must


def test_a_multigraph_skips_those_that_need_a_simple_graph(here):
    flags = ["--multigraph", "--columns", "home,away", "--solvers", "none"]
    rows = compare(DATA / "meetings.csv", *flags)
    assert rows.pop("auto")["colors"] >= 14 and rows.pop("handover")["verified"]
    assert {"paper", "disjoint", "deterministic"} <= rows.keys()
    assert all(r["verdict"] == "skipped" and "simple graph" in r["note"] for r in rows.values())


def test_a_multigraph_beyond_the_budget_from_eps_is_no_disagreement(here, write):
    triangle = write("t.txt", " / ".join(["a b", "b c", "c a"] * 2))
    flags = [triangle, "--multigraph", "--rules", "auto", "--solvers", "minisat"]
    rows = compare(*flags, "--eps", 0)
    assert rows["auto"]["colors"] == 6 and "budget" in rows["auto"]["note"]
    assert rows["minisat"]["verdict"] == "unknown" and "5 colors" in rows["minisat"]["note"]
    for budget, verdict in [(5, "unknown"), (3, "unsatisfiable"), (0, "unsatisfiable")]:
        rows = compare(*flags, "--budget", budget)
        assert (rows["auto"]["verdict"], rows["minisat"]["verdict"]) == (verdict, "unsatisfiable")


def test_rustworkx_keeps_to_the_budget(here, write):
    pytest.importorskip("rustworkx")
    lessons = write("l.txt", "1 1 / 1 1 / 1 2 / 2 1 / 2 2 / 2 3")
    flags = ["--budget", "delta", "--rules", "auto", "--solvers", "none"]
    rows = compare(lessons, "--bipartite", "--multigraph", *flags)
    assert [row["colors"] for row in rows.values()] == [3, 3]
    assert "bipartite" in rows["rustworkx"]["note"]
    nx.write_edgelist(nx.complete_graph(4), "k4.txt", data=False)
    assert "may need 4 colors" in compare("k4.txt", *flags)["rustworkx"]["note"]


def test_each_fault_of_a_protocol_has_its_row_and_its_error(here, write):
    write("mine.py", PROTOCOLS)
    write("good.cnf", "p cnf 2 2 / 1 0 / 2 0")
    write("bad.cnf", "p cnf 2 2 / 1 0 / -2 0")
    row = compare("good.cnf", "--rules", "mine:all_true", "--solvers", "none")["mine:all_true"]
    assert (row["verdict"], row["verified"], row["bits"]) == ("solved", True, 0)
    rules = "mine:all_true,mine:raises,mine:waits,walk"
    flags = ["--rules", rules, "--solvers", "none", "--timeout", "inf", "--as", "csv"]
    result = cli("compare", "bad.cnf", *flags)
    rows = list(csv.DictReader(result.stdout.splitlines()))
    assert [row["verdict"] for row in rows] == ["wrong", "failed", "failed", "solved"]
    assert "ZeroDivisionError" in rows[1]["note"] and "deadlock" in rows[2]["note"].lower()
    assert result.exit_code == 1 and result.stderr.count("error: mine:") == 3
    assert "overwrite" in cli("compare", "bad.cnf", *flags, "-o", "mine.py").stderr


def test_processes_of_their_own(write):
    row = measure_apart(trial("auto"))
    assert row["verified"] and row["peak_mb"] > 20
    row = measure_apart(trial("cadical", write("hard.cnf", dimacs(pigeonhole(13))), 0.05))
    assert (row["verdict"], row["seconds"], row["charged"]) == ("unknown", 0.05, True)
    write("mine.py", PROTOCOLS)
    row = measure_apart(trial("mine:exits"))
    assert row["verdict"] == "failed" and "status 7" in row["note"]


@pytest.mark.parametrize("contender", ["auto", "minisat"])
@pytest.mark.parametrize(
    ("times", "reported"), [([0.021, 0.002, 0.003], [0.002, 0.003]), ([9, 8], [9, 8])]
)
def test_only_a_short_first_run_is_made_again(monkeypatch, contender, times, reported):
    left = iter(times)
    monkeypatch.setattr(trials, "_warm", set())
    monkeypatch.setattr(trials, "_attempt", lambda *_: outcome_row("solved", seconds=next(left)))
    assert [trials.measure(trial(contender))["seconds"] for _ in reported] == reported


def test_a_solver_without_its_package(monkeypatch):
    monkeypatch.setitem(sys.modules, "pycryptosat", None)
    for command in ("compare", "sweep"):
        result = cli(command, DATA / "sparse.cnf", "--solvers", "cms")
        assert result.exit_code == 2 and "pip install pycryptosat" in result.stderr


def test_a_peers_wrong_solution_is_caught(here, monkeypatch):
    solution = baselines._pysat_solution
    monkeypatch.setattr(baselines, "_pysat_solution", lambda *given: solution(*given) * 0)
    rows = compare(DATA / "small.col", "--rules", "auto", "--solvers", "minisat", status=1)
    assert (rows["minisat"]["verdict"], rows["minisat"]["verified"]) == ("wrong", False)


def test_folders_and_the_plain_table(here, write):
    Path("in").mkdir()
    shutil.copy(DATA / "sparse.cnf", "in")
    write("in/" + "long name " * 10, "p cnf 1 1 / 1 0")
    write("in/README.md", "no instance")
    flags = ["--rules", "walk", "--solvers", "minisat", "--seeds", 2, "--timeout", "inf"]
    lines = cli("compare", "in", *flags).stdout.splitlines()
    summary = lines[
        next(at for at, line in enumerate(lines) if "2 instances and 2 seeds" in line) :
    ]
    assert [line.split()[:4] for line in summary[2:4]] == [
        [name, "4", "of", "4"] for name in ("walk", "minisat*")
    ]
    assert max(map(len, lines)) <= 80 and "geometric mean" in " ".join(summary)


def test_disagreement_fails_the_command_and_csv_holds_no_formula(monkeypatch):
    def measured(trial):
        return outcome_row("solved" if trial.contender.name == "auto" else "unsatisfiable")

    monkeypatch.setattr(comparison, "measure_all", measuring_with(measured))
    shutil.copy(DATA / "hard.cnf", "=1+1.cnf")
    result = cli("compare", "=1+1.cnf")
    assert result.exit_code == 1 and "DISAGREEMENT" in result.stdout
    row = next(csv.DictReader(cli("compare", "=1+1.cnf", "--as", "csv").stdout.splitlines()))
    assert (row["file"], row["disagreement"]) == ("'=1+1.cnf", "True")


def test_ctrl_c_keeps_the_finished_rows(monkeypatch):
    def measured(trial):
        if trial.contender.name == "handover":
            raise KeyboardInterrupt
        return trials.measure(trial)

    monkeypatch.setattr(comparison, "measure_all", measuring_with(measured))
    rows = compare(DATA / "small.col", "--rules", "auto,disjoint,handover", status=130)
    assert list(rows) == ["auto", "disjoint"]
    assert compare(DATA / "small.col", "--rules", "handover", status=130) == rows  # not replaced


@pytest.mark.parametrize(
    ("name", "mark"),
    [("t", "solved "), ("t.txt", "solved "), ("t.md", "| solved"), ("t.TEX", "& solved")],
)
def test_the_extension_picks_the_layout(here, name, mark):
    flags = [DATA / "small.col", "--rules", "disjoint", "--solvers", "none", "--timeout", "inf"]
    assert cli("compare", *flags, "-o", name).exit_code == 0 and mark in Path(name).read_text()
    assert cli("compare", *flags, "-o", "t.xls", "--as", "csv").exit_code == 0


def test_an_unknown_extension_is_refused_before_any_run(monkeypatch):
    monkeypatch.delattr(comparison, "measure_all")
    result = cli("compare", DATA / "small.col", "-o", "t.xlsx")
    assert result.exit_code == 2 and ".tex" in result.stderr and not list(Path().iterdir())
