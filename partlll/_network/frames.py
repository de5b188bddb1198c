"""The wire format, with no I/O.

Each side starts with the preamble. Then come frames. A full frame is a type byte, the payload's
length in bits (4 bytes, big-endian), the payload padded to whole bytes, and a CRC-32 of all that.

A run may have thousands of short messages, so those have only their length, in one or two bytes,
and the payload. They need no checksum: the digest in DONE covers every message. ALIVE and
COMPILING are their type bytes alone.
"""

import json
import struct
import unicodedata
import zlib
from enum import IntEnum
from typing import NamedTuple

from partlll._codes.bits import Message
from partlll._engine.side import Role
from partlll._engine.versions import PROTOCOL_VERSION
from partlll._errors import PeerError
from partlll._phrases import Option, phrase

MAGIC = b"partlll\0"
PREAMBLE = MAGIC + struct.pack(">H", PROTOCOL_VERSION)
_HEADER = struct.Struct(">BI")
_CRC = struct.Struct(">I")
# A frame's first byte is its type if it is below 8. From 8 on it is a short message's length plus
# 8, and from 128 on it starts a length of two bytes. Values from 192 on are unused.
_ONE_BYTE, _TWO_BYTES, _UNUSED = 8, 128, 192
# Where one of these differs, so do many other parameters, and naming those would mislead.
_ROOT_CAUSES = {
    "problem": phrase("{problem=} names it where a file leaves it open"),
    "public": "give the file to both sides, or to neither",
    "settings.slots": "both must have the same slots, in the same order",
    "settings.show_common": phrase(
        "a schedule shows the peer which vertices both have, so each side must give "
        "{show_common=True}, {barred=}, {fixed=} or {keep=}, or neither may"
    ),
    "settings.by_id": "give it on both sides, or on neither",
    "settings.shared": "both must list the same variables",
}
_OPTIONS = {
    "public": Option("public"),
    "settings.by_id": Option("id"),
    "settings.slots": Option("slots"),
    "settings.show_common": Option("show_common"),
    "settings.shared": Option("shared"),
}


class FrameType(IntEnum):
    HELLO = 1
    MESSAGE = 2  # the only frame that a party sees, and that the meter counts
    ALIVE = 3
    STOP = 4
    DONE = 5
    COMPILING = 6  # in place of ALIVE, and true until the next ALIVE


class Ending(IntEnum):
    """The one byte of a STOP frame."""

    GAVE_UP = 0
    TIMED_OUT = 1
    INTERRUPTED = 2
    IMPOSSIBLE = 3
    FAILED = 4
    STALLED = 5
    OUT_OF_BITS = 6
    OUT_OF_CONSENT = 7


SIGNS_OF_LIFE = (FrameType.ALIVE, FrameType.COMPILING)
_MAX_BYTES = {FrameType.HELLO: 1 << 14, FrameType.STOP: 1, FrameType.DONE: 32}


def encode_frame(kind: FrameType, payload: bytes = b"", bits: int | None = None) -> bytes:
    """A full frame."""
    frame = _HEADER.pack(kind, 8 * len(payload) if bits is None else bits) + payload
    return frame + _CRC.pack(zlib.crc32(frame))


def encode_message(message: Message) -> bytes:
    """The shortest frame that holds ``message``."""
    data, bits = message
    if bits < _TWO_BYTES - _ONE_BYTE:
        return bytes([_ONE_BYTE + bits]) + data
    if bits < (_UNUSED - _TWO_BYTES) << 8:
        return ((_TWO_BYTES << 8) + bits).to_bytes(2, "big") + data
    return encode_frame(FrameType.MESSAGE, data, bits)


def header_size(first_byte: int) -> int:
    if first_byte in SIGNS_OF_LIFE:
        return 1
    if _ONE_BYTE <= first_byte < _UNUSED:
        return 1 if first_byte < _TWO_BYTES else 2
    if first_byte not in list(FrameType):
        raise PeerError("the peer sent a garbled frame, of unknown type")
    return _HEADER.size


def _read_header(header: bytes) -> tuple[FrameType, int]:
    if header[0] in SIGNS_OF_LIFE:
        return FrameType(header[0]), 0
    if len(header) == _HEADER.size:
        kind, bits = _HEADER.unpack(header)
        return FrameType(kind), bits
    start = _ONE_BYTE if len(header) == 1 else _TWO_BYTES << 8
    return FrameType.MESSAGE, int.from_bytes(header, "big") - start


def body_size(header: bytes, max_message_bytes: int) -> int:
    """The bytes that follow ``header``, once it is seen to be acceptable."""
    kind, bits = _read_header(header)
    size, most = (bits + 7) // 8, _MAX_BYTES.get(kind, max_message_bytes)
    if size > most:
        cause = f"the peer sent an oversized frame: {size:,} bytes, limit {most:,}"
        if kind is FrameType.MESSAGE:
            cause += phrase("; {max_message=} raises it")
        raise PeerError(cause)
    return size + _CRC.size if len(header) == _HEADER.size else size


def decode_frame(header: bytes, body: bytes) -> tuple[FrameType, Message]:
    if len(header) == _HEADER.size:
        body, checksum = body[: -_CRC.size], body[-_CRC.size :]
        if _CRC.pack(zlib.crc32(body, zlib.crc32(header))) != checksum:
            raise PeerError("the peer sent a garbled frame: its checksum is wrong")
    kind, bits = _read_header(header)
    return kind, Message(body, bits)


class Hello(NamedTuple):
    """The greeting. It is not metered, so nothing in it may depend on a party's constraints."""

    role: Role
    disclose: bool
    parameters: dict[str, str]  # each public parameter, or its digest
    max_bits: int | None = None
    unicode: str = unicodedata.unidata_version  # by which this side folds labels
    max_disclosed: int | None = None
    wants_core: bool = False
    is_schedule: bool = False  # this side has bars, fixed edges, slots or a plan

    @property
    def is_sitting(self) -> bool:
        return "settings.sitting" in self.parameters

    @property
    def command(self) -> str:
        if not self.is_sitting:
            return "party"
        return "ask" if self.role is Role.ALICE else "serve"

    def encode(self) -> bytes:
        document = {"role": str(self.role), "disclose": self.disclose, "public": self.parameters}
        document["unicode"] = self.unicode
        limits = {"max_bits": self.max_bits, "max_disclosed": self.max_disclosed}
        document |= {name: limit for name, limit in limits.items() if limit is not None}
        wishes = {"core": self.wants_core, "schedule": self.is_schedule}
        document |= {name: True for name, is_set in wishes.items() if is_set}
        return PREAMBLE + encode_frame(FrameType.HELLO, json.dumps(document).encode())

    @staticmethod
    def decode(payload: bytes) -> "Hello":
        try:
            document = json.loads(payload)
            role, disclose = Role[document["role"].upper()], document["disclose"]
            parameters, unicode = dict(document["public"].items()), str(document.get("unicode"))
            limits = bits, disclosed = document.get("max_bits"), document.get("max_disclosed")
            if (
                isinstance(disclose, bool)
                and set(map(type, parameters.values())) <= {str}
                and all(limit is None or (type(limit) is int and limit >= 0) for limit in limits)
            ):
                wishes = (document.get(name) is True for name in ("core", "schedule"))
                return Hello(role, disclose, parameters, bits, unicode, disclosed, *wishes)
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
            pass
        raise PeerError("the peer's greeting is garbled")

    def check(self, theirs: "Hello") -> None:
        if self.is_sitting != theirs.is_sitting:
            raise PeerError(
                f"this side runs {self.command}, and the peer {theirs.command}; "
                "ask goes with serve, and party with party"
            )
        if theirs.role is self.role and self.is_sitting:
            raise PeerError(f"both sides {self.command}; one must ask, and the other serve")
        if theirs.role is self.role:
            raise PeerError(f"both sides play {self.role}; one must be {self.role.peer}")
        differences = {}
        for name in sorted({*self.parameters, *theirs.parameters}):
            here, there = (hello.parameters.get(name, "not given") for hello in (self, theirs))
            if here != there:
                if name in _OPTIONS:
                    here, there = (value.replace("true", "given") for value in (here, there))
                is_short = max(len(here), len(there)) <= 48
                differences[name] = f" ({here} here, {there} there)" if is_short else ""
        for name, advice in _ROOT_CAUSES.items():
            if name in differences:
                shown = _OPTIONS.get(name, name)
                raise PeerError(
                    phrase("the two sides differ in {}{}; {}", shown, differences[name], advice)
                )
        if differences:
            named = ", ".join(name[:40] + differences[name] for name in list(differences)[:8])
            raise PeerError(f"the public parameters differ in {named}")
