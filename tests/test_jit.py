"""What we need of Numba, and the kernel cache, on both paths.

A fresh import of a small module stands for a later run.
"""

import importlib
import os
import pickle
import shutil
import signal
import subprocess
import sys
from contextlib import ExitStack
from enum import IntEnum
from typing import NamedTuple

import numba
import numpy as np
import pytest

from partlll import _jit
from partlll._jit import cache, interpreted, kernels, loader, lowering, settings, workspace
from partlll._jit.paths import VARIABLE, KernelPath, choice

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")
fast_only = pytest.mark.parametrize("toy", [KernelPath.FAST], indirect=True)

CONSTANTS = """
import numpy as np
from typing import NamedTuple
from partlll._jit import step

ADDED, DOTTED, INNER = 1, 10, 100
TABLE = np.array([1000, 2000])
UNUSED = 5

class Pair(NamedTuple):
    first: int; second: int

@step
def inner(value):
    return value + INNER
"""
KERNELS = """
import toy_constants
from toy_constants import ADDED, TABLE, inner
from partlll._jit import kernel

@kernel
def total(pair):
    return inner(pair.first) + ADDED + toy_constants.DOTTED + TABLE[0]
"""


class Toy:
    def __init__(self, folder):
        self.folder = folder
        self.sources, self.cache = folder / "sources", folder / "cache"
        self.sources.mkdir()
        (self.sources / "toy_constants.py").write_text(CONSTANTS)
        (self.sources / "toy_kernels.py").write_text(KERNELS)

    def edit(self, old, new):
        path = self.sources / "toy_constants.py"
        assert old in path.read_text()
        path.write_text(path.read_text().replace(old, new))

    def run(self):
        """The kernel's result, and whether it had to be compiled."""
        importlib.invalidate_caches()
        sys.path.insert(0, str(self.sources))
        try:
            module, before = importlib.import_module("toy_kernels"), _jit.compilations.seconds
            return module.total(module.toy_constants.Pair(0, 7)), _jit.compilations.seconds > before
        finally:
            sys.path.remove(str(self.sources))
            del sys.modules["toy_kernels"], sys.modules["toy_constants"]

    def start(self, before="", **environment):
        """A real process, which prints the result, whether it compiled, and whether it keeps."""
        script = (
            f"{before}\nfrom partlll import _jit\nimport toy_kernels as k\n"
            "result = k.total(k.toy_constants.Pair(0, 7))\n"
            "print(result, _jit.compilations.seconds > 0, _jit.keeps_kernels())"
        )
        path = os.pathsep.join([str(self.sources), os.environ.get("PYTHONPATH", "")])
        return subprocess.Popen(
            [sys.executable, "-B", "-c", script],
            env=os.environ | {"PYTHONPATH": path} | environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )

    def files(self):
        return [path for path in self.cache.rglob("*") if path.is_file()]


@pytest.fixture(params=KernelPath)
def toy(request, tmp_path, monkeypatch):
    made = Toy(tmp_path)
    monkeypatch.setenv(VARIABLE, request.param)
    monkeypatch.setattr(choice, "_path", None)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(made.cache))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "usual"))
    forget_folders()
    yield made
    forget_folders()
    assert choice.path() is request.param


def forget_folders():
    cache.own_folder.cache_clear()
    cache._folder_name.cache_clear()


def test_a_later_run_loads_the_kernel(toy):
    assert [toy.run(), toy.run()] == [(1111, True), (1111, False)]


@fast_only
def test_a_later_process_does_not_import_numba(toy):
    toy.run()
    at_exit = "import atexit, sys; atexit.register(lambda: print('numba' in sys.modules))"
    assert toy.start(at_exit).communicate()[0] == "1111 False True\nFalse\n"


@fast_only
def test_a_step_compiles_once_for_all_constants(toy):
    double = _jit.routine(lambda value: 2 * value)
    assert _jit.kernel(lambda: double(1) + double(2))() == 6
    assert lowering.dispatcher(double).signatures == [(numba.int64,)]


class Mixed(NamedTuple):
    scale: float
    rows: np.ndarray
    more: tuple


def weigh(mixed, negate):
    total = 0.0
    for row in range(mixed.rows.shape[0]):
        for column in range(mixed.rows.shape[1]):
            total += mixed.rows[row, column] * (row + 2 * column)
    return -total * mixed.scale if negate else total, mixed.more[0] + 1, mixed.rows.size > 5


def test_each_kind_of_array_gets_its_own_code(toy):
    kernel, table = _jit.kernel(weigh), np.arange(-5, 7).reshape(3, 4)
    frozen = table.copy()
    frozen.flags.writeable = False
    same = [table, frozen, table.astype(np.longlong), table[:0], pickle.loads(pickle.dumps(table))]
    others = [table.astype(kind) for kind in (np.int32, np.uint32, float)] + [table.T, table[::-2]]
    for rows in same + others + same:
        mixed = Mixed(0.5, rows, (3,))
        assert kernel(mixed, True) == interpreted.interpret(weigh)(mixed, True)
    assert len(kernel.entries) == 5
    with pytest.raises(TypeError, match="cannot take >i8"):
        kernel(Mixed(0.5, table.astype(">i8"), (3,)), True)
    with pytest.raises(numba.TypingError):
        kernel(Mixed(0.5, table.ravel(), (3,)), True)


def test_each_kind_of_number_comes_back_as_it_went(toy):
    echo = _jit.kernel(lambda value: value)
    integers = [-(2**63), 2**63 - 1, np.int8(-3), np.uint32(2**32 - 1), signal.SIGINT]
    for value in [*integers, True, np.False_, 0.5, np.uint64(2**64 - 1), None, (1, (2.5, True)), 7]:
        plain = int(value) if isinstance(value, IntEnum) else value
        assert repr(echo(value)) == repr(plain.item() if isinstance(plain, np.generic) else plain)
    assert len(echo.entries) == 6
    with pytest.raises(OverflowError, match="64 bits"):
        echo(2**63)
    with pytest.raises(TypeError, match="cannot take"):
        echo("7")


def test_steps_are_found_in_modules_and_cells_and_may_be_views(toy):
    source = KERNELS.replace("inner(pair.first)", "toy_constants.inner(pair.first)")
    (toy.sources / "toy_kernels.py").write_text(source)
    assert toy.run() == (1111, True)
    tail = _jit.view(lambda items: items[1:])
    assert _jit.kernel(lambda items: tail(items)[0])(np.array([4, 9])) == 9


@_jit.step
def scale(mixed):
    return mixed.scale


def test_a_step_may_have_the_name_of_a_field_that_it_reads(toy):
    assert _jit.kernel(lambda mixed: scale(mixed))(Mixed(0.5, np.ones(1), (3,))) == 0.5


def test_arguments_are_bound_as_in_python(toy):
    less = _jit.kernel(lambda first, second=1: first - second)
    assert [less(5, 2), less(5), less(second=5, first=2)] == [3, 4, -3]
    with pytest.raises(TypeError, match="too many"):
        less(1, 2, 3)


def test_a_call_leaks_no_references(toy):
    kernel, rows = _jit.kernel(weigh), np.ones((2, 2))
    mixed = Mixed(0.5, rows, (3,))
    kernel(mixed._replace(rows=rows.T), True)
    kernel(mixed, True)
    before = [sys.getrefcount(each) for each in (rows, mixed, NotImplemented, Mixed)]
    for _ in range(100):
        kernel(mixed, True)
    assert [sys.getrefcount(each) for each in (rows, mixed, NotImplemented, Mixed)] == before


def test_a_kernel_may_raise(toy):
    @_jit.kernel
    def positive(value):
        if value <= 0:
            raise ValueError("not positive")

    assert positive(1) is None
    with pytest.raises(ValueError, match=r"^not positive$"):
        positive(0)


def test_bounds_are_checked_on_request(toy):
    (toy.sources / "toy_kernels.py").write_text(KERNELS.replace("TABLE[0]", "TABLE[pair.second]"))
    assert "IndexError" in toy.start(NUMBA_BOUNDSCHECK="1").communicate()[0]


@fast_only
def test_numba_is_imported_for_code_that_calls_its_helpers(toy):
    source = KERNELS.replace("TABLE[0]", "math.gamma(pair.second)")
    (toy.sources / "toy_kernels.py").write_text(f"import math\n{source}")
    assert toy.run() == (831, True)
    code = loader.MachineCode.unpack(cache.read(toy.files()[0].name))
    assert any(name.startswith("numba_") for name in code.imports)
    assert toy.start().communicate()[0] == "831.0 False True\n"


def test_an_interrupt_ends_compiling_and_leaves_the_kernel_usable(toy, monkeypatch):
    assert not _jit.compilations.interrupt()
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(_jit.compilations, "on_miss", _jit.compilations.interrupt)
        toy.run()
    assert not toy.files()
    assert toy.run() == (1111, True)


def test_python_and_kernels_share_a_workspace(toy):
    class Tally(workspace.Workspace):
        count = workspace.integer()
        mean = workspace.real()
        items = workspace.buffer(np.int8)

    @_jit.kernel
    def add_up(tally):
        tally.count += len(tally.items)
        tally.mean = (tally.items[0] + tally.items[1]) / 2
        tally.items[0] = -1
        _jit.prefetch(tally.items, 1 << 50)

    tally = Tally()
    tally.count, tally.items = 5, [100, 101]
    add_up(tally)
    assert (tally.count, tally.mean, list(tally.items)) == (7, 100.5, [-1, 101])


@pytest.mark.parametrize("kept", [0, 0.5])
def test_a_truncated_file_is_a_miss_and_is_replaced(toy, kept):
    toy.run()
    assert toy.files()
    for path in toy.files():
        os.truncate(path, int(kept * path.stat().st_size))
    assert [toy.run(), toy.run()] == [(1111, True), (1111, False)]


def test_one_flipped_bit_is_a_miss(toy):
    toy.run()
    (path,) = toy.files()
    data = bytearray(path.read_bytes())
    data[len(data) // 4] ^= 1
    path.write_bytes(data)
    assert toy.run() == (1111, True)


def test_old_code_under_a_new_name_is_a_miss(toy):
    toy.run()
    (old,) = toy.files()
    toy.edit("= 1, 10", "= 2, 10")
    toy.run()
    (new,) = set(toy.files()) - {old}
    shutil.copy(old, new)
    assert toy.run() == (1112, True)


def test_a_failed_save_is_harmless_and_leaves_nothing(toy, monkeypatch):
    def refuse(*_):
        raise OSError(28, "No space left on device")

    toy.run()
    before = set(toy.files())
    toy.edit("= 1, 10", "= 2, 10")
    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", refuse)
        assert toy.run() == (1112, True)
    assert set(toy.files()) == before
    assert toy.run() == (1112, True)


def test_a_limit_on_file_size_is_harmless_and_is_known(toy):
    pytest.importorskip("resource")
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (2048, 2048))"
    assert toy.start(limit).communicate()[0] == "1111 True False\n"
    assert not toy.files()


def test_processes_may_compile_at_once_and_later_ones_load(toy):
    racing = [toy.start(PYTHONHASHSEED=seed) for seed in "12"]
    for process in racing:
        assert process.communicate()[0] in ("1111 True True\n", "1111 False True\n")
    assert len(toy.files()) == 1
    assert toy.run() == (1111, False)


@pytest.mark.parametrize(
    ("old", "new", "result"),
    [
        ("= 1, 10, 100", "= 2, 10, 100", 1112),
        ("= 1, 10, 100", "= 1, 20, 100", 1121),
        ("= 1, 10, 100", "= 1, 10, 200", 1211),
        ("[1000, 2000]", "[3000, 2000]", 3111),
        ("value + INNER", "value - INNER", 911),
        ("first: int; second: int", "second: int; first: int", 1118),
    ],
)
def test_the_key_follows_what_a_kernel_imports(toy, old, new, result):
    toy.run()
    toy.edit(old, new)
    assert toy.run() == (result, True)


def test_the_key_ignores_path_time_and_unrelated_edits(toy):
    toy.run()
    toy.sources = shutil.copytree(toy.sources, toy.folder / "moved", copy_function=shutil.copy)
    toy.edit("UNUSED = 5", "# a remark\nUNUSED = 6")
    assert toy.run() == (1111, False)


@pytest.mark.parametrize(
    "change",
    [
        lambda patch: patch.setattr(cache, "numba_version", lambda: "99.0"),
        lambda patch: patch.setenv("NUMBA_BOUNDSCHECK", "2"),
        lambda patch: patch.setattr(cache.binding, "get_host_cpu_name", lambda: "another"),
    ],
)
@fast_only
def test_another_numba_or_cpu_gets_another_folder(toy, monkeypatch, change):
    usual = cache.own_folder()
    forget_folders()
    change(monkeypatch)
    assert cache.own_folder() != usual
    assert cache.own_folder().parent == usual.parent == toy.cache


def test_numbas_version_is_read_from_a_file_that_states_it():
    assert settings.numba_version() == numba.__version__


@fast_only
def test_code_for_any_cpu_has_one_folder(toy, monkeypatch):
    monkeypatch.setenv("NUMBA_CPU_NAME", "generic")
    usual = cache.own_folder()
    forget_folders()
    monkeypatch.setattr(cache.binding, "get_host_cpu_name", lambda: "another")
    assert cache.own_folder() == usual


def test_without_a_folder_kernels_run_and_are_not_said_to_be_kept(toy, monkeypatch):
    monkeypatch.setattr(cache, "fault", lambda *_: PermissionError())
    assert [toy.run(), toy.run()] == [(1111, True)] * 2
    assert not _jit.keeps_kernels()


def test_a_cache_that_cannot_be_written_is_read_and_what_it_lacks_goes_elsewhere(toy, monkeypatch):
    toy.run()
    shared, fault = toy.files(), cache.fault
    monkeypatch.setattr(
        cache, "fault", lambda at, *size: OSError() if toy.cache in at.parents else fault(at, *size)
    )
    forget_folders()
    assert toy.run() == (1111, False)
    toy.edit("= 1, 10", "= 2, 10")
    assert [toy.run(), toy.run()] == [(1112, True), (1112, False)]
    assert toy.files() == shared


def test_a_claim_is_waited_for_but_not_for_ever(toy, monkeypatch):
    toy.run()
    (path,) = toy.files()
    content = cache.read(path.name)
    path.unlink()
    with cache.claim(path.name):
        monkeypatch.setattr(kernels, "_PATIENCE", 0.05)
        assert toy.run() == (1111, True)
    path.unlink()
    monkeypatch.setattr(kernels, "_PATIENCE", 600)
    monkeypatch.setattr(kernels.Kernel, "compile", None)
    with ExitStack() as rival:
        rival.enter_context(cache.claim(path.name))
        finish = lambda: (cache.write(path.name, content), rival.close())  # noqa: E731
        monkeypatch.setattr(_jit.compilations, "checkpoint", finish)
        assert toy.run() == (1111, True)


def test_a_cache_deleted_during_a_run_is_made_again(toy):
    toy.run()
    shutil.rmtree(toy.cache)
    assert [toy.run(), toy.run()] == [(1111, True), (1111, False)]


def test_interpreted_kernels_compute_as_compiled_ones(toy):
    def mix(small, octets, large):
        small[1] = small[0] * 3
        octets[1] = octets[0] - 48
        large[0] = large[0] * large[0]
        return small[0] * small[0], octets[0] - 48, octets[:1][0] * 200

    outcomes = []
    for version in (_jit.kernel(mix), interpreted.interpret(mix)):
        arrays = np.array([2**31 - 1, 0], np.int32), np.array([10, 0], np.uint8), np.array([3**39])
        outcomes.append(repr((version(*arrays), arrays)))
    assert outcomes[0] == outcomes[1]


def test_trailing_zeros(toy):
    count = _jit.kernel(lambda word: _jit.trailing_zeros(word))
    for word, zeros in [(0, 64), (1, 0), (-1, 0), (40, 3), (-(2**63), 63)]:
        assert count(word) == _jit.trailing_zeros(np.int64(word)) == zeros
