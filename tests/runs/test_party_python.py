"""``partlll.party`` and ``partlll.replay``; refutations and users' protocols at two sites."""

import doctest
import json
import queue
import re
import shlex
import socket
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import COMMAND, cli, formulas, is_satisfiable, pigeonhole, satisfies, seeds
from two_sites import PATIENT, processes, threads

import partlll
from partlll import CheckError, InputError, PeerError
from partlll._api import parties, replaying
from partlll._engine.contract import Contradiction
from partlll._instances.proof import Proof
from partlll._protocols.constraints.refine.proposer import Proposer

pytestmark = pytest.mark.usefixtures("in_tmp")
DISCLOSES = {"disclose": True}
TRIANGLE = [("ash", "elm"), ("elm", "oak")], [("oak", "ash")]


@pytest.mark.parametrize("module", [parties, replaying])
def test_docstrings(module):
    failed, attempted = doctest.testmod(module)
    assert attempted and not failed


def test_one_side_listens_and_the_other_calls():
    ports, keywords = queue.SimpleQueue(), {"problem": "hypercolor", "peer_timeout": 600}
    with ThreadPoolExecutor(1) as pool:
        listening = {"listen": 0, "on_listening": lambda *address: ports.put(address)}
        first = pool.submit(partlll.party, "alice", [(1, "b")], **listening, **keywords)
        bob = partlll.party("bob", [("b", 2.5)], connect=ports.get(timeout=600), **keywords)
    alice = first.result()
    assert isinstance(alice, partlll.Result) and alice.bits == bob.bits
    assert alice.solution[1] != alice.solution["b"] == bob.solution["b"] != bob.solution[2.5]


def test_the_peer_may_be_a_command(write):
    peer = ["party", "bob", write("b.cnf", "p cnf 1 1 / -1 0"), "--stdio", "-q", *PATIENT]
    via = shlex.join([*COMMAND, *map(str, peer)])
    result = partlll.party(
        "alice", [[1, 2]], problem="sat", via=via, peer_timeout=600, transcript="t"
    )
    assert result.solution == [-1, 2] and partlll.replay("t") == partlll.replay(result.transcript())


def test_errors_name_keywords():
    with pytest.raises(InputError, match="exactly one of listen="):
        partlll.party("alice", [[1]], problem="sat")
    with socket.socket() as idle, pytest.raises(InputError, match="not connected"):
        partlll.party("alice", [[1]], problem="sat", socket=idle)
    with pytest.raises(TypeError, match="'epsilon'"):
        partlll.party("alice", [[1]], epsilon=1)
    for error in threads([[1]], [[2]], problem="sat", only_bob={"strategy": "walk"}):
        assert isinstance(error, PeerError) and "settings.strategy" in str(error)


@settings(max_examples=40)
@given(
    formulas,
    formulas,
    st.sampled_from(["auto", "refine", "handover"]),
    st.sampled_from(["only_alice", "only_bob"]),
    st.booleans(),
    seeds,
)
def test_one_side_that_discloses_gives_both_the_verdict(ours, theirs, rule, who, private, seed):
    keywords = {"strategy": rule, "private_variables": private, "seed": seed, who: DISCLOSES}
    sides = threads(ours, theirs, problem="sat", **keywords)
    if is_satisfiable(ours + theirs, 7):
        assert satisfies({*sides[0].solution, *sides[1].solution}, ours + theirs)
    else:
        assert [(side.status, side.proof) for side in sides] == [("unsatisfiable", "checked")] * 2
    records = partlll.replay(sides[0].transcript())
    assert {f"only_{record['party']}" for record in records if record["constraints"]} <= {who}


@pytest.mark.parametrize("rule", ["auto", "refine", "handover"])
@pytest.mark.parametrize("private", [False, True])
@pytest.mark.parametrize(
    "keywords",
    [
        {"problem": "hypercolor"},
        {"lists": 2},
        {"lists": {name: ["red", "blue"] for name in ("ash", "elm", "oak")}},
    ],
    ids=["hypergraph", "colors", "lists"],
)
def test_a_coloring_is_refuted_on_both_sides(keywords, private, rule):
    keywords = keywords | {"strategy": rule, "private_variables": private, "only_bob": DISCLOSES}
    sides = threads(*TRIANGLE, **keywords)
    assert [(side.status, side.proof) for side in sides] == [("unsatisfiable", "checked")] * 2


def test_lists_with_no_common_color_name_the_vertex_on_both_sides():
    lists = {"only_alice": {"lists": {"ash": ["red"], "elm": ["red", "blue"]}}}
    lists["only_bob"] = {"lists": {"ash": ["blue"], "oak": ["red"]}}
    for side in threads([("ash", "elm")], [("ash", "oak")], **lists):
        assert side.status == "unsatisfiable" and "vertex 'ash'" in side.reason


def test_a_refutation_that_its_own_checker_rejects_convinces_neither_side(monkeypatch):
    def lie(*_):
        raise Contradiction(Proof.empty())

    monkeypatch.setattr(Proposer, "propose", lie)
    alice, bob = threads([[1, 2]], [[-1]], problem="sat", strategy="refine", only_bob=DISCLOSES)
    assert isinstance(alice, CheckError) and "rejects the refutation" in str(alice)
    assert isinstance(bob, PeerError)


def test_refine_needs_a_side_that_discloses():
    clauses = pigeonhole(2)
    for error in threads(clauses[:3], clauses[3:], problem="sat", strategy="refine"):
        assert isinstance(error, InputError) and "disclose" in str(error)


def test_a_watcher_sees_its_own_labels_and_the_transcript_none():
    seen = []
    alice, _ = threads(
        [("ash", "elm")],
        [("elm", "oak")],
        problem="hypercolor",
        strategy="handover",
        only_alice={"on_message": seen.append},
        only_bob=DISCLOSES,
    )

    def constraints(records):
        return [constraint for record in records for constraint in record["constraints"]]

    assert constraints(seen) == [("elm", "#3")]
    assert constraints(partlll.replay(alice.transcript())) == [("#1", "#3")]


def test_replay_names_things_by_the_labels_of_the_public_file(write):
    graph = write("g.csv", 'Source,Target / ash,"old elm" / "old elm",oak')
    files = ["--transcript", "t", "--write-public", "p", "--split", "alternate"]
    cli("listcolor", graph, "--colors", 2, "--strategy", "handover", *files)
    assert "give it with --public" in cli("replay", "t").stderr
    shown = cli("replay", "t", "--public", "p", "--verbose").stdout
    assert "edge: oak 'old elm'" in shown and "vertices: ash oak 'old elm'" in shown
    assert ("oak", "old elm") in partlll.replay("t", Path("p"))[-2]["constraints"]


OWN = """
from pathlib import Path
from partlll import codes
Path("imported").touch()

def take_turns(public, share, coins, channel):
    units = {literal for clause in share for literal in clause}
    code = codes.Subset([sign * variable for variable in public.variables for sign in (1, -1)])
    channel.send(units, code)
    units |= set(channel.receive(code))
    return {variable: variable in units for variable in public.variables}
"""


def test_a_protocol_of_ones_own_is_imported_only_on_ones_own_word(write):
    Path("units.py").write_text(OWN)
    shares = [write("a.cnf", "p cnf 1 1 / 1 0")], [write("b.cnf", "p cnf 3 2 / -2 0 / 3 0")]
    sides = processes(*shares, ["--strategy", "units.py:take_turns"])
    assert [side.status for side in sides] == [10, 10]
    assert "v 1 -2 3 0" in Path("alice.out").read_text()
    Path("imported").unlink()
    Path("units.py").write_text(OWN + "\n")  # so that this process would run it again
    assert cli("replay", "alice.transcript").exit_code == 0
    stored = json.loads(Path("alice.transcript").read_text())
    for name in ("units:take_turns", "units.py:take_turns", "own/take_turns"):
        chosen = {"settings": {"strategy": name}}
        Path("p").write_text(json.dumps({"version": 2, "problem": "sat"} | chosen))
        refused = cli("party", "bob", *shares[1], "--public", "p", "--via", "false")
        assert re.search("unknown strategy|names the protocol", refused.stderr)
        Path("t").write_text(json.dumps(stored | chosen))
        assert cli("replay", "t").exit_code == (0 if name.startswith("own/") else 1)

    def take_turns(public, share, coins, channel):
        raise AssertionError("the settings differ, so nothing runs")

    for error in threads([[1]], [[2]], problem="sat", only_alice={"strategy": take_turns}):
        assert isinstance(error, PeerError) and "own/take_turns" in str(error)
    assert not Path("imported").exists()


def test_an_array_of_edges_gets_an_array_of_colors():
    shares = np.array([[5, 9], [9, 70]]), np.array([[9, 2]])
    alice, bob = threads(*shares, problem="edgecolor")
    assert len({*alice.solution.tolist(), *bob.solution.tolist()}) == 3
    assert alice.plot().axes
