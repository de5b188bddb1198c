"""Ways to run both sides of `party`, on loopback or over a pair of sockets."""

import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from support import cli, finish, listen

import partlll

# No test waits for these to pass, so a slow machine must not reach them.
PATIENT = ["--timeout", 600, "--peer-timeout", 600]


class Ended(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def said(self):
        """Standard error, with wrapped lines joined."""
        return " ".join(self.err.split())


def arguments(role, *given):
    """A side that writes ROLE.out, ROLE.json and ROLE.transcript."""
    files = ["-o", f"{role}.out", "--report", f"{role}.json", "--transcript", f"{role}.transcript"]
    return ["party", role, *PATIENT, *files, *given]


def call(port, role, *given):
    """Play a side in this process, against one that listens."""
    result = cli(*arguments(role, *given), "--connect", port)
    return Ended(result.exit_code, result.stdout, result.stderr)


def processes(alice, bob, both=()):
    """Alice listens in a process of her own, and Bob calls from this one."""
    listener, port = listen(*arguments("alice", *alice, *both))
    try:
        caller = call(port, "bob", *bob, *both)
        return Ended(*finish(listener)), caller
    finally:
        listener.kill()


def dealt(role, folder="d"):
    """The share and the public file that `split` wrote."""
    (share,) = Path(folder).glob(f"{role}.*")
    return [share, "--public", f"{folder}/public.json"]


def side(role, *flags):
    """The arguments of a side whose files are in the folder ``d``."""
    return arguments(role, *dealt(role), *flags)


def both(alice, bob):
    return processes([*dealt("alice"), *alice], [*dealt("bob"), *bob])


def threads(alice, bob, *, only_alice=None, only_bob=None, **both):
    """Each side's ``Result`` from ``partlll.party``, or the error that it raised."""

    def play(role, share, connection, own):
        keywords = {"timeout": 600, "peer_timeout": 600} | both | (own or {})
        with connection:
            try:
                return partlll.party(role, share, socket=connection, **keywords)
            except partlll.PartlllError as error:
                return error

    one, other = socket.socketpair()
    with ThreadPoolExecutor(1) as pool:
        second = pool.submit(play, "bob", bob, other, only_bob)
        return play("alice", alice, one, only_alice), second.result()


@contextmanager
def sitting(ours, theirs, *, only_asker=None, only_server=None, **both):
    """A ``Solver``, and the future of the ``Result`` of its server, who runs in a thread."""
    both = {"timeout": 600, "peer_timeout": 600} | both
    one, other = socket.socketpair()
    with one, other, ThreadPoolExecutor(1) as pool:
        server = pool.submit(partlll.serve, theirs, socket=other, **both | (only_server or {}))
        with partlll.Solver(bootstrap_with=ours, socket=one, **both | (only_asker or {})) as solver:
            yield solver, server
