"""A real party on loopback, against a peer that fails in one way each time."""

import socket
import struct
import time
from pathlib import Path

import pytest
from support import DATA, both, cli, dimacs, finish, listen, pigeonhole, side, spawn

from partlll._engine.contract import Role
from partlll._network import frames
from partlll._network.frames import FrameType, encode_frame
from partlll.formats._stored.public import fingerprints, parse_public
from partlll.formats._text.loading import Reading, load


@pytest.fixture(autouse=True)
def shares(in_tmp):
    cli("split", DATA / "sparse.cnf", "--out", "d", "--seed", 1)


def assert_failed(run, cause):
    status, out, err = run
    assert (status, out) == (1, "") and cause in err.splitlines()[-1]
    assert [path.name for path in Path().iterdir() if path.is_file()] == []


def greeting(role=Role.ALICE):
    return frames.Hello(
        role, True, fingerprints(parse_public(load("d/public.json", Reading())))
    ).encode()


def call(port, data):
    connection = socket.create_connection(("127.0.0.1", port), timeout=60)
    connection.sendall(data)
    return connection


GOOD = encode_frame(FrameType.MESSAGE, b"\0", 1)


@pytest.mark.parametrize(
    ("data", "closes", "cause"),
    [
        (b"", True, "closed the connection"),
        (b"", False, "went silent"),
        (GOOD[:-2], True, "middle of a frame"),
        (GOOD[:-2], False, "went silent"),
        (struct.pack(">BI", FrameType.MESSAGE, 2**32 - 1), False, "oversized"),
        (GOOD[:-1] + bytes([GOOD[-1] ^ 1]), False, "garbled"),
        (b"\xff" * 50, False, "garbled"),
        (encode_frame(FrameType.MESSAGE, b"\x80\0\0\0"), False, "out of range"),
        (encode_frame(FrameType.DONE, bytes(32)), False, "out of turn"),
        (encode_frame(FrameType.STOP, b"\x63"), False, "stopped with an error"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_frames(data, closes, cause):
    party, port = listen(*side("bob", "--timeout", 2))
    with call(port, greeting() + data) as connection:
        if closes:
            connection.shutdown(socket.SHUT_WR)
        assert_failed(finish(party), cause)


def test_a_peer_that_ends_in_another_state():
    cli("split", DATA / "small.col", "--out", "e", "--method", "disjoint")
    Path("d").rename("unused")
    Path("e").rename("d")
    party, port = listen(*side("bob"))
    with call(port, greeting() + encode_frame(FrameType.DONE, bytes(32))):
        assert_failed(finish(party), "different shared state")


def test_a_wrong_answer_is_not_written():
    cli("split", DATA / "sparse.cnf", "--out", "d", "--strategy", "handover")
    party, port = listen(*side("bob", "--disclose"))
    request, zeros = (
        encode_frame(FrameType.MESSAGE, b"\x80", 2),
        encode_frame(FrameType.MESSAGE, bytes(250)),
    )
    with call(port, greeting() + request + zeros):
        assert_failed(finish(party), "answer is wrong")


def test_another_protocol_version():
    party, port = listen(*side("bob"))
    with call(port, frames.MAGIC + b"\0\x63"):
        assert_failed(finish(party), "version differs: 2 here, 99 there")


def test_a_peer_that_never_comes():
    assert_failed(finish(listen(*side("alice", "--timeout", 0.5))[0]), "no peer")
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # ours, and not listening
        caller = spawn(*side("bob", "--timeout", 0.5, "--connect", ours.getsockname()[1]))
        assert_failed(finish(caller), "nothing listens")
    assert_failed(finish(spawn(*side("bob", "--via", "./no-such-program"))), "cannot start")
    assert_failed(finish(spawn(*side("bob", "--via", "true"))), "closed the connection")


def test_the_same_role():
    first, port = listen(*side("alice"))
    for run in (finish(spawn(*side("alice", "--connect", port))), finish(first)):
        assert_failed(run, "both sides play alice")


def test_other_public_parameters():
    alice, bob = both(["--strategy", "walk"], [])
    assert_failed(alice, 'settings.strategy ("walk" here, "auto" there)')
    assert_failed(bob, 'settings.strategy ("auto" here, "walk" there)')


@pytest.fixture
def endless(write):
    """Shares on which a handover leaves one party searching until its timeout."""
    cli("split", write("d/hard", dimacs(pigeonhole(13))), "--out", "d", "--strategy", "handover")
    return ["--disclose", "--peer-timeout", 5]


@pytest.mark.parametrize("victim", [0, 1])
def test_a_peer_killed_mid_run(endless, victim):
    listener, port = listen(*side("alice", *endless))
    parties = [listener, spawn(*side("bob", *endless, "--connect", port))]
    next(line for line in parties[victim].stderr if "rounds" in line)  # its first progress line
    parties[victim].kill()
    finish(parties[victim])
    assert_failed(finish(parties[1 - victim]), "closed the connection")


def test_a_long_repair_is_not_silence(endless):
    started = time.monotonic()
    for status, out, err in both(*[[*endless, "--timeout", 7]] * 2):
        assert (status, out.splitlines()[-1]) == (0, "s UNKNOWN") and "timed out" in err
    assert time.monotonic() - started > 7


def test_strays_do_not_end_the_wait():
    listener, port = listen(*side("alice"))
    call(port, b"").close()
    strays = [b"GET / HTTP/1.1\r\n\r\n", frames.PREAMBLE + b"\xff" * 9, frames.MAGIC, *[b""] * 70]
    connections = [call(port, data) for data in strays]
    assert finish(spawn(*side("bob", "--connect", port)))[0] == finish(listener)[0] == 10
    for connection in connections:
        connection.close()
