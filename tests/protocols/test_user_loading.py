"""Protocols by name, on the command line. Code is imported only at the local user's word."""

import json
import sys
from pathlib import Path

import pytest
from support import both, cli, model_of, read_json, satisfies

import partlll
from partlll._protocols.user.loading import load_protocol

CLAUSES = [[1, 2], [-1], [2, 3], [-3]]
MODULE = """
import os
from pathlib import Path
import partlll

Path(f"imported-{os.getpid()}").touch()

def alice(public, share, coins, channel):
    channel.send("010")
    return [-1, 2, -3]

def bob(public, share, coins, channel):
    return [bit == "1" for bit in channel.receive(3)]

def own_way(public, share, coins, channel):
    return [channel.role == "alice", True, channel.role == "bob"]

def broken(public, share, coins, channel):
    return share[99]

told = partlll.Protocol(alice, bob)
pair = alice, bob
number = 5
"""


@pytest.fixture(autouse=True)
def files(in_tmp, write, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    Path("mine.py").write_text(MODULE)
    write("f.cnf", "p cnf 3 4 / 1 2 0 / -1 0 / 2 3 0 / -3 0")


def importers():
    return len(list(Path().glob("imported-*")))


@pytest.mark.parametrize("name", ["mine:told", "mine.py:told", "mine:pair", "folder.mine:told"])
def test_a_name_is_found_in_the_current_folder(name, monkeypatch):
    Path("folder").mkdir()
    Path("folder/mine.py").write_text(MODULE)
    result = cli("solve", "f.cnf", "--strategy", name, "--report", "r.json")
    sys.modules.pop("folder.mine", None), sys.modules.pop("folder", None)
    assert result.exit_code == 10 and satisfies(model_of(result.stdout), CLAUSES)
    report = read_json("r.json")
    assert (report["bits"], report["rule"]) == (3, f"own/{name.partition(':')[2]}")


def test_a_file_may_have_a_standard_modules_name_and_hides_nothing():
    Path("json.py").write_text(MODULE)
    assert load_protocol("json:told").name == "told" and sys.modules["json"] is json


def test_an_edit_is_seen():
    assert load_protocol("mine:told").name == "told"
    Path("mine.py").write_text(MODULE.replace("(alice, bob)", "(alice, bob, name='new')"))
    assert load_protocol("mine:told").name == "new"


@pytest.mark.parametrize(
    ("name", "source", "complaint"),
    [
        ("absent:told", "", "no module absent is installed or in the current folder"),
        ("absent.py:told", "", "no such file"),
        ("mine:absent", "", "mine defines no absent"),
        ("mine:number", "", "of type int"),
        ("mine:", "", "neither MODULE:NAME"),
        ("a b:c", "", "neither a module's name"),
        ("bad:x", "\ndef x(:", "bad.py, line 2"),
        ("bad:x", "\n\nimport absent", "bad.py, line 3"),
        ("bad:x", "raise SystemExit(0)", "importing bad raised SystemExit"),
        ("mine:broken", "", "mine.py, line 19"),
    ],
)
def test_faults_are_clear_errors(name, source, complaint):
    Path("bad.py").write_text(source)
    result = cli("solve", "f.cnf", "--strategy", name)
    assert result.exit_code == 1 and complaint in " ".join(result.stderr.split())
    assert not result.stdout


def test_two_processes_and_a_replay_that_imports_nothing():
    assert cli("split", "f.cnf", "--out", "d", "--seed", 1).exit_code == 0
    flags = ["--strategy", "mine:told", "--transcript", "t.bin"]
    for status, _, _ in both(flags, ["--strategy", "mine.py:told"]):
        assert status == 10
    assert read_json("alice.json")["bits"] == read_json("bob.json")["bits"] == 3
    assert importers() == 2
    replayed = cli("replay", "t.bin", "--public", "d/public.json")
    assert replayed.exit_code == 0 and importers() == 2
    assert "own/told" in replayed.stdout + replayed.stderr


def test_two_processes_notice_that_their_solutions_differ(write):
    write("f.cnf", "p cnf 3 2 / 1 2 0 / 2 3 0")
    cli("split", "f.cnf", "--out", "d", "--seed", 1)
    flags = ["--strategy", "mine:own_way"]
    for status, _, errors in both(flags, flags):
        assert status == 1 and "own_way" in errors
    assert not list(Path().glob("*.out"))


@pytest.mark.parametrize("stored", ["mine:told", "own/told", "own/mine:told"])
def test_a_stored_name_is_never_imported(stored):
    cli("split", "f.cnf", "--out", "d", "--seed", 1)
    public = Path("d/public.json")
    assert '"auto"' in public.read_text()
    public.write_text(public.read_text().replace('"auto"', json.dumps(stored)))
    result = cli("party", "alice", "d/alice.cnf", "--public", public, "--listen", 0)
    assert result.exit_code in (1, 2) and importers() == 0


def test_compare_takes_names():
    rows = partlll.compare("f.cnf", rules=["mine:told", "mine:broken"], solvers=[], timeout=None)
    assert [(row["verdict"], row["bits"]) for row in rows] == [("solved", 3), ("failed", None)]
