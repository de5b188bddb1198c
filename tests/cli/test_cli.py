"""Output, exit statuses, files and signals."""

import os
import pty
import signal
import sys
from pathlib import Path

import pytest
from support import (
    DATA,
    cli,
    dimacs,
    finish,
    model_of,
    pigeonhole,
    read_json,
    spawn,
    wait_until,
)

REPORT_KEYS = {
    "version",
    "status",
    "bits",
    "rounds",
    "per_round",
    "resamplings",
    "disclosed",
    "handover_bits",
    "lll",
    "seed",
    "seconds",
}
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        (["solve", DATA / "hard.cnf"], 10),
        (["edgecolor", DATA / "network.txt"], 0),
        (["hypercolor", DATA / "sets.hgr"], 0),
        (["listcolor", DATA / "conflicts.txt", "--lists", DATA / "conflicts.lists"], 0),
    ],
)
def test_a_drawn_seed_repeats_the_run_and_the_report_adds_up(in_tmp, arguments, status):
    first = cli(*arguments, "--report", "r.json")
    report = read_json("r.json")
    assert first.exit_code == status and report.keys() >= REPORT_KEYS and report["version"] == 1
    assert sum(entry["bits"] for entry in report["per_round"]) == report["bits"]
    assert f"{report['bits']:,} bits" in first.stderr and str(report["seed"]) in first.stderr
    again = cli(*arguments, "--seed", report["seed"], "-o", "out", "--quiet")
    assert Path("out").read_text() == first.stdout
    assert (again.stdout, again.stderr) == ("s SATISFIABLE\n" * (status == 10), "")
    assert cli("verify", *arguments[1:], "out").exit_code == 0


def test_two_files(write):
    result = cli("solve", write("a", "p cnf 1 1 / 1 0"), write("b", "p cnf 3 2 / -1 2 0 / -3 0"))
    assert model_of(result.stdout) == [1, 2, -3]
    result = cli("edgecolor", write("a", "p edge 2 1 / e 1 2"), write("b", "2 1 / 2 x"))
    assert [line.split("\t")[:2] for line in result.stdout.splitlines()] == [["1", "2"], ["2", "x"]]
    assert "she keeps them" in result.stderr
    assert cli("edgecolor", write("a", b""), write("b", "2 x")).stdout.startswith("2\tx\t")


def test_giving_up_still_reports(write, in_tmp):
    path = write("f.cnf", dimacs(pigeonhole(12)))
    result = cli("solve", path, "--timeout", 0.01, "--report", "r.json", "-o", "out")
    assert (result.exit_code, result.stdout.splitlines()[-1]) == (0, "s UNKNOWN")
    assert read_json("r.json")["status"] == "unknown" and not Path("out").exists()
    triangle = write("g", "a b / b c / c a")
    assert (
        cli("listcolor", triangle, "--colors", 2, "--max-bits", 0, "--no-cross-check").exit_code
        == 3
    )


@pytest.mark.parametrize(
    "arguments",
    [
        "solve f --split sideways",
        "solve f --alice-share 1.5",
        "solve f --alice-share nan",
        "solve f --timeout 0",
        "solve f --format png",
        "solve f --strategy handover --no-disclose",
        "solve - -",
        "edgecolor f --eps -1",
        "edgecolor f --eps 1e999999999",
        "edgecolor f --palettes 3",
        "edgecolor f --budget 9 --eps 0.3",
        "edgecolor f --budget many",
        "edgecolor f --columns one",
        "edgecolor f --method walk",
        "solve f --strategy paper",
        "solve f --max-bits -1",
        "edgecolor f --plot x.gif",
        "listcolor f",
        "listcolor f --colors 3 --lists g",
        "generate regular -n 5 -d 3",
        "generate complete -n 5 -k 3",
        "generate lists -n 5",
    ],
)
def test_bad_usage(arguments):
    assert cli(*arguments.split()).exit_code == 2


def test_nothing_is_overwritten_or_half_written(write, in_tmp, monkeypatch):
    path, old = write("f.cnf", "p cnf 1 1 / 1 0"), write("old", "precious")
    Path("link").symlink_to(path)
    for flags in (
        ["-o", path],
        ["--report", "link"],
        ["-o", "x", "--report", "x"],
        ["-o", "no/x"],
        ["-o", "."],
    ):
        result = cli("solve", path, *flags)
        assert result.exit_code == 1 and "error" in result.stderr

    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    assert "old: cannot write it: No space" in cli("solve", path, "-o", old).stderr
    assert (path.read_text(), old.read_text()) == ("p cnf 1 1\n1 0\n", "precious\n")
    assert sorted(p.name for p in in_tmp.iterdir()) == ["f.cnf", "link", "old"]


def test_users_text_stays_text():
    result = cli("solve", "[red]\x1b[2J.cnf")
    assert result.exit_code == 1 and r"[red]\x1b[2J.cnf: cannot read it" in result.stderr


def test_on_a_terminal_the_summary_comes_last():
    leader, follower = pty.openpty()
    process = spawn(
        "edgecolor", DATA / "network.txt", "--seed", 1, stdout=follower, stderr=follower
    )
    os.close(follower)
    screen = b""
    with os.fdopen(leader, "rb", 0) as terminal:
        while b"seed  " not in screen:
            screen += terminal.read(4096)
        assert process.wait() == 0
    assert screen.count(b"\n") < 60 and screen.index(b"more lines") < screen.index(
        b"solved and verified"
    )


def children(process):
    return Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()


def is_running(pid):
    try:
        return "zombie" not in Path(f"/proc/{pid}/status").read_text()
    except OSError:
        return False


@linux_only
@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGKILL])
def test_pysat_does_not_outlive_the_run(write, in_tmp, request, sent):
    flags = ["--cross-check", "--timeout", "inf", "--report", "r.json"]
    process = spawn("solve", write("f.cnf", dimacs(pigeonhole(13))), *flags)
    request.addfinalizer(process.kill)
    (child,) = wait_until(lambda: children(process))
    wait_until(lambda: "pysolvers" in Path(f"/proc/{child}/maps").read_text())
    process.send_signal(sent)
    status, out, err = finish(process)
    wait_until(lambda: not is_running(child))
    if sent == signal.SIGINT:
        assert (status, out.splitlines()[-1]) == (0, "s UNKNOWN") and "interrupted" in err
        assert read_json("r.json")["reason"] == "interrupted"


@pytest.mark.parametrize(
    ("instance", "solution", "flags", "fault"),
    [
        ("p cnf 3 2 / 1 2 0 / -1 0", "c kissat / s SATISFIABLE / v -1 / v 2 3 0", "", None),
        ("p cnf 3 2 / 1 2 0 / -1 0", "SAT / -1 2 0", "", None),
        ("p cnf 3 2 / 1 2 0 / -1 0", "v 1 2 3 0", "", "clause 2"),
        ("p cnf 3 2 / 1 2 0 / -1 0", "v -1 0", "", "clause 1"),
        ("p cnf 3 2 / 1 2 0 / -1 0", "v 1 -1 0", "", "two different values"),
        ("p cnf 3 2 / 1 2 0 / -1 0", "v -1 2 4 0", "", "no variable '4'"),
        ("p cnf 3 2 / 1 2 0 / -1 0", "s UNSATISFIABLE", "", "no model"),
        ("a b / b c", "c b 0 / a b 7", "", None),
        ("a b / b c", "c b 0 / a b 7", "--eps 0.3", "only 0 to 2"),
        ("a b / b c", "a b 1 / b c 1", "", "both have color 1"),
        ("a b / b c", "a b 1", "", "edge b c has no color"),
        ("a b / b c", "a b 1 / b c 0 / a c 2", "", "line 3: the graph has no such edge"),
        ("a b / b c", "a 0 / b 1 / c 0", "--colors 2", None),
        ("a b / b c", "a 0 / b 1 / c 1", "--colors 2", "edge b c"),
        ("a b / b c", "a 0 / b 1 / c 2", "--colors 2", "'2' is not an allowed color"),
        ("a b c", "a 0 / b 0 / c 0", "--problem hypercolor", "hyperedge 1"),
        ("a b c", "a 0 / b 1", "--problem hypercolor", "vertex c has no color"),
    ],
)
def test_verify(write, instance, solution, flags, fault):
    result = cli("verify", write("i", instance), write("s", solution), *flags.split())
    assert result.exit_code == bool(fault) and (fault or "valid") in result.output


def test_verify_holds_colors_to_their_lists(write):
    result = cli(
        "verify", write("g", "a b"), write("s", "a y / b x"), "--lists", write("l", "a x / b x y")
    )
    assert result.exit_code == 1 and "vertex a has a color that is not on its list" in result.stderr


def test_analyze(write):
    text = cli("analyze", DATA / "hard.cnf").stdout
    assert "misses by a factor of" in text and "starts with walk" in text and "expected" not in text
    text = cli("analyze", DATA / "network.txt").stdout
    assert "32,890" in text and "181,285" in text and "starts with claims" in text
    for content in ("p cnf 0 0", "p cnf 1 1 / 0", "p hs 2 1 / 1", "p edge 1 0"):
        assert cli("analyze", write("x", content)).exit_code == 0
