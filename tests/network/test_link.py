"""A link over a pair of sockets, whose other end the test holds."""

import math
import socket
import time
from contextlib import contextmanager
from types import SimpleNamespace

import pytest
from support import wait_until

from partlll._codes.bits import Message
from partlll._engine.clock import Clock
from partlll._engine.side import Role
from partlll._errors import PeerError, Stop
from partlll._jit import timing
from partlll._network import compiling
from partlll._network.frames import FrameType, Hello, encode_frame, encode_message
from partlll._network.link import Link, LinkSettings
from partlll._network.routes import Route

COMPILING = bytes([6])
MESSAGE = Message(b"\xa0", 3)


def link_over(connection, role, silence, clock=None):
    settings = LinkSettings(Route(connection=connection), math.inf, silence, 100, print)
    return Link(settings, Hello(role, False, {}), clock or Clock(None))


@contextmanager
def hearing(data, *, closes=False, silence=math.inf, clock=None):
    ours, theirs = socket.socketpair()
    theirs.sendall(Hello(Role.ALICE, False, {}).encode() + data)
    if closes:
        theirs.shutdown(socket.SHUT_WR)
    with ours, link_over(ours, Role.BOB, silence, clock) as link, theirs:
        link.greeting()
        yield link


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "before the end of the run"),
        (encode_message(Message(bytes(9), 72))[:-2], "middle of a frame"),
        (encode_frame(FrameType.DONE, bytes(32))[:3], "middle of a frame"),
        (encode_message(Message(bytes(101), 808)), "oversized"),
        (b"\xff" * 50, "garbled"),
        (encode_frame(FrameType.DONE, bytes(32)), "out of turn"),
        (encode_frame(FrameType.STOP, b"\x63"), "stopped with an error"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_frames(data, cause):
    with hearing(data, closes=True) as link, pytest.raises(PeerError, match=cause):
        link.speak()


@pytest.mark.parametrize("data", [b"", encode_message(MESSAGE)[:1], COMPILING])
def test_silence(data):
    with hearing(data, silence=0.1) as link, pytest.raises(PeerError, match="went silent"):
        link.speak()


def test_a_party_that_computes_is_not_silent():
    one, other = socket.socketpair()
    with one, other, link_over(one, Role.ALICE, math.inf) as alice:
        with link_over(other, Role.BOB, silence=1.5) as bob:
            alice.greeting(), bob.greeting()
            beats = 5  # from each side, which is longer than Bob's limit
            wait_until(lambda: bob.keep_alive_bytes >= 2 * beats or bob.check())
            alice.hear(MESSAGE)
            assert bob.speak().message == MESSAGE
        assert other.getblocking()


def stands_still(watch):
    before = watch.read()
    time.sleep(0.01)
    return watch.read() == before


def test_both_clocks_stand_still_while_either_side_compiles(monkeypatch):
    one, other = socket.socketpair()
    links, watches = [], []
    for connection, role in zip((one, other), Role, strict=True):
        monkeypatch.setattr(timing._thread, "stopwatch", timing.Stopwatch())  # a process's own
        links.append(link_over(connection, role, math.inf))
        watches.append(timing.stopwatch())
    with one, other, links[0] as alice, links[1] as bob:
        alice.greeting(), bob.greeting()
        for compilers in (watches[:1], watches[1:], watches):
            for watch in compilers:
                watch.pause()
            wait_until(lambda: all(map(stands_still, watches)))
            for watch in compilers:
                watch.resume()
            wait_until(lambda: not any(map(stands_still, watches)))
        alice.hear(MESSAGE)
        assert bob.speak().message == MESSAGE


def test_a_link_that_ends_while_the_peer_compiles_starts_the_clock_again():
    with hearing(COMPILING):
        wait_until(lambda: stands_still(timing.stopwatch()))
    assert not stands_still(timing.stopwatch())


def test_a_peer_cannot_compile_for_ever(monkeypatch):
    monkeypatch.setattr(compiling, "ALLOWANCE", 0.1)
    ours, theirs = socket.socketpair()
    theirs.sendall(Hello(Role.ALICE, False, {}).encode() + COMPILING)
    clock = Clock(0.2)
    clock.watchers.append(lambda: theirs.sendall(COMPILING))
    with ours, link_over(ours, Role.BOB, math.inf, clock) as link, theirs:
        link.greeting()
        with pytest.raises(Stop, match="timed out"):
            link.speak()


def test_ctrl_c_ends_the_wait_for_a_peer_that_compiles():
    with hearing(COMPILING, clock=(clock := Clock(None))) as link:
        clock.interrupted = True
        with pytest.raises(Stop, match="interrupted"):
            link.speak()


def test_loading_from_the_cache_is_not_told(monkeypatch):
    now, watch = [0.0], timing.Stopwatch()
    monkeypatch.setattr(compiling, "time", SimpleNamespace(monotonic=lambda: now[0]))
    monkeypatch.setattr(timing.compilations, "seconds", 0.0)
    state = compiling.Compiling(watch)
    watch.pause()
    now[0] = 0.1
    assert not state.is_ours()
    now[0] = 1
    assert state.is_ours()
