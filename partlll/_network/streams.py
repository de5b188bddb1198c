"""A byte stream to the peer, which counts what really crosses it, with or without TLS."""

import asyncio
import ssl
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import TypeVar

from partlll._codes.bits import Message
from partlll._errors import PeerError
from partlll._network import frames
from partlll._network.routes import Tls
from partlll._phrases import phrase

Value = TypeVar("Value")
_CHUNK = 1 << 18
_OPENING = 200


def _tls_failure(error: ssl.SSLError) -> PeerError:
    reason = str(error.reason)
    if isinstance(error, ssl.SSLCertVerificationError):
        why = phrase("the peer's certificate is not the one in {peer_cert}")
        if "expired" in error.verify_message or "not yet valid" in error.verify_message:
            why = phrase("the peer's {}", error.verify_message)
    elif "ALERT" in reason and reason.endswith(("CA", "CERTIFICATE", "UNKNOWN", "DECRYPT_ERROR")):
        why = phrase("the peer refused our certificate; its {peer_cert} must be our {cert}")
    else:
        why = phrase("OpenSSL reports {}; check both sides' certificates", reason)
    return PeerError("TLS failed: " + why)


class Stream:
    def __init__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._reader, self._writer = reader, writer
        self._tls: ssl.SSLObject | None = None
        self._incoming, self._outgoing = ssl.MemoryBIO(), ssl.MemoryBIO()
        self.sent = self.received = 0
        self.opening = b""  # the first bytes that came, as they were on the wire

    async def secure(self, tls: Tls, *, server: bool) -> None:
        """TLS runs over memory buffers, so that its own bytes are counted too."""
        self._tls = tls.context.wrap_bio(self._incoming, self._outgoing, server_side=server)
        await self._drive(self._tls.do_handshake)
        if self._tls.getpeercert(binary_form=True) != tls.pinned:
            raise PeerError(
                phrase("TLS failed: the peer's certificate is not the one in {peer_cert}")
            )

    def write_raw(self, data: bytes) -> None:
        if data and not self._writer.is_closing():
            self.sent += len(data)
            self._writer.write(data)

    async def _read_raw(self, most: int) -> bytes:
        try:
            data = await self._reader.read(most)
        except OSError:
            data = b""
        if self.received < _OPENING:
            self.opening += data[: _OPENING - self.received]
        self.received += len(data)
        if not data:
            raise EOFError
        return data

    async def _drive(self, operation: Callable[[], Value]) -> Value:
        while True:
            try:
                return operation()
            except ssl.SSLWantReadError:
                pass
            except ssl.SSLError as error:
                raise _tls_failure(error) from None
            finally:
                self.write_raw(self._outgoing.read())
            self._incoming.write(await self._read_raw(_CHUNK))

    def write(self, data: bytes) -> None:
        """Queue ``data``. A peer that has gone shows when we next read."""
        if self._tls is not None:
            with suppress(ssl.SSLError):
                self._tls.write(data)
            data = self._outgoing.read()
        self.write_raw(data)

    async def read(self, size: int) -> bytes:
        """Exactly ``size`` bytes, or ``EOFError``. Memory grows only as they arrive."""
        data, tls = bytearray(), self._tls
        while len(data) < size:
            most = min(size - len(data), _CHUNK)
            more = await (
                self._read_raw(most) if tls is None else self._drive(partial(tls.read, most))
            )
            if not more:
                raise EOFError
            data += more
        return bytes(data)

    async def complete_opening(self) -> None:
        """Of a peer that is not ours: take in what else it has just said."""
        with suppress(EOFError, TimeoutError):
            await asyncio.wait_for(self._read_raw(_OPENING), 0.1)

    async def read_frame(self, max_message_bytes: int) -> tuple[frames.FrameType, Message]:
        """The next frame, or ``EOFError`` if the stream ends before it."""
        header = await self.read(1)
        try:
            header += await self.read(frames.header_size(header[0]) - 1)
            body = await self.read(frames.body_size(header, max_message_bytes))
        except EOFError:
            raise PeerError("the peer closed the connection in the middle of a frame") from None
        return frames.decode_frame(header, body)

    async def finish(self) -> None:
        """Send what is queued, then read to the end, lest a reset discard our last frame."""
        with suppress(EOFError, OSError):
            self._writer.write_eof()
            while True:
                await self._read_raw(_CHUNK)

    def close(self) -> None:
        if not self._writer.is_closing() or self._writer.transport.get_write_buffer_size():
            self._writer.transport.abort()
