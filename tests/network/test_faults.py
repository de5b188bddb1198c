"""A real party on loopback, against a peer that fails in one way each time."""

import socket
import struct
import subprocess
import sys
from pathlib import Path

import pytest
from support import DATA, both, cli, dimacs, finish, listen, pigeonhole, read_json, side, spawn

from partlll._api.sides import load_public
from partlll._engine.contract import Role
from partlll._network import frames
from partlll._network.frames import FrameType, encode_frame
from partlll._runs import remote
from partlll.formats._text.reading import Reading


@pytest.fixture(autouse=True)
def shares(in_tmp):
    cli("split", DATA / "sparse.cnf", "--out", "d", "--seed", 1)


def assert_failed(run, cause):
    status, out, err = run
    assert (status, out) == (1, "") and cause in err.splitlines()[-1]
    assert [path.name for path in Path().iterdir() if path.is_file()] == []


def greeting():
    public = load_public("d/public.json", Reading())
    return remote.greeting(public, remote.OwnChoices(Role.ALICE, disclose=True)).encode()


def call(port, data):
    connection = socket.create_connection(("127.0.0.1", port))
    connection.sendall(data)
    return connection


GOOD = encode_frame(FrameType.MESSAGE, b"\0", 1)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "closed the connection"),
        (GOOD[:-1] + bytes([GOOD[-1] ^ 1]), "garbled"),
        (struct.pack(">BI", FrameType.MESSAGE, 2**32 - 1), "oversized"),
        (encode_frame(FrameType.MESSAGE, b"\x80\0\0\0"), "a message"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_frames(data, cause):
    party, port = listen(*side("bob"))
    with call(port, greeting() + data) as connection:
        if not data:
            connection.shutdown(socket.SHUT_WR)
        assert_failed(finish(party), cause)


def test_a_peer_that_ends_in_another_state():
    cli("split", DATA / "small.col", "--out", "e", "--method", "disjoint")
    Path("d").rename("unused")
    Path("e").rename("d")
    party, port = listen(*side("bob"))
    with call(port, greeting() + encode_frame(FrameType.DONE, bytes(32))):
        assert_failed(finish(party), "different shared state")


def test_a_peer_of_version_1_is_refused_by_name_whichever_side_listens():
    old = frames.MAGIC + b"\0\1" + greeting()[len(frames.PREAMBLE) :]
    cause = "2 here, 1 there; the peer speaks protocol version 1, so upgrade partlll on the peer"
    party, port = listen(*side("bob"))
    with call(port, old) as connection, connection.makefile("rb") as stream:
        assert stream.read(10) == b"partlll\0\0\2"  # so that it can name the cause too
        assert_failed(finish(party), cause)
    with socket.create_server(("127.0.0.1", 0)) as server:
        party = spawn(*side("bob", "--connect", server.getsockname()[1]))
        with server.accept()[0] as connection:
            connection.sendall(old)
            assert_failed(finish(party), cause)


def test_a_peer_that_never_comes():
    def fails(*flags):
        result = cli(*side("bob", *flags))
        assert result.exit_code == 1
        return result.stderr

    assert "no peer greeted us" in fails("--listen", 0, "--peer-timeout", 0.1)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # ours, and not listening
        calls = ("--connect", ours.getsockname()[1], "--peer-timeout")
        assert any("nothing listens" in fails(*calls, 0.2 * 2**tries) for tries in range(9))
    assert "cannot start" in fails("--via", "./no-such-program")
    assert "closed the connection" in fails("--via", "true")


def test_the_same_role():
    first, port = listen(*side("alice"))
    for run in (finish(spawn(*side("alice", "--connect", port))), finish(first)):
        assert_failed(run, "both sides play alice")


def test_other_public_parameters():
    alice, bob = both(["--strategy", "walk"], [])
    assert_failed(alice, 'settings.strategy ("walk" here, "auto" there)')
    assert_failed(bob, 'settings.strategy ("auto" here, "walk" there)')


DIES = """
import os, sys
from partlll._api.parties import party
def die(record):
    if record["party"] == "alice" and record["round"] > 1:
        os._exit(9)
party("bob", "d/bob.cnf", connect=sys.argv[1], on_message=die)
"""


def test_the_transcript_is_written_when_the_peer_dies():
    alice, port = listen("party", "alice", "d/alice.cnf", "-o", "model", "--transcript", "t")
    assert subprocess.run([sys.executable, "-c", DIES, str(port)], check=False).returncode == 9
    status, _, err = finish(alice)
    assert status == 1 and "closed the connection" in err and not Path("model").exists()
    replay = cli("replay", "t")
    assert replay.exit_code == 3 and "in 3 rounds; the run broke off" in replay.stdout


def test_both_sides_time_out(write):
    cli("split", write("d/hard", dimacs(pigeonhole(13))), "--out", "d", "--strategy", "handover")
    flags = ["--disclose", "--peer-timeout", "inf"]
    for status, out, err in both([*flags, "--timeout", 0.1], [*flags, "--timeout", "inf"]):
        assert (status, out.splitlines()[-1]) == (0, "s UNKNOWN") and "timed out" in err


def test_standard_input_and_output_may_be_one_socket():
    one, other = socket.socketpair()
    with one, other:
        alice = spawn(*side("alice", "--stdio"), stdin=one, stdout=one)
        bob = spawn(*side("bob", "--stdio"), stdin=other, stdout=other)
    assert finish(alice)[0] == finish(bob)[0] == 10
    assert read_json("alice.json")["bits"] == read_json("bob.json")["bits"]
    assert cli("verify", DATA / "sparse.cnf", "alice.out").exit_code == 0


def test_strays_do_not_end_the_wait():
    listener, port = listen(*side("alice"))
    call(port, b"").close()
    strays = [b"GET / HTTP/1.1\r\n\r\n", frames.PREAMBLE + b"\xff" * 9, frames.MAGIC, *[b""] * 70]
    connections = [call(port, data) for data in strays]
    assert finish(spawn(*side("bob", "--connect", port)))[0] == finish(listener)[0] == 10
    for connection in connections:
        connection.close()
