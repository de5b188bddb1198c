"""Mutated bytes, fed to the frame decoder."""

import contextlib

from hypothesis import given
from support import mutations

from partlll._engine.contract import Role
from partlll._errors import PeerError
from partlll._network import frames


@given(mutations(frames.Hello(Role.ALICE, True, {"problem": "sat"}).encode()[10:]))
def test_frames(data):
    header, body = data[:5], data[5:]
    with contextlib.suppress(PeerError):
        assert isinstance(frames.Hello.decode(body[:-4]).disclose, bool)
    with contextlib.suppress(PeerError):
        assert frames.body_size(header, 100) <= 2**14 + 4
        kind, message = frames.decode_frame(header, body)
        assert (kind, frames.Hello.decode(message.data).parameters) == (1, {"problem": "sat"})
