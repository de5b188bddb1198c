"""What a new user waits for: two examples from an empty cache."""

import compileall
import io
import shutil
import subprocess
import tarfile
import tempfile
from collections.abc import Sequence
from pathlib import Path
from statistics import median

from benchmarks.page import ROOT, Section, Unavailable, table
from benchmarks.processes import PARTLLL, once, typical

_RELEASE = "c6ee1f4"
_MOST_OF_RELEASE = 0.65
_EXAMPLES = (
    ("solve", ROOT / "data" / "queens.cnf", "--split", "random", "--seed", 1),
    ("edgecolor", ROOT / "data" / "network.txt", "--eps", 0.3, "--seed", 1),
)


def _unpack_release(folder: Path) -> None:
    """As its wheel would be installed."""
    command = ["git", "archive", _RELEASE, "partlll", "cli", "formats"]
    try:
        archive = subprocess.run(command, capture_output=True, check=True, cwd=ROOT).stdout
    except (OSError, subprocess.CalledProcessError):
        raise Unavailable(f"git has no commit {_RELEASE} here") from None
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    for name in ("cli", "formats"):
        shutil.move(folder / name, folder / "partlll" / name)
    compileall.compile_dir(folder, quiet=1)


def _from_nothing(commands: Sequence[Sequence[object]], *settings: str) -> list[float]:
    """Seconds for each of ``commands``, which share a cache that starts empty."""
    with tempfile.TemporaryDirectory() as cache:
        start = ["env", f"NUMBA_CACHE_DIR={cache}", *settings, *PARTLLL]
        return [once([*start, *command]).seconds for command in commands]


def first_use() -> Section:
    """Its limit is a ratio to ``_RELEASE`` in the same run."""
    with tempfile.TemporaryDirectory() as release:
        _unpack_release(Path(release))
        limit = _MOST_OF_RELEASE * sum(_from_nothing(_EXAMPLES, f"PYTHONPATH={release}"))
    first, second = map(median, zip(*(_from_nothing(_EXAMPLES) for _ in range(3)), strict=True))
    *plain, plain_again = _from_nothing([*_EXAMPLES, _EXAMPLES[0]], "PARTLLL_KERNELS=plain")
    seconds = {
        "`solve`": first,
        "`edgecolor`, after it": second,
        "`solve` again": typical([*PARTLLL, *_EXAMPLES[0]]).seconds,
        "`partlll compile`, one run": _from_nothing([["compile"]])[0],
        "Both on the plain path, one run": sum(plain),
        "`solve` again on the plain path, one run": plain_again,
    }
    lines = [[name, f"{time:.1f} s"] for name, time in seconds.items()]
    return Section(table(["Run", "Time"], lines), first + second <= limit)
