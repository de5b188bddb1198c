"""What a peer's first bytes say is wrong, if they are not those that we expect. No I/O."""

from partlll._network.frames import MAGIC, PREAMBLE
from partlll._network.routes import Route
from partlll._phrases import phrase

_TLS_RECORDS = (b"\x15\x03", b"\x16\x03")  # an alert, a handshake
_TLS_ALERT = b"\x15\x03\x03\x00\x02\x02\x0a"  # fatal: unexpected message
_TLS_ADVICE = phrase("give both sides {cert}, {key} and {peer_cert}, or neither")
_SHOWN = 60


def rebuff(opening: bytes, route: Route) -> bytes:
    """An answer from which a peer learns that only one of us uses TLS. It holds nothing of ours."""
    if route.tls is None:
        return PREAMBLE if opening.startswith(_TLS_RECORDS) else b""
    return _TLS_ALERT if opening.startswith(MAGIC) else b""


def misfit(opening: bytes, route: Route) -> str | None:
    """Why a peer that starts with ``opening`` cannot be ours, if that shows."""
    if route.tls is None:
        if opening.startswith(_TLS_RECORDS):
            return "the peer uses TLS, and this side does not; " + _TLS_ADVICE
        if MAGIC.startswith(opening[: len(MAGIC)]):
            return None
    elif opening.startswith(MAGIC):
        return "this side uses TLS, and the peer does not; " + _TLS_ADVICE
    elif any(record.startswith(opening[:2]) for record in _TLS_RECORDS):
        return None
    text = opening.partition(MAGIC)[0].decode(errors="replace")
    shown = (text.strip().splitlines() or [text])[0][:_SHOWN]
    if route.via is not None:
        return phrase(
            "the {via} command printed {!r} before the peer's greeting, as a login banner does; "
            "only the peer, run with --stdio, may write to its standard output, so silence that "
            "text or send it to standard error, and use ssh without -t",
            shown,
        )
    if route.stdio:
        return (
            f"standard input has {shown!r} before the peer's greeting; it must carry nothing but "
            "the peer's output, so silence any login banner or wrapper that prints this"
        )
    advice = "; check the host and the port" if route.connect is not None else ""
    return f"the peer is not a partlll party: it sent {shown!r}{advice}"
