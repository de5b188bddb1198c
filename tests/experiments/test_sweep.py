"""``sweep``: its store, its workers and its cluster."""

import hashlib
import json
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from support import DATA, ROOT, cli, finish, spawn, wait_until

import partlll
from partlll._engine.versions import PROTOCOL_VERSION
from partlll._experiments import cluster as clusters
from partlll._experiments import sweep as sweeping
from partlll._experiments import trials, workers
from partlll._experiments.workers import Worker

pytestmark = pytest.mark.usefixtures("in_tmp")
RELEASED = ROOT / "tests" / "stored" / "v1" / "sweep.jsonl"
GRID = {"family": "regular", "size": 20, "degree": [3, 4], "eps": [0, 0.5], "timeout": None}
FLAGS = [
    "sweep",
    "--family",
    "regular",
    "-n",
    20,
    "-d",
    "3,4",
    "--eps",
    "0,0.5",
    "--timeout",
    "inf",
]
# It keeps a sweep in the middle of a run for as long as the test wants.
GATE = b"""
import pathlib, time

def wait(public, share, coins, channel):
    while not pathlib.Path("open").exists():
        time.sleep(0.01)
    return dict.fromkeys(public.variables, True)
"""


def run_here(cells, jobs):
    return (sweeping._row(cell.key, trials.measure(cell.trial)) for cell in cells)


@pytest.fixture
def here(monkeypatch):
    """Measure in this process, which saves starting workers."""
    monkeypatch.setattr(sweeping, "_run_locally", run_here)


def stored(path):
    return [json.loads(line) for line in Path(path).read_text().splitlines()[1:]]


def untimed(rows):
    return sorted(json.dumps(row | {"seconds": None}) for row in rows)


def line_count(path):
    return Path(path).read_bytes().count(b"\n") if Path(path).exists() else 0


@pytest.fixture(scope="module")
def reference():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sweeping, "_run_locally", run_here)
        rows = partlll.sweep(**GRID)
    assert len(set(untimed(rows))) == 12 and all(row["verified"] for row in rows)
    return untimed(rows)


def test_workers_give_the_same_rows_and_tables(reference):
    outputs = ["-o", "s", "--plot", "s.png", "--csv", "s.csv", "--as", "markdown"]
    result = cli(*FLAGS, "--jobs", 2, *outputs)
    assert result.exit_code == 0 and untimed(stored("s")) == reference
    assert Path("s.png").read_bytes().startswith(b"\x89PNG") and line_count("s.csv") == 13
    assert result.stdout.count("|  3 of 3 |") == 4


@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGINT])
def test_a_stopped_sweep_resumes_with_nothing_lost_or_repeated(here, write, ending):
    write("gate.py", GATE)
    write("f.cnf", "p cnf 2 2 / 1 0 / 2 0")
    arguments = ["sweep", "f.cnf", "--rules", "walk,gate:wait", "--timeout", "inf", "-o", "s"]
    process = spawn(*arguments, "--jobs", 1, "--csv", "s.csv", preexec_fn=listen_to_ctrl_c)
    wait_until(lambda: line_count("s") == 4 or process.poll() is not None)
    process.send_signal(ending)
    status, _, errors = finish(process)
    if ending == signal.SIGINT:
        assert status == 130 and "resume" in errors and line_count("s.csv") >= 3
    kept = Path("s").read_bytes()
    Path("s").write_bytes(kept + b'{"instance": "cut o')
    Path("open").touch()
    assert "6 rows in s: 3 new" in cli(*arguments).stderr
    assert len(set(untimed(stored("s")))) == 6 and Path("s").read_bytes().startswith(kept)


def listen_to_ctrl_c():
    """A job in the background inherits a shell's choice to ignore it."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


def test_a_dead_worker_leaves_no_row(monkeypatch):
    start = Worker.start

    def start_and_kill(worker, trial):
        start(worker, trial)
        worker._process.kill()

    monkeypatch.setattr(Worker, "start", start_and_kill)
    result = cli(*FLAGS, "--jobs", 1, "-o", "s")
    assert result.exit_code == 1 and "resume" in result.stderr and stored("s") == []


def test_runs_whose_worker_is_killed_are_made_again(monkeypatch, write):
    """Each contender's first worker is killed; the user's protocol is under way by then."""
    write("f.cnf", "p cnf 2 2 / 1 0 / 2 0")
    write("gate.py", GATE.replace(b"    while", b"    pathlib.Path('in').touch()\n    while"))
    start, started = Worker.start, []

    def start_and_kill(worker, trial):
        start(worker, trial)
        started.append(name := trial.contender.name)
        if started.count(name) > 1:
            return
        if name == "gate:wait":
            wait_until(Path("in").exists)
        worker._process.kill()
        worker._process.wait()
        if name == "gate:wait":
            Path("open").touch()

    monkeypatch.setattr(Worker, "start", start_and_kill)
    rows = partlll.sweep(
        "f.cnf", rules=["gate:wait", "walk", "minisat"], seeds=1, jobs=1, timeout=None
    )
    assert [row["verdict"] for row in rows] == ["solved"] * 3


def test_a_worker_killed_while_idle_costs_no_attempt(monkeypatch):
    finish_run = Worker.finish

    def finish_and_kill(worker):
        row = finish_run(worker)
        worker._process.kill()
        worker._process.wait()
        return row

    monkeypatch.setattr(Worker, "finish", finish_and_kill)
    monkeypatch.setattr(workers, "_ATTEMPTS", 1)
    rows = partlll.sweep(family="regular", size=20, degree=3, seeds=2, jobs=1, timeout=None)
    assert [row["verdict"] for row in rows] == ["solved"] * 2


def test_a_run_that_always_loses_its_worker_costs_no_other_its_row(monkeypatch):
    start = Worker.start

    def start_and_kill(worker, trial):
        start(worker, trial)
        if trial.options.seed == 0:
            worker._process.kill()

    monkeypatch.setattr(Worker, "start", start_and_kill)
    with pytest.raises(
        partlll.InputError, match=r"one run died 3 times: .* signal 9.*keeps 2 rows"
    ):
        partlll.sweep(family="regular", size=20, degree=3, jobs=1, timeout=None, output="s")
    assert [row["seed"] for row in stored("s")] == [1, 2]


def test_edits_get_rows_of_their_own_and_other_files_are_spared(here, write):
    arguments = ["sweep", "f.cnf", "--seeds", 1, "--solvers", "walk,minisat", "--timeout", "inf"]
    for content, rows in [("p cnf 1 1 / 1 0", 2), ("p cnf 1 1 / 1 0", 2), ("p cnf 1 1 / -1 0", 4)]:
        write("f.cnf", content)
        assert cli(*arguments, "-o", "s").exit_code == 0 and len(stored("s")) == rows
    other = write("notes", b"precious")
    assert "holds no sweep" in cli(*arguments, "-o", other).stderr
    assert other.read_text() == "precious"


def test_each_way_of_reading_a_file_and_each_budget_has_its_rows(here):
    arguments = ["sweep", DATA / "meetings.csv", "--seeds", 1, "--timeout", "inf", "-o", "s"]
    choices = [[], ["--multigraph"], ["--bipartite"], ["--columns", "2,1"], ["--budget", "20"]]
    for flags in choices * 2:
        assert cli(*arguments, *flags).exit_code == 0
    assert len(stored("s")) == 5 and (stored("s")[4]["budget"], stored("s")[4]["eps"]) == (20, None)


def test_a_mended_protocol_runs_again(here, write):
    write("f.cnf", "p cnf 1 1 / 1 0")
    arguments = ["sweep", "f.cnf", "--rules", "draft:party", "--seeds", 1, "-o", "s"]
    draft = "def value(): return {} / def party(public, *_): return {{1: value()}} / {}"
    for value, remark, status in [(False, "", 1), (False, "# the same", 1), (True, "", 0)]:
        write("draft.py", draft.format(value, remark))
        assert cli(*arguments, "--timeout", "inf").exit_code == status
    assert [row["verdict"] for row in stored("s")] == ["wrong", "solved"]


def test_a_stored_name_is_never_imported(here, write):
    write("trap.py", "open('sprung', 'w') / party = None")
    Path("s").write_text(RELEASED.read_text().replace('"auto"', '"trap:party"'))
    assert "trap:party" in cli("sweep", "-o", "s", "--as", "table").stdout
    assert cli(*FLAGS, "-o", "s").exit_code == 0 and not Path("sprung").exists()


def test_released_rows_resume_and_are_told_from_todays(here):
    shutil.copy(RELEASED, "s")
    result = cli("sweep", "--family", "regular", "-n", 20, "-d", 3, "-o", "s", "--as", "table")
    assert "3 rows in s: 1 new" in result.stderr and "2 stored rows" in result.stderr
    lines = [line.split("  ")[0] for line in result.stdout.splitlines()]
    assert {"auto (protocol 1)", "auto"} <= set(lines)
    assert Path("s").read_bytes().startswith(RELEASED.read_bytes())
    with pytest.warns(UserWarning, match="protocol version"):
        rows = partlll.sweep(output="s")
    assert [row["protocol_version"] for row in rows] == [1, 1, PROTOCOL_VERSION]
    assert all(old.items() <= row.items() for old, row in zip(stored(RELEASED), rows, strict=False))
    assert [record["runs"] for record in rows.summary()] == [2, 1]


@pytest.mark.parametrize(
    ("flags", "choices"),
    [
        ([], "((None, False, None, None, 0), None)"),
        (["--format", "edgelist", "--no-header"], "(('edgelist', False, None, False, 0), None)"),
    ],
)
def test_a_released_sweep_over_files_finds_its_rows(write, flags, choices):
    """``choices`` is the text that the release put into the digest, before the file's bytes."""
    digest = hashlib.sha256(choices.encode() + write("g.txt", "1 2 / 2 3").read_bytes())
    columns = {"instance": "g.txt", "size": None, "degree": None, "digest": digest.hexdigest()[:16]}
    header = RELEASED.read_text().splitlines()[0]
    write("s", " / ".join([header, *(json.dumps(row | columns) for row in stored(RELEASED))]))
    assert "2 rows in s: 0 new" in cli("sweep", "g.txt", *flags, "--seeds", 2, "-o", "s").stderr


@pytest.mark.parametrize("damage", [{"bits": "many"}, {"size": [1]}, {"solver": None}])
def test_a_damaged_row_is_named(damage):
    Path("s").write_text(RELEASED.read_text() + json.dumps(stored(RELEASED)[0] | damage) + "\n")
    assert "s: line 4: not a row" in cli("sweep", "-o", "s", "--as", "latex").stderr


def test_a_tables_title_names_an_unusual_setting(here):
    assert "disclose" not in cli(*FLAGS, "--seeds", 1).stdout
    assert "disclose False" in cli(*FLAGS, "--seeds", 1, "--no-disclose").stdout


def test_tables_by_extension(here):
    assert cli(*FLAGS, "-o", "t.tex").exit_code == 0 and len(stored("t.jsonl")) == 12
    assert Path("t.tex").read_text().count("3 of 3 &") == 4
    assert cli("sweep", "-o", "t.jsonl", "--table", "t.md").exit_code == 0
    assert Path("t.md").read_text().count("3 of 3 |") == 4
    assert cli(*FLAGS, "-o", "s", "--table", "t.xlsx").exit_code == 2 and not Path("s").exists()


CLUSTER = {
    "n_workers": 2,
    "threads_per_worker": 1,
    "processes": False,
    "protocol": "tcp://",
    "host": "127.0.0.1",
    "dashboard_address": None,
    "worker_dashboard_address": "127.0.0.1:0",
    "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"},
}


@pytest.fixture
def cluster():
    with pytest.importorskip("distributed").LocalCluster(**CLUSTER) as cluster:
        yield cluster


def test_a_cluster_that_loses_a_worker_gives_the_same_rows(cluster, reference):
    def progress(done, total):
        if done == 1:
            cluster.sync(cluster.workers[0].close)

    rows = partlll.sweep(**GRID, scheduler=cluster.scheduler_address, progress=progress)
    assert untimed(rows) == reference


def test_a_lost_scheduler_says_how_to_resume(here, cluster, reference):
    def progress(done, total):
        if done == 2:
            cluster.close()

    with pytest.raises(partlll.InputError, match=r"was lost; s keeps 2 rows.*again to resume"):
        partlll.sweep(**GRID, output="s", scheduler=cluster.scheduler_address, progress=progress)
    assert untimed(partlll.sweep(**GRID, output="s")) == untimed(stored("s")) == reference


def test_a_cluster_without_workers_is_waited_for_aloud_and_not_for_ever(cluster, monkeypatch):
    import dask

    monkeypatch.setattr(clusters, "_LOOK_AGAIN", 0.02)
    cluster.scale(0)
    wait_until(lambda: not cluster.scheduler.workers)
    with dask.config.set({"distributed.scheduler.no-workers-timeout": "50ms"}):
        result = cli(*FLAGS, "-o", "s", "--scheduler", cluster.scheduler_address)
    warning, error = result.stderr.splitlines()[-2:]
    assert result.exit_code == 1 and "has no worker; start one with: dask worker tcp:" in warning
    assert "has had no worker for 0.05 s; s keeps 0 rows" in error
    results = clusters.map_on_cluster(
        abs, range(-99, 0), cluster.scheduler_address, lambda _: cluster.scale(1)
    )
    assert sorted(results) == list(range(1, 100))


def test_a_tasks_own_failure_is_no_lost_scheduler(cluster):
    with pytest.raises(
        workers.WorkersLost, match=r"failed on the worker at tcp.*FileNotFoundError"
    ):
        list(clusters.map_on_cluster(open, ["missing"], cluster.scheduler_address, pytest.fail))


WITHOUT_PARTLLL = """
import sys, distributed
sys.modules["partlll"] = None
with distributed.LocalCluster(**{}) as cluster:
    print(cluster.scheduler_address, flush=True)
    sys.stdin.read()
"""


def test_a_cluster_that_lacks_partlll():
    pytest.importorskip("distributed")
    command = [sys.executable, "-c", WITHOUT_PARTLLL.format(CLUSTER)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as run:
        result = cli(*FLAGS, "-o", "s", "--scheduler", run.stdout.readline().strip())
        run.kill()
    assert result.exit_code == 1 and "cannot import partlll" in result.stderr


def test_a_cluster_with_another_release(cluster, monkeypatch):
    monkeypatch.setattr(clusters, "__version__", "9.9")
    result = cli(*FLAGS, "-o", "s", "--scheduler", cluster.scheduler_address)
    assert f"has partlll {partlll.__version__}; install partlll 9.9" in result.stderr


def test_tls_without_its_settings():
    pytest.importorskip("distributed")
    result = cli(*FLAGS, "-o", "s", "--scheduler", "tls://127.0.0.1:0")
    assert result.exit_code == 1 and "ca-file" in result.stderr


def test_missing_extras_say_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert cli("solve", DATA / "sparse.cnf").exit_code == 10
    assert "[plot]" in cli("solve", DATA / "sparse.cnf", "--plot", "p.png").stderr
    assert "[cluster]" in cli(*FLAGS, "-o", "s", "--scheduler", "127.0.0.1:0").stderr
