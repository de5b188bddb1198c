"""Digests of files, instances and users' code, by which a sweep knows its earlier rows.

Stored sweeps hold them, so what goes into one may never change.
"""

import hashlib
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path
from types import CodeType, FunctionType, MethodType
from typing import Any

import numpy as np

from partlll._instances.instance import Instance
from partlll._jit.digest import names_in
from partlll._rows import Array, Rows
from partlll.formats._readers.source import Source

# These choices always go in, in this order. The later ones do only where they are set.
_FIRST_CHOICES = ("format", "relaxed", "encoding", "header", "min_size")
_LATER_CHOICES = (
    *("columns", "multigraph", "bipartite", "count", "fold_labels", "ignore"),
    *("names", "shared"),
)
_PAIRING = ("match_names", "helpers", "common_edges", "id", "own")
_TERMS = ("slots", "barred", "fixed", "keep")
_HELD = ("clauses", "edges", "multigraph", "bipartite")


def digest(pieces: Iterable[bytes]) -> str:
    found = hashlib.sha256()
    for piece in pieces:
        found.update(piece)
    return found.hexdigest()[:16]


def file_digest(source: Source) -> str:
    """Of the files and of how they are read, so that an edit gets rows of its own."""
    reading = source.reading
    first = tuple(getattr(reading, name) for name in _FIRST_CHOICES)
    later = [(name, value) for name in _LATER_CHOICES if (value := getattr(reading, name))]
    later += [(name, value) for name in _TERMS if (value := getattr(reading, name)) is not None]
    contents = [Path(name).read_bytes() for name in filter(None, (*source.paths, source.lists))]
    if len(source.paths) > 1:
        later += [("alice", len(contents[0])), *((n, getattr(reading, n)) for n in _PAIRING)]
    return digest([repr((first, source.colors, *later)).encode(), *contents])


def _content(value: Any) -> Iterator[bytes]:
    if isinstance(value, Rows):
        value = value.offsets, value.items
    if isinstance(value, np.ndarray):
        yield f"{value.shape}".encode() + value.astype("<i8").tobytes()
    elif isinstance(value, tuple):
        yield from (piece for part in value for piece in _content(part))
    else:
        yield repr(value).encode()


def instance_digest(instance: Instance, is_alice: Array | None, *more: object) -> str:
    lists, terms = getattr(instance, "lists", None), getattr(instance, "terms", None)
    content = (
        len(instance.labels),
        *(getattr(instance, name, None) for name in _HELD),
        lists and (len(lists.names), lists.rows),
        *([] if terms is None else [terms.barred, terms.fixed, terms.kept]),
        *([] if is_alice is None else [is_alice]),
        *more,
    )
    return digest([b",".join(_content(content))])


def _substance(value: Any, home: str | None, seen: dict[int, object]) -> Iterator[object]:
    """What decides a function's behavior: its code, and what that reaches in its module."""
    if isinstance(value, str | bytes | int | float | range | None):
        yield value
        return
    if id(value) in seen:
        return
    seen[id(value)] = value
    parts: Any = ()
    if isinstance(value, FunctionType) and home in (None, value.__module__):
        home, closure = value.__module__, [cell.cell_contents for cell in value.__closure__ or ()]
        used = [value.__globals__.get(name) for name in names_in(value.__code__)]
        parts = value.__code__, value.__defaults__, value.__kwdefaults__, closure, used
    elif isinstance(value, CodeType):
        parts = value.co_code, value.co_names, value.co_consts
    elif isinstance(value, partial):
        parts = value.func, value.args, value.keywords
    elif isinstance(value, MethodType):
        parts = value.__func__, value.__self__
    elif isinstance(value, np.ndarray | np.generic):
        parts = [value.tobytes()]
    elif isinstance(value, tuple | list | dict):
        parts = value.items() if isinstance(value, dict) else value
    elif isinstance(value, set | frozenset):
        parts = sorted(value, key=repr)
    elif isinstance(value, type) and value.__module__ == home:
        parts = [each for name, each in vars(value).items() if name != "__firstlineno__"]
    elif (module := type(value).__module__) == home or (home is None and callable(value)):
        home, parts = module, (type(value), getattr(value, "__dict__", None))
    for part in parts:
        yield from _substance(part, home, seen)


def code_digest(functions: object) -> str:
    return digest([repr(list(_substance(functions, None, {}))).encode()])
