"""The frame codes, and mutated bytes fed to their decoder."""

import contextlib

from hypothesis import example, given
from hypothesis import strategies as st
from support import mutations

from partlll._codes.bits import Message
from partlll._engine.side import Role
from partlll._errors import PeerError
from partlll._network import frames


@given(st.integers(0, 20_000))
@example(0)
@example(119)
@example(120)
@example(16_383)
@example(16_384)
def test_a_message_comes_back_from_a_frame_that_adds_little(bits):
    message = Message(b"\x5a" * ((bits + 7) // 8), bits)
    frame = frames.encode_message(message)
    header, body = frame[: (size := frames.header_size(frame[0]))], frame[size:]
    assert frames.body_size(header, 10_000) == len(body)
    assert frames.decode_frame(header, body) == (frames.FrameType.MESSAGE, message)
    assert len(frame) - len(message.data) == (1 if bits < 120 else 2 if bits < 16_384 else 9)


@given(mutations(frames.Hello(Role.ALICE, True, {"problem": "sat"}, 70).encode()[10:]))
def test_a_damaged_greeting_is_refused(data):
    with contextlib.suppress(PeerError):
        hello = frames.Hello.decode(data[5:-4])
        assert isinstance(hello.disclose, bool) and (hello.max_bits or 0) >= 0
    with contextlib.suppress(PeerError):
        header, body = data[: (size := frames.header_size(data[0]))], data[size:]
        assert frames.body_size(header, 0) <= 2**14 + 4
        kind, message = frames.decode_frame(header, body)
        if kind is frames.FrameType.HELLO:
            assert frames.Hello.decode(message.data).parameters == {"problem": "sat"}
