"""Two real processes, on loopback or pipes."""

import json
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
from support import DATA, cli, finish, listen, read_json
from two_sites import both, call, dealt, side, threads

from partlll import InputError, replay
from partlll._network.options import LinkOptions
from partlll._network.routes import checked_route, parse_address

pytestmark = pytest.mark.usefixtures("in_tmp")
LISTS = ["--lists", DATA / "conflicts.lists"]


def lines(*paths):
    return {line for path in paths for line in Path(path).read_text().splitlines()}


@pytest.mark.parametrize(
    ("command", "file", "flags"),
    [
        ("solve", "hard.cnf", ["--coins", "private"]),
        ("edgecolor", "network.txt", ["--eps", 0, "--split", "by-vertex"]),
        ("edgecolor", "small.col", ["--method", "handover"]),
        ("hypercolor", "sets.hgr", ["--private-variables", "--strategy", "walk"]),
        ("listcolor", "conflicts.txt", LISTS),
    ],
)
def test_two_processes_equal_one_and_the_transcript_replays(command, file, flags):
    given = [DATA / file, *flags, "--seed", 5]
    expected = cli(
        command, *given, "-o", "one.out", "--report", "one.json", "--transcript", "one.t"
    )
    assert cli("split", *given, "--out", "d").exit_code == 0
    own = ["--seed", 5, "--disclose"]
    assert [run[0] for run in both([*own, "--transcript", "t"], own)] == [expected.exit_code] * 2
    one = read_json("one.json")
    for report in map(read_json, ["alice.json", "bob.json"]):
        assert [report[key] for key in ("bits", "rounds", "disclosed")] == [
            one[key] for key in ("bits", "rounds", "disclosed")
        ]
        assert report["handover_bits"] is None and report["wire_bytes"] > report["bits"] / 8 + 200
    assert lines("alice.out", "bob.out") == lines("one.out")
    assert (
        cli("verify", DATA / file, "alice.out", "bob.out", *LISTS * (flags == LISTS)).exit_code == 0
    )
    assert Path("t").read_text() == Path("one.t").read_text()
    audit = cli("replay", "t", "--public", "d/public.json", "-o", "state")
    assert audit.exit_code == 0 and f"{one['bits']} bits in {one['rounds']} rounds" in audit.stdout
    if command != "edgecolor":
        assert lines("state") == (lines("alice.out") & lines("bob.out")) - {"s SATISFIABLE"}


def test_the_public_file_holds_no_constraint_and_no_private_seed():
    cli("split", DATA / "hard.cnf", "--out", "d", "--seed", 987654321)
    public = read_json("d/public.json")
    assert public.keys() == {"version", "problem", "settings", "public_seed", "bounds", "variables"}
    assert not any("987654321" in path.read_text() for path in Path("d").iterdir())


@pytest.mark.parametrize(
    ("file", "facts", "flags"),
    [
        ("sparse.cnf", {"problem": "sat", "variables": 2000}, []),
        (
            "small.col",
            {"problem": "edgecolor", "vertices": 24, "settings": {"method": "disjoint"}},
            [],
        ),
        ("small.col", {"problem": "listcolor", "vertices": 24, "colors": 9}, ["--colors", 9]),
        (
            "small.col",
            {
                "problem": "listcolor",
                "vertices": [*range(24, 0, -1)],
                "lists": {v: [*range(9)] for v in range(1, 25)},
            },
            ["--colors", 9],
        ),
    ],
)
def test_agreed_facts_are_enough(file, facts, flags):
    cli("split", DATA / file, "--out", "d")
    Path("d/public.json").write_text(json.dumps({"version": 1, **facts}))
    shares = [dealt(role)[0] for role in ("alice", "bob")]
    alice, bob = threads(*shares, public="d/public.json", only_alice={"transcript": "t"})
    report, whole = bob.report(), json.loads(cli("analyze", DATA / file, *flags, "--json").stdout)
    assert alice.status == bob.status == "solved" and 0 < report["setup_bits"] <= bob.bits
    assert report["coins"] == "private" and report["seed"] != alice.report()["seed"]
    if facts["problem"] == "edgecolor":
        assert report["max_degree"] == whole["max_degree"]
    else:
        assert alice.solution == bob.solution
        assert all(report["lll"][key] >= whole["lll"][key] for key in "MpDh")
    assert len(replay("t", "d/public.json")) == bob.rounds


def test_constraints_are_sent_only_by_an_owner_who_allows_it():
    for result in threads([[1]], [[-1]], problem="sat"):
        assert (result.status, result.disclosed) == ("unknown", 0) and "disclose" in result.reason
    cli("split", DATA / "hard.cnf", "--out", "d", "--seed", 1, "--alice-share", 0.4)
    alice, bob = threads("d/alice.cnf", "d/bob.cnf", seed=1, only_bob={"disclose": True})
    assert alice.status == bob.status == "solved"
    senders = {record["party"] for record in replay(bob.transcript()) if record["constraints"]}
    assert senders == {"bob"}


def test_an_impossible_share_is_told_to_the_peer(write):
    cli("split", write("f", "p cnf 1 2 / 1 0 / 0"), "--out", "d", "--split", "alternate")
    alice, bob = both([], [])
    assert (alice[0], bob[0]) == (20, 20) and "the peer says" in alice[2]


@pytest.mark.parametrize(
    ("share", "public", "cause"),
    [
        ("1 2 / 2 3", {"problem": "edgecolor", "vertices": 2}, "vertex '3' is not among"),
        ("1 2 / 2 3", {"problem": "edgecolor", "vertices": 3, "max_degree": 1}, "degree 2"),
        ("p cnf 3 1 / 3 0", {"problem": "sat", "variables": 2}, "only 2 are public"),
        (
            "p cnf 1 1 / 1 0",
            {"problem": "sat", "variables": 1, "bounds": {"M": 1, "p": 0.1, "D": 0, "h": 1}},
            "p = 1/2",
        ),
        ("1 2", {"problem": "edgecolor", "vertices": 2, "maxdegree": 1}, "no key 'maxdegree'"),
        ("1 2", {"problem": "edgecolor", "vertices": 2, "version": 99}, "upgrade"),
    ],
)
def test_a_share_must_fit_the_public_parameters(write, share, public, cause):
    files = [write("s", share), "--public", write("p", json.dumps({"version": 1, **public}))]
    result = cli("party", "alice", *files, "--listen", 0)
    assert result.exit_code == 1 and cause in result.stderr


def test_replay_refuses_what_does_not_add_up():
    cli("solve", DATA / "sparse.cnf", "--seed", 1, "--transcript", "t", "--write-public", "p")
    cli("solve", DATA / "hard.cnf", "--seed", 1, "--write-public", "other")
    assert "'variables'" in cli("replay", "t", "--public", "other").stderr
    transcript = read_json("t")
    last = transcript["messages"].pop()
    Path("t").write_text(json.dumps(transcript))
    assert "claims" in cli("replay", "t", "--public", "p").stderr
    Path("t").write_text(json.dumps(transcript | {"bits": transcript["bits"] - last["bits"]}))
    assert cli("replay", "t", "--public", "p").exit_code == 3


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl")
def test_mutual_tls():
    manual = (DATA.parent / "docs" / "two-sites.md").read_text().replace("\\\n", "")
    command = next(line for line in manual.splitlines() if line.startswith("openssl"))
    for name in ("alice", "bob", "eve"):
        subprocess.run(shlex.split(command.replace("alice", name)), check=True, capture_output=True)

    # Bob's key has signed this certificate, but it is not Bob's.
    signed = [
        *shlex.split(command.replace("alice", "signed")),
        "-CA",
        "bob.crt",
        "-CAkey",
        "bob.key",
    ]
    subprocess.run(signed, check=True, capture_output=True)

    def tls(own, peer):
        return ["--cert", f"{own}.crt", "--key", f"{own}.key", "--peer-cert", f"{peer}.crt"]

    cli("split", DATA / "sparse.cnf", "--out", "d")
    listener, port = listen(*side("alice", *tls("alice", "bob")))
    for flags in (tls("eve", "alice"), tls("signed", "alice"), tls("bob", "eve"), []):
        status, _, err = call(port, "bob", *dealt("bob"), *flags)
        assert status == 1 and "TLS" in err and not Path("bob.out").exists()
    assert call(port, "bob", *dealt("bob"), *tls("bob", "alice")).status == 10
    assert finish(listener)[0] == 10 and read_json("bob.json")["wire_bytes"] > 2000
    listener, port = listen(*side("bob", *tls("signed", "alice")))
    refused = cli(*side("alice", *tls("alice", "bob"), "--connect", port))
    listener.kill()
    finish(listener)
    assert refused.exit_code == 1 and "not the one in --peer-cert" in refused.stderr
    keys = {
        f"only_{own}": {"cert": f"{own}.crt", "key": f"{own}.key", "peer_cert": f"{peer}.crt"}
        for own, peer in (("alice", "bob"), ("bob", "alice"))
    }
    for result in threads([[1]], [[-2]], problem="sat", **keys):  # over a caller's socket
        assert result.solution == [1, -2] and result.report()["wire_bytes"] > 2000


@pytest.mark.parametrize("way", ["listen", "connect"])
def test_the_rule_for_other_addresses(way):
    """Only the rule is called; no socket is opened."""
    assert parse_address("7000") == parse_address("localhost:7000") == ("127.0.0.1", 7000)
    for address in ("7000", "127.0.0.2:1", "[::1]:1"):
        assert checked_route(LinkOptions(**{way: address}))
    for address in ("0.0.0.0:1", "[::]:1", "192.0.2.1:1", "peer.invalid:1", "127.0.0.1.invalid:1"):
        route = LinkOptions(**{way: address})
        with pytest.raises(InputError, match=r"TLS.*insecure=True"):
            checked_route(route)
        assert checked_route(route._replace(insecure=True))
        assert checked_route(route._replace(cert=Path(), key=Path(), peer_cert=Path()))


@pytest.mark.parametrize("flags", ["", "--listen 0 --stdio", "--listen x", "--listen 0 --cert c"])
def test_bad_routes(flags):
    assert cli("party", "bob", "s", "--public", "p", *flags.split()).exit_code == 2
