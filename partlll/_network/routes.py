"""The ways to reach the peer, and the rule that plain TCP stays on loopback."""

import ipaddress
import re
import shlex
import socket
import ssl
from pathlib import Path
from typing import NamedTuple, NoReturn

from partlll._errors import InputError
from partlll._network.options import LinkOptions
from partlll._phrases import phrase

_CERTIFICATE = re.compile(f"{ssl.PEM_HEADER}.*?{ssl.PEM_FOOTER}", re.DOTALL)


class Tls(NamedTuple):
    """OpenSSL would accept any certificate that the peer's has signed, so we also compare it."""

    context: ssl.SSLContext
    pinned: bytes  # the peer's certificate, in DER


class Credentials(NamedTuple):
    cert: Path
    key: Path
    peer_cert: Path

    def load(self, *, server: bool) -> Tls:
        """Mutual TLS 1.3. The peer is known by its certificate, not by a host name."""
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER if server else ssl.PROTOCOL_TLS_CLIENT)
        context.minimum_version = ssl.TLSVersion.TLSv1_3
        context.check_hostname = False
        context.verify_mode = ssl.CERT_REQUIRED
        context.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN
        if server:
            context.num_tickets = 0
        try:
            context.load_cert_chain(self.cert, self.key, password=self._refuse_passphrase)
        except OSError as error:  # it does not say which file is at fault
            _trust(context, self.cert)
            why = error.strerror
            if isinstance(error, ssl.SSLError):
                is_other = error.reason in ("KEY_VALUES_MISMATCH", "NO_CERTIFICATE_ASSIGNED")
                why = f"it is not the key of {self.cert}" if is_other else error.reason
            raise _unusable(self.key, why or "it holds no PEM private key") from None
        return Tls(context, _trust(context, self.peer_cert))

    def _refuse_passphrase(self) -> NoReturn:
        """OpenSSL asks only if the key is encrypted."""
        remedy = shlex.join(["openssl", "pkey", "-in", str(self.key), "-out", "plain.key"])
        cause = "the key is encrypted, and partlll asks for no passphrase"
        raise _unusable(self.key, f"{cause}; make a plain copy with: {remedy}")


def _unusable(file: Path, why: object) -> InputError:
    return InputError(f"{file}: cannot use for TLS: {why}")


def _trust(context: ssl.SSLContext, file: Path) -> bytes:
    """Have ``context`` trust the first certificate in ``file``, and return that in DER."""
    try:
        found = _CERTIFICATE.search(file.read_text("latin-1"))
        if found is None:
            raise _unusable(file, "it holds no PEM certificate")
        context.load_verify_locations(cadata=found[0].encode("ascii", "replace").decode())
    except ssl.SSLError:
        raise _unusable(file, "its certificate is damaged") from None
    except OSError as error:
        raise _unusable(file, error.strerror) from None
    return ssl.PEM_cert_to_DER_cert(found[0])


def _credentials(*files: Path | None) -> Credentials | None:
    """From our certificate, its key and the peer's certificate, if any of them is given."""
    given = [file for file in files if file is not None]
    if 0 < len(given) < len(files):
        raise InputError(phrase("TLS needs all of {cert}, {key} and {peer_cert}"))
    return Credentials(*given) if given else None


class Route(NamedTuple):
    listen: str | None = None
    connect: str | None = None
    stdio: bool = False
    via: str | None = None
    tls: Credentials | None = None
    connection: socket.socket | None = None  # the caller's, who has connected it and will close it


def parse_address(address: str) -> tuple[str, int]:
    """A bare port, like ``localhost``, means 127.0.0.1."""
    host, _, port = address.rpartition(":")
    if not (port.isascii() and port.isdigit() and len(port) < 6 and int(port) < 65536):
        raise InputError(f"expected PORT or HOST:PORT, not {address!r}")
    return "127.0.0.1" if host.lower() in ("", "localhost") else host.strip("[]"), int(port)


def _is_loopback(host: str) -> bool:
    """Decided from the text alone: a name could resolve to anything."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def command_words(command: str) -> list[str]:
    """Split as a shell would, but no shell runs it."""
    try:
        words = shlex.split(command)
    except ValueError as error:
        raise InputError(phrase("cannot read the {via} command: {}", error)) from None
    if not words:
        raise InputError(phrase("{via} needs a command"))
    return words


def _check_connection(connection: object) -> None:
    if isinstance(connection, ssl.SSLSocket):
        raise InputError("give the plain socket; for TLS over it, add cert, key and peer_cert")
    if not isinstance(connection, socket.socket) or connection.type != socket.SOCK_STREAM:
        raise InputError("the socket must be a stream socket, such as TCP or socket.socketpair()")
    try:
        connection.getpeername()
    except OSError:
        raise InputError("the socket is not connected") from None


def checked_route(link: LinkOptions) -> Route:
    tls = _credentials(link.cert, link.key, link.peer_cert)
    route = Route(link.listen, link.connect, link.stdio, link.via, tls, link.socket)
    ways = [route.listen, route.connect, route.stdio or None, route.via, route.connection]
    if sum(way is not None for way in ways) != 1:
        raise InputError(
            phrase("give exactly one of {listen=}, {connect=}, {stdio=True} and {via=}")
        )
    address = route.connect if route.listen is None else route.listen
    if route.connection is not None:
        _check_connection(route.connection)
    elif address is None:
        if route.tls is not None:
            raise InputError(phrase("TLS is for {listen=} and {connect=}"))
        if route.via is not None:
            command_words(route.via)
    elif not (_is_loopback(parse_address(address)[0]) or route.tls or link.insecure):
        advice = phrase("TLS ({cert}, {key} and {peer_cert}) or an explicit {insecure=True}")
        raise InputError(f"{address} is not a loopback address, so it needs " + advice)
    return route
