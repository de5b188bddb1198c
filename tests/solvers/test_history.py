"""The proof log stays short, and a refutation stays whole, whatever the temporary file does."""

import errno
import io
import os
import shutil
import tempfile
from types import SimpleNamespace

import pytest
from cnf_samples import carry_on, coded
from support import pigeonhole

from partlll._errors import Stop
from partlll._instances.proof_checker import first_flaw
from partlll._rows import Rows
from partlll._solvers.learning import archive, history, schedule
from partlll._solvers.learning.solver import Solver

CLAUSES = pigeonhole(6)


@pytest.fixture
def files(monkeypatch, tmp_path):
    """The temporary files that get opened. Even a short log is moved to them."""
    opened = []

    def noting(**options):
        opened.append(tempfile.TemporaryFile(**options))  # noqa: SIM115
        return opened[-1]

    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    # The kernels' cache opens temporary files too.
    stand_in = SimpleNamespace(TemporaryFile=noting, gettempdir=tempfile.gettempdir)
    monkeypatch.setattr(archive, "tempfile", stand_in)
    monkeypatch.setattr(archive, "_LEFT_FREE", 0)
    monkeypatch.setattr(history, "_LONGEST_LOG", 0)
    monkeypatch.setattr(schedule, "_INTERVAL", 10)
    return opened


def refuter():
    solver = Solver(42, one_shot=True)
    solver.add(coded(CLAUSES))
    assert solver.solve(10**9, carry_on) is False
    return solver


def is_whole(proof):
    return first_flaw(Rows.of(CLAUSES), proof, Rows.of([[]])) is None


def test_the_proof_is_the_same_as_from_memory(files, monkeypatch):
    solver = refuter()
    assert files[0].tell() > 10_000 and is_whole(solver.proof())
    monkeypatch.setattr(archive, "_LEFT_FREE", 2**62)
    assert list(map(list, solver.proof())) == list(map(list, refuter().proof()))
    assert len(files) == 1


@pytest.mark.skipif(os.name == "nt", reason="there the file has a name while it is open")
def test_the_file_has_no_name_and_ends_with_its_solver(files, tmp_path):
    solver = refuter()
    assert not list(tmp_path.iterdir()) and not files[0].closed
    del solver
    assert files[0].closed


def test_a_missing_directory_leaves_the_log_in_memory(files, monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))
    assert is_whole(refuter().proof()) and not files


def test_a_nearly_full_disk_is_left_alone(files, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=0))
    assert is_whole(refuter().proof()) and not files


@pytest.mark.usefixtures("files")
def test_writes_may_be_short_and_may_fail(monkeypatch, tmp_path):
    writes = iter(range(1, 10**6))

    class Flaky(io.FileIO):
        def write(self, data):
            if next(writes) % 40 == 0:
                raise OSError(errno.ENOSPC, "No space left on device")
            return super().write(data[:1001])

    monkeypatch.setattr(
        archive.tempfile, "TemporaryFile", lambda **_: Flaky(tmp_path / "log", "w+")
    )
    assert is_whole(refuter().proof()) and next(writes) > 80


def test_a_file_that_cannot_be_read_back_gives_no_verdict(files):
    solver = refuter()
    files[0].truncate(100)
    with pytest.raises(Stop, match="temporary file: it is cut short"):
        solver.proof()


def test_a_hopeless_search_keeps_little_of_its_log(files, monkeypatch):
    def bytes_in_memory():
        solver = Solver(156)
        solver.add(coded(pigeonhole(12)))
        assert solver.solve(5_000_000, carry_on) is None
        return sum(array.nbytes for array in solver._history._log().arrays()), solver

    kept, _ = bytes_in_memory()
    on_disk = files[0].tell()
    monkeypatch.setattr(history, "_LONGEST_LOG", 10**9)
    whole, _ = bytes_in_memory()
    assert kept < whole / 5 and 0 < on_disk < whole / 2
