"""When the kernels leave the fast path for the plain one, and that nothing else changes then."""

import ctypes
import os
import re
import shlex
import shutil
import sys
import threading
import warnings

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import COMMAND, DATA, ROOT, finish, spawn

from partlll import _jit
from partlll._errors import PartlllError
from partlll._jit import cache, compiler, layout, loader, paths
from partlll._jit.paths import VARIABLE, KernelPath, choice

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")

# Each is run as `sitecustomize`, and so reaches helpers and workers too.
DELETED_CLASS = "import numba.core.codegen; del numba.core.codegen.CPUCodeLibrary"
WRONG_LAYOUT = """
import ctypes
from partlll._jit import layout
header, data, *others = layout.ArrayFields._fields_
class Shifted(ctypes.Structure):
    _fields_ = [header, *others, data]
layout.ArrayFields = Shifted
"""
NEW_NUMBA = "from partlll._jit import paths; paths.NEWEST_NUMBA = (0, 1)"
NOTICE = "warning: using plain Numba, since partlll's fast path "


def environment(folder, fault, **more):
    (folder / "sitecustomize.py").write_text(fault)
    path = os.pathsep.join([str(folder), *filter(None, [os.environ.get("PYTHONPATH")])])
    # Bytecode of an earlier fault could pass for this one's.
    return os.environ | {"PYTHONPATH": path, "PYTHONDONTWRITEBYTECODE": "1"} | more


def readme_commands():
    """Of its two sites, Alice starts Bob, so that no port is needed."""
    text = (ROOT / "README.md").read_text()
    *alone, alice, bob = re.findall(r"(?m)^(?:\$ )?partlll (.* -o .*)", text)
    bob = shlex.join(COMMAND) + " " + re.sub(r"--connect \d+", "--stdio --quiet --seed 1", bob)
    alice = re.sub(r"--listen \d+", "--seed 1", alice)
    return [*map(shlex.split, alone), [*shlex.split(alice), "--via", bob]]


def run_readme(folder, fault, **variables):
    """All that the examples print and write, and apart from that, their notices."""
    folder.mkdir()
    (folder / "data").symlink_to(DATA)
    outputs, notices = [], []
    for command in readme_commands():
        process = spawn(*command, cwd=folder, env=environment(folder, fault, **variables))
        status, out, err = finish(process)
        lines = err.splitlines()
        notices.append([line for line in lines if line.startswith((NOTICE, "compiling"))])
        # Times, lines of progress, and the bytes that keep a link alive differ from run to run.
        varying = re.compile(rf"{NOTICE}|compiling|time |wire |\d+ s: ")
        outputs.append((status, out, [line for line in lines if not varying.match(line)]))
    files = {file.name: file.read_bytes() for file in folder.glob("*.t??")}
    return (outputs, files), notices


def test_the_readmes_examples_give_the_same_on_the_plain_path(tmp_path):
    """It is one test so that the plain kernels are compiled once."""
    variables = {VARIABLE: "fast", "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    usual, notices = run_readme(tmp_path / "usual", "", **{VARIABLE: "fast"})
    assert [status for status, _, _ in usual[0]] == [10, 0, 10] and len(usual[1]) == 4
    assert NOTICE not in str(notices)

    def notices_under(name, fault):
        outcome, notices = run_readme(tmp_path / name, fault, **variables)
        assert outcome == usual
        return [[line.removeprefix(NOTICE) for line in run] for run in notices]

    def count(cause, runs):
        return [sum(line.startswith(cause) for line in run) for run in runs]

    once_a_process = [1, 1, 2]
    cold = notices_under("deleted", DELETED_CLASS)
    assert count("could not be imported (AttributeError", cold) == once_a_process
    # A later run neither compiles nor says that it does.
    again = environment(tmp_path / "deleted", DELETED_CLASS, **variables)
    _, _, err = finish(spawn(*readme_commands()[0], cwd=tmp_path / "deleted", env=again))
    assert err.count(NOTICE) == 1 and "compiling" not in err
    # With a wrong layout, the fast path's kernels must not run even if they are in the cache.
    (folder,) = (tmp_path / "cache").iterdir()
    for file in cache.own_folder().glob("*-fast-" + "?" * 32):
        shutil.copy(file, folder)
    assert count("does not know how", notices_under("layout", WRONG_LAYOUT)) == once_a_process


def test_the_workers_of_a_sweep_give_one_notice_between_them(tmp_path, write):
    formula = write("f.cnf", "p cnf 2 2 / 1 2 0 / -1 0")
    only_in_workers = f"import sys\nif 'partlll._children' in sys.orig_argv:\n    {NEW_NUMBA}"
    variables = environment(tmp_path, only_in_workers, PYTHONWARNINGS="error::RuntimeWarning")
    variables.pop(VARIABLE, None)
    words = ["--solvers", "minisat", "--seeds", 3, "--jobs", 2, "--quiet", "-o", tmp_path / "rows"]
    status, _, err = finish(spawn("sweep", formula, *words, env=variables))
    assert (status, err.count(NOTICE)) == (0, 1)
    assert (tmp_path / "rows").read_text().count('"solved"') == 3


@pytest.fixture
def notices(tmp_path, monkeypatch):
    """A process that has not chosen yet, with a tested Numba and platform, and an empty cache."""
    heard = []
    monkeypatch.delenv(VARIABLE, raising=False)
    monkeypatch.setattr(cache, "_folders", lambda: iter([tmp_path]))
    monkeypatch.setattr(cache, "own_folder", lambda: tmp_path)
    monkeypatch.setattr(paths, "numba_version", lambda: "0.61.0")
    monkeypatch.setattr(paths, "PLATFORMS", [f"{sys.platform} on {os.uname().machine}"])
    monkeypatch.setattr(_jit.compilations, "announce", lambda: None)
    for name, value in {"_path": None, "reason": None, "warn": heard.append}.items():
        monkeypatch.setattr(choice, name, value)
    return heard


def adder(amount):
    return _jit.kernel(lambda items: items[0] + amount)


def raising(error):
    def fail(*_):
        raise error

    return fail


ONE = np.array([1])


@pytest.mark.parametrize(
    ("version", "variable", "path", "notice_count"),
    [
        ("0.61.0", "", "fast", 0),
        ("0.68.12", "", "fast", 0),
        ("0.60.1", "", "plain", 1),
        ("0.680.0rc1", "", "plain", 1),
        ("1.61.0", "", "plain", 1),
        ("0+unknown", "", "plain", 1),
        ("1.61.0", "fast", "fast", 0),
        ("1.61.0", "plain", "plain", 0),
        ("0.61.0", "plain", "plain", 0),
    ],
)
def test_the_choice(notices, monkeypatch, version, variable, path, notice_count):
    monkeypatch.setattr(paths, "numba_version", lambda: version)
    monkeypatch.setenv(VARIABLE, variable)
    assert [choice.path(), choice.path()] == [path, path]
    assert [f"Numba {version}." in notice for notice in notices] == [True] * notice_count


def test_an_untested_platform_gets_a_python_warning(notices, monkeypatch):
    monkeypatch.setattr(paths.platform, "machine", lambda: "abacus")
    monkeypatch.setattr(choice, "warn", paths.Choice().warn)
    with warnings.catch_warnings(record=True, action="always") as heard:
        assert [adder(1)(ONE), adder(2)(ONE)] == [2, 3]
    (warning,) = heard
    assert warning.category is RuntimeWarning and "on abacus" in str(warning.message)


def test_a_misspelled_path_is_an_error(notices, monkeypatch):
    monkeypatch.setenv(VARIABLE, "plane")
    with pytest.raises(PartlllError, match="PARTLLL_KERNELS must be fast or plain, not 'plane'"):
        adder(1)(ONE)


def test_the_manual_names_the_tested_releases():
    oldest, newest = ("{}.{}".format(*each) for each in (paths.OLDEST_NUMBA, paths.NEWEST_NUMBA))
    assert f"Numba {oldest} to {newest}" in (ROOT / "docs" / "install.md").read_text()


@pytest.mark.parametrize(
    ("module", "name", "stand_in", "cause"),
    [
        (compiler, "_optimize", raising(AttributeError("gone")), "could not compile"),
        (loader, "_linker", raising(OSError("no executable memory")), "could not link"),
        (loader, "missing_symbols", lambda _: ["absent"], "the symbol absent is missing"),
    ],
)
def test_a_failure_half_way_and_in_threads(notices, monkeypatch, module, name, stand_in, cause):
    early, together = adder(10), threading.Barrier(2)
    assert early(ONE) == 11 and choice.path() is KernelPath.FAST
    monkeypatch.setattr(module, name, stand_in)

    def add(amount):
        together.wait()
        return adder(amount)(ONE)

    with _jit.workers(2) as pool:
        assert list(pool.map(add, [1, 2])) == [2, 3]
    assert [early(ONE), early(ONE.astype(np.int8))] == [11, 11]
    (notice,) = notices
    assert cause in notice and choice.path() is KernelPath.PLAIN


def test_a_kernels_own_error_is_no_failure_of_the_fast_path(notices):
    with pytest.raises(numba.TypingError, match="no_such_field"):
        _jit.kernel(lambda items: items.no_such_field)(ONE)
    with pytest.raises(ValueError, match="its own"):
        _jit.kernel(refuse)(ONE)
    assert (notices, choice.path()) == ([], KernelPath.FAST)


def refuse(items):
    raise ValueError("its own")


def wrapped_interrupt(*_):
    try:
        raise KeyboardInterrupt
    except KeyboardInterrupt as error:
        raise ImportError("initialization failed") from error


@pytest.mark.parametrize(
    ("stand_in", "raised"),
    [
        (raising(KeyboardInterrupt()), KeyboardInterrupt),
        (raising(ctypes.ArgumentError("argument 1: KeyboardInterrupt: ")), KeyboardInterrupt),
        (wrapped_interrupt, KeyboardInterrupt),
        (raising(MemoryError()), MemoryError),
    ],
)
def test_nor_is_ctrl_c_or_a_lack_of_memory(notices, monkeypatch, stand_in, raised):
    monkeypatch.setattr(compiler, "_optimize", stand_in)
    with pytest.raises(raised):
        adder(1)(ONE)
    assert (notices, choice.path()) == ([], KernelPath.FAST)


def test_the_clock_stands_still_on_both_attempts(notices, monkeypatch):
    watch, pauses = _jit.timing.stopwatch(), []

    class Listener(numba.core.event.Listener):
        def on_start(self, _):
            pauses.append(watch.pauses)

        def on_end(self, _):
            pass

    monkeypatch.setattr(compiler, "_optimize", raising(AttributeError()))
    with numba.core.event.install_listener("numba:compiler_lock", Listener()):
        assert adder(1)(ONE) == 2
    assert notices and min(pauses) > 0 and watch.pauses == 0


@pytest.mark.parametrize(("name", "file_count"), [("_reduce", 0), ("_rebuild", 1)])
def test_the_plain_path_does_without_a_cache_if_numba_changes(
    notices, monkeypatch, tmp_path, name, file_count
):
    monkeypatch.setenv(VARIABLE, "plain")
    monkeypatch.delattr(numba.core.compiler.CompileResult, name)
    assert [adder(1)(ONE), adder(1)(ONE)] == [2, 2]
    assert len(list(tmp_path.iterdir())) == file_count


# The fields that machine code reads.
READ = {
    "ArrayFields": ("data", "dimensions", "shape", "strides", "dtype", "flags"),
    "DtypeFields": ("kind", "order", "size"),
    "ObjectFields": ("class",),
}


@given(st.sampled_from(sorted(READ)), st.data())
def test_the_check_notices_any_field_that_has_moved(name, data):
    right = getattr(layout, name)
    fields = list(right._fields_)
    if data.draw(st.booleans()):
        fields.append(("new", data.draw(st.sampled_from([ctypes.c_uint8, ctypes.c_void_p]))))
    moved = fields.pop(data.draw(st.integers(0, len(fields) - 1)))
    fields.insert(data.draw(st.integers(0, len(fields))), moved)
    other = type(name, (ctypes.Structure,), {"_fields_": fields})
    places = [[getattr(each, field).offset for field in READ[name]] for each in (right, other)]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(layout, name, other)
        if places[0] != places[1]:
            assert not layout.is_right()
    assert layout.is_right()
