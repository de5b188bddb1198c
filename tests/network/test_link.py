"""A link over a pair of sockets, whose other end the test holds."""

import math
import socket
from contextlib import contextmanager

import pytest
from support import wait_until

from partlll._codes.bits import Message
from partlll._engine.clock import Clock
from partlll._engine.contract import Role
from partlll._errors import PeerError
from partlll._network.frames import FrameType, Hello, encode_frame, encode_message
from partlll._network.link import Link, LinkSettings
from partlll._network.routes import Route

MESSAGE = Message(b"\xa0", 3)


def link_over(connection, role, silence):
    settings = LinkSettings(Route(connection=connection), math.inf, silence, 100, print)
    return Link(settings, Hello(role, False, {}), Clock(None))


@contextmanager
def hearing(data, *, closes=False, silence=math.inf):
    ours, theirs = socket.socketpair()
    theirs.sendall(Hello(Role.ALICE, False, {}).encode() + data)
    if closes:
        theirs.shutdown(socket.SHUT_WR)
    with ours, link_over(ours, Role.BOB, silence) as link, theirs:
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


@pytest.mark.parametrize("data", [b"", encode_message(MESSAGE)[:1]])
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
