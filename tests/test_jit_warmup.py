"""`partlll compile`, and the helpers that compile beside a run."""

import pkgutil
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from pathlib import Path

import pytest
import signatures
from support import cli, wait_until

import partlll
from partlll import _jit
from partlll._choices import ProblemName
from partlll._jit import cache, loader
from partlll._jit.paths import VARIABLE, KernelPath, choice
from partlll._jit.settings import IS_DISABLED
from partlll._warmup import ahead, catalog, everything, helper

pytestmark = pytest.mark.skipif(IS_DISABLED, reason="nothing is compiled")

DATA = Path(__file__).parents[1] / "data"
SMALL = [*catalog.lines("partlll._coins:"), *catalog.lines("partlll._instances.checker:")]


@pytest.fixture
def empty(tmp_path, monkeypatch):
    """A cache with nothing in it, and a catalog of a few small kernels."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "list").write_text("\n".join(SMALL))
    monkeypatch.setattr(catalog, "PATH", tmp_path / "list")
    monkeypatch.setattr(_jit.compilations, "announce", lambda: None)  # an earlier command's
    cache.own_folder.cache_clear()
    yield cache.first_folder()
    cache.own_folder.cache_clear()


@pytest.fixture
def on_the_fast_path(monkeypatch):
    """Whatever the test then chooses is undone."""
    monkeypatch.setattr(choice, "_path", KernelPath.FAST)
    monkeypatch.setattr(choice, "reason", None)


def test_every_kernel_is_listed_and_every_line_is_a_kernel():
    root = Path(partlll.__file__).parent
    for package in (root, *(Path(each) / "formats" for each in partlll.__path__)):
        prefix = "partlll" if package == root else "partlll.formats"
        for path in package.rglob("*.py"):
            if "@kernel" in path.read_text("utf-8"):
                parts = path.relative_to(package).with_suffix("").parts
                import_module(".".join([prefix, *parts]).removesuffix(".__init__"))
    advice = "run a test that calls it with --update-signatures"
    assert [line for line in catalog.lines() if not signatures.fits(line)] == [], advice
    listed = {pkgutil.resolve_name(line.split()[0]) for line in catalog.lines()}
    unlisted = [each.py_func for each in signatures.loaded_kernels() - listed]
    assert listed and not unlisted, advice


def test_lines_are_read_as_they_were_written():
    strided = SMALL[0].replace('[:]"', '[:,:] strided"')
    for line in [*catalog.lines(), strided]:
        assert str(catalog.Entry.parse(line)) == line


def test_every_guess_names_a_kernel():
    assert ahead.LIKELY.keys() == set(ProblemName)
    for names in ahead.LIKELY.values():
        assert [name for name in names if not catalog.lines(f"partlll.{name}")] == []


@pytest.mark.parametrize("path", KernelPath)
def test_compile_fills_the_cache_and_says_where(empty, monkeypatch, path):
    monkeypatch.setenv(VARIABLE, path)
    monkeypatch.setattr(choice, "_path", None)
    before, first = _jit.compilations.seconds, cli("compile")
    assert first.exit_code == 0 and _jit.compilations.seconds == before  # helpers did it all
    assert first.stderr.startswith(f"compiling: 0 of {len(SMALL)} inner loops are ready\n")
    assert f"all {len(SMALL)} inner loops are in {empty} ({len(SMALL)} compiled" in first.stderr
    names = {catalog.Entry.parse(line).file_name(path) for line in SMALL}
    assert {file.name for file in empty.iterdir()} == names
    assert cli("compile").stderr == f"all {len(SMALL)} inner loops are in {empty} (as before)\n"


def test_compile_needs_no_helpers_and_can_be_quiet(empty, monkeypatch):
    monkeypatch.setattr(sys, "executable", str(empty / "no-such-python"))
    result = cli("compile", "--quiet")
    assert (result.exit_code, result.output) == (0, "")
    assert len(list(empty.iterdir())) == len(SMALL)


def test_compile_does_not_settle_for_another_folder(empty):
    empty.parent.write_text("a file is in the way")
    result = cli("compile")
    assert result.exit_code == 1
    assert result.stderr.startswith(f"error: cannot write to the cache in {empty.parent}: ")


def test_compile_says_if_the_compiler_is_switched_off(monkeypatch):
    monkeypatch.setattr(everything, "IS_DISABLED", True)
    result = cli("compile")
    assert result.exit_code == 1 and "NUMBA_DISABLE_JIT" in result.stderr


def test_a_helper_outlives_the_thread_that_started_it(empty):
    def start():
        started = helper.Helper(SMALL, choice.path())
        wait_until(lambda: any(empty.glob("*")))
        return started

    with ThreadPoolExecutor(1) as pool:
        started = pool.submit(start).result()
    wait_until(lambda: not started.is_working)
    assert len(list(empty.iterdir())) == len(SMALL)


@pytest.mark.parametrize(
    ("cores", "is_kept", "misses", "count"),
    [(2, True, 3, 1), (64, True, 1, 3), (1, True, 1, 0), (2, False, 1, 0), (2, True, 0, 0)],
)
def test_helpers_need_a_miss_a_core_and_a_cache(monkeypatch, cores, is_kept, misses, count):
    events = []

    class Helper:
        def __init__(self, lines, path):
            events.append("start")

        def stop(self):
            events.append("stop")

    monkeypatch.setattr(helper, "Helper", Helper)
    monkeypatch.setattr(helper, "usable_cores", lambda: cores)
    monkeypatch.setattr(ahead, "keeps_kernels", lambda: is_kept)
    with ahead.compiling_ahead(ProblemName.SAT):
        for _ in range(misses):
            _jit.compilations.on_miss()
    _jit.compilations.on_miss()
    assert events == ["start"] * count + ["stop"] * count


def test_helpers_are_replaced_when_the_run_falls_back(monkeypatch, on_the_fast_path):
    started = []

    class Helper:
        def __init__(self, lines, path):
            self.path, self.is_working = path, True
            started.append(self)

        def stop(self):
            self.is_working = False

    monkeypatch.setattr(helper, "Helper", Helper)
    monkeypatch.setattr(helper, "usable_cores", lambda: 2)
    monkeypatch.setattr(choice, "warn", lambda _: None)
    with ahead.compiling_ahead(ProblemName.SAT):
        _jit.compilations.on_miss()
        choice.fall_back("failed")
        _jit.compilations.on_miss()
        _jit.compilations.on_miss()
        assert [(each.path, each.is_working) for each in started] == [
            (KernelPath.FAST, False),
            (KernelPath.PLAIN, True),
        ]


def test_compile_fills_the_plain_cache_if_kernels_do_not_link(empty, monkeypatch, on_the_fast_path):
    monkeypatch.setattr(loader, "missing_symbols", lambda _: ["absent"])
    result = cli("compile", "--quiet")
    (notice,) = result.stderr.splitlines()
    assert result.exit_code == 0 and notice.startswith("warning: using plain Numba")
    for line in SMALL:
        assert cache.read_from(empty, catalog.Entry.parse(line).file_name(KernelPath.PLAIN))


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_ctrl_c_ends_compile_and_its_helpers(empty):
    command = [sys.executable, "-m", "partlll", "compile"]
    restore = lambda: signal.signal(signal.SIGINT, signal.default_int_handler)  # noqa: E731
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, preexec_fn=restore) as run:
        assert run.stderr.readline().startswith("compiling: 0 of")
        helpers = Path(f"/proc/{run.pid}/task/{run.pid}/children").read_text().split()
        run.send_signal(signal.SIGINT)
        assert (run.stderr.read().splitlines()[-1], run.wait()) == ("interrupted", 130)
    assert helpers and not any(Path("/proc", each).exists() for each in helpers)
