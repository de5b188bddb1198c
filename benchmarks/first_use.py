"""What a new user waits for: the README's two examples from an empty cache."""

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


def _plain_rows() -> list[list[str]]:
    *cold, warm = _from_nothing([*_EXAMPLES, _EXAMPLES[0]], "PARTLLL_KERNELS=plain")
    return [
        ["Both examples on the plain path, one run", f"{sum(cold):.2f} s", "", ""],
        ["`solve` again on the plain path, one run", f"{warm:.2f} s", "", ""],
    ]


def first_use() -> Section:
    with tempfile.TemporaryDirectory() as release:
        _unpack_release(Path(release))
        pairs = [
            (_from_nothing(_EXAMPLES), _from_nothing(_EXAMPLES, f"PYTHONPATH={release}"))
            for _ in range(3)
        ]
        warm = [
            typical([*start, *PARTLLL, *_EXAMPLES[0]]).seconds
            for start in ([], ["env", f"NUMBA_CACHE_DIR={release}/cache", f"PYTHONPATH={release}"])
        ]
    ours, theirs = (
        [*map(median, zip(*runs, strict=True)), median(map(sum, runs))]
        for runs in zip(*pairs, strict=True)
    )
    names = ["`solve`, from an empty cache", "`edgecolor`, after it", "Both examples"]
    rows = [*zip(names, ours, theirs, strict=True), ("`solve` again", warm[0], warm[1])]
    lines = [[name, f"{new:.2f} s", f"{old:.2f} s", f"{new / old:.2f}"] for name, new, old in rows]
    (everything,) = _from_nothing([["compile"]])
    lines.append(["`partlll compile`, from an empty cache", f"{everything:.2f} s", "", ""])
    lines += _plain_rows()
    text = table(["Run", "Time", f"Release {_RELEASE}", "Ratio"], lines)
    return Section(text, ours[-1] <= _MOST_OF_RELEASE * theirs[-1])
