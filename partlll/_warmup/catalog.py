"""Every kernel, with each signature that it is called with.

Types are known only when a kernel is called, so ``signatures.txt`` records what the tests saw. They
fail if it lacks a kernel or a signature, and ``pytest --update-signatures`` then adds it.
"""

import json
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, NamedTuple

from partlll._jit.kernels import Kernel
from partlll._jit.paths import KernelPath
from partlll._jit.signatures import ArrayKind, Kind, Record, Signature

PATH = Path(__file__).with_name("signatures.txt")
_STRIDED = " strided"


class Entry(NamedTuple):
    kernel: Kernel
    signature: Signature

    @staticmethod
    def parse(line: str) -> "Entry":
        name, kinds = line.split(" ", 1)
        return Entry(resolve_name(name), tuple(map(_parsed, json.loads(kinds))))

    def __str__(self) -> str:
        return f"{_name(self.kernel)} {json.dumps(list(map(_plain, self.signature)))}"

    def file_name(self, path: KernelPath) -> str:
        return self.kernel.file_name(self.signature, path)


def lines(prefix: str = "") -> list[str]:
    """Those of the kernels whose full names begin so. Parsing one imports its module."""
    return [line for line in PATH.read_text("utf-8").splitlines() if line.startswith(prefix)]


def _name(value: Any) -> str:
    return f"{value.__module__}:{value.__qualname__}"


def _plain(kind: Kind) -> object:
    if isinstance(kind, ArrayKind):
        axes = ",".join(":" * kind.dimensions)
        return f"{kind.dtype}[{axes}]{'' if kind.is_contiguous else _STRIDED}"
    return {_name(kind.of): list(map(_plain, kind.fields))} if isinstance(kind, Record) else kind


def _parsed(plain: str | dict[str, list[Any]]) -> Kind:
    if isinstance(plain, dict):
        ((name, fields),) = plain.items()
        return Record(resolve_name(name), tuple(map(_parsed, fields)))
    dtype, _, axes = plain.partition("[")
    return ArrayKind(dtype, axes.count(":"), not axes.endswith(_STRIDED)) if axes else plain
