"""A real party on loopback, against a peer that fails in one way each time."""

import socket
import struct
import subprocess
import sys
import threading
from pathlib import Path

import pytest
from support import DATA, cli, dimacs, finish, listen, pigeonhole, read_json, spawn
from two_sites import PATIENT, both, call, dealt, side

from partlll._api.sides import load_public
from partlll._network import frames
from partlll._network.frames import FrameType, encode_frame
from partlll._runs import remote
from partlll._runs.options import Options


@pytest.fixture(autouse=True)
def shares(in_tmp):
    cli("split", DATA / "sparse.cnf", "--out", "d", "--seed", 1)


def assert_failed(run, cause):
    status, out, err = run
    assert (status, out) == (1, "") and cause in err.splitlines()[-1]
    assert {path.suffix for path in Path().iterdir() if path.is_file()} <= {".transcript"}


def greeting():
    public = load_public("d/public.json", print)
    return remote.greeting(public, Options(role="alice", disclose=True)).encode()


def stray(port, data):
    connection = socket.create_connection(("127.0.0.1", port))
    connection.sendall(data)
    return connection


def against(data):
    """How Bob ends when he calls a peer that sends ``data`` and no more."""

    def serve():
        with server.accept()[0] as connection:
            connection.sendall(data)
            connection.shutdown(socket.SHUT_WR)
            while connection.recv(1 << 16):
                pass

    with socket.create_server(("127.0.0.1", 0)) as server:
        threading.Thread(target=serve, daemon=True).start()
        return call(server.getsockname()[1], "bob", *dealt("bob"))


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
    assert_failed(against(greeting() + data), cause)


def test_a_peer_that_ends_in_another_state():
    cli("split", DATA / "small.col", "--out", "e", "--method", "disjoint")
    Path("d").rename("unused")
    Path("e").rename("d")
    run = against(greeting() + encode_frame(FrameType.DONE, bytes(32)))
    assert_failed(run, "different shared state")


def test_a_peer_of_version_1_is_refused_by_name_whichever_side_listens():
    old = frames.MAGIC + b"\0\1" + greeting()[len(frames.PREAMBLE) :]
    cause = "4 here, 1 there; the peer speaks protocol version 1, so upgrade partlll on the peer"
    party, port = listen(*side("bob"))
    with stray(port, old) as connection, connection.makefile("rb") as stream:
        assert stream.read(10) == b"partlll\0\0\4"  # so that it can name the cause too
        assert_failed(finish(party), cause)
    assert_failed(against(old), cause)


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
    for run in (call(port, "alice", *dealt("alice")), finish(first)):
        assert_failed(run, "both sides play alice")


DIES = """
import os, sys
from partlll._api.parties import party
def die(record):
    if record["party"] == "alice" and record["round"] > 1:
        os._exit(9)
party("bob", "d/bob.cnf", connect=sys.argv[1], timeout=600, peer_timeout=600, on_message=die)
"""


def test_the_transcript_is_written_when_the_peer_dies():
    alice, port = listen(
        "party", "alice", "d/alice.cnf", *PATIENT, "-o", "model", "--transcript", "t"
    )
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
    stray(port, b"").close()
    openings = [b"GET / HTTP/1.1\r\n\r\n", frames.PREAMBLE + b"\xff" * 9, frames.MAGIC, *[b""] * 70]
    connections = [stray(port, data) for data in openings]
    assert call(port, "bob", *dealt("bob")).status == finish(listener)[0] == 10
    for connection in connections:
        connection.close()
