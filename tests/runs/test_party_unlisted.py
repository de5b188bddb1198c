"""Two real processes with no public file: the four problems, refutations, and limits on bits."""

import re
from pathlib import Path

import pytest
from support import DATA, cli, dimacs, pigeonhole, read_json
from two_sites import processes

pytestmark = pytest.mark.usefixtures("in_tmp")
LISTS = ["--lists", DATA / "conflicts.lists"]


def shares_of(file, *flags):
    assert cli("split", file, *flags, "--out", "d", "--seed", 1).exit_code == 0
    return [[*Path("d").glob(f"{role}.*")] for role in ("alice", "bob")]


@pytest.mark.parametrize(
    ("file", "reading", "settings", "status"),
    [
        ("sparse.cnf", [], ["--private-variables"], 10),
        ("sets.hgr", [], [], 0),
        ("conflicts.txt", LISTS, [], 0),
    ],
)
def test_the_files_are_enough(file, reading, settings, status):
    alice, bob = processes(*shares_of(DATA / file, *reading), [*reading, *settings])
    assert (alice.status, bob.status) == (status, status)
    assert cli("verify", DATA / file, "alice.out", "bob.out", *reading).exit_code == 0
    report = read_json("bob.json")
    assert report["disclosed"] == 0 and report["bits"] == read_json("alice.json")["bits"]
    framing = report["wire_bytes"] - report["keep_alive_bytes"] - report["bits"] / 8
    assert 0 < framing < 2000
    assert Path("alice.transcript").read_text() == Path("bob.transcript").read_text()
    replay = cli("replay", "bob.transcript")
    assert replay.exit_code == 0
    assert f"{report['bits']} bits in {report['rounds']} rounds; the run finished" in replay.stdout


@pytest.mark.parametrize(
    ("discloser", "flags"),
    [("alice", []), ("bob", ["--strategy", "refine", "--private-variables"])],
)
def test_an_unsatisfiable_pair_exits_20_on_both_sides(write, discloser, flags):
    alice, bob = shares_of(write("holes.cnf", dimacs(pigeonhole(4))))
    (alice if discloser == "alice" else bob).append("--disclose")
    for role, side in zip(("alice", "bob"), processes(alice, bob, flags), strict=True):
        assert (side.status, side.out.splitlines()[-1]) == (20, "s UNSATISFIABLE")
        assert read_json(f"{role}.json")["proof"] == "checked"
    replay = cli("replay", "alice.transcript", "-o", "state")
    assert replay.exit_code == 0 and "reported a contradiction" in replay.stdout
    assert not Path("state").exists() and "state is not written" in replay.stderr


def test_a_run_without_disclosure_warns_early_and_keeps_to_the_lower_limit():
    alice, bob = shares_of(DATA / "hard.cnf")
    sides = processes([*alice, "--max-bits", 30_000], [*bob, "--max-bits", 90_000], ["--seed", 1])
    for side in sides:
        assert (side.status, side.out.splitlines()[-1]) == (0, "s UNKNOWN")
        (warning,) = re.findall(r"warning: ([\d,]+) bits so far(.*?)sets a limit", side.said)
        assert int(warning[0].replace(",", "")) < 20_000 and "--disclose" in warning[1]
    reasons = sorted(read_json(f"{role}.json")["reason"] for role in ("alice", "bob"))
    assert "beyond 30,000 bits" in reasons[0] and "beyond --max-bits" in reasons[1]
    assert 25_000 < read_json("alice.json")["bits"] == read_json("bob.json")["bits"] <= 30_000
