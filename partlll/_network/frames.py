"""The wire format, with no I/O.

Each side starts with the preamble. Then come frames: a type byte, the payload's length in bits
(4 bytes, big-endian), the payload padded to whole bytes, and a CRC-32 of all that.
"""

import json
import struct
import zlib
from enum import IntEnum
from typing import NamedTuple

from partlll._codes.bits import Message
from partlll._engine.contract import PROTOCOL_VERSION, Role
from partlll._errors import PeerError

MAGIC = b"partlll\0"
PREAMBLE = MAGIC + struct.pack(">H", PROTOCOL_VERSION)
HEADER = struct.Struct(">BI")
_CRC = struct.Struct(">I")


class FrameType(IntEnum):
    HELLO = 1
    MESSAGE = 2  # the only frame that a party sees, and that the meter counts
    ALIVE = 3
    STOP = 4
    DONE = 5


class Ending(IntEnum):
    """The one byte of a STOP frame."""

    GAVE_UP = 0
    TIMED_OUT = 1
    INTERRUPTED = 2
    IMPOSSIBLE = 3
    FAILED = 4
    STALLED = 5


_MAX_BYTES = {FrameType.HELLO: 1 << 14, FrameType.ALIVE: 0, FrameType.STOP: 1, FrameType.DONE: 32}


def encode_frame(kind: FrameType, payload: bytes = b"", bits: int | None = None) -> bytes:
    frame = HEADER.pack(kind, 8 * len(payload) if bits is None else bits) + payload
    return frame + _CRC.pack(zlib.crc32(frame))


def body_size(header: bytes, max_message_bytes: int) -> int:
    """The bytes that follow ``header``, once it is seen to be acceptable."""
    kind, bits = HEADER.unpack(header)
    if kind not in list(FrameType):
        raise PeerError("the peer sent a garbled frame, of unknown type")
    size, most = (bits + 7) // 8, _MAX_BYTES.get(FrameType(kind), max_message_bytes)
    if size > most:
        advice = "; --max-message raises it" if kind == FrameType.MESSAGE else ""
        raise PeerError(f"the peer sent an oversized frame: {size:,} bytes, limit {most:,}{advice}")
    return int(size + _CRC.size)


def decode_frame(header: bytes, body: bytes) -> tuple[FrameType, Message]:
    payload = body[: -_CRC.size]
    if _CRC.pack(zlib.crc32(payload, zlib.crc32(header))) != body[-_CRC.size :]:
        raise PeerError("the peer sent a garbled frame: its checksum is wrong")
    kind, bits = HEADER.unpack(header)
    return FrameType(kind), Message(payload, bits)


class Hello(NamedTuple):
    role: Role
    disclose: bool
    parameters: dict[str, str]  # each public parameter, or its digest

    def encode(self) -> bytes:
        document = {"role": str(self.role), "disclose": self.disclose, "public": self.parameters}
        return PREAMBLE + encode_frame(FrameType.HELLO, json.dumps(document).encode())

    @staticmethod
    def decode(payload: bytes) -> "Hello":
        try:
            document = json.loads(payload)
            role, disclose = Role[document["role"].upper()], document["disclose"]
            parameters = dict(document["public"].items())
            if isinstance(disclose, bool) and set(map(type, parameters.values())) <= {str}:
                return Hello(role, disclose, parameters)
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
            pass
        raise PeerError("the peer's greeting is garbled")

    def check(self, theirs: "Hello") -> None:
        if theirs.role is self.role:
            raise PeerError(f"both sides play {self.role}; one must be {self.role.peer}")
        differences = []
        for name in sorted({*self.parameters, *theirs.parameters}):
            here, there = (hello.parameters.get(name, "not given") for hello in (self, theirs))
            if here != there:
                short = max(len(here), len(there)) <= 24
                differences.append(
                    f"{name[:40]} ({here} here, {there} there)" if short else name[:40]
                )
        if differences:
            raise PeerError(f"the public parameters differ in {', '.join(differences[:8])}")
