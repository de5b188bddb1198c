"""How two sides meet, or say why they cannot. Every peer is the test's own, on loopback."""

import errno
import os
import pty
import shlex
import shutil
import signal
import socket
import subprocess
import sys
import threading
import tty
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest
from support import COMMAND, cli, finish, spawn, wait_until
from two_sites import threads

import partlll
from partlll import InputError, PeerError
from partlll._api import parties
from partlll._engine.side import Role
from partlll._network import calling, meeting
from partlll._network.frames import Hello
from partlll._network.link import link_settings
from partlll._network.options import LinkOptions
from partlll._phrases import with_flags

PEER = shlex.join([*COMMAND, "party", "bob", "b.cnf", "--stdio", "-o", "b.out", "-q"])
# It leaves a child, a child with an empty environment that ignores SIGTERM, and an orphan.
BROOD = """
sleep 600 >/dev/null 2>&1 & echo $! >> pids
(trap '' TERM; exec env -i sleep 600 >/dev/null 2>&1) & echo $! >> pids
(sleep 600 >/dev/null 2>&1 & echo $! >> pids)
touch ready
"""


@pytest.fixture(autouse=True)
def shares(in_tmp, write):
    write("a.cnf", "p cnf 2 1 / 1 2 0"), write("b.cnf", "p cnf 2 1 / -1 0")


def play(role, **keywords):
    return partlll.party(role, f"{role[0]}.cnf", **{"timeout": 600, "peer_timeout": 600} | keywords)


def failure(role, **keywords):
    with pytest.raises(partlll.PartlllError) as caught:
        play(role, **keywords)
    return with_flags(caught.value)


@pytest.fixture
def listening():
    """Starts Alice in a thread, and gives her port and her future result."""
    with ThreadPoolExecutor(1) as pool:

        def start(**keywords):
            port = Future()
            keywords = {"listen": 0, "peer_timeout": 120} | keywords
            alice = pool.submit(
                play, "alice", on_listening=lambda _, at: port.set_result(at), **keywords
            )
            return port.result(120), alice

        yield start


@pytest.fixture
def unused_port():
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        yield ours.getsockname()[1]


def resolve_to(monkeypatch, ports):
    """The host's addresses differ in their ports, so that all are ours."""
    found = [(socket.AF_INET, socket.SOCK_STREAM, 6, "", ("127.0.0.1", port)) for port in ports]
    monkeypatch.setattr(socket, "getaddrinfo", lambda *_, **__: found)
    monkeypatch.setattr(calling, "_HEAD_START", 0.01)


SEVERAL = {"connect": "several.invalid:7", "insecure": True}


def test_a_host_with_several_addresses_is_called_until_it_listens(monkeypatch, unused_port):
    real, calls = calling._call_once, []

    async def call_once(family, address):
        calls.append(address[1])
        return await real(family, address)

    monkeypatch.setattr(calling, "_call_once", call_once)
    with socket.socket() as late, ThreadPoolExecutor(1) as pool:
        late.bind(("127.0.0.1", 0))
        resolve_to(monkeypatch, [unused_port, port := late.getsockname()[1]])
        bob = pool.submit(play, "bob", **SEVERAL)
        wait_until(lambda: calls.count(port) > 1 or bob.done())
        assert not bob.done()
        late.listen()
        with late.accept()[0] as connection:
            assert play("alice", socket=connection).solution == bob.result().solution == [-1, 2]


def test_a_dead_address_holds_up_no_other(monkeypatch, listening):
    real, (port, alice) = calling._call_once, listening()

    async def call_once(family, address):
        if address[1] == "silent":
            await calling.asyncio.Future()
        if address[1] == "unreachable":
            raise OSError(errno.ENETUNREACH, "")
        return await real(family, address)

    monkeypatch.setattr(calling, "_call_once", call_once)
    resolve_to(monkeypatch, ["unreachable"])
    assert failure("bob", **SEVERAL).endswith("several.invalid:7: Network is unreachable")
    resolve_to(monkeypatch, ["silent", "unreachable", port])
    assert play("bob", **SEVERAL).solution == alice.result().solution


def test_a_name_that_does_not_resolve(monkeypatch):
    released = threading.Event()

    def unknown(*_):
        released.wait()
        raise socket.gaierror(socket.EAI_NONAME, "Name not known")

    monkeypatch.setattr(socket, "getaddrinfo", unknown)
    assert "no peer greeted us" in failure("bob", **SEVERAL, peer_timeout=0.1)
    released.set()
    assert "cannot be resolved (Name not known)" in failure("bob", **SEVERAL)


def test_a_peer_may_take_longer_than_the_search_to_greet():
    assert link_settings(LinkOptions(listen="0"), 2)[1:3] == (17, 2)
    assert link_settings(LinkOptions(via="peer"), 2)[1:3] == (60, 2)
    assert link_settings(LinkOptions(via="peer", peer_timeout=5), 2)[1:3] == (5, 5)


def shell(script):
    Path("script").write_text(script)
    return "sh script"


def is_running(pid):
    try:
        return psutil.Process(int(pid)).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def assert_brood_ends():
    pids = Path("pids").read_text().split()
    assert len(pids) == 3
    wait_until(lambda: not any(map(is_running, pids)))


def test_a_failed_command_leaves_no_process():
    assert "printed 'no'" in failure("alice", via=shell(BROOD + "echo no; wait"))
    assert_brood_ends()


@pytest.mark.parametrize("front_end", ["python", "command"])
def test_the_command_runs_while_we_read_and_ends_if_we_cannot(monkeypatch, front_end):
    def read_side(*_):
        wait_until(Path("ready").exists)
        raise InputError("unreadable")

    monkeypatch.setattr("partlll._api.sides.read_side", read_side)
    monkeypatch.setattr(parties, "read_side", read_side)
    via = shell(BROOD + "wait")
    if front_end == "python":
        assert failure("alice", via=via) == "unreadable"
    else:
        assert cli("party", "alice", "a.cnf", "--via", via).stderr == "error: unreadable\n"
    assert_brood_ends()


def default_signals():
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_DFL)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_the_wait_and_the_command(number):
    via = ["--via", shell(f"head -c 1 >/dev/null {BROOD} wait"), "--peer-timeout", "inf", "-q"]
    alice = spawn("party", "alice", "a.cnf", *via, preexec_fn=default_signals)
    wait_until(Path("ready").exists)
    alice.send_signal(number)
    assert finish(alice) == (128 + number, "", "interrupted\n" * (number == signal.SIGINT))
    assert_brood_ends()


def test_a_command_may_ask_for_a_password_and_leave_a_daemon():
    daemon = (
        "import os, time; os.setsid(); open('daemon', 'w').write(str(os.getpid())); time.sleep(600)"
    )
    script = f"""
    {shlex.join([sys.executable, "-c", daemon])} >/dev/null 2>&1 &
    (sleep 600 >/dev/null 2>&1 & echo $! > orphan)
    until test -s daemon; do sleep 0.05; done
    read word </dev/tty && test $word = sesame && {PEER}
    """
    keyboard, terminal = pty.openpty()
    os.write(keyboard, b"sesame\n")
    # The terminal stays open past Alice's end, or its hang-up would end the orphan for her.
    alice = shlex.join([*COMMAND, "party", "alice", "a.cnf", "-o", "a.out", "--via", shell(script)])
    login = subprocess.Popen(
        ["sh", "-c", f"{alice}; echo $? > status; read word"],
        preexec_fn=lambda: os.login_tty(terminal),
    )
    try:
        assert wait_until(lambda: Path("status").exists() and Path("status").read_text()) == "10\n"
        assert is_running(Path("daemon").read_text())
        wait_until(lambda: not is_running(Path("orphan").read_text()))
    finally:
        os.kill(int(Path("daemon").read_text()), signal.SIGKILL)
        os.write(keyboard, b"\n")
        login.wait()
        os.close(keyboard), os.close(terminal)


def test_a_peer_in_the_background_is_waited_for(monkeypatch):
    monkeypatch.setattr(meeting, "_MOMENT", 0)
    via = shell(f"exec 3<&0; ({PEER} <&3 & exec >&-; wait; sleep 0.3; touch done) &")
    assert play("alice", via=via).solution == [-1, 2] and Path("done").exists()


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("echo; echo Welcome to Oslo; cat", "printed 'Welcome to Oslo' before the peer's greeting"),
        (
            "printf '> '; cat >/dev/null",
            "printed '>' before the peer's greeting, as a login banner",
        ),
        ("true", "the --via command exited with status 0; it must run partlll party"),
        ("exit 255", "the --via command exited with status 255; see what it printed"),
    ],
)
def test_a_command_that_is_no_peer(script, cause):
    assert cause in (said := failure("alice", via=shell(script))) and "TLS" not in said


@pytest.mark.parametrize(
    ("redirection", "cause"),
    [("</dev/null", "input is /dev/null"), ("<&-", "input is closed"), ("", "input has ended")],
)
def test_standard_input_that_has_ended(redirection, cause):
    command = f"true | {PEER} --peer-timeout inf {redirection}"
    run = subprocess.run(command, shell=True, capture_output=True, timeout=120, check=False)
    assert run.returncode == 1 and cause.encode() in run.stderr and run.stderr.count(b"\n") == 1


def test_a_file_or_a_terminal_is_no_peer():
    keyboard, terminal = pty.openpty()
    with Path("a.cnf").open() as file, os.fdopen(keyboard), os.fdopen(terminal) as typed:
        assert list(map(meeting._why_no_peer, (file, typed))) == ["is a file", "is a terminal"]
        tty.setraw(terminal)  # a serial line
        assert meeting._why_no_peer(typed) is None


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    if not shutil.which("openssl"):
        pytest.skip("needs openssl")
    folder = tmp_path_factory.mktemp("keys")
    make = "req -x509 -newkey ed25519 -nodes -subj /CN={0} -keyout {0}.key -out {0}.crt"
    lock = "pkey -in alice.key -aes256 -passout pass:sesame -out locked.key"
    for command in (*map(make.format, ("alice", "bob")), lock):
        subprocess.run(["openssl", *command.split()], cwd=folder, check=True, capture_output=True)
    return lambda *names: {
        option: folder / name
        for option, name in zip(("cert", "key", "peer_cert"), names, strict=True)
    }


ALICES, BOBS = ("alice.crt", "alice.key", "bob.crt"), ("bob.crt", "bob.key", "alice.crt")


@pytest.mark.parametrize(
    ("cert", "key", "cause"),
    [
        ("alice.crt", "locked.key", r"locked.key: .* is encrypted.*openssl pkey -in \S*locked.key"),
        ("alice.crt", "bob.key", r"bob.key: .* not the key of \S*alice.crt"),
        ("alice.crt", "bob.crt", "bob.crt: .* no PEM private key"),
        ("alice.key", "alice.crt", "alice.key: .* no PEM certificate"),
        ("alice.crt", "lost.key", "lost.key: .* No such file"),
        ("lost.crt", "alice.key", "lost.crt: .* No such file"),
    ],
)
def test_credentials_that_cannot_be_used(keys, cert, key, cause):
    with pytest.raises(InputError, match=cause):
        play("alice", listen=0, **keys(cert, key, "bob.crt"))


@pytest.mark.parametrize("listener_is_secure", [False, True])
def test_both_sides_say_that_only_one_uses_tls(keys, listening, listener_is_secure):
    causes = ["the peer uses TLS, and this side does not", "this side uses TLS, and the peer does"]
    alices, bobs = (keys(*ALICES), keys(*BOBS)) if listener_is_secure else ({}, {})
    with pytest.warns(UserWarning, match=f"turned away: {causes[listener_is_secure]}"):
        port, alice = listening(**alices)
        said = failure("bob", connect=port, **({} if bobs else keys(*BOBS)))
        assert play("bob", connect=port, **bobs).solution == alice.result().solution
    assert causes[not listener_is_secure] in said and "give both sides --cert" in said


def test_each_side_says_whose_certificate_is_refused(keys):
    wrong = keys("alice.crt", "alice.key", "alice.crt")
    alice, bob = threads("a.cnf", "b.cnf", only_alice=wrong, only_bob=keys(*BOBS))
    assert "the peer's certificate is not the one in peer_cert" in str(alice)
    assert "the peer refused our certificate" in str(bob)


def test_a_mismatch_of_ids_names_the_option():
    with pytest.raises(PeerError) as caught:
        Hello(Role.ALICE, False, {"settings.by_id": "true"}).check(Hello(Role.BOB, False, {}))
    assert "differ in --id (given here, not given there); give it" in with_flags(caught.value)


@pytest.mark.parametrize("names", ["", "c 1 TAR / c 2 ZIP / "])
def test_a_public_file_warns_that_names_go_unused(write, names):
    write("a.cnf", names + "p cnf 2 1 / 1 2 0")
    write("p", '{"version": 1, "problem": "sat", "variables": 2}')
    said = cli("party", "alice", "a.cnf", "--public", "p", "--via", "true").stderr
    assert ("with --public they are matched by number" in said) == bool(names)
