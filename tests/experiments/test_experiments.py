"""``compare``, ``sweep`` and plots."""

import csv
import json
import os
import shutil
import signal
import sys
from pathlib import Path

import pytest
from support import DATA, cli, dimacs, finish, pigeonhole, read_json, spawn, wait_until

from partlll._experiments import comparison
from partlll._experiments.rows import outcome_row

pytestmark = pytest.mark.usefixtures("in_tmp")
GRID = [
    "sweep",
    "--family",
    "regular,bounded-sat",
    "-n",
    "200,400",
    "-d",
    4,
    "--eps",
    "0,0.5",
    "-q",
]


def compare(*arguments):
    assert cli("compare", *arguments, "--seed", 1, "-o", "c.json").exit_code == 0
    return {row["solver"]: row for row in read_json("c.json")["rows"]}


def stored(path):
    rows = map(json.loads, Path(path).read_text().splitlines()[1:])
    return sorted(json.dumps(row | {"seconds": None}) for row in rows)


def line_count(path):
    return Path(path).read_bytes().count(b"\n") if Path(path).exists() else 0


def test_compare_formulas():
    rows = compare(DATA / "sparse.cnf", "--plot", "c.svg")
    assert list(rows) == [
        "auto",
        "resample",
        "walk",
        "handover",
        "naive",
        "one-party",
        "cadical",
        "glucose",
        "minisat",
    ]
    assert all(
        row["verified"] and row["peak_mb"] > 20 and row["seconds"] > 0 for row in rows.values()
    )
    assert rows["resample"]["bits"] < rows["naive"]["bits"] < rows["handover"]["bits"]
    for name in ("one-party", "minisat"):
        assert rows[name]["charged"] and rows[name]["bits"] == rows["handover"]["bits"]
    assert b"<svg" in Path("c.svg").read_bytes()


@pytest.mark.parametrize(
    "files",
    [
        [DATA / "sets.hgr"],
        [DATA / "conflicts.txt", "--lists", DATA / "conflicts.lists"],
        [DATA / "small.col", "--colors", 20],
    ],
)
def test_compare_colorings(files):
    rows = compare(*files, "--solvers", "minisat", "--rules", "naive")
    assert [row["verified"] for row in rows.values()] == [True, True]


def test_compare_edge_colorings():
    rows = compare(DATA / "small.col", "--solvers", "glucose")
    assert rows.pop("paper")["verdict"] == "skipped" and rows.pop("disjoint")["bits"] == 0
    assert {"auto", "handover", "glucose"} <= rows.keys()
    assert all(row["verified"] and row["colors"] <= 5 for row in rows.values())


def test_timeouts_folders_and_the_table(write):
    Path("in").mkdir()
    write("in/hard.cnf", dimacs(pigeonhole(13)))
    write("in/" + "long name " * 10, dimacs(pigeonhole(3)))
    result = cli("compare", "in", "--rules", "auto", "--solvers", "cadical", "--timeout", 0.5)
    verdicts = [
        line.split()[1]
        for line in result.stdout.splitlines()
        if line.startswith(("auto", "cadical"))
    ]
    assert verdicts == ["unknown", "unknown", "unknown", "unsat"] and result.exit_code == 0
    assert max(
        map(len, result.stdout.splitlines())
    ) <= 80 and "compile time" in result.stdout.replace("\n", " ")


def test_disagreement_fails_the_command_and_csv_holds_no_formula(monkeypatch):
    def measured(trial):
        return outcome_row("solved" if trial.contender == "auto" else "unsatisfiable")

    monkeypatch.setattr(comparison, "measure_apart", measured)
    shutil.copy(DATA / "hard.cnf", "=1+1.cnf")
    result = cli("compare", "=1+1.cnf")
    assert result.exit_code == 1 and "DISAGREEMENT" in result.stdout
    row = next(csv.DictReader(cli("compare", "=1+1.cnf", "--as", "csv").stdout.splitlines()))
    assert (row["file"], row["disagreement"]) == ("'=1+1.cnf", "True")


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    path = tmp_path_factory.mktemp("sweep") / "rows.jsonl"
    assert cli(*GRID, "--seeds", 40, "-o", path).exit_code == 0
    rows = stored(path)
    assert len(set(rows)) == len(rows) == 40 * (4 + 2) and all('"solved"' in row for row in rows)
    return rows


def test_a_killed_sweep_resumes_with_nothing_lost_or_repeated(reference):
    process = spawn(*GRID, "--seeds", 40, "-o", "s", "--jobs", 1)
    wait_until(lambda: line_count("s") > 5)
    process.kill()
    finish(process)
    kept = Path("s").read_bytes()
    assert line_count("s") < len(reference)
    Path("s").write_bytes(kept + b'{"instance": "cut o')
    assert cli(*GRID, "--seeds", 40, "-o", "s", "--plot", "s.png", "--csv", "s.csv").exit_code == 0
    assert stored("s") == reference and Path("s").read_bytes().startswith(kept)
    assert Path("s.png").read_bytes().startswith(b"\x89PNG") and line_count("s.csv") == 241


def test_a_dask_cluster_that_loses_a_worker_gives_the_same_rows(reference):
    distributed = pytest.importorskip("distributed")
    options = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "worker_dashboard_address": "127.0.0.1:0",
    }
    scheduler = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, scheduler_kwargs=scheduler, **options
    ) as cluster:
        process = spawn(*GRID, "--seeds", 40, "-o", "s", "--scheduler", cluster.scheduler_address)
        wait_until(lambda: line_count("s") > 5)
        os.kill(cluster.workers[0].pid, signal.SIGKILL)
        assert line_count("s") < len(reference)
        assert finish(process)[0] == 0
    assert stored("s") == reference


def test_a_sweep_over_files_notices_an_edit_and_spares_other_files(write):
    arguments = ["sweep", "f.cnf", "--seeds", 1, "--solvers", "walk,minisat", "--jobs", 1, "-o"]
    for content, rows in [("p cnf 1 1 / 1 0", 2), ("p cnf 1 1 / 1 0", 2), ("p cnf 1 1 / -1 0", 4)]:
        write("f.cnf", content)
        assert cli(*arguments, "s").exit_code == 0 and len(stored("s")) == rows
    other = write("notes", b"precious")
    assert "holds no sweep" in cli(*arguments, other).stderr and other.read_text() == "precious"


@pytest.mark.parametrize(
    "arguments",
    [
        ["solve", DATA / "sparse.cnf"],
        ["edgecolor", DATA / "small.col"],
        ["edgecolor", DATA / "small.col", "--method", "disjoint"],
        ["listcolor", DATA / "small.col", "--colors", 5],
    ],
)
def test_plots_of_a_run(arguments):
    assert cli(*arguments, "--plot", "p.svg").exit_code in (0, 10)
    drawing = Path("p.svg").read_text()
    assert ("bound on the mean" in drawing) == (arguments[0] == "solve")
    assert ("LineCollection" in drawing) == (arguments[0] != "solve")


def test_missing_extras_say_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert cli("solve", DATA / "sparse.cnf").exit_code == 10
    assert "pip install '.[plot]'" in cli("solve", DATA / "sparse.cnf", "--plot", "p.png").stderr
    assert "pip install '.[cluster]'" in cli(*GRID, "-o", "s", "--scheduler", "127.0.0.1:0").stderr
