"""Output is whole, or the status says that it is not."""

import fcntl
import json
import os
import resource
import select
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from support import COMMAND, ROOT, cli, finish, read_json, spawn

import partlll
from partlll._experiments.store import SweepStore
from partlll.cli import _streams, main

pytestmark = pytest.mark.usefixtures("in_tmp")
STORED = ROOT / "tests" / "stored"
HEADER, ONE, TWO = (STORED / "v1" / "sweep.jsonl").read_bytes().splitlines(keepends=True)
SWEEP = ["sweep", "--family", "regular", "-n", 20, "-d", 3, "--seeds", 2, "--jobs", 1, "-o", "s"]


def limited(size):
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_output_over_a_size_limit_is_an_error(unbuffered):
    with Path("out").open("wb") as out:
        environment = os.environ | {"PYTHONUNBUFFERED": unbuffered, "PYTHONDONTWRITEBYTECODE": "1"}
        process = spawn("solve", "--help", stdout=out, env=environment, preexec_fn=limited(100))
    status, _, errors = finish(process)
    assert (status, errors) == (1, "error: standard output: cannot write it: File too large\n")


def run_main(monkeypatch, stream, *arguments):
    """The command as its script runs it, with ``stream`` as the process's standard output."""
    with monkeypatch.context() as patch, pytest.raises(SystemExit) as ending:
        patch.setattr(sys, "argv", ["partlll", *map(str, arguments)])
        patch.setattr(sys, "stdout", stream)
        patch.setattr(sys, "__stdout__", stream)
        patch.setattr("partlll.cli.gc.freeze", lambda: None)
        patch.setattr("partlll.cli.gc.set_threshold", lambda _: None)
        main()
    return ending.value.code


@pytest.mark.parametrize(
    "arguments",
    [
        ["--version"],
        ["solve", "f.cnf", "-q"],
        ["solve", "f.cnf", "-q", "-o", "model"],
        ["edgecolor", "g.txt", "-q"],
        ["generate", "complete", "-n", 5],
        ["analyze", "f.cnf", "--json"],
        ["verify", "f.cnf", "model"],
        ["replay", STORED / "v2" / "sites-formula.transcript"],
        ["sweep", "-o", STORED / "v1" / "sweep.jsonl", "--csv", "-"],
    ],
    ids=lambda arguments: arguments[0],
)
def test_no_command_takes_a_short_write_for_a_whole_one(write, monkeypatch, capsys, arguments):
    write("f.cnf", "p cnf 1 1 / 1 0"), write("model", "v 1 0"), write("g.txt", "1 2 / 2 3")
    real = os.write
    with Path("out").open("w") as out:

        def fill_up(descriptor, data):
            if descriptor != out.fileno():
                return real(descriptor, data)
            if Path("out").stat().st_size:
                raise OSError(28, "No space left on device")
            return real(descriptor, data[:3])

        monkeypatch.setattr(os, "write", fill_up)
        assert run_main(monkeypatch, out, *arguments) == 1
    assert "error: standard output: cannot write it: No space" in capsys.readouterr().err


def test_a_full_pipe_that_does_not_block_is_waited_for(monkeypatch):
    arguments, received = ["generate", "complete", "-n", 300, "--seed", 1], []
    source, sink = os.pipe()
    os.set_blocking(sink, False)
    monkeypatch.setattr(select, "select", lambda *_: received.append(os.read(source, 1 << 16)))
    with os.fdopen(source, "rb") as pipe:
        with os.fdopen(sink, "w") as out:
            assert run_main(monkeypatch, out, *arguments) == 0
        assert received and b"".join(received) + pipe.read() == cli(*arguments).stdout_bytes


def test_a_closed_standard_output_is_an_error():
    with pytest.raises(partlll.InputError, match="standard output: cannot write it"):
        _streams._whole(None, "standard output").write("valid")


def redirected(redirection, *arguments):
    command = f"{shlex.join(map(str, [*COMMAND, *arguments]))} {redirection}"
    run = subprocess.run(command, shell=True, capture_output=True, text=True, timeout=120)
    return run.returncode, run.stdout, run.stderr


def test_a_closed_standard_error_costs_neither_side_its_solution(write):
    via = shlex.join(peer(write, "-o", "theirs"))
    arguments = ["party", "alice", write("a.cnf", "p cnf 2 1 / 1 2 0"), "--via", via]
    assert redirected("2>&- <&-", *arguments) == (10, "s SATISFIABLE\nv -1 2 0\n", "")
    assert "v -1 2 0" in Path("theirs").read_text()


def test_a_standard_error_that_nobody_reads_ends_nothing(write, monkeypatch):
    source, sink = os.pipe()
    os.close(source)
    with os.fdopen(sink, "w") as errors, Path("out").open("w") as out:
        monkeypatch.setattr(sys, "stderr", errors)
        monkeypatch.setattr(sys, "__stderr__", errors)
        assert run_main(monkeypatch, out, "solve", write("f", "p cnf 1 1 / 1 0")) == 10
    assert "v 1 0" in Path("out").read_text()


def test_a_closed_standard_input_is_an_error(monkeypatch, capsys):
    monkeypatch.setattr(sys, "stdin", None)
    assert run_main(monkeypatch, None, "solve", "-") == 1
    assert "it is closed" in capsys.readouterr().err


def test_a_closed_standard_output_cannot_be_opened_anew():
    status, _, errors = redirected(">&-", "generate", "complete", "-n", 3, "-o", "/dev/stdout")
    assert status == 1 and errors.startswith("error: /dev/stdout")


def test_a_row_that_does_not_fit_is_an_error_and_leaves_no_trace():
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    with SweepStore(Path("s"), [], pytest.fail) as store:
        store.add(json.loads(ONE))
        with pytest.raises(
            partlll.InputError, match="s: cannot write it: File too large; it keeps"
        ):
            try:
                resource.setrlimit(resource.RLIMIT_FSIZE, (len(HEADER + ONE) + 50, before[1]))
                store.add(json.loads(TWO))
            finally:
                resource.setrlimit(resource.RLIMIT_FSIZE, before)
    assert Path("s").read_bytes() == HEADER + ONE


@pytest.mark.parametrize(
    ("data", "is_cut"),
    [
        (HEADER + ONE + TWO + ONE[:70], True),
        (HEADER + ONE + ONE[:70] + TWO, True),
        (HEADER + ONE + ONE[:70] + b"\n" + TWO, True),
        (HEADER + ONE[:1] + ONE[:5] + ONE[:-2] + ONE + TWO, True),
        (HEADER + ONE[:-1] + ONE[:4] + TWO, True),
        (HEADER + ONE + TWO + bytes(40), True),
        (HEADER + ONE[:-1] + TWO[:-1], False),
        (HEADER[:-1] + ONE[:4] + ONE + TWO, True),
        (HEADER[:9] + ONE + TWO, False),
    ],
    ids=[
        "last",
        "middle",
        "own line",
        "many",
        "after a row",
        "zeros",
        "newlines",
        "first",
        "header",
    ],
)
def test_a_cut_sweep_gives_every_whole_row(data, is_cut):
    Path("s").write_bytes(data)
    opened = cli("sweep", "-o", "s")
    assert opened.exit_code == 0 and "2 rows in s" in opened.stderr
    assert ("cut short" in opened.stderr) == is_cut and Path("s").read_bytes() == data
    resumed = cli(*SWEEP)
    assert "2 rows in s: 0 new" in resumed.stderr and ("cut short" in resumed.stderr) == is_cut
    assert Path("s").read_bytes() == HEADER + ONE + TWO


def test_a_mended_sweep_is_locked_and_takes_rows():
    Path("s").write_bytes(HEADER + TWO[:70] + ONE)
    with SweepStore(Path("s"), [], lambda _: None) as store, Path("s").open() as other:
        store.add(json.loads(TWO))
        with pytest.raises(BlockingIOError):
            fcntl.flock(other, fcntl.LOCK_EX | fcntl.LOCK_NB)
    assert Path("s").read_bytes() == HEADER + ONE + TWO


@pytest.mark.parametrize("data", [b'{\n "a": 1\n}\n', ONE + TWO, HEADER + b"a note\n" + ONE])
def test_what_is_no_cut_sweep_is_left_alone(data):
    Path("s").write_bytes(data)
    assert cli(*SWEEP).exit_code == 1 and Path("s").read_bytes() == data


def peer(write, *flags):
    return [*COMMAND, "party", "bob", str(write("b.cnf", "p cnf 2 1 / -1 0")), "--stdio", *flags]


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that refuses writes")
def test_a_peer_that_cannot_write_its_solution_fails_the_command(write):
    via = shlex.join(peer(write, "-o", "/dev/full"))
    share = write("a.cnf", "p cnf 2 1 / 1 2 0")
    result = cli("party", "alice", share, "--via", via, "-o", "ours", "--report", "r")
    assert result.exit_code == 1 and "error: the peer exited with status 1" in result.stderr
    assert "v -1 2 0" in Path("ours").read_text() and "status 1" in read_json("r")["peer_failure"]


def test_python_hears_of_a_late_failure_and_keeps_its_result(write):
    via = shlex.join(["sh", "-c", f"{shlex.join(peer(write, '-q'))}; kill -9 $$"])
    with pytest.raises(partlll.PeerError, match="killed by signal 9") as caught:
        partlll.party("alice", [[1, 2]], problem="sat", via=via, transcript="t")
    assert caught.value.result.solution == [-1, 2] and Path("t").exists()
