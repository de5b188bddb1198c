"""A sitting between two sites, from Python."""

import doctest
import gc
import random
import socket
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from support import pigeonhole
from two_sites import sitting

import partlll
from partlll._api import sittings, solver

CHAIN = [[-x, x + 1] for x in range(1, 60)]


@pytest.mark.parametrize("module", [sittings, solver])
def test_docstrings(module):
    failed, attempted = doctest.testmod(module)
    assert attempted and not failed


def test_both_sides_keep_the_same_record(tmp_path):
    saving = {"transcript": tmp_path / "t"}
    with sitting([[1, 60]], CHAIN, only_server=saving) as (asker, server):
        assert asker.forced() == [60] and not asker.solve([5, -9])
        during = asker.bits
    served, report = server.result(), asker.report()
    assert (served.bits, served.disclosed) == (during, report["disclosed"]) and served.disclosed
    assert (served.status, served.reason) == ("unknown", "the asker had no more questions")
    assert partlll.replay(tmp_path / "t") == partlll.replay(asker.transcript())
    assert report["questions"] == 2 and report["wire_bytes"] and report["rule"] == "sitting"


def ask_at_random(asker, count):
    rng = random.Random(1)
    for _ in range(count):
        low, high = rng.sample(range(1, 61), 2)
        assert asker.solve([low, -high]) == (low > high)


@pytest.mark.parametrize("asker_discloses", [False, True])
def test_a_server_that_has_handed_over_may_leave(asker_discloses):
    with sitting([], CHAIN, disclose=True, only_asker={"disclose": asker_discloses}) as sides:
        asker, server = sides
        ask_at_random(asker, 40)
        assert "has this share now" in server.result().reason
        ask_at_random(asker, 60)


def test_the_askers_consent_alone_brings_no_handover():
    with sitting([], CHAIN, only_asker={"disclose": True}) as (asker, server):
        ask_at_random(asker, 60)
    assert {entry["kind"] for entry in server.result().per_round} == {"setup", "note", "quiet"}


def test_shares_that_overlap_are_reconciled():
    rng = random.Random(2)
    both = [[x * rng.choice([1, -1]) for x in rng.sample(range(1, 301), 3)] for _ in range(600)]
    with sitting(both[3:], both[:-3], disclose=True) as (asker, server):
        for _ in range(300):
            assert asker.solve([rng.randint(1, 300)])
    whole = partlll.Solver(bootstrap_with=[], bob=both).report()["handover_bits"]
    assert server.result().rule == "handover" and asker.bits < 0.4 * whole


def test_a_server_at_its_limit_gives_no_no():
    with sitting([[61]], CHAIN, only_server={"max_disclosed": 3}) as (asker, server):
        assert asker.solve([60])
        with pytest.raises(partlll.Undecided, match="max_disclosed"):
            asker.solve([1])
        assert asker.solve_limited([2]) is None and asker.solve([-61]) is False
    assert server.result().disclosed == 3 and "max_disclosed" in server.result().reason


def test_a_limit_in_set_up():
    with sitting([[1]], CHAIN, only_server={"max_bits": 3}) as (asker, server):
        assert asker.solve_limited() is None and asker.solve([-1]) is False
    assert server.result().bits <= 3


def test_a_server_that_dies_gives_no_no():
    one, other = socket.socketpair()
    with one, other, ThreadPoolExecutor(1) as pool:
        server = pool.submit(partlll.serve, CHAIN, socket=other)
        with partlll.Solver(bootstrap_with=[[61]], socket=one) as asker:
            assert not asker.solve([3, -4])
            other.shutdown(socket.SHUT_RDWR)
            for question in (asker.solve, asker.solve_limited, asker.forced):
                with pytest.raises(partlll.PeerError):
                    question([10, -20])
                assert asker.get_status() is None
            assert asker.solve([3, -4]) is False
        assert isinstance(server.exception(), partlll.PeerError)


HARD = [[x + 1 if x > 0 else x - 1 for x in clause] + [-1] for clause in pigeonhole(13)]


def test_the_server_times_each_proposal_and_not_the_asker():
    with sitting([], HARD, shared=[1], only_server={"timeout": 0.4}) as (asker, _):
        with pytest.raises(partlll.Undecided, match="server timed out"):
            asker.solve([1])
        time.sleep(1.2)
        assert asker.solve([-1])


def test_a_reply_that_comes_late_is_not_taken_for_the_next():
    limits = {"only_asker": {"timeout": 0.1}, "only_server": {"timeout": 1.5}}
    with sitting([], HARD, shared=[1], **limits) as (asker, _):
        assert asker.solve_limited([1]) is None
        while (answer := asker.solve_limited([-1])) is None:
            pass
        assert answer is True


def test_a_solver_that_is_dropped_lets_its_server_go():
    one, other = socket.socketpair()
    with one, other, ThreadPoolExecutor(1) as pool:
        server = pool.submit(partlll.serve, CHAIN, socket=other)
        assert partlll.Solver(socket=one).solve()
        gc.collect()
        assert server.result(60).reason == "the asker had no more questions"


@pytest.mark.parametrize(
    ("peer", "cause"),
    [
        (lambda link: partlll.party("bob", [[1]], problem="sat", socket=link), "ask goes with"),
        (lambda link: partlll.Solver(socket=link), "both sides ask"),
    ],
)
def test_the_wrong_kind_of_peer(peer, cause):
    one, other = socket.socketpair()
    with one, other, ThreadPoolExecutor(1) as pool:
        theirs = pool.submit(peer, other)
        with pytest.raises(partlll.PeerError, match=cause):
            partlll.Solver(socket=one)
        assert cause in str(theirs.exception())
